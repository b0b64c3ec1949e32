"""The local search: make the best packing cheaper than it may be, and then repair it.

An attempt starts with `shrinking`. Its repair is by `trading` and `refilling`, or by `rebalancing`,
and it is undone if that takes too long.
"""

from collections import Counter
from contextlib import suppress

import numpy as np

from ordcover.engine.bins.judge import HALTED, WORK, Bins
from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.fluid import likely_prices
from ordcover.engine.clock import Clock
from ordcover.engine.dice import new_dice, roll
from ordcover.engine.heuristics.rebalancing import rebalance, scatter, troubled_bin
from ordcover.engine.heuristics.refilling import MOST_STRANGERS, refill
from ordcover.engine.heuristics.shelf import BUDGET, CLOSED, SAVED, TOTAL, TYPICAL, Shelf, settle
from ordcover.engine.heuristics.shrinking import MOST_CHANGED, drop_emptiest, shrink
from ordcover.engine.heuristics.trading import MOST_OFFERS, trade, urge
from ordcover.engine.jit import Kernel, NotCompiledError, by_reference
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, pattern_of
from ordcover.engine.reductions.shape import Floats, Ints
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns

_MAX_PIECES = 20_000
_MAX_PIECES_IN_A_BIN = 400
_FEW_TYPES = 36
_MANY_COPIES = 8
"""With fewer types, or more copies of each, the LP is the cheaper way."""
_LONGEST_TURN = 60_000_000
_SLICE = 10_000_000
"""Work between looks at the clock."""
_FIRST_PATIENCE = 8
_REFILLS_A_TRADE = 3
_INTERPRETED_MICROSECONDS = 0.3
"""For each unit of work."""


def improve_by_trades(run: Run) -> Turns:
    """The step. It earns most with a bare oracle, and least where the LP does best."""
    promise = 3.0 if run.covering.opaque else 1.0
    return _improve(run, False, 0.1 if run.suits_the_lp else promise)


def improve_by_rebalancing(run: Run) -> Turns:
    """The step. It earns most with many pieces in a bin."""
    promise = min(max(run.crowd / 10, 0.3), 2)
    if run.suits_the_lp:
        promise /= 20
        yield from _try_before_the_lp(run)
    yield from _improve(run, True, promise)


def _try_before_the_lp(run: Run) -> Turns:
    """Where the simple bounds are tight, a short search in machine code often spares the LP."""
    covering, types = run.covering, len(run.covering.counts)
    if types < _FEW_TYPES or covering.pieces > _MANY_COPIES * types:
        return
    yield Bid(work := 2 * _first_turn(covering), endless=True)
    if run.best is not None:
        search = LocalSearch(covering, run.best, True, run.seed, run.clock)
        with suppress(NotCompiledError):
            if packing := search.improve(work, float(run.bound), run.clock, may_interpret=False):
                run.offer(packing)


def _first_turn(covering: Covering) -> int:
    return 30 * min(covering.pieces, 3 * len(covering.counts), 300) ** 2


