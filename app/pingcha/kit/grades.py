"""The choice of a grade, and the limits that follow from it."""

from pingcha.kit.draft import Draft, chosen
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, sqrt
from pingcha.survey.limits import Grade, grades
from pingcha.text.i18n import _


def offer_grade(draft: Draft, kind: str, default: str = "") -> tuple[Entry, Grade | None]:
    """The `grade` field. It takes a grade's id or its name in any language.

    With no `default`, the field may be left without a grade.
    """
    known = grades(kind)
    first = {default: known[default].name} if default in known else {"": _("no grade")}
    options = first | {name: grade.name for name, grade in known.items()}
    aliases = {words: name for name, grade in known.items() for words in grade.names.values()}
    entry = draft.choice("grade", _("Grade"), options, aliases)
    draft.settings.append((_("Grade"), entry))
    return entry, None if entry.error else known.get(chosen(entry))


def peek_grade(draft: Draft, kind: str) -> Grade | None:
    """The grade that the field `grade` names, without making it an input."""
    typed = draft.typed("grade")
    named = (
        g for name, g in grades(kind).items() if typed.lower() == name.lower() or typed in g.names.values()
    )
    return next(named, None)


def limit_of(grade: Grade | None, name: str) -> Formula:
    """One of a grade's limits, which the table of checks cites by the grade's name. No grade, no value."""
    return Constant(grade.limits[name], grade.name) if grade else Constant(None, "")


def root_limit(grade: Grade | None, name: str, extent: Formula | int) -> Formula:
    """A grade's factor times the root of a length or of a count."""
    return grade.limits[name] * sqrt(extent) if grade else Constant(None, "")
