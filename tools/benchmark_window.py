"""How quick the window is, as ratios within one run: python tests/benchmarks/window.py

Opening: a whole process, to a figure 1 sheet that is painted and takes keys, against a process that
imports numpy and paints a bare Qt window. Entry: a new angle entered, the sheet recomputed and the
window repainted, against a plain repaint of that sheet. Both aim at 3 or less.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

BARE = """
import os, numpy
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
window = QMainWindow()
window.resize(1340, 860)
window.show()
application.processEvents()
window.grab()
os._exit(0)
"""

PINGCHA = """
import os, sys
from PySide6.QtWidgets import QApplication
from pingcha import cli
from pingcha_resources import ROOT

def usable(application):
    application.processEvents()
    window = next(w for w in application.topLevelWidgets() if hasattr(w, "view"))
    window.grab()
    os._exit(0 if window.view.key == "A.name" else 1)

QApplication.exec = usable
cli.main([str(ROOT / "examples/figure-1.json"), "--lang", "zh_TW"])
sys.exit(1)
"""


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def compare(name, ours, baseline, runs):
    pairs = [(seconds(ours), seconds(baseline)) for _ in range(runs + 2)][2:]
    first, second = (statistics.median(times) for times in zip(*pairs, strict=True))
    print(f"{name}: {first * 1000:.1f} ms against {second * 1000:.1f} ms, ratio {first / second:.2f}")


def opening():
    def process(code):
        return lambda: subprocess.run([sys.executable, "-c", code], check=True)

    compare("opening", process(PINGCHA), process(BARE), 9)


def entry():
    from PySide6.QtWidgets import QApplication

    from pingcha.ui.application import open_window
    from pingcha_resources import ROOT

    application = QApplication([])
    for form in ("figure-1", "figure-4"):
        window = open_window(ROOT / f"examples/{form}.json", "zh_TW")
        window.showNormal()
        window.resize(1366, 740)
        window.view.go_to("angle.1")
        application.processEvents()
        degrees_and_minutes, values = window.view.editor.text()[:5], iter(range(10**6))

        def enter(window=window, start=degrees_and_minutes, values=values):
            window.view.editor.setText(f"{start} {5 + next(values) % 250 / 10:.1f}")
            window.view.commit()
            application.processEvents()

        def repaint(window=window):
            window.view.viewport().update()
            application.processEvents()

        compare(f"entry, {form}, 1366×768", enter, repaint, 200)
        window.view.fit_page()
        compare(f"entry, {form}, whole page", enter, repaint, 200)
        window.hide()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PINGCHA_HOME"] = os.environ["PYTHONPYCACHEPREFIX"] = folder
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # the first two runs, which aren't counted, compile
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        opening()
        entry()
