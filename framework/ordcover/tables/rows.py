"""Which rows are items, and which are blanks, headings and remarks, going by their looks."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from ordcover.errors import InputError
from ordcover.headers.vocabulary import is_phrase, is_stock_heading, is_total_label, mentions
from ordcover.tables.columns import Layout
from ordcover.tables.counts import NONE_ORDERED, blank_means_none
from ordcover.tables.header import Table
from ordcover.tables.measures import is_measure
from ordcover.tables.wanted import Wanted

_RULE = re.compile(r"[-=_:*` ]+|```\w+")
_SECTION = re.compile(r"[\d.,]+ ?[x×] ?\d.*[^\W\d]{3}.*")
"""A heading such as "40x40 tube", which begins like a number."""
_DIGITS = re.compile(r"[\d.]+")
_ROWS_SHOWN = 8


class Rows:
    """The rows as `items`, `skipped` ones, and `doubtful` ones that arithmetic must settle.

    Rows that are `left_out` were not asked for, but still count towards the table's totals.
    """

    def __init__(self, table: Table, wanted: Wanted, layout: Layout) -> None:
        self.table, self._sheet, self.wanted = table, table.sheet, wanted
        self._size = layout[wanted.main][0]
        self.counts = layout.get("count", []) if wanted.prefix == "" else []
        self._name = layout["name"][0] if "name" in layout else None
        self.is_sparse = blank_means_none(table, wanted, layout)
        numbers = {n for field in layout if wanted.kinds[field].numeric for n in layout[field]}
        self.text_columns = [n for n in table.filled_columns() if n not in numbers]
        self.items: list[int] = []
        self.doubtful: set[int] = set()
        self.left_out: dict[int, str] = {}
        self.kept = wanted.rows("keep")
        self.labels: dict[int, str] = {}
        """The cells that may call their rows totals."""
        self.with_colon: set[int] = set()
        self.remarks: list[str] = []
        self._skipped: defaultdict[str, list[int]] = defaultdict(list)
        self._uncounted: list[int] = []
        self._sort(wanted.rows("skip"))
        self._check_widths()

    def notes(self) -> Iterator[str]:
        """What the user should know of the sorting."""
        skipped = defaultdict(list, {why: sorted(rows) for why, rows in self._skipped.items()})
        for row, why in self.left_out.items():
            skipped[why].append(row)
        if kinds := sorted((rows, why) for why, rows in skipped.items() if rows):
            yield "skipped " + ", ".join(f"{listed(rows)} ({why})" for rows, why in kinds)
        if hidden := [row for row in self.items if row in self._sheet.hidden_rows]:
            yield f"read {listed(hidden)}, though hidden; delete what is not to be packed"
        if self._uncounted:
            yield f"the count is blank in {listed(self._uncounted)}, and is taken as 1"
        yield from self.remarks[:_ROWS_SHOWN]

    def name_in(self, row: int) -> str:
        """The row's name, if it has one."""
        return "" if self._name is None else self._sheet.cell(row, self._name)

    def is_sized(self, row: int) -> bool:
        """Does the row look like an item, with or without its count?"""
        exists = 0 <= row < len(self._sheet.rows) and row not in self.labels
        return exists and is_measure(self._sheet.cell(row, self._size))

    def ends_block(self, row: int) -> bool:
        """Is it the last before a row without a size, or before a label gives way to another?"""
        cell = self._sheet.cell
        if row + 1 == len(self._sheet.rows) or not cell(row + 1, self._size):
            return True
        return row > 1 and any(
            "" != cell(row - 2, n) == cell(row - 1, n) != cell(row + 1, n)
            for n in self.text_columns
        )

    def take_out(self, totals: list[int]) -> None:
        """Skip these rows. The other doubtful ones are items, if their gaps allow it."""
        self._skipped["total"] += totals
        for row in totals:
            self.left_out.pop(row, None)
        if totals or self.doubtful:
            self.items = sorted({*self.items, *self.doubtful}.difference(totals))
        for place, row in enumerate(self.items if self.doubtful else ()):
            if row in self.doubtful:
                self._check_gaps(place)

    def _size_and_count(self, row: int) -> tuple[str, str]:
        counts = (self._sheet.cell(row, column) for column in self.counts)
        blanks = NONE_ORDERED if self.is_sparse else ()
        count = next((cell for cell in counts if cell not in blanks), "")
        return self._sheet.cell(row, self._size), count

    def _sort(self, unwanted: set[int]) -> None:
        table, sheet = self.table, self._sheet
        for row in range(table.start if table.header_row is None else table.header_row):
            is_item = self.counts and all(map(is_measure, self._size_and_count(row)))
            if is_item and row not in unwanted:
                raise InputError(f"row {row + 1} looks like an item, but stands above the header")
            self._skipped["title" if any(sheet.rows[row]) else "blank"].append(row)
        body = range(table.start, len(sheet.rows))
        sizes = sheet.cells(body, self._size)
        counts = sheet.cells(body, self.counts[0]) if self.counts else sizes
        singled_out = unwanted | table.filtered
        for row, size, count in zip(body, sizes, counts, strict=True):
            text = "\t".join(sheet.rows[row])
            if ":" in text or "：" in text:
                self.with_colon.add(row)
            is_plain = size[:1].isdigit() and count and not self.is_sparse
            if is_plain and row not in singled_out and not _has_label(_DIGITS.sub("", text)):
                self.items.append(row)
            elif why := "as asked" if row in unwanted else self._reason_to_skip(row):
                self._skipped[why].append(row)
            else:
                self._place(row)

    def _place(self, row: int) -> None:
        size, count = self._size_and_count(row)
        if label := self._total_label(row):
            self.labels[row] = label
        if row in self.table.filtered:
            self.left_out[row] = "--where"
        elif self.is_sparse and not count:
            self.left_out[row] = "none ordered"
        elif label or not size or (self.counts and not count):
            self.doubtful.add(row)
        else:
            self.items.append(row)

    def _reason_to_skip(self, row: int) -> str | None:
        filled = [cell for cell in self._sheet.rows[row] if cell]
        size, count = self._size_and_count(row)
        header_row, is_order = self.table.header_row, not self.wanted.prefix
        if all(map(_RULE.fullmatch, filled)):
            return "blank"
        if row in self.kept:
            return None
        if header_row is not None and filled == list(filter(None, self._sheet.rows[header_row])):
            return "header again"
        if is_order and len(filled) == 1 and is_stock_heading(filled[0]):
            raise InputError(
                f"row {row + 1}: what follows {filled[0]!r} could be items or stock; move stock "
                f"to a file of its own, for --stock, or give {self.wanted.rows_flag('skip', [row])}"
            )
        if is_order and is_phrase(self.name_in(row) or filled[0], "settings"):
            return "no item"
        if len(filled) == 1 and not self.name_in(row) and _SECTION.fullmatch(filled[0]):
            return "no item"
        if label := self._total_label(row):
            # No item has a word for its size or count.
            has_no_size = not is_measure(size) and (is_total_label(label) or not (count or size))
            return "total" if has_no_size or label in (size, count) else None
        if self.counts:
            is_remark = len(filled) == 1 and not size[:1].isdigit()
            return "no item" if count in ("", "0") and (not size or is_remark) else None
        # Without counts, only a blank row above tells a remark from an item that lacks its size.
        follows_item = self.items[-1:] == [row - 1] or row == self.table.start
        is_footer = row in self.with_colon and not is_measure(filled[0])
        return (
            "no item" if len(filled) == 1 and not size and (is_footer or not follows_item) else None
        )

    def _total_label(self, row: int) -> str | None:
        """The cell that may call the row a total: a number's, its name, its first, or "Total"."""
        filled = [cell for cell in self._sheet.rows[row] if cell]
        name = self.name_in(row)
        for cell in (*self._size_and_count(row), name, *filled[:1]):
            if mentions(cell, "total"):
                return cell
        label = next(filter(is_total_label, filled), None)
        return f"{name} {label}" if name and label else label

    def _check_widths(self) -> None:
        """A stray delimiter shifts the cells after it, and a cut takes the last ones away."""
        rows, sheet = sorted([*self.items, *self.doubtful, *self.left_out]), self._sheet
        if sheet.delimiter is None or not rows:
            return
        first = rows[0] if self.table.header_row is None else self.table.header_row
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
            last in self._skipped[why] for why in ("total", "blank", "as asked")
        )
        if sheet.ends_abruptly and is_short and is_item:
            raise InputError(f"row {last + 1} lacks its last cells; is the file cut short?")

    def _check_gaps(self, place: int) -> None:
        row = self.items[place]
        size, count = self._size_and_count(row)
        if not size:
            advice = "fill it in, or leave the row out with --where or "
            raise self.table.empty_cell(
                row, self._size, advice + self.wanted.rows_flag("skip", [row])
            )
        if self.counts and not count:
            if row not in self.kept and (doubt := self._doubt_about_one(place, self.counts[0])):
                flags = " or ".join(self.wanted.rows_flag(one, [row]) for one in ("keep", "skip"))
                advice = f"{doubt}; fill it in, or settle it with {flags}"
                raise self.table.empty_cell(row, self.counts[0], advice)
            self._uncounted.append(row)

    def _doubt_about_one(self, place: int, column: int) -> str | None:
        """Why a blank count may not be the usual 1."""
        sheet, row = self._sheet, self.items[place]
        if any(row in run for run in sheet.merged.get(column, ())):
            return "a merged count could be for each row or for all"
        is_last = row == len(sheet.rows) - 1 and len(sheet.rows[row]) <= column + 1
        if is_last and sheet.ends_abruptly and not self._uncounted:
            return "it could be 1, or the file cut short"
        above = self.items[max(place - 1, 0)]
        is_apart = above < row - 1 and row - 1 not in self.left_out
        is_footnote = is_apart and self.doubtful.issuperset(self.items[place:])
        if is_footnote or (self.name_in(above) and not self.name_in(row)):
            return "the row could be one piece, or a figure about the others"
        return None


@lru_cache(maxsize=2**14)
def _has_label(text: str) -> bool:
    """Might a row with these cells be a total or a setting? Without their digits, rows repeat."""
    return any(mentions(cell, "total") or is_phrase(cell, "settings") for cell in text.split("\t"))


def listed(rows: list[int]) -> str:
    """How messages name rows."""
    shown = ", ".join(str(row + 1) for row in rows[:_ROWS_SHOWN])
    more = f" and {len(rows) - _ROWS_SHOWN} more" if len(rows) > _ROWS_SHOWN else ""
    return f"row{'s' * (len(rows) > 1)} {shown}{more}"
