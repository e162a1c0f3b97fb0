import math

import numpy as np
import pytest

from pingcha.engine.error_bands import error_bands
from pingcha.engine.geometry import Point

KNOWN, PLANNED = [Point(-100, -100), Point(100, 100)], Point(0, 0)


def cone(slope):
    return lambda x, y: 10 + slope * np.hypot(x, y)


def test_a_cone_has_circles_at_round_levels_and_at_the_allowed_error():
    bands = error_bands(KNOWN, PLANNED, cone(0.3), allowed=25)
    assert bands.levels == pytest.approx([20, 25, 30, 50, 70])
    labelled = [(line, level) for line, level in bands.lines if level]
    assert {level for _line, level in labelled} == set(bands.levels)
    for line, level in labelled:
        assert [math.hypot(*point) for point in line] == pytest.approx(
            [(level - 10) / 0.3] * len(line), abs=0.01
        )


def test_the_areas_are_painted_from_the_whole_frame_inwards_and_ever_lighter():
    (frame, darkest), *areas = error_bands(KNOWN, PLANNED, cone(0.3)).areas
    shades = [band for _area, band in areas]
    assert darkest == 1 > shades[0] and shades == sorted(set(shades), reverse=True) and shades[-1] == 0
    assert frame[0].x < -100 < 100 < frame[2].x and frame[0].y < -100 < 100 < frame[2].y


def test_an_error_that_hardly_varies_gets_even_steps():
    assert error_bands(KNOWN, PLANNED, cone(0.01)).levels == pytest.approx([10.5, 11, 11.5, 12, 12.5])
