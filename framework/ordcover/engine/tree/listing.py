"""Where all useful patterns can be listed, the rest is a dynamic or an integer program.

At proved prices, a plan costs at least their bound plus its bins' reduced costs. So a pattern is
of no use if its own reduced cost takes up the whole gap, or if at no cost a piece can join it,
or grow into the next of its chain.
"""

import math
from typing import NamedTuple

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Bools, Column
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Ints
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns
from ordcover.engine.tree import tiny
from ordcover.engine.tree.integer_program import solve_integer_program

_MOST_TYPES = 120
_FEW_TYPES_TO_ASK = 40
"""With more, a bare oracle's patterns are seldom listed before its tree has ended."""
_MOST_COPIES = 10_000
_BUDGETS = (20_000_000, 80_000_000, 300_000_000, 1_000_000_000)
_PATTERN_WORK = 500
_QUESTION_WORK = 10_000
_COLUMN_WORK = 100_000
_NODE_WORK = 300_000


class _Patterns(NamedTuple):
    copies: Ints
    """By pattern and type."""
    free: Ints
    lead_cost: Floats
    cost: Floats

    def where(self, kept: Bools) -> "_Patterns":
        return _Patterns(self.copies[kept], self.free[kept], self.lead_cost[kept], self.cost[kept])


