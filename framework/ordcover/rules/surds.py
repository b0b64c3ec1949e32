"""Exact arithmetic with square roots."""

import math
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from ordcover.model.numbers import Exact, simplify

Real: TypeAlias = "Exact | Surd"

_BITS = 80
_births = count()


class Surd:
    """a + b·√r. Roots are numbered as they are taken, and a, b and r hold only earlier ones."""

    __slots__ = ("a", "b", "birth", "r")

    def __init__(self, a: Real, b: Real, r: Real, birth: int) -> None:
        self.a, self.b, self.r, self.birth = a, b, r, birth

    def __add__(self, other: Real) -> "Surd":
        if isinstance(other, Surd) and other.birth > self.birth:
            return other + self
        if isinstance(other, Surd) and other.birth == self.birth:
            return Surd(self.a + other.a, self.b + other.b, self.r, self.birth)
        return Surd(self.a + other, self.b, self.r, self.birth)

    def __mul__(self, other: Real) -> "Surd":
        if isinstance(other, Surd) and other.birth > self.birth:
            return other * self
        if isinstance(other, Surd) and other.birth == self.birth:
            plain = self.a * other.a + self.b * other.b * self.r
            return Surd(plain, self.a * other.b + self.b * other.a, self.r, self.birth)
        return Surd(self.a * other, self.b * other, self.r, self.birth)

    __radd__ = __add__
    __rmul__ = __mul__


def root(value: Real) -> Real:
    """The square root of a number that is zero or more."""
    if not isinstance(value, Surd):
        above, below = math.isqrt(value.numerator), math.isqrt(value.denominator)
        if (above * above, below * below) == (value.numerator, value.denominator):
            return simplify(Fraction(above, below))
    return Surd(0, 1, value, next(_births))


def sign(value: Real) -> int:
    """-1, 0 or 1."""
    if not isinstance(value, Surd):
        return (value.numerator > 0) - (value.numerator < 0)
    a, b, r = value.a, value.b, value.r
    if isinstance(a, Surd) or isinstance(b, Surd) or isinstance(r, Surd):
        # Squaring takes time exponential in the number of roots, so it is kept for near ties.
        low, high = enclosure(value)
        if low > 0 or high < 0:
            return sign(low)
    plain, rooted = sign(a), sign(b) * sign(r)
    if plain * rooted >= 0:
        return plain or rooted
    return plain * sign(a * a + b * b * r * -1)


def enclosure(value: Real) -> tuple[Exact, Exact]:
    """Close rational bounds from below and above."""
    if not isinstance(value, Surd):
        return value, value
    (a_low, a_high), (r_low, r_high) = enclosure(value.a), enclosure(value.r)
    roots = _root_bounds(max(r_low, 0))[0], _root_bounds(r_high)[1]
    products = [factor * end for factor in enclosure(value.b) for end in roots]
    return a_low + min(products), a_high + max(products)


def _root_bounds(value: Exact) -> tuple[Fraction, Fraction]:
    smallness = value.denominator.bit_length() - value.numerator.bit_length()
    bits = _BITS + max(0, smallness // 2)
    whole = math.isqrt((value.numerator << 2 * bits) // value.denominator)
    return Fraction(whole, 1 << bits), Fraction(whole + 1, 1 << bits)
