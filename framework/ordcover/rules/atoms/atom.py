"""What every part of a formula can say about itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ordcover.model.numbers import Exact
from ordcover.rules.linear import Floor, Knapsack, Line, Relaxation, Scope, Vector, vector
from ordcover.rules.surds import Real, enclosure

RISES, STAYS, FALLS = 1, 0, -1


class Lead(NamedTuple):
    """An atom is simpler once the piece with the greatest of `keys` is known."""

    keys: Sequence[Exact]
    urgent: bool = False
    """True if no other piece tells much about it."""


class Atom(ABC):
    """A number for each non-empty bin, which moves one way as pieces are added.

    Its *height* is its value, negated if it falls. So heights rise, and a swap for a piece with
    no greater `keys` in the same group raises none. Linear bounds are bounds on heights.
    """

    trend: int = RISES
    parts: Sequence["Atom"] = ()
    rows: int | None = None
    """The length of its columns, if it has any."""
    step: Exact | None
    """Every value is a multiple of this; None where there is a root."""
    least: Exact | float
    most: Exact | float = math.inf
    """No value lies outside these two. The one that the trend leads away from is finite."""

    @abstractmethod
    def value(self, pattern: Mapping[int, int]) -> Real:
        """The exact value for a bin."""

    def keys(self) -> Sequence[Sequence[Exact]]:
        """Its own columns of keys, without those of its parts."""
        return ()

    def groups(self) -> Sequence[Hashable] | None:
        """Its own labels, if only rows with equal ones may replace each other."""
        return None

    def lead(self) -> Lead | None:
        return None

    @property
    def is_flat(self) -> bool:
        """Does it depend on extremes alone, so that a bin's bulk is nothing to it?"""
        return bool(self.parts) and all(part.is_flat for part in self.parts)

    @property
    def is_count(self) -> bool:
        """Does it depend on the number of pieces alone?"""
        return bool(self.parts) and all(part.is_count for part in self.parts)

    def summands(self) -> tuple[Sequence[tuple[Exact, "Atom"]], Exact]:
        """Its value as a sum of multiples of atoms, and a constant."""
        return [(1, self)], 0

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        """Lines below its height, in the bins where that is at most `top`."""
        return Floor([Line(scope.each(0), self.alone(scope))], self.is_led(scope))

    def within(self, scope: Scope, limits: Vector, strict: bool) -> Relaxation:
        """What it takes for its height to be at most the leader's limit, or less if `strict`."""
        lines, exact = self.floor(scope, limits.max())
        return Relaxation([Knapsack(w, limits - offsets, strict) for w, offsets in lines], exact)

    @property
    def lowest(self) -> Exact:
        """No height is less."""
        lowest = -self.most if self.trend == FALLS else self.least
        assert not isinstance(lowest, float)
        return lowest

    def alone(self, scope: Scope) -> Vector:
        """The height with just one piece, for each row."""
        return vector(self.height({row: 1}) for row in scope.rows)

    def ceiling(self, scope: Scope, top: Exact | None = None) -> Exact:
        """No height in the scope is greater, given that none is greater than `top`."""
        everything = {row: max(n, 1) for row, n in zip(scope.rows, scope.counts, strict=True)}
        highest = self.height(everything, upward=True)
        return highest if top is None else min(top, highest)

    def is_led(self, scope: Scope) -> bool:
        """Is its height in any bin just what `alone` gives for the leader?"""
        leads = (lead for atom in self.walk() if (lead := atom.lead()))
        return (
            self.is_flat
            and self.step is not None
            and all(scope.leader_has_greatest(lead.keys) for lead in leads)
        )

    def is_convex(self, scope: Scope) -> bool:
        """Given the leader, does a piece add no less to a fuller bin?"""
        return self.is_led(scope)

    def walk(self) -> Iterator["Atom"]:
        """All the atoms in it, each after its parts."""
        for part in self.parts:
            yield from part.walk()
        yield self

    def height(self, pattern: Mapping[int, int], upward: bool = False) -> Exact:
        """A root is rounded down, unless `upward`."""
        value = self.value(pattern)
        return enclosure(value * -1 if self.trend == FALLS else value)[upward]
