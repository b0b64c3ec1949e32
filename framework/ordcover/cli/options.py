"""The flags that commands share."""

import json
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from functools import partial, wraps
from typing import Any, TypeAlias

import click

import ordcover
from ordcover.cli.terminal import say
from ordcover.errors import naming
from ordcover.files.request import OWN_FLAGS
from ordcover.instance import Instance

Callback: TypeAlias = Callable[..., Any]

PLUGIN_FILES = "ordcover.plugin_files"
"""The key in the context's `meta` of the paths given with --plugin."""


@dataclass(frozen=True)
class Reader:
    """Reads instances as the flags ask, and says on standard error how it read them."""

    problem: str | None
    stock: str | None
    columns: dict[str, str]
    group_by: tuple[str, ...]
    where: tuple[str, ...]
    sheet: str | None
    fields: dict[str, Any]

    def load(self, path: str | os.PathLike[str]) -> Instance:
        """The one instance in a file."""
        return ordcover.load(path, **vars(self), report=_note)

    def load_all(self, path: str | os.PathLike[str]) -> list[Instance]:
        """Every instance in a file."""
        return ordcover.load_all(path, **vars(self), report=_note)


def _note(text: str) -> None:
    say(text, err=True)


def _load_plugins(context: click.Context, _: click.Parameter, paths: tuple[str, ...]) -> None:
    context.meta[PLUGIN_FILES] = paths
    if paths:
        from ordcover.registry.plugin_files import load_plugin_files

        with redirect_stdout(sys.stderr):
            load_plugin_files(paths)


plugin_option = click.option(
    "--plugin",
    metavar="FILE.py",
    multiple=True,
    is_eager=True,
    expose_value=False,
    callback=_load_plugins,
    help="Load a problem from a Python file. May be repeated.",
)


def _pairs(_: click.Context, flag: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for value in values:
        field, equals, text = value.partition("=")
        field = field.strip()
        if not (field and equals):
            raise click.BadParameter(f"expected {flag.metavar}, got {value!r}")
        if field in pairs:
            raise click.BadParameter(f"{field!r} is given twice")
        pairs[field] = text
    return pairs


def _only_value(_: click.Context, flag: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(set(values)) > 1:
        raise click.BadParameter(f"is given twice, as {values[0]!r} and {values[-1]!r}")
    return next(iter(values), None)


# Left to itself, click keeps the last value of a repeated flag and drops the others in silence.
_single_option = partial(click.option, multiple=True, callback=_only_value)

_READING_FLAGS = (
    _single_option("--problem", metavar="NAME", help="The problem, where the file names none."),
    _single_option("--capacity", metavar="C", help="A bin's capacity: 6000, '6 m', or 16,64."),
    _single_option("--kerf", metavar="K", help="What each cut takes: 3, or 1/8."),
    _single_option("--trim", metavar="T", help="All that a bar loses at its ends."),
    _single_option("--min-offcut", metavar="L", help="The shortest offcut that is worth keeping."),
    _single_option("--max-items", metavar="K", help="The most pieces that a bin holds."),
    _single_option("--stock", metavar="FILE", help="A table of bins: capacity, cost and count."),
    click.option(
        "--set",
        "settings",
        metavar="FIELD=JSON",
        multiple=True,
        callback=_pairs,
        help="Set any field of the instance, or with FIELD=@FILE from a file. May be repeated.",
    ),
    click.option(
        "--column",
        "columns",
        metavar="FIELD=HEADER",
        multiple=True,
        callback=_pairs,
        help="Read an item's field from this column. May be repeated.",
    ),
    click.option(
        "--group-by",
        metavar="HEADER",
        multiple=True,
        help="One order for each value in this column. May be repeated.",
    ),
    click.option(
        "--where",
        metavar="HEADER=GLOB",
        multiple=True,
        help="Read only the rows that match, or with != do not. May be repeated.",
    ),
    _single_option("--sheet", metavar="NAME", help="The sheet of a workbook that holds the table."),
    plugin_option,
)


def instance_options(command: Callback) -> Callback:
    """Add the flags for reading instances. The command gets them as one argument, `reader`."""

    @wraps(command)
    def with_reader(**flags: Any) -> Any:
        named = {field: flags.pop(field) for field in OWN_FLAGS}
        fields = _fields(named, flags.pop("settings"))
        names = ("problem", "stock", "columns", "group_by", "where", "sheet")
        layout = {name: flags.pop(name) for name in names}
        return command(reader=Reader(**layout, fields=fields), **flags)

    decorated: Callback = with_reader
    for flag in reversed(_READING_FLAGS):
        decorated = flag(decorated)
    return decorated


def _fields(named: dict[str, str | None], settings: dict[str, str]) -> dict[str, Any]:
    fields: dict[str, Any] = {field: text for field, text in named.items() if text is not None}
    for field, text in settings.items():
        if field in fields:
            raise click.UsageError(f"{field!r} is given twice: by its own flag and by --set")
        fields[field] = _from_file(field, text[1:]) if text.startswith("@") else _json_or_text(text)
    return fields


def _from_file(field: str, path: str) -> Any:
    from ordcover.files.json_text import read_json

    with naming(f"--set {field}"):
        return read_json(path)


def _json_or_text(text: str) -> Any:
    """Shells eat the quotes of JSON strings, so what is no JSON counts as text."""
    try:
        return json.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError):
        return text
