"""The result list (成果表): the job's points as a sheet."""

from decimal import Decimal

from pingcha.job.points import JobPoint, JobPoints
from pingcha.kit.frame import SIGNING_WIDTHS
from pingcha.sheet.entry import Entry
from pingcha.sheet.model import Block, Cell, Content, LazyRows, Note, Results, Row, Sheet, Table
from pingcha.sheet.quantities import given
from pingcha.survey.point_list import RESULT_LIST
from pingcha.text.i18n import N_, _, classic, listed, translate
from pingcha.text.markup import plain, rich
from pingcha.text.reading import places_of
from pingcha.text.units import Number

_WIDTHS = (2.8, 7.4, 9.6, 9.6, 6.8, 6.8, 4.4, 4.4, 5.8, 3.8, 10)


def _headings() -> list[str]:
    return [
        *(_("Point"), _("x, north (m)"), _("y, east (m)"), "H (m)", _("Grade or code")),
        *(rich("m_{P} (mm)"), rich("m_{H} (mm)"), _("point::Kind"), _("source::Sheet"), _("point::Remarks")),
    ]


def headings() -> list[str]:
    return [*map(plain, _headings())]


def texts(point: JobPoint) -> list[str]:
    """What stands under the `headings`, with plain numbers."""
    x, y, h, mp, mh = ("" if v is None else f"{v:f}" for v in (point.x, point.y, point.h, *_errors(point)))
    return [
        point.name,
        x,
        y,
        h,
        point.code,
        mp,
        mh,
        point.kind,
        listed([*map(str, point.sheets)]),
        point.remarks,
    ]


def _errors(point: JobPoint) -> list[Decimal | None]:
    return [
        None if m is None else round(Decimal(m * 1000), 1 if m < 0.1 else 0) for m in (point.mp, point.mh)
    ]


def unchecked_note(points: JobPoints) -> list[str]:
    """The line that explains the remark 未檢核, if any point has it."""
    message = _(
        "Not checked: the point comes from a sheet on which no misclosure was held against a limit, "
        "so a wrong observation would not show."
    )
    return ["◇ " + message] * any(point.unchecked for point in points.points)


def result_list(points: JobPoints, project: str = "") -> Sheet:
    rows = LazyRows(len(points.points), lambda position: _line(position + 1, points.points[position]))
    lines: list[Cell | Content] = []
    for key, label in (("computer", N_("Computed by")), ("checker", N_("Checked by")), ("date", N_("Date"))):
        lines += [Cell(classic(label), align="right"), Entry(key, translate(label), "text", "", "")]
    name = Entry("project", _("Project"), "text", project, project)
    strip = Table("", [1, 9], (), [Row([Cell(_("Project"), heading=True), Cell(name, align="left")])])
    blocks: list[Block] = [
        *([strip] if project else []),
        Table("", _WIDTHS, [Row([_("row::No."), *_headings()])], rows, pitch=1.15),
        *(Note("▲ " + warning, alarm=True) for warning in points.warnings),
        *map(Note, unchecked_note(points)),
        Table("", SIGNING_WIDTHS, (), [Row(lines)], pitch=2, ruled=False),
    ]
    return Sheet("", classic(RESULT_LIST), blocks, (), (), (), Results())


def _line(number: int, point: JobPoint) -> Row:
    def figure(column: str, value: Decimal | None) -> Cell:
        if value is None:
            return Cell("")
        quantity = given(f"result.{number}.{column}", column, Number(places_of(value)), float(value))
        return Cell(quantity, strong=point.computed and column in "xyh", alarm=point.over_limit)

    trouble = point.over_limit or point.disputed
    return Row(
        [
            str(number),
            Entry(f"result.{number}.name", _("Point"), "text", point.name, point.name),
            *map(figure, "xyh", (point.x, point.y, point.h)),
            Entry(f"result.{number}.code", _("Grade or code"), "text", point.code, point.code),
            *map(figure, ("mp", "mh"), _errors(point)),
            point.kind,
            listed([*map(str, point.sheets)]),
            Cell(point.remarks and ("▲ " if trouble else "◇ ") + point.remarks, alarm=trouble),
        ]
    )
