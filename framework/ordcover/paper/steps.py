"""What the paper's three methods share: a plan to fall back on, and the first LP."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ordcover.engine.bounds.chains import prove_by_chains
from ordcover.engine.bounds.counting import prove_by_counting
from ordcover.engine.bounds.stock import refuse_if_short
from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.greedy import pack_greedily
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.reductions.packing import Column, Packing
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.paper.vertex import reduce_to_vertex

DEFAULT_SOLVER = "HIGHS"
"""Naming a solver sends every LP through cvxpy."""
_IMPORT_SECONDS = 1.0
"""Importing cvxpy takes longer than this, and cannot be stopped."""


@contextmanager
def greedy_in_reserve(run: Run) -> Iterator[Packing | None]:
    """Hold back a greedy packing, and offer it only if the method is cut short or finds none."""
    greedy = pack_greedily(run.covering, run.clock)
    try:
        finish(prove_by_counting(run))
        finish(prove_by_chains(run))
        yield greedy
    finally:
        if greedy is not None and (run.best is None or run.clock.expired) and run.offer(greedy):
            run.rounds = []


def solve_first_lp(run: Run, start: Packing | None, clock: Clock) -> dict[Column, float]:
    """Prove the configuration LP's bound, and give a vertex of it; empty if none was found."""
    if clock.remaining <= (0 if "cvxpy" in sys.modules else _IMPORT_SECONDS):
        return {}
    solver = run.solver or DEFAULT_SOLVER
    lp = solve_relaxation(run.covering, clock, solver=solver, start=start or (), seed=run.seed)
    refuse_if_short(run.covering, lp.proof.value)
    run.prove(lp.proof)
    if lp.optimal:
        run.lp_bound = lp.value
    elif clock.expired and start is not None:
        run.offer(start)  # The rounding of an unfinished LP has to beat it.
    # Weights that fall short of a cover still serve: what they leave is part of the residual.
    return reduce_to_vertex(run.covering, lp.weights, run.clock)
