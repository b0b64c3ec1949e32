"""Gauges: a number for each type, whose sum over any bin of a kind is bounded.

A *share* adds up to at most 1, and a *charge* to at most the bin's cost. So does any blend of them.
"""

from typing import NamedTuple

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Shape

_CEILINGS = 12


class Gauges(NamedTuple):
    """Those of one kind, by gauge and type."""

    admits: Bools
    shares: Floats
    charges: Floats


def gauges_of(covering: Covering, kind: int) -> Gauges:
    """What the rules or declared capacities imply. Without any, all gauges are zero."""
    alone = np.array(covering.alone[kind], np.float64)
    admits, shape = ~np.isnan(alone), covering.shapes[kind]
    alone[~admits] = 0
    single = covering.holds_one(kind)
    if shape is None or single:
        ones = np.full((1, len(alone)), float(single))
        return Gauges(admits, ones, ones * alone)
    counts = np.array(covering.counts, np.float64) * admits
    shares = [
        share
        for axis in range(len(shape.capacity))
        for share in _shares(shape, axis, admits, counts)
        if share.any()
    ]
    if shape.max_pieces < UNLIMITED:
        shares.append(admits / max(shape.max_pieces, 1))
    table = np.array(shares or [np.zeros(len(alone))])
    return Gauges(admits, table, _charges(shape, table, alone))


def _shares(shape: Shape, axis: int, admits: Bools, counts: Floats) -> list[Floats]:
    weights = np.where(admits, shape.weights[:, axis], 0).astype(np.float64)
    room = float(shape.capacity[axis])
    relief = np.where(admits, weights - shape.lead_weights[:, axis], 0)
    if not relief.any():
        return [weights / max(room, 1)]
    # A piece's leader comes no later than itself, so its bin is no roomier than the best of those.
    roomiest = np.empty(len(weights))
    rooms = np.where(admits, room + relief, 0)[shape.lead_order]
    roomiest[shape.lead_order] = np.maximum.accumulate(rooms)
    # Or no piece counts for more than a ceiling, and the leader adds at most that to the room.
    ceilings = np.quantile(weights, np.linspace(0, 1, _CEILINGS))
    capped = [np.minimum(weights, top) / max(room + top, 1) for top in ceilings]
    return [weights / np.maximum(roomiest, 1), max(capped, key=lambda share: share @ counts)]


def _charges(shape: Shape, shares: Floats, alone: Floats) -> Floats:
    """Each piece pays its share of its own bin's cost, and of what further pieces add to that.

    For a concave cost f by count, a piece of share s pays s·f(1/s), by Jensen's inequality.
    """
    if not np.ptp(shape.count_cost[1:]):
        return shares * alone
    by_count = cost_by_count(shape)
    hull = concave_hull(by_count)
    fit = (by_count[1:][hull[1:] > 0] / hull[1:][hull[1:] > 0]).min()
    with np.errstate(divide="ignore"):
        paid = fit * np.interp(1 / shares, np.arange(len(hull)), hull)
    led = np.maximum(np.minimum(alone, _least_lead_cost(shape)) - by_count[1], 0)
    charges: Floats = shares * (np.maximum(paid, 0) + led)
    return charges


def cost_by_count(shape: Shape) -> Floats:
    """By number of pieces, the least that a bin costs."""
    return np.append(0, shape.count_cost[1:] + shape.lead_cost.min())


def _least_lead_cost(shape: Shape) -> Floats:
    """By type, the least that a leader of its bin can cost."""
    least = np.empty(len(shape.lead_cost))
    least[shape.lead_order] = np.minimum.accumulate(shape.lead_cost[shape.lead_order])
    return least


def concave_hull(costs: Floats) -> Floats:
    """The least concave function that is nowhere below a rising table from 0."""
    corners = [0]
    for count in range(1, len(costs)):
        while len(corners) > 1:
            first, middle = corners[-2:]
            rise, whole = costs[middle] - costs[first], costs[count] - costs[first]
            if rise * (count - first) >= whole * (middle - first):
                break
            corners.pop()
        corners.append(count)
    return np.interp(np.arange(len(costs)), corners, costs[corners])
