"""The flags that commands share."""

import json
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from functools import wraps
from typing import Any, TypeAlias

import click

import ordcover
from ordcover.cli.terminal import say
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
    group_by: str | None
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


_READING_FLAGS = (
    click.option("--problem", metavar="NAME", help="The problem, where the file names none."),
    click.option("--capacity", metavar="C", help="A bin's capacity: 6000, '6 m', or 16,64."),
    click.option("--kerf", metavar="K", help="What each cut takes: 3, or 1/8."),
    click.option("--max-items", metavar="K", help="The most pieces that a bin holds."),
    click.option("--stock", metavar="FILE", help="A table of bins: capacity, cost and count."),
    click.option(
        "--set",
        "settings",
        metavar="FIELD=JSON",
        multiple=True,
        callback=_pairs,
        help="Set any field of the instance. May be repeated.",
    ),
    click.option(
        "--column",
        "columns",
        metavar="FIELD=HEADER",
        multiple=True,
        callback=_pairs,
        help="Read an item's field from this column. May be repeated.",
    ),
    click.option("--group-by", metavar="HEADER", help="One order for each value in this column."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook that holds the table."),
    plugin_option,
)


def instance_options(command: Callback) -> Callback:
    """Add the flags for reading instances. The command gets them as one argument, `reader`."""

    @wraps(command)
    def with_reader(**flags: Any) -> Any:
        named = {field: flags.pop(field) for field in ("capacity", "kerf", "max_items")}
        fields = _fields(named, flags.pop("settings"))
        layout = (flags.pop(flag) for flag in ("problem", "stock", "columns", "group_by", "sheet"))
        problem, stock, columns, group_by, sheet = layout
        return command(reader=Reader(problem, stock, columns, group_by, sheet, fields), **flags)

    decorated: Callback = with_reader
    for flag in reversed(_READING_FLAGS):
        decorated = flag(decorated)
    return decorated


def _fields(named: dict[str, str | None], settings: dict[str, str]) -> dict[str, Any]:
    fields: dict[str, Any] = {field: text for field, text in named.items() if text is not None}
    for field, text in settings.items():
        if field in fields:
            raise click.UsageError(f"{field!r} is given twice: by its own flag and by --set")
        fields[field] = _json_or_text(text)
    return fields


def _json_or_text(text: str) -> Any:
    """Shells eat the quotes of JSON strings, so what is no JSON counts as text."""
    try:
        return json.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError):
        return text
