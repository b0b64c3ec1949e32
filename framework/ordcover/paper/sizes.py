"""Pseudo sizes of a covering's types, their classes, and the bound alpha."""

from collections.abc import Container, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ordcover.engine.reductions.covering import Covering
from ordcover.model.chains import split_by
from ordcover.model.numbers import Exact, exact
from ordcover.model.oracle_size import Batch, cheapest_batch, most_that_fit


class SizeClass(NamedTuple):
    """The types of one chain with 2^-(level + 1) < pseudo size ≤ 2^-level, largest first."""

    level: int | None
    """None for the tiny types, whose pseudo size is at most 1 / n for n pieces."""
    types: list[int]


class Sizes:
    """The plugin's pseudo sizes and the paper's size(i), each asked for only when needed."""

    def __init__(self, covering: Covering) -> None:
        self.covering = covering
        self._pieces = covering.pieces
        self._given = covering.system.pseudo_size()
        self.declared_alpha = None if self._given.alpha is None else exact(self._given.alpha)
        self._kinds = [kind for kind, bins in enumerate(covering.stock) if bins != 0]
        self._pseudo: dict[int, Exact] = {}
        self._batches: dict[int, tuple[Batch, int]] = {}

    def pseudo(self, index: int) -> Exact:
        """The pseudo size of a type, at most 1."""
        if index not in self._pseudo:
            self._pseudo[index] = min(1, exact(self._given.size(self.covering.rows[index])))
        return self._pseudo[index]

    def total(self, counts: Mapping[int, int]) -> Exact:
        """The paper's size(b)."""
        return sum(self.pseudo(index) * copies for index, copies in counts.items())

    def classes(self, present: Container[int]) -> Iterator[SizeClass]:
        """Each chain's types that are present, split by pseudo size."""
        for chain in self.covering.chains:
            for types in split_by((index for index in chain if index in present), self._level):
                yield SizeClass(self._level(types[0]), types)

    def batch(self, index: int) -> tuple[Batch, int]:
        """The bin that defines size(i), in the user's units of cost, and its kind."""
        if index not in self._batches:
            self._batches[index] = min(
                (batch, kind)
                for kind in self._kinds
                if (batch := cheapest_batch(partial(self._cost, kind, index), self._pieces))
            )
        return self._batches[index]

    def derive_alpha(self) -> Exact:
        """A bound on the pseudo size of any pattern, by the argument in the proof of Theorem 1.

        If i is the j-th largest piece of its chain in a pattern, then j copies of i fit too. So
        that piece is no larger than the largest type of which j copies fit.
        """
        alpha: Exact = 0
        for chain in self.covering.chains:
            places = 0
            for index in sorted(chain, key=self.pseudo, reverse=True):
                most = most_that_fit(partial(self._fits, index), self._pieces)
                alpha += self.pseudo(index) * max(0, most - places)
                places = max(places, most)
        return alpha

    def _level(self, index: int) -> int | None:
        size = self.pseudo(index)
        return None if size <= Fraction(1, self._pieces) else (1 // size).bit_length() - 1

    def _cost(self, kind: int, index: int, copies: int) -> Exact | None:
        return self.covering.cost(kind, ((index, copies),))

    def _fits(self, index: int, copies: int) -> bool:
        return any(self._cost(kind, index, copies) is not None for kind in self._kinds)
