import numpy as np
import pytest

from pingcha.diagnosis.suspects import find_suspects
from pingcha.kit.form import compute
from support import RHO, example, example_fields, messages, printed

FORM = "transformation"


def sheet_of(common, others):
    fields = {}
    for prefix, points in (("common", common), ("point", others)):
        for row, point in enumerate(points, 1):
            fields[f"{prefix}.{row}.name"] = f"{prefix[0].upper()}{row}"
            fields |= {
                f"{prefix}.{row}.{axis}": f"{value:.3f}" for axis, value in zip("xyXY", point, strict=False)
            }
    return compute(FORM, fields)


def test_two_points_a_quarter_turn():
    sheet = sheet_of([(0, 0, 500, 800), (100, 0, 500, 900)], [(30, 40)])
    assert sheet.results.points["P1"][:2] == pytest.approx((460, 830))
    assert sheet.results.values["rotation"].text == "+90°00′00.00″"
    assert sheet.status == "ok" and sheet.results.dof == 0 and "nothing checks" in messages(sheet)


@pytest.mark.parametrize("count", [2, 3, 4, 7, 12])
def test_against_the_four_unknowns_solved_directly(count):
    chance = np.random.default_rng(count)
    old = chance.uniform(0, 3000, (count + 1, 2)).round(3)
    turn = chance.uniform(-np.pi, np.pi)
    design = np.array([row for x, y in old for row in ([1, 0, x, -y], [0, 1, y, x])])
    true = [3_400_000, 38_500_000, 1.00004 * np.cos(turn), 1.00004 * np.sin(turn)]
    new = (design[:-2] @ true + chance.normal(0, 0.008, 2 * count)).round(3)
    offset = np.array([*true[:2], 0, 0])
    solution = np.linalg.lstsq(design[:-2], new - design[:-2] @ offset, rcond=None)[0] + offset
    sheet = sheet_of(np.hstack([old[:-1], new.reshape(-1, 2)]), old[-1:])
    results, residuals = sheet.results, design[:-2] @ solution - new
    assert sheet.status == "ok", messages(sheet)
    assert results.points["P1"][:2] == pytest.approx(design[-2:] @ solution, abs=1e-6)
    assert [results.values[key].value for key in ("shift.x", "shift.y", "a", "b")] == pytest.approx(
        solution, abs=1e-6
    )
    assert results.values["rotation"].value == pytest.approx(
        np.arctan2(solution[3], solution[2]) * RHO, abs=1e-4
    )
    if count > 2:
        m, cells = np.sqrt(residuals @ residuals / (2 * count - 4)), sheet.quantities()
        cofactors = design[-2:] @ np.linalg.inv(design[:-2].T @ design[:-2]) @ design[-2:].T
        assert list(results.corrections.values()) == pytest.approx(residuals, abs=1e-6)
        assert results.sigma0 == pytest.approx(m, abs=1e-6)
        assert cells["point.1.M"].value == pytest.approx(m * np.sqrt(np.trace(cofactors)), abs=1e-6)
        assert printed(cells["common.1.X"]) + printed(cells["v.1.X"]) == printed(cells["fitted.1.X"])


def test_a_wrong_common_point_is_over_the_limit_and_named():
    typed = float(example_fields(FORM)["common.3.Y"])
    sheet = example(FORM, {"common.3.Y": f"{typed + 1:.3f}"})
    assert sheet.status == "over-limit" and "G3" in messages(sheet)
    assert find_suspects(sheet)[0].where.startswith("common.3.")


def test_a_mirrored_system_is_refused():
    fields = example_fields(FORM)
    swapped = {
        f"common.{row}.{a}": fields[f"common.{row}.{b}"] for row in range(1, 5) for a, b in ("XY", "YX")
    }
    sheet = example(FORM, swapped)
    assert sheet.status == "error" and "mirror" in messages(sheet)


def test_warnings_and_refusals():
    assert "in line" in messages(sheet_of([(0, 0, 5, 5), (100, 0, 5, 105), (300, 0, 5, 305)], []))
    assert "far from 1" in messages(sheet_of([(0, 0, 0, 0), (100, 0, 101, 0)], []))
    assert "P1 is far outside" in messages(example(FORM, {"point.1.x": "14000"}))
    assert "coincide" in messages(sheet_of([(0, 0, 5, 5), (100, 0, 5, 5)], []))
    assert sheet_of([(0, 0, 5, 5)], [(1, 1)]).status == "incomplete"
    assert not example(FORM, {"common.4.Y": ""}).results.points


def test_a_common_point_typed_twice_does_not_count_as_two():
    fields = {
        f"common.{row}.{c}": text
        for row in (1, 2)
        for c, text in zip(("name", *"xyXY"), "G1234", strict=True)
    }
    sheet = compute(FORM, fields)
    assert sheet.status == "incomplete" and "at least two points" in messages(sheet)


def test_only_the_new_system_is_for_the_result_list():
    sheet = example(FORM)
    declared = [(p.x, p.listed) for key in ("common.1.name", "point.1.name") for p in sheet.points_at(key)]
    assert declared == [("common.1.x", False), ("common.1.X", True), ("point.1.x", False)]
    assert "Two points are named" in messages(example(FORM, {"point.1.name": "G1"}))
