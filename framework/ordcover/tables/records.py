"""From sheets to the values of a model's fields, row by row."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ordcover.errors import InputError, naming
from ordcover.headers.vocabulary import is_material, words_of
from ordcover.tables.columns import Layout, find_column, find_layout, require_column
from ordcover.tables.header import Table, find_table
from ordcover.tables.joining import join_split_numbers, join_units
from ordcover.tables.measures import Measure, field_value
from ordcover.tables.numbers import NumberColumn
from ordcover.tables.rows import RowSorter
from ordcover.tables.sheet import Sheet
from ordcover.tables.units import Unit, convertible
from ordcover.tables.wanted import GROUP, Wanted

_STOCK_SHEETS = {"stock", "inventory", "lager", "bestand", "existencias"}


@dataclass
class Records:
    """What a table holds. `units` are those of the main field, one for each dimension."""

    rows: list[int]
    values: dict[str, list[Any]]
    groups: list[str] | None
    units: list[Unit | None]
    headers: list[str]
    """Those of the main field."""
    mixes_systems: bool
    labels: dict[str, list[str]]
    """Of stock only: the columns that could say whose each row is, by their titles."""

    def dicts(self) -> Iterator[dict[str, Any]]:
        """Each row's fields, without the blank ones."""
        for row in zip(*self.values.values(), strict=True):
            yield {key: one for key, one in zip(self.values, row, strict=True) if one is not None}

    def place(self, position: int) -> tuple[str, str]:
        """Where a record stands, for `build_records`."""
        return f"row {self.rows[position] + 1}", ""


def read_records(
    sheets: list[Sheet],
    wanted: Wanted,
    group_by: str | None,
    note: Callable[[str], object],
    room: Sequence[Measure | None] = (),
) -> Records:
    """The records of the one table in the source. `room` is a bin's, in each dimension."""
    table = _the_table(sheets, wanted)
    place = "" if table.sheet.name is None else f"sheet {table.sheet.name!r}"
    with naming(place):
        reader = _Reader(table, wanted, group_by, room)
        records = reader.records()
    for text in reader.notes():
        note(f"{place}: {text}" if place else text)
    return records


def _the_table(sheets: list[Sheet], wanted: Wanted) -> Table:
    tables = [table for sheet in sheets if (table := find_table(sheet, wanted))]
    if not tables:
        raise InputError("the file is empty")
    for is_likelier in (
        lambda table: table.recognised,
        lambda table: any(map(table.is_numeric, range(len(table.headers)))),
        lambda table: table.header_row is not None,
        lambda table: (
            _STOCK_SHEETS.isdisjoint(words_of(table.sheet.name or "")) != bool(wanted.prefix)
        ),
    ):
        tables = list(filter(is_likelier, tables)) or tables
    if len(tables) > 1:
        names = [repr(table.sheet.name) for table in tables]
        flags = " or ".join(f"--sheet {name}" for name in names)
        advice = "keep one, or call it Stock" if wanted.prefix else f"settle it with {flags}"
        raise InputError(f"the table could be on the sheet {' or '.join(names)}; {advice}")
    return tables[0]


