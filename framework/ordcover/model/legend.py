"""What a file said about an instance beyond its numbers, for reports to repeat."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ordcover.model.numbers import Exact


class Dimension(NamedTuple):
    """A column of sizes. The instance's sizes and capacities in that dimension are in `unit`."""

    name: str | None
    """Its header, less the unit: "memory" for "memory_mib"."""
    unit: str | None
    """A symbol to follow a number, such as "mm" or "Gi". Cores have none."""


class StockRow(NamedTuple):
    """A row of the user's stock table. `available` is None where it is unlimited."""

    name: str | None
    available: int | None


class Shelf(NamedTuple):
    """The user's whole table of stock, and where the instance's kinds of bin stand in it."""

    rows: Sequence[Mapping[str, Any]]
    """The fields of each, in the table's units, and its other texts under their headers."""
    headers: Sequence[str]
    """Those of the capacities, with their units."""
    places: Sequence[Sequence[int]]
    """For each kind of bin, its rows."""
    scale: Exact = 1
    """What turns a length of the instance into one of the table."""


@dataclass(frozen=True)
class Legend:
    """Got by `legend_of(instance)`, and empty unless the instance was read from a table.

    It travels with a copied or pickled instance, but is no part of its JSON or digest. All legends
    are equal, so that an instance from a file equals the same one made in code.
    """

    dimensions: tuple[Dimension, ...] = field(default=(), compare=False)
    """One for each dimension of the sizes."""
    merged_stock: Mapping[int, tuple[StockRow, ...]] = field(default_factory=dict, compare=False)
    """For a plan's `type` that stands for several equal rows of stock, those rows in order."""
    shelf: Shelf | None = field(default=None, compare=False)
    group: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The labels of the order's group, under the headers that they have, or need, in the stock."""
