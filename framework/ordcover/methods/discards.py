"""Covering what Lemma 2 discards: by Lemma 3, or in any cheaper way that is quick to find."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial

from ordcover.clock import Clock
from ordcover.methods.greedy import pack_greedily
from ordcover.methods.remainder import Remainder, Stock, is_overdrawn, stock_left
from ordcover.model.numbers import Exact
from ordcover.model.oracle_size import most_that_fit
from ordcover.reductions.covering import Covering
from ordcover.reductions.packing import Column, Packing, pattern_of
from ordcover.theory.batches import cover_chains_by_batches
from ordcover.theory.grouping import Counts, residual_instance
from ordcover.theory.sizes import Sizes


def add_discards(
    sizes: Sizes,
    packing: Packing,
    discards: Counts,
    stock: Stock,
    hints: Mapping[Column, float],
    clock: Clock,
) -> Packing | None:
    """The packing with the discards too, at no more than Lemma 3's cost for them.

    `stock` is what the packing leaves, and `hints` is the round's LP solution. None if the stock
    runs out.
    """
    if not discards:
        return packing
    covering = sizes.covering
    filled, left = _fill_free_room(covering, packing, discards, clock)
    options = [filled + cover for cover in _quick_covers(covering, left, stock, hints, clock)]
    by_lemma = cover_chains_by_batches(sizes, discards, clock)
    if by_lemma is not None and not is_overdrawn(stock_left(stock, by_lemma)):
        options.append(packing + by_lemma)
    return min(options, key=covering.total_cost, default=None)


def _quick_covers(
    covering: Covering, counts: Counts, stock: Stock, hints: Mapping[Column, float], clock: Clock
) -> Iterator[Packing]:
    """Greedy packings, after none, half or all of the LP's patterns that these pieces fill."""
    whole_bins = _whole_patterns(counts, stock, hints)
    for taken in sorted({0, len(whole_bins) // 2, len(whole_bins)}):
        start = Counter(whole_bins[:taken])
        rest = Remainder(covering, residual_instance(counts, start), stock_left(stock, start))
        if rest.is_stranded:
            continue
        greedy = pack_greedily(rest.covering, clock) if rest.covering.counts else Counter()
        if greedy is not None:
            yield start + Counter(rest.restore(greedy))
        if clock.expired:
            return


def _whole_patterns(counts: Counts, stock: Stock, hints: Mapping[Column, float]) -> list[Column]:
    """Patterns that share no piece, those that the floors missed most narrowly first."""
    left, supply, chosen = counts.copy(), list(stock), []
    for kind, pattern in sorted(hints, key=lambda column: -(hints[column] % 1)):
        if supply[kind] != 0 and all(left[index] >= copies for index, copies in pattern):
            left.subtract(dict(pattern))
            supply = stock_left(supply, {(kind, pattern): 1})
            chosen.append((kind, pattern))
    return chosen


def _fill_free_room(
    covering: Covering, packing: Packing, discards: Counts, clock: Clock
) -> tuple[Packing, Counts]:
    """Put discards where they cost nothing. Gives the fuller packing and the discards left."""
    left = discards.copy()
    chains = [[index for index in chain if index in left] for chain in covering.chains]
    filled: Packing = Counter()
    for (kind, pattern), bins in packing.items():
        while bins and not clock.expired:
            chains = [live for chain in chains if (live := [t for t in chain if left[t]])]
            bin_ = _OpenBin(covering, (kind, pattern))
            for chain in chains:
                bin_.fill_from(chain, left)
            if not bin_.added:
                break
            alike = min(bins, *(left[index] // copies for index, copies in bin_.added.items()))
            left.subtract({index: copies * alike for index, copies in bin_.added.items()})
            filled[kind, pattern_of(bin_.content)] += alike
            bins -= alike
        filled[kind, pattern] += bins
    return +filled, +left


class _OpenBin:
    """A bin that takes more pieces as long as its cost stays the same."""

    def __init__(self, covering: Covering, column: Column) -> None:
        self._covering = covering
        self._kind = column[0]
        self._cost: Exact = covering.fitting_cost(column)
        self.content = dict(column[1])
        self.added: dict[int, int] = {}

    def fill_from(self, chain: list[int], left: Counts) -> None:
        """Take the largest piece that fits, again and again."""
        place = 0
        while place < len(chain) and self._takes(chain[-1]):
            place = bisect_left(chain, True, place, len(chain) - 1, key=self._takes)
            index = chain[place]
            if copies := most_that_fit(partial(self._takes, index), left[index]):
                self.added[index] = copies
                self.content[index] = self.content.get(index, 0) + copies
            place += 1

    def _takes(self, index: int, copies: int = 1) -> bool:
        fuller = {**self.content, index: self.content.get(index, 0) + copies}
        return self._covering.cost(self._kind, pattern_of(fuller)) == self._cost
