"""Records what a release gives for its jobs: python packaging/launch.py tool record_release FOLDER

The folder is tests/jobs/version-N. Run it once, on the commit that is released.
Beside each job it writes `<job>.jsonl`, with a line for the
job and for each variant of it: every option of every choice in turn, and the variants that the file already
lists. tests/job/test_released_jobs.py holds every later commit to those lines.
"""

import json
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pingcha.formats.results import as_json
from pingcha.job.computation import Computation
from pingcha.job.conversion import value_of
from pingcha.job.job_file import Job, load
from pingcha.job.links import Source, offered
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.model import Sheet

Changes = Mapping[str, str | None]
"""To the fields of a job's first sheet. None takes a field out."""

_RESULTS = ("status", "dof", "sigma0", "points", "corrections", "values", "signatures")


def varied(job: Job, changes: Changes) -> Job:
    first = job.sheets[0]
    fields = {key: text for key, text in {**first.fields, **changes}.items() if text is not None}
    return replace(job, sheets=(replace(first, fields=fields), *job.sheets[1:]))


def record_of(sheet: Sheet) -> dict[str, Any]:
    """What other programs and stored jobs rely on. Students' answers are stored under the cells' keys."""
    results = as_json(sheet)
    tables = [item for item in sheet.inputs if isinstance(item, RowSet)]
    return {
        "digest": sheet.digest,
        "results": {name: results[name] for name in _RESULTS},
        "checks": [[check["value"], check["limit"], check["passed"]] for check in results["checks"]],
        "links": {name: value_of((Source(1, name),), {1: sheet}) for name in offered(sheet)},
        "fields": [item for item in sheet.inputs if isinstance(item, str)]
        + [f"{rows.prefix}.N.{column}" for rows in tables for column in rows.columns],
        "cells": [
            key for key, cell in sheet.quantities().items() if cell.value is not None and not cell.entry
        ],
    }


def _choices(job: Job) -> Iterator[Changes]:
    for entry in Computation(job).sheet(0).contents():
        if isinstance(entry, Entry):
            yield from ({entry.key: option} for option, _words in entry.options if option != entry.typed)


def _record(path: Path) -> None:
    job, target = load(path), path.with_suffix(".jsonl")
    listed = map(json.loads, target.read_text("utf-8").splitlines() if target.exists() else [])
    variants: list[Changes] = [{}, *_choices(job), *(line["changes"] for line in listed)]
    lines: list[dict[str, Any]] = []
    for changes in {json.dumps(changes, sort_keys=True): changes for changes in variants}.values():
        records = [record_of(sheet) for _number, sheet in Computation(varied(job, changes)).numbered()]
        for record, plain in zip(records, lines[0]["sheets"] if lines else [], strict=False):
            for keys in ("fields", "cells"):  # a variant lists only those that it adds
                record[keys] = [key for key in record[keys] if key not in plain[keys]]
        lines.append({"changes": changes, "sheets": records})
    text = "".join(json.dumps(line, ensure_ascii=False, separators=(",", ":")) + "\n" for line in lines)
    target.write_text(text, "utf-8")


if __name__ == "__main__":
    for job_path in sorted(Path(sys.argv[1]).glob("*.pingcha")):
        _record(job_path)
