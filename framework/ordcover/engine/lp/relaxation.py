"""The configuration LP of a covering, solved in one call."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration
from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.schedule import finish


@dataclass(frozen=True)
class Relaxation:
    """A fractional cover, and what is proved about the best one."""

    weights: dict[Column, float]
    """Empty if the time ran out before the first solution."""
    value: float
    feasible: bool
    """True if the weights cover every type within the stock."""
    optimal: bool
    """True if `value` is proved to be the LP's optimum, to a relative 1e-6."""
    proof: Proof


def solve_relaxation(
    covering: Covering,
    clock: Clock,
    *,
    solver: str | None = None,
    start: Iterable[Column] = (),
    seed: int = 0,
    most_copies: int | None = None,
) -> Relaxation:
    """Solve the LP through cvxpy's `solver`, or without one on a warm back end.

    Patterns respect the counts, unless `most_copies` replaces that limit for every type whose
    count is not zero. `start` gives first columns, which must fit.
    """
    generation = ColumnGeneration(covering, backend_factory(covering, solver), seed)
    generation.offer(start)
    problem = generation.whole_problem()
    if most_copies is not None:
        problem.limits = np.where(problem.counts > 0, most_copies, 0)
    outcome = None
    with interpreting_until(clock):
        outcome = generation.start(problem, clock)
        finish(generation.improve(problem, outcome, clock))
    if outcome is None:
        return Relaxation({}, math.inf, False, False, Proof())
    return Relaxation(
        generation.support(outcome),
        outcome.value,
        outcome.feasible,
        generation.is_optimal(outcome),
        generation.proof(outcome),
    )
