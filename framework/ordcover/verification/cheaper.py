"""A short search for a plan that is cheaper than a bound which nothing has confirmed."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations_with_replacement, islice

from ordcover.model.numbers import Exact
from ordcover.plan import Plan
from ordcover.verification.axes import Budget, OverBudgetError, capacity_axes
from ordcover.verification.kinds import Facts, Kind
from ordcover.verification.placement import content_of

_QUESTIONS = 100_000
_PAIRS = 20_000
_MOST_PIECES = 2000


def cheaper_cost(
    facts: Facts, plan: Plan, cost: Exact, disproves: Callable[[Exact], bool]
) -> Exact | None:
    """The cost of a valid plan that `disproves` the bound, if one is easily found."""
    for saving in _savings_by_merging(facts, plan):
        if disproves(cost - saving):
            return cost - saving
    if facts.pieces <= _MOST_PIECES:
        with suppress(OverBudgetError):
            return _FirstFit(facts, disproves).search()
    return None


def _savings_by_merging(facts: Facts, plan: Plan) -> Iterator[Exact]:
    """What pouring one of the plan's bins into another saves."""
    bins = [(group, content_of(facts, group.items, "a bin")) for group in plan.bins]
    bins.sort(key=lambda entry: entry[1].total())
    for (one, held), (other, added) in islice(combinations_with_replacement(bins, 2), _PAIRS):
        kind = facts.kinds[one.type]
        if (one is not other or one.count > 1) and (merged := kind.cost(held + added)) is not None:
            yield (kind.cost(held) or 0) + (facts.kinds[other.type].cost(added) or 0) - merged


class _FirstFit:
    """First fit decreasing with backtracking, which on a tiny instance tries every plan."""

    def __init__(self, facts: Facts, disproves: Callable[[Exact], bool]) -> None:
        self._facts = facts
        self._disproves = disproves
        self._budget = Budget(_QUESTIONS)
        self._bins: list[tuple[Kind, Counter[int], Exact]] = []
        self._used: Counter[Kind] = Counter()

    def search(self) -> Exact | None:
        rows = [row for row in self._largest_first() for _ in range(self._facts.counts[row])]
        stack = [self._places(rows[0], 0, 0)] if rows else []
        while stack:
            if (step := next(stack[-1], None)) is None:
                stack.pop()
                continue
            (place, total), placed = step, len(stack)
            if self._disproves(total):
                if placed == len(rows):
                    return total
                # Copies of a row are alike, so each goes no earlier than the one before.
                first = place if rows[placed] == rows[placed - 1] else 0
                stack.append(self._places(rows[placed], first, total))
        return None

    def _largest_first(self) -> list[int]:
        facts = self._facts
        if axes := capacity_axes(facts.in_stock[0], facts.rows):
            return sorted(facts.rows, key=axes[0].weights.__getitem__, reverse=True)
        chains = facts.order.chains(facts.rows)
        depth = {row: place / len(chain) for chain in chains for place, row in enumerate(chain)}
        return sorted(depth, key=depth.__getitem__)

    def _places(self, row: int, first: int, total: Exact) -> Iterator[tuple[int, Exact]]:
        """Put a piece in each bin from `first` on, then in a new one. Gives (place, total cost)."""
        for place, (kind, content, before) in enumerate(self._bins[first:], first):
            grown = content.copy()
            grown[row] += 1
            self._budget.spend(1 + len(grown) // 10)
            if (cost := kind.cost(grown)) is not None:
                self._bins[place] = kind, grown, cost
                yield place, total - before + cost
                self._bins[place] = kind, content, before
        for kind in self._facts.in_stock:
            self._budget.spend(1)
            if row in kind.alone and self._used[kind] != kind.stock:
                self._bins.append((kind, Counter([row]), kind.alone[row]))
                self._used[kind] += 1
                yield len(self._bins) - 1, total + kind.alone[row]
                self._used[kind] -= 1
                self._bins.pop()
