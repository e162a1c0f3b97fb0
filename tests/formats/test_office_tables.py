"""Tables as offices head and save them: what is read, what is asked, and that all the rest is named."""

import json
import random
import struct
from datetime import datetime, time
from pathlib import Path

import pytest
import xlwt

from pingcha.cli import main
from pingcha.formats.classroom.class_list import read_students
from pingcha.formats.points import reader
from pingcha.formats.tables.columns import propose
from pingcha.formats.tables.files import read_tables
from pingcha.formats.tables.records import objection, records
from pingcha.formats.tables.targets import targets_of
from pingcha.job.disk import FileError
from pingcha.job.doubts import gathering
from spreadsheets import excel_2003, repacked, workbook, xls, xlsx
from support import damaged, example

CASES = Path(__file__).parents[1] / "cases" / "files"
EAST_HILL = ("东山", 3378214.562, 521406.318, 42.816)
GP02 = ("GP02", 3378655.091, 521988.745, 57.302)
WEST_RIDGE = ("西岭", 3377902.437, 522631.871, 38.154)
THREE = [EAST_HILL, GP02, WEST_RIDGE]
HEAD = ("点名", "X", "Y", "H")
LINE = "东山,3378214.562,521406.318,42.816"
each_workbook = pytest.mark.parametrize("save", [xlsx, xls, excel_2003])


def read(data, **answers):
    """The points of all the lists, and all that was said."""
    with gathering(answers) as doubts:
        job = reader.read(data.encode() if isinstance(data, str) else data)
    found = []
    for fields in (sheet.fields for sheet in job.sheets):
        for row in (key.removesuffix("name") for key in fields if key.endswith(".name")):
            figures = (float(fields[row + axis]) if row + axis in fields else None for axis in "xyh")
            found.append((fields[row + "name"], *figures))
    return found, " ".join(doubts.messages())


@pytest.mark.parametrize(
    ("name", "points", "said"),
    [
        ("height-dropped.csv", THREE, ""),
        ("rtk-ellipsoid-H.csv", THREE, 'Columns not used: E "B", F "L", G "H".'),
        ("serial-as-name.csv", THREE, 'Columns not used: A "序号".'),
        ("second-worksheet.xlsx", THREE, "续表: It has no headings"),
        ("merged-mm.xlsx", THREE, 'Column C "坐标(mm) Y" was converted from mm to m.'),
        ("spaced-heading.csv", THREE, ""),
        ("merged-heading.xlsx", THREE, 'Lines not used: 6 "计算：张三 复核：李四".'),
        ("empty-fill.xlsx", [*THREE, ("0601", 3377418.806, 521874.129, 45.967)], ""),
        ("old-workbook.et", THREE, ""),
        ("html.xls", THREE, ""),
        ("headings-nanbei.csv", [("K1", 3401250.118, 512340.226, 41.207), ("K2", 3401377.905, 512488.031, 43.88)], ""),
        ("xy-east-first.csv", [("W1", 5340.226, 1250.118, 41.207), ("W2", 5488.031, 1377.905, 43.88)], "is north"),
        ("blank-name-column.csv", [("7", 5340.226, 1250.118, 41.207), ("8", 5488.031, 1377.905, 43.88)], "is blank"),
    ],
)  # fmt: skip
def test_an_offices_file_through_the_command(capsys, name, points, said):
    assert main(["compute", str(CASES / name), "--json", "--lang", "en"]) == 0
    sheets = json.loads(capsys.readouterr().out)["sheets"]
    found = [(name, p["x"], p["y"], p["h"]) for sheet in sheets for name, p in sheet["points"].items()]
    warnings = " ".join(problem["message"] for sheet in sheets for problem in sheet["problems"])
    assert found == points and said in warnings and bool(said) == bool(warnings)


