"""From sheets to the values of a model's fields, row by row."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ordcover.errors import InputError, naming
from ordcover.headers.vocabulary import mentions, resources_in
from ordcover.tables.carrying import carry_labels
from ordcover.tables.columns import Layout, find_column, find_layout, named_columns, require_column
from ordcover.tables.counts import NONE_ORDERED, count_columns, has_blanks
from ordcover.tables.filtering import filtered
from ordcover.tables.header import Table, find_table
from ordcover.tables.joining import join_split_numbers, join_units
from ordcover.tables.lists import entries_of
from ordcover.tables.measures import Measure, field_value, is_measure
from ordcover.tables.numbers import ColumnPlace, NumberColumn, resource_dimensions
from ordcover.tables.rows import Rows
from ordcover.tables.sheet import Sheet, spaced
from ordcover.tables.totals import Totals
from ordcover.tables.units import Unit, convertible, dimension_in_header
from ordcover.tables.wanted import BLANKS, GROUP, Wanted

_NO_ROWS = "the table has no rows below its header; is the file cut short?"


@dataclass
class Records:
    """What a table holds. Each list of values has one for each of `rows`."""

    rows: list[int]
    values: dict[str, list[Any]]
    groups: list[list[str] | None]
    """The labels under each --group-by. Stock may lack such a column."""
    headers: list[str]
    """Those of the main field. This and the next two have an entry for each dimension."""
    units: list[Unit | None]
    mixes_units: list[bool]
    left_out: list[int]
    """The rows of items that were not asked for."""
    labels: dict[str, list[str]]
    """Of stock only: the columns that hold no numeric field, by their titles."""
    extras: dict[str, list[str]]
    """Of stock only: the columns of texts or of groups that hold no field, by their headers."""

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
    note: Callable[[str], object],
    room: Sequence[Measure | None] = (),
) -> Records:
    """The records of the one table on the sheets. `room` is a bin's, in each dimension."""
    table = the_table(sheets, wanted)
    place = "" if table.sheet.name is None else f"sheet {table.sheet.name!r}"
    with naming(place):
        reader = _Reader(filtered(table, wanted), wanted, room)
        records = reader.records()
    for text in reader.notes():
        note(f"{place}: {text}" if place else text)
    return records


def the_table(sheets: list[Sheet], wanted: Wanted) -> Table:
    """The likeliest table, if one is likelier than all others."""
    tables = [table for sheet in sheets if (table := find_table(sheet, wanted))]
    if not tables:
        raise InputError("the file is empty")
    for is_likelier in (
        lambda table: table.recognised,
        lambda table: any(map(table.is_numeric, range(len(table.headers)))),
        lambda table: table.header_row is not None,
        lambda table: mentions(table.sheet.name or "", "stock") == bool(wanted.prefix),
    ):
        tables = list(filter(is_likelier, tables)) or tables
    if len(tables) > 1:
        names = [repr(table.sheet.name) for table in tables]
        flags = " or ".join(f"--sheet {name}" for name in names)
        advice = "keep one, or call it Stock" if wanted.prefix else f"settle it with {flags}"
        raise InputError(f"the table could be on the sheet {' or '.join(names)}; {advice}")
    return tables[0]


def _group_columns(table: Table, wanted: Wanted) -> list[int | None]:
    if not wanted.prefix:
        return [require_column(table, header) for header in wanted.group_by]
    if GROUP in wanted.choices:
        return [*named_columns(table, wanted.choices[GROUP])] if wanted.choices[GROUP] else []
    # All groups may share one stock, so only the order must have the column.
    return [find_column(table, header) for header in wanted.group_by]


def _as_in_a_bin(table: Table, columns: list[int], room: Sequence[Measure | None]) -> list[int]:
    """In a capacity of 16,64Gi the memory comes second, wherever the table has it."""
    units = [one.measuring("bytes").unit if one else None for one in room]
    in_bytes = [unit is not None and unit.dimension == "bytes" for unit in units]
    memories = [n for n in columns if dimension_in_header(table.headers[n]) == "bytes"]
    if sum(in_bytes) != len(memories) or len(room) != len(columns):
        return columns
    others = [column for column in columns if column not in memories]
    return [(memories if is_memory else others).pop(0) for is_memory in in_bytes]


