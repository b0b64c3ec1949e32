"""The product of two atoms."""

import math
from collections.abc import Mapping, Sequence

from ordcover.model.numbers import Exact
from ordcover.rules.atoms.atom import RISES, Atom
from ordcover.rules.linear import (
    Floor,
    Line,
    Relaxation,
    Scope,
    Vector,
    just_below,
    quotient,
    vector,
)
from ordcover.rules.surds import Real

_TANGENTS = (1.0, 0.6)
"""Where tangents touch a square, as parts of the greatest value that is squared."""
_MANY_TANGENTS = tuple(0.7**k for k in range(24))
"""Where nothing limits the product, a usual bin may lie far below that value."""
_TANGENT_ENTRIES = 200_000


class Product(Atom):
    """Its two factors move the same way, and are never negative."""

    def __init__(self, left: Atom, right: Atom) -> None:
        self.parts = left, right
        self.trend = left.trend
        self.rows = right.rows if left.rows is None else left.rows
        self.step = None if left.step is None or right.step is None else left.step * right.step
        self.least = max(left.least, 0) * max(right.least, 0)
        self.most = left.most * right.most if left.most and right.most else 0

    def value(self, pattern: Mapping[int, int]) -> Real:
        return self.parts[0].value(pattern) * self.parts[1].value(pattern)

    def is_convex(self, scope: Scope) -> bool:
        return all(part.is_convex(scope) for part in self.parts)

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        """Each piece's part of one factor is multiplied by at least its own value of the other."""
        if self.trend != RISES or self.is_flat:
            return super().floor(scope, top)
        lines: list[Line] = []
        sums: list[Vector] = []
        rows = len(scope.rows)
        for factor, other in (self.parts, self.parts[::-1]):
            known = top is not None and other.lowest > 0
            own_top = quotient(top, other.lowest) if top is not None and known else None
            scale = other.alone(scope).clip(0, None)
            usable = [
                line
                for line in factor.floor(scope, own_top).lines
                if line.weights.any() and (line.weights + line.offsets).min() >= 0
            ]
            lines += [Line(weights * scale, offsets * scale) for weights, offsets in usable]
            sums += [line.weights for line in usable[:1] if line.offsets.min() >= 0]
        if len(sums) == 2:
            parts = _TANGENTS if top is not None else _MANY_TANGENTS[: _TANGENT_ENTRIES // rows]
            lines = _tangents(sums[0] * sums[1], self.ceiling(scope, top), parts, scope) + lines
        return Floor(lines, exact=False) if lines else super().floor(scope, top)

    def within(self, scope: Scope, limits: Vector, strict: bool) -> Relaxation:
        flat, other = sorted(self.parts, key=lambda part: not part.is_flat)
        if self.trend != RISES or not flat.is_flat:
            return super().within(scope, limits, strict)
        anything, nothing = other.ceiling(scope) + 1, other.lowest - 1

        def divided(limit: Exact, factor: Exact) -> Exact:
            if factor > 0:
                return quotient(limit, factor)
            return nothing if limit < 0 or (strict and not limit) else anything

        knapsacks, exact = other.within(
            scope, vector(map(divided, limits, flat.alone(scope))), strict
        )
        return Relaxation(knapsacks, exact and flat.is_led(scope))


def _tangents(products: Vector, top: Exact, parts: Sequence[float], scope: Scope) -> list[Line]:
    """By Cauchy and Schwarz, Σa · Σb is at least (Σ√ab)², which lies above its tangents."""
    roots = vector(just_below(math.sqrt(product)) for product in products)
    points = (just_below(part * math.sqrt(max(top, 0))) for part in parts)
    return [Line(roots * (2 * point), scope.each(-point * point)) for point in points]
