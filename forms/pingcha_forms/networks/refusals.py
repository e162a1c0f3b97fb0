"""Why a network can't be solved: which point or observation is to blame, and what it lacks."""

import math

from pingcha.engine.errors import Undetermined, Unsolvable
from pingcha.engine.network import errors
from pingcha.engine.network.model import Ints, Kind
from pingcha.kit.draft import Draft
from pingcha.kit.network.collector import some
from pingcha.kit.network.field_book import Book
from pingcha.sheet.entry import Fields
from pingcha.sheet.model import Severity
from pingcha.sheet.tabular import Tabular
from pingcha.text.i18n import N_, _, listed, translate
from pingcha.text.refusals import explain
from pingcha.text.units import Number

_FREEDOMS = {
    errors.Freedom.POSITION: N_("its position (a known point)"),
    errors.Freedom.ROTATION: N_("its orientation (an azimuth or a second known point)"),
    errors.Freedom.SCALE: N_("its scale (a distance or a second known point)"),
}


def tell(draft: Draft, book: Book, error: Unsolvable, typed: Ints) -> str:
    """Put it among the draft's problems. `typed` gives the book's row for each of the engine's.

    What more typing will mend leaves the sheet incomplete rather than wrong. Those words are returned.
    """
    if isinstance(error, errors.NoObservations):
        if not any(problem.severity is Severity.MISSING for problem in draft.problems):
            first = "sight.1.station" if book.network.space.has("xy") else "line.1.from"
            draft.lack(first, _("There are no observations."))
        return ""
    if isinstance(error, errors.BadObservation):
        where, message, lacking = _of_observation(book, error, int(typed[error.row]))
    else:
        where = book.key_of_point(error.names[0]) if error.names else ""
        message, lacking = _of_points(book, error)
    (draft.lack if lacking else draft.refuse)(where, message)
    return message if lacking else ""


def _of_points(book: Book, error: Unsolvable) -> tuple[str, bool]:
    points = some(error.names)
    match error:
        case errors.NotConnected():
            words = _(
                "Not connected: no chain of observations joins {points} to the rest of the network or to a "
                "known point. Check the names.",
                points=points,
            )
        case errors.TooFewObservations():
            words = _(
                "Too few observations for {points}: a new point needs two independent directions or "
                "distances. Check its name too.",
                points=points,
            )
        case errors.NoDatum():
            lacks = listed([translate(_FREEDOMS[freedom]) for freedom in error.lacks])
            words = _(
                "No datum for {points}: nothing fixes {lacks}. Add that, or mark datum points for a free network.",
                points=points,
                lacks=lacks,
            )
        case errors.Ambiguous():
            first, second = ("({}, {})".format(*map(Number(1).write, place)) for place in error.places)
            words = _(
                "Point {point} fits its observations at {first} and at {second}. Give its approximate coordinates.",
                point=points,
                first=first,
                second=second,
            )
        case errors.NeedsCoordinates():
            words = _(
                "No approximate position could be found for {points}. Give approximate coordinates, or more"
                " observations.",
                points=points,
            )
        case Undetermined():
            return _(
                "The observations don't fix {points}: its sights are in line, it lies on the danger circle,"
                " or part of the network can turn freely. Add an observation there.",
                points=points,
            ), False
        case _:
            return explain(error), False
    return words, True


def _of_observation(book: Book, error: errors.BadObservation, row: int) -> tuple[str, str, bool]:
    observations, name, where = book.network.observations, book.describe(row), book.key(row)
    match error:
        case errors.ZeroStandardError():
            lacking = math.isnan(observations.sigma[row])
            where = book.key(row, sigma=True)
            if book.groups and book.group_of[row] == 0:
                where = "group.1.a" if observations.kind[row] == Kind.DISTANCE else "group.1.direction"
            if lacking:
                return (
                    where,
                    _(
                        "{observation} has no standard error. Type the precision of the observations.",
                        observation=name,
                    ),
                    True,
                )
            words = _("{observation} has no standard error above 0.", observation=name)
        case errors.BadCovariance():
            where = book.key(row, sigma=True)
            words = _(
                "The covariance matrix that begins with {observation} is not positive definite.",
                observation=name,
            )
        case errors.ConflictingConstraint():
            words = _(
                "{observation} is held fixed, but the other starting data give it another value.",
                observation=name,
            )
        case errors.Diverges():
            words = _(
                "The adjustment doesn't converge. {observation} fits worst: look for a gross error there.",
                observation=name,
            )
        case _:
            words = _("{observation} can't be used: it names one point twice.", observation=name)
    return where, words, False


def cite_lines(draft: Draft, fields: Fields) -> None:
    """Each problem names its line, if the fields are as they were read from a file."""
    if isinstance(fields, Tabular):
        for i, problem in enumerate(draft.problems):
            if line := fields.line_of(problem.where):
                message = _("Line {line}: {reason}", line=line, reason=problem.message)
                draft.problems[i] = problem._replace(message=message)
        for warning in fields.warnings:
            draft.warn("", warning)
