"""The square root."""

import math
from collections.abc import Mapping

from ordcover.model.numbers import Exact
from ordcover.rules.atoms.atom import RISES, Atom
from ordcover.rules.linear import Floor, Line, Relaxation, Scope, Vector, quotient, vector
from ordcover.rules.surds import Real, enclosure, root


class Root(Atom):
    """The square root of an atom that is never negative."""

    step = None

    def __init__(self, radicand: Atom) -> None:
        self.radicand = radicand
        self.parts = (radicand,)
        self.trend, self.rows = radicand.trend, radicand.rows
        least, most = radicand.least, radicand.most
        self.least = 0 if isinstance(least, float) else _bounds(max(least, 0))[0]
        self.most = math.inf if isinstance(most, float) else _bounds(most)[1]

    def value(self, pattern: Mapping[int, int]) -> Real:
        return root(self.radicand.value(pattern))

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        """A root lies above its chord."""
        if self.trend != RISES or self.is_flat:
            return super().floor(scope, top)
        start = max(self.radicand.lowest, 0)
        end = self.radicand.ceiling(scope, None if top is None else top * top)
        if end <= start:
            return super().floor(scope, top)
        slope = quotient(1, _bounds(start)[1] + _bounds(end)[1])
        lines = [
            Line(weights * slope, (offsets - start) * slope + self.lowest)
            for weights, offsets in self.radicand.floor(scope, end).lines
        ]
        return Floor(lines, exact=False)

    def within(self, scope: Scope, limits: Vector, strict: bool) -> Relaxation:
        if self.trend != RISES:
            return super().within(scope, limits, strict)
        squares = vector(limit * limit if limit >= 0 else -1 for limit in limits)
        return self.radicand.within(scope, squares, strict)


def _bounds(value: Exact) -> tuple[Exact, Exact]:
    return enclosure(root(value))
