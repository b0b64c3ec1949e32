"""Finding a plugin's hooks in a module, class, object or namespace, and checking their form."""

import inspect
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Any, TypeAlias

from ordcover.errors import PluginError, suggest
from ordcover.registry import file_hooks, hookspecs, view_hooks

Hooks: TypeAlias = dict[str, Callable[..., Any]]

SPECIFYING_MODULES = (hookspecs, file_hooks, view_hooks)
SPECIFICATIONS: Hooks = {
    name: member
    for module in SPECIFYING_MODULES
    for name, member in vars(module).items()
    if inspect.isfunction(member) and hasattr(member, f"{hookspecs.PROJECT}_spec")
}
_MARK = f"{hookspecs.PROJECT}_impl"


def namespace_of(plugin: object) -> Mapping[str, object] | None:
    """The names of a module or of `globals()`; None for a class or an object."""
    if inspect.ismodule(plugin):
        return vars(plugin)
    return plugin if isinstance(plugin, Mapping) else None


def hooks_of(plugin: object) -> Hooks:
    """The functions that are marked as hooks or named like one, as they are now."""
    if (namespace := namespace_of(plugin)) is not None:
        # A notebook keeps its recent results under names such as _ and _12.
        public = ((name, held) for name, held in namespace.items() if name.strip("_0123456789"))
        return {
            name: held for name, held in public if inspect.isfunction(held) and _is_hook(name, held)
        }
    names = [
        name for name in dir(plugin) if _is_hook(name, inspect.getattr_static(plugin, name, None))
    ]
    hooks = {name: getattr(plugin, name) for name in names}
    if inspect.isclass(plugin) and any("self" in _parameters(hook) for hook in hooks.values()):
        return hooks_of(plugin())
    return hooks


def _is_hook(name: str, member: object) -> bool:
    if isinstance(member, staticmethod | classmethod):
        return hasattr(member, _MARK) or _is_hook(name, member.__func__)
    is_function = inspect.isfunction(member) or inspect.ismethod(member)
    return is_function and (name in SPECIFICATIONS or hasattr(member, _MARK))


def hook_name(name: str, hook: object) -> str:
    """The hook that a function implements, which pluggy's `specname` may set."""
    return str(getattr(hook, _MARK, {}).get("specname") or name)


def meant_hook(name: str) -> str | None:
    """The hook whose name is nearest to a misspelt one."""
    return next(iter(get_close_matches(name, SPECIFICATIONS, n=1)), None)


def check_form(name: str, hook: Callable[..., Any]) -> None:
    """Raise PluginError for a hook that pluggy would skip, or call without its arguments."""
    if not hasattr(hook, _MARK):
        raise PluginError(f"{name} needs @ordcover.hookimpl directly above its `def`")
    if (specification := SPECIFICATIONS.get(hook_name(name, hook))) is None:
        if getattr(hook, _MARK).get("optionalhook"):
            return
        unknown = hook_name(name, hook)
        raise PluginError(f"unknown hook {unknown!r}; {suggest(unknown, SPECIFICATIONS)}")
    offered = _parameters(specification)
    for argument, parameter in _parameters(hook).items():
        has_default = parameter.default is not parameter.empty
        if argument not in offered and not has_default:
            advice = suggest(argument, offered) if offered else "it takes none"
            raise PluginError(f"{name} has the unknown argument {argument!r}; {advice}")
        if argument in offered and (has_default or parameter.kind is parameter.KEYWORD_ONLY):
            raise PluginError(f"{name} must take {argument!r} by position and without a default")


def _parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(function).parameters
