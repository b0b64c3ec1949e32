"""What is left to solve at a point of the search, and the side rows that restrict it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ordcover.engine.reductions.packing import Column
from ordcover.engine.reductions.shape import Ints


class Tally(NamedTuple):
    """The number of bins of these kinds with at least this cost and pieces, times `sign`."""

    kinds: tuple[int, ...]
    level: float
    sign: int
    pieces: int = 1


Cut: TypeAlias = tuple[int, int, int]
"""A subset-row cut: bins hold no more pairs of pieces of these three types than there are."""


@dataclass
class Subproblem:
    """Cover `counts`, with every tally at least its value in `tallies`."""

    counts: Ints
    limits: Ints
    """The most copies of each type in one pattern."""
    tallies: Mapping[Tally, int] = field(default_factory=dict)
    bans: Sequence[Column] = ()
    bans_cover_subsets: bool = False
    waste: int | None = None
    cuts: bool = False
    """True if the master's cuts apply."""
    handovers: bool = False
    """True if the LP may give a piece's slot to the next type of its chain."""


def stock_tallies(stock: Sequence[int | None], pieces: int) -> dict[Tally, int]:
    """Limited stock as tallies. No plan uses more bins than there are pieces."""
    limited = ((kind, bins) for kind, bins in enumerate(stock) if bins and bins < pieces)
    return {Tally((kind,), 0.0, -1): -bins for kind, bins in limited}
