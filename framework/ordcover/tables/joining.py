"""Sizes that are spread over several columns: feet and inches, a fraction, or a unit."""

from collections.abc import Callable

from ordcover.headers.vocabulary import mentions
from ordcover.headers.words import words_of
from ordcover.tables.header import Table
from ordcover.tables.measures import is_measure, read_measure
from ordcover.tables.sheet import with_unit
from ordcover.tables.units import FOOT, INCH, find_unit, unit_in_header


def join_split_numbers(table: Table) -> None:
    """Make one column of a whole number and its fraction, and one of feet and inches."""
    for right in reversed(range(1, len(table.headers))):
        left = right - 1
        if _holds_fractions(table, right) and table.is_numeric(left):
            _join(table, left, right, lambda whole, part: f"{whole} {part}".strip())
        elif _holds_feet_and_inches(table, left, right):
            table.headers[left] += f" + {table.headers[right]}"
            _join(table, left, right, _feet_and_inches)


def join_units(table: Table, size: int) -> None:
    """Move the units from a column of their own to the sizes."""
    for column, header in enumerate(table.headers):
        is_headed = mentions(header, "unit")
        # Further away, a unit may well be that of the quantity or the price.
        belongs = column == size + 1 or (is_headed and not unit_in_header(table.headers[size]))
        units = map(
            find_unit, table.sample(column) if belongs and (is_headed or not header) else ()
        )
        if any(unit and unit.dimension in ("length", "mass") for unit in units):
            _join(table, size, column, with_unit)
            return


def _holds_fractions(table: Table, column: int) -> bool:
    if words_of(table.headers[column]) not in ((), ("fraction",), ("frac",)):
        return False
    cells = table.sample(column)
    return bool(cells) and all(
        not cell.isdecimal() and not {".", ","} & set(cell) and _is_below(cell, 1) for cell in cells
    )


def _holds_feet_and_inches(table: Table, left: int, right: int) -> bool:
    """Whole feet beside less than a foot of inches cannot be one length given twice."""
    feet, inches = table.headers[left], table.headers[right]
    return (
        (unit_in_header(feet), unit_in_header(inches)) == (FOOT, INCH)
        and all(word in words_of(feet) or find_unit(word) for word in words_of(inches))
        and all(map(str.isdecimal, table.sample(left)))
        and all(_is_below(cell, 12) for cell in table.sample(right))
    )


def _is_below(cell: str, limit: int) -> bool:
    return is_measure(cell) and read_measure(cell).value < limit


def _feet_and_inches(feet: str, inches: str) -> str:
    return f"{feet or 0}' {inches or 0}" if feet or inches else ""


def _join(table: Table, kept: int, absorbed: int, joined: Callable[[str, str], str]) -> None:
    table.headers[absorbed] = ""
    for cells in filter(None, table.sheet.rows[table.start :]):
        if absorbed < len(cells) and kept < len(cells):
            cells[kept], cells[absorbed] = joined(cells[kept], cells[absorbed]), ""
        elif kept < len(cells):
            cells[kept] = joined(cells[kept], "")
