"""A greedy packing that asks only the oracles."""

from collections import Counter
from fractions import Fraction

from ordcover.clock import Clock
from ordcover.reductions.covering import Covering
from ordcover.reductions.packing import Packing, pattern_of


def pack_with_oracle(covering: Covering, clock: Clock) -> Packing | None:
    """Fill one bin at a time, largest items first. None if the stock runs out."""
    left, stock = list(covering.counts), list(covering.stock)
    order = [index for chain in covering.chains for index in chain]
    packing: Packing = Counter()
    while order := [index for index in order if left[index]]:
        options = []
        for kind in (k for k, bins in enumerate(stock) if bins != 0):
            content: dict[int, int] = {}
            for index in order:
                fits, too_many = 0, left[index] + 1
                while too_many - fits > 1:
                    copies = min(2 * fits + 1, (fits + too_many) // 2)
                    if covering.cost(kind, pattern_of({**content, index: copies})) is None:
                        too_many = copies
                    else:
                        fits = copies
                content[index] = fits
                if not content[order[0]]:
                    break
            if pattern := pattern_of(content):
                cost = covering.fitting_cost((kind, pattern))
                options.append((Fraction(cost, sum(content.values())), kind, pattern))
        if not options:
            return None
        _, kind, pattern = min(options)
        bins = min(left[index] // copies for index, copies in pattern)
        if (available := stock[kind]) is not None:
            bins = min(bins, available)
            stock[kind] = available - bins
        for index, copies in pattern:
            left[index] -= copies * bins
        packing[kind, pattern] += bins
    return packing