@pytest.mark.parametrize(
    "headings",
    [
        "點號,縱坐標,橫坐標,正高",
        "樁號,縱座標(N),橫座標(E),標高(公尺)",
        "点号,北坐标,东坐标,正常高",
        "测点编号,北(m),东(m),1985国家高程(m)",
        "點　　名,Ｎ 坐 標,Ｅ 坐 標,高　程",
        "点名/点号,X坐标（米）,Y坐标（米）,85高程",
        "點位名稱,TWD97_N,TWD97_E,TWVD2001高程",
        "圖根點號,TWD97縱坐標,TWD97橫坐標,海拔高度",
        "点名 Name,平面坐标X/m,平面坐标Y/m,高程 H/m",
        "编号,南北,东西,黄海高程",
        "点名,X2000,Y2000,H85",
        "Point ID,Grid Northing,Grid Easting,Ortho. Height",
        "点名,CGCS2000坐标系,,1985国家高程基准\n,X,Y,H",
        "點號,縱,橫,高程\n,坐標,坐標,(m)",
        ",2000国家大地坐标系,,\n点名,X,Y,H",
        "点名,平差后坐标,,高程\n,X,Y,\n,m,m,m",
    ],
)
def test_headings_of_both_sides_of_the_strait(headings):
    assert read(f"{headings}\n{LINE}\n") == ([EAST_HILL], "")


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        (f"點名,N,E,正高,橢球高\n{LINE},62.1", 'E "橢球高"'),
        ("点名,大地高(m),X,Y,H\n东山,28.6,3378214.562,521406.318,42.816", 'B "大地高(m)"'),
        (f"Name,N,E,Elev,Lat,Lon,Height\n{LINE},30.3,114.1,28.6", 'G "Height"'),
        (f"点名,坐标,,高程,WGS84\n,X,Y,,H\n{LINE},28.6", 'E "WGS84 H"'),
        (f"项次,点号,X,Y,H\n7,{LINE}", 'A "项次"'),
        (f"点号,点名,X,Y,H\n1,{LINE}", 'A "点号"'),
        (f"测站,点名,X,Y,H\nK1,{LINE}", 'A "测站"'),
        (f"点名,X,Y,H,Z\n{LINE},42.816", 'E "Z"'),
        (f"点名,X,Y,高程,目标高,高程异常\n{LINE},1.5,9.2", 'E "目标高", F "高程异常"'),
        (f"点名,坐标,,高程,中误差(mm),\n,X,Y,,X,Y\n{LINE},2,3", 'F "中误差(mm) Y"'),
    ],
)
def test_a_column_that_is_clearly_not_the_one_is_named(text, unused):
    points, said = read(text)
    assert points == [EAST_HILL] and said.startswith("Columns not used") and unused in said


@pytest.mark.parametrize(
    ("text", "answers", "both"),
    [
        (f"点名,X,Y,水准高程,GPS高程\n{LINE},42.9", ["h=D"], 'D "水准高程", E "GPS高程"'),
        (f"点名,X,Y,h,H\n{LINE},28.6", ["h=D"], 'D "h", E "H"'),
        (
            f"点名,2000系,,高程,西安80,\n,X,Y,,X,Y\n{LINE},3.5,4.5",
            ["x=B", "y=C"],
            'B "2000系 X", E "西安80 X"',
        ),
    ],
)
def test_the_command_names_both_candidates_and_takes_an_answer(tmp_path, capsys, text, answers, both):
    (path := tmp_path / "points.csv").write_text(text, "utf-8-sig")
    assert main(["compute", str(path), "--lang", "en"]) != 0
    complaint = capsys.readouterr().err
    assert both in complaint and f"--choose {answers[0]}" in complaint
    points, said = read(text, **dict(answer.split("=") for answer in answers))
    assert points == [EAST_HILL] and "Columns not used" in said


@pytest.mark.parametrize(("headings", "other"), [("點號,點名,N,E,H", "M315"), ("序号,标石,X,Y,H", "1")])
def test_of_two_columns_of_names_the_likelier_is_taken_and_the_user_is_asked(headings, other):
    points, said = read(text := f"{headings}\n{other},{LINE}")
    assert points == [EAST_HILL] and "--choose name=A" in said
    assert read(text, name="A")[0] == [(other, *EAST_HILL[1:])]


