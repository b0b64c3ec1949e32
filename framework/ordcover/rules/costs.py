"""What a bin costs. An oracle adds up its cost rules."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import cast

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, simplify
from ordcover.rules.atoms.atom import FALLS
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.formula import AtomRule
from ordcover.rules.rule import quantities
from ordcover.rules.term import Operand, as_term, demand_not_negative
from ordcover.rules.terms import largest, pieces, stepwise


class Cost(AtomRule):
    """A bin costs `term`, which never falls as pieces are added, and is zero or more."""

    def __init__(self, term: Operand) -> None:
        written = as_term(term, "Cost")
        self._text = f"Cost({written})"
        if written.atom.trend == FALLS:
            raise PluginError(
                f"in {self}: {written} falls as pieces are added, but a cost may not. Taking a "
                "piece out of a bin would make it dearer"
            )
        if any(atom.step is None for atom in written.atom.walk()):
            raise PluginError(f"in {self}: costs are exact numbers, so sqrt cannot stand in one")
        demand_not_negative(written, self._text)
        self.atom = Combination([(1, written.atom)])
        self.step = self.atom.step or 0

    def cost(self, pattern: Mapping[int, int]) -> Exact:
        """This rule's part of the cost of a pattern that fits."""
        return simplify(cast("Exact", self.atom.value(pattern)))

    def __repr__(self) -> str:
        return self._text


class FixedCost(Cost):
    """Every bin costs `amount`."""

    def __init__(self, amount: Exact | float) -> None:
        (self.amount,) = quantities([amount], "FixedCost")
        super().__init__(self.amount)

    def cost(self, pattern: Mapping[int, int]) -> Exact:
        return self.amount


class CostByCount(Cost):
    """A bin with k pieces costs `costs[k - 1]`. The list never falls; its last entry repeats."""

    def __init__(self, costs: Iterable[Exact | float]) -> None:
        self.costs = quantities(costs, "CostByCount")
        if not self.costs or any(later < earlier for earlier, later in pairwise(self.costs)):
            raise PluginError("CostByCount needs at least one cost, and its costs may not fall")
        super().__init__(stepwise(pieces(), enumerate(self.costs, start=1)))


class CostByLargest(Cost):
    """A bin costs the largest of its items' `values`, which has one for each row of `items`."""

    def __init__(self, values: Iterable[Exact | float]) -> None:
        self.values = quantities(values, "CostByLargest")
        super().__init__(largest(self.values))
