"""Sums of multiples of atoms."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from ordcover.model.numbers import Exact, common_step
from ordcover.rules.atoms.atom import FALLS, RISES, STAYS, Atom
from ordcover.rules.atoms.root import Root
from ordcover.rules.linear import (
    MOST_ENTRIES,
    Floor,
    Knapsack,
    Line,
    Relaxation,
    Scope,
    Vector,
    concave_cut,
    quotient,
    vector,
)
from ordcover.rules.surds import Real

_LINES_OF_A_RELAXATION = 12


class Combination(Atom):
    """A constant plus multiples of atoms, all of which move the same way. It may have none."""

    def __init__(self, summands: Iterable[tuple[Exact, Atom]], constant: Exact = 0) -> None:
        factors: dict[Atom, Exact] = {}
        self.trend = STAYS
        for factor, atom in summands:
            self.trend = self.trend or (-atom.trend if factor < 0 else atom.trend)
            self.rows = atom.rows if self.rows is None else self.rows
            inner, shift = atom.summands()
            constant += factor * shift
            for multiple, part in inner if factor else ():
                factors[part] = factors.get(part, 0) + factor * multiple
        self.parts, self.constant = list(factors), constant
        self._scales = [max(factor, -factor) for factor in factors.values()]
        pairs = self._pairs = [(factor, atom) for atom, factor in factors.items()]
        steps = [f * atom.step for f, atom in pairs if atom.step is not None]
        self.step = common_step([constant, *steps]) if len(steps) == len(pairs) else None
        ends = [sorted((f * atom.least, f * atom.most)) for f, atom in pairs]
        self.least = constant + sum(low for low, _ in ends)
        self.most = constant + sum(high for _, high in ends)

    def value(self, pattern: Mapping[int, int]) -> Real:
        total: Real = self.constant
        for factor, atom in self._pairs:
            total = total + (atom.value(pattern) if factor == 1 else atom.value(pattern) * factor)
        return total

    def summands(self) -> tuple[Sequence[tuple[Exact, Atom]], Exact]:
        return self._pairs, self.constant

    @property
    def is_flat(self) -> bool:
        return all(part.is_flat for part in self.parts)

    @property
    def is_count(self) -> bool:
        return all(part.is_count for part in self.parts)

    def alone(self, scope: Scope) -> Vector:
        heights = scope.each(-self.constant if self.trend == FALLS else self.constant)
        for scale, atom in zip(self._scales, self.parts, strict=True):
            heights = heights + _times(atom.alone(scope), scale)
        return heights

    def split(self) -> tuple["Combination", "Combination"]:
        """The height as the sum of a flat part and the rest."""
        way = self.trend or RISES
        flat = [(way * factor, atom) for factor, atom in self._pairs if atom.is_flat]
        rest = [(way * factor, atom) for factor, atom in self._pairs if not atom.is_flat]
        return Combination(flat, way * self.constant), Combination(rest)

    def is_convex(self, scope: Scope) -> bool:
        return all(part.is_convex(scope) for part in self.parts)

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        flat, rest = self.split()
        floors = [rest._floor_of(k, scope, top, flat.lowest) for k in range(len(rest.parts))]
        exact = flat.is_led(scope) and all(floor.exact for floor in floors)
        several = sum(len(floor.lines) > 1 for floor in floors) > 1
        most = _LINES_OF_A_RELAXATION if several and not exact else MOST_ENTRIES // len(scope.rows)
        choices = product(*(floor.lines for floor in floors))
        none, offsets = scope.each(0), flat.alone(scope)
        lines = [
            Line(sum((w for w, _ in chosen), none), sum((o for _, o in chosen), offsets))
            for chosen in islice(choices, max(most, 1))
        ]
        return Floor(lines, exact and next(choices, None) is None)

    def _floor_of(self, place: int, scope: Scope, top: Exact | None, beside: Exact) -> Floor:
        factor, atom = self._scales[place], self.parts[place]
        others = beside + self.lowest - factor * atom.lowest
        lines, exact = atom.floor(scope, None if top is None else quotient(top - others, factor))
        return Floor([Line(_times(w, factor), _times(o, factor)) for w, o in lines], exact)

    def within(self, scope: Scope, limits: Vector, strict: bool) -> Relaxation:
        flat, rest = self.split()
        limits = limits - flat.alone(scope)
        if len(rest.parts) == 1:
            if (factor := rest._scales[0]) != 1:
                limits = vector(quotient(limit, factor) for limit in limits)
            knapsacks, exact = rest.parts[0].within(scope, limits, strict)
        elif scope.ranking is None and (cut := rest._cut(scope, limits)):
            knapsacks, exact = [cut], False
        else:
            knapsacks, exact = Atom.within(rest, scope, limits, strict)
        return Relaxation(knapsacks, exact and flat.is_led(scope))

    def _cut(self, scope: Scope, limits: Vector) -> Knapsack | None:
        """Roots of sums are concave, which gives far more than their chords do."""
        roots: list[tuple[float, NDArray[np.float64], float]] = []
        others = []
        for factor, atom in self._pairs:
            if isinstance(atom, Root) and atom.trend == RISES:
                weights, offsets = atom.radicand.floor(scope, None).lines[0]
                if weights.any() and offsets.min() >= 0:
                    roots.append((float(factor), weights.astype(np.float64), float(offsets.min())))
                    continue
            others.append((factor, atom))
        if not roots:
            return None
        lines = Combination(others).floor(scope, limits.max()).lines
        if len(lines) > 2:
            return None
        slopes = lines[0].weights.astype(np.float64)

        def load(copies: NDArray[np.float64]) -> NDArray[np.float64]:
            rooted = (factor * np.sqrt(start + w * copies) for factor, w, start in roots)
            return sum(rooted, slopes * copies)

        return concave_cut(load, limits - lines[0].offsets, scope)


def _times(numbers: Vector, factor: Exact) -> Vector:
    return numbers if factor == 1 else numbers * factor
