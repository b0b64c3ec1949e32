"""Running sums down a table, by which a total is told from an item.

They are floats: totals are rounded anyway, and no number in an instance comes from here.
"""

from collections.abc import Iterable
from typing import NamedTuple

# A total length is often given in metres or feet, where the sizes are in mm, cm or inches.
COARSER = (12, 100, 1000)
_MOST_ROUNDING = 0.005
_MOST_ROUNDING_IF_COARSER = 0.02


class Line(NamedTuple):
    """A row's numbers. A blank one is None."""

    row: int
    size: float | None
    copies: float | None


class Sums(NamedTuple):
    """Of a run of rows."""

    rows: int
    copies: float
    sizes: float
    products: float


class Ledger:
    """The rows taken for items so far. `step` is the finest that their sizes show."""

    def __init__(self, step: float) -> None:
        self._step = step
        self.lines: list[Line] = []
        self._copies, self._sizes, self._products = [0.0], [0.0], [0.0]
        self._start_by_copies = {0.0: 0}

    def enter(self, line: Line) -> None:
        """Add an item."""
        size, copies = line.size or 0, 1 if line.copies is None else line.copies
        self.lines.append(line)
        self._copies.append(self._copies[-1] + copies)
        self._sizes.append(self._sizes[-1] + size)
        self._products.append(self._products[-1] + size * copies)
        self._start_by_copies.setdefault(self._copies[-1], len(self.lines))

    def since(self, start: int) -> Sums:
        """The sums of the entries from that one on."""
        sums = (one[-1] - one[start] for one in (self._copies, self._sizes, self._products))
        return Sums(len(self.lines) - start, *sums)

    def start_of(self, copies: float) -> int | None:
        """The entry from which on the counts add up to that many."""
        return self._start_by_copies.get(self._copies[-1] - copies) if copies else None

    def is_size_of(self, size: float | None, run: Sums, any_unit: bool = False) -> bool:
        """Is it their sizes' sum, with or without the counts, as far as rounding lets one say?"""
        if not size:
            return False
        own_step = 1 if size.is_integer() else 0.1
        readings: Iterable[tuple[float, float, int]] = (
            (run.sizes, run.rows, 1),
            (run.products, run.copies, 1),
            *((run.products, run.copies, factor) for factor in COARSER * any_unit),
        )
        return any(
            abs(size * factor - total)
            <= min(
                (terms * self._step + own_step * factor) / 2,
                total * (_MOST_ROUNDING if factor == 1 else _MOST_ROUNDING_IF_COARSER),
            )
            for total, terms, factor in readings
        )

    def is_sum_of(self, line: Line, run: Sums, any_unit: bool = False) -> bool:
        """Are all the numbers that the row has sums of the run?"""
        if line.copies not in (None, run.copies):
            return False
        return line.size is None or self.is_size_of(line.size, run, any_unit)
