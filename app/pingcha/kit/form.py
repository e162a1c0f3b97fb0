"""A form is a function from typed text to a Sheet. Forms are found through entry points.

A package adds its own by naming a sequence of `Form` in the entry point group "pingcha.forms".
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from pingcha.kit.draft import Draft
from pingcha.kit.frame import COMMON_FIELDS, framed
from pingcha.kit.simulation import Simulation
from pingcha.sheet.entry import PRACTICE, Fields
from pingcha.sheet.model import Note, Problem, Results, Sheet
from pingcha.sheet.signature import Signature
from pingcha.survey.limits import LimitsError
from pingcha.text.i18n import _, translate
from pingcha.text.markup import harmless
from pingcha_resources import ROOT

MOST_TYPED_ROWS = 2000

_FAR_ROW = re.compile(r"[^.]+\.([0-9]{4,9})\.")


@dataclass(frozen=True)
class Surroundings:
    """What the rest of the job adds to a sheet."""

    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()
    signatures: tuple[Signature, ...] = ()
    upstream: tuple[str, ...] = ()
    review: Callable[[Draft], None] | None = None
    """Adds to the draft once the form has filled it, as the comparison of a second entry does."""


ALONE = Surroundings()


@dataclass(frozen=True)
class Form:
    id: str
    family: str
    """A message marked with `N_`, as the title is."""
    title: str
    fill: Callable[[Draft], None]
    examples: Path = ROOT / "examples"
    """The folder that holds `<id>.json`, a job with the worked example."""
    invent: Callable[[Simulation], Fields | None] | None = None
    """Makes up the data of an exercise, or gives None if this throw came out badly shaped."""
    invent_checked: Callable[[Simulation], Fields | None] | None = None
    """The same for an exercise with a blunder, where the plain data could not tell where it lies."""
    long: bool = False
    """It makes its rows on demand and sets its own limit, so its tables may pass `MOST_TYPED_ROWS`."""

    @property
    def example(self) -> Path:
        return self.examples / f"{self.id}.json"

    def compute(self, fields: Fields, surroundings: Surroundings = ALONE) -> Sheet:
        beyond = set() if self.long else {key for key in fields if _is_beyond(key)}
        draft = Draft({key: fields[key] for key in fields if key not in beyond} if beyond else fields)
        draft.problems += surroundings.problems
        if beyond:
            draft.refuse(min(beyond), _("A table may have {most} rows.", most=MOST_TYPED_ROWS))
        try:
            self.fill(draft)
        except LimitsError as error:
            draft.refuse("grade", str(error))
        else:
            _name_strays(draft)
        if surroundings.review:
            draft.fields = fields  # a form with long tables has set them aside
            surroundings.review(draft)
        draft.add(*map(Note, surroundings.notes))
        sheet = Sheet(
            form=self.id,
            title=translate(self.title),
            blocks=(),
            inputs=(),
            checks=tuple(draft.checks),
            problems=tuple(draft.problems),
            results=Results() if draft.refused else draft.results,
            landscape=draft.landscape,
            length_places=draft.length_places,
            fields=fields,
            upstream=surroundings.upstream,
            signatures=surroundings.signatures,
            misfits=draft.check_misfits() if draft.misfits is None else draft.misfits,
            suspected=draft.typed_numbers() if draft.suspected is None else draft.suspected,
            hints=draft.hints,
        )
        blocks = tuple(framed(draft, sheet))
        return replace(sheet, blocks=blocks, inputs=tuple(draft.inputs), problems=tuple(draft.problems))


def from_module(module: str, function: str = "fill") -> Callable[..., Any]:
    """A form's function that is imported when it is first used, so that the window opens fast."""
    return lambda *arguments: getattr(import_module(module), function)(*arguments)


def _is_beyond(key: str) -> bool:
    found = _FAR_ROW.match(key)
    return found is not None and int(found[1]) > MOST_TYPED_ROWS


def _name_strays(draft: Draft) -> None:
    """A mistyped key in a job written by hand must not pass for a blank field."""
    if not draft.inputs:
        return  # the form could not be read at all
    row_sets = draft.row_sets()
    for key in [key for key in draft.fields if key not in draft.entries and key not in COMMON_FIELDS]:
        if not (key.startswith(PRACTICE) or any(rows.locate(key) for rows in row_sets)) and draft.typed(key):
            draft.warn(
                key, _('The field "{key}" is not part of this sheet, and was not used.', key=harmless(key))
            )


@cache
def all_forms() -> Mapping[str, Form]:
    points = sorted(entry_points(group="pingcha.forms"), key=lambda p: (p.name != "builtin", p.name))
    forms: dict[str, Form] = {}
    for point in points:
        for form in point.load():
            forms.setdefault(form.id, form)
    return forms


def compute(form_id: str, fields: Fields, surroundings: Surroundings = ALONE) -> Sheet:
    """The sheet of any job. A form that this program lacks gives a sheet that says so."""
    if form_id in all_forms():
        return all_forms()[form_id].compute(fields, surroundings)
    return refusal(form_id, fields, _('There is no form "{form}" in this program.', form=harmless(form_id)))


def refusal(form_id: str, fields: Fields, message: str) -> Sheet:
    """A sheet that holds only the reason why it can't be computed."""

    def refuse(draft: Draft) -> None:
        draft.refuse("form", message)

    return Form(form_id, "", harmless(form_id), refuse).compute(fields)
