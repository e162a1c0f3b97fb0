"""Reads the XML input of GNU Gama's `gama-local`, as a plane sheet, a levelling sheet, or both."""

import math
import re
from collections import defaultdict
from collections.abc import MutableSequence
from dataclasses import dataclass
from decimal import Decimal

from pingcha.formats.gama.elements import Element, Leaf, as_text, elements
from pingcha.formats.gama.values import Defaults, band_matrix, name_in, needed, one_of
from pingcha.formats.lines import at_line, dms, number, positive, unreadable
from pingcha.formats.networks.reading import StationTable, as_fields, sights_itself
from pingcha.job.disk import FileError
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit.draft import Range
from pingcha.sheet.tabular import Layout, Tabular
from pingcha.survey.network import (
    AXES,
    CC,
    GON,
    LEFT_OUT,
    LEVELLING,
    LEVELLING_TABLES,
    PLANE,
    PLANE_TABLES,
    TAG,
)
from pingcha.text.i18n import _, some
from pingcha.text.markup import harmless
from pingcha.text.units import TURN

_GONS = re.compile(r"[1-3]?\d?\d(?:\.\d{0,25})?", re.ASCII)
_DEGREES = re.compile(r"([-+]?)(\d{1,4})-([0-5]?\d)-((?:[0-5]?\d)(?:\.\d{0,20})?|60(?:\.0*)?)", re.ASCII)
_STATUSES = ("", "xy", "XY", "z", "Z", "xyz", "XYZ", "XYz", "xyZ")
_LONGEST_PROJECT = 60
_CONFIDENCE = Range(0.5, 0.9999, "[]")


@dataclass(frozen=True)
class _Foresight:
    """What only the whole file tells. If a first reading finds any of it, the file is read again."""

    mixed_units: bool = False
    """Gons stand beside degrees, and are turned into them."""
    idle: frozenset[tuple[str, str]] = frozenset()
    """The points, each with its form, that are observed but neither fixed nor adjusted."""


def read(data: bytes) -> Job:
    """The document as a job. Raises `FileError`, with the line, for what is wrong or not supported."""
    text = as_text(data)
    reader = _Reader(text, _Foresight())
    if (found := reader.foresight()) != _Foresight():
        reader = _Reader(text, found)
    return reader.job()


class _Sheet:
    """The plane part or the levelling part."""

    def __init__(self) -> None:
        self.tables: dict[str, list[list[str]]] = defaultdict(list)
        self.lines: dict[str, MutableSequence[int]] = defaultdict(list)
        self.coordinates: dict[str, list[str]] = {}
        self.fixed: dict[str, int] = {}
        """Each with its line."""
        self.adjusted: dict[str, bool] = {}
        """Each with whether it is a datum point."""
        self.observed: set[str] = set()
        self.ignored: list[int] = []
        """The line of each observation to a point that is neither fixed nor adjusted."""
        self.listed: dict[str, int] = {}
        """The line of each adjusted point."""

    def idle(self) -> set[str]:
        return self.observed - self.fixed.keys() - self.adjusted.keys()

    def fields(self, options: dict[str, str], layout: Layout, dimension: int) -> Tabular:
        tables = self._all_tables(dimension)
        fixed = [line for name, line in self.fixed.items() if name in self.coordinates]
        points = [self.listed[row[0]] for row in tables["point"]]
        lines = {**self.lines, "known": [*fixed, *self.lines["known"]], "point": points}
        fields = as_fields(options, layout, tables, lines)
        if self.ignored:
            message = _(
                "No <point> fixes or adjusts {points}. As in Gama, the observations there ({count}) are not used.",
                points=some(sorted(self.idle())),
                count=len(self.ignored),
            )
            fields.warnings.append(str(at_line(self.ignored[0], message)))
        return fields

    def _all_tables(self, dimension: int) -> dict[str, list[list[str]]]:
        blank, weighted = [""] * dimension, {row[0]: row[1 : 1 + dimension] for row in self.tables["known"]}
        for name, line in self.fixed.items():
            if name not in self.coordinates and name in self.observed:
                raise at_line(line, _("Point {point} is fixed but has no coordinates.", point=name))
        known = [[name, *self.coordinates[name], *blank] for name in self.fixed if name in self.coordinates]
        points = [
            [name, *self.coordinates.get(name, blank), "yes" * datum]
            for name, datum in self.adjusted.items()
            if name not in self.fixed
            and (datum or name not in self.observed or self.coordinates.get(name) != weighted.get(name))
        ]
        return self.tables | {"known": known + self.tables["known"], "point": points}


