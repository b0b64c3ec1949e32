"""What the checker knows of an instance: its counts, and the plugin's answers made exact."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Integral

from ordcover.errors import PluginError
from ordcover.instance import Instance
from ordcover.model.numbers import Exact, common_step
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.order import ReplacementOrder
from ordcover.model.record import item_label
from ordcover.model.rule import Rule
from ordcover.registry.assembly import set_system_of
from ordcover.registry.blame import FAILURES, blaming
from ordcover.registry.guards import quantity
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.formula import Formula
from ordcover.rules.oracle import is_made_of_rules

_COST = "a cost of zero or more, or None if the pattern does not fit"


class Facts:
    """An instance as its plugin states it."""

    def __init__(self, instance: Instance, counts: Sequence[int] | None = None) -> None:
        self.instance = instance
        self.system = set_system_of(instance)
        self.counts = self.system.counts() if counts is None else counts
        self.rows = [row for row, count in enumerate(self.counts) if count]
        self.pieces = sum(self.counts)
        self.kinds = [Kind(self, *numbered) for numbered in enumerate(self.system.oracles())]
        self.in_stock = [kind for kind in self.kinds if kind.stock != 0]

    @cached_property
    def order(self) -> ReplacementOrder:
        return self.system.order()

    @cached_property
    def cost_step(self) -> Exact | None:
        """Every plan costs a multiple of this; None if unknown."""
        steps = [kind.step for kind in self.in_stock if kind.step is not None]
        return (common_step(steps) or None) if len(steps) == len(self.in_stock) else None

    def label(self, row: int) -> str:
        """How messages name a row."""
        return item_label(self.instance.items, row)

    def describe(self, pattern: Mapping[int, int]) -> str:
        """How messages name a pattern."""
        return "{" + ", ".join(f"{pattern[i]} × {self.label(i)}" for i in sorted(pattern)) + "}"


class Kind:
    """One kind of bin."""

    def __init__(self, facts: Facts, index: int, oracle: FeasibilityOracle) -> None:
        self.facts = facts
        self.index = index
        self.oracle = oracle
        self.label = f"bin type {index}" + (f" ({oracle.name!r})" if oracle.name else "")
        with blaming(f"the cost_step of {self.label}"):
            self.step = None if oracle.cost_step is None else quantity(oracle.cost_step)
        stock: object = oracle.count
        if stock is not None and not (isinstance(stock, Integral) and int(stock) >= 0):
            raise PluginError(f"the count of {self.label} is {stock!r}, not None or a whole number")
        self.stock = None if stock is None else int(stock)

    def cost(self, pattern: Mapping[int, int]) -> Exact | None:
        """The cost of a non-empty pattern; None if it does not fit."""
        if self.oracle.rejects and sum(pattern.values()) > 1:
            return None
        try:
            answer = self.oracle.cost(dict(pattern))
            return None if answer is None else quantity(answer, _COST)
        except FAILURES:
            with blaming(
                f"the oracle of {self.label} on the pattern {self.facts.describe(pattern)}"
            ):
                raise

    def is_off_step(self, cost: Exact) -> bool:
        """Does a cost break the declared `cost_step`?"""
        return self.step is not None and bool(cost % self.step if self.step else cost)

    @cached_property
    def rules(self) -> Sequence[Rule]:
        """What every bin obeys."""
        return self.oracle.limits if is_made_of_rules(self.oracle) else self.oracle.capacities()

    @cached_property
    def formulas(self) -> list[Formula]:
        return [rule for rule in self.rules if isinstance(rule, Formula)]

    @cached_property
    def cost_term(self) -> Combination:
        """The sum of its cost rules; nothing for a bare oracle."""
        costs = self.oracle.costs if is_made_of_rules(self.oracle) else []
        return Combination((1, rule.atom) for rule in costs)

    @cached_property
    def alone(self) -> dict[int, Exact]:
        """The cost of each ordered row in a bin of its own, where it fits."""
        costs = ((row, self.cost({row: 1})) for row in self.facts.rows)
        return {row: cost for row, cost in costs if cost is not None}

    @cached_property
    def least_cost(self) -> Exact:
        """No bin costs less."""
        return min(self.alone.values(), default=0)