class _Reader:
    def __init__(self, table: Table, wanted: Wanted, room: Sequence[Measure | None]) -> None:
        self._table, self._wanted, self._room = table, wanted, room
        join_split_numbers(table)
        self._groups = _group_columns(table, wanted)
        for column in (column for column in self._groups if column is not None):
            carry_labels(table, wanted, column)
        if not table.filled_columns():
            raise InputError(_NO_ROWS)
        self._layout: Layout = find_layout(table, wanted, max(len(room), 1), self._groups)
        if wanted.main not in wanted.choices:
            self._layout[wanted.main] = _as_in_a_bin(table, self._layout[wanted.main], room)
        for column in self._layout[wanted.main]:
            join_units(table, column)
        self._rows = rows = Rows(table, wanted, self._layout)
        plain = rows.items
        self._numbers = self._number_columns()
        counts = self._numbers.get("count", [])
        Totals(rows, self._numbers[wanted.main], counts).settle()
        if rows.items is not plain:
            self._numbers = self._number_columns()
        if rows.left_out and not rows.items:
            raise InputError(f"no item is left; {next(rows.notes())}")
        if not rows.items:
            raise InputError(_NO_ROWS)

    def _number_columns(self) -> dict[str, list[NumberColumn]]:
        table, wanted = self._table, self._wanted
        found: dict[str, list[NumberColumn]] = {}
        for field, columns in self._layout.items():
            if wanted.kinds[field].numeric and not self._holds_lists(field):
                room = dict(enumerate(self._room if field == wanted.main else ()))
                dimensions = resource_dimensions(table, columns, room)
                blanks = NONE_ORDERED if field == "count" and self._rows.is_sparse else ("",)
                places = (
                    ColumnPlace(field, column, place, dimensions[place], room.get(place), blanks)
                    for place, column in enumerate(columns)
                )
                found[field] = [
                    NumberColumn(table, wanted, one, self._rows.items) for one in places
                ]
        return found

    def _holds_lists(self, field: str) -> bool:
        """Is the field's list within each cell, rather than spread over columns?"""
        kind, (column, *others) = self._wanted.kinds[field], self._layout[field]
        if others or not kind.multiple or field == self._wanted.main:
            return False
        is_one_number = kind.numeric and not kind.whole
        return not is_one_number or not all(map(is_measure, self._table.sample(column)))

    def records(self) -> Records:
        wanted, main = self._wanted, self._numbers[self._wanted.main]
        groups = [None if column is None else self._labels(column) for column in self._groups]
        for labels, column in zip(groups, self._groups, strict=True):
            if labels and column is not None and not wanted.prefix:
                advice = (
                    f"fill it in or, for the label above it, give {wanted.flag(BLANKS, 'above')}"
                )
                self._refuse_blanks([label or None for label in labels], column, advice)
        is_split = len(self._rows.counts) > 1
        fields = [field for field in self._layout if not (is_split and field == "count")]
        records = Records(
            rows=self._rows.items,
            values={field: self._values(field) for field in fields},
            groups=groups,
            headers=[self._table.headers[column] for column in self._layout[wanted.main]],
            units=[column.unit for column in main],
            mixes_units=[column.mixes_units for column in main],
            left_out=list(self._rows.left_out),
            labels=self._other_columns() if wanted.prefix else {},
            extras=self._extra_columns() if wanted.prefix else {},
        )
        if is_split:
            self._split_by_counts(records)
        return records

    def _split_by_counts(self, records: Records) -> None:
        """Make a record of each count, in the group that its header names."""
        picks = [
            (place, count, self._table.key(column))
            for column, numbers in zip(self._rows.counts, self._numbers["count"], strict=True)
            for place, count in enumerate(numbers.values())
            if count
        ]

        def picked(values: list[Any]) -> list[Any]:
            return [values[place] for place, _, _ in picks]

        for column, numbers in zip(self._rows.counts, self._numbers["count"], strict=True):
            if not any(numbers.values()):
                self._rows.remarks.append(f"{self._table.title(column)} orders nothing")
        records.rows = picked(records.rows)
        records.values = {field: picked(values) for field, values in records.values.items()}
        records.values["count"] = [count for _, count, _ in picks]
        records.groups = [labels and picked(labels) for labels in records.groups]
        records.groups.append([header for _, _, header in picks])

    def _labels(self, column: int) -> list[str]:
        return list(map(spaced, self._table.sheet.labels(self._rows.items, column)))

    def _other_columns(self) -> dict[str, list[str]]:
        return {self._table.title(n): self._labels(n) for n in self._rows.text_columns}

    def _extra_columns(self) -> dict[str, list[str]]:
        kept = {*self._rows.text_columns, *(n for n in self._groups if n is not None)}
        kept -= {column for columns in self._layout.values() for column in columns}
        return {self._table.headers[n] or f"column {n + 1}": self._labels(n) for n in sorted(kept)}

    def _values(self, field: str) -> list[Any]:
        kind, columns = self._wanted.kinds[field], self._layout[field]
        if self._holds_lists(field):
            return self._lists(field)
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

    def _lists(self, field: str) -> list[Any]:
        kind = self._wanted.kinds[field]
        cells = self._table.sheet.labels(self._rows.items, self._layout[field][0])
        lists = (entries_of(cell, kind.numeric) for cell in cells)
        return [
            entries[0]
            if kind.single and len(entries) == 1
            else entries or (None if kind.optional else [])
            for entries in lists
        ]

    def _column_values(self, field: str, place: int) -> list[Any]:
        kind = self._wanted.kinds[field]
        if not kind.numeric:
            texts = self._table.sheet.labels(self._rows.items, self._layout[field][place])
            return [text or None for text in texts]
        column = self._numbers[field][place]
        values = column.values(self._common_unit(column) if field != self._wanted.main else None)
        if place and resources_in(self._table.headers[self._layout[field][place]]) == {"gpu"}:
            values = [value or 0 for value in values]  # Most pods and machines have none.
        if kind.exact:
            return values
        return [None if value is None else field_value(kind, value) for value in values]

    def _common_unit(self, column: NumberColumn) -> Unit | None:
        """A strength in tonnes must be comparable with sizes in kilograms."""
        main = self._numbers[self._wanted.main][0].unit
        return main if main and column.unit and convertible(column.unit, main) else None

    def _refuse_blanks(self, values: list[Any], column: int, advice: str | None = None) -> None:
        for row, value in zip(self._rows.items, values, strict=True):
            if value is None:
                raise self._table.empty_cell(row, column, advice)

    def notes(self) -> Iterator[str]:
        table, rows = self._table, self._rows.items
        uses = (
            f"{field} from {' and '.join(map(table.title, columns))}"
            for field, columns in self._layout.items()
        )
        used = {*self._groups, *(column for columns in self._layout.values() for column in columns)}
        unused = [column for column in table.filled_columns() if column not in used]
        rest = f"; not used: {table.titles(unused)}" if unused else ""
        yield f"{len(rows)} row{'s' * (len(rows) > 1)}; {', '.join(uses)}{rest}"
        yield from self._rows.notes()
        for columns in self._numbers.values():
            yield from (column.doubt for column in columns if column.doubt)
        kinds = count_columns(table, unused) if len(self._rows.counts) == 1 else []
        if not self._rows.is_sparse and sum(has_blanks(table, n) for n in kinds) > 1:
            flag = self._wanted.flag("count", ",".join(map(table.key, kinds)))
            yield f"all rows go together; if {table.titles(kinds)} count materials, give {flag}"
        for column in () if self._wanted.prefix and self._wanted.group_by else unused:
            if mentions(table.headers[column], "material") and self._varies_in_a_group(column):
                yield f"{table.title(column)} varies, but all rows go together; see --group-by"

    def _varies_in_a_group(self, column: int) -> bool:
        groups = [group for group in self._groups if group is not None]
        rows = {tuple(cells) for cells in self._table.sample_rows(column, *groups) if cells[0]}
        return len(rows) > len({cells[1:] for cells in rows})
