"""The integer program over a list of columns that holds an optimal plan."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ordcover.engine.bounds.stock import refuse
from ordcover.engine.highs import SAFE_SHARE, TOTAL_COST, Model
from ordcover.engine.pricing.pricer import dense_patterns
from ordcover.engine.reductions.packing import Column, handed_down
from ordcover.engine.run import Run

_MOST_LEVELS = 20


def solve_integer_program(run: Run, columns: Mapping[Column, float], nodes: int) -> bool:
    """Offer its plan and prove its bound. True if it was solved within that many nodes."""
    covering, listed = run.covering, list(columns)
    costs = np.array([columns[column] for column in listed])
    unit = float(run.cost or costs.sum() or 1) / TOTAL_COST
    model = Model(mip_rel_gap=1e-8, mip_max_nodes=nodes)
    stock = [math.inf if bins is None else min(bins, covering.pieces) for bins in covering.stock]
    cover = model.add_rows(np.array(covering.counts, float), np.full(len(covering.counts), np.inf))
    within = model.add_rows(np.zeros(len(stock)), np.array(stock, float))
    # Where bins have few costs, their numbers by cost are the best thing to branch on.
    levels, level_of = np.unique(costs, return_inverse=True)
    levels = levels if 1 < len(levels) <= _MOST_LEVELS else levels[:0]
    alike = model.add_rows(np.zeros(len(levels)), np.zeros(len(levels)))
    values = dense_patterns([pattern for _, pattern in listed], len(cover)).astype(np.float64)
    values[:, -1] = 1
    rows = np.tile(np.append(cover, 0), (len(listed), 1))
    rows[:, -1] = within[[kind for kind, _ in listed]]
    if len(levels):
        rows, values = np.column_stack([rows, alike[level_of]]), np.c_[values, values[:, -1]]
        costs[:] = 0
    model.add_columns(np.minimum(costs / unit, 2 * TOTAL_COST), rows, values)
    scaled = np.minimum(levels / unit, 2 * TOTAL_COST)
    model.add_columns(scaled, alike[:, None], -np.ones((len(levels), 1)))
    # A place for a piece may go to the next of its chain.
    pairs = covering.neighbours
    model.add_columns(np.zeros(len(pairs)), pairs, np.tile([-1.0, 1], (len(pairs), 1)))
    outcome = model.solve_in_integers(run.clock, len(listed) + len(levels))
    if outcome.values is not None:
        bins = +Counter(dict(zip(listed, outcome.values.tolist(), strict=False)))
        run.offer(handed_down(bins, covering.counts, covering.chains))
    if outcome.bound == math.inf and run.cost is None:
        refuse(covering)
    # The list holds a plan as good as the best, so a bound above that one's cost is an error.
    if (
        0
        < (bound := outcome.bound * unit * SAFE_SHARE)
        <= (math.inf if run.cost is None else run.cost)
    ):
        run.prove_by_search(Fraction(bound))
    return outcome.finished
