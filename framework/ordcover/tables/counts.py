"""Columns that could hold counts, and tables with one for each kind of material."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, product

from ordcover.errors import InputError
from ordcover.headers.vocabulary import is_numbering, is_summed, rules_out_count
from ordcover.tables.header import Table
from ordcover.tables.ledger import COARSER
from ordcover.tables.measures import is_measure, read_measure
from ordcover.tables.units import PIECES, unit_in_header
from ordcover.tables.wanted import Wanted

NONE_ORDERED = ("", "-", "–", "—", "0")


def numbers_rows(table: Table, column: int) -> bool:
    """Does the column count up, as "No." does?"""
    cells = table.sample(column)
    values = [read_measure(cell).value for cell in cells if is_measure(cell)]
    # Rows that were filtered out leave gaps.
    most = len(table.filtered) + 1
    return all(
        0 < later - value <= most for value, later in pairwise([0, *values][not all(values) :])
    )


def could_hold(table: Table, field: str, column: int) -> bool:
    """Could the column be the "count" or "cost", under a header in unknown words?"""
    header = table.headers[column]
    numbers = [read_measure(cell) for cell in table.sample(column) if is_measure(cell)]
    # "Dia 12" says which bars are counted; "Dia" heads diameters.
    is_kind = field == "count" and any(map(str.isdigit, header)) and has_blanks(table, column)
    if not numbers or (not is_kind and (rules_out_count(header) or unit_in_header(header))):
        return False
    if is_numbering(header) and not is_kind and numbers_rows(table, column):
        return False
    return field != "count" or all(
        number.unit in (None, PIECES) and (number.two_ways or number.value.denominator == 1)
        for number in numbers
    )


def refuse_multiplier(
    table: Table, wanted: Wanted, size: int, count: int, spare: list[int]
) -> None:
    """Schedules count the bars of one member, and the members. The total length shows it."""
    totals = [column for column in spare if is_summed(table.headers[column])]
    for total, factor in product(totals, count_columns(table, spare) if totals else ()):
        rows = [
            [float(read_measure(cell).value) for cell in cells]
            for cells in table.sample_rows(total, size, count, factor)
            if all(map(is_measure, cells))
        ]
        if any(n > 1 and whole for whole, _, _, n in rows) and any(
            all(abs(whole * unit - a * b * n) <= a * b * n / 50 for whole, a, b, n in rows)
            for unit in (1, *COARSER)
        ):
            raise InputError(
                f"{table.title(total)} shows that the count is {table.title(count)} times "
                f"{table.title(factor)}; give that product a column of its own, or take one of "
                f"each with {wanted.flag('count', table.key(count))}"
            )


def has_blanks(table: Table, column: int) -> bool:
    """Does it order nothing in some row?"""
    return any(cell in NONE_ORDERED for (cell,) in table.sample_rows(column))


def count_columns(table: Table, spare: Sequence[int]) -> list[int]:
    """Those that could each count the pieces of one kind."""
    return [n for n in spare if could_hold(table, "count", n) and not is_summed(table.headers[n])]


def blank_means_none(table: Table, wanted: Wanted, layout: Mapping[str, list[int]]) -> bool:
    """It does where the row's pieces may be counted in another column, headed in the same way."""
    if wanted.prefix or "count" not in layout:
        return False
    own, *others = layout["count"]
    stems = [re.sub(r"\d+", "0", header) for header in table.headers]
    if others or ("0" in stems[own] and stems.count(stems[own]) > 1):
        return True
    taken = {column for columns in layout.values() for column in columns}
    says_count = bool(wanted.match("count", table.headers[own]))
    return any(
        bool(wanted.match("count", table.headers[column])) == says_count
        and (not says_count or has_blanks(table, column))
        and any(mine in NONE_ORDERED and other for mine, other in table.sample_rows(own, column))
        for column in count_columns(table, [n for n in table.filled_columns() if n not in taken])
    )
