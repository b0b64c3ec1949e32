"""Greedy packings, in every style that may suit the bins."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ordcover.engine.bins.field_orders import field_orders, term_orders
from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.fluid import fluid_of, likely_prices
from ordcover.engine.clock import Clock
from ordcover.engine.dice import new_dice
from ordcover.engine.heuristics.filled import Filled, Output, fill
from ordcover.engine.heuristics.filling import Pile, Style, stock_array
from ordcover.engine.heuristics.hasty import pack_hastily
from ordcover.engine.heuristics.swapping import new_swaps
from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns

_BACKTRACKS = 200
_ALL_BACKTRACKS = 2_000_000
_SAMPLES = 400
_ALL_SAMPLES = 20_000_000
_GREEDS = (0.3, 0.0, 0.15, 0.6, 1.0)
"""With too little, large pieces are left for last, and with too much, small ones."""
_SWAPS = 3
_HASTY_QUESTIONS = 4
"""For each type: those of next fit, and those that check its bins."""
_INTERPRETED_GRACE = 0.75
"""Seconds. Next fit is so much worse that a first plan may be a little late."""
_WINDOW = 3000
"""An oracle is offered at most this many types at a time."""


def pack_greedily(covering: Covering, clock: Clock) -> Packing | None:
    """A packing of exactly the counts, even if the time is up. None if the stock runs out."""
    if not any(covering.counts):
        return Counter()
    return _pack_once(covering, clock, likely=covering)


def complete_greedily(covering: Covering, packing: Packing, clock: Clock) -> Packing | None:
    """The packing, with more bins for what it leaves uncovered. None if the stock runs out."""
    finish = _pack_once(covering.after(packing), clock, likely=covering)
    return None if finish is None else packing + finish


def _pack_once(covering: Covering, clock: Clock, likely: Covering) -> Packing | None:
    packer = Packer(covering, clock, likely)
    style = next(packer.styles())
    with interpreting_until(clock, _INTERPRETED_GRACE):
        return packer.pack(style)
    return pack_hastily(covering, style.leaders.tolist())


def first_plan(run: Run) -> Turns:
    """The step that comes before all others."""
    if (packing := pack_greedily(run.covering, run.clock)) is not None:
        run.offer(packing)
    yield from ()


def try_styles(run: Run) -> Turns:
    """The step that tries the other styles, and each of them on the fluid LP's choice of kinds."""
    covering = run.covering
    yield Bid(2000 * len(covering.counts))
    packer = Packer(covering, run.clock, likely=covering)
    ways = (True, False) if fluid_of(covering, run.clock).flow is not None else (False,)
    for number, style in enumerate(packer.styles()):
        for by_flow in ways if number else ways[:-1]:
            before = covering.meter.work
            to_beat = math.inf if run.cost is None else float(run.cost)
            if packing := packer.pack(style, by_flow, to_beat):
                run.offer(packing)
            yield Bid(covering.meter.work - before, promise=3)
    if any(shape and shape.unsaid_cost for shape in covering.shapes):
        # Where the cost rises with the contents, the fullest bin is seldom the best.
        fair = likely_prices(covering, run.clock)
        for style in packer.styles():
            before = covering.meter.work
            if packing := packer.pack(style, fair=fair):
                run.offer(packing)
            yield Bid(covering.meter.work - before, promise=3)


