"""A job's fields with their tables held as columns, so that a long table needs no key for each cell.

>>> fields = Tabular.of({"m": "2", "known.2.x": "10"}, {"known": ("name", "x")})
>>> fields.loose, fields.tables["known"], dict(fields)
({'m': '2'}, {'name': ['', ''], 'x': ['', '10']}, {'m': '2', 'known.2.x': '10'})
"""

from collections.abc import ItemsView, Iterator, KeysView, Mapping, Sequence

from pingcha.sheet.entry import MOST_ROWS, Fields

Layout = Mapping[str, Sequence[str]]
"""The columns of each table, by its prefix."""

_NO_TABLE: dict[str, list[str]] = {}


class Tabular(Mapping[str, str]):
    """As a mapping it leaves out the blank cells of its tables."""

    def __init__(self, loose: dict[str, str], tables: dict[str, dict[str, list[str]]]) -> None:
        self.loose = loose
        """The fields that are in no table."""
        self.tables = tables
        """By prefix and column. A table's columns are equally long."""
        self.lines: Mapping[str, Sequence[int]] = {}
        """If the fields were read from a file, the line of each row, or 0. By prefix, or prefix and column."""
        self.warnings: list[str] = []
        """What the file's reader has to say of it."""
        self._by_key: dict[str, str] | None = None

    @classmethod
    def of(cls, fields: Fields, layout: Layout) -> "Tabular":
        """The fields, with those of the layout's tables sorted into columns."""
        if isinstance(fields, Tabular) and fields.tables.keys() == layout.keys():
            return fields
        found = cls({}, {prefix: {column: [] for column in columns} for prefix, columns in layout.items()})
        last, table, index = "", _NO_TABLE, 0
        for key, text in fields.items():
            row, _dot, column = key.rpartition(".")
            if row != last:  # a row's cells mostly follow one another
                last, (table, index) = row, found._row(row)
            if (cells := table.get(column)) is None:
                found.loose[key] = text
            elif index < len(cells):
                cells[index] = text
            else:
                if index > len(cells):
                    cells += [""] * (index - len(cells))
                cells.append(text)
        for table in found.tables.values():
            count = max(map(len, table.values()))
            for cells in table.values():
                cells += [""] * (count - len(cells))
        return found

    @classmethod
    def from_rows(
        cls,
        loose: dict[str, str],
        layout: Layout,
        rows: Mapping[str, Sequence[Sequence[str]]],
        lines: Mapping[str, Sequence[int]] | None = None,
    ) -> "Tabular":
        """From a file's `rows`, by prefix, each with a text for every column of the layout."""
        tables = {
            prefix: {column: [row[i] for row in rows.get(prefix, ())] for i, column in enumerate(columns)}
            for prefix, columns in layout.items()
        }
        made = cls({key: text for key, text in loose.items() if text}, tables)
        made.lines = lines or {}
        return made

    def line_of(self, key: str) -> int | None:
        """The line of the file that a cell came from, or else another cell of its row."""
        if not (place := self._place(key)):
            return None
        prefix, _row, column = key.split(".")
        names = [name for name in self.lines if name.partition(".")[0] == prefix]
        names.sort(key=lambda name: not f"{prefix}.{column}".startswith(name))
        found = (self.lines[name][place[1]] for name in names if place[1] < len(self.lines[name]))
        return next(filter(None, found), None)

    def keys_holding(self, mark: str) -> list[str]:
        """The keys whose text has this character, found without making the key of every cell."""
        keys = [key for key, text in self.loose.items() if mark in text]
        for prefix, table in self.tables.items():
            for column, cells in table.items():
                if mark in "".join(cells):
                    keys += [f"{prefix}.{row}.{column}" for row, text in enumerate(cells, 1) if mark in text]
        return keys

    def _row(self, row_key: str) -> tuple[dict[str, list[str]], int]:
        """The table of a key such as "known.2", and the row's index in it."""
        prefix, _dot, row = row_key.partition(".")
        if prefix in self.tables and row.isascii() and row.isdecimal() and row[0] != "0" and len(row) < 8:
            return (self.tables[prefix], index) if (index := int(row) - 1) < MOST_ROWS else (_NO_TABLE, 0)
        return _NO_TABLE, 0

    def _place(self, key: str) -> tuple[list[str], int] | None:
        row, _dot, column = key.rpartition(".")
        table, index = self._row(row)
        return (table[column], index) if column in table else None

    def _flat(self) -> dict[str, str]:
        """Made only when every cell is asked for, as by the first edit. It is many times as fast then."""
        if self._by_key is None:
            flat = dict(self.loose)
            for prefix, table in self.tables.items():
                for row, cells in enumerate(zip(*table.values(), strict=True), 1):
                    start = f"{prefix}.{row}."
                    for column, text in zip(table, cells, strict=True):
                        if text:
                            flat[start + column] = text
            self._by_key = flat
        return self._by_key

    def keys(self) -> KeysView[str]:
        return self._flat().keys()

    def items(self) -> ItemsView[str, str]:
        return self._flat().items()

    def __getitem__(self, key: str) -> str:
        if self._by_key is not None:
            return self._by_key[key]
        place = self._place(key)
        if place and place[1] < len(place[0]) and (text := place[0][place[1]]):
            return text
        return self.loose[key]

    def __iter__(self) -> Iterator[str]:
        yield from self.loose
        for prefix, table in self.tables.items():
            for row, cells in enumerate(zip(*table.values(), strict=True), 1):
                yield from (f"{prefix}.{row}.{c}" for c, text in zip(table, cells, strict=True) if text)

    def __len__(self) -> int:
        columns = (cells for table in self.tables.values() for cells in table.values())
        return len(self.loose) + sum(len(cells) - cells.count("") for cells in columns)
