"""A node of the search: the bins fixed so far, and what is forbidden for the rest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from typing import NamedTuple

from ordcover.engine.lp.subproblem import Tally
from ordcover.engine.reductions.packing import Column, Packing
from ordcover.engine.reductions.shape import Ints


class Fixed(NamedTuple):
    """A list of fixed bins that shares its tail with the node's ancestors."""

    column: Column
    cost: float
    bins: int
    earlier: "Fixed | None"


class Node(NamedTuple):
    """Immutable, so that a node and its descendants share what they can."""

    counts: Ints
    """What is left to cover."""
    tallies: Mapping[Tally, int]
    """The least value of each tally over the whole plan, fixed bins included."""
    fixed: Fixed | None = None
    fixed_cost: float = 0.0
    bans: tuple[Column, ...] = ()

    def fixing(self, column: Column, cost: float, bins: int) -> "Node":
        """The child with that many more bins of a column."""
        if not bins:
            return self
        counts = self.counts.copy()
        for index, copies in column[1]:
            counts[index] -= copies * bins
        fixed = Fixed(column, cost, bins, self.fixed)
        return Node(counts, self.tallies, fixed, self.fixed_cost + cost * bins, self.bans)

    def banning(self, column: Column) -> "Node":
        """The child with no more bins of a column."""
        return self._replace(bans=(*self.bans, column))

    def requiring(self, tally: Tally, least: int) -> "Node":
        """The child in which a tally is at least that."""
        return self._replace(tallies={**self.tallies, tally: least})

    def room_for(self, column: Column) -> int:
        """How many bins of a column the counts can still fill."""
        return min(self.counts.item(index) // copies for index, copies in column[1])

    def fixed_tally(self, tally: Tally) -> int:
        """What the fixed bins add to a tally."""
        return tally.sign * sum(
            bins
            for (kind, pattern), cost, bins, _ in self._fixings()
            if kind in tally.kinds
            and cost >= tally.level
            and (tally.pieces == 1 or sum(copies for _, copies in pattern) >= tally.pieces)
        )

    def packing(self) -> Packing:
        """The fixed bins."""
        packing: Packing = Counter()
        for fixed in self._fixings():
            packing[fixed.column] += fixed.bins
        return packing

    def _fixings(self) -> Iterator[Fixed]:
        fixed = self.fixed
        while fixed is not None:
            yield fixed
            fixed = fixed.earlier


def lineage(nodes: Iterable[Node]) -> list[Fixed]:
    """Their fixings, each after its tail. Pickled first, they spare pickle a deep recursion."""
    seen: dict[int, Fixed] = {}
    for node in nodes:
        new = list(takewhile(lambda fixed: id(fixed) not in seen, node._fixings()))
        seen.update({id(fixed): fixed for fixed in reversed(new)})
    return list(seen.values())
