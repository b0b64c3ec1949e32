"""The rows that --where leaves out."""

import reprlib
from dataclasses import replace
from itertools import pairwise

from ordcover.errors import InputError
from ordcover.headers.vocabulary import has_synonyms, mentions
from ordcover.tables.carrying import carry_labels, heads_runs
from ordcover.tables.columns import headed, require_column
from ordcover.tables.header import Table
from ordcover.tables.measures import is_measure
from ordcover.tables.wanted import BLANKS, Condition, Wanted


def filtered(table: Table, wanted: Wanted) -> Table:
    """The table, knowing which of its rows fail a test."""
    if not wanted.where:
        return table
    body = [row for row in range(table.start, len(table.sheet.rows)) if any(table.sheet.rows[row])]
    passing = body
    for condition in wanted.where:
        column = _tested_column(table, wanted, condition)
        if column is None:
            continue
        carry_labels(table, wanted, column)
        _refuse_runs(table, wanted, condition, column, body)
        cells = table.sheet.labels(passing, column)
        verdicts = {cell: condition.passes(cell) for cell in cells}
        if wanted.prefix:
            verdicts[""] = True  # Such a row of stock serves every material.
        if cells and not any(map(verdicts.get, cells)):
            values = reprlib.repr([cell for cell in verdicts if cell])
            among = "" if passing is body else " among the rows that pass the other tests"
            raise InputError(
                f"no row passes {condition}; {table.title(column)} has {values}{among}"
            )
        passing = [row for row, cell in zip(passing, cells, strict=True) if verdicts[cell]]
    return replace(table, filtered=frozenset(body).difference(passing))


def _refuse_runs(
    table: Table, wanted: Wanted, condition: Condition, column: int, body: list[int]
) -> None:
    labels = table.sheet.labels(body, column)
    if BLANKS in wanted.choices or not heads_runs(labels):
        return
    for row, (above, own) in zip(body[1:], pairwise(labels), strict=True):
        is_item = any(map(is_measure, table.sheet.rows[row]))
        if is_item and not own and condition.passes(above) != condition.passes(own):
            flags = " or ".join(wanted.flag(BLANKS, one) for one in ("above", "empty"))
            advice = f"it could mean {above!r}, as above it, or nothing; settle it with {flags}"
            raise table.empty_cell(row, column, advice)


def _tested_column(table: Table, wanted: Wanted, condition: Condition) -> int | None:
    """Stock is tested on its material, or oak would be cut from ash; never on a name or length."""
    if not wanted.prefix:
        return require_column(table, condition.header)
    column = headed(table, condition.header)
    if column is None or not mentions(header := table.headers[column], "material", "other"):
        return None
    is_field = any(wanted.match(field, header) for field in wanted.kinds if has_synonyms(field))
    return None if is_field else column
