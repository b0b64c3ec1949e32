"""The optional hooks by which a problem describes its bins."""

from collections.abc import Mapping

from ordcover.instance import Instance
from ordcover.model.numbers import Exact
from ordcover.registry.hookspecs import hookspec


@hookspec(firstresult=True)
def ordcover_bin_note(instance: Instance, bin_type: int, pattern: Mapping[int, int]) -> str | None:
    """A few words to show beside a bin in every table and picture, or None.

    `bin_type` is the oracle's place in its list; `pattern` maps an index in `items` to copies.
    """


@hookspec(firstresult=True)
def ordcover_trim(instance: Instance) -> Exact | None:
    """How much longer every bin is than its oracle's capacity, in one dimension."""


@hookspec(firstresult=True)
def ordcover_min_offcut(instance: Instance) -> Exact | None:
    """The shortest offcut that is reusable. With None, all are scrap."""