def _improve(run: Run, overloads: bool, promise: float) -> Turns:
    covering, search, cost = run.covering, None, None
    work = _first_turn(covering)
    while True:
        yield Bid(work, promise, endless=True)
        if run.best is not None:
            if search is None or run.cost != cost:
                search = LocalSearch(covering, run.best, overloads, run.seed, run.clock)
            if packing := search.improve(work, float(run.bound), run.clock):
                run.offer(packing)
            cost = run.cost
        work = min(work * 3 // 2, _LONGEST_TURN)


class LocalSearch:
    """Keeps its place between calls. Of a large packing it moves only a sample of the bins."""

    def __init__(
        self, covering: Covering, packing: Packing, overloads: bool, seed: int, clock: Clock
    ) -> None:
        self._view = view = view_of(covering)
        self._overloads = overloads
        self._kept = Counter(packing)
        prices = likely_prices(covering, clock)
        drawn = self._draw_bins(covering, prices.tolist())
        contents = [[index for index, n in pattern for _ in range(n)] for _, pattern in drawn]
        types = np.array([index for content in contents for index in content] + [-1], np.int64)
        bulk = np.maximum(view.bulk(clock), 1e-2) ** 2
        weights, bulk, worth = view.bins.weights[types], bulk[types], prices[types]
        weights[-1] = bulk[-1] = worth[-1] = 0
        self._alike = len(covering.kinds) == 1 and view.is_flat(packing)
        places = len(drawn) + (0 if self._alike else MOST_CHANGED + len(drawn) // 8)
        held = np.zeros((places, 2 * max(map(len, contents), default=0) + 12), np.int64)
        held[: len(drawn), 0] = [len(content) for content in contents]
        held[:, 1:][np.arange(1, held.shape[1]) <= held[:, :1]] = np.arange(len(types) - 1)
        kinds = np.full(places, CLOSED)
        kinds[: len(drawn)] = [kind for kind, _ in drawn]
        stock = [len(types) if n is None else min(n, 2**60) for n in covering.stock_after(packing)]
        free, pressure = np.zeros((2, places, weights.shape[1] + 1))
        self._shelf = Shelf(
            types, weights, bulk, worth, bulk.copy(), np.zeros(len(types), np.int64),
            held, kinds, free, np.zeros(places), pressure, np.zeros(len(types) + 1, np.int64),
            np.array(stock, np.int64), held.copy(), kinds.copy(), np.ones(places, np.bool_),
            np.zeros(5), np.zeros(2, np.int64), new_dice(seed + covering.meter.work),
        )  # fmt: skip
        self._kept_cost = float(covering.total_cost(+self._kept))
        self._cost = float(covering.total_cost(packing)) - self._kept_cost
        self._shelf.money[TYPICAL] = self._cost / max(len(drawn), 1) or 1.0
        self._least_costs = np.array(covering.least_costs, np.float64)
        covering.meter.work += 100_000 + 1000 * len(types)

    def improve(
        self, work: int, bound: float, clock: Clock, may_interpret: bool = True
    ) -> Packing | None:
        """A cheaper packing, if that much work finds one. Reaching `bound` ends the search."""
        shelf, goal = self._shelf, (bound - self._kept_cost) * (1 + 1e-12)
        if len(shelf.types) == 1:
            return None
        with self._view.working(clock) as bins:
            microseconds = _INTERPRETED_MICROSECONDS * work
            kernel = _search.sized(microseconds) if may_interpret else _search.compiled
            for stop in [*range(_SLICE, work, _SLICE), work]:
                kernel(bins, shelf, self._least_costs, self._overloads, self._alike, goal, stop)
                if clock.expired or shelf.money[SAVED] <= goal:
                    break
        if not 0 <= shelf.money[SAVED] < self._cost * (1 - 1e-11):
            return None
        self._cost = shelf.money.item(SAVED)
        types = shelf.types.tolist()
        saved = zip(shelf.saved_kinds.tolist(), shelf.saved_held.tolist(), strict=True)
        return self._kept + Counter(
            (kind, pattern_of(Counter(types[piece] for piece in row[1 : row[0] + 1])))
            for kind, row in saved
            if row[0]
        )

    def _draw_bins(self, covering: Covering, prices: list[float]) -> list[Column]:
        """Take bins out of `_kept`, from each pattern in turn, the most wasteful first."""

        def gain(column: Column) -> float:
            worth = sum(prices[index] * n for index, n in column[1])
            return worth - float(covering.fitting_cost(column))

        sizes = {column: sum(n for _, n in column[1]) for column in self._kept}
        columns = sorted((c for c in sizes if sizes[c] <= _MAX_PIECES_IN_A_BIN), key=gain)
        drawn, room = [], min(_MAX_PIECES, 3000 + 40 * len(prices))
        while columns := [column for column in columns if self._kept[column]]:
            for column in columns:
                drawn.append(column)
                self._kept[column] -= 1
                if (room := room - sizes[column]) <= 0:
                    return drawn
        return drawn


@Kernel
def _search(
    bins: Bins,
    shelf: Shelf,
    least_costs: Floats,
    overloads: bool,
    alike: bool,
    goal: float,
    work: int,
) -> None:
    """`shelf.step` has the number of steps so far, and the step at which the attempt ends."""
    bins, shelf = by_reference(bins), by_reference(shelf)
    offers, worth = np.empty((MOST_OFFERS, 2), np.int64), np.empty(MOST_OFFERS)
    move, spare = np.empty(5, np.int64), np.empty(len(bins.scale))
    moves: Ints = np.empty((4, MOST_CHANGED), np.int64)
    longest, asks = shelf.held.shape[1] + MOST_STRANGERS, False
    queue, ranks = np.empty(longest, np.int64), np.empty(longest)
    for kind in range(len(bins.asks)):
        asks |= bins.asks[kind]
    step, money, repaired = shelf.step, shelf.money, shelf.step[0] == 0
    while not bins.status[HALTED] and (repaired or bins.status[WORK] < work):
        step[0] += 1
        if repaired or step[0] > step[1]:
            settle(bins, shelf, repaired)
            repaired, step[1] = False, 0
            if money[SAVED] <= goal or bins.status[WORK] >= work:
                return
            patience = _FIRST_PATIENCE
            if alike:
                drop_emptiest(bins, shelf)
                patience = 1 << 40
            else:
                shrink(bins, shelf, least_costs, moves, spare)
                while roll(shelf.dice, 3) == 0:
                    patience *= 3
            step[1] = step[0] + patience + 2 * shelf.unplaced[0]
            if overloads:
                scatter(bins, shelf)
        if shelf.unplaced[0]:
            if asks and roll(shelf.dice, _REFILLS_A_TRADE + 1):
                refill(bins, shelf, queue, ranks)
            else:
                trade(bins, shelf, offers, worth, move)
            urge(shelf)
            continue
        source = troubled_bin(bins, shelf)
        if source >= 0:
            rebalance(bins, shelf, source, move)
        else:
            repaired = money[TOTAL] <= money[BUDGET]
