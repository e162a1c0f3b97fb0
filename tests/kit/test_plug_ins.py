"""An office's own forms, installed as a real package would be."""

import json
import os
import subprocess
import sys

import pytest

FORM = """
from pathlib import Path
from pingcha.kit import Form, findings
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import N_, _
from pingcha.text.units import metres

def fill(draft):
    side = draft.number("side", "a", _("Side of the square"), metres(2))
    around = draft.report("around", computed("around", "U", metres(2), 4 * side))
    draft.add(findings("", [(side.entry.label, side), ("U", around)]))

FORMS = [Form("square", N_("Our forms"), N_("Our square"), fill, Path(__file__).parent)]
"""
EXAMPLE = {"format": "pingcha-job", "version": 1, "sheets": [{"form": "square", "fields": {"side": "2"}}]}
FILES = {
    "__init__.py": FORM,
    "examples/square.json": json.dumps(EXAMPLE),
    "translations/words.toml": '"Our square" = ["正方形周長", "正方形周长"]\n"Starting data" = ["甲", "乙"]',
    "lessons/words.toml": '[[lesson]]\nkeys = ["around"]\nname = ["Perimeter", "周長", "周长"]\nwhy = ["a", "b", "c"]',
}  # fmt: skip


@pytest.fixture
def run(tmp_path):
    def with_plug_in(changes, *arguments):
        files = {f"office/{name}": text for name, text in (FILES | changes).items()}
        files["office-1.dist-info/METADATA"] = "Metadata-Version: 2.1\nName: office\nVersion: 1"
        files["office-1.dist-info/entry_points.txt"] = "[pingcha.forms]\nours = office:FORMS"
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
        options = {"capture_output": True, "encoding": "utf-8", "env": os.environ | {"PYTHONPATH": paths}}
        return subprocess.run([sys.executable, *arguments], check=False, **options)

    return with_plug_in


def test_a_sound_one_brings_its_forms_translations_and_lessons(run):
    code = """
from pingcha.api import compute
from pingcha.kit.form import all_forms
from pingcha.teaching.lessons import lesson_for
from pingcha.text import i18n
assert compute("square", {"side": "2.5"})["values"] == {"around": 10}
i18n.set_language("zh_CN")
assert i18n.translate(all_forms()["square"].title) == "正方形周长" and i18n.translate("Starting data") == "起算数据"
assert lesson_for("square", "around").name == "周长" and lesson_for("square", "recomputed.limit")
print("sound")
"""
    done = run({}, "-X", "utf8", "-c", code)
    assert (done.stdout.strip(), done.stderr) == ("sound", "")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"__init__.py": "import nowhere"}, "No module named 'nowhere'"),
        ({"__init__.py": "raise SystemExit(3)"}, "SystemExit"),
        ({"__init__.py": "FORMS = ['square']"}, "is not a Form"),
        ({"__init__.py": FORM.replace('"square"', '"traverse"')}, '"traverse" is taken'),
        ({"examples/square.json": "{}"}, "square.json"),
        ({"translations/words.toml": '"Our square" = ["{x}", "y"]'}, "words.toml"),
        ({"lessons/words.toml": "[[lesson]"}, "words.toml"),
    ],
)
def test_a_broken_one_is_named_and_passed_over(run, changes, cause):
    done = run(changes, "-m", "pingcha", "forms", "--json")
    ids = [form["id"] for form in json.loads(done.stdout)]
    assert done.returncode == 0 and "figure-1" in ids and "square" not in ids
    assert "The plug-in ours (office:FORMS)" in done.stderr and cause in done.stderr
