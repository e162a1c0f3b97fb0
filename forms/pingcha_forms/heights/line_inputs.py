"""What is typed on the sheet of a levelling line. It runs from A to B, and a row is a section (測段)."""

from pingcha.kit import (
    HEIGHT,
    Draft,
    Name,
    Range,
    Record,
    Rows,
    Value,
    offer_grade,
    read_point,
    read_rows,
    require_distinct_names,
)
from pingcha.sheet.formula import Quantity
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import DEGREE, Angle
from pingcha_forms.heights.inputs import extent_fields, is_begun, limiting_column, offer_units, vet_extents

_LATITUDE = Range(-90 * DEGREE, 90 * DEGREE, "[]")


class LevellingLine:
    """The options, the known points and the sections, read from the draft."""

    def __init__(self, draft: Draft) -> None:
        self.grade = offer_grade(draft, "levelling", "order-4")[1]
        kinds = {
            "connecting": _("levelling::connecting"),
            "closed": _("levelling::closed"),
            "out-and-back": _("levelling::out and back"),
        }
        self.kind = draft.option("kind", _("Kind of line"), kinds)
        weights = {"length": _("by length"), "stations": _("by stations")}
        self.weight = draft.option("weight", _("heights::Weights"), weights)
        """The column that the misclosure is shared out by."""
        self.limited_by = limiting_column(self.grade, self.weight)
        runs, spur = {"one": _("one run"), "both": _("both ways")}, self.kind == "out-and-back"
        if spur:  # a job that was set to one run before it became a spur still opens
            runs = dict.fromkeys(runs if draft.typed("runs") == "one" else ["both"], runs["both"])
        self.both_ways = draft.option("runs", _("Levelled"), runs) == "both" or spur
        switch = {"no": _("not applied"), "yes": _("applied")}
        self.normal = draft.option("normal", _("Normal correction"), switch) == "yes"
        keys = ["A.h", "B.h", *draft.keys("section", "difference", "back")]
        self.units = offer_units(draft, keys, guarded=self.both_ways or self.normal)

        self.first = read_point(draft, "A", self.units.precision, axes="h")
        self.last = self.first if self.kind == "closed" else None
        """None on a line that only goes out and back."""
        if self.kind == "connecting":
            self.last = read_point(draft, "B", self.units.precision, axes="h")
        draft.keep_unused(("B.",))
        self.latitude: Quantity | None = None
        """Of the start, if the sheet shows latitudes."""
        self.sections = self._read_sections(draft)
        vet_extents(draft, self.sections)
        self.arrives = self._follow(draft)
        """The last section reaches the known end, if there is one."""

    def _read_sections(self, draft: Draft) -> Rows:
        """A column that holds anything stays in sight, even if it is switched off."""
        backs = any(map(draft.typed, draft.keys("section", "back")))
        latitudes = any(map(draft.typed, ["A.latitude", *draft.keys("section", "latitude")]))
        if backs and not self.both_ways:
            draft.warn("runs", _("The back runs are not used: the line is set to one run."))
        if latitudes and not self.normal:
            draft.warn("normal", _("The latitudes are not used: the normal-height correction is off."))
        back = Value("back", _("Back run"), "h″", self.units.observed, HEIGHT, required=self.both_ways)
        return read_rows(
            draft,
            "section",
            Name("to", _("junction::To"), self._usual_end, required=False),
            *extent_fields(draft, "section", (self.weight, self.limited_by)),
            Value("difference", _("Height difference"), "h", self.units.observed, HEIGHT),
            back if self.both_ways or backs else None,
            self._read_latitude(draft) if self.normal or latitudes else None,
            spare=8,
        )

    def _usual_end(self, section: Record) -> str:
        name = self.last.name.shown if self.last and section is section.rows[-1] else str(section.row)
        return name if is_begun(section) else ""

    def _read_latitude(self, draft: Draft) -> Value:
        """Read that of the start. Returns the column for those of the sections' ends."""
        name, needed = self.first.name.shown, self.normal
        label = _("Latitude of {point}", point=name)
        self.latitude = draft.number(
            "A.latitude", "φ" + sub(name), label, Angle(0), _LATITUDE, required=needed
        )

        def symbol(section: Record) -> str:
            return "φ" + sub(section.text("to") or f"({section.row})")

        def back_at_start(section: Record) -> Quantity | None:
            return self.latitude if self.kind == "closed" and section is section.rows[-1] else None

        return Value("latitude", _("Latitude"), symbol, Angle(0), _LATITUDE, back_at_start, required=needed)

    def _follow(self, draft: Draft) -> bool:
        """Object to a line that stops short of its known end, or passes a point twice."""
        last, ends = self.last, [section.entry("to") for section in self.sections]
        arrives = last is None or ends[-1].shown == last.name.shown
        if last and ends[-1].shown and not arrives:
            draft.lack(ends[-1].key, _('The last section must end at "{name}".', name=last.name.shown))
            draft.warn(ends[-1].key, _('The line has not reached "{name}" yet.', name=last.name.shown))
        if self.kind == "closed" and self.normal and self.latitude:
            again = self.sections[-1]["latitude"]
            if len({again.value, self.latitude.value} - {None}) > 1:
                draft.refuse(again.key, _("Point {point} is given two latitudes.", point=ends[-1].shown))
        fixed = [self.first.name, *([last.name] if last and last is not self.first else [])]
        require_distinct_names(draft, [*fixed, *(ends[:-1] if last and arrives else ends)])
        return arrives
