"""Gauges: a number for each type, whose sum over any bin of a kind is bounded.

A *share* adds up to at most 1, and a *charge* to at most the bin's cost. So does any blend of them.
"""

from typing import NamedTuple

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Shape, ShapeCompiler
from ordcover.rules.atoms.atom import Atom
from ordcover.rules.cases import Cases, cases_of
from ordcover.rules.linear import Floor, Scope
from ordcover.rules.oracle import is_made_of_rules

_CEILINGS = 12
_LINES = 4


class Gauges(NamedTuple):
    """Those of one kind, by gauge and type. There are as many shares as charges."""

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
    shares = _all_shares(shape, admits, counts)
    charges = _charges(shape, shares, alone)
    if shape.unsaid_cost is not None:
        heaviest = shares[(shares @ counts).argmax()]
        lines = _by_lines(covering, kind, shape.unsaid_cost, heaviest, counts)
        more = admits * np.vstack([lines, _by_cases(covering, kind, admits, counts)])
        shares, charges = np.vstack([shares, 0 * more]), np.vstack([charges, more])
    return Gauges(admits, shares, charges)


def _all_shares(shape: Shape, admits: Bools, counts: Floats) -> Floats:
    shares = [
        share
        for axis in range(len(shape.capacity))
        for share in _shares(shape, axis, admits, counts)
        if share.any()
    ]
    for implied in shape.implied:
        # An exempt leader is capped at a whole room, and then adds no more than that.
        room = max(implied.capacity, 1)
        shares.append(admits * np.minimum(implied.weights, room) / (room << implied.exempts))
    if shape.max_pieces < UNLIMITED:
        shares.append(admits / max(shape.max_pieces, 1))
    return np.array(shares or [np.zeros(len(admits))])


def _shares(shape: Shape, axis: int, admits: Bools, counts: Floats) -> list[Floats]:
    weights = np.where(admits, shape.weights[:, axis], 0).astype(np.float64)
    room = float(shape.capacity[axis])
    # In whole numbers, since a small room can be the difference of two huge ones.
    relief = admits * (shape.weights[:, axis] - shape.lead_weights[:, axis])
    if not relief.any():
        return [weights / max(room, 1)]
    # A piece's leader comes no later than itself, so its bin is no roomier than the best of those.
    roomiest = np.empty(len(weights))
    rooms = np.where(admits, shape.capacity[axis] + relief, 0)[shape.lead_order]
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


def _by_lines(covering: Covering, kind: int, cost: Atom, shares: Floats, counts: Floats) -> Floats:
    """The best charges that the lines under a cost give.

    A piece pays its weight in a line, and its share of the offset. Shares cannot carry an offset
    below zero, so a line with one is blended with another until that is made up for.
    """
    scope = Scope(covering.rows, covering.ordered)
    lines = covering.remember((Floor, kind), lambda: cost.floor(scope, None).lines)
    table = np.array(lines, object).astype(np.float64) / float(covering.kinds[kind].unit)
    table = np.concatenate([table, np.zeros_like(table[:1])])
    weights, offsets = table[:, 0], table[:, 1]
    least = offsets.min(axis=1)
    charges = weights + shares * offsets
    sound, short = np.flatnonzero(least >= 0), np.flatnonzero(least < 0)
    best = charges[sound[np.argsort(-(charges[sound] @ counts), kind="stable")[:_LINES]]]
    if short.size:
        part = least[sound, None] / (least[sound, None] - least[short]) * (1 - 1e-9)
        totals = weights @ counts
        blended = part * totals[short] + (1 - part) * totals[sound, None]
        one, other = np.unravel_index(blended.argmax(), blended.shape)
        blend = part[one, other] * weights[short[other]]
        best = np.vstack([best, blend + (1 - part[one, other]) * weights[sound[one]]])
    return best


def _by_cases(covering: Covering, kind: int, admits: Bools, counts: Floats) -> Floats:
    """A piece pays its own part of the cost, and its least charge in any step of the tariff."""
    own, shapes = covering.remember((Cases, kind), lambda: _case_shapes(covering, kind))
    least = np.full(len(counts), np.inf)
    for shape in shapes:
        fits = admits & (np.minimum(shape.weights, shape.lead_weights) <= shape.capacity).all(1)
        alone = shape.lead_cost + shape.count_cost[1]
        charges = _charges(shape, _all_shares(shape, fits, counts * fits), alone)
        least[fits] = np.minimum(least, charges[(charges @ counts).argmax()])[fits]
    return np.where(least < np.inf, own + least, 0)


def _case_shapes(covering: Covering, kind: int) -> tuple[Floats, list[Shape]]:
    oracle, unit = covering.kinds[kind].oracle, covering.kinds[kind].unit
    assert is_made_of_rules(oracle)
    charges, cases = cases_of(oracle)
    compiler = ShapeCompiler(covering.rows, covering.ordered)
    shapes = [compiler.compile(c.limits, c.costs, whole=True) for c in cases if c is not oracle]
    for shape in shapes:
        shape.divide_costs(unit)
    own = charges.alone(Scope(covering.rows, covering.ordered)).astype(np.float64) / float(unit)
    return own, shapes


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
