"""What a plan's rejected copies may cost. The plan does not say which kind rejects which."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush
from itertools import pairwise

from ordcover.errors import InvalidPlanError
from ordcover.model.numbers import Exact
from ordcover.verification.axes import Budget
from ordcover.verification.kinds import Facts

_LISTING_BUDGET = 500_000


class Rejections:
    """The ways to share the rejected copies among the rejecting kinds, within their stock."""

    def __init__(self, facts: Facts, rejected: Mapping[int, int]) -> None:
        self._facts = facts
        self._rejected = rejected
        kinds = [kind for kind in facts.kinds if kind.oracle.rejects]
        self._stock = [facts.pieces if kind.stock is None else kind.stock for kind in kinds]
        self._offers: dict[int, dict[int, Exact]] = {}
        for row, copies in rejected.items():
            if copies > facts.counts[row]:
                raise InvalidPlanError(
                    f"{facts.label(row)}: {facts.counts[row]} ordered, {copies} rejected"
                )
            self._offers[row] = {k: c.alone[row] for k, c in enumerate(kinds) if row in c.alone}
            if not self._offers[row]:
                raise InvalidPlanError(f"{facts.label(row)} is rejected, but must be packed")

    def least(self) -> Exact:
        """The cost of the cheapest way. Raises InvalidPlanError if there is none."""
        return self._cheapest(self._offers)

    def most(self) -> Exact:
        """The cost of the dearest way."""
        offers = self._offers.items()
        return -self._cheapest({row: {k: -c for k, c in costs.items()} for row, costs in offers})

    def every(self) -> set[Exact]:
        """The costs of all ways. Raises OverBudgetError if they are too many to list."""
        budget, copies = Budget(_LISTING_BUDGET), sum(self._rejected.values())
        scarce = [stock < copies for stock in self._stock]
        states: set[tuple[Exact, tuple[int, ...]]] = {(0, tuple(self._stock))}
        for row, offers in self._offers.items():
            for _ in range(self._rejected[row]):
                budget.spend(len(states) * len(offers))
                states = {
                    (total + cost, (*left[:k], left[k] - scarce[k], *left[k + 1 :]))
                    for total, left in states
                    for k, cost in offers.items()
                    if left[k]
                }
        return {total for total, _ in states}

    def _cheapest(self, offers: Mapping[int, Mapping[int, Exact]]) -> Exact:
        sharing = _CheapestSharing(offers, self._stock)
        for row, copies in self._rejected.items():
            if not sharing.add(row, copies):
                raise InvalidPlanError(
                    f"{self._facts.label(row)} is rejected, beyond the limit on rejections"
                )
        return sum(offers[row][kind] * copies for (row, kind), copies in sharing.held.items())


class _CheapestSharing:
    """A least-cost flow by shortest paths, on which a copy may push others on to other kinds."""

    def __init__(self, offers: Mapping[int, Mapping[int, Exact]], stock: list[int]) -> None:
        self._offers = offers
        self._left = list(stock)
        self.held: Counter[tuple[int, int]] = Counter()
        """The copies of each (row, kind)."""
        self._moves: dict[tuple[int, int], list[tuple[Exact, int]]] = defaultdict(list)
        """For two kinds, a heap of (extra cost, row) of moving a copy from one to the other."""

    def add(self, row: int, copies: int) -> bool:
        """Share out a further row; False if the stock cannot take it."""
        while copies:
            if (path := self._shortest_path(row)) is None:
                return False
            moves = [(self._moves[step][0][1], *step) for step in pairwise(path)]
            held = (self.held[moved, source] for moved, source, _ in moves)
            amount = min(copies, self._left[path[-1]], *held)
            self._put(row, path[0], amount)
            for moved, source, target in moves:
                self.held[moved, source] -= amount
                self._put(moved, target, amount)
            self._left[path[-1]] -= amount
            copies -= amount
        return True

    def _put(self, row: int, kind: int, copies: int) -> None:
        self.held[row, kind] += copies
        for other, cost in self._offers[row].items():
            if other != kind:
                heappush(self._moves[kind, other], (cost - self._offers[row][kind], row))

    def _shortest_path(self, row: int) -> list[int] | None:
        """The kinds from one that takes the row to one with stock left, by Bellman-Ford."""
        best = {kind: (cost, [kind]) for kind, cost in self._offers[row].items()}
        for _ in self._left[1:]:
            for (source, target), heap in self._moves.items():
                while heap and not self.held[heap[0][1], source]:
                    heappop(heap)
                if heap and source in best:
                    cost = best[source][0] + heap[0][0]
                    if target not in best or cost < best[target][0]:
                        best[target] = cost, [*best[source][1], target]
        ends = [way for kind, way in best.items() if self._left[kind]]
        return min(ends)[1] if ends else None
