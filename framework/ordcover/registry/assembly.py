"""From an instance and its plugin's hooks to a set system."""

# Abstract classes serve here only in isinstance.
# mypy: disable-error-code="type-abstract"

import operator
from collections.abc import Sequence
from typing import TypeVar, cast

from ordcover.errors import InputError, PluginError
from ordcover.instance import Instance
from ordcover.model.checked_oracle import CheckedOracle
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.oracle_size import OracleSize
from ordcover.model.order import ReplacementOrder
from ordcover.model.pseudo_size import PseudoSize
from ordcover.model.rule import Rule
from ordcover.model.set_system import SetSystem
from ordcover.registry.blame import blaming
from ordcover.registry.guards import GuardedSize, guarded_order
from ordcover.registry.problems import problem_of
from ordcover.rules.oracle import is_made_of_rules

Part = TypeVar("Part")


def set_system_of(instance: Instance) -> SetSystem:
    """The set system of an instance, each part checked for its form."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an instance, got {type(instance).__name__}; read files and dicts with "
            "ordcover.load"
        )
    return _PluginSystem(instance)


class _PluginSystem(SetSystem):
    """Takes each part from the plugin's own set system, else from its hook, else the default."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._problem = problem_of(instance)
        self._own = self._hook("ordcover_set_system", SetSystem)
        if self._own is None:
            self._counts = [item.count for item in instance.items]
            given = self._problem.call("ordcover_feasibility_oracle", instance=instance)
        else:
            with blaming(self._culprit("set system")):
                self._counts, given = self._own_counts(self._own), self._own.oracles()
        listed = given if isinstance(given, Sequence) else [given]
        self._oracles = [self._checked(one, FeasibilityOracle, "oracle") for one in listed]
        for oracle in self._oracles:
            with blaming(self._culprit(f"oracle {type(oracle).__name__}")):
                self._check_declarations(oracle)

    def counts(self) -> Sequence[int]:
        return self._counts

    def oracles(self) -> Sequence[FeasibilityOracle]:
        return self._oracles

    def order(self) -> ReplacementOrder:
        given = self._part("order", "ordcover_replacement_order", ReplacementOrder)
        return guarded_order(super().order() if given is None else given, self._instance.items)

    def pseudo_size(self) -> PseudoSize:
        items = self._instance.items
        if (given := self._part("pseudo_size", "ordcover_pseudo_size", PseudoSize)) is not None:
            return GuardedSize(given, items)
        checked = [CheckedOracle(oracle, kind, items) for kind, oracle in enumerate(self._oracles)]
        return OracleSize(self._counts, cast("list[FeasibilityOracle]", checked))

    def _part(self, method: str, hook: str, expected: type[Part]) -> Part | None:
        if self._own is None or getattr(type(self._own), method) is getattr(SetSystem, method):
            return self._hook(hook, expected)
        with blaming(self._culprit("set system")):
            part = getattr(self._own, method)()
        return self._checked(part, expected, f"{method}() in the set system")

    def _hook(self, hook: str, expected: type[Part]) -> Part | None:
        answer = self._problem.call(hook, instance=self._instance)
        return None if answer is None else self._checked(answer, expected, f"answer to {hook}")

    def _own_counts(self, system: SetSystem) -> list[int]:
        counts = [operator.index(count) for count in system.counts()]
        if len(counts) != (rows := len(self._instance.items)):
            raise PluginError(f"it gives {len(counts)} counts for {rows} rows of items")
        if min(counts, default=0) < 0:
            raise PluginError(f"it gives the count {min(counts)}")
        return counts

    def _check_declarations(self, oracle: FeasibilityOracle) -> None:
        """Ask once for all that the engine reads later, so that a fault shows here."""
        _ = oracle.name, oracle.count, oracle.cost_step, oracle.rejects
        rules, rows = oracle.capacities(), len(self._counts)
        if not isinstance(rules, Sequence) or not all(isinstance(rule, Rule) for rule in rules):
            raise PluginError(f"capacities() must return a list of rules, not {rules!r}")
        for rule in (*rules, *(oracle.costs if is_made_of_rules(oracle) else ())):
            for column in (*rule.keys(rows), rule.groups(rows)):
                if column is not None and len(column) != rows:
                    raise PluginError(
                        f"the rule {type(rule).__name__} lists {len(column)} items, but the "
                        f"instance has {rows}"
                    )

    def _checked(self, part: object, expected: type[Part], role: str) -> Part:
        if not isinstance(part, expected):
            given = f"the class {part.__name__}" if isinstance(part, type) else type(part).__name__
            raise PluginError(f"{self._culprit(role)} must be a {expected.__name__}, not {given}")
        return part

    def _culprit(self, role: str) -> str:
        return f"the {role} of {self._problem.name!r}"
