"""Data snooping and the checks beside it, on networks whose one fault is known."""

import math

import numpy as np
import pytest

from pingcha.engine.network import Builder, adjust
from pingcha.engine.network.data_snooping import doubtful_starting_data, faults, faults_behind, misfits
from pingcha.engine.network.errors import Diverges
from pingcha.engine.network.reciprocal import Means
from pingcha.engine.network.reliability import discrepancies, unchecked

KNOWN = {name: (500 * math.cos(i), 500 * math.sin(i)) for i, name in enumerate("ABCDE")}


def star(fault, *, spur=False):
    """P, at the origin, is measured from five points and back to A. That last distance is `fault` too long."""
    plane = Builder()
    for name, place in KNOWN.items():
        plane.point(name, *place, fixed=True)
        plane.distance(name, "P", 500, 0.002)
    plane.distance("P", "A", 500 + fault, 0.002)
    if spur:
        plane.distance("P", "Q", 100, 0.002)
        plane.angle("P", "A", "Q", 1, 1e-5)
    return Means(plane.build(), reciprocal=True)


@pytest.mark.parametrize("fault", [0.03, 9])
def test_the_measurement_at_fault_is_found_behind_its_mean_however_gross(fault):
    means = star(fault)
    first = faults(means, adjust(means.network), 0.95)[0]
    assert (first.row, first.change, first.left) == pytest.approx((5, -fault, 0), abs=1e-3)


def test_a_sound_network_has_no_fault_and_its_misfits_are_those_of_each_measurement():
    means = star(0.002)
    result = adjust(means.network)
    found = misfits(means, result)
    assert not faults(means, result, 0.95) and found[0] - found[5] == pytest.approx(1)
    assert doubtful_starting_data(means.measured, found) == (
        np.flatnonzero(means.measured.fixed).tolist(),
        [],
    )


def test_behind_a_refusal_each_observation_is_left_out_in_turn():
    best = min(faults_behind(star(9), Diverges("A", "P", row=0)), key=lambda fault: fault.left)
    assert (best.row, best.change) == pytest.approx((5, -9))


def test_a_spur_is_unchecked_and_an_unused_measurement_shows_its_discrepancy():
    result = adjust(star(0, spur=True).network)
    assert unchecked(result) == [5, 6]
    assert discrepancies(star(0.25, spur=True).measured.observations, result) == pytest.approx(
        [0, 0, 0, 0, 0, -0.25, 0, 0], abs=1e-9
    )
