"""A formula relaxed to a choice of simpler ones, of which every bin that fits obeys at least one.

One line under a curve is a poor bound, but a line under each stretch of it is a good one.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ordcover.model.numbers import Exact
from ordcover.rules.atoms.atom import RISES, Atom
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.atoms.product import Product
from ordcover.rules.atoms.root import Root
from ordcover.rules.atoms.stepwise import Stepwise
from ordcover.rules.formula import Formula
from ordcover.rules.linear import Scope, just_below, quotient

_STRETCHES = 12
_MOST_STEPS = 24


class _Stretch(NamedTuple):
    """In the bins of the stretch, which obey `guards`, the atom is at least `floor`."""

    guards: list[Formula]
    floor: Combination


def alternatives(formula: Formula, scope: Scope) -> list[list[Formula]]:
    """Each is a list of formulas to be obeyed together. Empty if there is nothing to split."""
    summands, constant = formula.atom.summands()
    for factor, atom in summands:
        if atom.trend != RISES or atom.is_flat:
            continue
        top = atom.ceiling(scope, atom.lowest - quotient(formula.atom.lowest, factor))
        if len(stretches := list(_stretches(atom, scope, top))) > 1:
            others = [pair for pair in summands if pair[1] is not atom]
            return [
                [*guards, Formula(Combination([*others, (factor, floor)], constant))]
                for guards, floor in stretches
            ]
    return []


def _stretches(atom: Atom, scope: Scope, top: Exact) -> Iterator[_Stretch]:
    """They cover all bins in which the atom is at most `top`."""
    if top <= atom.lowest:
        return
    if isinstance(atom, Root):
        yield from _chords(atom, top)
    elif isinstance(atom, Stepwise) and len(atom.limits) < _MOST_STEPS:
        guards = [[_at_most(atom.measure, limit)] for limit in atom.limits]
        for guard, value in zip([*guards, []], atom.values, strict=True):
            if atom.lowest <= value <= top:
                yield _Stretch(guard, Combination([], value))
    elif isinstance(atom, Product):
        yield from _slices(atom, scope, top)


def _chords(root: Root, top: Exact) -> Iterator[_Stretch]:
    """Spaced by squares, all chords lie about equally far below the root."""
    inner = (just_below(float(top) * (k / _STRETCHES) ** 2) for k in range(1, _STRETCHES))
    points = [root.lowest, *(point for point in inner if point > root.lowest), top]
    for low, high in pairwise(points):
        slope = quotient(1, low + high)
        yield _Stretch([], Combination([(slope, root.radicand)], low * high * slope))


def _slices(product: Product, scope: Scope, top: Exact) -> Iterator[_Stretch]:
    """Hold one factor within a range. If it has few values, each gets a range of its own."""
    spans = []
    for held, other in (product.parts, product.parts[::-1]):
        low = max(held.lowest, 0)
        high = held.ceiling(scope, quotient(top, other.lowest) if other.lowest > 0 else None)
        spans.append((quotient(high - low, held.step) if held.step else 2**60, low, high))
    side = spans[1][0] < spans[0][0]
    held, other, (steps, low, high) = product.parts[side], product.parts[not side], spans[side]
    step = held.step or 0
    if steps < _MOST_STEPS:
        ends = [low + k * step for k in range(int(steps) + 1)]
    else:
        start = max(low, Fraction(high, 1000))
        ratio = float(high / start) ** (1 / _MOST_STEPS)
        ends = [just_below(float(start) * ratio**k) for k in range(1, _MOST_STEPS)]
    for end in sorted({*(end for end in ends if end < high), high}):
        yield _Stretch([_at_most(held, end)], Combination([(low, other)]))
        low = (end // step + 1) * step if step else end


def _at_most(atom: Atom, limit: Exact) -> Formula:
    return Formula(Combination([(1, atom)], -limit))
