"""Which column holds which field. Where that is in doubt, the user decides."""

import re
from itertools import pairwise
from typing import TypeAlias

from ordcover.errors import InputError
from ordcover.headers.vocabulary import (
    Match,
    has_synonyms,
    is_collective,
    is_known,
    is_numbering,
    is_summed,
    is_summed_length,
    rules_out_count,
    words_of,
)
from ordcover.tables.header import Table, same_words
from ordcover.tables.measures import is_measure, read_measure
from ordcover.tables.sheet import column_letter
from ordcover.tables.units import PIECES, find_unit, unit_in_header
from ordcover.tables.wanted import Wanted

Layout: TypeAlias = dict[str, list[int]]
"""The columns of each field that the table holds: one for each dimension."""


def find_column(table: Table, text: str) -> int | None:
    """The column with that header, with or without its unit; else with that letter or number."""
    columns = range(len(table.headers))
    for is_meant in (
        lambda column: table.headers[column] == text,
        lambda column: same_words(table.headers[column], text),
        lambda column: _is_same_but_for_unit(table.headers[column], text),
        lambda column: text in (column_letter(column), str(column + 1)),
    ):
        found = list(filter(is_meant, columns))
        if len(found) > 1:
            letters = " or ".join(map(column_letter, found))
            raise InputError(f"several columns are headed {text!r}; name one by letter: {letters}")
        if found:
            return found[0]
    return None


def _is_same_but_for_unit(header: str, text: str) -> bool:
    words, own = words_of(header), words_of(text)
    return bool(own) and words[: len(own)] == own and all(map(find_unit, words[len(own) :]))


def require_column(table: Table, text: str) -> int:
    """As `find_column`, but it must be there."""
    column = find_column(table, text.strip())
    if column is None:
        raise InputError(f"no column {text!r}; {_listing(table)}")
    return column


def _listing(table: Table) -> str:
    columns = [n for n, header in enumerate(table.headers) if header or table.sample(n)]
    return f"the table has {table.titles(columns)}"


def find_layout(table: Table, wanted: Wanted, dimensions: int, group: int | None) -> Layout:
    """The columns of each field. `dimensions` is how many the main field should have."""
    layout = {
        field: _chosen(table, wanted, field) for field in wanted.kinds if wanted.choices.get(field)
    }
    if wanted.main not in wanted.choices and (shared := _as_in_the_order(table, wanted)):
        layout[wanted.main] = shared

    def spare() -> list[int]:
        taken = {group, *(column for columns in layout.values() for column in columns)}
        return [column for column in range(len(table.headers)) if column not in taken]

    # A plugin's own field has first claim on its name, though that be "weight" or "position".
    for field in sorted(wanted.kinds, key=lambda field: (has_synonyms(field), field == "name")):
        if field not in {*wanted.choices, *layout} and (field != wanted.main or dimensions == 1):
            free = spare() if has_synonyms(field) or group is None else [*spare(), group]
            if (column := _recognise(table, wanted, field, free)) is not None:
                layout[field] = [column]
    for field, kind in wanted.kinds.items():
        if field not in layout and (kind.required or field == wanted.main):
            layout[field] = (
                _dimensions(table, wanted, spare(), dimensions)
                if field == wanted.main and dimensions > 1
                else [_by_elimination(table, wanted, field, spare())]
            )
    if wanted.main not in wanted.choices and len(layout[wanted.main]) == 1:
        _refuse_second_best(table, wanted, layout[wanted.main][0], spare())
    if wanted.main not in wanted.choices and "count" in layout:
        _refuse_product(table, wanted, layout, spare() + layout.get("name", []))
    guessed_name = [] if "name" in wanted.choices else layout.get("name", [])
    for field in ("count", "cost"):
        if field in wanted.kinds and field not in {*layout, *wanted.choices}:
            _refuse_unknown(table, wanted, field, spare() + guessed_name)
    if table.header_row is None and "name" in wanted.kinds and "name" not in wanted.choices:
        texts = [column for column in spare() if table.sample(column)]
        if texts and not table.is_numeric(texts[0]):
            layout["name"] = texts[:1]
    return {field: layout[field] for field in sorted(layout, key=lambda field: layout[field])}


def _chosen(table: Table, wanted: Wanted, field: str) -> list[int]:
    text = wanted.choices[field]
    if (column := find_column(table, text)) is not None:
        return [column]
    columns = [require_column(table, part) for part in text.split(",")]
    if not wanted.kinds[field].multiple:
        raise InputError(
            f"{wanted.flag(field, text)} names {len(columns)} columns, but this problem's {field} "
            "is one number; give the capacity in each dimension, as in --capacity 16,64"
        )
    return columns


def _as_in_the_order(table: Table, wanted: Wanted) -> list[int]:
    """The stock's dimensions, if they are headed as the order's are."""
    found = [
        column
        for text in wanted.order_dimensions
        for column, header in enumerate(table.headers)
        if _is_same_but_for_unit(header, text)
    ]
    return found if len(found) == len(wanted.order_dimensions) > 1 else []


