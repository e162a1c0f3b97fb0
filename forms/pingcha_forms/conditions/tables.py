"""The tables of what was typed, of the conditions, and of their equations."""

from collections.abc import Mapping, Sequence

from pingcha.engine.coordinates import Angle
from pingcha.kit.draft import Draft, chosen
from pingcha.kit.gauss_table import Line, banded
from pingcha.kit.tables import DASH, equation
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Check, Content, Row, Table
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha_forms.conditions.book import Book
from pingcha_forms.conditions.correlates import Correlates
from pingcha_forms.conditions.listing import Listing
from pingcha_forms.conditions.positions import course_cells, course_headings
from pingcha_forms.conditions.rows import Record


def _typed(records: Sequence[Record]) -> list[Row]:
    return [Row([*record.names, *record.numbers]) for record in records]


def starting_tables(draft: Draft, book: Book) -> list[Table]:
    known = [Row([_("Known point"), "x (m)", "y (m)"])]
    lines = [Row([_("line::From"), _("line::To"), _("Known azimuth"), _("Known side (m)")])]
    method = Row([Cell(book.by.label, heading=True), book.by])
    return [
        Table(draft.section(N_("Starting data")), [2, 3, 3], known, _typed(book.known)),
        Table("", [2, 2, 3, 3], lines, _typed(book.lines)),
        Table("", [3, 7], (), [method]),
    ]


def observation_tables(
    draft: Draft, book: Book, listing: Listing | None, work: Correlates | None
) -> list[Table]:
    """What was observed, with its corrections and adjusted values."""
    columns = [work.corrections, *filter(None, [work.further]), work.adjusted] if work else [{}, {}]
    results = ["v", *["v′"] * (len(columns) - 2), _("observation::Adjusted")]
    shares = [*[8] * (len(columns) - 1), 13]

    def solved(key: str) -> list[Cell]:
        return [Cell(column.get(key, ""), strong=column is columns[-1]) for column in columns]

    def numbered(record: Record) -> list[Content]:
        return [record.numbers[0].symbol, *record.names, *record.numbers]

    title, by = draft.section(N_("Observations and corrections")), chosen(book.by)
    angle = ["", _("Station"), _("sight::From"), _("sight::To"), _("Observed angle"), *results]
    direction = ["", _("Station"), _("Target"), _("Observed direction")]
    rows = [Row([*numbered(record), *solved(record.numbers[0].key)]) for record in book.readings]
    note = _("v′ is what repeating the adjustment adds to v.") if work and work.further else ""
    if by == "angles":
        tables = [Table(title, [4, 8, 8, 8, 13, *shares], [Row(angle)], rows, note=note)]
    elif by == "directions":
        tables = [Table(title, [4, 10, 10, 13, *shares], [Row([*direction, *results])], rows, note=note)]
    else:
        angles = [m for m in book.measures.values() if m.kind is Angle]
        rows = [Row([m.value.symbol, *m.points, m.value, *solved(m.key)]) for m in angles]
        tables = [
            Table(
                title, [4, 16, 16, 21], [Row(direction)], [Row(numbered(record)) for record in book.readings]
            ),
            Table("", [4, 8, 8, 8, 13, *shares], [Row(angle)], rows, note=note),
        ]

    errors = listing.side_errors if listing else {}
    head = [
        Row(["", _("line::From"), _("line::To"), _("Measured side (m)"), "m" + sub("s") + " (mm)", *results])
    ]
    rows = [
        Row([*numbered(r), errors.get(r.numbers[0].key, ""), *solved(r.numbers[0].key)]) for r in book.sides
    ]
    precision = [
        cell
        for label, entry in book.side_error.options
        for cell in (Cell(label, heading=True, small=True), entry)
    ]
    return [
        *tables,
        Table("", [4, 8, 8, 13, 8, *shares], head, rows),
        Table("", [3, 1, 3, 1], (), [Row(precision)]),
    ]


def rough_table(book: Book) -> Table:
    note = _(
        "Rough positions are needed only where the sheet asks for them, as when sides alone fix a point."
    )
    return Table("", [5, 7, 8], [Row([_("Rough position"), "x (m)", "y (m)"])], _typed(book.rough), note=note)


def conditions_table(draft: Draft, listing: Listing | None, checks: Mapping[str, Check]) -> Table:
    head = [Row([Cell(_("Condition"), 3), _("Formula of the misclosure"), "w", _("Limit")])]
    rows = []
    for listed in listing.conditions if listing else ():
        check = checks.get(listed.letter)
        direct = check is not None and check.value.key == listed.misclosure.key
        failed = check is not None and check.passed is False
        cells: list[Cell | Content] = [
            listed.letter,
            Cell(listed.kind, align="left", small=True),
            Cell(listed.place, align="left", small=True, joins_left=True),
            Cell(equation(listed.misclosure), align="left", small=True),
            Cell(listed.misclosure, align="right", alarm=failed, strong=failed),
            Cell(check.limit if check and direct else DASH, align="right"),
        ]
        rows.append(Row(cells))
    note = ""
    if listing and listing.unknowns:
        note = _(
            "The classic conditions don't suffice, so unknowns (°) are taken. The checks eliminate them from w."
        )
    blank = [Row(["", Cell("", 2), "", "", ""])] * (1 if listing else 4)
    return Table(draft.section(N_("Conditions")), [3, 11, 14, 56, 9, 8], head, rows or blank, note=note)


def values_table(values: Sequence[Quantity], title: str = "") -> list[Table]:
    """Formulas with their values, two to a row."""
    cells = [
        [Cell(equation(q), align="left", small=True), Cell(q, align="right", joins_left=True)] for q in values
    ]
    cells.append([Cell("", 2)])
    rows = [Row([*cells[i], *cells[i + 1]]) for i in range(0, len(values), 2)]
    return [Table(title, [37, 13] * 2, (), rows)] if values else []


def routes_table(listing: Listing) -> list[Table]:
    """The legs of the coordinate conditions, from the observed values."""
    rows = []
    for courses in listing.terms.routes.values():
        for course in courses:
            formulas = Cell(
                f"{equation(course.azimuth)}\n{equation(course.length)}", align="left", small=True
            )
            name, *numbers = course_cells(course)
            rows.append(Row([name, formulas, *numbers], opens=course is courses[0]))
    name, *others = course_headings()
    return [Table("", [8, 47, 12, 11, 11, 11], [Row([name, _("Formula"), *others])], rows)] if rows else []


def equations_tables(draft: Draft, listing: Listing, work: Correlates) -> list[Table]:
    """A column for each condition, and a row for each correction."""
    conditions = listing.conditions
    weighted = ["q = 1/p"] * bool(listing.inverse_weights)
    first, last = len(weighted), len(weighted) + len(conditions)
    lines = []
    for name, row_sum in work.sums.items():
        row = {j: c.coefficients[name] for j, c in enumerate(conditions, first) if name in c.coefficients}
        if name in listing.inverse_weights:
            row[0] = listing.inverse_weights[name]
        heading = work.corrections[name].symbol
        lines.append(Line(heading, row | {last: row_sum}, opens=name in list(listing.unknowns)[:1]))
    lines.append(Line("w", dict(enumerate(work.free_terms, first)), opens=True))
    lines.append(Line("k", dict(enumerate(work.elimination.roots[: len(conditions)], first)), strong=True))
    note = _(
        "A column is an equation [av] + w = 0, in seconds and {unit}. Angular weights are 1, and v = [ak] / p.",
        unit=listing.unit.name,
    )
    headings = [*weighted, *(c.letter for c in conditions), "S"]
    return banded(draft.section(N_("Condition equations")), headings, lines, note)
