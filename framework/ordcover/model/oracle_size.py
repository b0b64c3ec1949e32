"""The paper's size(i), derived from the oracles where a plugin gives no pseudo size."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from ordcover.model.numbers import Exact, exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.pseudo_size import PseudoSize

_PROBES = 64


class Batch(NamedTuple):
    """A bin that holds only copies of one item. The least batch is the cheapest for each copy."""

    share: Fraction
    """cost / copies."""
    cost: Exact
    copies: int


def most_that_fit(fits: Callable[[int], bool], limit: int) -> int:
    """The greatest number up to `limit` that fits, by doubling and then halving; 0 if none does."""
    fitting, too_many = 0, limit + 1
    while too_many - fitting > 1:
        number = min(2 * fitting + 1, (fitting + too_many) // 2)
        fitting, too_many = (number, too_many) if fits(number) else (fitting, number)
    return fitting


def cheapest_batch(cost_of: Callable[[int], Exact | float | None], limit: int) -> Batch | None:
    """The least cost(k) / k for k up to `limit`; None if not even one copy fits.

    It is exact where the cost is flat or few copies fit, and never off by more than a factor 2.
    """
    batches: dict[int, Batch] = {}

    def probe(copies: int) -> bool:
        if (cost := cost_of(copies)) is not None:
            batches[copies] = Batch(Fraction(exact(cost), copies), exact(cost), copies)
        return cost is not None

    def gap(low: int, high: int) -> tuple[Fraction, int, int]:
        """Costs never fall, so no k strictly between `low` and `high` has a lesser share."""
        return Fraction(batches[low].cost, high - 1), low, high

    if not most_that_fit(probe, limit):
        return None
    best = min(batches.values())
    gaps = [gap(low, high) for low, high in pairwise(sorted(batches)) if high - low > 1]
    heapify(gaps)
    for _ in range(_PROBES):
        if not gaps or gaps[0][0] >= best.share:
            break
        _, low, high = heappop(gaps)
        if probe(middle := (low + high) // 2):
            best = min(best, batches[middle])
            for start, end in ((low, middle), (middle, high)):
                if end - start > 1:
                    heappush(gaps, gap(start, end))
    return best


class OracleSize(PseudoSize):
    """The least cost per copy of a bin that holds only item i, with costs scaled into [0, 1]."""

    def __init__(self, counts: Sequence[int], oracles: Sequence[FeasibilityOracle]) -> None:
        self._pieces = max(1, sum(counts))
        self._oracles = oracles
        alone = (oracle.cost({i: 1}) for oracle in oracles for i, n in enumerate(counts) if n)
        self._scale = max((exact(cost) for cost in alone if cost), default=1)

    def size(self, i: int) -> Exact:
        batches = (self._batch(oracle, i) for oracle in self._oracles)
        return min([Fraction(1), *(batch.share / self._scale for batch in batches if batch)])

    def _batch(self, oracle: FeasibilityOracle, i: int) -> Batch | None:
        return cheapest_batch(lambda copies: oracle.cost({i: copies}), self._pieces)
