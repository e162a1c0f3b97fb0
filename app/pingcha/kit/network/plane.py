"""Reads the fields of `plane-network`."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pingcha.engine.angles import SECOND
from pingcha.engine.network.model import NONE, Floats, Ints, Kind
from pingcha.kit.draft import Draft, chosen
from pingcha.kit.grades import offer_grade
from pingcha.kit.network.collector import Collector, columns
from pingcha.kit.network.field_book import SIGMA0, Book, Group, open_grids, read_statistics
from pingcha.kit.network.grid import Grid, arrowed
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Quantity
from pingcha.survey.limits import Grade
from pingcha.survey.network import AXES, CC, PLANE_TABLES
from pingcha.text.i18n import N_, _, translate

_COMPASS = {"n": N_("axis::north"), "e": N_("axis::east"), "s": N_("axis::south"), "w": N_("axis::west")}


def read_plane(draft: Draft) -> Book:
    grids = open_grids(draft, PLANE_TABLES)
    kinds = {"triangulation": _("network::Triangulation"), "traverse": _("network::Traverse")}
    kind = draft.choice("kind", _("network::Kind"), kinds)
    draft.settings.append((kind.label, kind))
    graded, grade = offer_grade(draft, chosen(kind))
    draft.inputs += [grid.rows for prefix, grid in grids.items() if prefix != "covariance"]

    choices = _choices(draft)
    gons = chosen(choices["unit"]) == "gon"
    for grid in grids.values():
        grid.gons = gons
    collector = Collector(draft, grids, ("x", "y"))
    groups, unit_weight = _groups(draft, grids["group"], collector, grade)
    label = _("{sigma0} a priori", sigma0=SIGMA0)
    statistics = read_statistics(draft, label, Constant(unit_weight, _("the first standard error given")))
    table, small = np.array(groups), SECOND * (CC if gons else 1)
    _sights(grids["sight"], collector, table, small, chosen(choices["distance_error"]) == "rss")
    _sides(grids["side"], collector, table, small)
    network = collector.network(scale_unknown=chosen(choices["scale"]) == "unknown")
    sigma0 = statistics["sigma0"]
    return Book(
        network,
        collector.sources,
        grids,
        {**choices, **statistics, "kind": kind, "grade": graded},
        grade,
        sigma0.value if isinstance(sigma0, Quantity) else None,
        collector.left_out,
        collector.switched_off,
        collector.group_of,
        groups,
    )


def _choices(draft: Draft) -> dict[str, Entry]:
    axes = {
        letters: "x {}, y {}".format(*(translate(_COMPASS[letter]) for letter in letters)) for letters in AXES
    }
    offered: Mapping[str, tuple[str, Mapping[str, str]]] = {
        "distance_error": (_("Distance error"), {"sum": "a + b·S", "rss": "√(a² + (b·S)²)"}),
        "reciprocal": (_("Out and back"), {"mean": _("one mean"), "separate": _("kept separate")}),
        "scale": (_("distances::Scale"), {"true": _("scale::as measured"), "unknown": _("scale::unknown")}),
        "unit": (_("Angle unit"), {"degree": _("unit::degrees"), "gon": "gon"}),
        "axes": (_("Axes"), axes),
        "angles": (_("Angles run"), {"clockwise": _("clockwise"), "anticlockwise": _("anticlockwise")}),
    }
    return {key: draft.choice(key, label, options) for key, (label, options) in offered.items()}


def _groups(draft: Draft, grid: Grid, collector: Collector, grade: Grade | None) -> tuple[list[Group], float]:
    """The first group is the usual one, and its first angular error is that of unit weight."""
    direction, angle, a, b = (grid.numbers(column).tolist() for column in ("direction", "angle", "a", "b"))
    groups: list[Group] = []
    unit_weights = []
    for position in np.flatnonzero(grid.filled()).tolist() or [0]:
        name = grid.texts["name"][position].removeprefix("G") or str(position + 1)
        if collector.group_names.setdefault(name, len(groups)) != len(groups):
            draft.refuse(grid.key(position, "name"), _('Two precision groups are named "{name}".', name=name))
        of_direction, of_angle = direction[position], angle[position]
        if grade and math.isnan(of_direction) and math.isnan(of_angle):
            of_angle = grade.limits["m"] / (CC if grid.gons else 1)
        unit_weights.append(next((sigma for sigma in (of_direction, of_angle) if sigma > 0), 1.0))
        constant, per_km = a[position], b[position]
        if math.isnan(constant) != math.isnan(per_km):
            constant, per_km = np.nan_to_num([constant, per_km]).tolist()
        groups.append(
            Group(
                of_angle / math.sqrt(2) if math.isnan(of_direction) else of_direction,
                of_direction * math.sqrt(2) if math.isnan(of_angle) else of_angle,
                constant,
                per_km,
            )
        )
    return groups, unit_weights[0]


def _sights(grid: Grid, collector: Collector, groups: Floats, small: float, in_quadrature: bool) -> None:
    """A blank station is the one above. Another station opens a new set, and so does a name alone."""
    texts = grid.texts
    above = ""
    stations = [above := name or above for name in texts["station"]]
    grid.subject = lambda position: arrowed((stations[position], texts["target"][position]))
    station, backsight, target = map(collector.points, (stations, texts["backsight"], texts["target"]))
    sighted = grid.filled(*PLANE_TABLES["sight"][1:])
    opens = (station != np.roll(station, 1)) | grid.filled("station") & ~sighted
    grid.require(sighted & (station == NONE), "station")
    rows = grid.require(sighted, "target") & (station != NONE)
    grid.require(rows & (~grid.filled("distance") | (backsight != NONE)), "angle")

    kind = np.where(backsight == NONE, Kind.DIRECTION, Kind.ANGLE)
    angles = columns(Kind.DIRECTION, station, target, grid.numbers("angle") * SECOND)
    angles = replace(angles, kind=kind, backsight=backsight, direction_set=np.cumsum(opens))
    collector.add((grid, "angle", "angle_sigma"), rows, angles, lambda group: groups[group, kind], small)

    lengths = grid.numbers("distance")

    def of_distance(group: Ints) -> Floats:
        constant, growing = groups[group, 2], groups[group, 3] * lengths / 1000
        return np.asarray(np.hypot(constant, growing) if in_quadrature else constant + growing)

    distances = columns(Kind.DISTANCE, station, target, lengths)
    collector.add((grid, "distance", "distance_sigma"), rows, distances, of_distance)


def _sides(grid: Grid, collector: Collector, groups: Floats, small: float) -> None:
    rows = grid.require(grid.filled(), "from", "to")
    grid.require(rows & ~grid.filled("length"), "azimuth")
    start, end = collector.points(grid.texts["from"]), collector.points(grid.texts["to"])
    azimuths = columns(Kind.AZIMUTH, start, end, grid.numbers("azimuth") * SECOND)
    source = grid, "azimuth", "azimuth_sigma"
    collector.add(source, rows, azimuths, lambda group: groups[group, 0], small, blank_is_fixed=True)
    lengths = columns(Kind.DISTANCE, start, end, grid.numbers("length"))
    collector.add((grid, "length", ""), rows, lengths, blank_is_fixed=True)
