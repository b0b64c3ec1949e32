"""A column of numbers, read as a whole: one decimal mark, one unit."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ordcover.errors import InputError
from ordcover.headers.vocabulary import is_phrase, mentions
from ordcover.headers.words import folded, listed
from ordcover.model.numbers import Exact, common_step, exact_text, simplify
from ordcover.tables.header import Table
from ordcover.tables.measures import OTHER_MARK, Measure, is_measure, read_measure
from ordcover.tables.sheet import Typed
from ordcover.tables.units import (
    BYTES,
    CORES,
    INCH,
    MILLIMETRE,
    PIECES,
    RESOURCE_DIMENSIONS,
    Unit,
    convert,
    convertible,
    dimension_in_header,
    is_imperial,
    unit_in_header,
)
from ordcover.tables.wanted import Wanted

_LEAST_BYTES = 10**6
"""Beside 8Gi, a bare number from here on is bytes. A smaller one may have lost its unit."""


def resource_dimensions(
    table: Table, columns: Sequence[int], room: Mapping[int, Measure | None]
) -> list[str]:
    """For each column "cores" or "bytes", if it is known to hold them, else nothing."""
    found = []
    for place, column in enumerate(columns):
        measures = [*map(read_measure, filter(is_measure, table.sample(column))), room.get(place)]
        shown = {one.unit.dimension for one in measures if one and one.unit}
        known = (dimension for dimension in RESOURCE_DIMENSIONS if dimension in shown)
        stated = dimension_in_header(table.headers[column]) * ("time" not in shown)
        found.append((stated or next(known, ""), {one.suffix for one in measures if one} - {""}))
    # Beside memory, 250m under a header such as "requests" is no length either.
    is_machine = any(dimension == "bytes" for dimension, _ in found)
    return [
        dimension
        or "cores" * (is_machine and suffixes == {"m"} and not mentions(table.headers[n], "length"))
        for n, (dimension, suffixes) in zip(columns, found, strict=True)
    ]


class ColumnPlace(NamedTuple):
    """Where a field's numbers stand, and what is known of them beforehand."""

    field: str
    column: int
    place: int
    """Which of the field's columns it is."""
    dimension: str
    room: Measure | None
    """A bin's capacity, if they must fit."""
    blanks: Collection[str]


