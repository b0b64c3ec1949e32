"""The patterns that a pricer has given so far."""

from collections.abc import Mapping

import numpy as np

from ordcover.engine.pricing.pricer import Request
from ordcover.engine.reductions.packing import Pattern


class Pool:
    """Those of the greatest excess are the LP's own, and better ones tend to lie next to them."""

    def __init__(self) -> None:
        self.costs: dict[Pattern, float] = {}
        self._patterns: list[Pattern] = []
        self._entries = np.zeros((0, 2), np.int64)
        self._starts = np.zeros(0, np.int64)
        self._costs = np.zeros(0)

    def add(self, costs: Mapping[Pattern, float]) -> None:
        """Take in the patterns that are new."""
        if new := [pattern for pattern in costs if pattern not in self.costs]:
            self.costs.update(costs)
            self._patterns += new
            starts = np.cumsum([len(self._entries), *map(len, new[:-1])])
            self._starts = np.concatenate([self._starts, starts])
            self._entries = np.concatenate([self._entries, [e for pattern in new for e in pattern]])
            self._costs = np.concatenate([self._costs, [costs[pattern] for pattern in new]])

    def best(self, request: Request, most: int) -> list[Pattern]:
        """The patterns of greatest excess once they are cut down to the limits, best first."""
        if not self._patterns:
            return []
        types, copies = self._entries.T
        worth = request.prices[types] * np.minimum(copies, request.limits[types])
        loss = self._costs - np.add.reduceat(worth, self._starts)
        return [self._patterns[place] for place in np.argsort(loss, kind="stable")[:most].tolist()]
