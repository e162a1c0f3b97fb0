"""Runs the engine as far as the data allow, and puts its refusals into words."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from pingcha.engine.angles import SECOND
from pingcha.engine.conditions.equations import Equations, SidesDoNotMeet
from pingcha.engine.conditions.placing import is_loose, place
from pingcha.engine.conditions.search import find_angle_conditions, find_conditions
from pingcha.engine.conditions.solution import Solution, recompute, solve
from pingcha.engine.conditions.survey import Element, SurplusDatum, Survey
from pingcha.engine.coordinates import CoordinateAdjustment, Distance, Points
from pingcha.engine.errors import DependentConditions, RaysDoNotMeet, Undetermined, Unsolvable
from pingcha.engine.network.errors import Ambiguous, NeedsCoordinates
from pingcha.kit.draft import Draft
from pingcha.text.i18n import _, listed
from pingcha.text.markup import plain
from pingcha.text.refusals import explain
from pingcha_forms.conditions.book import Book, places_of
from pingcha_forms.conditions.rows import too_large

MOST_POINTS = 30
MOST_EQUATIONS = 40


@dataclass
class Progress:
    survey: Survey
    """As it was typed, with no assumed datum."""
    places: Points = field(default_factory=dict)
    equations: Equations | None = None
    """All of them if there are `places`, and else the sums of angles alone."""
    solution: Solution | None = None
    second: CoordinateAdjustment | None = None
    wants: str = ""
    """Why the figure can't be computed yet, if no blank cell shows it."""
    wants_at: str = ""


def run(draft: Draft, book: Book) -> Progress:
    progress = Progress(survey := book.survey())
    if not survey.observations or not _within_limits(draft, progress):
        return progress
    if book.complete:
        try:
            _adjust(draft, book, progress)
        except Unsolvable as error:
            _refuse(draft, book, progress, error)
    if not progress.places:
        with suppress(Unsolvable):
            if survey.known.keys() >= book.anchors.keys() & set(survey.points):
                progress.equations = find_angle_conditions(survey)
    return progress


def _within_limits(draft: Draft, progress: Progress) -> bool:
    survey = progress.survey
    equations = survey.redundancy + 2 * len(progress.equations.unknowns if progress.equations else ())
    for count, most, message in (
        (len(survey.points), MOST_POINTS, _("The figure has {count} points, and this form takes {most}.")),
        (
            equations,
            MOST_EQUATIONS,
            _("The figure has {count} normal equations, and this form takes {most}."),
        ),
    ):
        if count > most:
            too_large(draft, next(iter(survey.observations)), message.format(count=count, most=most))
            return False
    return True


def _adjust(draft: Draft, book: Book, progress: Progress) -> None:
    sigma = book.unit_error(book.accuracy.m).value or 10
    places = place(progress.survey, places_of(book.rough), sigma * SECOND)
    survey = progress.survey.with_datum(places)
    progress.equations = equations = find_conditions(survey, places)
    progress.places = places
    if _within_limits(draft, progress):
        solution = solve(equations)
        progress.equations = replace(equations, unknowns=_rounded(book, equations.unknowns, solution))
        progress.second = recompute(survey, places)
        progress.solution = solution


def _rounded(book: Book, unknowns: Mapping[str, Element], solution: Solution) -> dict[str, Element]:
    """Approximate values that are printed exactly, and near enough for one linearisation."""
    rounded = {}
    for name, unknown in unknowns.items():
        step = (
            10.0 ** -min(book.precision.length_places, 3 - (unknown.value > 1000))
            if type(unknown) is Distance
            else SECOND
        )
        rounded[name] = replace(unknown, value=round(solution.adjusted[name] / step) * step)
    return rounded


def _refuse(draft: Draft, book: Book, progress: Progress, error: Unsolvable) -> None:
    first = error.names[0] if error.names else ""
    cells = [book.measures[name] for name in error.names if name in book.measures]
    symbols = listed([plain(measure.value.symbol) for measure in cells])
    where = cells[0].key if cells else book.cell_of(first) or next(iter(book.measures))
    match error:
        case Ambiguous():
            one, other = (f"({p.x:.0f}, {p.y:.0f})" for p in error.places)
            progress.wants = _(
                "Point {point} fits the observations both at {one} and at {other}. Type its rough position.",
                point=first,
                one=one,
                other=other,
            )
        case NeedsCoordinates():
            progress.wants = _(
                "No position was found for {points}. Look for a gross error, or type rough positions.",
                points=listed(error.names),
            )
        case Undetermined() if is_loose(progress.survey):
            progress.wants = explain(error)
        case Undetermined():
            message = _(
                "These values don't fix point {point}. Look for a gross error, rays in line, or a danger circle.",
                point=first,
            )
            draft.refuse(where, message)
        case SurplusDatum():
            draft.refuse(
                first,
                _(
                    "{label} follows from the other starting data. Leave it out.",
                    label=draft.entries[first].label if first in draft.entries else "",
                ),
            )
        case SidesDoNotMeet():
            draft.refuse(where, _("Sides {sides} make no triangle.", sides=symbols))
        case RaysDoNotMeet():
            draft.refuse(where, explain(RaysDoNotMeet(*filter(None, [symbols]))))
        case DependentConditions():
            draft.refuse(
                where,
                _(
                    "No full set of conditions was found. Look for a gross error, or use the form plane-network."
                ),
            )
        case _:
            draft.refuse(where, explain(error))
    asks = isinstance(error, Ambiguous | NeedsCoordinates)
    progress.wants_at = book.rough[-1].names[0].key if asks else where
