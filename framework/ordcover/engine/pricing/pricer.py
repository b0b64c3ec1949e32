"""What column generation asks of a pricer, and what it gets back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.packing import Column, Pattern
from ordcover.engine.reductions.shape import Floats, Ints


class Toll(NamedTuple):
    """An amount, of either sign, on each bin of these kinds with at least this cost and pieces."""

    kinds: tuple[int, ...]
    level: float
    amount: float
    pieces: int = 1


@dataclass
class Request:
    """Find patterns whose *excess*, the total price less the cost and the tolls, is positive.

    `cuts`, `bans` and `waste` only lower an excess or rule a pattern out, so a pricer that
    ignores them still gives true bounds.
    """

    prices: Floats
    limits: Ints
    """The most copies of each type that a pattern may hold."""
    tolerance: float
    """An excess up to this is as good as none."""
    clock: Clock
    effort: int = 0
    """Each step up allows about four times the work."""
    tolls: Sequence[Toll] = ()
    """Only kinds whose shape is exact get tolls that some of their bins do not pay."""
    cuts: Sequence[tuple[tuple[int, ...], float]] = ()
    """(types, penalty): a pattern pays the penalty for every two pieces of these types."""
    bans: Sequence[Column] = ()
    bans_cover_subsets: bool = False
    waste: int | None = None
    """The most room that a pattern may leave on the first axis of its shape."""
    bound_only: bool = False
    """True if no columns are wanted."""

    @property
    def is_plain(self) -> bool:
        """Does an answer's bound hold for every pattern, once the kind's toll is added back?"""
        return self.has_flat_tolls and not self.cuts and not self.bans and self.waste is None

    @property
    def has_flat_tolls(self) -> bool:
        """Do all bins of a kind pay the same?"""
        return all(not toll.level and toll.pieces == 1 for toll in self.tolls)

    def toll(self, kind: int) -> float:
        """What every bin of a kind pays."""
        general = (toll for toll in self.tolls if not toll.level and toll.pieces == 1)
        return sum(toll.amount for toll in general if kind in toll.kinds)


@dataclass
class Priced:
    """Columns and, apart from them, bounds."""

    columns: dict[Column, float] = field(default_factory=dict)
    """Columns that fit, with their costs before tolls."""
    excess: dict[int, float] = field(default_factory=dict)
    """For each kind, a proved upper bound on any pattern's excess; `UNKNOWN` if there is none."""
    cut_short: bool = False
    """True if more effort might find more, or prove more."""

    def absorb(self, other: "Priced") -> None:
        """Add another pricer's answer. Of two bounds for one kind, the lower holds."""
        self.columns |= other.columns
        for kind, bound in other.excess.items():
            self.excess[kind] = min(bound, self.excess.get(kind, UNKNOWN))
        self.cut_short |= other.cut_short


UNKNOWN = math.inf
ANY_EFFORT = 99


def dense_patterns(patterns: Sequence[Pattern], types: int) -> Ints:
    """A row for each pattern: its copies of each type, and then their total."""
    dense = np.zeros((len(patterns), types + 1), np.int64)
    for place, pattern in enumerate(patterns):
        for index, copies in (*pattern, (types, sum(n for _, n in pattern))):
            dense[place, index] = copies
    return dense


class Pricer(Protocol):
    """Prices some of the kinds of a covering."""

    def price(self, request: Request) -> Priced:
        """Columns of positive excess, and a bound for each of its kinds."""
