"""Finds a figure's conditions: the classic kinds in a textbook's order, and short ones before long.

A candidate is kept if it is independent of those before it. That is tested on values that fit the
approximate coordinates exactly, since there a dependent condition is exactly dependent. If the classic
conditions are too few, or don't lead to every point, an azimuth or a side is taken as an unknown.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from pingcha.engine.algebra import Span
from pingcha.engine.angles import signed
from pingcha.engine.conditions import carrying
from pingcha.engine.conditions.carrying import Azimuths, Positions, Root, Triangle
from pingcha.engine.conditions.equations import (
    Closure,
    Condition,
    Corner,
    Equations,
    Inverse,
    Kind,
    Route,
    chained,
    names_in,
)
from pingcha.engine.conditions.survey import Element, Line, Survey, element, fitted, line, natural_size
from pingcha.engine.coordinates import Angle, Azimuth, Direction, Distance, Points
from pingcha.engine.errors import DependentConditions
from pingcha.engine.functions import AngleSum, Gradient, SineRatio, accumulate
from pingcha.engine.geometry import Point, distance
from pingcha.engine.graphs import Graph, Step


def find_conditions(survey: Survey, positions: Points) -> Equations:
    """All the conditions of a survey that has a datum. `positions` are approximate coordinates."""
    survey.require_rigid(positions)
    search = _Search(survey, positions)
    search.close_angles()
    search.close_sides(with_lengths=False)
    search.tie_to_north()
    search.close_angles()
    search.add_corners()
    search.close_angles()
    while not search.close_routes():
        search.add_element()
    return search.finished()


def find_angle_conditions(survey: Survey) -> Equations:
    """The sums of angles alone. They need no coordinates, so they serve a figure that is not complete."""
    search = _Search(survey, None)
    search.close_angles()
    search.tie_to_north()
    search.close_angles()
    return search.finished()


class _Search:
    def __init__(self, survey: Survey, positions: Points | None) -> None:
        self.survey, self.positions = survey, positions or {}
        self.found = Equations(survey)
        self.lines = list(dict.fromkeys([*survey.lines, *self._known_lines()]))
        for number, (start, end) in enumerate(self.lines):
            if start in survey.known and end in survey.known:
                self.found.given[f"given azimuth {number}"] = element(Azimuth, survey.known, start, end)
                self.found.given[f"given side {number}"] = element(Distance, survey.known, start, end)
        self.values = self.found.values() | (fitted(survey.everything, positions) if positions else {})
        self.triangles = [
            triangle
            for triangle in (carrying.triangles(self.lines, positions) if positions else ())
            if not all(point in survey.known for point in triangle)
        ]
        self.gradients: dict[str, Gradient] = {}
        self.span = Span()
        self.azimuths = Azimuths()
        self.lengths = Graph[SineRatio]()
        for name, observation in survey.observations.items():
            if type(observation) is not Distance:
                self.azimuths.add(name, observation, 0.5 if type(observation) is Direction else 1)

    def _known_lines(self) -> Iterator[Line]:
        """Those that close a triangle on a new point, though nothing was observed along them.

        Two groups of known points that each have a known side are left to the coordinate conditions.
        """
        lines, known = set(self.survey.lines), self.survey.known
        based = {point for ends in lines if all(p in known for p in ends) for point in ends}
        for a, b in combinations(self.survey.anchors, 2):
            closes = any(line(a, point) in lines and line(b, point) in lines for point in self.survey.new)
            if closes and not {a, b} <= based:
                yield line(a, b)

    @property
    def _elements(self) -> dict[str, Element]:
        """Every named azimuth and side. Where a line has several, a known one comes first."""
        measured = {n: o for n, o in self.survey.observations.items() if isinstance(o, Distance)}
        inverses = {n: f.approximate for n, f in self.found.derived.items() if isinstance(f, Inverse)}
        return {**self.found.given, **self.survey.fixed, **measured, **self.found.unknowns, **inverses}

    @property
    def _complete(self) -> bool:
        due = self.survey.redundancy + len(self.found.unknowns)
        return bool(self.positions) and len(self.found.conditions) >= due

    def _offer(self, condition: Condition, size: float = 1) -> None:
        """`size` is the length by which a condition in metres is divided, to compare it with angles."""
        gradient = chained(condition.function, self.values, self.gradients)[1]
        row = [gradient.get(name, 0) * natural_size(o) for name, o in self.survey.observations.items()]
        if not self._complete and self.span.takes(np.array(row, dtype=float) / size):
            self.found.conditions.append(self._positive(condition, row))

    def _derive(self, function: Corner | Inverse) -> str:
        name = f"derived {len(self.found.derived)}"
        self.found.derived[name] = function
        self.values[name], self.gradients[name] = chained(function, self.values, self.gradients)
        return name

    # Angles

    def tie_to_north(self) -> None:
        for name, known in self._elements.items():
            if type(known) is Azimuth:
                self.azimuths.add(name, known, 0.6)

    def add_corners(self) -> None:
        """The angles of triangles whose three sides are measured or known."""
        sides = {
            line(e.station, e.target): n for n, e in reversed(self._elements.items()) if type(e) is Distance
        }
        for triangle in list(self.triangles):
            if all(line(*ends) in sides for ends in combinations(triangle, 2)):
                self.triangles.remove(triangle)
                for points in carrying.rotations(triangle):
                    self._add_corner(points, sides)

    def _add_corner(self, points: Triangle, sides: dict[Line, str]) -> None:
        a, b, c = points
        name = self._derive(Corner(points, (sides[line(b, c)], sides[line(c, a)], sides[line(a, b)])))
        self.azimuths.add(name, Angle(a, b, c, self.values[name]), 2.5)

    def close_angles(self) -> None:
        for circuit in () if self._complete else self.azimuths.circuits():
            total = carrying.near(carrying.added(circuit), self.values, 0)
            self._offer(Condition(*self._name_angles(circuit, total), total))

    def _name_angles(
        self, circuit: Sequence[Step[AngleSum]], total: AngleSum
    ) -> tuple[Kind, tuple[str, ...]]:
        stations = tuple(dict.fromkeys(str(step.group) for step in circuit if step.group is not None))
        if any(isinstance(self.found.derived.get(name), Corner) for name in total.terms):
            observed = any(name in self.survey.observations for name in total.terms)
            return Kind.SIDE_ANGLE if observed else Kind.TRILATERATION, stations
        if ends := self._ends(list(total.terms)):
            return (Kind.FIXED_ANGLE, stations) if len(stations) == 1 else (Kind.AZIMUTH, ends)
        return Kind.HORIZON if len(stations) == 1 else Kind.FIGURE, stations

    def _ends(self, names: Sequence[str]) -> tuple[str, ...]:
        elements = self._elements
        return tuple(p for n in names if n in elements for p in (elements[n].station, elements[n].target))

    # Sides

    def close_sides(self, *, with_lengths: bool) -> None:
        sides = self._elements if with_lengths else {}
        areas = None if with_lengths else {t: carrying.area(t, self.positions) for t in self.triangles}
        self.lengths = carrying.lengths_of(self.azimuths, self.triangles, sides, self.values, areas)
        for circuit in () if self._complete else self.lengths.circuits():
            ratio = carrying.multiplied(circuit)
            self._offer(Condition(*self._name_sides(circuit, ratio), ratio))

    def _name_sides(
        self, circuit: Sequence[Step[SineRatio]], ratio: SineRatio
    ) -> tuple[Kind, tuple[str, ...]]:
        if ends := self._ends(list(ratio.sides)):
            if not all(name in self.survey.fixed or name in self.found.given for name in ratio.sides):
                return Kind.SIDE, ends
            return Kind.FIXED_SIDE if len(set(ends)) < len(ends) else Kind.BASE, ends
        points = [p for step in circuit if isinstance(step.start, tuple) for p in step.start]
        pole = [point for point in points if points.count(point) == len(circuit)]
        return Kind.POLE, tuple(dict.fromkeys(pole or points))

    # Coordinates

    def close_routes(self) -> bool:
        """Whether the conditions are now enough, and every point has a route."""
        self.close_sides(with_lengths=True)
        known = self.survey.known
        positions = Positions(known, self.lines, self.azimuths, self.lengths)
        for circuit in () if self._complete else positions.circuits():
            route = carrying.route_of(circuit)
            start, end = (self.positions[route.points[i]] for i in (0, -1))
            size = max(distance(start, self.positions[point]) for point in route.points)
            for axis, kind in enumerate((Kind.X, Kind.Y)):
                closure = Closure(route, axis, end[axis] - start[axis])
                self._offer(Condition(kind, route.points, closure), size)
        reached = [p for p in positions.reached(Root.ORIGIN) if isinstance(p, str) and p not in known]
        self.found.routes = {
            point: carrying.route_of(positions.route(Root.ORIGIN, point)) for point in reached
        }
        return self._complete and len(reached) == len(self.survey.new)

    def add_element(self) -> None:
        """The azimuth or side that settles the most lines: by inverse if its ends have routes, or else unknown."""
        routes = {point: Route((point,), ()) for point in self.survey.known} | self.found.routes
        held = [*self.survey.fixed.values(), *self.found.unknowns.values()]
        for loose in self._loose_elements():
            if loose.station in routes and loose.target in routes:
                both = routes[loose.station], routes[loose.target]
                start, end = (self.survey.known[route.points[0]] for route in both)
                name = self._derive(Inverse(loose, both, Point(end.x - start.x, end.y - start.y)))
            elif all(map(Span().takes, self.survey.gradients([*held, loose], self.positions))):
                name = f"unknown {len(self.found.unknowns)}"
                self.found.unknowns[name], self.values[name] = loose, loose.value
            else:
                continue
            if type(loose) is Azimuth:
                self.azimuths.add(name, loose, 0.6)
            return
        raise DependentConditions

    def _loose_elements(self) -> list[Element]:
        ranked = []
        for kind, graph, root in ((Azimuth, self.azimuths, Root.NORTH), (Distance, self.lengths, Root.METRE)):
            for ends in self.lines:
                if root not in (joined := graph.reached(ends)):
                    start, end = sorted(ends, key=lambda point: point not in self.survey.known)
                    reach = sum(isinstance(node, tuple) for node in joined)
                    rank = -reach, kind is Distance, start not in self.survey.known
                    ranked.append((rank, element(kind, self.positions, start, end)))
        return [unknown for _rank, unknown in sorted(ranked, key=lambda pair: pair[0])]

    def finished(self) -> Equations:
        """With the conditions in order, and only the corners and given lines that they use."""
        found = self.found
        position = {name: i for i, name in enumerate(self.survey.observations)}

        def order(condition: Condition) -> tuple[int, list[int]]:
            if isinstance(condition.function, Closure):
                return Kind.X.value, []
            observations = [position[name] for name in names_in(condition.function) if name in position]
            return condition.kind.value, sorted(observations)

        used = found.needed([*found.functions, *found.routes.values()])
        return replace(
            found,
            conditions=sorted(found.conditions, key=order),
            given={name: known for name, known in found.given.items() if name in used},
            derived={name: function for name, function in found.derived.items() if name in used},
        )

    def _positive(self, condition: Condition, row: Sequence[float]) -> Condition:
        """Turned so that its first observation has a plus sign; or, in a sum of directions, its angles have."""
        function, observations = condition.function, self.survey.observations
        if isinstance(function, Closure):
            return condition
        sign = next(value for value in row if abs(value) > 1e-9)
        if isinstance(function, SineRatio):
            return condition if sign > 0 else replace(condition, function=carrying.inverted(function))
        angles: dict[str, float] = {}
        for name, count in function.terms.items():
            if type(reading := observations.get(name)) is Direction:
                accumulate(angles, {reading.station: reading.value}, count)
        sign = sum(map(signed, angles.values())) or sign
        return condition if sign > 0 else replace(condition, function=AngleSum({}).plus(function, -1))
