"""A formula relaxed to a choice of simpler ones, of which every bin that fits obeys at least one.

One line under a curve is a poor bound, but a line under each stretch of it is a good one.
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ordcover.model.numbers import Exact
from ordcover.model.rule import Rule
from ordcover.rules.atoms.atom import FALLS, RISES, Atom
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.atoms.distinct import Distinct
from ordcover.rules.atoms.extreme import Extreme
from ordcover.rules.atoms.product import Product
from ordcover.rules.atoms.root import Root
from ordcover.rules.atoms.stepwise import Stepwise
from ordcover.rules.atoms.sums import Pieces, Total
from ordcover.rules.formula import Formula
from ordcover.rules.linear import Scope, just_below, quotient
from ordcover.rules.plain import plain_form

_CHORDS = 12
_MOST_RANGES = 24
_WIDEST_RATIO = 1000


class Alternatives(NamedTuple):
    """Lists of rules. If `exact`, a bin that obeys one of the lists obeys the formula too."""

    choice: list[list[Rule]]
    exact: bool = False


class _Stretch(NamedTuple):
    """In the bins of the stretch, which obey `guards`, an atom's height is at least `floor`."""

    guards: list[Rule]
    floor: Combination
    exact: bool = False


def alternatives(formula: Formula, scope: Scope) -> Alternatives:
    """Split the first summand that lines bound badly. There may be none."""
    summands, constant = formula.atom.summands()
    for factor, atom in summands:
        scale, others = max(factor, -factor), [pair for pair in summands if pair[1] is not atom]
        top = atom.ceiling(scope, atom.lowest - quotient(formula.atom.lowest, scale))
        stretches = _stretches(atom, scope, top, bool(others)) if top > atom.lowest else []
        if len(stretches) > 1:
            exact = all(stretch.exact for stretch in stretches)
            rest = (Combination([*others, (scale, s.floor)], constant) for s in stretches)
            rules = (plain_form(Formula(atom, formula.strict and exact)) for atom in rest)
            pairs = zip(stretches, rules, strict=True)
            return Alternatives([[*stretch.guards, rule] for stretch, rule in pairs], exact)
    return Alternatives([])


def ranges(atom: Atom, scope: Scope, top: Exact) -> list[tuple[Exact, Exact]]:
    """A few ranges that hold every height up to `top`: single values, if there are few."""
    low, step = atom.lowest, atom.step or 0
    if top <= low:
        return [(low, low)]
    if isinstance(atom, Extreme) or (isinstance(atom, Stepwise) and atom.trend == RISES):
        listed = atom.values if isinstance(atom, Stepwise) else atom.alone(scope).tolist()
        values = sorted({value for value in listed if low <= value <= top})
        size = max(1, -(-len(values) // _MOST_RANGES))
        runs = (values[start : start + size] for start in range(0, len(values), size))
        return [(run[0], run[-1]) for run in runs]
    if step and top - low < _MOST_RANGES * step:
        return [(k * step, k * step) for k in range(-(-low // step), top // step + 1)]
    start = max(low, Fraction(top, _WIDEST_RATIO))
    ratio = float(top / start) ** (1 / _MOST_RANGES) if start > 0 else 1.0
    inner = (just_below(float(start) * ratio**k) for k in range(1, _MOST_RANGES))
    ends = sorted({end // step * step if step else end for end in inner if end < top} | {top})
    ends = [end for end in ends if end >= low]
    starts = [low, *((end // step + 1) * step if step else end for end in ends)]
    return list(zip(starts, ends, strict=False))


def at_most(atom: Atom, height: Exact) -> Rule:
    """The rule that an atom's height is at most this."""
    return plain_form(Formula(Combination([(-1 if atom.trend == FALLS else 1, atom)], -height)))


def is_linear(atom: Atom) -> bool:
    """Is it a sum over the pieces, once the extremes in it are known?"""
    if isinstance(atom, Product) and not any(part.is_flat for part in atom.parts):
        return False
    if isinstance(atom, Combination | Product):
        return all(is_linear(part) for part in atom.parts)
    return atom.is_flat or isinstance(atom, Total | Pieces)


def _stretches(atom: Atom, scope: Scope, top: Exact, has_company: bool) -> list[_Stretch]:
    """They cover all bins in which the atom's height is at most `top`."""
    if isinstance(atom, Root | Product) and atom.trend == RISES and not atom.is_flat:
        return _chords(atom, top) if isinstance(atom, Root) else _slices(atom, scope, top)
    if has_company and isinstance(atom, Distinct | Extreme | Stepwise) and not atom.is_led(scope):
        return [
            _Stretch([at_most(atom, high)], Combination([], low), low == high)
            for low, high in ranges(atom, scope, top)
        ]
    return []


def _chords(root: Root, top: Exact) -> list[_Stretch]:
    """Spaced by squares, all chords lie about equally far below the root."""
    inner = (just_below(float(top) * (k / _CHORDS) ** 2) for k in range(1, _CHORDS))
    points = [root.lowest, *(point for point in inner if point > root.lowest), top]
    slopes = ((quotient(1, low + high), low * high) for low, high in pairwise(points))
    return [_Stretch([], Combination([(s, root.radicand)], ends * s)) for s, ends in slopes]


def _slices(product: Product, scope: Scope, top: Exact) -> list[_Stretch]:
    """Hold one factor within ranges: the one for which they are narrowest."""
    options = []
    for held, other in (product.parts, product.parts[::-1]):
        highest = held.ceiling(scope, quotient(top, other.lowest) if other.lowest > 0 else None)
        spans = [(max(low, 0), high) for low, high in ranges(held, scope, highest)]
        blur = sum(1 - low / high for low, high in spans if high > 0)
        stretches = [
            _Stretch([at_most(held, high)], Combination([(low, other)]), low == high)
            for low, high in spans
        ]
        options.append((held.is_led(scope), not held.is_flat, blur, stretches))
    return min(options, key=lambda option: option[:3])[3]
