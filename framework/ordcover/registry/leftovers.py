"""Hooks that linger in a notebook's namespace from cells that ran before."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from ordcover.errors import PluginError
from ordcover.registry.hooks import SPECIFICATIONS, Hooks, hook_name, meant_hook
from ordcover.registry.plugin import instance_class_of, name_of

_serves: WeakKeyDictionary[Callable[..., Any], str] = WeakKeyDictionary()
_seen_misspelt: WeakSet[Callable[..., Any]] = WeakSet()


def without_leftovers(hooks: Hooks, namespace: Mapping[str, object]) -> Hooks:
    """Leave out the hooks of another problem, and misspelt ones that have since been mended.

    Hooks that were imported from elsewhere are shared on purpose, and stay.
    """
    problem = None
    with suppress(PluginError):
        problem = name_of(instance_class_of(hooks))
    kept = {}
    for name, hook in hooks.items():
        if hook_name(name, hook) not in SPECIFICATIONS:
            if hook in _seen_misspelt and meant_hook(name) in hooks:
                continue
            _seen_misspelt.add(hook)
        is_own = getattr(hook, "__globals__", {}).get("__name__") == namespace.get("__name__")
        if (
            problem
            and is_own
            and name != "ordcover_problem"
            and _serves.get(hook, problem) != problem
        ):
            continue
        kept[name] = hook
    return kept


def note_use(hooks: Hooks, problem: str) -> None:
    """Remember the problem that these hooks were first registered for."""
    for hook in hooks.values():
        _serves.setdefault(hook, problem)
