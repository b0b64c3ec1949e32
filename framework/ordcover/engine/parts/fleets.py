"""The fluid LP with whole bins. It gives a bound, and fleets that are worth trying to fill."""

import math
from fractions import Fraction

import numpy as np

from ordcover.engine.bounds.gauges import Gauges, gauges_of
from ordcover.engine.heuristics.greedy import complete_greedily
from ordcover.engine.heuristics.local_search import LocalSearch
from ordcover.engine.heuristics.repricing import Repricing
from ordcover.engine.highs import SAFE_SHARE, TOTAL_COST, IntegerAnswer, Model
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns

_MOST_FLOWS = 3000
_MOST_BINS = 300
"""With more, whole bins make no difference."""
_NODES = 300
_FLOW_WORK = 400_000
_MARGINS = (0.0, 0.004, 0.008, 0.015, 0.03)
_PACKINGS = 12
_SEARCH_WORK = 30_000_000


def choose_fleets(run: Run) -> Turns:
    """The step. It needs several kinds that rules describe, and few bins."""
    covering = run.covering
    kinds = [kind for kind, bins in enumerate(covering.stock) if bins != 0]
    flows = len(kinds) * len(covering.counts)
    if not covering.ruled or covering.dimensions == 1 or len(kinds) == 1 or flows > _MOST_FLOWS:
        return
    gauges, tried = {k: gauges_of(covering, k) for k in kinds}, set()
    rivals = any(shape.rivals.size for shape in covering.shapes if shape)
    work = flows * _FLOW_WORK * (1 + rivals * flows // 200)  # Each adds a row for each kind.
    for margin in _MARGINS:
        yield Bid(work, promise=2)
        if not run.cost or not run.best or run.best.total() > _MOST_BINS:
            return
        unit = float(run.cost) / TOTAL_COST
        answer = _solve(run, gauges, margin, unit)
        covering.meter.work += work
        if not margin and 0 < (bound := answer.bound * unit * SAFE_SHARE) <= run.cost:
            run.prove_by_search(Fraction(bound))
        if answer.values is None:
            return
        bins = dict(zip(kinds, answer.values.tolist(), strict=False))
        if sum(covering.least_costs[kind] * n for kind, n in bins.items()) >= run.cost:
            return
        if (fleet := tuple(bins.get(k, 0) for k in range(len(covering.kinds)))) not in tried:
            tried.add(fleet)
            yield from _fill(run, covering.residual(covering.counts, fleet))


def _solve(run: Run, gauges: dict[int, Gauges], margin: float, unit: float) -> IntegerAnswer:
    """The first columns are the bins of each kind, of which that margin must stay empty."""
    covering, model = run.covering, Model(mip_max_nodes=_NODES, mip_rel_gap=1e-6)
    counts = np.array(covering.counts, np.float64)
    cover = model.add_rows(np.ones(len(counts)), np.ones(len(counts)))
    blocks = []
    for kind, own in gauges.items():
        most = _most_copies(covering, kind)
        scarce = np.flatnonzero(own.admits & (most < counts) & (most * own.shares.max(0) < 0.9))
        needs = np.vstack([own.shares / (1 - margin), np.eye(len(counts))[scarce] / most]) * counts
        rows = model.add_rows(np.full(len(needs), -math.inf), np.zeros(len(needs)))
        cost = np.array([min(float(covering.least_costs[kind]) / unit, 2 * TOTAL_COST)])
        model.add_columns(cost, rows[None], -np.ones((1, len(rows))), covering.stock[kind])
        blocks.append((rows, needs, np.flatnonzero(own.admits)))
    for rows, needs, admitted in blocks:
        places = np.column_stack([cover[admitted], np.tile(rows, (len(admitted), 1))])
        values = np.column_stack([np.ones(len(admitted)), needs.T[admitted]])
        model.add_columns(np.zeros(len(admitted)), places, values)
    return model.solve_in_integers(run.clock, len(gauges))


def _most_copies(covering: Covering, kind: int) -> Floats:
    """By type: no bin of that kind holds more, and at least 1."""
    shape = covering.shapes[kind]
    assert shape is not None
    beside = (shape.capacity - shape.lead_weights.min(axis=0)) // shape.weights.clip(1) + 1.0
    alike = (shape.capacity - shape.lead_weights) // shape.weights.clip(1) + 1.0
    most: Floats = np.where(shape.weights > 0, beside if shape.ordered else alike, math.inf).min(1)
    if shape.rivals.size:
        most[shape.rivals.diagonal()] = 1
    return most.clip(1)


def _fill(run: Run, fleet: Covering) -> Turns:
    """Pack what goes into the fleet and the rest into more bins, which the search then drops."""
    covering, repricing = run.covering, Repricing(fleet, run.covering, run.seed, run.clock)
    yield Bid(_SEARCH_WORK, promise=2)
    filled = min((repricing.pack() for _ in range(_PACKINGS)), key=lambda found: found[1])[0]
    if (packing := complete_greedily(covering, filled.packing(), run.clock)) is None:
        return
    run.offer(packing)
    search = LocalSearch(covering, packing, True, run.seed, run.clock)
    while better := search.improve(_SEARCH_WORK, float(run.bound), run.clock):
        run.offer(better)
        yield Bid(_SEARCH_WORK, promise=2)
