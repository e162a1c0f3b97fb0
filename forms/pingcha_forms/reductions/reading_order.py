"""Which round and target a row of two-face readings belongs to, and edits after which it still does.

The rows run through the targets, round after round. A reading that has no row, because there are now fewer
targets or no closing sight, is set aside under `aside.<round>.<sight>.<face>`, and comes back with its row.
"""

from dataclasses import dataclass
from functools import cached_property

from pingcha.sheet.entry import Fields, Shift, cells_of

READING, ASIDE = "reading", "aside"
CLOSING = "closing"
"""The sight that closes the horizon. Any other is known by its target's number."""

_Readings = dict[tuple[int, str, str], str]
"""What was typed, by round, sight and face."""


@dataclass(frozen=True)
class ReadingOrder:
    kind: str
    """`closed`, `open`, or `reduced`, which has no rows of readings."""
    targets: int

    @cached_property
    def sights(self) -> list[str]:
        """Those of one round."""
        numbers = [str(number) for number in range(1, self.targets + 1)]
        return {"closed": [*numbers, CLOSING], "open": numbers, "reduced": []}[self.kind]

    def place(self, row: int) -> tuple[int, str]:
        """A row's round, from 1, and its sight."""
        rounds_before, position = divmod(row - 1, len(self.sights))
        return rounds_before + 1, self.sights[position]

    def rows(self, round_number: int) -> range:
        return range((round_number - 1) * len(self.sights) + 1, round_number * len(self.sights) + 1)

    def shifted(self, fields: Fields, shift: Shift) -> Fields:
        """`fields` are those from before a row of readings is inserted or deleted.

        A round has all its rows or none. So a whole blank round goes in before that of the row. A row that is
        deleted is emptied, or if its round is blank already, the round is taken out.
        """
        readings, (at, sight) = self._readings(fields), self.place(shift.row)
        if shift.by < 0 and any(text.strip() for (n, _sight, _face), text in readings.items() if n == at):
            emptied = [place for place in readings if place[:2] == (at, sight)]
            return self._stored(fields, readings | dict.fromkeys(emptied, ""))
        readings.setdefault((at, sight, "left"), "")  # so that a blank round stays when another goes in
        rounds, moved = shift._replace(row=at), {}
        for (number, sight, face), text in readings.items():
            if new_number := rounds.new_row(number):
                moved[new_number, sight, face] = text
        return self._stored(fields, moved)

    def changed_to(self, other: "ReadingOrder", fields: Fields) -> Fields:
        """`fields` with their readings, which stand in this order, moved to their rows in the other."""
        if not (self.sights or other.sights):
            return fields
        # Rows that an older job kept beside its reduced directions are taken as they stand.
        readings = self._readings(fields) if self.sights else other._readings(fields)
        return other._stored(fields, readings)

    def _readings(self, fields: Fields) -> _Readings:
        found = {}
        for key, number, column in cells_of(fields, ASIDE):
            sight, _dot, face = column.partition(".")
            found[number, sight, face] = fields[key]
        return found | {(*self.place(row), face): fields[key] for key, row, face in cells_of(fields, READING)}

    def _stored(self, fields: Fields, readings: _Readings) -> Fields:
        """`fields` with these readings in place of their own."""
        old = {key for prefix in (READING, ASIDE) for key, _row, _column in cells_of(fields, prefix)}
        stored = {key: text for key, text in fields.items() if key not in old}
        for (number, sight, face), text in readings.items():
            if sight in self.sights:
                stored[f"{READING}.{self.rows(number)[self.sights.index(sight)]}.{face}"] = text
            elif text.strip():
                stored[f"{ASIDE}.{number}.{sight}.{face}"] = text
        return stored
