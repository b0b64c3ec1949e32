"""The `randomized` method (Lemma 10): within O(log log n) times the LP value, on a total order."""

from random import Random

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column
from ordcover.engine.run import Run
from ordcover.paper.prefixes import match_pieces_to_slots, only_chain, spare_slots
from ordcover.paper.sampling import draw_sample, oversampling, thin_sample
from ordcover.paper.steps import greedy_in_reserve, solve_first_lp

_LP_SHARE = 0.9
_DRAWS = 64
"""A draw fails at most half the time, so only limited stock can use them all up."""


def solve(run: Run) -> None:
    """Sample the LP's patterns until the sample covers the pieces cheaply enough."""
    covering, counts = run.covering, run.covering.counts
    chain = only_chain(covering, "randomized")
    with greedy_in_reserve(run) as greedy:
        if not (weights := solve_first_lp(run, greedy, run.clock.share(_LP_SHARE))):
            return
        weights = _with_singles(covering, weights)
        factor, rng = oversampling(covering.pieces), Random(run.seed)
        budget = 4 * factor * sum(float(covering.fitting_cost(c)) * x for c, x in weights.items())
        for _ in range(_DRAWS):
            sample = draw_sample(weights, factor, rng)
            is_short = min(spare_slots(chain, sample, counts)) < 0
            if not is_short and covering.total_cost(sample) <= budget:
                kept = thin_sample(chain, sample, weights, counts, run.clock)
                run.offer(match_pieces_to_slots(chain, kept, counts))
            if run.best is not None or run.clock.expired:
                return


def _with_singles(covering: Covering, weights: dict[Column, float]) -> dict[Column, float]:
    """Beside counts of 10^12 a solver overlooks small ones, which then get bins of their own."""
    short = [float(count) for count in covering.counts]
    for (_, pattern), weight in weights.items():
        for index, copies in pattern:
            short[index] -= weight * copies
    mended = dict(weights)
    for (column, _), count, missing in zip(
        covering.cheapest_alone, covering.counts, short, strict=True
    ):
        if missing > count / 100:
            mended[column] = mended.get(column, 0) + missing
    return mended
