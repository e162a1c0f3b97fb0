import math
from dataclasses import replace

import pytest

from pingcha.engine.geometry import Point
from pingcha.engine.traverse import Traverse
from pingcha.engine.traverse_blunders import Search

LEFT, STRAIGHT, RIGHT = (math.radians(angle) for angle in (90, 180, 270))
# 300 m north, 400 m east and 300 m north again
STEPS = Traverse(
    Point(0, 0), 0, {0: STRAIGHT, 1: RIGHT, 2: LEFT, 3: RIGHT}, [300, 400, 300], Point(600, 400), math.pi / 2
)


def search(traverse=STEPS, **changes):
    return Search(replace(traverse, **changes), angular_limit=1e-4, relative_limit=1 / 2000, noise=0.01)


def test_it_closes_up_to_both_limits():
    assert search(sides=[300, 400.5, 300]).closes() and not search(sides=[300, 400.501, 300]).closes()
    assert search(exit=math.pi / 2 + 0.99e-4).closes() and not search(exit=math.pi / 2 + 1.01e-4).closes()


def test_right_angles_taken_for_left_ones_close_when_mirrored():
    assert search(STEPS.mirrored()).closes_mirrored() and not search().closes_mirrored()


def test_a_wrong_angle_is_found_with_its_size_and_clears_the_sides():
    found = search(angles={**STEPS.angles, 2: LEFT + 0.01})
    assert [blunder[1:] for blunder in found.likely()] == [("angle", 2, pytest.approx(0.01))]
    assert {blunder.kind for blunder in found.possible()} == {"angle"}


def test_parallel_sides_cannot_be_told_apart():
    assert {(b.kind, b.number) for b in search(sides=[302, 400, 300]).likely()} == {
        ("length", 0),
        ("length", 2),
    }
    assert [b[1:] for b in search(sides=[300, 397, 300]).likely()] == [("length", 1, pytest.approx(-3))]


def test_two_wrong_sides_are_put_on_neither():
    assert search(sides=[302, 403, 300]).likely() == []