def _recognise(table: Table, wanted: Wanted, field: str, spare: list[int]) -> int | None:
    grades = {column: wanted.match(field, table.headers[column]) for column in spare}
    found = [column for column, grade in grades.items() if grade]
    if wanted.kinds[field].numeric:
        # "Size" may hold 2x4 and "Pieces" names, but a lone "Length" of typos must be refused.
        numeric = [column for column in found if table.is_numeric(column)]
        strong = [column for column in found if grades[column] == Match.STRONG]
        found = [column for column in strong if column in numeric] or strong or numeric
    else:
        found = [column for column in found if table.sample(column)]
        found = [column for column in found if grades[column] == Match.STRONG] or found
    if field == "name":
        return min(
            found,
            key=lambda n: (table.is_numeric(n), is_collective(table.headers[n])),
            default=None,
        )
    if len(found) > 1:
        readings = " or ".join(map(table.title, found))
        flags = " or ".join(wanted.flag(field, table.key(column)) for column in found)
        raise InputError(f"the {field} could be {readings}; settle it with {flags}")
    return found[0] if found else None


def _dimensions(table: Table, wanted: Wanted, spare: list[int], dimensions: int) -> list[int]:
    """The columns of numbers, if there is one for each dimension and their headers are alike."""
    usable = [n for n in spare if table.is_numeric(n) and not is_summed(table.headers[n])]
    headers = [table.headers[column] for column in usable]
    # Beside "Length", a "Width" is no sign that a capacity of 6,5 is two numbers.
    kinds = {(wanted.match(wanted.main, header), is_known(header)) for header in headers}
    if len(usable) == dimensions and all(headers) and len(kinds) == 1:
        return usable
    keys = ",".join(map(table.key, usable)) if len(usable) == dimensions else "HEADER,HEADER"
    raise InputError(
        f"a bin has {dimensions} dimensions, so name their columns in order, as in "
        f"{wanted.flag(wanted.main, keys)}; {_listing(table)}. If the capacity is one number, "
        "write it with a decimal point and no comma"
    )


def _by_elimination(table: Table, wanted: Wanted, field: str, spare: list[int]) -> int:
    """The only column of numbers, if its header does not say that it is something else."""
    numeric = [column for column in spare if table.is_numeric(column)]
    usable = [column for column in numeric if not is_summed(table.headers[column])]
    if field == wanted.main and len(numeric) == 1 and not is_known(table.headers[numeric[0]]):
        _refuse_spaced_pairs(table, numeric[0])
        return numeric[0]
    if not any(map(table.is_numeric, range(len(table.headers)))):
        raise InputError(
            f"no column holds numbers; {_listing(table)}. Cells must be separated by commas, "
            "semicolons or tabs"
        )
    flags = " or ".join(wanted.flag(field, table.key(column)) for column in usable[:4])
    totals = "".join(f"{table.title(n)} holds totals; " for n in numeric if n not in usable)
    raise InputError(
        f"no column is headed as the {field}; {totals}{_listing(table)}. "
        f"Name it with {flags or wanted.flag(field, 'HEADER')}"
    )


def _refuse_second_best(table: Table, wanted: Wanted, size: int, spare: list[int]) -> None:
    """A list with total lengths is about lengths, though only a width or weight is given each."""
    if wanted.match(wanted.main, table.headers[size]) == Match.STRONG:
        return
    totals = [n for n in spare if is_summed_length(table.headers[n]) and table.is_numeric(n)]
    if totals and words_of(table.headers[size]) and not find_unit(table.headers[size]):
        flags = " or ".join(wanted.flag(wanted.main, table.key(n)) for n in (size, totals[0]))
        raise InputError(
            f"the {wanted.main} could be {table.title(size)}, or a length, of which "
            f"{table.title(totals[0])} seems to hold only totals; settle it with {flags}"
        )


def _refuse_spaced_pairs(table: Table, column: int) -> None:
    for cell in table.sample(column) if table.header_row is None else ():
        if re.fullmatch(r"\d+ \d+", cell):
            raise InputError(
                f"{cell!r} could be one number or two; add a header, and separate cells by commas"
            )


def _refuse_product(table: Table, wanted: Wanted, layout: Layout, spare: list[int]) -> None:
    """Whatever its header, a column that is the count times another one holds totals."""
    size, count = layout[wanted.main][0], layout["count"][0]
    for each in (column for column in spare if not rules_out_count(table.headers[column])):
        rows = [
            [read_measure(cell).value for cell in cells]
            for cells in table.sample_rows(size, count, each)
            if all(map(is_measure, cells))
        ]
        if any(n > 1 for _, n, _ in rows) and all(total == n * one for total, n, one in rows):
            flags = " or ".join(wanted.flag(wanted.main, table.key(n)) for n in (each, size))
            raise InputError(
                f"{table.title(size)} is the count times {table.title(each)}, so either could be "
                f"the {wanted.main}; settle it with {flags}"
            )


def _refuse_unknown(table: Table, wanted: Wanted, field: str, spare: list[int]) -> None:
    """Taking the field's default is a misreading if it stands under a header in unknown words."""
    for column in spare:
        if _could_hold(table, field, column):
            raise InputError(
                f"{table.title(column)} could be the {field}, or something else; settle it with "
                f"{wanted.flag(field, table.key(column))} or, if there is none, "
                f"{wanted.flag(field, '')}"
            )


def _could_hold(table: Table, field: str, column: int) -> bool:
    header = table.headers[column]
    numbers = [read_measure(cell) for cell in table.sample(column) if is_measure(cell)]
    if not numbers or rules_out_count(header) or unit_in_header(header):
        return False
    values = [number.value for number in numbers]
    counts_up = values[0] <= 1 and all(later == value + 1 for value, later in pairwise(values))
    if counts_up and is_numbering(header):
        return False
    return field != "count" or all(
        number.unit in (None, PIECES) and (number.two_ways or number.value.denominator == 1)
        for number in numbers
    )
