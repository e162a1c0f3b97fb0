"""The ways of filling these sheets that their examples don't show."""

import json
import random

import pytest

from pingcha.formats.pdf import TYPESETTER
from pingcha.formats.results import as_json
from pingcha.kit.form import compute
from pingcha.layout.pages import Layout
from pingcha.teaching.lessons import lesson_for
from support import example_fields, messages, places

READINGS = ["0 02 12", "180 02 00", "37 44 15", "217 44 05", "0 02 16", "180 02 06",
            "90 03 30", "270 03 22", "127 45 30", "307 45 24", "90 03 25", "270 03 18"]  # fmt: skip
FACES = {f"reading.{i // 2 + 1}.{('left', 'right')[i % 2]}": text for i, text in enumerate(READINGS)}
LOCATED = {
    "A.x": "0",
    "A.y": "0",
    "B.x": "5378.97",
    "B.y": "0",
    "triangle.1.side": "right",
    "triangle.2.beta": "",
}
VARIANTS = {
    "station-adjustment": FACES | {"directions": "2"},
    "triangle-solution": example_fields("triangle-solution") | LOCATED,
    "transformation": {
        k: v for k, v in example_fields("transformation").items() if k[:8] not in ("common.3", "common.4")
    },
    "projection-reduction": example_fields("projection-reduction")
    | {"scale": "0.9999", "distance.1.target": ""},
}


@pytest.mark.parametrize("form", VARIANTS)
def test_every_computed_cell_has_a_lesson(form):
    sheet = compute(form, VARIANTS[form])
    assert sheet.status == "ok", messages(sheet)
    assert not [key for key, q in sheet.quantities().items() if q.formula and not lesson_for(form, key)]


@pytest.mark.parametrize("form", VARIANTS)
def test_slips_give_a_sheet_and_never_a_fault(form):
    fields, chance = VARIANTS[form], random.Random(form)
    slips = ["", "", "?", "0", "-5", "1", "359 59 59.99", "9999999999", *fields.values()]
    for number in range(60):
        changes = {key: chance.choice(slips) for key in chance.sample(list(fields), chance.randint(1, 3))}
        sheet = compute(form, fields | changes)
        unreadable = {key for key in changes if (entry := sheet.entry(key)) and entry.error}
        assert unreadable <= set(places(sheet)), changes
        values = [cell.value for cell in sheet.results.values.values()]
        assert None not in values and (values or not sheet.has_results), changes
        assert not values or sheet.status != "error", changes
        assert json.dumps(as_json(sheet), allow_nan=False)
        assert number % 6 or Layout(sheet, TYPESETTER).page(0).primitives
