"""Networks with no approximate coordinates come out at the places that they were observed from."""

import cmath
from dataclasses import replace

import numpy as np
import pytest

from pingcha.engine.network import adjust
from pingcha.engine.network.errors import Ambiguous
from random_networks import Field, grid, railway, shuffled

PLACES = {
    "A": 0j,
    "B": 60 + 900j,
    "C": 1100 + 1000j,
    "D": 1300 - 100j,
    "P": 450 + 280j,
    "Q": 520 + 690j,
    "R": 850 + 450j,
    "S": 900 + 50j,
}


def observed(sets="", sides="", azimuths="", noise=1):
    """ "A:BP" is from A to B and to P. The points A to D are known."""
    field = Field(PLACES, sorted(set("ABCD") & set(sets + sides + azimuths)), noise=noise)
    for number, each in enumerate(sets.split()):
        field.directions(each[0], each[2:], number)
    for each in sides.split():
        field.distances(each[0], each[2:])
    for each in azimuths.split():
        field.azimuth(each[0], each[2])
    return field


METHODS = {
    "polar shot": ("A:BP", "A:P"),
    "polar shot along an azimuth": ("", "A:P", "P:A"),
    "forward intersection": ("A:BP B:AP",),
    "intersection from stations that don't see each other": ("A:BP D:CP",),
    "intersection of azimuths": ("", "", "A:P B:P"),
    "side intersection": ("A:BP P:AB",),
    "resection": ("P:ABC",),
    "resection by separate sets": ("P:AB P:CB",),
    "resection by angles with no common side": ("P:AB P:CD", "P:A"),
    "free station": ("P:AB", "P:AB"),
    "free station with one distance": ("P:AC", "P:A"),
    "three distances": ("", "P:ABC"),
    "two distances and a ray": ("D:CP", "P:AB"),
    "mirror settled by a later point": ("", "P:ABQ Q:CD"),
    "mirror settled two points later": ("", "P:AB Q:PB R:QCP"),
    "unoriented traverse": ("P:AQ Q:PR R:QC", "P:AQ R:QC"),
    "traverse with an azimuth in the middle": ("P:AQ Q:PR", "P:AQ Q:R", "Q:R"),
    "traverse oriented by a distant sight": ("P:AQ Q:PRC", "P:AQ Q:R"),
    "linear chain": ("A:PQ P:AQR Q:APRC R:PQC C:QR",),
    "Hansen problem": ("P:ABQ Q:ABP",),
    "Marek problem": ("P:ABQ Q:CDP",),
    "braced figure tied by distances": ("", "P:QRSAB Q:RSB R:SC S:D"),
    "rigid figure tied by single sights": ("P:QRA Q:PRB R:PQCD", "P:QR"),
}


@pytest.mark.parametrize("method", METHODS)
def test_each_method_in_any_order(method):
    field = observed(*METHODS[method])
    for seed in range(3):
        assert field.worst(adjust(shuffled(field.build(), seed)[0])) < 0.2


@pytest.mark.parametrize("sides", ["P:AB", "P:ABQ Q:AB", "P:ABC Q:AP"])
def test_a_mirror_image_is_never_chosen_silently(sides):
    field = observed(sides=sides, noise=0)
    with pytest.raises(Ambiguous) as refusal:
        adjust(field.build())
    (name,), places = refusal.value.names, refusal.value.places
    assert sorted(abs(complex(*place) - PLACES[name]) < 0.01 for place in places) == [False, True]
    field.approximate(name, off=20)
    assert field.worst(adjust(field.build())) < 1e-6


def test_known_points_in_line_leave_the_mirror_open():
    field = Field({"A": 0j, "B": 300 + 300j, "C": 700 + 700j, "P": 500 + 100j}, "ABC")
    field.distances("P", "ABC")
    with pytest.raises(Ambiguous):
        adjust(field.build())


def test_a_wheel_of_distances_is_settled_when_it_closes():
    rim = [f"r{i}" for i in range(7)]
    places = {"hub": 0j} | {
        name: cmath.rect(400 + 37 * i, 0.85 * i + 0.01 * i * i) for i, name in enumerate(rim)
    }
    field = Field(places, ["hub", "r0", "r1"])
    for name, following in zip(rim, rim[1:] + rim[:1], strict=True):
        field.distances(name, ["hub", following])
    assert field.worst(adjust(field.build())) < 0.05


@pytest.mark.parametrize(
    "make",
    [
        lambda: grid(20, 20),
        lambda: grid(20, 20, distances=False),
        lambda: grid(20, 20, directions=False),
        lambda: grid(2, 150, known=["0-0", "1-0", "0-75", "1-149"]),
        lambda: railway(150),
    ],
)
def test_large_networks(make):
    field = make()
    result = adjust(shuffled(field.build())[0])
    assert result.sigma0 == pytest.approx(1, abs=0.1)
    assert field.worst(result) < 5 * result.point_sigmas.max()


@pytest.mark.parametrize("known", [None, ["0-0", "0-1"]])
def test_a_blunder_is_survived_and_stands_out(known):
    network = grid(5, 5, known).build()
    for row in range(0, len(network.observations), 9):
        values = network.observations.value.copy()
        values[row] += 0.5 if network.observations.angular[row] else 100
        result = adjust(replace(network, observations=replace(network.observations, value=values)))
        assert np.nanargmax(np.abs(result.standardised)) == row


def test_wrong_approximate_coordinates_are_set_aside():
    field = grid(4, 4)
    for name, place in field.places.items():
        if field.builder.index(name) > 3:
            field.builder.point(name, place.imag, place.real)
    assert field.worst(adjust(field.build())) < 0.02


@pytest.mark.parametrize("kinds", [{}, {"distances": False}])
def test_a_free_network_needs_no_coordinates_at_all(kinds):
    field = grid(4, 4, known=[], **kinds)
    for name in field.places:
        field.builder.point(name, datum=True)
    result = adjust(field.build())
    assert result.defect == 3 + len(kinds)
    assert result.global_test(0.999).passed


def test_an_azimuth_mark_orients_and_gets_no_position():
    field = observed("A:SP P:AQ", "P:AQ", noise=0)
    field.azimuth("A", "S", None)
    result = adjust(field.build())
    assert result.network.named(result.azimuth_marks) == ["S"]
    assert np.isnan(result.point("S")).all()
    assert (result.dof, len(result.sides)) == (0, 2)
    assert field.worst(result) < 1e-6
