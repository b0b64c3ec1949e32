"""The flag --bins, which stands in place of --capacity."""

from collections.abc import Mapping
from dataclasses import replace

import click

from ordcover.cli.options import Reader

bins_option = click.option(
    "--bins",
    metavar="N",
    type=click.IntRange(min=1),
    help="In place of --capacity: N bins, with the least greatest load.",
)


def without_capacity(reader: Reader, clashing: Mapping[str, object]) -> Reader:
    """A reader for orders whose capacity is yet to be found. No clashing flag may be set."""
    given = {"--capacity": "capacity" in reader.fields, "--stock": reader.stock, **clashing}
    for flag, value in given.items():
        if value:
            raise click.UsageError(f"give --bins or {flag}, not both")
    return replace(reader, fields={**reader.fields, "capacity": 0})
