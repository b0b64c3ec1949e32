"""What the greedy kernel returns, as arrays."""

from collections import Counter
from typing import NamedTuple

from ordcover.engine.reductions.packing import Column, Packing, pattern_of
from ordcover.engine.reductions.shape import Floats, Ints


class Filled(NamedTuple):
    """Patterns, and their entries. A type may have several entries in one pattern."""

    kinds: Ints
    """By pattern, as are the next two."""
    counts: Ints
    costs: Floats
    patterns: Ints
    """By entry, as are the next two."""
    types: Ints
    copies: Ints

    @staticmethod
    def read(entries: Ints, costs: Floats) -> "Filled":
        """From rows of kind, bins, type and copies. Only a pattern's first row has its bins."""
        kinds, counts, types, copies = entries.T
        first = counts > 0
        return Filled(kinds[first], counts[first], costs[first], first.cumsum() - 1, types, copies)

    @property
    def cost(self) -> float:
        return float(self.costs @ self.counts)

    def columns(self) -> list[Column]:
        """One for each pattern."""
        held: list[dict[int, int]] = [{} for _ in self.kinds]
        entries = zip(*(field.tolist() for field in self[3:]), strict=True)
        for pattern, index, copies in entries:
            held[pattern][index] = held[pattern].get(index, 0) + copies
        return list(zip(self.kinds.tolist(), map(pattern_of, held), strict=True))

    def packing(self) -> Packing:
        """All the bins."""
        packing: Packing = Counter()
        for column, count in zip(self.columns(), self.counts.tolist(), strict=True):
            packing[column] += count
        return packing
