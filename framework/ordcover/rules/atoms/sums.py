"""Sums over the pieces of a bin."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from ordcover.model.numbers import Exact, common_step, simplify
from ordcover.rules.atoms.atom import Atom, Lead
from ordcover.rules.linear import Floor, Line, Scope


class Pieces(Atom):
    """The number of pieces."""

    step = least = 1
    is_count = True

    def value(self, pattern: Mapping[int, int]) -> int:
        return sum(pattern.values())

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        return Floor([Line(scope.each(1), scope.each(0))], exact=True)

    def is_convex(self, scope: Scope) -> bool:
        return True


class Summed(Atom):
    """An atom that adds up some of `values`. It counts in steps, since fractions are slow."""

    step: Exact

    def __init__(self, values: list[Exact]) -> None:
        self.values = values
        self.rows = len(values)
        self.step = common_step(values)
        self.least = 0

    @cached_property
    def in_steps(self) -> list[int]:
        above, below = self.step.denominator, self.step.numerator or 1
        return [value.numerator * (above // value.denominator) // below for value in self.values]

    def _of_steps(self, steps: int) -> Exact:
        return simplify(self.step * steps)


class Total(Summed):
    """The sum of the pieces' values."""

    def __init__(self, values: list[Exact]) -> None:
        super().__init__(values)
        self.least = min(values, default=0)

    def value(self, pattern: Mapping[int, int]) -> Exact:
        steps = self.in_steps
        return self._of_steps(sum(steps[row] * copies for row, copies in pattern.items()))

    def keys(self) -> Sequence[Sequence[Exact]]:
        return (self.values,)

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        return Floor([Line(scope.take(self.values), scope.each(0))], exact=True)

    def is_convex(self, scope: Scope) -> bool:
        return True


class TotalWithoutLast(Summed):
    """The sum less the last piece: the largest of those with the greatest place."""

    def __init__(self, values: list[Exact], places: Sequence[Exact]) -> None:
        super().__init__(values)
        pairs = list(zip(places, self.in_steps, strict=True))
        self._turns = sorted(set(pairs))
        rank_of = {pair: rank for rank, pair in enumerate(self._turns)}
        self.ranks = [rank_of[pair] for pair in pairs]

    def value(self, pattern: Mapping[int, int]) -> Exact:
        steps, last = self.in_steps, max(pattern, key=self.ranks.__getitem__)
        return self._of_steps(sum(steps[row] * n for row, n in pattern.items()) - steps[last])

    def keys(self) -> Sequence[Sequence[Exact]]:
        return (self.values,)

    def groups(self) -> Sequence[Hashable] | None:
        """Runs of consecutive pieces whose values only rise or only fall.

        A swap may make another piece the last. That piece then lies between the two that were
        swapped, and within a run so does its value, so the sum cannot rise.
        """
        runs, direction = [0], 0
        for (_, before), (_, after) in pairwise(self._turns):
            turn = (after > before) - (after < before)
            ends = turn * direction < 0
            runs.append(runs[-1] + ends)
            direction = 0 if ends else turn or direction
        return [runs[rank] for rank in self.ranks] if runs[-1] else None

    def is_convex(self, scope: Scope) -> bool:
        return scope.leader_has_greatest(self.ranks)

    def lead(self) -> Lead:
        return Lead(self.ranks, urgent=True)

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        values = scope.take(self.values)
        if scope.leader_has_greatest(self.ranks):
            return Floor([Line(values, -values)], exact=True)
        # A piece above the top can only be the last, so it may count for less.
        values = values if top is None else np.minimum(values, scope.each(max(top, 0)))
        return Floor([Line(values, scope.each(-values.max()))], exact=False)
