"""Kinds of bin for variants: the order's own, at other prices and in other numbers."""

from collections.abc import Mapping, Sequence

from ordcover.model.checked_oracle import CheckedOracle
from ordcover.model.numbers import Exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.rule import Rule
from ordcover.rules.costs import FixedCost
from ordcover.rules.oracle import RuleOracle, is_made_of_rules


def fixed_price(kind: CheckedOracle) -> Exact | None:
    """What every bin of a kind costs, if its rules show that to be one amount."""
    oracle = kind.oracle
    if not is_made_of_rules(oracle):
        return None
    amounts = [rule.amount for rule in oracle.costs if isinstance(rule, FixedCost)]
    return sum(amounts) if len(amounts) == len(oracle.costs) else None


def restocked(kind: CheckedOracle, count: int | None) -> FeasibilityOracle:
    """The same kind of bin with another stock."""
    oracle = kind.oracle
    if is_made_of_rules(oracle):
        return RuleOracle(*oracle.limits, *oracle.costs, count=count, rejects=oracle.rejects)
    return _Derived(kind, count)


def repriced(
    kind: CheckedOracle,
    price: Exact,
    count: int | None,
    ceiling: Exact | None = None,
    limits: Sequence[Rule] | None = None,
) -> FeasibilityOracle:
    """The bins of a kind that truly cost at most `ceiling`, offered at `price`.

    `limits` are tighter rules, in place of those that the kind declares.
    """
    oracle = kind.oracle
    if is_made_of_rules(oracle) and (ceiling is None or fixed_price(kind) is not None):
        return RuleOracle(*(limits or oracle.limits), FixedCost(price), count=count)
    return _Derived(kind, count, price, ceiling, limits or ())


class _Derived(FeasibilityOracle):
    """What `restocked` and `repriced` give where rules cannot say it."""

    def __init__(
        self,
        kind: CheckedOracle,
        count: int | None,
        price: Exact | None = None,
        ceiling: Exact | None = None,
        limits: Sequence[Rule] = (),
    ) -> None:
        self._kind, self._price, self._ceiling, self._limits = kind, price, ceiling, limits
        self.count, self.rejects = count, kind.oracle.rejects
        self.cost_step = kind.cost_step if price is None else price

    def cost(self, pattern: Mapping[int, int]) -> Exact | None:
        if not all(rule.allows(pattern) for rule in self._limits):
            return None
        cost = self._kind.cost(pattern)
        if cost is None or (self._ceiling is not None and cost > self._ceiling):
            return None
        return cost if self._price is None else self._price

    def capacities(self) -> Sequence[Rule]:
        return self._limits or self._kind.oracle.capacities()
