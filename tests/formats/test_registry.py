"""The registry of formats: its entries, and how a file finds its reader."""

import subprocess
import sys
from pkgutil import resolve_name

import pytest

from pingcha.cli import main
from pingcha.formats.registry import FORMATS, open_file

JOB = '{"format": "pingcha-job", "version": 1, "sheets": [{"form": "inverse", "fields": {}}]}'
GAMA = """<gama-local><network><points-observations>
<point id="A" z="1" fix="z"/><point id="B" adj="z"/>
<height-differences><dh from="A" to="B" val="1" stdev="2"/></height-differences>
</points-observations></network></gama-local>"""
POINTS = "<name>,x,y\nA,1,2\n"


def test_every_reader_and_writer_is_there_and_no_ending_is_declared_twice():
    for known in FORMATS:
        assert known.reader or known.writer
        assert all(callable(resolve_name(name)) for name in (known.reader, known.writer) if name)
    endings = [ending for known in FORMATS for ending in known.endings]
    assert len(endings) == len(set(endings))


def test_no_reader_or_writer_is_imported_before_it_is_used():
    code = "import sys, pingcha.commands, pingcha.ui.window; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    modules = {name.partition(":")[0] for known in FORMATS for name in (known.reader, known.writer)}
    assert not set(loaded.split()) & {*modules, "reportlab", "openpyxl", "ezdxf", "pypdf"}


@pytest.mark.parametrize(
    ("name", "text", "encoding", "form"),
    [
        ("job", JOB, "utf-16", "inverse"),
        ("job.txt", "\n " + JOB, "utf-8-sig", "inverse"),
        ("job.dxf", JOB, "utf-8", "inverse"),
        ("network.gama", GAMA, "utf-16", "levelling-network"),
        ("network.XML", GAMA, "utf-8", "levelling-network"),
        ("network.xls", GAMA, "utf-8", "levelling-network"),
        ("points.csv", POINTS, "utf-8", "point-list"),
        ("points.xls", POINTS[1:], "utf-8", "point-list"),
    ],
)
def test_a_file_finds_its_reader_by_its_ending_or_its_content(tmp_path, name, text, encoding, form):
    (tmp_path / name).write_text(text, encoding)
    assert [sheet.form for sheet in open_file(tmp_path / name).sheets] == [form]


@pytest.mark.parametrize(("command", "named"), [("compute", ".xlsm"), ("export", ".dxf")])
def test_the_help_names_the_formats(capsys, command, named):
    with pytest.raises(SystemExit):
        main([command, "--help", "--lang", "en"])
    text = capsys.readouterr().out
    assert named in text and ".in2" in text and (".dxf" in text) == (command == "export")
