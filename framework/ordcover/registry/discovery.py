"""Installed plugins, found through their entry points. One that fails harms no other."""

import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from importlib import metadata

from ordcover.errors import OrdcoverError, PluginError
from ordcover.registry.blame import FAILURES, cause_of
from ordcover.registry.hooks import Hooks, hooks_of
from ordcover.registry.hookspecs import PROJECT
from ordcover.registry.plugin import BrokenPlugin, Problem, instance_class_of, name_of, problem_from

_IMPORTING = threading.RLock()


@contextmanager
def importing_plugin() -> Iterator[None]:
    """Send what a plugin prints on import to standard error, where it cannot spoil a plan."""
    with _IMPORTING, redirect_stdout(sys.stderr):
        yield


@cache
def built_in_entries() -> dict[str, metadata.EntryPoint]:
    """The entry points of ordcover's own distribution, each named after its problem."""
    try:
        entries = metadata.distribution(PROJECT).entry_points.select(group=PROJECT)
    except metadata.PackageNotFoundError:
        return {}
    return {entry.name: entry for entry in entries}


@cache
def built_in(name: str) -> Problem | BrokenPlugin:
    """A built-in problem. Loading it runs no other distribution's code."""
    return _load(built_in_entries()[name])


@cache
def installed() -> list[Problem | BrokenPlugin]:
    """Every installed plugin: the built-in ones first, then by distribution and entry point."""
    found = [built_in(name) for name in sorted(built_in_entries())]
    others: dict[tuple[str, str], metadata.EntryPoint] = {}
    for distribution in metadata.distributions():
        # A distribution with damaged metadata is no reason to lose the others.
        with suppress(ValueError, TypeError, OSError):
            for entry in distribution.entry_points.select(group=PROJECT):
                if (owner := re.sub(r"[-_.]+", "-", distribution.name).lower()) != PROJECT:
                    others.setdefault((owner, entry.name), entry)
    with _IMPORTING:
        return found + [_load(others[key]) for key in sorted(others)]


def _load(entry: metadata.EntryPoint) -> Problem | BrokenPlugin:
    assert entry.dist is not None
    about = entry.dist.metadata
    distribution = about["Name"]
    origin = f"{distribution} {about['Version']} ({entry.value})"
    hooks: Hooks = {}
    try:
        with importing_plugin():
            hooks = hooks_of(entry.load())
        return problem_from(hooks, origin, distribution)
    except FAILURES as error:
        cause = str(error) if isinstance(error, PluginError) else cause_of(error)
        name = entry.name
        with suppress(OrdcoverError):
            name = name_of(instance_class_of(hooks))
        return BrokenPlugin(name, origin, distribution, cause, error)
