"""What a bin costs. An oracle adds up its cost rules."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, common_step
from ordcover.rules.rule import CostRule, quantities


class FixedCost(CostRule):
    """Every bin costs `amount`."""

    def __init__(self, amount: Exact | float) -> None:
        (self.amount,) = quantities([amount], "FixedCost")
        self.step = self.amount

    def cost(self, pattern: Mapping[int, int]) -> Exact:
        return self.amount


class CostByCount(CostRule):
    """A bin with k pieces costs `costs[k - 1]`. The list never falls; its last entry repeats."""

    def __init__(self, costs: Iterable[Exact | float]) -> None:
        self.costs = quantities(costs, "CostByCount")
        if not self.costs or any(later < earlier for earlier, later in pairwise(self.costs)):
            raise PluginError("CostByCount needs at least one cost, and its costs may not fall")
        self.step = common_step(self.costs)

    def cost(self, pattern: Mapping[int, int]) -> Exact:
        return self.costs[min(sum(pattern.values()), len(self.costs)) - 1]


class CostByLargest(CostRule):
    """A bin costs the largest of its items' `values`, which has one for each row of `items`."""

    def __init__(self, values: Iterable[Exact | float]) -> None:
        self.values = quantities(values, "CostByLargest")
        self.step = common_step(self.values)

    def cost(self, pattern: Mapping[int, int]) -> Exact:
        return max(self.values[i] for i in pattern)

    def keys(self) -> Sequence[Sequence[object]]:
        return (self.values,)
