"""The engine's refusals, in the user's words."""

from collections.abc import Callable

from pingcha.engine import errors
from pingcha.text.i18n import _, listed


def explain(error: errors.Unsolvable, name: Callable[[str], str] = str) -> str:
    """`name` turns the engine's name for a point into the user's."""
    match error:
        case errors.CoincidentPoints():
            return _("Points {points} coincide.", points=listed([name(n) for n in error.names]))
        case errors.RaysDoNotMeet() if error.names:
            return _("The rays don't meet: angles {angles} leave no triangle.", angles=listed(error.names))
        case errors.RaysDoNotMeet():
            return _("The rays don't meet.")
        case errors.DependentConditions():
            return _("The figure is degenerate: one of its conditions follows from the others.")
        case errors.Undetermined():
            return _("The observations don't fix point {point}.", point=name(error.names[0]))
        case _:
            return _("The adjustment doesn't converge. Look for a gross error in the data.")
