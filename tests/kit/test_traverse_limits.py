"""The rules of a traverse, against limits worked by hand."""

import pytest

from pingcha.kit import Draft
from pingcha.kit.traverse_limits import angle_error, angular_limit, linear_misclosure, warn_of_extent
from pingcha.sheet.formula import Constant, is_doubtful
from pingcha.sheet.quantities import computed
from pingcha.survey.limits import BUILT_IN
from pingcha.text.units import Ratio

GRADES = {**BUILT_IN["gb-50026"].kinds["traverse"], **BUILT_IN["tw-cadastral"].kinds["traverse"]}


@pytest.mark.parametrize(
    ("grade", "seconds"),
    [("mapping", 120), ("main-numerical", 40), ("branch-numerical", 70), ("branch-graphical", 180)],
)
def test_taiwan_counts_the_points_and_adds_its_constant(grade, seconds):
    assert angular_limit(GRADES[grade], angles=9, points=4).value == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("grade", "length", "metres", "short", "doubtful"),
    [
        ("class-1", 600, 0.13, True, False),
        ("class-1", 1333, 0.13, True, False),
        ("class-1", 1335, 0.089, False, False),
        ("class-3", 399, 0.13, True, True),
        ("mapping", 100, 0.05, False, False),
    ],
)
def test_a_short_traverse_has_an_absolute_limit(grade, length, metres, short, doubtful):
    relative = computed("K", "K", Ratio(), Constant(1e-5, ""))
    found = linear_misclosure(GRADES[grade], "K", relative, length, "")
    assert found.limit.value * length == pytest.approx(metres)
    assert ("0.13 m" in found.name, is_doubtful(found.limit)) == (short, doubtful)


@pytest.mark.parametrize(
    ("grade", "length", "points", "at_junction", "warnings"),
    [
        ("class-1", 4000, 99, False, 0),
        ("class-1", 4001, 5, False, 1),
        ("class-1", 2800, 5, True, 0),
        ("class-1", 2801, 5, True, 1),
        ("main-numerical", 9000, 15, True, 0),
        ("main-numerical", 900, 16, False, 1),
        ("branch-graphical", 900, 11, False, 1),
    ],
)
def test_too_long_a_traverse_is_warned_of(grade, length, points, at_junction, warnings):
    draft = Draft({})
    warn_of_extent(draft, GRADES[grade], "1", length, points, at_junction=at_junction)
    assert len(draft.problems) == warnings


def test_a_grade_with_no_angle_error_has_half_its_factor():
    assert [angle_error(GRADES[grade]).value for grade in ("class-2", "branch-numerical")] == [8, 10]
    assert angle_error(None).value is None
