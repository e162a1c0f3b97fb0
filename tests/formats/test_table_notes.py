"""What stands around a table's data: notes of units and axes, footers, second tables, and rare characters."""

import pytest

from pingcha.formats.classroom.class_list import read_students
from pingcha.formats.points import reader
from pingcha.job import encodings
from pingcha.job.disk import FileError
from pingcha.job.doubts import gathering
from pingcha.text.i18n import LANGUAGES
from spreadsheets import xlsx

HEIGHTS = "点名,高程\n东山,1250\n西岭,1300\n"
POINTS = "点名,X,Y,H\n东山,100.5,200.5,3.5\n西岭,110.5,210.5,4.5\n"


def read(data, cass=False, **answers):
    """The first point, how many there are, and all that was said."""
    with gathering(answers) as doubts:
        fields = reader.read(data.encode() if isinstance(data, str) else data, cass=cass).sheets[0].fields
    first = [fields.get(f"point.1.{key}") for key in ("name", "x", "y", "h")]
    return first, sum(key.endswith(".name") for key in fields), " ".join(doubts.messages())


def test_a_serial_number_before_the_name_is_a_question():
    text = "1,东山,100.5,200.5,3.5\n2,西岭,110.5,210.5,4.5\n"
    first, _count, said = read(text, cass=True)
    assert first == ["1", "200.5", "100.5", "3.5"]
    assert "layout=serial (东山 at north 100.5, east 200.5)" in said
    assert read(text, cass=True, layout="serial") == (
        ["东山", "100.5", "200.5", "3.5"],
        2,
        "Columns not used: A.",
    )
    assert read(text.replace("西岭", "东山"), cass=True)[2] == ""


@pytest.mark.parametrize(
    ("text", "height"),
    [
        ("注：本表高程以毫米计\n" + HEIGHTS, "1.250"),
        (HEIGHTS + "说明：以厘米计。", "12.50"),
        (HEIGHTS + "高程单位为厘米", "12.50"),
        (HEIGHTS + "注：高程以米计，取位至毫米", "1250"),
        ("点名,高程,单位\n东山,1250,cm\n西岭,1300,cm", "12.50"),
        ("点名,高程,单位\n东山,1250,一队\n西岭,1300,二队", "1250"),
    ],
)
def test_a_stated_unit_is_followed(text, height):
    assert read(text)[0][3] == height


def test_a_worksheet_may_be_named_with_its_unit():
    assert read(xlsx({"高程(cm)": [("点名", "高程"), ("东山", 1250)]}))[0][3] == "12.50"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("單位：日間\n" + POINTS, "is in 間"),
        ("單位：尺\n" + POINTS, "is in 尺"),
        ("点名,高程,单位\n东山,1250,cm\n西岭,13,m", "cm / m"),
        (POINTS + "点名,东坐标,北坐标,H\n南坡,1.5,2.5,3", "Line 4.*new table"),
        (HEIGHTS + "点名,高程(mm)\n南坡,1500", "Line 4.*new table"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(FileError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("note", "north"),
    [
        ("注：X为东坐标，Y为北坐标", "200.5"),
        ("Note: X = easting", "200.5"),
        ("注：X为北坐标，Y为东坐标", "100.5"),
    ],
)
def test_a_note_on_the_axes_is_followed(note, north):
    first, _count, said = read(f"{note}\n{POINTS}")
    assert (first[1], "taken for north" in said) == (north, north == "200.5")


@pytest.mark.parametrize(
    "footer", ["闭合差,,,0.003", "点数,2", "投影面高程(m),,,50", "日期,2024.3", "中央子午线,114"]
)
def test_a_footer_is_no_point(footer):
    _first, count, said = read(POINTS + footer)
    assert count == 2
    assert said.startswith("Lines not used: 4")


def test_a_signature_is_no_student(tmp_path):
    (path := tmp_path / "class.csv").write_text("学号,姓名\n01,张三\n合计,1\n制表人,王五\n", "utf-8")
    assert read_students(path) == ["01 张三"]


@pytest.mark.parametrize(
    "headings",
    ["点名,2000国家大地坐标X,2000国家大地坐标Y,高程", "点名,CGCS2000大地坐标,,\n,X(m),Y(m),高程(m)"],
)
def test_plane_coordinates_may_be_called_geodetic(headings):
    assert read(f"{headings}\n东山,100.5,200.5,3.5") == (["东山", "100.5", "200.5", "3.5"], 1, "")


@pytest.mark.parametrize(("code", "character"), [(b"\x90h", "邨"), (b"\x81\x40", "\U000f8140")])
def test_big5_with_an_added_character(code, character):
    first, _count, said = read("彩虹".encode("big5") + code + b",,100.5,200.5,4", cass=True)
    assert first[0] == "彩虹" + character
    assert "Big5. Check their names: 1." in said


@pytest.mark.parametrize("name", ["小学", "水准", "学校", "东山", "石桥"])
def test_an_export_reads_back_in_every_language(name, monkeypatch):
    monkeypatch.setattr(encodings, "language", lambda: "zh_CN")
    data, _warnings = encodings.for_chinese_windows(name)
    for code in LANGUAGES:
        monkeypatch.setattr(encodings, "language", lambda code=code: code)
        assert encodings.decode(data) == name
