"""From an instance and its plugin's hooks to a set system."""

from collections.abc import Sequence
from typing import TypeVar

from ordcover.errors import PluginError
from ordcover.model.instance import Instance
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.order import ReplacementOrder
from ordcover.model.pseudo_size import PseudoSize
from ordcover.model.set_system import SetSystem
from ordcover.registry.problems import find_problem

Part = TypeVar("Part")


def set_system_of(instance: Instance) -> SetSystem:
    """The set system of an instance, each part checked for its type."""
    return _PluginSystem(instance)


class _PluginSystem(SetSystem):
    """Takes each part from the plugin's own set system, else from its hook, else the default."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._problem = find_problem(instance.problem)
        self._own = self._hook("ordcover_set_system", SetSystem)
        if self._own is None:
            self._counts = [item.count for item in instance.items]
            given = self._problem.call("ordcover_feasibility_oracle", instance=instance)
        else:
            self._counts, given = list(self._own.counts()), self._own.oracles()
        if len(self._counts) != len(instance.items):
            raise PluginError(
                f"the set system of {instance.problem!r} gives {len(self._counts)} counts "
                f"for {len(instance.items)} rows of items"
            )
        listed = given if isinstance(given, Sequence) else [given]
        self._oracles = [self._checked(one, FeasibilityOracle, "oracle") for one in listed]

    def counts(self) -> Sequence[int]:
        return self._counts

    def oracles(self) -> Sequence[FeasibilityOracle]:
        return self._oracles

    def order(self) -> ReplacementOrder:
        if self._own is not None and type(self._own).order is not SetSystem.order:
            return self._checked(self._own.order(), ReplacementOrder, "order")
        given = self._hook("ordcover_replacement_order", ReplacementOrder)
        return super().order() if given is None else given

    def pseudo_size(self) -> PseudoSize:
        if self._own is not None and type(self._own).pseudo_size is not SetSystem.pseudo_size:
            return self._checked(self._own.pseudo_size(), PseudoSize, "pseudo size")
        given = self._hook("ordcover_pseudo_size", PseudoSize)
        return super().pseudo_size() if given is None else given

    def _hook(self, hook: str, expected: type[Part]) -> Part | None:
        answer = self._problem.call(hook, instance=self._instance)
        return None if answer is None else self._checked(answer, expected, hook)

    def _checked(self, part: object, expected: type[Part], role: str) -> Part:
        if not isinstance(part, expected):
            raise PluginError(
                f"the {role} of {self._problem.name!r} must be a {expected.__name__}, "
                f"not {type(part).__name__}"
            )
        return part
