"""How large the types are, judged by how many pieces like them fit in a bin."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain as joined
from itertools import groupby
from random import Random

import numpy as np

from ordcover.engine.bins.probe import Probe
from ordcover.engine.reductions.shape import Floats

_COMPANIES = 4
_PARTNERS = 24
_WHOLE_CHAIN = 30
"""The types of a chain with fewer pieces may have to be measured among strangers."""


def pieces_that_fit(probe: Probe, types: Iterable[int]) -> int:
    """How many pieces fit in a bin, if they come type by type, as often as each was ordered."""
    counts, source, listed = probe.covering.ordered, iter(types), []
    supply = 0

    def fits(pieces: int) -> bool:
        nonlocal supply
        while supply < pieces and (index := next(source, None)) is not None:
            listed.append(index)
            supply += counts[index]
        held = Counter[int]()
        for index in listed:
            held[index] = min(counts[index], pieces)
            pieces -= held[index]
        return not pieces and probe.load_of(held.items()) is not None

    enough, too_many = 0, 1
    while fits(too_many):
        enough, too_many = too_many, 2 * too_many
    while too_many - enough > 1:
        middle = (enough + too_many) // 2
        enough, too_many = (middle, too_many) if fits(middle) else (enough, middle)
    return enough


def fitting_from_above(probe: Probe, chain: list[int]) -> list[int]:
    """By rank: how many of the smallest pieces of the chain down to that rank fit together.

    Where all of them do, smaller pieces make up the number.
    """

    def count(rank: int) -> int:
        ranks = joined(range(rank, -1, -1), range(rank + 1, len(chain)))
        return pieces_that_fit(probe, map(chain.__getitem__, ranks))

    fitting = [0] * len(chain)
    fitting[0], fitting[-1] = count(0), count(len(chain) - 1)
    spans = [(0, len(chain) - 1)]
    while spans:
        low, high = spans.pop()
        if fitting[low] > fitting[high]:
            raise probe.fault_in_order(chain[low], chain[high])
        if fitting[low] == fitting[high]:
            fitting[low:high] = [fitting[high]] * (high - low)
        elif high - low > 1:
            fitting[middle := (low + high) // 2] = count((low + high) // 2)
            spans += [(low, middle), (middle, high)]
    return fitting


def estimated_sizes(probe: Probe, declared: Floats) -> Floats:
    """By type, a guess at its share of a bin, which falls along each chain.

    The types of a chain of which just k pieces fit are spread evenly from 1/k down to 1/(k + 1).
    `declared` has the shares that the capacities give, or zeros.
    """
    sizes, counts = np.zeros(len(probe.rank)), probe.covering.ordered
    if declared.all():
        return declared
    companies = shuffles(len(sizes), _COMPANIES)
    for chain in probe.chains:
        fitting = fitting_from_above(probe, chain)
        pieces = sum(counts[index] for index in chain)
        if len(probe.chains) > 1 and fitting[0] == pieces < _WHOLE_CHAIN:
            mates = (pieces_that_fit(probe, _led_by(chain, company)) for company in companies)
            share = sum(1 / max(held - pieces + 1, 1) for held in mates) / _COMPANIES / pieces
            sizes[chain] = share * np.linspace(1.25, 0.75, len(chain) + 2)[1:-1]
            continue
        for copies, alike in groupby(zip(chain, fitting, strict=True), lambda entry: entry[1]):
            types = [index for index, _ in alike]
            most, least = 1 / copies if copies else 2, 1 / (copies + 1)
            sizes[types] = most - (most - least) * (np.arange(len(types)) + 0.5) / len(types)
    if 1 < len(probe.chains) <= len(sizes) / 2:
        # A short chain says little of how its types compare with those of the others.
        sizes[np.lexsort([sizes, _refusals(probe, companies[0][:_PARTNERS])])] = np.sort(sizes)
    return np.maximum(sizes, declared)


def _refusals(probe: Probe, partners: list[int]) -> Floats:
    """By type, with how many of the partners it cannot share a bin."""
    refusals = np.zeros(len(probe.rank))
    for partner in partners:
        if (load := probe.load_of([(partner, 1)])) is None:
            continue
        for chain in probe.chains:
            others = [index for index in chain if index != partner]
            fitting = bisect_left(others, True, key=lambda t: probe.grown(load, t) is not None)
            if fitting:
                refusals[chain[: probe.rank[others[fitting - 1]] + 1]] += 1
    return refusals


def shuffles(types: int, count: int) -> list[list[int]]:
    """The types in some random orders, the same in every run."""
    return [Random(seed).sample(range(types), types) for seed in range(count)]


def _led_by(leaders: list[int], company: list[int]) -> Iterator[int]:
    return joined(leaders, (index for index in company if index not in leaders))
