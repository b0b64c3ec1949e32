"""Plugins that are single Python files, as given with --plugin."""

import hashlib
import linecache
import os
import sys
from collections.abc import Iterable
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from ordcover.errors import InputError, PluginError
from ordcover.registry.blame import FAILURES, cause_of
from ordcover.registry.discovery import importing_plugin
from ordcover.registry.hooks import hooks_of
from ordcover.registry.plugin import Problem
from ordcover.registry.problems import register_from, registered

_stated_by: dict[str, list[Problem]] = {}


def load_plugin_file(path: str | os.PathLike[str]) -> None:
    """Run a file and register its problem, in place of any earlier one of that name."""
    load_plugin_files([path])


def load_plugin_files(paths: Iterable[str | os.PathLike[str]]) -> None:
    """Load several files, no two of which may state a problem of the same name."""
    earlier: dict[str, Problem] = {}
    for path in paths:
        for problem in _load(_read(Path(path)), os.fspath(path)):
            if (holder := earlier.setdefault(problem.name, problem)) is not problem:
                raise PluginError(
                    f"the plugin {os.fspath(path)} cannot be used: the name {problem.name!r} is "
                    f"in use by {holder.origin}"
                )


def load_plugin_source(source: str, filename: str) -> None:
    """Load a plugin from its text. Equal text gives equal module names, so instances unpickle."""
    _load(source, filename)


def _read(path: Path) -> str:
    try:
        return decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read the plugin: {error.strerror}") from None
    except (SyntaxError, UnicodeError) as error:
        raise InputError(f"{path}: a plugin must be Python source in UTF-8: {error}") from None


def _load(source: str, filename: str) -> list[Problem]:
    source = source.removeprefix("\ufeff").replace("\r\n", "\n")
    name = f"ordcover_plugin_{hashlib.sha256(source.encode()).hexdigest()[:16]}"
    with importing_plugin():
        if name not in _stated_by:
            _stated_by[name] = _run(name, source, filename)
        registered.update({problem.name: problem for problem in _stated_by[name]})
    return _stated_by[name]


def _run(name: str, source: str, filename: str) -> list[Problem]:
    """The problems that a source states with its hooks, or registers by itself."""
    before = dict(registered)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = filename
    # Tracebacks show the source even in a worker that does not have the file.
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
    folder = os.path.dirname(os.path.abspath(filename))
    sys.path.append(folder)
    try:
        exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
    except FAILURES as error:
        del sys.modules[name]
        raise PluginError(f"the plugin {filename} cannot be used: {cause_of(error)}") from error
    finally:
        # The last entry, since the same folder may also stand earlier in the path.
        if sys.path[-1:] == [folder]:
            sys.path.pop()
    if hooks_of(module) or registered == before:
        register_from(module, filename)
    return [problem for problem in registered.values() if problem is not before.get(problem.name)]
