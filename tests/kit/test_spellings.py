import pytest

from support import example, example_fields, messages

WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
CASES = [
    ("levelling-network", "line.2.from"),
    ("levelling-nodes", "line.2.to"),
    ("plane-network", "sight.3.target"),
    ("any-figure", "direction.2.to"),
]


@pytest.mark.parametrize(("form", "key"), CASES)
def test_a_name_in_full_width_letters_is_the_same_point(form, key):
    sheet = example(form, {key: example_fields(form)[key].translate(WIDE)})
    assert sheet.status == "ok" and dict(sheet.results.points) == dict(example(form).results.points)
    assert [p.where for p in sheet.problems if "taken as one point" in p.message] == [key]


@pytest.mark.parametrize("change", [str.lower, lambda name: f"{name[0]} {name[1:]}"])
def test_a_name_that_differs_in_case_or_spaces_is_pointed_out(change):
    name = example_fields("levelling-network")["line.2.from"]
    sheet = example("levelling-network", {"line.2.from": change(name)})
    assert change(name) in sheet.results.points and "taken as different points" in messages(sheet)


def test_a_full_width_name_that_stands_alone_is_kept_as_typed():
    assert list(example("figure-1", {"I.name": "Ｐ２"}).results.points) == ["Ｐ２"]
