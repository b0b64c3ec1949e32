"""Moving loose pieces into bins that are paid for already."""

from bisect import bisect_left
from collections import Counter
from functools import partial

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, pattern_of
from ordcover.model.oracle_size import most_that_fit
from ordcover.paper.grouping import Counts


def fill_free_room(
    covering: Covering, packing: Packing, loose: Counts, clock: Clock
) -> tuple[Packing, Counts]:
    """Add loose pieces, or trade smaller ones for them, wherever that costs nothing.

    Gives the fuller packing and what is loose then: no more pieces, and no larger ones.
    """
    place_of = {
        t: (c, rank) for c, chain in enumerate(covering.chains) for rank, t in enumerate(chain)
    }
    left = loose.copy()
    filled: Packing = Counter()
    for column, bins in packing.items():
        while bins and not clock.expired and (left := +left):
            open_bin = _OpenBin(covering, column, left, place_of)
            open_bin.fill()
            if not (taken := +open_bin.change):
                break
            alike = min(bins, *(left[index] // copies for index, copies in taken.items()))
            left.subtract({index: copies * alike for index, copies in open_bin.change.items()})
            filled[column[0], pattern_of(open_bin.content)] += alike
            bins -= alike
        filled[column] += bins
    return +filled, +left


class _OpenBin:
    """A bin whose content changes only while its cost stays the same."""

    def __init__(
        self,
        covering: Covering,
        column: Column,
        loose: Counts,
        place_of: dict[int, tuple[int, int]],
    ) -> None:
        self._covering = covering
        self._kind = column[0]
        self._cost = covering.fitting_cost(column)
        self._loose = loose
        self._place_of = place_of
        self.content = Counter(dict(column[1]))
        self.change: Counts = Counter()

    def fill(self) -> None:
        chains: dict[int, list[int]] = {}
        for index in sorted(self._loose, key=self._place_of.__getitem__):
            chains.setdefault(self._place_of[index][0], []).append(index)
        for chain in chains.values():
            self._take_largest(chain, None)
        for held in sorted(self.content, key=self._place_of.__getitem__):
            number, rank = self._place_of[held]
            larger = [index for index in chains.get(number, ()) if self._place_of[index][1] < rank]
            self._take_largest(larger, held)

    def _take_largest(self, chain: list[int], instead_of: int | None) -> None:
        """Take the largest piece that fits, again and again, each instead of a piece if given."""
        takes, place = partial(self._takes, instead_of), 0
        while place < len(chain) and takes(chain[-1]):
            place = bisect_left(chain, True, place, len(chain) - 1, key=takes)
            index = chain[place]
            copies = most_that_fit(partial(takes, index), self._loose[index] - self.change[index])
            for counts in (self.content, self.change):
                counts.update(_swap(instead_of, index, copies))
            place += 1

    def _takes(self, instead_of: int | None, index: int, copies: int = 1) -> bool:
        if instead_of is not None and self.content[instead_of] < copies:
            return False
        content = self.content.copy()
        content.update(_swap(instead_of, index, copies))
        return self._covering.cost(self._kind, pattern_of(content)) == self._cost


def _swap(leaving: int | None, entering: int, copies: int) -> dict[int, int]:
    return {entering: copies} if leaving is None else {entering: copies, leaving: -copies}
