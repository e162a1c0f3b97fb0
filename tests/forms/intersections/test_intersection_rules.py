"""Taiwan's rules for an intersection, and verdicts on a point that nothing checks."""

import cmath
import math
from itertools import pairwise

import pytest

from intersection_cases import known
from pingcha.kit.form import compute
from support import RHO, dms, example, messages, places

TAIWAN = {"standard": "tw-cadastral"}


def forward(*bearings, shift=0):
    """I is at the origin, with known points 500 m away. The last triangle's rays meet `shift` m north of it."""
    points = [cmath.rect(500, math.radians(bearing)) for bearing in bearings]
    fields = known(*((round(p.real, 4), round(p.imag, 4)) for p in points)) | {"side": "right"}
    for row, (a, b) in enumerate(pairwise(points), 1):
        new = shift * (row == len(points) - 1)
        fields[f"triangle.{row}.alpha"] = dms(cmath.phase((new - a) / (b - a)) * RHO, 3)
        fields[f"triangle.{row}.beta"] = dms(cmath.phase((a - b) / (new - b)) * RHO, 3)
    return fields


def failed(sheet):
    return {check.value.key: check.value.value for check in sheet.checks if check.passed is False}


@pytest.mark.parametrize(
    ("fields", "failures"),
    [
        (forward(0, 60, 120, shift=0.199), {}),
        (forward(0, 60, 120, shift=0.201), {"discrepancy.x": 0.201}),
        (forward(0, 60, 120, shift=0.201j), {"discrepancy.y": 0.201}),
        (forward(0, 60), {"rule.rays": 1}),
        (forward(0, 30.1, 150), {}),
        (forward(0, 29.9, 120), {"rule.angle": 360}),
        (forward(0, 40, 160.1), {"rule.angle": 360}),
        (forward(0, 20, 60, 120), {}),
    ],
)
def test_the_rules_need_no_grade_and_no_m(fields, failures):
    sheet = compute("forward-intersection", fields | TAIWAN)
    assert failed(sheet) == pytest.approx(failures, rel=2e-3)
    assert sheet.verdict == ("over-limit" if failures else "ok") and sheet.limits.standard == "tw-cadastral"
    assert all(check.passed is not None for check in sheet.checks) and sheet.results.points["I"].error is None


def test_the_rules_are_taiwans_alone_and_hold_beside_a_typed_m():
    fields = forward(0, 60, 120, shift=0.25) | {"m": "120"}
    assert compute("forward-intersection", fields).verdict == "ok"
    assert list(failed(compute("forward-intersection", fields | TAIWAN))) == ["discrepancy.x"]
    assert compute("forward-intersection", forward(0, 60, 120)).status == "incomplete"


def test_an_angle_that_the_rules_cannot_check_needs_m():
    fields = forward(0, 60, 120) | TAIWAN | {"triangle.2.alpha": ""}
    assert places(compute("forward-intersection", fields)) == ["m"]
    assert compute("forward-intersection", fields | {"m": "10"}).verdict == "ok"


@pytest.mark.parametrize("form", ["resection", "combined-intersection", "distance-intersection"])
def test_the_other_intersections_have_the_rules_too(form):
    sheet = example(form, TAIWAN | {"grade": None, "m": None})
    assert sheet.verdict == "ok"
    assert {"discrepancy.x", "rule.rays", "rule.angle"} <= {check.value.key for check in sheet.checks}


def test_a_bare_intersection_or_polar_point_is_not_checked_and_says_what():
    bare = compute("forward-intersection", forward(0, 60) | {"grade": "class-2"})
    assert bare.verdict == "not-checked" and "neither ∠BAI, ∠IBA" in messages(bare)
    station = {
        "A.x": "0",
        "A.y": "0",
        "backsight.1.azimuth": "0",
        "backsight.1.angle": "30",
        "AI.length": "90",
    }
    polar = compute("polar", station | {"m": "5", "ms": "3"})
    assert polar.verdict == "not-checked" and "AI nor the known points" in messages(polar)


def test_a_triangle_that_is_typed_twice_checks_nothing():
    fields = forward(0, 60) | {"m": "5"}
    copy = {"from": "A", "to": "B", "alpha": fields["triangle.1.alpha"], "beta": fields["triangle.1.beta"]}
    fields |= {f"triangle.2.{column}": text for column, text in copy.items()}
    assert compute("forward-intersection", fields).verdict == "not-checked"
    assert compute("forward-intersection", fields | {"triangle.2.beta": "60 0 2"}).verdict == "ok"
