"""A table of the user's rows, read a column at a time. Its cells are made only when they are shown."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pingcha.engine.network.model import Bools, Floats
from pingcha.kit.draft import ANY, CIRCLE, LENGTH, POSITIVE, Draft, Range
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Quantity
from pingcha.survey.network import GON, GROUP, LEFT_OUT, TAG
from pingcha.text.column_reading import cleaned, read_angles, read_numbers
from pingcha.text.i18n import N_, _, translate
from pingcha.text.reading import places_of, read_number
from pingcha.text.units import Azimuth, Number, Unit

_MOST_COMPLAINTS = 20
_GONS = Range(0, 400, "[")
_NOT_NEGATIVE = Range(0, closed="[")
_CODE = re.compile(r"([Gg/]) ?(\w+)|[#＃*] ?(\w+)|[-−－—]|[xX×].*")
_YES = ("1", "yes", "y", "true", "是")


class _Column(NamedTuple):
    label: str
    within: Range | None = None
    """None for text. CIRCLE marks an angle."""


_SIGMA = _Column(N_("Standard error"), POSITIVE)
_COLUMNS = {
    "name": _Column(N_("Point")),
    "x": _Column("x", ANY),
    "y": _Column("y", ANY),
    "h": _Column("H", ANY),
    "datum": _Column(N_("Datum point")),
    "from": _Column(N_("line::From")),
    "to": _Column(N_("line::To")),
    "azimuth": _Column(N_("Azimuth"), CIRCLE),
    "length": _Column(N_("Length"), LENGTH),
    "station": _Column(N_("Station")),
    "backsight": _Column(N_("Backsight")),
    "target": _Column(N_("Target")),
    "angle": _Column(N_("Direction or angle"), CIRCLE),
    "distance": _Column(N_("Distance"), LENGTH),
    "dh": _Column(N_("Height difference"), ANY),
    "stations": _Column(N_("Set-ups"), POSITIVE),
    "line.length": _Column(N_("Length"), POSITIVE),
    "group.name": _Column(N_("precision::Group")),
    "group.direction": _Column(N_("Direction error"), _NOT_NEGATIVE),
    "group.angle": _Column(N_("Angle error"), _NOT_NEGATIVE),
    "group.a": _Column("a (mm)", _NOT_NEGATIVE),
    "group.b": _Column("b (ppm)", _NOT_NEGATIVE),
    "first": _Column(N_("matrix::Row")),
    "second": _Column(N_("matrix::Column")),
    "value": _Column(N_("Covariance"), ANY),
} | dict.fromkeys(("mx", "my", "mh", "sigma", "angle_sigma", "azimuth_sigma", "distance_sigma"), _SIGMA)


class Sigmas(NamedTuple):
    """A column of standard errors."""

    own: Floats
    codes: dict[int, tuple[str, str]]
    """By position, where a cell holds GROUP, TAG or LEFT_OUT: that mark, and the name after it."""


class Grid:
    """Positions count from 0, and rows from 1."""

    def __init__(self, draft: Draft, prefix: str, typed: dict[str, list[str]], least: int) -> None:
        count = max(least, *map(len, typed.values()))
        self.rows = RowSet(prefix, tuple(typed), count)
        self._draft = draft
        self._typed = {column: texts + [""] * (count - len(texts)) for column, texts in typed.items()}
        self.texts = {column: cleaned(texts) for column, texts in self._typed.items()}
        self.gons = False
        self.subject: Callable[[int], str] = self._named
        """What a row is about, for messages."""

    def key(self, position: int, column: str) -> str:
        return self.rows.key(position + 1, column)

    def heading(self, column: str) -> str:
        return translate(self._column(column).label)

    def filled(self, *columns: str) -> Bools:
        found = np.zeros(self.rows.count, np.bool_)
        for texts in (self.texts[column] for column in columns or self.texts):
            if any(texts):
                found |= np.fromiter(map(bool, texts), np.bool_, len(texts))
        return found

    def require(self, rows: Bools, *columns: str) -> Bools:
        """Those of the rows in which all the columns are filled. The gaps are reported."""
        whole = rows.copy()
        for column in columns:
            lacking = rows & ~self.filled(column)
            whole &= ~lacking
            for position in np.flatnonzero(lacking)[:_MOST_COMPLAINTS].tolist():
                message = _("{label} is not filled in.", label=self._label(position, column))
                self._draft.lack(self.key(position, column), message)
        return whole

    def numbers(self, column: str, texts: list[str] | None = None) -> Floats:
        """NaN where a cell is blank or refused. Angles are in seconds."""
        within, texts = self._within(column), texts or self.texts[column]
        if not any(texts):
            return np.full(len(texts), np.nan)
        values = read_angles(texts) if within is CIRCLE else read_numbers(texts)
        low = values >= within.low if "[" in within.closed else values > within.low
        doubtful = np.flatnonzero(~(np.isnan(values) | low & (values < within.high)))
        complaints = 0
        for position in doubtful.tolist():  # the cell's own reader has the last word, and says why
            scratch = self._scratch(position, column)
            value = self._number(scratch, position, column, Number(0)).value
            values[position] = np.nan if value is None else value
            if scratch.problems and (complaints := complaints + 1) <= _MOST_COMPLAINTS:
                self._draft.problems += scratch.problems
        return values * GON if within is _GONS else values

    def sigmas(self, column: str) -> Sigmas:
        texts = self.texts[column]
        meanings = {text: code for text in set(texts) if (code := _code(text))}
        if not meanings:
            return Sigmas(self.numbers(column), {})
        codes = {position: meanings[text] for position, text in enumerate(texts) if text in meanings}
        return Sigmas(self.numbers(column, ["" if text in meanings else text for text in texts]), codes)

    def flags(self, column: str) -> Bools:
        texts = self.texts[column]
        for position in [p for p, text in enumerate(texts) if text and text.lower() not in _YES][:1]:
            self._flag(scratch := self._scratch(position, column), position, column)
            self._draft.problems += scratch.problems
        return self.filled(column)

    def cell(self, position: int, column: str, unit: Unit | None = None) -> Entry | Quantity:
        """Without a unit, a number is shown with the places that it was typed with."""
        scratch, spec = self._scratch(position, column), self._column(column)
        key, text = self.key(position, column), self.texts[column][position]
        if column == "datum":
            return self._flag(scratch, position, column)
        if spec.within is None or (spec is _SIGMA and _code(text)):
            return scratch.text(key, self._label(position, column))
        return self._number(scratch, position, column, unit or as_typed(scratch, key))

    def _number(self, scratch: Draft, position: int, column: str, unit: Unit) -> Quantity:
        within, key, label = self._within(column), self.key(position, column), self._label(position, column)
        read_as = (
            Number(unit.places) if within is _GONS else Azimuth(unit.places) if within is CIRCLE else unit
        )
        cell = scratch.number(key, self.heading(column), label, read_as, within, required=False)
        if within is _GONS and cell.value is not None and not isinstance(unit, Number):
            return replace(cell, unit=unit, value=cell.value * GON)
        return cell

    def _flag(self, scratch: Draft, position: int, column: str) -> Entry:
        aliases = dict.fromkeys((*_YES, *map(str.upper, _YES), *map(str.title, _YES)), "yes")
        options = {"": "—", "yes": _("yes")}
        entry = scratch.choice(self.key(position, column), self._label(position, column), options, aliases)
        return entry if entry.typed else replace(entry, shown="")

    def _scratch(self, position: int, column: str) -> Draft:
        return Draft({self.key(position, column): self._typed[column][position]})

    def _column(self, column: str) -> _Column:
        return _COLUMNS.get(f"{self.rows.prefix}.{column}") or _COLUMNS[column]

    def _within(self, column: str) -> Range:
        within = self._column(column).within or ANY
        return _GONS if within is CIRCLE and self.gons else within

    def _named(self, position: int) -> str:
        return arrowed(self.texts[c][position] for c in ("name", "from", "to") if c in self.texts)

    def _label(self, position: int, column: str) -> str:
        place = _("{column}, row {row}", column=self.heading(column), row=position + 1)
        subject = self.subject(position)
        return f"{place} ({subject})" if subject else place


def arrowed(names: Iterable[str]) -> str:
    return "→".join(filter(None, names))


def as_typed(draft: Draft, key: str) -> Number:
    """The unit that shows a field's number with its own places: up to four, or to a small one's first figures."""
    for number in draft.peek([key], read_number):
        return Number(min(places_of(number.normalize()), max(4, min(3 - number.adjusted(), 9))))
    return Number(0)


def _code(text: str) -> tuple[str, str] | None:
    if not (found := _CODE.fullmatch(text)):
        return None
    return (GROUP, found[2]) if found[1] else (TAG, found[3]) if found[3] else (LEFT_OUT, "")
