"""An oracle made of rules."""

from collections.abc import Mapping, Sequence
from typing import TypeGuard

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, common_step
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.rule import Rule
from ordcover.rules.costs import Cost, FixedCost
from ordcover.rules.plain import plain_cost, plain_form
from ordcover.rules.term import Term


class RuleOracle(FeasibilityOracle):
    """A bin fits when every rule allows it. It costs the sum of the cost rules, or 1 with none."""

    def __init__(
        self, *rules: Rule, name: str | None = None, count: int | None = None, rejects: bool = False
    ) -> None:
        for rule in rules:
            if not isinstance(rule, Rule):
                raise PluginError(f"RuleOracle takes rules, not {_instead_of_rule(rule)}")
        self.limits = [plain_form(rule) for rule in rules if not isinstance(rule, Cost)]
        costs = [plain_cost(rule) for rule in rules if isinstance(rule, Cost)]
        self.costs = costs or [FixedCost(1)]
        self.name = name
        self.count = count
        self.rejects = rejects
        self.cost_step = common_step(rule.step for rule in self.costs)

    def cost(self, pattern: Mapping[int, int]) -> Exact | None:
        for rule in self.limits:
            if not rule.allows(pattern):
                return None
        return sum(rule.cost(pattern) for rule in self.costs)

    def capacities(self) -> Sequence[Rule]:
        return self.limits

    def _rules(self) -> Sequence[Rule] | None:
        return [*self.limits, *self.costs] if is_made_of_rules(self) else None


def _instead_of_rule(given: object) -> str:
    if isinstance(given, Term):
        return f"the term {given}; compare it with a limit, or wrap it in Cost"
    if isinstance(given, type):
        return f"the class {given.__name__}; call it with its arguments"
    if callable(given):
        return "a function; wrap a test in Custom"
    if isinstance(given, list | tuple):
        return "a list of them; write RuleOracle(*rules)"
    return repr(given)


def is_made_of_rules(oracle: FeasibilityOracle) -> TypeGuard[RuleOracle]:
    """Do its rules tell the whole story? Not in a subclass that brings its own `cost`."""
    return isinstance(oracle, RuleOracle) and type(oracle).cost is RuleOracle.cost