class _Reader:
    def __init__(self, text: str, foresight: _Foresight) -> None:
        self._foresight = foresight
        self._plane, self._levels = _Sheet(), _Sheet()
        self._stations = StationTable()
        self._options: dict[str, str] = {}
        self._statistics = {"sigma0": "10"}
        self._description = ""
        self._units: set[str] = set()
        self._defaults = Defaults({}, 0, [])
        self._tags = 0
        for element in elements(text):
            match element.tag:
                case "point":
                    self._point(element.attributes, element.line)
                case "obs" | "height-differences":
                    self._observations(element)
                case "coordinates":
                    self._coordinates(element)
                case "points-observations":
                    self._defaults = Defaults(element.attributes, element.line, self._plane.tables["group"])
                    added = len(self._plane.tables["group"]) - len(self._plane.lines["group"])
                    self._plane.lines["group"] += [element.line] * added
                case "network":
                    self._network(element)
                case "parameters":
                    self._parameters(element.attributes, element.line)
                case "description":
                    self._description += "".join(element.text)

    def foresight(self) -> _Foresight:
        idle = (
            (name, form)
            for form, sheet in ((PLANE, self._plane), (LEVELLING, self._levels))
            for name in sheet.idle()
        )
        return _Foresight(len(self._units) > 1, frozenset(idle))

    def job(self) -> Job:
        description = self._description.strip()
        title = harmless(description.partition("\n")[0])
        shared = self._statistics | {"project": title if len(title) <= _LONGEST_PROJECT else ""}
        sheets = []
        if self._plane.observed:
            options = self._options | {"reciprocal": "separate", "unit": "gon" * (self._units == {"gon"})}
            self._plane.tables["sight"] = self._stations.rows
            self._plane.lines |= self._stations.lines
            sheets.append(JobSheet(PLANE, self._plane.fields(shared | options, PLANE_TABLES, 2)))
        if self._levels.observed:
            sheets.append(JobSheet(LEVELLING, self._levels.fields(shared, LEVELLING_TABLES, 1)))
        if not sheets:
            raise FileError(_("The file has no observations."))
        return Job(tuple(sheets), {"source": description} if description else {})

    def _network(self, element: Element) -> None:
        if self._options:
            raise at_line(element.line, _("A second <network> is not supported."))
        axes = one_of(element.attributes.get("axes-xy", "ne"), AXES, element.line)
        hand = one_of(
            element.attributes.get("angles", "left-handed"), ("left-handed", "right-handed"), element.line
        )
        self._options = {"axes": axes, "angles": "clockwise" if hand == "left-handed" else "anticlockwise"}

    def _parameters(self, attributes: dict[str, str], line: int) -> None:
        for attribute, key in (("sigma-apr", "sigma0"), ("conf-pr", "confidence")):
            if attribute in attributes:
                self._statistics[key] = positive(attributes[attribute], line)
        if objection := _CONFIDENCE.objection(float(self._statistics.get("confidence", 0.95)), False):
            raise unreadable(line, attributes["conf-pr"], objection)
        if "sigma-act" in attributes:
            self._statistics["errors"] = one_of(attributes["sigma-act"], ("aposteriori", "apriori"), line)

    def _point(self, attributes: dict[str, str], line: int) -> str:
        """A point may be given again, to add to what is known of it."""
        name = name_in(attributes, "id", line)
        fix, adjust = (one_of(attributes.get(key, ""), _STATUSES, line) for key in ("fix", "adj"))
        for sheet, axes in ((self._plane, "xy"), (self._levels, "z")):
            if attributes.get(axes[0], "").strip() or attributes.get(axes[-1], "").strip():
                place = [number(needed(attributes, axis, line), line) for axis in axes]
                before = sheet.coordinates.get(name, place) if name in sheet.fixed else place
                if before is not place and list(map(float, place)) != list(map(float, before)):
                    raise at_line(line, _("Fixed point {point} already has other coordinates.", point=name))
                sheet.coordinates[name] = place
            if axes in fix.lower():
                sheet.fixed[name] = line
            elif axes in adjust.lower():
                sheet.adjusted[name], sheet.listed[name] = axes.upper() in adjust, line
        return name

    def _coordinates(self, element: Element) -> None:
        cells: list[tuple[_Sheet, list[str], int]] = []
        used = []
        for tag, attributes, line in element.members:
            if tag != "point":
                continue
            name = self._point(
                {key: attributes[key] for key in ("id", "fix", "adj") if key in attributes}, line
            )
            for form, sheet, axes in ((PLANE, self._plane, "xy"), (LEVELLING, self._levels, "z")):
                if axes[0] in attributes or axes[-1] in attributes:
                    place = [number(needed(attributes, axis, line), line) for axis in axes]
                    if name not in sheet.fixed or name not in sheet.coordinates:
                        sheet.coordinates[name] = place
                    sheet.observed.add(name)
                    sheet.tables["known"].append(row := [name, *place, *[""] * len(axes)])
                    sheet.lines["known"].append(line)
                    cells += [(sheet, row, column) for column in range(1 + len(axes), len(row))]
                    used += [None if (name, form) in self._foresight.idle else sheet] * len(axes)
                    sheet.ignored += [line] * (used[-1] is None)
        sigmas = self._from_matrix(element, used, [None] * len(used))
        if sigmas is None:
            raise at_line(element.line, _("<coordinates> needs a <cov-mat>."))
        for (_sheet, row, column), sigma in zip(cells, sigmas, strict=True):
            row[column] = sigma

    def _observations(self, element: Element) -> None:
        home = name_in(element.attributes, "from", element.line) if "from" in element.attributes else ""
        members = [member for member in element.members if member[0] != "cov-mat"]
        read = [self._observation(member, home) for member in members]
        sigmas = None
        if len(members) < len(element.members):
            used = [
                None if self._is_idle(m[0], *o[:3]) else self._sheet(m[0])
                for m, o in zip(members, read, strict=True)
            ]
            sigmas = self._from_matrix(element, used, [o[4] for o in read])
        by_station: dict[str, list[tuple[str, str, str, str, str, int]]] = defaultdict(list)
        for i, ((tag, attributes, line), (start, back, end, value, factor)) in enumerate(
            zip(members, read, strict=True)
        ):
            sigma = sigmas[i] if sigmas else self._defaults.sigma(tag, attributes, value, factor, line)
            if self._foresight.idle and self._is_idle(tag, start, back, end):
                sigma = LEFT_OUT
                self._sheet(tag).ignored.append(line)
            if tag == "dh":
                length = number(attributes.get("dist", "0"), line)
                self._levels.tables["line"].append(
                    [start, end, value, length * (float(length) != 0), "", sigma]
                )
                self._levels.lines["line"].append(line)
            elif tag == "azimuth":
                self._plane.lines["side"].append(line)
                self._plane.tables["side"].append([start, end, value, sigma, ""])
            else:
                by_station[start].append((tag, back, end, value, sigma, line))
        for station, sights in by_station.items():
            self._stations.open(station)
            for tag, back, end, value, sigma, line in sights:
                if tag == "distance":
                    self._stations.distance(end, value, sigma, line)
                else:
                    self._stations.angle(back, end, value, sigma, line)

    def _sheet(self, tag: str) -> _Sheet:
        return self._levels if tag == "dh" else self._plane

    def _is_idle(self, tag: str, *names: str) -> bool:
        return any((name, LEVELLING if tag == "dh" else PLANE) in self._foresight.idle for name in names)

    def _observation(self, member: Leaf, home: str) -> tuple[str, str, str, str, Decimal | None]:
        """Its station, backsight, target and value, and the factor that its standard error needs, if any."""
        tag, attributes, line = member
        start = name_in(attributes, "from", line) if "from" in attributes or not home else home
        if start != home and tag == "direction":
            raise at_line(line, _('A <direction> takes its station from <obs from="…">.'))
        back, observed = "", (self._levels if tag == "dh" else self._plane).observed
        if tag == "angle":
            observed.add(back := name_in(attributes, "bs", line))
        end = name_in(attributes, "fs" if back else "to", line)
        if end == start or back in (start, end):
            raise sights_itself(line, end if end == start else back)
        observed.add(start)
        observed.add(end)
        text = needed(attributes, "val", line)
        if tag == "distance":
            return start, back, end, positive(text, line), None
        if tag == "dh":
            return start, back, end, number(text, line), None
        return start, back, end, *self._angle(text, line)

    def _angle(self, text: str, line: int) -> tuple[str, Decimal | None]:
        if not _GONS.fullmatch(text):
            if found := _DEGREES.fullmatch(text):
                self._units.add("degree")
                seconds = int(found[2]) * 3600 + int(found[3]) * 60 + Decimal(found[4])
                return dms(((-seconds if found[1] == "-" else seconds) % TURN + TURN) % TURN), None
            if text.count("-", 1) == 2:
                raise unreadable(
                    line, text, _("Degrees are written like 57-32-28.4, with minutes and seconds below 60.")
                )
            text = f"{(Decimal(number(text, line)) % 400 + 400) % 400:f}"
        self._units.add("gon")
        return (dms(Decimal(text) * GON), Decimal(str(CC))) if self._foresight.mixed_units else (text, None)

    def _from_matrix(
        self, element: Element, sheets: list[_Sheet | None], factors: list[Decimal | None]
    ) -> list[str] | None:
        """The cells of standard errors for a set with a <cov-mat>. `sheets` has None for one left out."""
        matrix = band_matrix(element, len(sheets))
        if matrix is None:
            return None
        entries = {
            (i, j): value * (factors[i] or 1) * (factors[j] or 1)
            for (i, j), value in matrix.items()
            if sheets[i] and sheets[j]
        }
        correlated = sorted({i for pair in entries if pair[0] != pair[1] for i in pair})
        tags = {i: str(self._tags + count) for count, i in enumerate(correlated, 1)}
        self._tags += len(tags)
        for (i, j), value in entries.items():
            if sheets[i] is not sheets[j]:
                raise at_line(
                    element.line, _("Covariances between plane and height observations are not supported.")
                )
            if i in tags and (sheet := sheets[i]):
                sheet.tables["covariance"].append([tags[i], tags[j], f"{value.normalize():f}"])
                sheet.lines["covariance"].append(element.line)
        return [
            TAG + tags[i] if i in tags else f"{math.sqrt(entries[i, i]):.15g}" if sheet else LEFT_OUT
            for i, sheet in enumerate(sheets)
        ]
