"""The list of horizontal directions (水平方向表): corrected, with each station's first keeping its value."""

from itertools import pairwise

from pingcha.kit import CIRCLE, Column, Draft, Field, Precision, Rows, Value
from pingcha.sheet.formula import Quantity, on_circle
from pingcha.text.i18n import _
from pingcha_forms.reductions.lines import read_lines


def read_sights(draft: Draft, precision: Precision, *more: Field, spare: int, required: bool) -> Rows:
    """The table `sight`. Unless they are `required`, it and its directions may be left blank."""
    direction = Value("direction", _("Direction M"), "M", precision.azimuth, CIRCLE, required=required)
    start, end, least = _("sight::Station"), _("sight::Target"), int(required)
    return read_lines(draft, "sight", direction, *more, spare=spare, least=least, start=start, end=end)


def reduce_to_first(sights: Rows, correction: str, precision: Precision) -> None:
    """Compute `shift`, the column `correction` less that of the station's first direction, and `reduced`."""
    first: dict[str, Quantity] = {}
    for sight in sights:
        zero = first.setdefault(sight.text("from"), sight[correction])
        shift = sight.compute("shift", "Δ", precision.seconds, sight[correction] - zero, printed=True)
        sight.compute("reduced", "M′", precision.azimuth, on_circle(sight["direction"] + shift), printed=True)


def reduced_columns(sights: Rows, heading: str) -> list[Column]:
    """Those that `reduce_to_first` has computed. `heading` is the last one's."""
    return [
        sights.column("shift", 3.6, _("Less the first")),
        sights.column("reduced", 5.6, heading, strong=True),
    ]


def opening_rows(sights: Rows) -> set[int]:
    """The rows at which another station begins."""
    return {below.row for above, below in pairwise(sights) if above.text("from") != below.text("from")}