class _Reader:
    def __init__(
        self, table: Table, wanted: Wanted, group_by: str | None, room: Sequence[Measure | None]
    ) -> None:
        self._table, self._wanted, self._room = table, wanted, room
        join_split_numbers(table)
        # All groups may share one stock, so only the order must have the column.
        find = find_column if wanted.prefix else require_column
        if wanted.prefix and GROUP in wanted.choices:
            find, group_by = require_column, wanted.choices[GROUP] or None
        self._group = None if group_by is None else find(table, group_by)
        self._is_grouped = group_by is not None
        self._layout: Layout = find_layout(table, wanted, max(len(room), 1), self._group)
        for column in self._layout[wanted.main]:
            join_units(table, column)
        self._sorter = RowSorter(table, wanted, self._layout)
        self._numbers = self._number_columns()
        counts = self._numbers.get("count")
        if self._sorter.settle(self._numbers[wanted.main][0], counts[0] if counts else None):
            self._numbers = self._number_columns()
        if not self._sorter.items:
            raise InputError("the table has no rows below its header; is the file cut short?")

    def _number_columns(self) -> dict[str, list[NumberColumn]]:
        wanted, rows = self._wanted, self._sorter.items
        found: dict[str, list[NumberColumn]] = {}
        for field, columns in self._layout.items():
            if wanted.kinds[field].numeric:
                rooms = dict(enumerate(self._room if field == wanted.main else ()))
                found[field] = [
                    NumberColumn(self._table, wanted, field, column, rows, rooms.get(dimension))
                    for dimension, column in enumerate(columns)
                ]
        return found

    def records(self) -> Records:
        main = self._numbers[self._wanted.main]
        groups = None
        if self._group is not None:
            groups = self._labels(self._group)
            if not self._wanted.prefix:
                self._refuse_blanks([group or None for group in groups], self._group)
        return Records(
            rows=self._sorter.items,
            values={field: self._values(field) for field in self._layout},
            groups=groups,
            units=[column.unit for column in main],
            headers=[self._table.headers[n] for n in self._layout[self._wanted.main]],
            mixes_systems=any(column.mixes_systems for column in main),
            labels=self._possible_owners() if self._wanted.prefix and self._is_grouped else {},
        )

    def _labels(self, column: int) -> list[str]:
        labels = self._table.sheet.labels(self._sorter.items, column)
        return [" ".join(label.split()) for label in labels]

    def _possible_owners(self) -> dict[str, list[str]]:
        numbers = {column for field in self._numbers for column in self._layout[field]}
        others = (n for n in range(len(self._table.headers)) if n not in numbers)
        return {self._table.title(n): self._labels(n) for n in others if self._table.sample(n)}

    def _values(self, field: str) -> list[Any]:
        kind, columns = self._wanted.kinds[field], self._layout[field]
        parts = [self._column_values(field, place) for place in range(len(columns))]
        for values, column in zip(parts, columns, strict=True):
            if kind.required or len(columns) > 1:
                self._refuse_blanks(values, column)
            elif field == "cost" and any(value is not None for value in values):
                advice = "it could be free or lack its price; write 0 or the price"
                self._refuse_blanks(values, column, advice)
        if len(parts) > 1 or (kind.numeric and not kind.single):
            return [None if row[0] is None else list(row) for row in zip(*parts, strict=True)]
        return parts[0]

    def _column_values(self, field: str, place: int) -> list[Any]:
        kind = self._wanted.kinds[field]
        if not kind.numeric:
            texts = self._table.sheet.labels(self._sorter.items, self._layout[field][place])
            if kind.single or len(self._layout[field]) > 1:
                return [text or None for text in texts]
            return [re.findall(r"[^,;|\s](?:[^,;|]*[^,;|\s])?", text) for text in texts]
        column = self._numbers[field][place]
        values = column.values(self._common_unit(column) if field != self._wanted.main else None)
        if kind.exact:
            return values
        return [None if value is None else field_value(kind, value) for value in values]

    def _common_unit(self, column: NumberColumn) -> Unit | None:
        """A strength in tonnes must be comparable with sizes in kilograms."""
        main = self._numbers[self._wanted.main][0].unit
        return main if main and column.unit and convertible(column.unit, main) else None

    def _refuse_blanks(self, values: list[Any], column: int, advice: str | None = None) -> None:
        for row, value in zip(self._sorter.items, values, strict=True):
            if value is None:
                raise self._table.empty_cell(row, column, advice)

    def notes(self) -> Iterator[str]:
        table, rows = self._table, self._sorter.items
        uses = (
            f"{field} from {' and '.join(map(table.title, columns))}"
            for field, columns in self._layout.items()
        )
        used = {self._group, *(column for columns in self._layout.values() for column in columns)}
        unused = [n for n in range(len(table.headers)) if n not in used and table.sample(n)]
        rest = f"; not used: {table.titles(unused)}" if unused else ""
        yield f"{len(rows)} row{'s' * (len(rows) > 1)}; {', '.join(uses)}{rest}"
        yield from self._sorter.notes()
        for columns in self._numbers.values():
            yield from (column.doubt for column in columns if column.doubt)
        for column in () if self._is_grouped else unused:
            if is_material(table.headers[column]) and len(set(table.sample(column))) > 1:
                yield f"{table.title(column)} varies, but all rows go together; see --group-by"
