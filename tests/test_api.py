import doctest
import json
from pathlib import Path

import pytest

from pingcha.api import FileError, compute, compute_file
from pingcha.cli import main
from pingcha.kit.form import all_forms


def test_the_examples_in_the_manual_run():
    page = Path(__file__).parent.parent / "docs" / "python.md"
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted > 15 and not result.failed


def test_a_file_gives_what_the_command_prints(capsys):
    path = all_forms()["traverse"].example
    main(["compute", str(path), "--json", "--lang", "zh_CN"])
    assert compute_file(path, lang="zh_CN") == json.loads(capsys.readouterr().out)["sheets"]


def test_misuse_is_refused(tmp_path):
    with pytest.raises(TypeError, match=r"angle\.1"):
        compute("figure-1", {"angle.1": 23.4510})
    with pytest.raises(ValueError, match="zh_TW"):
        compute("figure-1", {}, lang="zh")
    with pytest.raises(FileError):
        compute_file(tmp_path / "absent.pingcha")
    assert compute("no-such-form", {})["status"] == "error"
