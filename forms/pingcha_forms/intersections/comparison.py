"""The combinations side by side: each one's error, and its discrepancy (較差) from the strongest."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.sheet.formula import Method, Quantity, sqrt
from pingcha.sheet.quantities import computed, from_printed, given
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Seconds, metres
from pingcha_forms.intersections.survey import Combination, Survey, Values, propagated

_ANY_M = given("m.unit", "m", Seconds(0), 1)  # the strongest combination is the same for any m


@dataclass(frozen=True)
class Compared:
    combination: Combination
    error: Quantity
    differences: Sequence[Quantity] = ()
    """δx, δy, the discrepancy e and its mean error. The strongest combination has none."""


def _spread(survey: Survey, m: Quantity, first: Combination, second: Combination | None = None) -> Method:
    """The mean error of a combination's point, or of its distance from another's."""
    both = [first, second] if second else [first]
    observations = [o for combination in both for o in combination.observations]

    def offset(values: Values) -> complex:
        return complex(*first.solve(values)) - (complex(*second.solve(values)) if second else 0)

    ready = survey.complete and all(combination.position for combination in both)
    value = propagated(offset, observations, m.value) if ready and m.value else None
    return Method(value, _("by the propagation of errors"), [m, *(o.quantity for o in observations)])


def compare(survey: Survey) -> list[Compared]:
    precision = survey.precision
    fine = metres(precision.error.places)
    errors = [
        computed(f"combination.{i}.M", "M" + sub(c.name), fine, _spread(survey, survey.m, c))
        for i, c in enumerate(survey.combinations, 1)
    ]
    pairs = list(zip(survey.combinations, errors, strict=True))
    ranked = [(c, _spread(survey, _ANY_M, c) if survey.has_rules_alone else error) for c, error in pairs]
    best = min(ranked, key=lambda pair: (pair[0].position is None, pair[1].value or 0))[0] if pairs else None
    compared = []
    for i, (combination, error) in enumerate(pairs, 1):
        differences = []
        if best and combination is not best:
            key, index = f"combination.{i}", sub(combination.name)
            dx = from_printed(f"{key}.dx", "δx" + index, precision.increment, combination.x - best.x)
            dy = from_printed(f"{key}.dy", "δy" + index, precision.increment, combination.y - best.y)
            spread = _spread(survey, survey.limiting, combination, best)
            e = computed(f"{key}.e", "e" + index, precision.length, sqrt(dx**2 + dy**2))
            differences = [dx, dy, e, computed(f"{key}.me", "m" + sub("e"), fine, spread)]
        compared.append(Compared(combination, error, differences))
    return compared
