"""What a form of this family declares. The worksheet does the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pingcha.engine.figure import Figure
from pingcha.kit import Draft, Range
from pingcha.sheet.entry import Entry, Fields
from pingcha.sheet.expression import parse
from pingcha.sheet.formula import Formula, Quantity
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import COUNT, Unit

Formulas = Mapping[str, str]
"""Named steps, each in terms of the sheet's cells and the steps before it."""


@dataclass(frozen=True)
class Variant:
    """The figure that a sheet's settings make, with the inputs that could change it."""

    figure: Figure
    optional_points: Sequence[str] = ()
    optional_lines: Mapping[str, str] = field(default_factory=dict)
    optional_angles: Mapping[str, str] = field(default_factory=dict)
    """Connection angles (連接角) by name, with their corners. They run clockwise, and may pass 180°."""
    choices: Mapping[str, Entry] = field(default_factory=dict)
    """Choices of shape by their labels, for a table of their own."""


@dataclass(frozen=True)
class Declaration:
    id: str
    title: str
    figure: Figure | Callable[[Draft], Variant]
    error_formulas: Formulas = field(default_factory=dict)
    """The steps of Gordeev and Sharupich's table 5, ending in q and r."""
    error_route: int = 0
    """Which of the two routes has the side s of table 5."""
    correlate_formulas: Formulas = field(default_factory=dict)
    """Their way to the second group's correlates k1, k2 …, from its misclosures ω1, ω2 …"""
    coefficient_formulas: Formulas = field(default_factory=dict)
    """Their way to the reduced coefficients A1, A2 …"""
    paired: bool = False
    """Angles are corrected in opposite pairs, and only the first of each has a coefficient, doubled."""
    methods: bool = False
    """It offers the approximate method beside the rigorous one."""
    m_from_corrections: bool = False
    """Unless m is typed, the point's error uses the m that the corrections give."""
    exercises: Sequence[Fields] = ({},)
    """The settings from which an exercise picks. It fills in any field that is "?"."""
    asks: tuple[str, ...] = ()
    """The choices that its observations may be unable to check."""

    def variant(self, draft: Draft) -> Variant:
        """Read the settings that shape the figure."""
        variant = Variant(self.figure) if isinstance(self.figure, Figure) else self.figure(draft)
        if self.methods:
            options = {"rigorous": _("method::rigorous"), "approximate": _("method::approximate")}
            if draft.option("method", _("figure::Method"), options) == "approximate":
                return replace(variant, figure=variant.figure.approximate)
        return variant


def triangle_count(draft: Draft, least: int, most: int, usual: int) -> int:
    """The field `n`. While it is blank or wrong, the sheet has its usual size."""
    count = draft.number("n", "n", _("Triangles"), COUNT, Range(least, most, "[]"), otherwise=usual)
    return int(draft.setting(count).value or usual)


def declared_steps(
    key: str, formulas: Formulas, cells: Mapping[str, Formula], unit_of: Callable[[str], Unit]
) -> dict[str, Quantity]:
    """The cells `key.name` for a declaration's formulas. A plain sum is printed from its printed operands."""
    steps: dict[str, Quantity] = {}
    for name, text in formulas.items():
        make = computed if "*" in text else from_printed
        formula = parse(text, {**cells, **steps})
        steps[name] = make(f"{key}.{name}", name[0] + sub(name[1:]), unit_of(name), formula)
    return steps
