"""What the sheets of heights read alike: their precision, known heights, lengths and counts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Formula, Quantity
from pingcha.sheet.quantities import withheld
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.reading import places_of, read_number
from pingcha.text.units import Number

HEIGHT = Range(-12_000, 12_000)
COUNT = Number(0)
SQUARES = Number(4)

_KILOMETRES = Range(0.001, 10_000, "[")
_LONG_LINE, _LONG_STATION = 50, 0.5  # km


@dataclass(frozen=True)
class Units:
    places: int
    """Of the typed heights and differences, and of the results."""
    guarded: bool = False
    """The working has one more place, as it needs wherever differences are halved or computed."""

    @property
    def height(self) -> Number:
        return Number(self.places)

    @property
    def observed(self) -> Number:
        return Number(self.places, signed=True)

    @property
    def carried(self) -> Number:
        """A height in the working, which is never coarser than a millimetre."""
        return Number(max(3, self.places + self.guarded))

    @property
    def difference(self) -> Number:
        return Number(self.carried.places, signed=True)

    @property
    def small(self) -> Number:
        """Corrections and misclosures, in millimetres."""
        return Number(self.carried.places - 3, signed=True)

    @property
    def error(self) -> Number:
        """Mean errors, in millimetres."""
        return Number(max(1, self.places - 2))


class Benchmark(NamedTuple):
    name: Entry
    height: Quantity


def keys_ending(draft: Draft, *endings: str) -> list[str]:
    return [key for key in draft.fields if key.rpartition(".")[2] in endings and key != "precision.length"]


def offer_places(draft: Draft, *endings: str) -> int:
    """A millimetre, unless the user chooses otherwise or fields with these endings were typed more finely."""
    precision = precision_of(draft, (), keys_ending(draft, *endings), Precision(0, 3))
    offer_precision(draft, precision, angles=False)
    return precision.length_places


def read_option(draft: Draft, key: str, label: str, options: Mapping[str, str]) -> str:
    """A choice in the strip under the title."""
    entry = draft.choice(key, label, options)
    draft.settings.append((label, entry))
    return chosen(entry)


def read_rows(draft: Draft, prefix: str, columns: Sequence[str], blank: int) -> tuple[RowSet, list[int]]:
    """The rows, and those of them that must be filled in. Until any is begun there are `blank` of them."""
    begun = RowSet.of(draft.fields, prefix, columns).filled(draft.fields)
    return draft.rows(prefix, columns, 1 if begun else blank), begun or [1]


def read_ends(draft: Draft, prefix: str, where: str, required: bool) -> tuple[Entry, Entry]:
    """The fields `from` and `to` of a line that `where` names."""
    start = draft.text(f"{prefix}.from", _("Start of {line}", line=where), required=required)
    end = draft.text(f"{prefix}.to", _("End of {line}", line=where), required=required)
    if end.shown and start.shown == end.shown:
        draft.refuse(end.key, _('Both ends of {line} are "{name}".', line=where, name=end.shown))
    return start, end


def read_height(draft: Draft, key: str, point: str, units: Units, *, required: bool = True) -> Quantity:
    label = _("Height of {point}", point=point)
    return draft.number(key, "H" + sub(point), label, units.height, HEIGHT, required=required)


def kilometre_unit(draft: Draft) -> Number:
    """As fine as the lengths were typed, from 0.1 km to 0.1 m."""
    typed = draft.peek(keys_ending(draft, "length"), read_number)
    return Number(min(4, max([1, *map(places_of, typed)])))


def read_extent(
    draft: Draft,
    prefix: str,
    number: int,
    where: str,
    unit: Number,
    required: Iterable[str],
    usual_count: Formula | None = None,
) -> tuple[Quantity, Quantity]:
    """The fields `length`, in kilometres, and `stations` of a line that `where` names."""
    needed = set(required)
    labels = _("Length of {line}", line=where), _("Stations of {line}", line=where)
    length = draft.number(
        f"{prefix}.length", "L" + sub(number), labels[0], unit, _KILOMETRES, required="length" in needed
    )
    count = draft.number(
        f"{prefix}.stations",
        "n" + sub(number),
        labels[1],
        COUNT,
        Range(1, 100_000, "["),
        required="stations" in needed,
        otherwise=usual_count,
    )
    if count.value is not None and count.value % 1:
        draft.refuse(count.key, _("{label} must be a whole number.", label=labels[1]))
        count = withheld(count)
    longest = _LONG_STATION * count.value if count.value and not usual_count else _LONG_LINE
    if length.value and length.value > longest:
        message = _(
            "{label} is taken as {length} km. If that is metres, the limits are far too wide.",
            label=labels[0],
            length=length.text,
        )
        draft.warn(length.key, message)
    return length, count
