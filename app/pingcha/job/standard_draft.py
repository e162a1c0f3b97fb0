"""A standard while it is edited: the text of every cell as it was typed, and what is wrong with each."""

import re
import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from pingcha.kit.draft import POSITIVE, Range
from pingcha.survey.limit_terms import KINDS, SurveyKind, Term
from pingcha.survey.limits import REQUIRED, Grade, Standard, Standing, standard_from
from pingcha.text.i18n import LANGUAGES, _, language
from pingcha.text.markup import harmless
from pingcha.text.reading import ReadError, read_number

NAME = "name"
"""The column of the grades' names. The others are those of the limits."""

_RANGES = {"size": POSITIVE, "count": POSITIVE, "denominator": Range(1), "degrees": Range(0, 180)}


def new_id() -> str:
    """It is random, so that a sheet's choice never comes to mean another grade, or another office's standard."""
    return f"own-{secrets.token_hex(3)}"


@dataclass
class GradeRow:
    kind: str
    id: str = field(default_factory=new_id)
    texts: dict[str, str] = field(default_factory=dict)
    """By column."""
    source: Grade | None = None
    """The grade as it was before the editing."""
    confirmed: set[str] = field(default_factory=set)
    """The limits marked † that the office has checked against the printed standard."""

    def text(self, column: str) -> str:
        return harmless(self.texts.get(column, ""))

    @property
    def is_blank(self) -> bool:
        """A new row with nothing in it is passed over."""
        return not self.source and not any(map(self.text, self.texts))

    @property
    def names(self) -> Mapping[str, str]:
        return _names(self.text(NAME), self.source.names if self.source else {})


class Fault(NamedTuple):
    cause: str
    row: GradeRow | None = None
    """None if it concerns the whole standard."""
    column: str = NAME


class StandardDraft:
    def __init__(self, source: Standard, id: str = "") -> None:
        """With an `id` it is a new standard, which starts as a copy."""
        self.source, self.id, self.name = source, id or source.id, source.name
        self.rows = self._source_rows()
        """By kind of survey, from the strictest grade down."""

    def _source_rows(self) -> dict[str, list[GradeRow]]:
        def row(grade: Grade) -> GradeRow:
            texts = {limit: f"{Decimal(str(value)):f}" for limit, value in grade.limits.items()}
            return GradeRow(grade.kind, grade.id, {NAME: grade.name} | texts, grade)

        kinds = self.source.kinds
        return {kind: [*map(row, kinds.get(kind, {}).values())] for kind in (*KINDS, *kinds)}

    @property
    def changed(self) -> bool:
        return (self.id, self.name, self.rows) != (self.source.id, self.source.name, self._source_rows())

    def survey(self, kind: str) -> SurveyKind:
        """Kinds and limits that only a plug-in knows are kept, and go by their keys."""
        known = KINDS.get(kind, SurveyKind(kind, "", {}))
        limits = (limit for grade in self.source.kinds.get(kind, {}).values() for limit in grade.limits)
        others = {limit: Term(limit, "k") for limit in limits if limit not in known.terms}
        return known._replace(terms={**known.terms, **others})

    # Rows

    def may_add(self, kind: str) -> bool:
        return self.survey(kind).graded or not self.rows[kind]

    def add(self, kind: str) -> GradeRow:
        self.rows[kind].append(GradeRow(kind))
        return self.rows[kind][-1]

    def move(self, row: GradeRow, by: int) -> None:
        rows = self.rows[row.kind]
        rows.insert(max(rows.index(row) + by, 0), rows.pop(rows.index(row)))

    def remove(self, row: GradeRow) -> None:
        self.rows[row.kind].remove(row)

    # Cells

    def value(self, row: GradeRow, limit: str) -> int | float | None:
        """None if the cell is blank, or is not a number that this limit can have."""
        try:
            return self._read(row, limit) if row.text(limit) else None
        except ReadError:
            return None

    def _read(self, row: GradeRow, limit: str) -> int | float:
        sort, text = self.survey(row.kind).terms[limit].sort, row.text(limit)
        number = read_number(re.sub(r"^[1１]\s*[/／:：]\s*", "", text) if sort == "denominator" else text)
        if objection := _RANGES[sort].objection(float(number), angle=False):
            raise ReadError(objection)
        if sort == "count" and number % 1:
            raise ReadError(_("This must be a whole number."))
        return float(number) if number % 1 else int(number)

    def standing(self, row: GradeRow, limit: str) -> Standing | None:
        """A number that was changed or confirmed is the office's own. So is all in a copy that has no †."""
        if (value := self.value(row, limit)) is None:
            return None
        if not row.source or row.source.limits.get(limit) != value or limit in row.confirmed:
            return Standing.OWN
        standing = row.source.standings[limit]
        return standing if standing.is_doubtful or self.id == self.source.id else Standing.OWN

    def fault(self, row: GradeRow, column: str) -> str:
        """What is wrong with a cell, or ""."""
        if row.is_blank:
            return ""
        if column == NAME:
            return self._name_fault(row)
        if not row.text(column):
            terms = self.survey(row.kind).terms.items()
            needed = [*REQUIRED.get(row.kind, ()), *(term.needs for limit, term in terms if row.text(limit))]
            return _("This limit is needed.") if column in needed else ""
        try:
            value = self._read(row, column)
        except ReadError as reason:
            return str(reason)
        least = self.value(row, "least") if (row.kind, column) == ("intersection", "most") else None
        return Range(least or 0).objection(value, angle=False)

    def _name_fault(self, row: GradeRow) -> str:
        """A sheet may name its grade by its id or in any language, so all of these must tell it from the others."""
        if not (name := row.text(NAME)):
            return _("Type a name.")
        others = (other for other in self.rows[row.kind] if other is not row)
        taken = any(name in (other.id, *other.names.values()) for other in others)
        return _("Another has this name.") if taken else ""

    def faults(self) -> Iterator[Fault]:
        rows = [row for rows in self.rows.values() for row in rows if not row.is_blank]
        if not harmless(self.name):
            yield Fault(_("Type a name."))
        if not rows:
            yield Fault(_("Add at least one grade."))
        for row in rows:
            for column in (NAME, *self.survey(row.kind).terms):
                if cause := self.fault(row, column):
                    yield Fault(cause, row, column)

    def standard(self) -> Standard:
        """As a job will read it back. It must have no `faults`."""
        if not self.changed:
            return self.source
        kinds: dict[str, dict[str, Grade]] = {}
        for row in (row for rows in self.rows.values() for row in rows if not row.is_blank):
            terms = self.survey(row.kind).terms
            limits = {limit: value for limit in terms if (value := self.value(row, limit))}
            standings = {limit: self.standing(row, limit) or Standing.OWN for limit in limits}
            grade = Grade(self.id, row.kind, row.id, row.names, limits, standings)
            kinds.setdefault(row.kind, {})[row.id] = grade
        names = _names(harmless(self.name), self.source.names)
        return standard_from(self.id, Standard(self.id, names, kinds).as_data())


def _names(typed: str, before: Mapping[str, str]) -> Mapping[str, str]:
    """A name that is untouched keeps its translations, and a new one is the same in every language."""
    return before if before.get(language()) == typed else dict.fromkeys(LANGUAGES, typed)
