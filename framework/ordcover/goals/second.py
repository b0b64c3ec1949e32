"""Second goals: what is improved once the cost is settled."""

from collections.abc import Iterator
from typing import Literal, TypeAlias, get_args

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.run import Run
from ordcover.goals.free_stock import free_kinds, spare_free_stock
from ordcover.model.numbers import Exact

Preference: TypeAlias = Literal["patterns", "offcuts"]
PREFERENCES = get_args(Preference)

_PREFERENCE_SHARE = 0.2
_FREE_STOCK_SHARE = 0.05
_FREE_STOCK_SECONDS = 2.0
"""Where the cost is settled early, free stock gets at least so long, if it needs it."""


def reserved_share(run: Run, prefer: str | None) -> float:
    """The share of the time that the search for the least cost must leave."""
    if prefer:
        return _PREFERENCE_SHARE
    return _FREE_STOCK_SHARE if free_kinds(run.covering) else 0


def improvements(
    run: Run, packing: Packing, prefer: str | None, min_offcut: Exact | None, thorough: bool
) -> Iterator[Packing]:
    """Ever better packings, of which none costs more than the one before."""
    clock = run.clock
    seconds = max(_FREE_STOCK_SECONDS, _FREE_STOCK_SHARE * clock.limit)
    allowed = Clock(seconds, clock.share(0.3 if prefer else 1))
    for spared in spare_free_stock(run, packing, allowed, thorough):
        yield (packing := spared)
    if prefer == "patterns":
        from ordcover.goals.patterns import reduce_patterns

        yield from reduce_patterns(run, packing, clock)
    elif prefer == "offcuts":
        from ordcover.goals.offcuts import gather_offcuts

        yield from gather_offcuts(run, packing, clock, min_offcut)
