"""Plans from an LP solution without branching: rounded at once, or a share at a time."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ordcover.engine.heuristics.greedy import complete_greedily
from ordcover.engine.lp.column_generation import ColumnGeneration, Outcome
from ordcover.engine.lp.subproblem import Subproblem
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing
from ordcover.engine.run import Run

_SHARE = 0.12
_WHOLE = 1e-3


def offer_rounded(run: Run, fixed: Packing, weights: dict[Column, float]) -> None:
    """Offer the fixed bins and the rounded weights, with the rest packed greedily."""
    packing = Counter(fixed)
    for column, weight in weights.items():
        unlimited = run.covering.stock[column[0]] is None
        packing[column] += int(weight + (0.3 if unlimited else _WHOLE))
    if (whole := complete_greedily(run.covering, +packing, run.clock)) is not None:
        run.offer(whole)


def rush(run: Run, generation: ColumnGeneration, outcome: Outcome, rounds: int) -> Iterator[None]:
    """For an LP that never ends: fix a share of the bins, price a few rounds, and so on."""
    covering, whole = run.covering, generation.whole_problem()
    fixed: Packing = Counter()
    rest = covering
    while outcome.feasible and not run.done:
        if not (chosen := _favourites(generation.support(outcome), rest)):
            return
        fixed += chosen
        rest, spent = covering.after(fixed), float(covering.total_cost(fixed))
        if (packing := complete_greedily(covering, fixed, run.clock)) is not None:
            run.offer(packing)
        if not rest.pieces:
            return
        counts = np.array(rest.counts, np.int64)
        stock = {tally: -(rest.stock[tally.kinds[0]] or 0) for tally in whole.tallies}
        problem = Subproblem(counts, counts, stock)
        outcome = generation.start(problem, run.clock, outcome.anchor)
        for done, _ in enumerate(generation.improve(problem, outcome, run.clock, max_effort=0)):
            yield
            hopeful = outcome.feasible and (run.cost is None or spent + outcome.value < run.cost)
            if done >= rounds * (1 if hopeful else 3):
                break
        if run.cost is not None and spent + outcome.value >= run.cost:
            return


def _favourites(weights: dict[Column, float], rest: Covering) -> Packing:
    """All whole bins, and the heaviest columns up to a share of the others."""
    chosen: Packing = Counter()
    left, stock = list(rest.counts), list(rest.stock)
    wanted = _SHARE * sum(weights.values())
    for column in sorted(weights, key=weights.__getitem__, reverse=True):
        kind, pattern = column
        whole = int(weights[column] + _WHOLE)
        bins = min(max(1, whole), *(left[index] // copies for index, copies in pattern))
        bins = bins if (supply := stock[kind]) is None else min(bins, supply)
        if bins and (whole or wanted > 0):
            chosen[column], wanted = bins, wanted - bins
            stock[kind] = supply and supply - bins
            for index, copies in pattern:
                left[index] -= bins * copies
    return chosen
