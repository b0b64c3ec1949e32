"""Packing again and again at corrected prices, after Belov and Scheithauer.

Each bin is made worth as much as it can be. Pieces that end in poor bins grow dearer, so that the
next packing takes them while there is still a choice of company.
"""

import math
from itertools import cycle

import numpy as np

from ordcover.engine.bins.view import view_of
from ordcover.engine.bounds.fluid import fluid_of, likely_prices
from ordcover.engine.clock import Clock
from ordcover.engine.dice import new_dice
from ordcover.engine.heuristics.filled import Filled, fill
from ordcover.engine.heuristics.filling import Pile, Style, stock_array
from ordcover.engine.heuristics.swapping import new_swaps
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.shape import Floats, Ints
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Turns

_STEPS = (0.8, 0.8, 0.8, 0.5, 0.5, 0.2, 0.2)
"""How far each packing in turn corrects the prices."""
_SWAPS = (15, 20, 30, 40, 60, 80, 120, 160)
_LOVE_OF_SIZE = 1.03
"""Of two ways to fill a bin, that with larger pieces leaves an easier rest."""
_MOST_BLAME = 1.5


def improve_by_repricing(run: Run) -> Turns:
    """The step. It needs rules, and earns most where the types are too many for an LP."""
    covering = run.covering
    if covering.opaque:
        return
    types = len(covering.counts)
    promise = (0.1 if run.suits_the_lp else 1) + min(types / 1000, 2) ** 2
    yield Bid(50_000 * types, promise, endless=True)
    repricing = Repricing(covering, covering, run.seed, run.clock)
    while True:
        before = covering.meter.work
        filled, unplaced = repricing.pack()
        if not unplaced and (run.cost is None or filled.cost < run.cost * (1 - 1e-12)):
            run.offer(filled.packing())
        yield Bid(covering.meter.work - before, promise, endless=True)


class Repricing:
    """Packs one covering, starting from the fluid prices of another of the same types."""

    def __init__(self, covering: Covering, likely: Covering, seed: int, clock: Clock) -> None:
        self._covering, self._clock = covering, clock
        self._packer, self._turns = PricedPacker(covering, seed), zip(cycle(_STEPS), cycle(_SWAPS))
        self._counts = counts = np.array(covering.counts, np.int64)
        excess = fluid_of(likely, clock).excess
        self._tolls = np.array([excess.get(kind, 0.0) for kind in range(len(covering.kinds))])
        prices, bulk = likely_prices(likely, clock), view_of(covering).bulk(clock)
        self._total = float(prices @ counts) or 1.0
        # One kind's fluid prices see only its fullest axis.
        blind = len(covering.kinds) == 1 and covering.dimensions > 1
        prices = prices + bulk * self._total / (bulk @ counts) * (10 if blind else 0.02)
        self._prices: Floats = prices**_LOVE_OF_SIZE

    def pack(self) -> tuple[Filled, float]:
        """The next packing, and the worth of what the stock has no room for."""
        (step, swaps), counts, prices = next(self._turns), self._counts, self._prices
        prices *= self._total / (prices @ counts)
        left, stock = counts.copy(), stock_array(self._covering.stock)
        filled = self._packer.pack(prices, self._tolls, left, stock, swaps, self._clock)
        blame = (_blame(filled, prices, self._tolls) + _MOST_BLAME * left) / counts
        self._prices = np.maximum(prices * blame**step, 1e-12 * prices.max())
        self._covering.meter.work += 200_000
        return filled, float(prices @ left)


def _blame(filled: Filled, prices: Floats, tolls: Floats) -> Floats:
    """By type, the sum over its pieces of their bin's cost for its worth."""
    worth = np.bincount(filled.patterns, prices[filled.types] * filled.copies, len(filled.kinds))
    blame = ((filled.costs + tolls[filled.kinds]) / worth).clip(1 / _MOST_BLAME, _MOST_BLAME)
    weights = (blame * filled.counts)[filled.patterns] * filled.copies
    return np.bincount(filled.types, weights, len(prices)).astype(np.float64)


class PricedPacker:
    """Fills bin after bin, each led by the dearest piece left."""

    def __init__(self, covering: Covering, seed: int) -> None:
        self._view = view = view_of(covering)
        self._swaps = new_swaps(len(view.bins.scale), new_dice(seed))
        self._admits = view.bins.alone < math.inf
        ranks = view.bins.lead_rank[view.bins.ordered & ~view.bins.single]
        self._leaders = np.argsort(ranks[0], kind="stable") if len(ranks) else None

    def pack(
        self, prices: Floats, tolls: Floats, left: Ints, stock: Ints, swaps: int, clock: Clock,
        bar: float = 0.0, work: int = 0, leaders: Ints | None = None,
    ) -> Filled:  # fmt: skip
        """Counts `left` and `stock` down. With a `bar` it seeks such bins, for that `work`."""
        order = np.argsort(-prices, kind="stable") if self._leaders is None else self._leaders
        pile = Pile(left, stock, self._admits, prices, prices + math.inf, tolls, bar, work)
        style = Style(order if leaders is None else leaders, order, swaps=swaps)
        return Filled.read(fill(self._view, pile, style, self._swaps, clock))
