"""Which rows are totals: those that add up the rows above them, and look the part.

A row looks the part by its label, by lacking a cell that the others have, or by closing a group
of rows. Where the looks and the sums leave a doubt, the user decides.
"""

import re
from collections import deque
from collections.abc import Sequence
from itertools import groupby, pairwise

from ordcover.errors import InputError
from ordcover.headers.vocabulary import is_figure_label, is_total_label
from ordcover.tables.ledger import Ledger, Line, Sums
from ordcover.tables.numbers import NumberColumn
from ordcover.tables.rows import Rows, listed

_SECTIONS_REMEMBERED = 50
_LONGEST_GROUP = 5000
_LAST_ROWS = 6
_BEYOND_CHANCE = 30
"""Sizes such as 100, 200 and 300 add up by chance. Not so, if the sum is this many steps."""
_FOOTER = re.compile(r"(.+?)\s*[:：]\s*\d+")


class Totals:
    """Moves the totals out of `rows`, and makes items of its other doubtful ones."""

    def __init__(
        self, rows: Rows, sizes: Sequence[NumberColumn], counts: Sequence[NumberColumn]
    ) -> None:
        self._rows, self._sheet, self._sizes = rows, rows.table.sheet, sizes
        self._is_counted = bool(counts)
        numbered = sorted([*rows.items, *rows.doubtful, *rows.left_out])
        copies = [column.estimates(numbered) for column in counts] or [[None] * len(numbered)]
        added = map(_added, zip(*copies, strict=True)) if rows.is_sparse else copies[0]
        self._lines = list(map(Line, numbered, sizes[0].estimates(numbered), added))
        self._with_gap: set[int] = set()
        """The rows that lack a text which the row before has."""
        for column in rows.text_columns:
            pairs = zip(numbered[1:], pairwise(self._sheet.cells(numbered, column)), strict=True)
            self._with_gap.update(row for row, (above, own) in pairs if above and not own)
        self._ledger = Ledger(sizes[0].step)
        self._sections = deque([0], maxlen=_SECTIONS_REMEMBERED)
        self._last_labels = dict.fromkeys(rows.text_columns, ("", 0))
        """In each column the latest label, and the entry with which it began."""
        self._labels_seen = 0
        self._totals: list[int] = []
        self._has_bare_subtotals = False
        self._questions: dict[int, str] = {}

    def settle(self) -> None:
        """Judge every row, from the top."""
        rows, lines, ledger = self._rows, self._lines, self._ledger
        footers = self._footers(step=1) or self._footers(step=-1)
        if self._is_counted and not footers:
            self._ask_about_heads()
        previous = rows.table.start - 1
        for line in lines:
            if line.row > previous + 1:
                self._open_section()
            previous = line.row
            if line.row not in rows.kept and (
                line.row in footers or line.row in self._questions or self._is_total(line)
            ):
                self._totals.append(line.row)
                self._open_section()
            else:
                ledger.enter(line)
        if asked := [row for row in sorted(self._questions) if row not in rows.left_out]:
            others = f", and so could {listed(asked[1:])}" if asked[1:] else ""
            skip, keep = (rows.wanted.rows_flag(verdict, asked) for verdict in ("skip", "keep"))
            raise InputError(
                f"{self._questions[asked[0]]}{others}; settle it with {skip} or {keep}"
            )
        rows.take_out(self._totals)

    def _open_section(self) -> None:
        if self._sections[-1] < len(self._ledger.lines):
            self._sections.append(len(self._ledger.lines))

    def _footers(self, step: int) -> set[int]:
        """The subtotals, if the table is all groups that end in their sums. That is no chance.

        A `step` of -1 reads upwards, for totals that head their groups.
        """
        ledger, start, long_groups, found = Ledger(self._sizes[0].step), 0, 0, set()
        for line in self._lines[::step]:
            rows = len(ledger.lines) - start
            if self._closes(line, ledger, start if rows else 0, step):
                found.add(line.row)
                long_groups += rows > 1
                start = len(ledger.lines)
            elif is_total_label(self._rows.labels.get(line.row, "")):
                start = len(ledger.lines)
            elif rows > _LONGEST_GROUP:
                return set()
            else:
                ledger.enter(line)
        is_tiled = start == len(ledger.lines) and long_groups > 1
        # Rows that only repeat one another, or bare sizes such as 1, 1, 2, add up all too easily.
        is_varied = len({line.size for line in ledger.lines}) > 2
        is_spaced = not any(self._rows.is_sized(row + step) for row in found)
        is_marked = self._is_counted or self._rows.text_columns or is_spaced
        return found if is_tiled and is_varied and is_marked else set()

    def _closes(self, line: Line, ledger: Ledger, start: int, step: int) -> bool:
        run = ledger.since(start)
        if not run.rows or (line.copies is None and line.size is None):
            return False
        if not ledger.is_sum_of(line, run) or not self._other_sizes_agree(line, ledger, start):
            return False
        entered = ledger.lines[start:]
        is_repeat = self._texts(line.row) == self._texts(entered[0].row)
        return run.rows > 1 or not is_repeat or self._ends_group(line, entered, step)

    def _ask_about_heads(self) -> None:
        """Where only some groups begin with their sum, that may be chance."""
        for column in self._rows.text_columns:
            labels = self._sheet.cells([line.row for line in self._lines], column)
            stop = 0
            for label, equal in groupby(labels):
                start, stop = stop, stop + len(list(equal))
                if label and stop - start > 2 and len(self._lines) > 3:
                    self._ask_about_head(self._lines[start], self._lines[start + 1 : stop])

    def _ask_about_head(self, head: Line, rest: list[Line]) -> None:
        if head.copies != _added([line.copies for line in rest]) or head.row in self._rows.kept:
            return
        ledger = Ledger(self._sizes[0].step)
        for line in rest:
            ledger.enter(line)
        if head.size and self._closes(head, ledger, 0, step=-1):
            cause = "could be a total or an item, being the sum of the rows below it"
            self._ask(head, f"row {head.row + 1} {cause}")

    def _other_sizes_agree(self, line: Line, ledger: Ledger, start: int) -> bool:
        for column in self._sizes[1:]:
            lines, other = [*ledger.lines[start:], line], Ledger(column.step)
            *sizes, total = column.estimates([one.row for one in lines])
            for one, size in zip(lines, sizes, strict=False):
                other.enter(one._replace(size=size))
            if total and not other.is_size_of(total, other.since(0)):
                return False
        return True

    def _is_total(self, line: Line) -> bool:
        rows = self._rows
        if label := rows.labels.get(line.row) or self._footer_label(line.row):
            return self._is_labelled_total(line, label)
        if line.row in rows.doubtful:
            return self._is_total_with_gap(line) or self._could_be_figure(line)
        if line.row in self._with_gap or (not self._is_counted and rows.ends_block(line.row)):
            starts = self._starts(line.row)
        else:
            start = self._ledger.start_of(line.copies or 0)
            starts = [] if start is None else [start]
        return any(self._is_whole_total(line, n) for n in starts) or self._could_be_figure(line)

    def _could_be_figure(self, line: Line) -> bool:
        """One of the last rows may be "Bars needed", or a total length that is counted once."""
        if line.row < self._lines[-_LAST_ROWS:][0].row or len(self._ledger.lines) < 2:
            return False
        name = "" if self._rows.wanted.prefix else self._rows.name_in(line.row)
        if line.size and is_figure_label(name):
            cause = f"row {line.row + 1}: {name!r} could be an item, or a figure about the others"
            return self._ask(line, cause)
        is_last = line is self._lines[-1] and line.copies == 1 and self._is_telling(line)
        whole = self._ledger.since(0)
        if is_last and whole.rows > 2 and self._ledger.is_size_of(line.size, whole):
            return self._ask(line, f"row {line.row + 1} could be a total or one piece")
        return False

    def _is_telling(self, line: Line) -> bool:
        return (line.size or 0) >= _BEYOND_CHANCE * self._sizes[0].common_step

    def _footer_label(self, row: int) -> str | None:
        """A cell such as "DB12: 3" below the rows of DB12, as schedules close a group."""
        if row in self._rows.with_colon and self._ledger.lines:
            above = self._sheet.rows[self._ledger.lines[-1].row]
            for cell in self._sheet.rows[row]:
                if (found := _FOOTER.fullmatch(cell)) and found[1] in above:
                    return cell
        return None

    def _starts(self, row: int) -> list[int]:
        """Where a run that ends above the row may begin: at a section, or with a label."""
        lines, own = self._ledger.lines, " ".join(self._texts(row))
        # A label may stand on each row of its group, or on the first alone.
        for place in range(self._labels_seen, len(lines)):
            for column, (label, _) in self._last_labels.items():
                if (cell := self._sheet.cell(lines[place].row, column)) not in ("", label):
                    self._last_labels[column] = cell, place
        self._labels_seen = len(lines)
        labelled = (
            start
            for label, start in self._last_labels.values()
            if start < len(lines) - 1 or label in own or not own
        )
        return sorted({0, *self._sections, *labelled} - {len(lines)}, reverse=True)

    def _runs(self, row: int) -> list[Sums]:
        return [self._ledger.since(start) for start in self._starts(row)]

    def _is_labelled_total(self, line: Line, label: str) -> bool:
        runs, is_outright = self._runs(line.row), is_total_label(label)
        counted = [run for run in runs if line.copies in (run.copies, run.rows * is_outright or -1)]
        if line.size is None:
            return bool(counted)
        lacks_count = self._is_counted and line.copies is None
        summed = [run for run in runs if self._ledger.is_size_of(line.size, run, any_unit=True)]
        is_footer = bool(_FOOTER.fullmatch(label))
        if summed and (lacks_count or is_outright or is_footer or set(summed) & set(counted)):
            return True
        if (is_outright or is_footer) and (counted or lacks_count):
            return True
        if summed and not self._is_counted and max(run.rows for run in summed) > 2:
            return True
        # A total may repeat the size above it, or allow for waste.
        is_suspect = any(
            line.size == self._ledger.lines[-1].size
            or (run.rows > 1 and 0.9 * run.products < line.size < 2 * run.products)
            for run in counted
        )
        if is_outright or is_footer or summed or is_suspect:
            cause = f"row {line.row + 1}: {label!r} could be a total or an item"
            return self._ask(line, cause)
        self._remark(line, f"row {line.row + 1}, {label!r}, is read as an item: it is no sum")
        return False

    def _is_total_with_gap(self, line: Line) -> bool:
        """An item without its size or count may add up by chance, so it must stand as totals do."""
        rows, ledger = self._rows, self._ledger
        runs = [run for run in self._runs(line.row) if run.rows > 1 or self._has_bare_subtotals]
        if line.size is None:
            agrees = any(run.copies == line.copies for run in runs)
        else:
            agrees = any(ledger.is_size_of(line.size, run, any_unit=True) for run in runs)
        if not agrees:
            return False
        ends_block, is_named = not rows.is_sized(line.row + 1), bool(rows.name_in(line.row))
        above = ledger.lines[-1]
        is_like_others = above.copies is None and not rows.name_in(above.row)
        if ends_block and not is_named and not (line.size and is_like_others):
            self._has_bare_subtotals = True
            return True
        if line.size is not None and (ends_block or not is_named or self._labels_group(line.row)):
            return self._ask(line, f"row {line.row + 1} could be a total or one piece")
        return False

    def _labels_group(self, row: int) -> bool:
        above = self._ledger.lines[-2:]
        return all(self._rows.name_in(one.row) == self._rows.name_in(row) for one in above)

    def _is_whole_total(self, line: Line, start: int) -> bool:
        """Judge a row that has all its numbers, and no label."""
        ledger, sums = self._ledger, self._ledger.since(start)
        if not line.size or line.copies not in (None, sums.copies, sums.rows):
            return False
        is_sum = ledger.is_sum_of(line, sums)
        is_scaled_sum = self._is_counted and ledger.is_sum_of(line, sums, any_unit=True)
        off = min(abs(line.size - total) / (total or 1) for total in (sums.sizes, sums.products))
        is_rough = self._is_counted and off < 0.02 and line.copies == sums.copies
        is_near = line.row in self._with_gap and (is_scaled_sum or (self._is_counted and off < 0.1))
        if not (is_sum or (sums.rows > 1 and (is_rough or is_near))):
            return False
        if start not in self._starts(line.row) or not self._other_sizes_agree(line, ledger, start):
            return False
        run, number = ledger.lines[start:], line.row + 1
        lacks_text = any(
            not self._sheet.cell(line.row, column)
            and all(self._sheet.cells([one.row for one in run], column))
            for column in self._rows.text_columns
        )
        is_unnamed = lacks_text and not self._rows.name_in(line.row)
        ends_group = self._ends_group(line, run)
        if is_unnamed and len(run) > 1 and (is_scaled_sum or (is_sum and ends_group)):
            self._has_bare_subtotals = True
            return True
        is_telling = self._is_telling(line)
        if not is_sum:
            in_doubt = is_unnamed or (is_rough and ends_group and is_telling)
        elif len(run) == 1:
            in_doubt = lacks_text and (self._has_bare_subtotals or bool(self._questions))
        elif self._is_counted:
            is_bare = len(self._lines) <= 3 and not self._rows.name_in(line.row)
            in_doubt = lacks_text or len(run) > 2 or is_telling or (ends_group and not is_bare)
        else:
            is_apart = not self._rows.is_sized(line.row - 1)
            in_doubt = lacks_text or (ends_group and (is_telling or is_apart))
        if in_doubt:
            cause = "could be a total or an item, being about the sum of the rows above it"
            return self._ask(line, f"row {number} {cause}")
        if is_sum and len(run) > 1 and ends_group:
            self._remark(line, f"row {number} is read as an item, though it is a sum of others")
        return False

    def _ends_group(self, line: Line, run: list[Line], step: int = 1) -> bool:
        """Does the table break off after the row, or go on under another label than the run's?"""
        if not self._rows.is_sized(line.row + step):
            return True
        for column in self._rows.text_columns:
            labels = set(self._sheet.cells([one.row for one in run], column)) - {""}
            if len(labels) == 1 and self._sheet.cell(line.row + step, column) not in {"", *labels}:
                return True
        return False

    def _texts(self, row: int) -> list[str]:
        return list(filter(None, (self._sheet.cell(row, n) for n in self._rows.text_columns)))

    def _ask(self, line: Line, cause: str) -> bool:
        """Until all questions are gathered, the row counts as a total."""
        self._questions[line.row] = cause
        return True

    def _remark(self, line: Line, text: str) -> None:
        if line.row not in self._rows.left_out:
            self._rows.remarks.append(text)


def _added(numbers: Sequence[float | None]) -> float:
    return sum(filter(None, numbers))
