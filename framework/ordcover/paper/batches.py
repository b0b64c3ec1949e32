"""Lemma 3: a chain is covered at about its total size(i)."""

from collections import Counter

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import Packing, substitute
from ordcover.paper.grouping import Counts, Pieces
from ordcover.paper.sizes import Sizes


def cover_chains_by_batches(sizes: Sizes, counts: Counts, clock: Clock) -> Packing | None:
    """Give the largest uncovered piece i the bin S(i), and fill it with the pieces that follow.

    Within a size class every bin but the last is full. It ignores limits on the stock, and gives
    None if the time runs out.
    """
    slots: Packing = Counter()
    supply: dict[int, Pieces] = {}
    for chain in sizes.covering.chains:
        leader, spare = chain[0], 0
        for index in filter(counts.__contains__, chain):
            if following := min(spare, counts[index]):
                supply[leader].append((index, following))
                spare -= following
            if rest := counts[index] - following:
                if clock.expired:
                    return None
                batch, kind = sizes.batch(index)
                leader, spare = index, -rest % batch.copies
                slots[kind, ((index, batch.copies),)] = (rest + spare) // batch.copies
                supply[index] = [(index, rest)]
    return substitute(slots, supply)
