"""The tables of the corrections (改正數計算), of the free terms, and of the triangles.

They are put together from bands of columns, since figures differ in which they need.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pingcha.kit import DASH, Draft, Item, copied, equation
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Columns, Row, Table
from pingcha.sheet.quantities import column_sum
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import plain
from pingcha_forms.figures.corrections import Corrections
from pingcha_forms.figures.positions import Positions
from pingcha_forms.figures.starting import NamedCells, Start, indexed, spelled

_ORDINALS = (N_("First\ncorrection"), N_("Second\ncorrection"), N_("Third\ncorrection"))
_LONGEST_FORMULA = 22  # characters; a longer one is left to the cell's explanation
_LETTER = 3.3  # points


class _Band(NamedTuple):
    """One heading over one or two columns."""

    head: str
    widths: Sequence[float]
    cells: Callable[[str], list[Item]]
    """For an angle."""
    summed: NamedCells | None = None

    def unsummed(self) -> "_Band":
        return self._replace(summed=None)


def _table(
    start: Start, title: str, bands: Sequence[_Band], groups: Iterable[Sequence[str]], key: str
) -> Table:
    rows = []
    for number, group in enumerate(groups, 1):
        for name in group:
            rows.append(Row([cell for band in bands for cell in band.cells(name)], opens=name == group[0]))
        if all(name in start.variant.optional_angles for name in group):
            continue
        sums: list[Item] = [Cell("Σ", 2)]
        for i, band in enumerate(bands[1:]):
            parts = [band.summed[name] for name in group if name in band.summed] if band.summed else []
            if parts:
                value = column_sum(f"{key}.{number}.{i}", "Σ", parts[0].unit, parts)
                sums += ["", Cell(value, joins_left=True)] if len(band.widths) > 1 else [value]
            elif isinstance(sums[-1], Cell) and sums[-1].content == "":
                sums[-1] = Cell("", sums[-1].columns + len(band.widths))
            else:
                sums.append(Cell("", len(band.widths)))
        rows.append(Row(sums))
    head = Row([Cell(band.head, len(band.widths)) for band in bands])
    return Table(title, [width for band in bands for width in band.widths], [head], rows)


def _numbers(start: Start) -> _Band:
    figure = start.figure
    corners = {name: spelled(corner[:3]) for name, corner in figure.corners.items()}

    def cells(name: str) -> list[Item]:
        number = Cell(indexed(name), bracketed=name in figure.derived)
        return [number, Cell(corners[name], small=True, joins_left=True)]

    widths = [24 if figure.composed else 18, 24 if all(map(str.isalpha, corners.values())) else 34]
    return _Band(_("angle::No."), widths, cells)


def _values(
    start: Start, head: str, width: float, column: NamedCells, words: Callable[[Quantity], str] | None = None
) -> _Band:
    """A column of figures, beside their formulas if `words` is given and they are short."""
    derived = start.figure.derived
    texts = {n: words(cell) for n, cell in column.items() if n in start.observed} if words else {}
    longest = max((len(plain(text)) for text in texts.values()), default=0)
    widths = [10 + _LETTER * longest, width] if 0 < longest <= _LONGEST_FORMULA else [width + 8 * bool(words)]

    def cells(name: str) -> list[Item]:
        if name not in column:
            return [Cell(DASH, len(widths))]
        value = Cell(column[name], bracketed=name in derived, joins_left=len(widths) > 1)
        return [Cell(texts.get(name, ""), align="left", small=True), value] if len(widths) > 1 else [value]

    return _Band(head, widths, cells, column)


def _formula(quantity: Quantity) -> str:
    return quantity.formula.written() if quantity.formula else ""


def _side_bands(start: Start, positions: Positions) -> list[_Band]:
    def side(name: str) -> list[Item]:
        return [Cell(positions.sides[name].symbol, small=True), Cell(positions.sides[name], joins_left=True)]

    longest = max(len(plain(side.symbol)) for side in positions.sides.values())
    return [
        _Band(_("Sine"), [46 + 4 * start.precision.angle_places], lambda name: [positions.sines[name]]),
        _Band(_("Opposite side (m)"), [7 + 4.5 * longest, 42 + 3 * start.precision.length_places], side),
    ]


def solves_triangles(start: Start, corrections: Corrections) -> bool:
    """Whether the table of corrections has room for the triangles too, as in Gordeev and Sharupich."""
    return not (start.figure.composed or start.figure.assumed or corrections.solved.unreduced)


def _coefficient_bands(start: Start, corrections: Corrections) -> list[_Band]:
    solved, values = corrections.solved, partial(_values, start)
    if solved.unreduced:
        heads = _("Coeff.\n{letter}"), _("Reduced\n{letter}")
        bands = [values(heads[0].format(letter=a), 35, c).unsummed() for a, c in solved.unreduced.items()]
        return bands + [values(heads[1].format(letter=a), 35, c) for a, c in solved.reduced.items()]
    head = _("Reduced coefficient\nof the base condition")
    if any(condition.free_term and condition.free_term.is_pole for condition in corrections.conditions):
        head = _("Reduced coefficient\nof the pole condition")
    return [values(head, 30, column, equation).unsummed() for column in solved.reduced.values()]


def corrections_table(draft: Draft, start: Start, corrections: Corrections, positions: Positions) -> Table:
    figure, solved, places = start.figure, corrections.solved, start.precision.angle_places
    connections = [name for name in start.variant.optional_angles if name in figure.observed]
    typed = {**corrections.observed, **start.typed, **{n: copied(start.typed[n]) for n in connections}}
    words = None if len(solved.unreduced) > 2 else _formula
    angle, seconds = 58 + 4 * places, (27 if words else 37) + 3 * places
    values, ordinals = partial(_values, start), map(translate, _ORDINALS)

    bands = [_numbers(start), values(_("Observed angle"), angle, typed)._replace(summed=corrections.observed)]
    bands += [values(next(ordinals), seconds, group, words) for group in corrections.groups]
    if corrections.last:
        bands.append(values(_("Corrected\nseconds"), seconds + 9, corrections.corrected).unsummed())
        bands += _coefficient_bands(start, corrections)
        if (len(corrections.groups) == 1 and not solved.unreduced) or figure.equally:
            bands.append(values(next(ordinals), seconds, corrections.last, _formula))
        else:
            bands.append(values(next(ordinals), seconds + 11, corrections.last))
    if corrections.remainder:
        bands.append(values(_("Further\ncorrection"), 40, corrections.remainder))
    bands.append(values(_("Adjusted angle"), angle, corrections.adjusted))
    if solves_triangles(start, corrections):
        bands += _side_bands(start, positions)
    groups = [list(figure.observed)] if figure.composed else [*map(str.split, figure.triangles)]
    title = draft.section(N_("Computation of corrections"))
    return _table(start, title, bands, [*groups, *filter(None, [connections])], "sum.corrections")


def triangle_tables(draft: Draft, start: Start, corrections: Corrections, positions: Positions) -> Columns:
    """The solution of the triangles, in two halves side by side."""
    adjusted = _values(start, _("Adjusted angle"), 62, corrections.adjusted)
    bands = [_numbers(start), adjusted, *_side_bands(start, positions)]
    triangles = [triangle.split() for triangle in start.figure.triangles]
    half = (len(triangles) + 1) // 2
    right = _table(start, " ", bands, triangles[half:], "sum.right")
    if len(triangles) % 2 and isinstance(right.rows, list):
        blank = [Row([Cell("", len(right.widths), 4)], opens=True), *[Row([])] * 3]
        right = replace(right, rows=right.rows + blank)
    title = draft.section(N_("figure::Solution of the triangles"))
    return Columns([[_table(start, title, bands, triangles[:half], "sum.left")], [right]], [1, 1])
