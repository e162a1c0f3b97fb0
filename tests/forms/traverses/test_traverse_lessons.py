"""The cells that the examples don't show have lessons too."""

import random

import pytest

from pingcha.kit.form import compute
from pingcha.teaching.lessons import lesson_for
from random_traverses import SHAPES, net, side_points, traverse
from support import example_fields

SHEETS = {
    "a wrong angle": (
        "traverse",
        example_fields("traverse") | {"station.2.angle": "237", "AB.azimuth": "157"},
    ),
    "closed": ("traverse", traverse(random.Random(1), "closed", 5)[0]),
    "a ring of junctions": ("traverse-nodes", net(random.Random(1), SHAPES["ring"])[0]),
    "side points": ("traverse-tie", side_points(random.Random(1))[0]),
}


@pytest.mark.parametrize("case", SHEETS)
def test_every_computed_cell_has_a_lesson(case):
    form, fields = SHEETS[case]
    computed = [key for key, cell in compute(form, fields).quantities().items() if cell.formula]
    assert computed and [key for key in computed if not lesson_for(form, key)] == []
