"""Pingcha from Python. This is the one public module; docs/python.md is its manual."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pingcha.diagnosis.suspects import find_suspects
from pingcha.engine.errors import Unsolvable
from pingcha.engine.network import Builder, adjust
from pingcha.formats.registry import open_file
from pingcha.formats.results import as_json
from pingcha.job.computation import Computation
from pingcha.job.disk import FileError
from pingcha.job.doubts import ENCODING, Doubts, gathering
from pingcha.job.job_file import Job, JobSheet
from pingcha.text import i18n

__all__ = ["Builder", "FileError", "Unsolvable", "adjust", "compute", "compute_file"]


def compute(form: str, fields: Mapping[str, str], *, lang: str = "en") -> dict[str, Any]:
    """One sheet's results, as `pingcha compute --json` gives them. Bad input is in its `problems`."""
    if other := [key for key, text in fields.items() if not isinstance(text, str)]:
        raise TypeError(
            f"fields are text, as typed, but {other[0]} is not"
        )  # as a float, 23.4510 is no angle
    with i18n.using(_known(lang)):
        return _results(Job((JobSheet(form, dict(fields)),)), Doubts())[0]


def compute_file(
    path: str | os.PathLike[str],
    *,
    lang: str = "en",
    encoding: str | None = None,
    choices: Mapping[str, str] | None = None,
) -> list[dict[str, Any]]:
    """The results of each sheet of any file that Pingcha opens. Raises `FileError` if it can't be read.

    `encoding` and `choices` answer the questions that reading it raised, as `--encoding` and `--choose` do.
    """
    with i18n.using(_known(lang)), gathering({ENCODING: encoding or "", **(choices or {})}) as doubts:
        try:
            job = open_file(Path(path))
        except FileError as error:
            raise FileError(" ".join([str(error), *map(str, doubts.questions)])) from None
        return _results(job, doubts)


def _known(lang: str) -> str:
    if lang not in i18n.LANGUAGES:
        raise ValueError(f"lang must be one of {', '.join(i18n.LANGUAGES)}")
    return lang


def _results(job: Job, doubts: Doubts) -> list[dict[str, Any]]:
    sheets = doubts.added_to(Computation(job).numbered())
    return [as_json(sheet, find_suspects(sheet)) for _number, sheet in sheets]
