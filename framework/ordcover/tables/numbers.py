"""A column of numbers, read as a whole: one decimal mark, one unit."""

import re

from ordcover.errors import InputError
from ordcover.model.numbers import Exact, exact_text, simplify
from ordcover.tables.header import Table
from ordcover.tables.measures import OTHER_MARK, Measure, read_measure
from ordcover.tables.sheet import Typed
from ordcover.tables.units import (
    INCH,
    MILLIMETRE,
    PIECES,
    Unit,
    convert,
    convertible,
    is_imperial,
    unit_in_header,
)
from ordcover.tables.wanted import Wanted

_UNLIMITED = re.compile(
    "unlimited|no limit|inf(inite|inity)?|∞|any|unbegrenzt|beliebig|illimit[ée]e?|ilimitad[oa]"
    "|sin l[ií]mite"
)
_FREE = {"free", "gratis", "kostenlos", "gratuit", "gratuito"}


class NumberColumn:
    """The numbers of one field in the given rows. `room` is a bin's capacity, if they must fit."""

    def __init__(
        self,
        table: Table,
        wanted: Wanted,
        field: str,
        column: int,
        rows: list[int],
        room: Measure | None = None,
    ) -> None:
        self._table, self._wanted, self._field, self._column = table, wanted, field, column
        self._rows = rows
        self._cells = table.sheet.cells(rows, column)
        self._measures = {
            cell: self._measure(cell)
            for cell in dict.fromkeys(self._cells)
            if self._is_filled(cell)
        }
        self._stated = wanted.unit(field) or unit_in_header(table.headers[column])
        self.unit = self._stated or self._unit_of_cells()
        self.mixes_systems = not self._stated and len(set(map(is_imperial, self._units()))) > 1
        self.doubt: str | None = None
        """How a number such as 1,200 was read, if there is one."""
        self._mark = wanted.decimal_mark(field) or self._find_mark(room)
        self._check_units()

    def values(self, unit: Unit | None = None) -> list[Exact | None]:
        """The number in each row, in the column's unit or the given one; None for a blank."""
        unit = unit or self.unit
        numbers = {cell: self._settled(one, unit) for cell, one in self._measures.items()}
        return list(map(numbers.get, self._cells))

    def value_in(self, row: int) -> Exact | None:
        """The number in any other row, if it holds one."""
        try:
            return self._settled(_read(self._table.sheet.cell(row, self._column)), self.unit)
        except ValueError:
            return None

    def _is_filled(self, cell: str) -> bool:
        is_supply = self._field == "count" and self._wanted.kinds["count"].optional
        return bool(cell) and not (is_supply and _UNLIMITED.fullmatch(cell.casefold()))

    def _measure(self, cell: str) -> Measure:
        if self._field == "cost" and cell.casefold() in _FREE:
            return Measure(0)
        try:
            return _read(cell)
        except ValueError as error:
            raise self._fault(cell, str(error)) from None

    def _fault(self, cell: str, cause: str) -> InputError:
        row = self._rows[self._cells.index(cell)]
        return InputError(f"row {row + 1}, {self._table.title(self._column)}: {cause}")

    def _settled(self, measure: Measure, unit: Unit | None) -> Exact:
        thousands = measure.two_ways and measure.mark != self._mark
        value = simplify(measure.value * 1000) if thousands else measure.value
        return convert(value, measure.unit or self.unit, unit)

    def _units(self) -> set[Unit]:
        return {measure.unit for measure in self._measures.values() if measure.unit}

    def _unit_of_cells(self) -> Unit | None:
        return min(self._units(), key=lambda unit: (unit.factor, unit.symbol), default=None)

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
        if not bare or (unit == INCH and not self.mixes_systems):
            return
        marked = [self._settled(one, unit) for one in self._measures.values() if one.unit]
        least, most = min(marked), max(marked)
        in_doubt = len(self._units()) > 1 or is_imperial(unit)
        for cell, measure in bare.items():
            if in_doubt or not least <= 5 * self._settled(measure, unit) <= 25 * most:
                flag = self._wanted.flag(f"{self._field}.unit", unit.symbol)
                raise self._fault(
                    cell,
                    f"{cell!r} has no unit, while other cells do, so it could be in {unit.symbol} "
                    f"or another; write its unit, or give that of bare numbers as in {flag}",
                )

    def _find_mark(self, room: Measure | None) -> str:
        doubtful = {cell: one for cell, one in self._measures.items() if one.two_ways}
        if not doubtful:
            return "."
        cell, (value, _, mark, _) = next(iter(doubtful.items()))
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


def _read(cell: str) -> Measure:
    measure = read_measure(cell)
    return Measure(measure.value, measure.unit) if type(cell) is Typed else measure
