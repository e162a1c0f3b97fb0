"""Holding a sheet of heights against its grade, or with none against the best that it meets."""

from collections.abc import Callable, Iterable, Sequence

from pingcha.kit import Comparison, Draft, best_grade, grades_of
from pingcha.kit.levelling_limits import LevellingLimits, errors_meet
from pingcha.sheet.formula import Quantity
from pingcha.survey.limits import Grade


def grade_to_meet(
    draft: Draft,
    kind: str,
    chosen: Grade | None,
    compare: Callable[[Grade], Iterable[Comparison]],
    of_runs: Quantity | None = None,
    of_loops: Quantity | None = None,
) -> Grade:
    """The `chosen` grade, or else the best under which no comparison fails, nor an error per kilometre.

    A sheet that has nothing to compare is not said to meet any.
    """

    def meets(grade: Grade) -> bool:
        return errors_meet(grade, of_runs, of_loops) and not any(each.fails for each in compare(grade))

    if chosen:
        return chosen
    strictest = next(iter(grades_of(draft, kind).values()))
    return best_grade(draft, kind, meets) if any(compare(strictest)) else strictest


def limiting_columns(
    draft: Draft, grade: Grade | None, terrain: str, both_ways: bool = False
) -> Sequence[str]:
    """Which of `length` and `stations` the limits of levelling need. With no grade, those of every grade."""
    columns = set()
    for each in [grade] if grade else grades_of(draft, "levelling").values():
        limits = LevellingLimits(each, terrain)
        rules = {limits.line_rule, *[limits.runs_rule] * both_ways, *each.limits.keys() & {"random", "total"}}
        columns |= {"stations" if rule == "hills" else "length" for rule in rules}
    return sorted(columns)
