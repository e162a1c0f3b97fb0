"""No command destroys work, and ordinary exports leave no copies."""

import json
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pypdf import PdfWriter

from network_files import IN2, saved
from pingcha.cli import main
from pingcha.formats import keeping
from pingcha.job.disk import FileError

CASES = Path(__file__).parents[1] / "cases" / "files"
ENDINGS = [".pingcha", ".pdf", ".xlsx", ".csv", ".dat", ".dxf", ".in2", ".gkf"]


def export(source, output):
    assert main(["export", str(source), "-o", str(output)]) < 2


def copies(folder):
    return [path.read_bytes() for path in sorted(folder.rglob("*.old*"))]


def test_an_export_over_its_own_input_keeps_the_input(tmp_path, capsys):
    path = Path(shutil.copy(CASES / "over-input.xlsx", tmp_path))
    export(path, tmp_path / ".." / tmp_path.name / path.name)
    assert copies(tmp_path) == [(CASES / "over-input.xlsx").read_bytes()] != [path.read_bytes()]
    assert "kept as over-input.old1.xlsx" in capsys.readouterr().err


@pytest.mark.parametrize("ending", ENDINGS)
def test_another_programs_file_is_kept_once_and_exports_leave_no_copies(ending, tmp_path):
    (output := tmp_path / f"out{ending}").write_text("someone's work")
    for distance in ("500.002", "500.004"):
        export(saved(tmp_path, ".in2", IN2.replace("500.002", distance)), output)
    assert copies(tmp_path) == [b"someone's work"]


@pytest.mark.parametrize("ending", [".pdf", ".xlsx"])
def test_a_document_from_another_machine_is_known_as_an_export(ending, tmp_path, monkeypatch):
    for machine in "12":
        monkeypatch.setenv("PINGCHA_HOME", str(tmp_path / machine))
        export(saved(tmp_path, ".in2", IN2.replace("500.002", f"500.00{machine}")), tmp_path / f"out{ending}")
    assert not copies(tmp_path)


def add_worksheet(path):
    book = load_workbook(path)
    book.create_sheet("mine")
    book.save(path)


def add_page(path):
    document = PdfWriter(clone_from=path)
    document.add_blank_page()
    document.write(path)


@pytest.mark.parametrize(
    ("ending", "change"),
    [
        (".xlsx", add_worksheet),
        (".pdf", add_page),
        (".csv", lambda path: path.write_bytes(path.read_bytes() + b"Q,1,2")),
    ],
)
def test_an_export_that_was_changed_is_kept_and_so_are_earlier_copies(ending, change, tmp_path):
    source, output = saved(tmp_path, ".in2", IN2), tmp_path / f"out{ending}"
    (tmp_path / f"out.old1{ending}").write_text("earlier")
    export(source, output)
    change(output)
    changed = output.read_bytes()
    export(source, output)
    assert copies(tmp_path) == [b"earlier", changed]


@pytest.mark.parametrize("ending", [".pingcha", ".pdf"])
def test_a_signed_file_is_kept_unless_the_new_one_has_its_signatures(ending, tmp_path, capsys):
    source, output = tmp_path / "job.json", tmp_path / f"out{ending}"
    export(saved(tmp_path, ".in2", IN2), source)
    job = json.loads(source.read_bytes())
    job["sheets"][0]["signatures"] = [{"role": "computer", "name": "Li", "date": "2026-01-05", "digest": "0"}]
    for title in ("First", "Second"):
        source.write_text(json.dumps(job | {"title": title}))
        export(source, output)
    assert not copies(tmp_path)
    signed = output.read_bytes()
    job["sheets"][0]["fields"]["project"] = "Another"
    source.write_text(json.dumps(job))
    export(source, output)
    assert copies(tmp_path) == [signed] and "signed sheets" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("blank inverse -o a.pdf", "a.pdf"),
        ("class figure-1 list.txt -o .", "answers.pdf"),
        ("marks . -o marks.xlsx", "marks.xlsx"),
    ],
)
def test_a_teachers_commands_keep_work_too(command, name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for file, text in (("list.txt", "Li"), ("returned.pingcha", "{}"), (name, "notes")):
        Path(file).write_text(text)
    assert main(command.split()) == main(command.split()) == 0
    assert copies(tmp_path) == [b"notes"] and capsys.readouterr().err.count("is kept as") == 1


def test_a_failed_write_leaves_the_old_file_and_no_copy(tmp_path):
    (path := tmp_path / "a.csv").write_text("work")
    with pytest.raises(FileError), keeping.keeping(path, "why"):
        raise FileError
    assert [file.read_text() for file in tmp_path.iterdir()] == ["work"]