def solve_over_all_patterns(run: Run) -> Turns:
    """The step. It needs few types, and tries again with a larger budget each time."""
    covering = run.covering
    if tiny.is_tiny(covering):
        yield Bid(_BUDGETS[0])
        tiny.solve_exactly(run)
    elif len(covering.counts) <= _MOST_TYPES and max(covering.counts) <= _MOST_COPIES:
        slow_to_list = covering.opaque and len(covering.counts) > _FEW_TYPES_TO_ASK
        promise = 0.5 if covering.ruled or slow_to_list else 4
        for budget in _BUDGETS:
            yield Bid(budget, promise=promise)
            columns = useful_columns(run, budget)
            if columns is not None and len(columns) * _COLUMN_WORK <= budget:
                covering.meter.work += budget
                if solve_integer_program(run, columns, budget // _NODE_WORK):
                    return


def useful_columns(run: Run, budget: int) -> dict[Column, float] | None:
    """Enough columns for an optimal plan, with their costs. None if that takes more work."""
    covering = run.covering
    prices, excess = run.duals or (np.zeros(len(covering.counts)), {})
    worth = float(prices @ np.array(covering.counts, np.float64))
    surplus = {kind: max(0.0, bound) for kind, bound in excess.items()}
    most = [min(bins or covering.pieces, covering.pieces) for bins in covering.stock]
    gap = math.inf if run.cost is None else float(run.cost) * (1 + 1e-9) - worth * (1 - 1e-9)
    gap += sum(most[kind] * bound for kind, bound in surplus.items())
    columns: dict[Column, float] = {}
    stop = covering.meter.work + budget
    for kind in (kind for kind, bins in enumerate(covering.stock) if bins != 0):
        least_excess = surplus.get(kind, 0.0) - gap
        if (patterns := _list(run, kind, prices, least_excess, stop)) is None:
            return None
        wanted = patterns.copies @ prices - patterns.cost >= least_excess
        copies, costs = patterns.copies[wanted], patterns.cost[wanted]
        kept = _is_greatest(copies, costs, covering.neighbours, run.clock) & copies.any(axis=1)
        if (len(columns) + kept.sum()) * _COLUMN_WORK > budget or run.clock.expired:
            return None
        for row, cost in zip(copies[kept].tolist(), costs[kept].tolist(), strict=True):
            columns[kind, tuple((index, n) for index, n in enumerate(row) if n)] = cost
    return columns


def _list(run: Run, kind: int, prices: Floats, least_excess: float, stop: int) -> _Patterns | None:
    """Type by type, leaders first: all patterns so far that may still reach that excess."""
    covering, shape = run.covering, run.covering.shapes[kind]
    order = shape.lead_order if shape else np.arange(len(prices))
    order = order[[covering.alone[kind][index] is not None for index in order]]
    weights = shape.weights if shape else np.zeros((len(prices), 1), np.int64)
    room = shape.capacity if shape else np.zeros(1, np.int64)
    listed = _Patterns(np.zeros((1, len(prices)), np.int16), room[None], *np.zeros((2, 1)))
    for place, index in enumerate(order.tolist()):
        layers = [listed]
        while len(layers) <= covering.counts[index] and len(layers[-1].cost):
            covering.meter.work += 100_000 + len(layers[-1].cost) * 4 * (
                len(prices) + 8 * len(room)
            )
            if (grown := _grown(run, kind, layers[-1], index, stop)) is None:
                return None
            layers.append(grown)
        listed = _Patterns(*map(np.concatenate, zip(*layers, strict=True)))
        rest = order[place + 1 :]
        gain = np.full(len(listed.cost), prices[rest] @ np.array(covering.counts)[rest])
        rates = prices[rest, None] / np.maximum(weights[rest], 1e-100)
        by_room = (listed.free.clip(0.5) * rates.max(axis=0, initial=0)).min(axis=1)
        hope = listed.copies @ prices - listed.cost + np.minimum(gain, by_room * (1 + 1e-9))
        hopeful = (hope >= least_excess) | ~listed.copies.any(axis=1)
        listed = listed.where(hopeful)
    return listed


def _grown(run: Run, kind: int, patterns: _Patterns, index: int, stop: int) -> _Patterns | None:
    """Those that take one more piece of the type, with it."""
    covering, shape = run.covering, run.covering.shapes[kind]
    copies, free, lead_cost, cost = patterns
    pieces = copies.sum(axis=1)
    fits = pieces < (shape.max_pieces if shape else UNLIMITED)
    if shape is not None:
        leads = pieces == 0
        free = free - np.where(leads[:, None], shape.lead_weights[index], shape.weights[index])
        lead_cost = np.where(leads, shape.lead_cost[index], lead_cost)
        cost = lead_cost + shape.count_cost.take(pieces + 1, mode="clip")
        fits &= (free >= 0).all(axis=1)
    grown = _Patterns(copies, free, lead_cost, cost).where(fits)
    grown.copies[:, index] += 1
    settled = shape is not None and shape.exact and not (shape.labels.size or shape.rivals.size)
    covering.meter.work += len(grown.cost) * (_PATTERN_WORK if settled else _QUESTION_WORK)
    if covering.meter.work > stop or run.clock.expired:
        return None
    for place, row in enumerate([] if settled else grown.copies.tolist()):
        if run.clock.expired:
            return None
        grown.cost[place] = _cost(covering, kind, row)
    return grown.where(grown.cost < math.inf)


def _cost(covering: Covering, kind: int, copies: list[int]) -> float:
    cost = covering.cost(kind, tuple((index, n) for index, n in enumerate(copies) if n))
    return math.inf if cost is None else float(cost)


def _is_greatest(copies: Ints, costs: Floats, neighbours: Ints, clock: Clock) -> Bools:
    """Which patterns have no twin with one more or one larger piece, and no greater cost."""
    steps = np.eye(copies.shape[1], dtype=np.int64)
    grown = [steps[larger] - steps[other] for larger, other in neighbours]
    codes = np.random.default_rng(0).integers(-(2**63), 2**63, (copies.shape[1],))
    keys = copies @ codes
    order, greatest = np.argsort(keys), np.ones(len(costs), np.bool_)
    for step in [*steps, *grown] if len(costs) else []:
        if clock.expired:
            break
        places = np.flatnonzero(greatest)
        wanted = keys[places] + step[None] @ codes
        twins = order.take(np.searchsorted(keys, wanted, sorter=order), mode="clip")
        likely = (keys[twins] == wanted) & (costs[twins] <= costs[places])
        places, change = places[likely], copies[twins[likely]] - copies[places[likely]]
        greatest[places[(change == step).all(axis=1)]] = False
    return greatest
