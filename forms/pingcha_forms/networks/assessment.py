"""The assessment (精度評定): σ₀ before and after, the global test in words, and the weakest places."""

from collections.abc import Mapping, Sequence

from pingcha.engine.network import Adjustment
from pingcha.kit.network.collector import some
from pingcha.kit.network.field_book import SIGMA0
from pingcha.kit.tables import DASH, equation
from pingcha.sheet.formula import Constant, Method, Quantity, sqrt
from pingcha.sheet.model import Block, Cell, Columns, Note, Part, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.sheet.sketch import Sketch
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.units import Number
from pingcha_forms.networks.plots import FEW_POINTS
from pingcha_forms.networks.work import Work, found

Line = tuple[str, Quantity]

_WIDTHS = (11, 8, 6)


class Assessment:
    def __init__(self, work: Work, result: Adjustment) -> None:
        self.work, self.result = work, result
        whole, counted, unit_weight = Number(0), _("counted"), work.book.unit_weight
        count = int((~work.network.observations.exact).sum())
        self._count = found("observations", "n", whole, count, counted)
        self._needed = found(
            "necessary",
            "t",
            whole,
            count - result.dof,
            _("the unknowns, less those that the datum and the fixed values settle"),
        )
        self._dof = from_printed("redundancy", "r", whole, self._count - self._needed)
        self.pvv = found(
            "pvv",
            "[pvv]",
            Number(2),
            result.pvv * (unit_weight or 1) ** 2,
            _("the sum of the squared corrections, each times its weight"),
        )
        unit = Number(2, suffix=" mm" if work.network.space.has("h") else "")
        self.sigma0 = computed("sigma0.posteriori", rich("m_{0}"), unit, sqrt(self.pvv / self._dof))
        typed = work.book.options["sigma0"]
        assert isinstance(typed, Quantity)
        source = typed if typed.value is not None else Method(unit_weight, _("the standard errors given"))
        self._before = computed("sigma0.copy", SIGMA0, unit, source)
        self._ratio = computed(
            "sigma0.ratio", "T", Number(2 + (result.dof > 300)), self.sigma0 / self._before
        )
        self._test = result.global_test(work.book.confidence) if unit_weight is not None else None
        self.scale: list[Line] = []
        if result.scale is not None and result.scale_sigma is not None:
            ppm, how = Number(1, True, " ppm"), _("the least-squares solution")
            error = result.scale_sigma * work.error_factor * 1e6
            self.scale = [
                (_("Scale of the distances"), found("scale.value", "k", ppm, result.scale * 1e6, how)),
                (
                    _("Its standard error"),
                    found("scale.error", rich("m_{k}"), Number(1, False, " ppm"), error, how),
                ),
            ]

    def check(self) -> None:
        """Corrections that are smaller than expected break no limit."""
        draft, result = self.work.draft, self.result
        if self._test:
            draft.check(_("Global test"), self._ratio, Constant(self._test.upper, "√(χ²/r)"), "sigma0")
        if not result.dof:
            draft.warn(
                "", _("There is no redundant observation, so nothing was checked: a slip would not show.")
            )
        elif unchecked := self.work.unchecked():
            words = _("Nothing checks these observations, so a slip in them would not show: {observations}.")
            draft.warn(
                self.work.key(unchecked[0]),
                words.format(observations=some([self.work.describe(row) for row in unchecked[:9]])),
            )

    def blocks(self, weakest: Sequence[Line], sketch: Sketch) -> list[Block]:
        title, rows = self.work.draft.section(N_("Assessment of precision")), self._rows(weakest)
        if len(self.work.names) <= FEW_POINTS:
            summary: list[Part] = [Table(title, _WIDTHS, (), rows), *self._notes()]
            return [Columns([summary, [sketch]], [1, 1])]
        half = (len(rows) + 1) // 2
        halves = [[Table(title, _WIDTHS, (), rows[:half])], [Table(" ", _WIDTHS, (), rows[half:])]]
        return [Columns(halves, [1, 1]), *self._notes(), sketch]

    def _rows(self, weakest: Sequence[Line]) -> list[Row]:
        lines = [
            (_("Number of observations"), self._count),
            (_("Necessary observations"), self._needed),
            (_("Redundant observations"), self._dof),
            (_("Weighted squares"), self.pvv),
            (_("{sigma0} a priori", sigma0=SIGMA0), self._before),
            (_("{sigma0} a posteriori", sigma0=SIGMA0), self.sigma0),
            (_("Their ratio"), self._ratio),
            *self.scale,
            *weakest,
        ]
        with_formula = (self._dof, self.sigma0, self._ratio)
        return [
            Row(
                [
                    Cell(label, align="left", heading=True),
                    Cell(equation(cell) if cell in with_formula else cell.symbol, align="left"),
                    Cell(
                        cell if cell.text else DASH,
                        align="right",
                        joins_left=True,
                        strong=cell is self.sigma0,
                    ),
                ]
            )
            for label, cell in lines
        ]

    def results(self, points: Mapping[str, PointResult], corrections: Mapping[str, float]) -> Results:
        values = {"pvv": self.pvv} | ({"scale": self.scale[0][1]} if self.scale else {})
        return Results(points, corrections, self.result.dof, self.sigma0.value, values)

    def _notes(self) -> list[Note]:
        notes = []
        if test := self._test:
            if test.passed:
                words = _(
                    "The global test passes: T lies within {range}, so the corrections agree with the "
                    "precision that was expected."
                )
            elif test.sigma0 > test.upper:
                words = _(
                    "The global test fails: T lies above {range}. There is a gross error, the starting data"
                    " are strained, or the observations are less precise than stated."
                )
            else:
                words = _(
                    "T lies below {range}: the observations agree better than their stated precision leads "
                    "one to expect."
                )
            write = self._ratio.unit.write
            span = f"{write(test.lower)}–{write(test.upper)} (P = {self.work.book.confidence:g})"
            notes.append(Note(words.format(range=span), alarm=test.sigma0 > test.upper, finding=True))
        if self.result.defect:
            datum = self.work.network.named(
                (self.work.network.datum & ~self.work.network.fixed).nonzero()[0][:9]
            )
            words = _(
                "Free network with a defect of {defect}: the corrections to {points} have the least norm."
            )
            notes.append(Note(words.format(defect=self.result.defect, points=some(datum))))
        return notes


def which_sigma0(work: Work) -> str:
    if work.a_posteriori:
        return _("The errors use {sigma0} a posteriori.", sigma0=SIGMA0)
    if work.book.unit_weight is None:
        return _("No {sigma0} is known, so there are no errors.", sigma0=SIGMA0)
    return _("The errors use {sigma0} a priori.", sigma0=SIGMA0)
