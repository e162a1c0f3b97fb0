"""The job's points as CSV, and as a CASS coordinate list."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

from pingcha.formats.figures import guarded
from pingcha.job.disk import FileError
from pingcha.job.points import JobPoint, JobPoints
from pingcha.job.result_list import headings, texts
from pingcha.text.i18n import _, listed

_MOST_NAMED = 10
_TEXT_COLUMNS = (0, 4)


class Written(NamedTuple):
    data: bytes
    warnings: Sequence[str]


def as_csv(points: JobPoints) -> Written:
    """With a byte-order mark, without which Excel doesn't take it for UTF-8."""
    _require(points.points, points)
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(headings())
    for point in points.points:
        writer.writerow(guarded(text) if i in _TEXT_COLUMNS else text for i, text in enumerate(texts(point)))
    return Written(file.getvalue().encode("utf-8-sig"), points.warnings)


def as_cass(points: JobPoints) -> Written:
    """`name,code,east,north,H` in GB18030. It has no quoting and no comments, so a remark joins the code."""
    placed, warnings = on_the_plan(points)
    lines = []
    for point in placed:
        marks = ["OVER-LIMIT"] * point.over_limit + ["TWO-POSITIONS"] * point.disputed
        name, code = (_without_commas(text) for text in (point.name, " ".join([point.code, *marks]).strip()))
        lines.append(f"{name},{code},{point.y:f},{point.x:f},{'' if point.h is None else f'{point.h:f}'}\r\n")
    if changed := [p.name for p in placed if _without_commas(p.name + p.code) != p.name + p.code]:
        warnings.append(_('A comma in a name or a code was written as "_": {points}.', points=_some(changed)))
    return Written("".join(lines).encode("gb18030"), warnings)


def on_the_plan(points: JobPoints) -> tuple[list[JobPoint], list[str]]:
    """The points that have a position, and all that there is to say."""
    placed, warnings = [point for point in points.points if point.x is not None], points.warnings
    _require(placed, points)
    if others := [point.name for point in points.points if point.x is None]:
        warnings.append(_("Points that have only a height are left out: {points}.", points=_some(others)))
    return placed, warnings


def _require(some: Sequence[JobPoint], points: JobPoints) -> None:
    if not some:
        raise FileError(" ".join([_("There are no points that this format can hold."), *points.left_out]))


def _without_commas(text: str) -> str:
    return text.replace(",", "_").replace("，", "_")


def _some(names: list[str]) -> str:
    return listed(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))