class NumberColumn:
    """The numbers of one column in the given rows."""

    def __init__(self, table: Table, wanted: Wanted, where: ColumnPlace, rows: list[int]) -> None:
        self._table, self._wanted, self._where, self._rows = table, wanted, where, rows
        self._field, self._column, self._dimension = where.field, where.column, where.dimension
        self._cells = table.sheet.cells(rows, where.column)
        self._measures = {
            cell: self._measure(cell)
            for cell in dict.fromkeys(self._cells)
            if self._is_filled(cell)
        }
        stated = wanted.unit(where.field, where.place, where.dimension)
        header = table.headers[where.column]
        # Over counts, "Ø10 mm" says what is counted.
        is_kind = where.field == "count" and any(map(str.isdigit, header))
        self._stated = stated or (None if is_kind else unit_in_header(header))
        if self._dimension == "cores":
            self._stated = self._stated or CORES
        self.unit = self._own_unit()
        # A bare capacity could then be in any of them.
        systems = {one if one.dimension == "bytes" else is_imperial(one) for one in self._units()}
        self.mixes_units = self._stated in (None, BYTES) and len(systems) > 1
        self.doubt: str | None = None
        """How a number such as 1,200 was read, if there is one."""
        room = where.room and where.room.measuring(where.dimension)
        self._mark = wanted.decimal_mark(where.field) or self._find_mark(room)
        self._check_units()
        self.step = 1 / max((one.value.denominator for one in self._measures.values()), default=1)
        """About the last digit that the cells show."""

    @cached_property
    def common_step(self) -> float:
        """The greatest number of which all cells are multiples."""
        return float(common_step(self._settled(one, self.unit) for one in self._measures.values()))

    def values(self, unit: Unit | None = None) -> list[Exact | None]:
        """The number in each row, in the column's unit or the given one; None for a blank."""
        unit = unit or self.unit
        numbers = {cell: self._settled(one, unit) for cell, one in self._measures.items()}
        return list(map(numbers.get, self._cells))

    def estimates(self, rows: list[int]) -> list[float | None]:
        """Roughly the number in each of any rows, or None where there is none."""
        cells = self._table.sheet.cells(rows, self._column)
        return list(map({cell: self._estimate(cell) for cell in set(cells)}.get, cells))

    def _estimate(self, cell: str) -> float | None:
        try:
            return float(self._settled(self._measures.get(cell) or self._read(cell), self.unit))
        except ValueError:
            return None

    def _is_filled(self, cell: str) -> bool:
        is_supply = self._field == "count" and self._wanted.kinds["count"].optional
        is_unlimited = is_supply and (cell == "∞" or is_phrase(cell, "unlimited"))
        return cell not in self._where.blanks and not is_unlimited

    def _read(self, cell: str) -> Measure:
        measure = read_measure(cell, self._dimension)
        return measure._replace(mark="", two_ways=False) if type(cell) is Typed else measure

    def _measure(self, cell: str) -> Measure:
        is_free = self._field == "cost" and folded(cell) in listed("free")
        if is_free or (self._dimension and cell == "<none>"):
            return Measure(0)
        try:
            return self._read(cell)
        except ValueError as error:
            is_size = self._field == self._wanted.main and not self._wanted.prefix
            advice = "; --where leaves out rows that are not to be packed"
            is_word = is_size and str(error).startswith("expected")
            raise self._fault(cell, f"{error}{advice * is_word}") from None

    def _fault(self, cell: str, cause: str) -> InputError:
        row = self._rows[self._cells.index(cell)]
        return InputError(f"row {row + 1}, {self._table.title(self._column)}: {cause}")

    def _settled(self, measure: Measure, unit: Unit | None) -> Exact:
        thousands = measure.two_ways and measure.mark != self._mark
        value = simplify(measure.value * 1000) if thousands else measure.value
        return convert(value, measure.unit or self._unit_of_bare(value), unit)

    def _units(self) -> set[Unit]:
        return {measure.unit for measure in self._measures.values() if measure.unit}

    def _own_unit(self) -> Unit | None:
        """The stated one, else the cells' finest. Memory reads best in their coarsest."""
        units = sorted(self._units(), key=lambda unit: (unit.factor, unit.symbol))
        if self._dimension == "bytes" and units and self._stated in (None, BYTES):
            return units[-1]
        return self._stated or next(iter(units), None)

    def _unit_of_bare(self, value: Exact) -> Unit | None:
        is_bytes = self.unit and self.unit.dimension == "bytes" and value >= _LEAST_BYTES
        return self._stated or (BYTES if is_bytes else self.unit)

    def _check_units(self) -> None:
        expected = {"count": "count", "cost": "money"}.get(self._field)
        if self._stated and expected not in (None, self._stated.dimension):
            raise InputError(
                f"{self._table.title(self._column)} is in or per {self._stated.symbol}, "
                f"so it is not the {self._field} of one row; give that a column of its own"
            )
        if self.unit is None:
            return
        for cell, (_, unit, *_) in self._measures.items():
            if unit and self._dimension == "bytes" and unit.dimension in ("length", "mass"):
                raise self._fault(cell, f"{cell!r} is no amount of memory; write Mi or Gi, M or G")
            if unit and self._dimension == "bytes" and not convertible(unit, self.unit):
                cause = f"{cell!r} could be converted to {self.unit.symbol} by 1000 or by 1024"
                raise self._fault(cell, f"{cause}; write Mi and Gi, or M and G")
            if unit and (
                not convertible(unit, self.unit)
                or (unit.dimension != expected if expected else unit == PIECES)
            ):
                raise self._fault(cell, f"{cell!r} is in {unit.symbol}, which does not belong here")
        if not (self._stated or expected):
            self._check_bare_numbers(self.unit)

    def _check_bare_numbers(self, unit: Unit) -> None:
        """Beside "1.5 m", a bare 1.2 is metres too, but a bare 800 is not."""
        bare = {cell: one for cell, one in self._measures.items() if one.unit is None and one.value}
        if unit.dimension == "bytes":
            bare = {cell: one for cell, one in bare.items() if one.value < _LEAST_BYTES}
        if not bare or (unit == INCH and not self.mixes_units):
            return
        marked = [self._settled(one, unit) for one in self._measures.values() if one.unit]
        least, most = min(marked), max(marked)
        in_doubt = len(self._units()) > 1 or is_imperial(unit)
        for cell, measure in bare.items():
            if in_doubt or not least <= 5 * self._settled(measure, unit) <= 25 * most:
                flag = self._wanted.flag(
                    f"{self._field}.unit", "," * self._where.place + unit.symbol
                )
                raise self._fault(
                    cell,
                    f"{cell!r} has no unit, while other cells do, so it could be in {unit.symbol} "
                    f"or another; write its unit, or give that of bare numbers as in {flag}",
                )

    def _find_mark(self, room: Measure | None) -> str:
        doubtful = {cell: one for cell, one in self._measures.items() if one.two_ways}
        if not doubtful:
            return "."
        cell, (value, _, mark, *_) = next(iter(doubtful.items()))
        shown = {one.mark for one in self._measures.values() if one.mark and not one.two_ways}
        if len(shown) == 1:
            decided: str | None = shown.pop()
        elif shown or any(one.mark != mark for one in doubtful.values()):
            decided = None
        else:
            decided = self._infer_mark(mark, list(doubtful.values()), room)
        flags = {
            sign: self._wanted.flag(f"{self._field}.decimal", name)
            for sign, name in ((",", "comma"), (".", "point"))
        }
        as_decimal, as_thousands = exact_text(value), exact_text(value * 1000)
        if decided is None:
            raise self._fault(
                cell,
                f"{cell!r} could be {as_decimal} or {as_thousands}; settle it with {flags[mark]} "
                f"for the first, or {flags[OTHER_MARK[mark]]} for the second",
            )
        self.doubt = f"{cell!r} is read as {as_decimal if decided == mark else as_thousands}"
        return decided

    def _infer_mark(self, mark: str, doubtful: list[Measure], room: Measure | None) -> str | None:
        """Weigh what the other columns show against what makes sense. None if they disagree."""
        elsewhere = self._table.decimal_marks
        is_whole = self._wanted.kinds[self._field].whole
        if is_whole and any(one.value.denominator > 1 for one in doubtful):
            return OTHER_MARK[mark]
        if elsewhere == {OTHER_MARK[mark]}:
            return OTHER_MARK[mark]
        share = self._share_of_bin(doubtful, room)
        if share is not None and share * 1000 > 1:
            # As thousands they would not fit. Yet 7,200 for a bin of 6000 is a piece too long.
            is_plain = share * 100 > 1 or (room is not None and room.value < 1000)
            return mark if is_plain else None
        has_plain_hundreds = any(
            not one.mark and one.unit in (None, self.unit) and (is_whole or one.value >= 100)
            for one in self._measures.values()
        )
        if share is not None or is_whole:
            if mark in elsewhere:
                return mark if is_whole and not has_plain_hundreds else None
            return OTHER_MARK[mark] if has_plain_hundreds or self.unit == MILLIMETRE else None
        if has_plain_hundreds and self._field == self._wanted.main:
            return None
        is_usual = not elsewhere and mark == "." and self._table.sheet.delimiter != ";"
        return mark if is_usual or elsewhere == {mark} else None

    def _share_of_bin(self, doubtful: list[Measure], room: Measure | None) -> float | None:
        """How much of a bin the largest would fill, were the mark a decimal one."""
        if room is None or not room.value:
            return None
        unit = room.unit or self.unit
        try:
            sizes = [convert(one.value, one.unit or self.unit, unit) for one in doubtful]
        except ValueError:
            return None
        return float(max(sizes) / room.value)
