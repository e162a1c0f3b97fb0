"""The numbered figures of Gordeev and Sharupich, 三角測量典型圖形平差法 (1956)."""

from dataclasses import replace

from pingcha.engine.figure import Figure
from pingcha.text.i18n import N_
from pingcha_forms.figures.declaration import Declaration

_FORWARD = Figure(
    shape={"A": (0, 0), "B": (9.1, 3.2), "C": (2.4, 9), "I": (2.2, 4)},
    sides={"a": "AB", "b": "BC"},
    observed={"1": "BAI", "2": "ABI", "3": "IBC", "4": "BCI"},
    derived={"5": "AIB", "6": "BIC"},
    fixed={"B": "ABC"},
    groups=[{"b": "2 + 3 - B"}],
    sines={"": "a 1 6 / b 4 5"},
    triangles=["1 2 5", "6 3 4"],
    routes={"I": "AB"},
)
_FORWARD_ERROR = {
    "σ": "Δ2 + Δ5",
    "p": "Δ5**2 + 1/2*σ**2",
    "τ": "Δ5*A1 + σ*A2",
    "q": "p - τ**2/AA",
    "r": "1 - A1**2/AA",
}

FIGURE_1 = Declaration(
    "figure-1", N_("Figure 1  Forward intersection from two adjacent bases"), _FORWARD, _FORWARD_ERROR
)

FIGURE_2 = Declaration(
    "figure-2",
    N_("Figure 2  Forward intersection, outside the fixed angle"),
    replace(
        _FORWARD,
        shape={"A": (3.2, 0), "B": (8, 3.9), "C": (0, 3.7), "I": (4.8, 8.4)},
        groups=[{"b": "2 - 3 - B"}],
    ),
    _FORWARD_ERROR,
)

FIGURE_3 = Declaration(
    "figure-3",
    N_("Figure 3  Combined intersection"),
    replace(
        _FORWARD,
        observed={"1": "BAI", "2": "AIB", "3": "BIC", "4": "BCI"},
        derived={"5": "ABI", "6": "IBC"},
        groups=[{"1": "1 + 2 + 3 + 4 + B - 360°"}],
        sines={"": "a 1 3 / b 2 4"},
    ),
    {
        "p": "Δ1**2 + Δ2**2 - 1/4*(Δ1 - Δ2)**2",
        "τ": "Δ1*A1 - Δ2*A2",
        "τ1": "A1 + A2",
        "q": "p - τ**2/AA",
        "r": "1 - τ1**2/AA",
    },
    error_route=1,
)

_INSIDE = Figure(
    shape={"A": (0, 0), "B": (9, 4.2), "C": (0.8, 10), "I": (3.4, 4.7)},
    sides={"a": "AB", "b": "BC", "c": "CA"},
    observed={"1": "IAC", "2": "BAI", "3": "ABI", "4": "IBC", "5": "BCI", "6": "ICA"},
    derived={"7": "CIA", "8": "AIB", "9": "BIC"},
    fixed={"A": "BAC", "B": "ABC", "C": "BCA"},
    groups=[{"a": "1 + 2 - A", "b": "3 + 4 - B", "c": "5 + 6 - C"}],
    sines={"": "1 3 5 / 2 4 6"},
    triangles=["6 7 1", "2 8 3", "4 9 5"],
    routes={"I": "AB"},
)

FIGURE_4 = Declaration(
    "figure-4",
    N_("Figure 4  Forward intersection inside a triangle"),
    _INSIDE,
    # The book's page for this table is lost; these follow from its rule for the other figures.
    {
        "σ": "Δ3 + Δ8",
        "p": "1/2*(Δ8**2 + σ**2)",
        "τ": "σ*A3 - Δ8*A1",
        "q": "p - 1/2*τ**2/AA",
        "r": "1/2*(1 - A1**2/AA)",
    },
    paired=True,
)

IN_TRIANGLE = replace(
    _INSIDE,
    observed={**_INSIDE.observed, **_INSIDE.derived},
    derived={},
    groups=[*_INSIDE.groups, {"1": "6 + 7 + 1 - 180°", "2": "2 + 8 + 3 - 180°", "3": "4 + 9 + 5 - 180°"}],
    implied={"g": "7 + 8 + 9 - 360°"},
)

FIGURE_7 = Declaration(
    "figure-7",
    N_("Figure 7  A point inserted in a triangle"),
    IN_TRIANGLE,
    correlate_formulas={"u": "-1/5*ωg", **{f"k{i}": f"-2/5*ω{i} + u" for i in "123"}},
    # The book's page for these is lost; they are the reduction written in three halves.
    coefficient_formulas={
        "σa": "1/2*(Δ1 + Δ2)",
        "σb": "1/2*(Δ3 + Δ4)",
        "σc": "1/2*(Δ5 + Δ6)",
        "σ": "1/5*(σa + σb + σc)",
        "A1": "2/5*σa + σ",
        "A2": "-A1",
        "A3": "2/5*σb + σ",
        "A4": "-A3",
        "A5": "2/5*σc + σ",
        "A6": "-A5",
        "A7": "A5 - A1",
        "A8": "A1 - A3",
        "A9": "A3 - A5",
    },
    methods=True,
    m_from_corrections=True,
)

FIGURES = (FIGURE_1, FIGURE_2, FIGURE_3, FIGURE_4, FIGURE_7)
