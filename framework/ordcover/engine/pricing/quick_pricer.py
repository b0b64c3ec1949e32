"""Heuristic pricing before exact pricing, for as long as the exact search is cut short."""

import numpy as np

from ordcover.engine.heuristics.repricing import PricedPacker
from ordcover.engine.pricing.pricer import UNKNOWN, Priced, Pricer, Request
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column

_SWAPS = 20
_WORK = 10_000
"""For each type."""
_MOST_EFFORT = 2


class QuickPricer:
    """Packs the order at the duals. Its bins share no pieces, so the LP can use many at once."""

    def __init__(self, covering: Covering, exact: Pricer, seed: int) -> None:
        self._covering, self._exact = covering, exact
        self._packer, self._random = PricedPacker(covering, seed), np.random.default_rng(seed)
        self._is_needed = False

    def price(self, request: Request) -> Priced:
        columns = self._columns(request) if self._is_needed else {}
        if columns and request.effort < _MOST_EFFORT:
            kinds = (kind for kind, bins in enumerate(self._covering.stock) if bins != 0)
            return Priced(columns, dict.fromkeys(kinds, UNKNOWN), cut_short=True)
        answer = self._exact.price(request)
        self._is_needed = answer.cut_short
        answer.columns |= columns
        return answer

    def _columns(self, request: Request) -> dict[Column, float]:
        if request.cuts or request.waste is not None or not request.has_flat_tolls:
            return {}
        covering, prices, effort = self._covering, request.prices, min(request.effort, _MOST_EFFORT)
        tolls = np.array([request.toll(kind) for kind in range(len(covering.kinds))], np.float64)
        stock = np.array([0 if bins == 0 else 2**62 for bins in covering.stock])
        left = request.limits * (prices > 0)
        leaders = np.argsort(-prices * self._random.random(len(prices)))
        work = _WORK * (100 + min(int(np.count_nonzero(left)), 1000)) * 4**effort
        filled = self._packer.pack(
            prices, tolls, left, stock, _SWAPS << effort, request.clock, 1 + 1e-7, work, leaders
        )
        covering.meter.work += 100_000 + 1000 * len(filled.types)
        found = dict(zip(filled.columns(), filled.costs.tolist(), strict=True))
        return {column: cost for column, cost in found.items() if column not in request.bans}
