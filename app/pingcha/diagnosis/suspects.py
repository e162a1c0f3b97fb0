"""When a check fails: which input is to blame, and what it was probably meant to be.

It works on any form, by computing the sheet again with one input changed. That gives the direction in
which each input moves the misfits, and so how much of them a fault in that input alone would leave.
Ordinary slips near the best-fitting value then make a suspect likelier, and are tried in full.
A form that knows its residuals gives hints instead, and is computed again only to try a slip.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import median

import numpy as np
from numpy.typing import NDArray

from pingcha import progress
from pingcha.diagnosis.slips import NO_SLIP, REVERSED, SWAPPED_AXES, Slip, slips_of
from pingcha.sheet.entry import Entry, Fields, PointFields
from pingcha.sheet.model import CheckKind, Hint, Severity, Sheet
from pingcha.text.i18n import _, listed
from pingcha.text.reading import ReadError, as_typed, places_of, read_angle, read_number
from pingcha.text.units import DEGREE, TURN, Angle, Number

Vector = NDArray[np.float64]

_WORK = 40_000  # fields read in all, over every trial: it bounds the time on a large sheet
_MOST_TRIALS = 600
_LEAST_TRIALS = 8
_NEARBY = 20_000  # metres
_MOST_SHOWN = 5
_REFINED = 4
_GROSS = 300.0  # misfits larger than this many standard errors are no longer linear in the inputs
_SOUND = 2.0  # a hint that leaves less misfit than this for each field has explained the fault
_AS_LIKELY = 9.0  # in −2 ln of the odds: a suspect 90 times less likely than the first is left out
_SAME_FIT = 0.02  # two faults that leave sums of squared misfits as near as this are alike too
_ALIKE = 0.9995  # the cosine between two inputs' effects, above which the geometry can't tell them apart


@dataclass(frozen=True)
class Suspect:
    where: str
    message: str
    changes: Fields = field(default_factory=dict)
    """What would close every condition; nothing if no ordinary slip does."""
    alike: Sequence[str] = ()
    """The fields that the geometry can't tell from this one."""
    switch_off: Fields = field(default_factory=dict)
    """What would leave the observation out, if the form can do without it."""
    leaves_out: Sequence[str] = ()
    """If it is no slip but points that can't be computed: those, which `switch_off` leaves out."""


@dataclass
class _Lead:
    entry: Entry
    typed: Decimal
    best: float = 0.0
    """The value that leaves the least misfit."""
    slope: Vector = field(default_factory=lambda: np.zeros(0))
    left: float = math.inf
    """The sum of the squared misfits at that value."""
    score: float = math.inf
    changes: Fields = field(default_factory=dict)
    hint: Hint | None = None
    point: PointFields | None = None
    """If it is a coordinate, the point that it belongs to."""

    @property
    def axis(self) -> str:
        return self.point.axis_of(self.entry.key) if self.point else ""

    @property
    def angle(self) -> bool:
        return self.entry.kind == "angle"


class _OutOfTrials(Exception):
    pass


def find_suspects(sheet: Sheet) -> list[Suspect]:
    """The likeliest first. A sheet that is incomplete, or has nothing that a slip could explain, has none."""
    if sheet.remedies:  # the cause is known, and is no slip
        return [
            Suspect(r.where, r.message, switch_off=r.switch_off, leaves_out=r.points) for r in sheet.remedies
        ]
    if _closes(sheet) or any(problem.severity is Severity.MISSING for problem in sheet.problems):
        return []
    leads = list(_leads(sheet))
    if not leads or len(leads) < len(sheet.suspected) + len(sheet.hints):
        return []  # a value that can't be read is its own suspect
    search = _Search(sheet)
    with suppress(_OutOfTrials):  # what was found so far still stands
        search.run(leads)
    ranked = sorted((lead for lead in leads if lead.score < math.inf), key=lambda lead: lead.score)
    shown = [lead for lead in ranked if lead.score <= ranked[0].score + _AS_LIKELY][:_MOST_SHOWN]
    return [_suspect(lead, leads) for lead in shown]


def _leads(sheet: Sheet) -> Iterator[_Lead]:
    for entry, hint in (*((entry, None) for entry in sheet.suspected), *((h.entry, h) for h in sheet.hints)):
        try:
            lead = _Lead(
                entry, (read_angle if entry.kind == "angle" else read_number)(entry.typed), hint=hint
            )
        except ReadError:
            continue
        lead.point = next(iter(sheet.points_at(entry.key)), None)
        if hint:
            lead.best, lead.slope, lead.left = hint.best, np.array([hint.slope]), hint.left
        yield lead


