"""Reads the fields of `levelling-network`."""

from dataclasses import replace

import numpy as np

from pingcha.engine.network.model import Kind
from pingcha.kit.draft import Draft, chosen
from pingcha.kit.grades import offer_grade
from pingcha.kit.network.collector import Collector, columns
from pingcha.kit.network.field_book import SIGMA0, Book, open_grids, read_statistics
from pingcha.sheet.formula import Constant, Quantity
from pingcha.survey.network import LEVELLING_TABLES
from pingcha.text.i18n import _


def read_levelling(draft: Draft) -> Book:
    grids = open_grids(draft, LEVELLING_TABLES)
    grade = offer_grade(draft, "levelling")[1]
    weight = draft.choice("weight", _("Weights"), {"length": "1/L", "stations": "1/n"})
    draft.settings.append((weight.label, weight))
    draft.inputs += [grid.rows for prefix, grid in grids.items() if prefix != "covariance"]
    limit = grade.limits.get("flat" if chosen(weight) == "length" else "hills") if grade else None
    usual = (
        Constant(limit / 2, _("half the grade's limit, {limit} mm", limit=f"{limit:g}")) if limit else None
    )
    statistics = read_statistics(draft, _("{sigma0} a priori", sigma0=SIGMA0) + " (mm)", usual)
    sigma0 = statistics["sigma0"]
    unit_weight = sigma0.value if isinstance(sigma0, Quantity) else None

    collector, grid = Collector(draft, grids, ("h",)), grids["line"]
    rows = grid.require(grid.filled(), "from", "to", "dh")
    by_rule = rows & ~grid.filled("sigma")
    rows &= grid.require(by_rule, chosen(weight)) | ~by_rule
    sizes = {column: grid.numbers(column) for column in ("length", "stations")}
    start, end = collector.points(grid.texts["from"]), collector.points(grid.texts["to"])
    lines = replace(columns(Kind.HEIGHT_DIFFERENCE, start, end, grid.numbers("dh")), length=sizes["length"])
    sigmas = (unit_weight or 1) * np.sqrt(sizes[chosen(weight)])
    collector.add((grid, "dh", "sigma"), rows, lines, lambda _group: sigmas)
    network = collector.network()

    if unit_weight is None and not draft.typed("sigma0") and (collector.group_of < 0).any():
        unit_weight = 1.0
        if by_rule.any():
            message = _("Type {sigma0}, to weigh the lines against the standard errors given.", sigma0=SIGMA0)
            draft.refuse("sigma0", message)
    options = statistics | {"weight": weight}
    found = collector.left_out, collector.switched_off, collector.group_of
    return Book(network, collector.sources, grids, options, grade, unit_weight, *found, (), sizes["stations"])
