"""Which column holds which field. Where that is in doubt, the user decides."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from statistics import median
from typing import TypeAlias

from ordcover.errors import InputError
from ordcover.headers.vocabulary import (
    Match,
    has_synonyms,
    is_known,
    is_numbering,
    is_summed,
    match,
    mentions,
    resources_in,
    rules_out_count,
)
from ordcover.headers.words import words_of
from ordcover.tables.counts import could_hold, count_columns, numbers_rows, refuse_multiplier
from ordcover.tables.header import Table, same_words
from ordcover.tables.measures import is_measure, read_measure
from ordcover.tables.sheet import column_letter
from ordcover.tables.units import find_unit, unit_in_header, without_unit
from ordcover.tables.wanted import Wanted

Layout: TypeAlias = dict[str, list[int]]
"""The columns of each field that the table holds: one for each dimension."""


def find_column(table: Table, text: str) -> int | None:
    """The column with that header, with or without its unit; else with that letter or number."""
    places = (n for n in range(len(table.headers)) if text in (column_letter(n), str(n + 1)))
    column = headed(table, text)
    return next(places, None) if column is None else column


def headed(table: Table, text: str) -> int | None:
    """The column with that header, with or without its unit."""
    for is_meant in (str.__eq__, same_words, _is_same_but_for_unit, _is_count_of):
        found = [column for column, header in enumerate(table.headers) if is_meant(header, text)]
        if len(found) > 1:
            letters = " or ".join(map(column_letter, found))
            raise InputError(f"several columns are headed {text!r}; name one by letter: {letters}")
        if found:
            return found[0]
    return None


def _is_same_but_for_unit(header: str, text: str) -> bool:
    words, own = words_of(header), words_of(text)
    return bool(own) and words[: len(own)] == own and all(map(find_unit, words[len(own) :]))


def _is_count_of(header: str, text: str) -> bool:
    """As "Quantity D10" is, for "D10"."""
    return header.endswith(f" {text}") and bool(match("count", header.removesuffix(text)))


def named_columns(table: Table, text: str) -> list[int]:
    """The column with that header, or else those of a list with commas."""
    column = find_column(table, text)
    if column is not None and ("," not in text or "," in table.headers[column]):
        return [column]
    columns = [require_column(table, part) for part in text.split(",")]
    if len(set(columns)) < len(columns):
        raise InputError(f"{text!r} names one column twice")
    return columns


def require_column(table: Table, text: str) -> int:
    """As `find_column`, but it must be there."""
    column = find_column(table, text.strip())
    if column is None:
        near = get_close_matches(text, table.headers, n=1, cutoff=0.75)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise InputError(f"no column {text!r}; {_listing(table)}{hint}")
    return column


def _listing(table: Table) -> str:
    columns = [n for n, header in enumerate(table.headers) if header or table.sample(n)]
    return f"the table has {table.titles(columns)}"


def find_layout(
    table: Table, wanted: Wanted, dimensions: int, groups: Sequence[int | None]
) -> Layout:
    """The columns of each field. `dimensions` is how many the main field should have."""
    layout = {
        field: _chosen(table, wanted, field) for field in wanted.kinds if wanted.choices.get(field)
    }
    if wanted.main not in wanted.choices and (shared := _as_in_the_order(table, wanted)):
        layout[wanted.main] = shared

    def spare() -> list[int]:
        taken = {*groups, *(column for columns in layout.values() for column in columns)}
        return [column for column in range(len(table.headers)) if column not in taken]

    # A plugin's own field has first claim on its name, though that be "weight" or "position".
    for field in sorted(wanted.kinds, key=lambda field: (has_synonyms(field), field == "name")):
        if field not in {*wanted.choices, *layout} and (field != wanted.main or dimensions == 1):
            free = spare() + [n for n in groups if n is not None and not has_synonyms(field)]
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
    if "count" in layout and "count" not in wanted.choices and not wanted.prefix:
        refuse_multiplier(table, wanted, layout[wanted.main][0], layout["count"][0], spare())
    guessed_name = [] if "name" in wanted.choices else layout.get("name", [])
    tested = [find_column(table, condition.header) for condition in wanted.where]
    for field in ("count", "cost"):
        if field in wanted.kinds and field not in {*layout, *wanted.choices}:
            unknown = [column for column in spare() + guessed_name if column not in tested]
            _refuse_unknown(table, wanted, field, unknown)
    if table.header_row is None and "name" in wanted.kinds and "name" not in wanted.choices:
        texts = [column for column in spare() if table.sample(column)]
        if texts and not table.is_numeric(texts[0]):
            layout["name"] = texts[:1]
    return {field: layout[field] for field in sorted(layout, key=lambda field: layout[field])}


def _chosen(table: Table, wanted: Wanted, field: str) -> list[int]:
    text = wanted.choices[field]
    columns = named_columns(table, text)
    takes_several = wanted.kinds[field].multiple or (field == "count" and not wanted.prefix)
    if len(columns) > 1 and not takes_several:
        raise InputError(
            f"{wanted.flag(field, text)} names {len(columns)} columns, but this problem's {field} "
            "is one number; give the capacity in each dimension, as in --capacity 16,64"
        )
    return columns


def _as_in_the_order(table: Table, wanted: Wanted) -> list[int]:
    """The stock's dimensions, if they are headed as the order's are, or name the same resources."""
    found = []
    for text in wanted.order_dimensions:
        headers = list(enumerate(table.headers))
        alike = [n for n, one in headers if same_words(without_unit(one), without_unit(text))]
        akin = [n for n, one in headers if resources_in(one) == resources_in(text) != frozenset()]
        alike = alike or [n for n, one in headers if _is_same_but_for_unit(one, text)]
        found.append(alike or [n for n in akin if table.is_numeric(n)])
    if len(found) > 1 and any(len(columns) != 1 for columns in found):
        raise InputError(
            f"the sizes have {len(found)} dimensions, so name the stock's columns for them in "
            f"order, as in {wanted.flag(wanted.main, 'HEADER,HEADER')}; {_listing(table)}"
        )
    return [columns[0] for columns in found] if len(found) > 1 else []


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
            key=lambda n: (table.is_numeric(n), mentions(table.headers[n], "collective")),
            default=None,
        )
    if len(found) > 1:
        readings = " or ".join(map(table.title, found))
        flags = " or ".join(wanted.flag(field, table.key(column)) for column in found)
        each = _each_an_order(table, wanted, field, found)
        raise InputError(f"the {field} could be {readings}; settle it with {flags}{each}")
    return found[0] if found else None


def _dimensions(table: Table, wanted: Wanted, spare: list[int], dimensions: int) -> list[int]:
    """The columns of numbers, if there is one for each dimension and their headers are alike."""
    usable = [n for n in spare if table.is_numeric(n) and not is_summed(table.headers[n])]
    if len(usable) > dimensions:
        usable = [n for n in usable if resources_in(table.headers[n])] or _likeliest(table, usable)
        usable = sorted(usable)
    headers = [table.headers[column] for column in usable]
    # Beside "Length", a "Width" is no sign that a capacity of 6,5 is two numbers.
    kinds = {(wanted.match(wanted.main, header), is_known(header)) for header in headers}
    if len(usable) == dimensions and all(headers) and len(kinds) == 1:
        return usable
    # Of requests and limits, the first of each resource is offered.
    usable = sorted({resources_in(table.headers[n]) or n: n for n in reversed(usable)}.values())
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
    likeliest = _likeliest(table, usable)
    if field == wanted.main and len(numeric) == 1 and not is_known(table.headers[numeric[0]]):
        _refuse_spaced_pairs(table, numeric[0])
        return numeric[0]
    if not any(map(table.is_numeric, range(len(table.headers)))):
        raise InputError(
            f"no column holds numbers; {_listing(table)}. Cells must be separated by commas, "
            "semicolons or tabs"
        )
    flags = " or ".join(wanted.flag(field, table.key(column)) for column in likeliest[:3])
    totals = "".join(f"{table.title(n)} holds totals; " for n in numeric if n not in usable)
    raise InputError(
        f"no column is headed as the {field}; {totals}{_listing(table)}. "
        f"Name it with {flags or wanted.flag(field, 'HEADER')}"
    )


def _likeliest(table: Table, columns: list[int]) -> list[int]:
    """Without row numbers; first those with no other meaning, then with a unit, then large ones."""

    def merit(column: int) -> tuple[bool, bool, float]:
        header = table.headers[column]
        measures = [read_measure(cell) for cell in table.sample(column) if is_measure(cell)]
        unit = unit_in_header(header) or measures[0].unit
        has_unit = unit is not None and unit.dimension not in ("money", "count")
        is_open = mentions(header, "each") or not (is_known(header) or mentions(header, "number"))
        return is_open, has_unit, median(float(one.value) for one in measures)

    def is_serial(column: int) -> bool:
        is_long = len(table.sample(column)) > 2 or is_numbering(table.headers[column])
        return is_long and numbers_rows(table, column)

    return sorted((n for n in columns if not is_serial(n)), key=merit, reverse=True)


def _refuse_second_best(table: Table, wanted: Wanted, size: int, spare: list[int]) -> None:
    """A list with total lengths is about lengths, though only a width or weight is given each."""
    if wanted.match(wanted.main, table.headers[size]) == Match.STRONG:
        return
    totals = [
        n
        for n in spare
        if is_summed(table.headers[n])
        and mentions(table.headers[n], "length")
        and table.is_numeric(n)
    ]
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
    found = [column for column in spare if could_hold(table, field, column)]
    if found:
        # A column of serial numbers such as 11, 12, 13 is the last that anyone means.
        column = min(found, key=lambda n: mentions(table.headers[n], "number"))
        each = _each_an_order(table, wanted, field, count_columns(table, found))
        raise InputError(
            f"{table.title(column)} could be the {field}, or something else; settle it with "
            f"{wanted.flag(field, table.key(column))} or, if there is none, "
            f"{wanted.flag(field, '')}{each}"
        )


def _each_an_order(table: Table, wanted: Wanted, field: str, columns: list[int]) -> str:
    """The further advice for counts that may be those of several materials."""
    kinds = [n for n in columns if not is_summed(table.headers[n])]
    if field != "count" or wanted.prefix or len(kinds) < 2:
        return ""
    return (
        f"; for one order from each column, {wanted.flag(field, ','.join(map(table.key, kinds)))}"
    )
