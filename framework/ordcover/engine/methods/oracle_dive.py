"""Diving where the pricer may miss columns, so that an LP's value is a guide and no bound."""

import math
from collections import Counter
from collections.abc import Callable
from random import Random

import numpy as np

from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.lp.subproblem import Subproblem, Tally
from ordcover.engine.methods.oracle_greedy import pack_with_oracle
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run

_WHOLE = 1e-4
_PATIENCE = 12
_LITTLE = 0.01
"""As a share of a typical bin's cost."""


class Diver:
    """Fixes the LP's favourite columns, and solves again for the rest, until nothing is left."""

    def __init__(self, run: Run, generation: ColumnGeneration, guess: Floats) -> None:
        """`guess` has a likely price for each type."""
        self._run = run
        self._generation = generation
        self._centre = guess
        self._random = Random(run.seed)
        self._step = float(run.covering.cost_step or 0)
        self.solves = 0
        """The LPs solved so far."""

    def solve_root(self, effort: int, most_solves: int) -> Outcome:
        """Generate columns for the whole problem, until its LP reaches the run's bound."""
        enough = self._stopping_rule(float(self._run.bound), most_solves, most_solves)
        problem = self._generation.whole_problem()
        outcome = self._generation.solve(problem, self._run.clock, self._centre, enough, effort)
        self._centre = outcome.centre[: len(problem.counts)]
        return outcome

    def dive(self, fixed: Packing, goal: float, effort: int, boldness: float) -> Packing:
        """Complete a partial packing, aiming at a cost of `goal`, and offer the result.

        With the chance `boldness`, a step goes against the LP's first choice. Returns the bins
        that were fixed in the end, whether or not they led to a better plan.
        """
        run, generation, centre = self._run, self._generation, self._centre
        self.solves += 1
        while any((rest := run.covering.after(fixed)).counts):
            paid = float(run.covering.total_cost(fixed))
            enough = self._stopping_rule(goal - paid, _PATIENCE << effort, math.inf)
            outcome = generation.solve(self._subproblem(rest), run.clock, centre, enough, effort)
            support = generation.support(outcome)
            if run.clock.expired or not (outcome.feasible and support):
                self.round(fixed, support)
                return fixed
            goal, centre = max(goal, self.rounded(paid + outcome.value)), outcome.centre
            if run.cost is not None and goal >= float(run.cost) * (1 - 1e-9):
                return fixed
            fixed = fixed + self._chosen(support, boldness)
        run.offer(fixed)
        return fixed

    def round(self, fixed: Packing, support: dict[Column, float]) -> None:
        """Offer an LP solution rounded down, with the rest packed greedily."""
        whole = fixed + Counter({column: int(w + _WHOLE) for column, w in support.items()})
        if (
            finish := pack_with_oracle(self._run.covering.after(whole), self._run.clock)
        ) is not None:
            self._run.offer(whole + finish)

    def rounded(self, value: float) -> float:
        """The least cost that a plan can have, from an LP's value on."""
        step = self._step
        return math.ceil(value / step * (1 - 1e-12) - 1e-6) * step if step else value

    def _stopping_rule(
        self, goal: float, patience: int, most_solves: float
    ) -> Callable[[Outcome], bool]:
        """Stop at the goal, at the bound, or when `patience` LPs in a row have gained little."""
        values: list[float] = []
        last_weights = None
        little = _LITTLE * self._generation.master.scale

        def enough(outcome: Outcome) -> bool:
            nonlocal last_weights
            if outcome.weights is not last_weights:
                last_weights = outcome.weights
                values.append(outcome.value)
                self.solves += 1
            stalled = len(values) > patience and values[-1 - patience] - values[-1] < little
            reached = outcome.value * (1 - 1e-10) <= max(goal, self.rounded(outcome.bound))
            return len(values) >= most_solves or (outcome.feasible and (stalled or reached))

        return enough

    def _subproblem(self, rest: Covering) -> Subproblem:
        counts = np.array(rest.counts, np.int64)
        limited = (kind for kind, bins in enumerate(self._run.covering.stock) if bins)
        return Subproblem(
            counts, counts, {Tally((k,), 0.0, -1): -(rest.stock[k] or 0) for k in limited}
        )

    def _chosen(self, support: dict[Column, float], boldness: float) -> Packing:
        """The whole parts of the weights, or else one bin of the column of greatest weight."""
        bold = self._random.random() < boldness
        whole = Counter({column: int(weight + _WHOLE) for column, weight in support.items()})
        if +whole and not (bold and max(whole.values()) == 1):
            return +whole
        noise = self._random.random
        return Counter([max(support, key=lambda c: support[c] * (noise() if bold else 1))])
