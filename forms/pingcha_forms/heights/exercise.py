"""Made-up data for a levelling line."""

import math

from pingcha.kit.simulation import Simulation
from pingcha.sheet.entry import Fields

_GRADE, _PER_KILOMETRE = "order-4", 0.007


def levelling_line(simulation: Simulation) -> Fields:
    """A connecting line of four to six sections, weighted by their lengths."""
    height = round(simulation.between(60, 400), 3)
    fields = {"grade": _GRADE, "kind": "connecting", "weight": "length", "A.h": f"{height:.3f}"}
    for row in range(1, simulation.pick((4, 5, 6)) + 1):
        length, rise = round(simulation.between(0.6, 2.4), 1), simulation.between(-8, 8)
        fields[f"section.{row}.length"] = f"{length:.1f}"
        fields[f"section.{row}.difference"] = simulation.length(rise, _PER_KILOMETRE * math.sqrt(length))
        height += rise
    return fields | {"B.h": f"{height:.3f}"}


def levelled_both_ways(simulation: Simulation) -> Fields:
    """With one run, a blunder in any section would give the same misclosure."""
    fields = dict(levelling_line(simulation))
    for section in [key.removesuffix(".difference") for key in fields if key.endswith(".difference")]:
        error = _PER_KILOMETRE * math.sqrt(float(fields[f"{section}.length"]))
        fields[f"{section}.back"] = simulation.length(-float(fields[f"{section}.difference"]), error)
    return fields | {"runs": "both"}
