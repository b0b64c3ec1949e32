"""The known problems: installed plugins, and those registered by hand.

A name belongs to the built-in problem, else to the plugin last registered by hand, else to the
installed distribution that comes first in the alphabet.
"""

import sys
from contextlib import suppress
from dataclasses import replace
from os import PathLike

from ordcover.errors import InputError, PluginError, suggest
from ordcover.instance import Instance
from ordcover.registry import discovery
from ordcover.registry.blame import blaming
from ordcover.registry.hooks import Hooks, hooks_of, namespace_of
from ordcover.registry.leftovers import note_use, without_leftovers
from ordcover.registry.plugin import BrokenPlugin, Problem, instance_class_of, name_of, problem_from

__all__ = ["Problem", "broken_plugins", "find_problem", "problem_of", "problems", "register"]

registered: dict[str, Problem] = {}
"""The problems that were registered by hand."""
_BESIDE_CLASS = "found beside its class in "


def problems() -> dict[str, Problem]:
    """Every working problem, by name."""
    found: dict[str, Problem] = {}
    for plugin in discovery.installed():
        reserved = plugin.name in discovery.built_in_entries()
        if isinstance(plugin, Problem) and (
            not reserved or plugin is discovery.built_in(plugin.name)
        ):
            found.setdefault(plugin.name, plugin)
    return found | registered


def broken_plugins() -> list[BrokenPlugin]:
    """The installed plugins that failed to load, or whose name is in use."""
    working = problems()
    broken = []
    for plugin in discovery.installed():
        if isinstance(plugin, BrokenPlugin):
            broken.append(plugin)
            continue
        holder = working.get(plugin.name)
        if holder is None or holder.instance_class is not plugin.instance_class:
            cause = _in_use(holder or discovery.built_in(plugin.name))
            broken.append(BrokenPlugin(plugin.name, plugin.origin, plugin.distribution, cause))
    return broken


def find_problem(name: str) -> Problem:
    """The problem of that name. Raises PluginError with the cause if its plugin is broken."""
    if isinstance(found := _lookup(name), Problem):
        return found
    if found is not None:
        raise PluginError(str(found)) from found.error
    failed = "".join(f"\nNote that {plugin}" for plugin in broken_plugins() if plugin.error)
    advice = suggest(name, problems())
    if not advice.endswith("?"):
        advice += "; or load its plugin with --plugin FILE.py or ordcover.register"
    raise InputError(f"unknown problem {name!r}; {advice}{failed}")


def register(plugin: object) -> None:
    """Make a plugin known without packaging it.

    `plugin` is a module, a class or an object that has the hooks, or a namespace such as
    `globals()`. Registering a problem again replaces it.
    """
    namespace = namespace_of(plugin)
    is_data = isinstance(plugin, type) and issubclass(plugin, Instance) and not hooks_of(plugin)
    if is_data or isinstance(plugin, str | PathLike):
        raise PluginError(
            f"register takes what holds the hooks, not {plugin!r}; give it globals(), or import "
            "the plugin and give it the module"
        )
    if namespace is None:
        place = getattr(plugin, "__name__", type(plugin).__name__)
    else:
        place = namespace.get("__file__") or namespace.get("__name__", "a namespace")
    register_from(plugin, str(place))


def register_from(plugin: object, origin: str) -> Problem:
    """Register a plugin, and say where it came from."""
    with blaming(f"the plugin {origin} cannot be used"):
        hooks = _current_hooks(plugin)
        problem = problem_from(hooks, origin)
        if problem.name in discovery.built_in_entries():
            holder = discovery.built_in(problem.name)
            if isinstance(holder, Problem) and _hooks_in(holder) == _hooks_in(problem):
                return holder
            raise PluginError(_in_use(holder))
    if namespace_of(plugin) is not None:
        note_use(hooks, problem.name)
    registered[problem.name] = problem
    return problem


def problem_of(instance: Instance) -> Problem:
    """The problem of an instance. Hooks that stand beside its class need no registering."""
    name, given = instance.problem, type(instance)
    known = _lookup(name)
    fits = isinstance(known, Problem) and isinstance(instance, known.instance_class)
    if isinstance(known, Problem) and fits and not known.origin.startswith(_BESIDE_CLASS):
        return known
    module = sys.modules.get(given.__module__)
    if module is not None and _states(module, name):
        found = register_from(module, given.__module__)
        registered[name] = replace(found, origin=_BESIDE_CLASS + found.origin)
        return registered[name]
    if known is None:
        raise PluginError(
            f"the problem {name!r} is not registered. Call ordcover.register(globals()) after its "
            "hooks, or ordcover.register(x) with the module, class or object that has them"
        )
    problem = find_problem(name)
    # An instance may be older than the last run of the cell that defines its class.
    if fits or given.__name__ == problem.instance_class.__name__:
        return problem
    raise PluginError(f"{given.__name__} cannot be solved: {_in_use(problem)}")


def _lookup(name: str) -> Problem | BrokenPlugin | None:
    if name in registered:
        return registered[name]
    if name in discovery.built_in_entries():
        return discovery.built_in(name)
    namesakes = (plugin for plugin in discovery.installed() if plugin.name == name)
    return problems().get(name) or next(namesakes, None)


def _current_hooks(plugin: object) -> Hooks:
    hooks, namespace = hooks_of(plugin), namespace_of(plugin)
    return hooks if namespace is None else without_leftovers(hooks, namespace)


def _states(module: object, name: str) -> bool:
    with suppress(PluginError):
        return name_of(instance_class_of(hooks_of(module))) == name
    return False


def _hooks_in(problem: Problem) -> list[Hooks]:
    return [hooks_of(snapshot) for snapshot in problem.manager.get_plugins()]


def _in_use(holder: Problem | BrokenPlugin) -> str:
    return f"the name {holder.name!r} is in use by {holder.origin}"
