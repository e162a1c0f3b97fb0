import contextlib
import errno
import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pingcha.job import job_file
from pingcha.job.disk import FileError
from pingcha.job.encodings import decode
from pingcha.job.job_file import Job, JobSheet

HEAD = '{"format": "pingcha-job", "version": 1, '


@given(st.dictionaries(st.text(), st.text(st.characters())))
def test_whatever_was_typed_comes_back(fields):
    typed = Job((JobSheet("figure-1", fields),))
    assert job_file.loads(decode(job_file.encode(typed), "utf-8")) == typed


def test_keys_that_we_do_not_use_survive_a_save():
    text = (
        HEAD + '"billing": {"fee": 1.5}, "sheets": [{"form": "new-form", "fields": {"z": "1"}, "note": [1]}]}'
    )
    assert json.loads(job_file.dumps(job_file.loads(text))) == json.loads(text)


def test_a_bare_number_keeps_its_digits():
    text = HEAD + '"sheets": [{"form": "f", "fields": {"a": 23.4510, "m": 10, "b": null}}]}'
    assert job_file.loads(text).sheets[0].fields == {"a": "23.4510", "m": "10", "b": ""}


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "大興"),
        ("utf-16", "大興"),
        ("utf-16-le", "大興"),
        ("utf-16-be", "大兴"),
        ("gb18030", "大兴山西"),
        ("big5", "大興山西"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    text = HEAD + f'\r\n"sheets": [{{"form": "f", "fields": {{"A.name": "{name}"}}}}]}}'
    (tmp_path / "a.json").write_bytes(text.encode(encoding))
    assert job_file.load(tmp_path / "a.json").sheets[0].fields == {"A.name": name}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (HEAD + '\n"sheets": [', "line 2"),
        ("[" * 100_000, "not a Pingcha job"),
        ('{"format": "other"}', "not a Pingcha job"),
        ('{"format": "pingcha-job", "version": 2, "sheets": []}', "newer"),
        ('{"format": "pingcha-job", "version": true, "sheets": []}', "version"),
        (HEAD + '"sheets": [{"fields": {}}]}', r"sheets\[0\].form"),
        (HEAD + '"sheets": [{"form": "f", "fields": {"m": [1]}}]}', r"sheets\[0\].fields.m"),
        (HEAD + '"sheets": [{"form": "f", "fields": {"m": "1", "m": "2"}}]}', '"m" is given twice'),
    ],
)
def test_a_damaged_job_is_refused_with_the_cause(text, words):
    with pytest.raises(FileError, match=words):
        job_file.loads(text)


@given(st.binary(max_size=30), st.integers(0, 110))
def test_any_bytes_give_a_job_or_a_refusal(noise, at):
    whole = (HEAD + '"sheets": [{"form": "figure-1", "fields": {"A.x": "1.5", "m": "10"}}]}').encode()
    with contextlib.suppress(FileError):
        assert isinstance(job_file.loads(decode(whole[:at] + noise + whole[at + 2 :])), Job)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "")

    path = tmp_path / "工程.pingcha"
    job_file.save(Job((JobSheet("figure-1"),)), path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="disk is full"):
        job_file.save(Job((JobSheet("figure-2"),)), path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]
