"""The paper's size(i), derived from the oracles where a plugin gives no pseudo size."""

from collections.abc import Sequence
from fractions import Fraction

from ordcover.model.numbers import Exact, exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.pseudo_size import PseudoSize


class OracleSize(PseudoSize):
    """The least cost per copy of a bin that holds only item i, with costs scaled into [0, 1]."""

    def __init__(self, counts: Sequence[int], oracles: Sequence[FeasibilityOracle]) -> None:
        self._pieces = sum(counts)
        self._oracles = oracles
        alone = (oracle.cost({i: 1}) for oracle in oracles for i in range(len(counts)))
        self._scale = max((exact(cost) for cost in alone if cost), default=1)

    def size(self, i: int) -> Exact:
        shares = [Fraction(self._scale)]
        for oracle in self._oracles:
            fits, too_many = 0, self._pieces + 1
            while too_many - fits > 1:
                copies = min(2 * fits + 1, (fits + too_many) // 2)
                if (cost := oracle.cost({i: copies})) is None:
                    too_many = copies
                else:
                    fits = copies
                    shares.append(Fraction(exact(cost), copies))
        return min(shares) / self._scale
