"""The pricer for a kind of bin that rules do not fully describe."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest

from ordcover.engine.bins.probe import OutOfTimeError, Probe
from ordcover.engine.clock import Clock
from ordcover.engine.pricing.complete_search import CompleteSearch
from ordcover.engine.pricing.own_pricer import OwnPricer, has_own_pricer
from ordcover.engine.pricing.pool import Pool
from ordcover.engine.pricing.pricer import UNKNOWN, Priced, Request
from ordcover.engine.pricing.shape_pricer import ShapePricer
from ordcover.engine.pricing.walk import Walk
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Pattern

MAX_EFFORT = 3
_SEEDS = 60
_COLUMNS = 40
_REUSE = 3
"""No type is in more of one call's columns than this."""


class OraclePricer:
    """Tries its sources in turn, until one has found columns or proved that there are none.

    They are the author's pricer, the catalogue of all patterns where that is affordable, the
    relaxation to the declared capacities, and local search. Only the last gives no bound.
    """

    def __init__(self, covering: Covering, kind: int, seed: int) -> None:
        self._kind = kind
        self._walk = Walk(covering, kind, seed)
        self._probe = Probe(covering, kind, Clock(0))
        self._pool = Pool()
        self._complete = CompleteSearch(self._probe)
        own, shape = has_own_pricer(covering.kinds[kind].oracle), covering.shapes[kind]
        self._own = OwnPricer(covering, kind) if own else None
        self._relaxed = None
        if shape is not None:
            # Called exact, it hands over its patterns unjudged, and those refused get repaired.
            self._relaxed = ShapePricer(covering, {kind: replace(shape, exact=True)})

    def price(self, request: Request) -> Priced:
        self._probe.watch(request.clock)
        answer = Priced(excess={self._kind: UNKNOWN})
        try:
            settled = self._by_author(request, answer) or self._by_catalogue(request, answer)
            if not settled:
                self._by_search(request, answer)
        except OutOfTimeError:
            answer.cut_short = True
        self._pool.add({pattern: cost for (_, pattern), cost in answer.columns.items()})
        return answer

    def _by_author(self, request: Request, answer: Priced) -> bool:
        if self._own is None:
            return False
        self._probe.covering.meter.work += 200_000 + 5000 * len(request.prices)
        seen = {pattern: self._pool.costs[pattern] for pattern in self._pool.best(request, 5)}
        if (own := self._own.price(request, seen)) is None:
            return False
        answer.absorb(own)
        costs = {pattern: cost for (_, pattern), cost in own.columns.items()}
        return bool(self._chosen(costs, request)) or self._is_settled(request, answer)

    def _by_catalogue(self, request: Request, answer: Priced) -> bool:
        catalogue = self._complete.catalogue(request, min(request.effort, MAX_EFFORT))
        if catalogue is None:
            return False
        toll = request.toll(self._kind)
        ceilings, bound = catalogue.price(request, request.tolerance + toll, self._bans(request))
        for pattern in self._chosen(ceilings, request):
            cost = self._probe.promised(pattern, ceilings[pattern]).cost
            answer.columns[self._kind, pattern] = cost
        answer.absorb(Priced(excess={self._kind: bound - toll}))
        self._check_author(answer)
        return True

    def _by_search(self, request: Request, answer: Priced) -> None:
        seeds = self._pool.best(request, _SEEDS)
        if self._relaxed is not None:
            relaxed = self._relaxed.price(request)
            answer.absorb(Priced(excess=relaxed.excess))
            if self._is_settled(request, answer):
                return
            proposals = [pattern for _, pattern in relaxed.columns]
            seeds = [seed for pair in zip_longest(proposals, seeds) for seed in pair if seed]
        found = self._walk.search(replace(request, effort=min(request.effort, MAX_EFFORT)), seeds)
        answer.columns |= {(self._kind, p): found[p] for p in self._chosen(found, request)}
        answer.cut_short = request.effort < MAX_EFFORT
        self._check_author(answer)

    def _is_settled(self, request: Request, answer: Priced) -> bool:
        return answer.excess[self._kind] <= request.tolerance

    def _check_author(self, answer: Priced) -> None:
        if self._own is not None:
            self._own.check_bound({pattern: cost for (_, pattern), cost in answer.columns.items()})

    def _bans(self, request: Request) -> set[Pattern]:
        return {pattern for kind, pattern in request.bans if kind == self._kind}

    def _chosen(self, costs: Mapping[Pattern, float], request: Request) -> list[Pattern]:
        """The patterns of greatest positive excess, spread over many types. New ones go first."""
        prices, bans = request.prices.tolist(), self._bans(request)
        bar = request.tolerance + request.toll(self._kind)
        ranked = sorted(
            (pattern in self._pool.costs, loss, pattern)
            for pattern, cost in costs.items()
            if (loss := cost - sum(prices[t] * n for t, n in pattern)) < -bar
            and pattern not in bans
        )
        chosen: list[Pattern] = []
        uses: Counter[int] = Counter()
        for _, _, pattern in ranked:
            if len(chosen) < _COLUMNS and all(uses[index] < _REUSE for index, _ in pattern):
                chosen.append(pattern)
                uses.update(index for index, _ in pattern)
        return chosen
