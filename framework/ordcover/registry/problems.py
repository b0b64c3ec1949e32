"""The known problems: installed plugins, and those registered by hand."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pluggy

from ordcover.errors import InputError, PluginError, suggest
from ordcover.model.instance import Instance
from ordcover.registry import file_hooks, hookspecs, view_hooks


@dataclass(frozen=True)
class Problem:
    """One plugin. It has a manager of its own, so its hooks never see another's instances."""

    name: str
    instance_class: type[Instance]
    origin: str
    manager: pluggy.PluginManager

    def call(self, hook: str, **arguments: Any) -> Any:
        """The hook's answer, or None if the plugin leaves it out."""
        try:
            return getattr(self.manager.hook, hook)(**arguments)
        except Exception as error:
            raise PluginError(f"{hook} of {self.name!r} raised {error!r}") from error


def _inspect(plugin: object, origin: str) -> Problem:
    manager = pluggy.PluginManager(hookspecs.PROJECT)
    for specifications in (hookspecs, file_hooks, view_hooks):
        manager.add_hookspecs(specifications)
    manager.register(plugin)
    manager.check_pending()
    instance_class = manager.hook.ordcover_problem()
    return Problem(instance_class.model_fields["problem"].default, instance_class, origin, manager)


@cache
def problems() -> dict[str, Problem]:
    """Every working problem, by name."""
    found = {}
    for entry in entry_points(group=hookspecs.PROJECT):
        try:
            problem = _inspect(entry.load(), entry.value)
        except ImportError:
            continue
        found[problem.name] = problem
    return found


def register(plugin: object) -> None:
    """Make a plugin known without packaging it."""
    problem = _inspect(plugin, "registered")
    problems()[problem.name] = problem


def find_problem(name: str) -> Problem:
    """The problem of that name."""
    if name not in problems():
        raise InputError(f"unknown problem {name!r}; {suggest(name, problems())}")
    return problems()[name]
