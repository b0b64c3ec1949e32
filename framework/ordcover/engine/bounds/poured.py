"""Bounds for one kind of bin, by pouring the pieces into whole bins in the right order.

They are the fluid bound with the bins counted one by one, and so up to a bin stronger.
"""

import heapq
import math
from fractions import Fraction

import numpy as np

from ordcover.engine.bounds.gauges import concave_hull, cost_by_count
from ordcover.engine.reductions.shape import Shape
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns

_AXES = 4
_MOST_BINS = 100_000
_SAFE = 1 - Fraction(1, 10**11)
"""Outweighs the rounding in the costs' floats."""


def prove_by_pouring(run: Run) -> Turns:
    """The step. It needs one kind, whose room or cost depends on its leader or its pieces."""
    covering, shape = run.covering, run.covering.shapes[0]
    if len(covering.kinds) > 1 or shape is None or (shape.flat_cost and not shape.ordered):
        return
    demand = shape.weights.sum(axis=0, dtype=np.float64) / shape.capacity.clip(1)
    for axis in np.argsort(-demand)[:_AXES]:
        yield Bid(1000 * len(covering.counts))
        covering.meter.work += 1000 * len(covering.counts)
        for pour in _by_leader, _by_count:
            run.prove_by_search(Fraction(pour(shape, axis, covering.counts)) * _SAFE)


def _by_leader(shape: Shape, axis: int, counts: list[int]) -> float:
    """Sort a plan's bins by leader. All pieces before a bin's leader lie in the bins before it.

    So no plan has a leader later than the piece at which pouring opens that bin, provided that
    each poured bin gets the most room that any unused piece so far could give it.
    """
    weights, lead_weights = shape.weights[:, axis].tolist(), shape.lead_weights[:, axis].tolist()
    capacity, lead_cost = int(shape.capacity[axis]), shape.lead_cost.tolist()
    leaders: list[tuple[int, int]] = []
    paid: list[float] = []
    free, least = -1, math.inf
    for index in (index for index in shape.lead_order.tolist() if counts[index]):
        heapq.heappush(leaders, (lead_weights[index] - weights[index], counts[index]))
        least = min(least, lead_cost[index])
        free -= weights[index] * counts[index]
        while leaders and (not paid or free < -1) and len(paid) < _MOST_BINS:
            burden, copies = heapq.heappop(leaders)
            if copies > 1:
                heapq.heappush(leaders, (burden, copies - 1))
            free += capacity - burden
            paid.append(least)
    return math.fsum(paid) + len(paid) * float(shape.count_cost[1])


def _by_count(shape: Shape, axis: int, counts: list[int]) -> float:
    """For a concave cost by count, it is best to pour the smallest first (Epstein and Levin)."""
    table, capacity = cost_by_count(shape), float(shape.capacity[axis])
    weights = np.minimum(shape.weights[:, axis], shape.lead_weights[:, axis]).astype(np.float64)
    if np.ptp(table[1:]) == 0 or (concave_hull(table) > table * (1 + 1e-13)).any() or not capacity:
        return 0.0
    order = np.argsort(weights, kind="stable")
    amounts = np.array(counts, np.float64)[order]
    volume, pieces = np.cumsum(weights[order] * amounts), np.cumsum(amounts)
    if not 0 < volume[-1] < min(capacity * _MOST_BINS, 2**53):
        return 0.0
    brims = np.arange(1, math.ceil(volume[-1] / capacity) + 1) * capacity
    held = np.diff(np.interp(brims, np.append(0, volume), np.append(0, pieces)), prepend=0)
    return math.fsum(np.interp(held, np.arange(len(table)), table) * (1 - 1e-9))
