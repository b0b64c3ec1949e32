"""Running sums down a table, by which a total is told from an item."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple, TypeAlias

from ordcover.model.numbers import Exact

Numbers: TypeAlias = Sequence[Exact | None]


@dataclass(frozen=True)
class Agreement:
    """Which of a row's numbers are sums of the rows above it."""

    size: bool
    count: bool
    suspect_size: bool
    """The size is no sum, but repeats the one above or is a little more than their sum."""


class _Sums(NamedTuple):
    rows: Exact = 0
    counts: Exact = 0
    sizes: Exact = 0
    products: Exact = 0


class Ledger:
    """Keeps the sums of all rows so far, and of those since the last total."""

    def __init__(self, sizes: Numbers, counts: Numbers) -> None:
        self._sizes, self._counts = sizes, counts
        self._position = 0
        self._all = self._closed = _Sums()
        self._last_size: Exact | None = None

    def advance(self, position: int) -> None:
        """Enter the rows before this position."""
        self.add(self._sizes[self._position : position], self._counts[self._position : position])
        self._position = position

    def add(self, sizes: Numbers, counts: Numbers) -> None:
        """Enter further rows."""
        lengths, copies = [size or 0 for size in sizes], [count or 0 for count in counts]
        self._all = _Sums(
            self._all.rows + len(lengths),
            self._all.counts + sum(copies),
            self._all.sizes + sum(lengths),
            self._all.products + sum(map(mul, lengths, copies)),
        )
        self._last_size = sizes[-1] if sizes else self._last_size

    def close_section(self) -> None:
        """Start the next subtotal."""
        self._closed = self._all

    def agreement(self, size: Exact | None, count: Exact | None) -> Agreement:
        """Compare a row with the sums so far."""
        section = _Sums(*(a - b for a, b in zip(self._all, self._closed, strict=True)))
        both = (self._all, section)
        # A total length is often given in metres or feet, where the sizes are in mm or inches.
        scaled = [factor * (size or 0) for factor in (1, 12, 1000)]
        is_padded_sum = section.rows > 1 and section.products < (size or 0) < 2 * section.products
        return Agreement(
            size=any(size == sums.sizes or sums.products in scaled for sums in both if size),
            count=bool(count) and any(count == sums.counts for sums in both),
            suspect_size=size == self._last_size or is_padded_sum,
        )

    def agreement_of_last(self) -> Agreement:
        """Compare the last row with all the others."""
        if 2 * (self._counts[-1] or 0) != sum(filter(None, self._counts)):
            return Agreement(False, False, False)  # Spares a long table the sums of fractions.
        self.advance(len(self._sizes) - 1)
        return self.agreement(self._sizes[-1], self._counts[-1])
