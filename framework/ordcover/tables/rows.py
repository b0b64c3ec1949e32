"""Which rows are items, and which are blanks, remarks and totals."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ordcover.errors import InputError
from ordcover.headers.vocabulary import (
    TOTAL_WORDS,
    is_setting_label,
    is_stock_heading,
    is_total_label,
    words_of,
)
from ordcover.tables.columns import Layout
from ordcover.tables.header import Table
from ordcover.tables.ledger import Agreement, Ledger
from ordcover.tables.measures import is_measure
from ordcover.tables.numbers import NumberColumn
from ordcover.tables.wanted import Wanted

_HINT_OF_LABEL = re.compile(
    "tota|sum|gesamt|somme|kerf|stock|l[eä]ng|width|capa|aver|schnitt|mittel|moyen|promed"
)
_RULE = re.compile(r"[-=_:*` ]+|```\w+")
_SECTION = re.compile(r"[\d.,]+ ?[x×] ?\d.*[^\W\d]{3}.*")
"""A heading such as "40x40 tube", which begins like a number."""
_ROWS_SHOWN = 8


class RowSorter:
    """Sorts the rows into `items`, `skipped`, and `doubtful` ones that arithmetic must settle."""

    def __init__(self, table: Table, wanted: Wanted, layout: Layout) -> None:
        self._table, self._sheet, self._wanted = table, table.sheet, wanted
        self._size = layout[wanted.main][0]
        counted = "count" in layout and not wanted.kinds["count"].optional
        self._count = layout["count"][0] if counted else None
        self._name = layout["name"][0] if "name" in layout else None
        self.items: list[int] = []
        self.doubtful: list[int] = []
        self.skipped: defaultdict[str, list[int]] = defaultdict(list)
        self.remarks: list[str] = []
        self._uncounted: list[int] = []
        self._sort_rows_above()
        self._sort_body()
        self._check_widths()

    def notes(self) -> Iterator[str]:
        """What the user should know of the sorting."""
        if self.skipped:
            kinds = sorted(self.skipped.items(), key=lambda kind: kind[1])
            yield "skipped " + ", ".join(f"{_listed(rows)} ({why})" for why, rows in kinds)
        if hidden := [row for row in self.items if row in self._sheet.hidden_rows]:
            yield f"read {_listed(hidden)}, though hidden; delete what is not to be packed"
        if self._uncounted:
            yield f"the count is blank in {_listed(self._uncounted)}, and is taken as 1"
        yield from self.remarks[:_ROWS_SHOWN]

    def _sort_rows_above(self) -> None:
        header_row = self._table.header_row
        for row in range(self._table.start if header_row is None else header_row):
            if self._count is not None and all(map(is_measure, self._size_and_count(row))):
                raise InputError(f"row {row + 1} looks like an item, but stands above the header")
            self.skipped["title" if any(self._sheet.rows[row]) else "blank"].append(row)

    def _size_and_count(self, row: int) -> tuple[str, str]:
        count = "" if self._count is None else self._sheet.cell(row, self._count)
        return self._sheet.cell(row, self._size), count

    def _name_in(self, row: int) -> str:
        return "" if self._name is None else self._sheet.cell(row, self._name)

    def _sort_body(self) -> None:
        body = range(self._table.start, len(self._sheet.rows))
        sizes = self._sheet.cells(body, self._size)
        counts = sizes if self._count is None else self._sheet.cells(body, self._count)
        for row, size, count in zip(body, sizes, counts, strict=True):
            text = "".join(self._sheet.rows[row]).lower()
            if not text:
                self.skipped["blank"].append(row)
            elif size[:1].isdigit() and count and not _HINT_OF_LABEL.search(text):
                self.items.append(row)
            elif why := self._reason_to_skip(row):
                self.skipped[why].append(row)
            elif not (size and count) or self._total_label(row):
                self.doubtful.append(row)
            else:
                self.items.append(row)

    def _reason_to_skip(self, row: int) -> str | None:
        cells = self._sheet.rows[row]
        filled = [cell for cell in cells if cell]
        size, count = self._size_and_count(row)
        header_row = self._table.header_row
        if all(map(_RULE.fullmatch, filled)):
            return "blank"
        if header_row is not None and filled == list(filter(None, self._sheet.rows[header_row])):
            return "header again"
        if not self._wanted.prefix and len(filled) == 1 and is_stock_heading(filled[0]):
            raise InputError(
                f"row {row + 1}: what follows {filled[0]!r} could be items or stock; "
                "move stock to a file of its own, for --stock"
            )
        if not self._wanted.prefix and is_setting_label(self._name_in(row) or filled[0]):
            return "no item"
        if len(filled) == 1 and not self._name_in(row) and _SECTION.fullmatch(filled[0]):
            return "no item"
        label = self._total_label(row)
        if label and not is_measure(size):
            return "total" if is_total_label(label) or not (count or size) else None
        if self._count is not None:
            is_remark = len(filled) == 1 and not size[:1].isdigit()
            return "no item" if count in ("", "0") and (not size or is_remark) else None
        # Without counts, only a blank row above tells a remark from an item that lacks its size.
        follows_item = self.items[-1:] == [row - 1] or row == self._table.start
        return "no item" if len(filled) == 1 and not size and not follows_item else None

    def _total_label(self, row: int) -> str | None:
        """The cell that may call the row a total: its first, its name, or an outright "Total"."""
        filled = [cell for cell in self._sheet.rows[row] if cell]
        name = self._name_in(row)
        for cell in (name, *filled[:1]):
            if not TOTAL_WORDS.isdisjoint(words_of(cell)):
                return cell
        return None if name else next(filter(is_total_label, filled), None)

    def _check_widths(self) -> None:
        """A stray delimiter shifts the cells after it, and a cut takes the last ones away."""
        rows, sheet = sorted(self.items + self.doubtful), self._sheet
        if sheet.delimiter is None or not rows:
            return
        first = rows[0] if self._table.header_row is None else self._table.header_row
        width = len(sheet.rows[first])
        uneven = len({len(sheet.rows[row]) for row in rows}) > 1
        for row in (row for row in rows if len(sheet.rows[row]) > width):
            cells = sheet.rows[row]
            split = any(a.isdecimal() and b.isdecimal() for a, b in pairwise(cells))
            if any(cells[width:]) or (uneven and split and sheet.delimiter == ","):
                raise InputError(
                    f"row {row + 1} has {len(cells)} cells where the table has {width}; "
                    f"a name or number that holds {sheet.delimiter!r} must stand in quotes"
                )
        last = len(sheet.rows) - 1
        is_short = len(sheet.rows[last]) < min(
            width, *(len(sheet.rows[row]) for row in (last - 1, *rows) if row != last)
        )
        is_item = rows[-1] >= last - 1 and not any(
            last in self.skipped.get(why, ()) for why in ("total", "blank")
        )
        if sheet.ends_abruptly and is_short and is_item:
            raise InputError(f"row {last + 1} lacks its last cells; is the file cut short?")

    def settle(self, sizes: NumberColumn, counts: NumberColumn | None) -> bool:
        """Judge the doubtful rows by whether they add up. True if the items have changed."""
        counts = None if self._count is None else counts
        plain = self.items
        ledger = Ledger(sizes.values(), counts.values() if counts else [1] * len(plain))
        kept = []
        for row in self.doubtful:
            ledger.advance(bisect(plain, row))
            size, count = sizes.value_in(row), counts.value_in(row) if counts else None
            if self._is_total(row, ledger.agreement(size, count)):
                self.skipped["total"].append(row)
                ledger.close_section()
            else:
                self._check_gaps(row)
                kept.append(row)
                ledger.add([size], [1 if count is None else count])
        if not self.doubtful and counts and self._ends_in_unlabelled_total(ledger):
            self.skipped["total"].append(plain[-1])
            self.items = plain[:-1]
        elif kept:
            self.items = sorted(plain + kept)
        return self.items is not plain

    def _check_gaps(self, row: int) -> None:
        size, count = self._size_and_count(row)
        if not size:
            raise self._table.empty_cell(row, self._size)
        if self._count is not None and not count:
            if doubt := self._doubt_about_one(row, self._count):
                raise self._table.empty_cell(row, self._count, f"{doubt}; fill it in")
            self._uncounted.append(row)

    def _doubt_about_one(self, row: int, column: int) -> str | None:
        """Why a blank count may not be the usual 1."""
        sheet = self._sheet
        if any(row in run for run in sheet.merged.get(column, ())):
            return "a merged count could be for each row or for all"
        is_last = row == len(sheet.rows) - 1 and len(sheet.rows[row]) <= column + 1
        if is_last and sheet.ends_abruptly and not self._uncounted:
            return "it could be 1, or the file cut short"
        place = bisect(self.items, row)
        above = max(self.items[place - 1 : place] + self._uncounted[-1:], default=row)
        stands_apart = place == len(self.items) and above < row - 1
        if stands_apart or (self._name_in(above) and not self._name_in(row)):
            return "the row could be one piece, or a figure about the others"
        return None

    def _is_sized(self, row: int) -> bool:
        """Does the row look like an item, with or without its count?"""
        exists = row < len(self._sheet.rows)
        return exists and is_measure(self._size_and_count(row)[0]) and not self._total_label(row)

    def _is_total(self, row: int, agrees: Agreement) -> bool:
        size, count = self._size_and_count(row)
        label = self._total_label(row)
        if label is None:
            return self._is_unlabelled_total(row, agrees)
        if not size:
            return agrees.count
        lacks_count = self._count is not None and not count
        if agrees.size and (agrees.count or lacks_count or is_total_label(label)):
            return True
        if is_total_label(label) and (agrees.count or lacks_count):
            return True
        if is_total_label(label) or agrees.size or (agrees.count and agrees.suspect_size):
            raise InputError(
                f"row {row + 1}: {label!r} could be a total or an item, and its numbers do not "
                "settle it; delete the row, or give the item another name"
            )
        self.remarks.append(f"row {row + 1}, {label!r}, is read as an item: it is no sum of others")
        return False

    def _is_unlabelled_total(self, row: int, agrees: Agreement) -> bool:
        """An item with a gap may add up by chance, so it must also stand where totals do."""
        size, _ = self._size_and_count(row)
        above = bisect(self.items, row) + len(self._uncounted)
        if above < 2 or not (agrees.size if size else agrees.count):
            return False
        ends_block, is_named = not self._is_sized(row + 1), bool(self._name_in(row))
        is_like_others = self._uncounted and self._is_sized(row - 1) and not self._name_in(row - 1)
        if size and (ends_block if is_named else is_like_others or not ends_block):
            raise InputError(
                f"row {row + 1} could be a total or one piece; delete it, or give it a count"
            )
        return ends_block and not is_named

    def _ends_in_unlabelled_total(self, ledger: Ledger) -> bool:
        if len(self.items) < 3:
            return False
        agrees, row = ledger.agreement_of_last(), self.items[-1]
        if not (agrees.size and agrees.count):
            return False
        if self._name_in(self.items[-2]) and not self._name_in(row):
            return True
        if len(self.items) > 3:
            raise InputError(
                f"row {row + 1} could be a total or an item: its size and count are the sums of "
                "those above; delete it, or move it up if it is an item"
            )
        self.remarks.append(f"row {row + 1} is read as an item, though it is the sum of the others")
        return False


def _listed(rows: list[int]) -> str:
    shown = ", ".join(str(row + 1) for row in rows[:_ROWS_SHOWN])
    more = f" and {len(rows) - _ROWS_SHOWN} more" if len(rows) > _ROWS_SHOWN else ""
    return f"row{'s' * (len(rows) > 1)} {shown}{more}"
