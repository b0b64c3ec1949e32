"""Lemma 2 and Theorem 1 with the constants of this implementation; docs/theory.md derives them."""

from ordcover.model.numbers import Exact
from ordcover.paper.grouping import group_size
from ordcover.paper.sizes import Sizes


def most_rounds(types: int) -> int:
    """The support starts at no more than the number of types, and at least halves each round."""
    return types.bit_length()


def additive_guarantee(sizes: Sizes, alpha: Exact) -> Exact:
    """The most that `rounding` costs above the LP value, given unlimited stock.

    The floors of all rounds cost at most the LP value, so this bounds the cost of the discards.
    Lemma 3 pays at most size(i) for each of them, and for one more bin in each class and round.
    """
    counts = sizes.covering.counts
    rounds = most_rounds(len(counts))
    guarantee: Exact = 0
    for level, types in sizes.classes(range(len(counts))):
        pieces = sum(counts[index] for index in types)
        if level is None:
            discards, last_bins = pieces, 1
        else:
            discards = min(pieces, rounds * 2 * group_size(level, alpha))
            last_bins = min(pieces, rounds)
        batches = [sizes.batch(index)[0] for index in types]
        guarantee += discards * max(batch.share for batch in batches)
        guarantee += last_bins * max(batch.cost for batch in batches)
    return guarantee
