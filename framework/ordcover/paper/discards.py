"""Covering what Lemma 2 discards: by Lemma 3, or in any cheaper way that is quick to find."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import pack_greedily
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, Stock, is_overdrawn, stock_left
from ordcover.engine.reductions.remainder import Remainder
from ordcover.paper.batches import cover_chains_by_batches
from ordcover.paper.free_room import fill_free_room
from ordcover.paper.grouping import Counts, residual_instance
from ordcover.paper.sizes import Sizes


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
    starts = [(packing, discards)]
    if (fuller := fill_free_room(covering, packing, discards, clock)) not in starts:
        starts = [fuller] if clock.expired else [fuller, *starts]
    options = [
        start + cover
        for start, left in starts
        for cover in _quick_covers(covering, left, stock, hints, clock)
    ]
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
