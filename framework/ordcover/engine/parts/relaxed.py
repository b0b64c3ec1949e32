"""Bounds from easier problems, for oracles with too many patterns to list."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns, in_slices
from ordcover.engine.tree.search import FIRST_EFFORT, MOST_TYPES
from ordcover.model.numbers import round_up

_BESIDE_FORMULAS = 0.1
"""The promise where the true LP has a pricer with bounds."""


def prove_by_capacities(run: Run) -> Turns:
    """The step. It needs capacities for every kind, and proves the LP in which they are all."""
    covering, types = run.covering, len(run.covering.counts)
    kinds = zip(covering.shapes, covering.stock, strict=True)
    if not covering.ruled and types <= MOST_TYPES and all(s or bins == 0 for s, bins in kinds):
        promise = 1 if covering.opaque else _BESIDE_FORMULAS
        yield Bid(2000 * types**2, promise)
        relaxed = covering.restricted(range(types), covering.counts, covering.stock)
        relaxed.shapes = [s and replace(s, exact=True, complete=True) for s in covering.shapes]
        for bid in prove_relaxation(run, relaxed, run.prove):
            yield bid._replace(promise=promise)


def prove_relaxation(
    run: Run,
    relaxed: Covering,
    prove: Callable[[Proof], None],
    effort: int = 0,
    guess: Floats | None = None,
) -> Turns:
    """Solve the LP of an easier covering, for as long as it may still raise the run's bound."""
    generation = ColumnGeneration(relaxed, backend_factory(relaxed, run.solver), run.seed, effort)

    def enough(outcome: Outcome) -> bool:
        bound = round_up(Fraction(outcome.bound * (1 - 1e-9)), relaxed.cost_step)
        return outcome.feasible and outcome.value * (1 - 1e-10) <= max(bound, run.bound)

    problem = generation.whole_problem()
    outcome = generation.start(problem, run.clock)
    if guess is not None:
        generation.try_prices(guess, problem, run.clock, outcome)
    rounds = generation.improve(problem, outcome, run.clock, enough, FIRST_EFFORT + 1)
    for work in in_slices(rounds, relaxed.meter):
        prove(generation.proof(outcome))
        yield Bid(work)
    prove(generation.proof(outcome))
