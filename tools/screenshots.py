"""Remakes the manual's pictures: python tests/screenshots.py. It needs pdftoppm."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication

from pingcha.cli import main
from pingcha.job.job_file import Job
from pingcha.text.i18n import LANGUAGES
from pingcha.ui.application import open_window
from pingcha_resources import ROOT

IMAGES = Path(__file__).parent.parent / "docs" / "images"
EXAMPLE = ROOT / "examples" / "figure-1.json"


def shrink(path, width=None):
    """To 256 colours, which keeps the package small."""
    image = Image.open(path).convert("RGB")
    if width:
        image = image.resize((width, image.height * width // image.width), Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def shoot(window, name, seconds=0.2):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QApplication.processEvents()
    window.grab().save(str(IMAGES / name))
    shrink(IMAGES / name, 1000)  # as wide as the help window shows


with tempfile.TemporaryDirectory() as folder:
    os.environ |= {"PINGCHA_HOME": folder, "QT_QPA_PLATFORM": "offscreen"}
    IMAGES.mkdir(exist_ok=True)
    application = QApplication([])
    for language in LANGUAGES:
        window = open_window(EXAMPLE, language)
        window.showNormal()
        window.resize(1366, 768)
        application.processEvents()
        window.view.go_to("angle.3")
        window.view.verticalScrollBar().setValue(0)
        shoot(window, f"window.{language}.png")
        if language == "en":
            window.view.current_changed.emit(window.document.sheet(0).quantities()["side.2"])
            shoot(window, "explain.png")
        window.document.reset(Job())
        shoot(window, f"gallery.{language}.png", 4)
        window.close()

    main(["export", str(EXAMPLE), "-o", f"{folder}/sheet.pdf", "--lang", "zh_TW"])
    subprocess.run(
        ["pdftoppm", "-r", "130", "-png", "-singlefile", f"{folder}/sheet.pdf", IMAGES / "sheet"], check=True
    )
    shrink(IMAGES / "sheet.png")
