"""Grades and their limits (限差), from limits.toml.

An office that works to other limits edits a copy of that file and names it in PINGCHA_LIMITS.
"""

import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pingcha.text.i18n import LANGUAGES, _, language
from pingcha_resources import ROOT


class LimitsError(Exception):
    """The limits file can't be used. The message says why."""


@dataclass(frozen=True)
class Grade:
    names: Mapping[str, str]
    limits: Mapping[str, float]

    @property
    def name(self) -> str:
        return self.names[language()]


def grades(kind: str) -> Mapping[str, Grade]:
    """The grades of one kind of survey, by id. An office's file replaces whole kinds."""
    own = os.environ.get("PINGCHA_LIMITS")
    built_in = _read(ROOT / "limits.toml")[kind]
    found = _read(Path(own)).get(kind, built_in) if own else built_in
    needed = set.intersection(*(set(grade.limits) for grade in built_in.values()))
    for name, grade in found.items():
        if lacking := needed - set(grade.limits):
            raise LimitsError(_unusable(own, f"{kind}.{name}.{min(lacking)}"))
    return found


def _unusable(path: object, place: object) -> str:
    return _("The limits file {path} can't be used: see {place}.", path=path, place=place)


@cache
def _read(path: Path) -> dict[str, dict[str, Grade]]:
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise LimitsError(_unusable(path, error)) from None
    table: dict[str, dict[str, Grade]] = {}
    for kind, entries in data.items():
        if not isinstance(entries, dict) or not entries:
            raise LimitsError(_unusable(path, kind))
        for name, entry in entries.items():
            names = entry.pop("name", None) if isinstance(entry, dict) else None
            if not isinstance(names, list) or len(names) != len(LANGUAGES):
                raise LimitsError(_unusable(path, f"{kind}.{name}.name"))
            for limit, value in entry.items():
                if not isinstance(value, int | float) or not 0 < value < math.inf:
                    raise LimitsError(_unusable(path, f"{kind}.{name}.{limit}"))
            table.setdefault(kind, {})[name] = Grade(
                dict(zip(LANGUAGES, map(str, names), strict=True)), entry
            )
    return table