def test_ellipsoidal_heights_are_taken_only_when_chosen():
    points, said = read(f"点名,X,Y,大地高\n{LINE}")
    assert points == [(*EAST_HILL[:3], None)] and "above the ellipsoid" in said and "--choose h=D" in said
    assert read(f"点名,X,Y,大地高\n{LINE}", h="D") == ([EAST_HILL], "")


@pytest.mark.parametrize(
    "data",
    [
        "点名,X(km),Y/cm,高程mm\n东山,3378.214562,52140631.8,42816",
        "點名,N,E,H\n,(公分),(公分),(公釐)\n东山,337821456.2,52140631.8,42816",
        "成果表,,,单位：毫米\n点名,X,Y,H\n东山,3378214562,521406318,42816",
        "某工程控制点成果表（mm）\n点名,X,Y,H(m)\n东山,3378214562,521406318,42.816",
        "坐标单位：m，高程单位：cm\n点名\tX\tY\tH\n东山\t3378214.562\t521406.318\t4281.6",
        "点名,X,Y,H\n东山,3378214562,521406318,42816\n注：表中单位均为mm",
        "Units: mm\n东山,3378214562,521406318,42816".replace("42816", "42.816m"),
        ",mm,mm,cm\n点名,X,Y,H\n东山,3378214562,521406318,4281.6",
        "单位,mm\n点名,X,Y,H\n东山,3378214562,521406318,42816",
        "点名,坐标(mm),,\n,X,Y,H\n东山,3378214562,521406318,42816",
        "点名,X,Y,H\n东山,3378214562,521406318,42816\n单位：mm,,日期：,2024.3",
        "点 名  X 坐 标  Y坐标  高 程(mm)\n东山 3378214.562 521406.318 42816",
        "点名,X,Y,H\n东山,3378214.562m,521406.318米,42816mm",
        "测量单位：米易县测绘队\n中误差单位：mm\n点名,X,Y,H\n" + LINE,
        workbook(HEAD, [*EAST_HILL[:3], 42816], formats={"D2": '0"mm"'}),
    ],
    ids=lambda data: "file",
)
def test_a_unit_is_converted_wherever_it_is_named(data):
    assert read(data)[0] == [EAST_HILL]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"点名,X,Y,H(台尺)\n{LINE}", "D .* is in 尺"),
        (f"点名,X,Y,H(0.1mm)\n{LINE}", "D .* is in 0.1mm"),
        (f"Units: feet\nname,x,y,h\n{LINE}", "B .* is in ft"),
        (f"单位：m、mm\n点名,X,Y,H\n{LINE}", "m / mm"),
        (f"点名,X,Y,H\n{LINE}\n单位：mm\nB,1000,2000,3000", "m / mm"),
        (f",坐标(mm),,\n点名,X,Y,高程\n{LINE}", "D .* m / mm"),
        ("点 位 X Y 高 度\n" + LINE.replace(",", " "), "more headings than"),
        (f"点名,X,Y,H\n{LINE}ft", "can't be converted"),
        ((CASES / "xy-stacked.xlsx").read_bytes(), "Column B holds both x and y"),
        ("点名,X,高程\n,Y,\n东山,3378214.562,42.816\n,521406.318,", "Column B holds both x and y"),
        ("点名,空间直角坐标,,\n,X,Y,Z\nA,-2267804.5,5009342.3,3220991.8", "Line 2 doesn't show"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_would_be_misread_is_refused(data, cause):
    with pytest.raises(FileError, match=cause):
        read(data)


def test_the_title_of_a_group_and_a_date_are_passed_over():
    said = 'Lines not used: 2 "一级导线点", 4 "2024-03-01".'
    assert read(f"点名,X,Y,H\n一级导线点\n{LINE}\n,,,2024-03-01") == ([EAST_HILL], said)


def test_heights_that_no_ground_has_are_doubted():
    assert "too large for heights" in read("点名,X,Y,Z\nA,-2267804.5,5009342.3,3220991.8")[1]


def test_a_list_of_benchmarks_may_have_other_columns():
    points, said = read("序号,水准点号,等级,高程(m),所在地\n1,BM1,四等,42.816,村口")
    assert points == [("BM1", None, None, 42.816)] and said == 'Columns not used: A "序号", E "所在地".'


def imported(form, prefix, text):
    (columns,) = [
        target.columns
        for target in targets_of(example(form))
        if "".join(c.key for c in target.columns) == prefix
    ]
    (table,) = read_tables(text.encode())
    plan = propose(table, columns)
    return objection(plan, columns) or [record.cells for record in records(table, plan, columns)]


def test_observations_are_converted_to_the_forms_units():
    assert imported("levelling-line", "tolengthstationsdifference", "点名,距离(m),高差(mm)\nA,1250,-512") == [
        {"to": "A", "length": "1.250", "difference": "-0.512"}
    ]
    assert "is in gon" in imported("traverse", "nameanglelength", "测站,水平角(gon),边长\nB,213.5,139.03")
    assert imported("transformation", "namexyXY", "点名,x,y,X,Y\nA,1,2,3,4") == [
        {"name": "A", "x": "1", "y": "2", "X": "3", "Y": "4"}
    ]


@each_workbook
def test_a_report_with_all_its_habits(save):
    rows = [
        ["某大桥控制点成果表"],
        ["工程名称：某大桥", None, None, None, "第1页 共2页"],
        ["序号", "点 名", "坐 标", None, "高 程", "备注"],
        [None, None, "X(m)", "Y(m)", "(m)"],
        [1, *EAST_HILL, "埋石"],
        [2, "GP02", "３３７８６５５．０９１", " 521988.745 ", "57.302"],
        ["某大桥控制点成果表"],
        ["序号", "点 名", "坐 标", None, "高 程", "备注"],
        [3, *WEST_RIDGE],
        [None, "以下空白"],
        ["合 计", None, 10134772.09, 1566026.934],
        ["计算：张三", None, "日期：", "2024.3.1"],
        ["复核", "李四"],
    ]
    points, said = read(save({"封面": [["控制测量报告"]], "成果": rows, "草稿": [HEAD, GP02]}, ["草稿"]))
    assert points == THREE and 'A "序号", F "备注"' in said
    assert all(f'{number} "' in said.partition("Lines not used")[2] for number in (1, 2, 7, 10, 11, 12, 13))
    assert "Hidden worksheets are not read: 草稿." in said and "Worksheets not used: 封面." in said


@each_workbook
def test_hidden_rows_are_named_and_can_be_left_out(save):
    data = save({"A": [HEAD, *THREE]}, hidden_rows=[3])
    points, said = read(data)
    assert points == THREE and "leave them out: 3." in said
    assert read(data, **{"1.hidden": "skip"}) == ([EAST_HILL, WEST_RIDGE], "A: Lines not used: 3.")


def test_every_unused_line_is_named_however_many():
    assert read(f"点名,X,Y,H\n{LINE}\n" + "# void\n" * 30)[1].endswith('10 "# void", 11–32.')


def test_an_old_workbook_keeps_what_its_formats_mean():
    row = [
        (601, "0000"),
        (time(23, 45, 11), "h:mm:ss"),
        (234511, '0"°"00"′"00"″"'),
        (datetime(2024, 1, 2), "m-d"),
    ]
    (table,) = read_tables(xls({"A": [row]}))
    assert table.lines[0].cells == ["0601", "23°45′11″", "23°45′11″", "2024-01-02"] and [*table.faults] == [
        (1, 3)
    ]
    points, said = read(xls({"A": [HEAD, [*EAST_HILL[:3], xlwt.Formula("B2/2")]]}))
    assert points == [(*EAST_HILL[:3], None)] and "no saved value: D2." in said


def test_a_name_that_a_chinese_excel_turned_into_a_date_is_refused():
    data = workbook(HEAD, [45352, 1, 2], formats={"A2": "0.00"})
    with pytest.raises(FileError, match=r"2024-03-01.*into a date"):
        read(repacked(data, lambda name, part: part.replace(b'numFmtId="2"', b'numFmtId="58"')))


def test_a_workbook_with_macros():
    kinds = b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"
    assert read(repacked(workbook(HEAD, *THREE), lambda name, part: part.replace(*kinds))) == (THREE, "")


PAGE = """<!DOCTYPE html><html><head><meta charset="gb2312"><title>报表</title><style>td {}</style></head>
<p>高程单位：mm</p><TABLE><tr><th rowspan=2>点名<th colspan="2">坐标<th rowspan=2>高<br>程<tr><th>X<th>Y
<tr><td><b>东</b>山&nbsp;<td x:num="3378214.5619999999">3378214.6<td>521406.318<td>42816</TABLE></html>"""


def test_a_web_page_with_merged_cells_and_no_end_tags():
    points, said = read(PAGE.encode("gbk"))
    assert points == [EAST_HILL] and 'Lines not used: 1 "高程单位：mm".' in said


def test_a_workbook_that_cant_be_read_is_refused_for_its_true_cause():
    old, stream = xls({"A": [HEAD, *THREE]}), "Workbook\0".encode("utf-16-le")
    entry, interface = old.index(stream), struct.pack("<HH", 0xE1, 2)

    def renamed(name):
        text = f"{name}\0".encode("utf-16-le")
        return old[:entry] + text.ljust(64, b"\0") + struct.pack("<H", len(text)) + old[entry + 66 :]

    for data, cause in (
        (old.replace(interface, struct.pack("<HH", 0x2F, 2), 1), "encrypted"),  # the record FILEPASS
        (renamed("EncryptedPackage"), "encrypted"),
        (renamed("Contents"), "holds no Excel workbook"),
        (old[:2000], "damaged or cut short"),
        (excel_2003({"A": [HEAD, *THREE]})[:-40], "damaged or cut short"),
        (PAGE[:-20].encode("gbk"), "damaged or cut short"),
        (b"<html><frameset></frameset></html>", "holds no table"),
        (xls({"A": [], "B": [HEAD]}, ["B"]), "Hidden worksheets are not read: B"),
    ):
        with pytest.raises(FileError, match=cause):
            read(data)


def test_any_old_workbook_or_page_gives_points_or_a_refusal():
    chance = random.Random(12)
    for sample in (xls({"A": [HEAD, *THREE]}), excel_2003({"A": [HEAD, *THREE]}), PAGE.encode("gbk")):
        for _trial in range(100):
            try:
                assert read(damaged(sample, chance))[0]
            except FileError as error:
                assert len(str(error)) > 12


def test_a_class_in_two_blocks_with_a_footer(tmp_path):
    four = ["2023001 学生甲", "2023002 学生乙", "2023003 学生丙", "2023004 学生丁"]
    with gathering() as doubts:
        assert read_students(CASES / "class-two-columns.csv") == four
    assert doubts.warnings == ['Lines not used: 1 "测绘2301班名单", 5 "任课教师：某某", 6 "共4人".']
    path = tmp_path / "class.xls"
    rows = [
        ["姓名", "學號", "性別"] * 2,
        ["学生甲", 2023001, "女", "学生丙", 2023003],
        ["学生乙", 2023002],
        ["導師", "某某"],
    ]
    path.write_bytes(xls({"甲班": rows, "乙班": rows}))
    with gathering() as doubts:
        assert read_students(path) == four[:3]
    assert doubts.warnings == [
        'Columns not used: C "性別".',
        'Lines not used: 4 "導師 某某".',
        "Worksheets not used: 乙班.",
    ]
    path.write_text("2023001,学生甲,2023003,学生丙\n2023002,学生乙,2023004,学生丁\n", "utf-8")
    assert read_students(path) == four
