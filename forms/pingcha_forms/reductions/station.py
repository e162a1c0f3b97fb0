"""Station adjustment (測站平差): the mean of each direction over the rounds, with m and M (book 003 §11-1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from pingcha.engine.angles import SECOND
from pingcha.engine.geometry import Point, polar
from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.grades import offer_grade
from pingcha.kit.points import require_distinct_names
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.tables import equation
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, Quantity, on_circle, sqrt, total
from pingcha.sheet.model import Cell, Columns, Content, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.sheet.sketch import Sight, Sketch, Station
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import TURN, Number, Seconds
from pingcha_forms.reductions.rounds import FacedRound, Round, field_book, read_faces, read_reduced, spread_of

_USUAL, _MOST = 4, 24
_LIMIT = Seconds(1, signed=False)
_ACROSS = 5
"""The directions that one table has room for."""


@dataclass(frozen=True)
class _Direction:
    target: str
    mean: Quantity
    residuals: Mapping[int, Quantity]
    """By round."""
    spread: Quantity


def fill(draft: Draft) -> None:
    grade = offer_grade(draft, "directions", "dj2")[1]
    angles = [key for key in draft.fields if key.startswith(("round.", "reading."))]
    precision = precision_of(draft, angles, (), Precision(1, 3))
    offer_precision(draft, precision, lengths=False)
    heading, kind, station, names = _read_heading(draft)
    targets = [name.shown for name in names]
    faced = [] if kind == "reduced" else read_faces(draft, targets, kind == "closed", precision)
    rounds: Sequence[Round] = faced or read_reduced(draft, targets, precision)
    used = [each for each in rounds if each.used]
    if not used:
        draft.lack(rounds[0].keys[0], _("Type at least one round."))
    elif len(used) == 1:
        draft.warn(used[0].keys[0], _("With one round nothing checks the directions, and there is no m."))

    directions = [_direction(i, target, used, precision) for i, target in enumerate(targets)]
    sums = {each.number: _round_sums(each.number, directions, precision) for each in used}
    errors = _errors(directions, sums, precision) if len(used) > 1 else []
    if grade:
        _check(draft, grade, [each for each in faced if each.used], used, directions)

    draft.add(Columns([[heading], [_sketch(station.shown, directions)]], [66, 34]))
    if faced:
        draft.add(field_book(draft, faced))
    draft.add(*_tables(draft, used if faced and used else rounds, directions, sums))
    if errors:
        draft.add(_errors_table(errors, len(used), len(targets)))
    values = {f"{d.target}.direction": d.mean for d in directions} | {q.key: q for q in errors[2:]}
    if all(d.mean.value is not None for d in directions):
        dof = (len(used) - 1) * (len(targets) - 1)
        draft.results = Results(dof=dof, sigma0=errors[2].value if errors else None, values=values)


def _errors_table(errors: Sequence[Quantity], rounds: int, count: int) -> Table:
    """The two sums are too long to write out."""
    note = _(
        "{rounds} rounds of {count} directions. m is a direction's error in one round, and M that of its mean.",
        rounds=rounds,
        count=count,
    )
    words = [*(q.symbol for q in errors[:2]), *map(equation, errors[2:])]
    cells = [
        cell
        for text, q in zip(words, errors, strict=True)
        for cell in (Cell(text, align="left"), Cell(q, align="right", joins_left=True))
    ]
    return Table("", [3, 1, 3, 1], (), [Row(cells[:4]), Row(cells[4:])], note=note)


def _read_heading(draft: Draft) -> tuple[Table, str, Entry, list[Entry]]:
    station = draft.text("station.name", _("sight::Station"))
    kinds = {
        "closed": _("two faces, closing the horizon"),
        "open": _("two faces, not closing"),
        "reduced": _("reduced directions"),
    }
    kind = draft.choice("readings", _("Readings"), kinds)
    label = _("Number of directions")
    number = draft.number(
        "directions", "n", label, Number(0), Range(2, _MOST, "[]"), otherwise=Constant(_USUAL, str(_USUAL))
    )
    if number.value and not float(number.value).is_integer():
        draft.refuse(number.key, _("The number of directions must be a whole number."))
    count = int(number.value or _USUAL)
    names = [
        draft.text(f"target.{i}.name", _("Target {number}", number=i), str(i)) for i in range(1, count + 1)
    ]
    require_distinct_names(draft, names)

    pairs = [[Cell(entry.label, heading=True), Cell(entry)] for entry in (station, *names)]
    pairs.insert(1, [Cell(label, heading=True), Cell(number, align="centre")])
    pairs += [[Cell(""), Cell("")]] * (len(pairs) % 2)
    rows = [Row([*pairs[i], *pairs[i + 1]]) for i in range(0, len(pairs), 2)]
    rows.insert(1, Row([Cell(kind.label, heading=True), Cell(kind, 3)]))
    table = Table(draft.section(N_("Station and targets")), [4, 5, 5, 4], (), rows)
    return table, chosen(kind), station, names


def _direction(i: int, target: str, rounds: Sequence[Round], precision: Precision) -> _Direction:
    """Values on either side of 0° are first brought to the side of the first round."""
    observed = [each.directions[i] for each in rounds]
    formula: Formula = Constant(None, "")
    if observed:
        near = observed[0].value or 0
        formula = on_circle(total(on_circle(q, near) for q in observed) / len(observed))
    mean = computed(f"mean.{i + 1}", "L" + sub(i + 1), precision.azimuth, formula)
    residuals = {
        each.number: from_printed(
            f"v.{each.number}.{i + 1}",
            "v" + sub(f"{each.number},{i + 1}"),
            precision.seconds,
            on_circle(mean - q, 0),
        )
        for each, q in zip(rounds, observed, strict=True)
    }
    unit = Seconds(precision.angle_places, signed=False)
    spread = from_printed(f"spread.{i + 1}", "Δ" + sub(i + 1), unit, spread_of([*residuals.values()]))
    return _Direction(target, mean, residuals, spread)


def _round_sums(
    number: int, directions: Sequence[_Direction], precision: Precision
) -> tuple[Quantity, Quantity]:
    residuals = total(d.residuals[number] for d in directions[1:])
    whole = from_printed(f"sum.{number}", "[v]" + sub(number), precision.seconds, residuals)
    symbol = "[v]" + sub(number) + rich("^{2}")
    return whole, from_printed(f"square.{number}", symbol, Number(2 * precision.angle_places), whole**2)


def _errors(
    directions: Sequence[_Direction], sums: Mapping[int, tuple[Quantity, Quantity]], precision: Precision
) -> list[Quantity]:
    """Formulas 11-1 and 11-2."""
    squared, error = Number(2 * precision.angle_places), Seconds(2, signed=False)
    vv = from_printed(
        "vv", "[vv]", squared, total(v**2 for d in directions[1:] for v in d.residuals.values())
    )
    squares = from_printed(
        "squares", rich("Σ[v]^{2}"), squared, total(square for _sum, square in sums.values())
    )
    rounds, count = len(sums), len(directions)
    dof = Constant((rounds - 1) * (count - 1), f"(({rounds} − 1)·({count} − 1))")
    # Rounds that differ only in their zero leave a difference that float noise could make negative.
    left = vv - squares / count
    m = computed("m", "m", error, sqrt((abs(left) if (left.value or 0) < 0 else left) / dof))
    return [vv, squares, m, computed("M", "M", error, m / sqrt(rounds))]


def _check(
    draft: Draft,
    grade: Grade,
    faced: Sequence[FacedRound],
    rounds: Sequence[Round],
    directions: Sequence[_Direction],
) -> None:
    """Of each kind, the table of checks has those that fail, or else the worst."""
    kinds: dict[str, list[tuple[str, Quantity, str]]] = {"closure": [], "collimation": [], "rounds": []}
    for each in faced:
        last = each.pointings[-1]
        name = _("Closing the horizon, round {round}", round=each.number)
        kinds["closure"] += [
            (name, q, face.key) for q, face in zip(each.closures, (last.left, last.right), strict=False)
        ]
        gaps = [abs(gap) for gap in _centred([p.collimation for p in each.pointings])]
        odd = each.pointings[gaps.index(max(gaps))]
        kinds["collimation"].append(
            (_("Spread of 2C, round {round}", round=each.number), each.spread, odd.left.key)
        )
    for i, d in enumerate(directions[1:] if len(rounds) > 1 else [], 1):
        worst = max(rounds, key=lambda each: abs(d.residuals[each.number].value or 0))
        kinds["rounds"].append((_("Spread of the rounds, {point}", point=d.target), d.spread, worst.keys[i]))
    for kind, found in kinds.items():
        if found and (limit := grade.limits.get(kind)):
            over = [item for item in found if abs(item[1].value or 0) > limit + 1e-6]
            for name, value, where in over or [max(found, key=lambda item: abs(item[1].value or 0))]:
                draft.check(name, value, Constant(limit, _LIMIT.write(limit)), where, _LIMIT)

    misfits = [q.value or 0 for each in faced for q in each.closures]
    misfits += [gap for each in faced for gap in _centred([p.collimation for p in each.pointings])]
    misfits += [
        2 * gap for each in rounds for gap in _centred([d.residuals[each.number] for d in directions])
    ]
    draft.misfits = [3 * misfit / grade.limits["rounds"] for misfit in misfits]
    zeros = {"directions", *(each.keys[0] for each in rounds if not faced)}
    draft.suspected = [entry for entry in draft.typed_numbers() if entry.key not in zeros]


def _centred(quantities: Sequence[Quantity]) -> list[float]:
    values = [q.value or 0 for q in quantities]
    mean = fmean(values)
    return [value - mean for value in values]


def _tables(
    draft: Draft,
    rounds: Sequence[Round],
    directions: Sequence[_Direction],
    sums: Mapping[int, tuple[Quantity, Quantity]],
) -> list[Table]:
    """Table 11-1, in as many parts as the directions need. The sums are in the last."""
    title, tables = draft.section(N_("Means of the rounds")), []
    across = -(-len(directions) // -(-len(directions) // _ACROSS))
    for start in range(0, len(directions), across):
        part = list(enumerate(directions))[start : start + across]
        last = start + across >= len(directions)
        head: list[Cell | Content] = [_("Round")]
        means: list[Cell | Content] = [Cell(_("round::Mean"), heading=True)]
        spreads: list[Cell | Content] = [Cell(_("round::Spread"), heading=True)]
        body: list[list[Cell | Content]] = [[str(each.number)] for each in rounds]
        widths = [3.0]
        for i, d in part:
            columns = 2 if i else 1
            widths += [5.6, 2.9][:columns]
            head += [d.target, "v"][:columns]
            means += [Cell(d.mean, strong=True), Cell("")][:columns]
            spreads += [Cell(""), Cell(d.spread)][:columns]
            for cells, each in zip(body, rounds, strict=True):
                cells += [Cell(each.directions[i]), Cell(d.residuals.get(each.number, ""))][:columns]
        if last:
            widths += [3, 3]
            head += ["[v]", rich("[v]^{2}")]
            means += ["", ""]
            spreads += ["", ""]
            for cells, each in zip(body, rounds, strict=True):
                cells += sums.get(each.number, ("", ""))
        rows = [*map(Row, body), Row(means, opens=True), Row(spreads)]
        tables.append(Table("" if start else title, widths, [Row(head)], rows))
    return tables


def _sketch(station: str, directions: Sequence[_Direction]) -> Sketch:
    """The first direction points up."""
    stations = [Station(station, 0, 0, "known")]
    for i, d in enumerate(directions):
        direction = i * TURN / (len(directions) + 1) if d.mean.value is None else d.mean.value
        stations.append(Station(d.target, *polar(Point(0, 0), direction * SECOND, 1), "plain"))
    sights = tuple(Sight(0, i, "one-way", key=f"target.{i}.name") for i in range(1, len(stations)))
    return Sketch(tuple(stations), sights, to_scale=False, height=100)