class Packer:
    """Packs one covering, at the prices that are likely for another of the same types."""

    def __init__(self, covering: Covering, clock: Clock, likely: Covering) -> None:
        self._covering = covering
        self._view = view = view_of(covering)
        self._clock = clock.with_grace()
        self._swaps = new_swaps(len(view.bins.scale), new_dice(0))
        self._bulk = view.bulk(self._clock.share(0.3))
        alone = view.bins.alone
        self._apart = alone[[n is None for n in covering.stock]].min(axis=0, initial=math.inf)
        self._admits = self._welcome = alone < math.inf
        self._worth = self._bulk
        if len(alone) == 1 and covering.dimensions == 1 and len(view.bins.scale) == 2:
            # Swaps should fill a bin's room, not reach its limit on pieces.
            self._worth = view.bins.weights[:, 0] * view.bins.scale[0] + self._bulk / 50
        elif len(alone) > 1:
            prices = likely_prices(likely, self._clock.share(0.3))
            self._worth = prices + 1e-3 * self._bulk * (prices.sum() / self._bulk.sum() or 1)
            rates = view.sizes(self._clock.share(0.3)) * alone
            single = view.bins.single
            # At first a piece goes only where its share costs no more than a bin of its own.
            self._welcome = self._admits & (rates <= self._apart)
            self._welcome[single] = alone[single] <= rates[~single].min(axis=0, initial=math.inf)
            self._welcome &= self._admits

    def styles(self) -> Iterator[Style]:
        """First fit decreasing, and then whatever else may pay."""
        bins, types = self._view.bins, len(self._bulk)
        largest_first = np.argsort(-self._bulk, kind="stable")
        dearness = np.where(self._admits, bins.alone, 0)[~bins.plain & ~bins.single]
        ranks = bins.lead_rank[bins.ordered & ~bins.single]
        key = ranks[0] if len(ranks) else -dearness.max(axis=0, initial=0)
        leaders = largest_first[np.argsort(key[largest_first], kind="stable")]
        costs_lead = bool(len(dearness)) and np.ptp(dearness, axis=1).any()
        order = leaders if costs_lead else largest_first
        yield Style(leaders, order)
        if not bins.plain[~bins.single].all():
            rows = np.argsort(self._covering.rows)
            others = [leaders, largest_first, largest_first[::-1].copy(), rows, rows[::-1].copy()]
            if self._view.asks:
                others += field_orders(self._covering, largest_first)
            elif self._view.tries:
                others[2:2] = term_orders(self._covering, largest_first)
            distinct = {other.tobytes(): other for other in others}
            yield from (Style(other, other) for other in distinct.values())
        if not self._view.asks or bins.weights.any():
            backtracks = min(_BACKTRACKS, 3 * types, _ALL_BACKTRACKS // types)
            yield Style(leaders, order, backtracks)
            if np.isfinite(bins.capacity).sum(axis=1).max() > 1:
                picks = min(self._covering.pieces, 30 * types)
                samples = max(8, min(_SAMPLES, _ALL_SAMPLES // picks // len(bins.scale)))
                for greed in _GREEDS:
                    yield Style(leaders, order, 0, samples, greed, _SWAPS * self._covering.ruled)

    def pack(
        self,
        style: Style,
        by_flow: bool = False,
        to_beat: float = math.inf,
        fair: Floats | None = None,
    ) -> Packing | None:
        """None if the stock runs out, or the packing costs `to_beat` or more.

        A piece joins no bin whose cost it raises by more than its `fair` price, if that is given.
        As time runs short, an oracle gets next fit, and in the end a bin for each piece.
        """
        covering = self._covering
        left = np.array(covering.counts, np.int64)
        stock = stock_array(covering.stock)
        apart = self._apart if fair is None else np.minimum(self._apart, fair)
        whole = Pile(left, stock, self._admits, self._worth, apart, np.zeros(len(stock)))
        careful = self._clock.share(1)
        careful.limit -= _HASTY_QUESTIONS * len(left) * self._view.seconds_per_question
        fills = list(self._follow_flow(whole, style, careful)) if by_flow else []
        if self._welcome is not self._admits:
            fills += self._fill(whole._replace(welcome=self._welcome), style, careful)
        windows = -(-len(left) // _WINDOW) if self._view.tries else 1
        for window in range(windows - 1):
            order = style.order[window::windows].copy()
            leaders = style.leaders[np.isin(style.leaders, order)]
            fills += self._fill(whole, style._replace(leaders=leaders, order=order), careful)
        fills += self._fill(whole, style, careful)
        if left.any() and self._view.tries:
            hasty = Style(style.leaders, style.leaders, next_fit=True)
            fills += self._fill(whole, hasty, self._clock)
            if left.any() and (self._apart[left > 0] < math.inf).all():
                hasty = hasty._replace(order=hasty.order[:0], leaders=hasty.leaders)
            fills += self._fill(whole, hasty, Clock(math.inf))
        filled = Filled.read(fills)
        if left.any() or filled.cost >= to_beat * (1 - 1e-12):
            return None
        covering.meter.work += 1000 * len(filled.types)
        return filled.packing()

    def _follow_flow(self, whole: Pile, style: Style, clock: Clock) -> Iterator[Output]:
        """Fill whole bins of each kind from what flows there, and leave the rest in the pile."""
        flow = fluid_of(self._covering, self._clock).flow
        assert flow is not None
        brims = np.cumsum(flow, axis=0) * whole.left + np.arange(flow.shape[1]) * 0.618034 % 1
        piles = np.diff(np.minimum(brims.astype(np.int64), whole.left), axis=0, prepend=0)
        bins = self._view.bins
        for kind in np.flatnonzero(piles.any(axis=1)).tolist():
            needed = (piles[kind] @ bins.weights / bins.capacity[kind].clip(1)).max()
            stock = np.zeros_like(whole.stock)
            stock[kind] = allowed = min(whole.stock[kind], int(needed + 1e-6))
            pile = piles[kind].copy()
            yield from self._fill(whole._replace(left=pile, stock=stock), style, clock)
            whole.left[:] -= piles[kind] - pile
            whole.stock[kind] -= allowed - stock[kind]

    def _fill(self, pile: Pile, style: Style, clock: Clock) -> list[Output]:
        return fill(self._view, pile, style, self._swaps, clock)
