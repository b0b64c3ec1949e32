"""Labels that are written once for a run of rows, with ditto marks or blanks below them."""

from itertools import groupby, pairwise

from ordcover.errors import InputError
from ordcover.headers.vocabulary import is_phrase, mentions
from ordcover.tables.header import Table
from ordcover.tables.wanted import BLANKS, Wanted

_DITTO_MARKS = frozenset("\"'“”„〃″»«-–— /")


def carry_labels(table: Table, wanted: Wanted, column: int) -> None:
    """Let each label speak for the rows below it that only repeat it, as a merged cell does."""
    sheet, blanks = table.sheet, wanted.choices.get(BLANKS)
    if blanks not in (None, "above", "empty"):
        raise InputError(f"{wanted.flag(BLANKS, blanks or '')}: choose above or empty")
    if mentions(table.headers[column], "unit"):
        return  # There, a ditto mark is an inch.
    cells = sheet.cells(range(table.start, len(sheet.rows)), column)
    repeats = {cell for cell in set(cells) if _is_ditto(cell) or (not cell and blanks == "above")}
    runs, stop = [], table.start
    for is_repeat, run in groupby(cells if repeats else (), repeats.__contains__):
        start, stop = stop, stop + len(list(run))
        if is_repeat and start > table.start:
            runs.append(range(start - 1, stop))
    sheet.merged[column] = runs + sheet.merged.get(column, [])


def _is_ditto(cell: str) -> bool:
    """A dash alone means none."""
    is_mark = _DITTO_MARKS.issuperset(cell) and cell.strip("-–— ") not in ("", "/")
    return is_mark or is_phrase(cell, "ditto")


def heads_runs(labels: list[str]) -> bool:
    """Does each label stand once, as if at the head of the blanks below it?"""
    filled = [label for label in labels if label]
    heads = sum(bool(label) and not below for label, below in pairwise(labels))
    return heads > 1 and bool(labels[0]) and len(set(filled)) == len(filled)
