"""Approximate coordinates of a survey's points. They choose the conditions, and don't enter the result."""

import random
from contextlib import suppress

from pingcha.engine.conditions.solution import recompute
from pingcha.engine.conditions.survey import Survey
from pingcha.engine.coordinates import Angle, Direction, Distance, Points
from pingcha.engine.errors import NoConvergence, Undetermined, Unsolvable
from pingcha.engine.geometry import Point
from pingcha.engine.network import Builder, Network
from pingcha.engine.network.approximate import approximate
from pingcha.engine.network.checks import check_counts
from pingcha.engine.network.datum import free_parts


def place(survey: Survey, rough: Points, sigma: float) -> Points:
    """Positions of all points. `rough` are any that the user gave; `sigma` is the error of unit weight."""
    positions = {**rough, **survey.known}
    if any(point not in positions for point in survey.points):
        network = _network(survey, rough, sigma)
        parts = free_parts(network)
        check_counts(network)
        found = approximate(network, parts, lambda _fraction: None).tolist()
        positions = {name: Point(*xy) for name, xy in zip(network.names, found, strict=True)}
        positions.update(survey.known)
    # A place read off a map may be on the wrong side of a line. With a gross error, it has to serve.
    with suppress(NoConvergence):
        positions |= recompute(survey.with_datum(positions), positions).points
    return positions


def is_loose(survey: Survey) -> bool:
    """Whether a point is free to move wherever the points lie: for want of observations, whatever their values."""
    generator = random.Random(0)
    positions = {
        point: Point(generator.uniform(0, 1000), generator.uniform(0, 1000)) for point in survey.points
    }
    try:
        survey.with_datum(positions).require_rigid(positions)
    except Unsolvable as error:
        return isinstance(error, Undetermined)
    return False


def _network(survey: Survey, rough: Points, sigma: float) -> Network:
    builder = Builder()
    for name in survey.points:
        known = name in survey.known
        coordinates = survey.known[name] if known else rough.get(name, ())
        builder.point(name, *coordinates, fixed=known, datum=not known and not survey.is_placed)
    for name, o in survey.everything.items():
        error = sigma * o.weight**-0.5
        held = None if name in survey.fixed else error
        if isinstance(o, Angle):
            builder.angle(o.station, o.backsight, o.foresight, o.value, error)
        elif isinstance(o, Direction):
            builder.direction(o.station, o.target, o.value, error)
        else:
            add = builder.distance if isinstance(o, Distance) else builder.azimuth
            add(o.station, o.target, o.value, held)
    return builder.build()