def _closes(sheet: Sheet) -> bool:
    """A weak side comes of the figure's shape, and no slip explains it."""
    failed = [
        check for check in sheet.checks if check.passed is False and check.kind is not CheckKind.STRENGTH
    ]
    return sheet.status in ("ok", "over-limit") and not failed


class _Search:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.allowed = min(_MOST_TRIALS, max(_WORK // len(sheet.fields), _LEAST_TRIALS))
        self.made = 0

    def run(self, leads: list[_Lead]) -> None:
        misfits = np.array(self.sheet.misfits if self.sheet.status == "over-limit" else [])
        gross = not misfits.size or np.abs(misfits).max() > _GROSS
        hinted, leads = [lead for lead in leads if lead.hint], [lead for lead in leads if not lead.hint]
        for lead in hinted:
            self._rank(lead, misfits)
        if first := min(hinted, key=lambda lead: lead.score, default=None):
            self._confirm(first)
            gross &= not (first.changes or first.left < _SOUND * len(self.sheet.fields))
        if gross and self._try_strays(leads):
            return
        if misfits.size:
            for lead in leads:
                self._fit(lead, float(lead.typed), misfits)
                self._rank(lead, misfits)
            likeliest = sorted(leads, key=lambda lead: lead.left)[: _REFINED * (1 + gross)]
            for lead in likeliest:
                self._refine(lead, misfits)
                self._rank(lead, misfits)
        ranked = sorted((*leads, *hinted), key=lambda lead: lead.score)
        del ranked[_MOST_SHOWN if self.allowed > _LEAST_TRIALS else 1 :]
        for lead in ranked:
            if lead is not first and not (hinted and lead.score > ranked[0].score + _AS_LIKELY):
                self._confirm(lead)
        if gross and not any(lead.changes for lead in leads):
            self._try_blindly(leads)

    def _compute(self, changes: Fields) -> Sheet:
        if self.made >= self.allowed:
            raise _OutOfTrials
        self.made += 1
        progress.report(_("Looking for a slip"), self.made / self.allowed)
        with progress.listening(lambda stage, fraction: None):
            assert self.sheet.again
            return self.sheet.again({**self.sheet.fields, **changes})

    def _misfits(self, lead: _Lead, value: float) -> Vector | None:
        text = as_typed(Decimal(f"{value:.{2 if lead.angle else 4}f}"), angle=lead.angle)
        sheet = self._compute({lead.entry.key: text})
        usable = sheet.status in ("ok", "over-limit") and len(sheet.misfits) == len(self.sheet.misfits)
        return np.array(sheet.misfits) if usable else None

    def _fit(self, lead: _Lead, value: float, misfits: Vector) -> None:
        """One least-squares step from `value`, at which the sheet has these misfits."""
        step = 1.0 if lead.angle else 0.1 if not places_of(lead.typed) else 0.01
        moved = self._misfits(lead, value + step)
        if moved is not None and np.abs(moved - misfits).max() > 1e-7:
            lead.slope = (moved - misfits) / step
            shift = -float(misfits @ lead.slope / (lead.slope @ lead.slope))
            lead.best, lead.left = value + shift, float(np.sum((misfits + shift * lead.slope) ** 2))

    def _refine(self, lead: _Lead, first: Vector) -> None:
        for _step in range(4 if lead.slope.size and np.abs(first).max() > _GROSS / 10 else 0):
            before, there = lead.best, self._misfits(lead, lead.best)
            if there is None:
                lead.left = math.inf
                return
            self._fit(lead, before, there)
            if abs(lead.best - before) * np.linalg.norm(lead.slope) < 3:
                return

    def _odds(self, lead: _Lead) -> list[tuple[float, Slip]]:
        sharpness = float(lead.slope @ lead.slope)
        slips = slips_of(lead.typed, angle=lead.angle)
        odds = [
            (slip.chance * math.exp(-sharpness * (float(slip.value) - lead.best) ** 2 / 2), slip)
            for slip in slips
        ]
        return sorted(odds, reverse=True)

    def _rank(self, lead: _Lead, misfits: Vector) -> None:
        """A fault that is no ordinary slip is taken to be of any order of size, out of seven, either way."""
        lead.score = math.inf
        total = float(misfits @ misfits)
        if lead.hint or total - lead.left > min(0.2 * total, 25):
            size = max(abs(lead.best - float(lead.typed)) * float(np.linalg.norm(lead.slope)), 1)
            other = NO_SLIP * math.sqrt(math.tau) / (2 * 7 * math.log(10) * size)
            lead.score = lead.left - 2 * math.log(other + sum(odds for odds, _slip in self._odds(lead)))

    def _confirm(self, lead: _Lead) -> None:
        near = [slip for odds, slip in self._odds(lead)[:2] if odds > 1e-6] if lead.score < math.inf else []
        for slip in near:
            if _closes(self._compute({lead.entry.key: slip.text})):
                lead.changes = {lead.entry.key: slip.text}
                return

    def _attempt(self, lead: _Lead, changes: Fields, chance: float) -> bool:
        sheet = self._compute(changes)
        score = sum(misfit**2 for misfit in sheet.misfits) - 2 * math.log(chance)
        if _closes(sheet) and (not lead.changes or score < lead.score):
            lead.changes, lead.score = changes, score
        return bool(lead.changes)

    def _try_strays(self, leads: list[_Lead]) -> bool:
        """Slips too large to find by fitting: x for y, a coordinate far from the rest, a value reversed."""
        by_key = {lead.entry.key: lead for lead in leads}
        named = {problem.where for problem in self.sheet.problems if problem.severity is Severity.ERROR}
        for key, lead in by_key.items():
            if lead.point and lead.axis == "x" and (partner := by_key.get(lead.point.y)):
                self._attempt(
                    lead, {key: partner.entry.typed, partner.entry.key: lead.entry.typed}, SWAPPED_AXES
                )
            if not _plausible(lead, lead.typed, leads):
                for slip in slips_of(lead.typed, angle=lead.angle):
                    if not lead.angle and _plausible(lead, slip.value, leads):
                        self._attempt(lead, {key: slip.text}, slip.chance)
            for value in (-lead.typed, TURN - lead.typed)[: 1 + lead.angle] if key in named else ():
                self._attempt(lead, {key: as_typed(value, angle=lead.angle)}, REVERSED)
        return any(lead.changes for lead in leads)

    def _try_blindly(self, leads: list[_Lead]) -> None:
        """The largest slips, which can leave no figure to fit. The likeliest kinds go first."""
        trials = [
            (slip, lead)
            for lead in leads
            for slip in slips_of(lead.typed, angle=lead.angle)
            if abs(slip.value - lead.typed) >= (5 * DEGREE if lead.angle else 50)
            and _plausible(lead, slip.value, leads)
        ]
        for slip, lead in sorted(trials, key=lambda trial: -trial[0].chance):
            if self._attempt(lead, {lead.entry.key: slip.text}, slip.chance):
                return


def _plausible(lead: _Lead, value: Decimal, leads: Sequence[_Lead]) -> bool:
    """An angle is on the circle, and a coordinate is among the other points'."""
    if lead.angle:
        return 0 <= value < TURN
    if lead.point is None or lead.axis not in ("x", "y"):
        return True
    alike = lead.axis, lead.point.listed
    rest = [o.typed for o in leads if o is not lead and o.point and (o.axis, o.point.listed) == alike]
    if not rest:
        return True
    return abs(value - median(rest)) < 5 * (max(rest) - min(rest)) + _NEARBY


def _suspect(lead: _Lead, leads: Sequence[_Lead]) -> Suspect:
    def written(value: float) -> str:
        return (Angle(places) if lead.angle else Number(places)).write(value)

    places = min(places_of(lead.typed.normalize() if lead.angle else lead.typed), 4)
    label, key, typed = lead.entry.label, lead.entry.key, written(float(lead.typed))
    if len(lead.changes) > 1:
        message = _("{label}: swapping x and y would close every condition.", label=label)
    elif lead.changes:
        meant = written(float((read_angle if lead.angle else read_number)(lead.changes[key])))
        message = _(
            "{label}: {meant} instead of {typed} would close every condition.",
            label=label,
            meant=meant,
            typed=typed,
        )
    else:
        message = _(
            "{label}: about {best} instead of {typed} would fit best.",
            label=label,
            best=written(lead.best),
            typed=typed,
        )
    alike = [other.entry for other in leads if other is not lead and _are_alike(lead, other)]
    if alike:
        labels = listed([entry.label for entry in alike[:4]] + ["…"] * (len(alike) > 4))
        message += " " + _("The geometry can't tell this from a fault in: {labels}.", labels=labels)
    return Suspect(
        key, message, lead.changes, [entry.key for entry in alike], lead.hint.switch_off if lead.hint else {}
    )


def _are_alike(first: _Lead, second: _Lead) -> bool:
    if first.hint or second.hint:
        return abs(first.left - second.left) < _SAME_FIT
    return _cosine(first.slope, second.slope) > _ALIKE


def _cosine(first: Vector, second: Vector) -> float:
    if not first.size or not second.size:
        return 0
    return abs(float(first @ second / np.linalg.norm(first) / np.linalg.norm(second)))
