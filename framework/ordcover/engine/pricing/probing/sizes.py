"""How large the types are, judged by how many copies of each fit in a bin."""

import math
from collections.abc import Iterable
from itertools import groupby

from ordcover.engine.pricing.probing.probe import EMPTY, Probe


def copies_that_fit(probe: Probe) -> list[int]:
    """By type, the most copies in one bin, up to the number of pieces ordered."""
    limit = max(probe.covering.pieces, 2)
    fitting = [0] * len(probe.rank)

    def count(chain: list[int], rank: int) -> None:
        fitting[chain[rank]] = probe.most_copies(EMPTY, chain[rank], limit)

    for chain in probe.chains:
        count(chain, 0)
        count(chain, -1)
        spans = [(0, len(chain) - 1)]
        while spans:
            low, high = spans.pop()
            fewest, most = fitting[chain[low]], fitting[chain[high]]
            if fewest > most:
                probe.check_order(EMPTY, chain[low], chain[high], fewest)
            if fewest == most:
                for index in chain[low:high]:
                    fitting[index] = most
            elif high - low > 1:
                count(chain, middle := (low + high) // 2)
                spans += [(low, middle), (middle, high)]
    return fitting


def estimated_sizes(probe: Probe) -> list[float]:
    """By type, a guess at its share of a bin: above 1 if it does not fit, falling along a chain.

    The types of a chain of which just k copies fit are spread evenly from 1/k down to 1/(k + 1).
    """
    fitting = copies_that_fit(probe)
    sizes = [0.0] * len(fitting)
    for chain in probe.chains:
        for copies, alike in groupby(chain, fitting.__getitem__):
            types = list(alike)
            most, least = 1 / copies if copies else 2, 1 / (copies + 1)
            for place, index in enumerate(types):
                sizes[index] = most - (most - least) * (place + 0.5) / len(types)
    shape = probe.covering.shapes[probe.kind]
    if shape is None or not shape.axes:
        return sizes
    shares = (shape.weights / shape.capacity.clip(1)).mean(axis=1).tolist()
    return [
        min(max(share, 1 / (copies + 1)), 1 / copies if copies else 2) + size * 1e-6
        for share, copies, size in zip(shares, fitting, sizes, strict=True)
    ]


def least_sizes(probes: Iterable[Probe]) -> list[float]:
    """By type, its estimated size in the kind where that is least."""
    return [min(shares) for shares in zip(*map(estimated_sizes, probes), strict=True)]


def estimated_costs(probes: Iterable[Probe]) -> list[float]:
    """By type, a guess at what a piece adds to the cost of a good packing."""
    return [min(costs) for costs in zip(*map(_cost_shares, probes), strict=True)]


def _cost_shares(probe: Probe) -> list[float]:
    alone = probe.covering.alone[probe.kind]
    rejects = probe.covering.kinds[probe.kind].oracle.rejects
    sizes = [1.0] * len(alone) if rejects else estimated_sizes(probe)
    return [math.inf if c is None else size * c for size, c in zip(sizes, alone, strict=True)]
