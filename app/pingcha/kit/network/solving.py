"""Takes a typed network through the engine: its misclosures, then its adjustment or the reason why there is none."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pingcha.engine.angles import RHO
from pingcha.engine.errors import Unsolvable
from pingcha.engine.network import Adjustment, Misclosures, Stage, adjust, misclosures
from pingcha.engine.network.model import Floats
from pingcha.engine.network.reciprocal import Means
from pingcha.engine.network.reliability import critical_value
from pingcha.kit.draft import Draft
from pingcha.kit.network.refusals import report_refusal
from pingcha.kit.network.typed_network import Origin, TypedNetwork
from pingcha.progress import report
from pingcha.text.i18n import N_, translate

_STAGES = {
    Stage.APPROXIMATING: N_("Finding approximate coordinates"),
    Stage.SOLVING: N_("Adjusting the network"),
    Stage.PRECISION: N_("Finding the standard errors"),
    Stage.MISCLOSURES: N_("Finding the misclosures"),
}


@dataclass(frozen=True, eq=False)
class Adjusted:
    """An adjustment in the terms of its sheet. A `row` is one of its observations, which may be a mean."""

    typed: TypedNetwork
    means: Means
    result: Adjustment

    @property
    def a_posteriori(self) -> bool:
        """Whether the errors use the σ₀ that the corrections give."""
        wanted = self.typed.option("errors") == "aposteriori" or self.typed.unit_weight is None
        return wanted and self.result.sigma0 is not None

    @cached_property
    def error_factor(self) -> float:
        """What turns the engine's standard errors into the sheet's. NaN if neither σ₀ is known."""
        if self.a_posteriori:
            return self.result.sigma0 or 0.0
        return math.nan if self.typed.unit_weight is None else 1.0

    @cached_property
    def signs(self) -> Floats:
        """What turns each row's correction into the sense of the network's own angles."""
        return self.typed.axes.signs(self.means.network)

    @cached_property
    def standardised(self) -> Floats:
        """w of each row, or NaN where nothing checks it. With no σ₀ a priori, by the one that the corrections give."""
        by = 1.0 if self.typed.unit_weight is not None else self.result.sigma0 or 0.0
        return self.result.standardised * self.signs / (by if by > 1e-6 else math.nan)

    @cached_property
    def standardised_limit(self) -> float:
        """The largest |w| of a sound network stays within it, at the sheet's confidence."""
        return critical_value(self.typed.confidence, int(np.isfinite(self.standardised).sum()), 3)

    @property
    def worst(self) -> int | None:
        """The row with the largest |w|, if any has one above 0."""
        sizes = np.nan_to_num(np.abs(self.standardised))
        return int(sizes.argmax()) if sizes.any() else None

    def origin(self, row: int) -> Origin:
        """Of its first measurement."""
        return self.typed.origin(self.means.measurements(row)[0])

    def describe(self, row: int) -> str:
        return self.typed.describe(self.means.measurements(row)[0])

    def corrections_by_key(self) -> dict[str, float]:
        """Of every typed observation, in seconds of arc or in metres."""
        values = self.means.corrections(self.result.corrections) * self.signs[self.means.row_of]
        values = np.where(self.means.measured.observations.angular, values * RHO, values)
        return dict(zip(self.typed.keys(), values.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Attempt:
    """As much as could be computed."""

    typed: TypedNetwork
    means: Means
    """The network in the engine's sense of angles, as measured and as it is adjusted."""
    misclosures: Misclosures = field(default_factory=Misclosures)
    adjusted: Adjusted | None = None
    refusal: Unsolvable | None = None
    """Why a network that has its misclosures can't be adjusted."""
    lack: str = ""
    """What the network still needs, in words."""


def solve(draft: Draft, typed: TypedNetwork) -> Attempt:
    """The misclosures come first, so that they stand even if the adjustment is refused. The draft is told why."""
    means = Means(typed.axes.for_engine(typed.network), reciprocal=typed.option("reciprocal") == "mean")
    if draft.refused:
        return Attempt(typed, means)
    try:
        found = misclosures(means.measured, _progress)
    except Unsolvable as error:
        return Attempt(typed, means, lack=report_refusal(draft, typed, error, lambda row: row))
    try:
        return Attempt(typed, means, found, Adjusted(typed, means, adjust(means.network, _progress)))
    except Unsolvable as error:
        lack = report_refusal(draft, typed, error, lambda row: means.measurements(row)[0])
        return Attempt(typed, means, found, None, error, lack)


def _progress(stage: Stage, fraction: float) -> None:
    report(translate(_STAGES[stage]), fraction)
