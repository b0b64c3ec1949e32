"""The exact, compiled pricer for a kind of bin with formulas that its shape only relaxes.

The kind is taken apart into cases, such as the steps of a tariff. The shape pricer takes those that
are plain knapsacks. The others are searched with their programs.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ordcover.engine.pricing.descent import (
    ANY_PIECES,
    BEST,
    BOUND,
    FOUND,
    WORK,
    Aim,
    Path,
    Quarry,
    descend,
)
from ordcover.engine.pricing.formula_cases import Case, FormulaCases
from ordcover.engine.pricing.pricer import UNKNOWN, Priced, Request, dense_patterns
from ordcover.engine.pricing.shape_pricer import ShapePricer
from ordcover.engine.pricing.walk import Walk
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Pattern, pattern_of
from ordcover.engine.reductions.shape import Floats, Ints

MAX_EFFORT = 5
_WORK = 400_000
_COLUMNS = 40
_FEW_COLUMNS = 8
_LEADING_SHARE = 0.4
_REUSE = 2
_DEEPEST = 400
_MOST_REFUSED = 100
_INTERPRETED_MICROSECONDS = 0.3
"""For each unit of work."""


class FormulaPricer:
    """Its bounds hold however soon it is cut short, and its columns always fit."""

    def __init__(self, covering: Covering, kind: int, seed: int) -> None:
        self._covering, self._kind = covering, kind
        self._cases = covering.remember((FormulaCases, kind), lambda: FormulaCases(covering, kind))
        self._plain = [ShapePricer(covering, {kind: shape}) for shape in self._cases.plain]
        self._blends = [case.first_blend for case in self._cases.searched]
        self._relaxed: dict[tuple[int, int], ShapePricer] = {}
        self._walk = Walk(covering, kind, seed)
        self._refused: list[Pattern] = []
        """Too close for the program to call, and in fact too full."""
        self._path: Path | None = None

    def price(self, request: Request) -> Priced:
        kind, prices = self._kind, request.prices - self._cases.charges
        answer, bounds = Priced(), []
        for pricer in self._plain:
            priced = pricer.price(replace(request, prices=prices.clip(0)))
            self._judge([pattern for _, pattern in priced.columns], answer)
            bounds.append(priced.excess[kind])
            answer.cut_short |= priced.cut_short
        if self._cases.searched:
            bounds.append(self._search(prices, request, answer))
        answer.excess[kind] = max(bounds, default=0.0)
        return answer

    def _search(self, prices: Floats, request: Request, answer: Priced) -> float:
        """Add columns to the answer, and give the bound."""
        kind, toll = self._kind, request.toll(self._kind)
        bans = self._bans(request)
        hopes = [self._quarry(n, prices, request.limits, bans) for n in range(len(self._blends))]
        quarries = [q for _, q in sorted(hopes, key=lambda pair: -pair[0]) if len(q.by_rate)]
        path, floor = self._new_path(request.limits), request.tolerance + toll
        path.record[BEST], bounds = floor, {}
        work = _WORK * 4 ** min(request.effort, MAX_EFFORT) * math.isqrt(len(quarries))
        for turn, quarry in enumerate(quarries):
            if request.clock.expired:
                return UNKNOWN
            share = max(0, work - path.status.item(WORK)) // min(len(quarries) - turn, 3)
            path.record[BOUND] = min(floor, 0)
            self._descend(quarry, path, Aim(True, request.tolerance, floor, share, share // 2))
            bounds[quarry.program] = path.record.item(BOUND)
        best = path.record.item(BEST)
        for quarry in quarries if best > floor else ():
            if path.status[FOUND] < len(path.found):
                aim = Aim(False, request.tolerance, floor, _WORK * 4, 400 * len(quarry.by_rate))
                self._descend(quarry, path, aim)
        self._covering.meter.work += path.status.item(WORK) + 150_000 * (1 + len(quarries))
        has_refused = self._read_columns(path, answer)
        if request.effort or len(answer.columns) < _FEW_COLUMNS:
            self._tighten(bounds, best, replace(request, prices=prices.clip(0)), answer)
        if (bound := max(bounds.values(), default=floor)) > best:
            answer.cut_short |= request.effort < MAX_EFFORT
            if not answer.columns:
                found = self._walk.search(replace(request, effort=min(request.effort, 3)), [])
                answer.columns |= {(kind, pattern): cost for pattern, cost in found.items()}
        elif has_refused and not answer.columns:
            return self._search(prices, request, answer)
        return bound - toll

    def _tighten(
        self, bounds: dict[int, float], best: float, request: Request, answer: Priced
    ) -> None:
        """The knapsack table of its main axis often bounds an unfinished case better."""
        kind, toll = self._kind, request.toll(self._kind)
        for number in sorted(bounds, key=bounds.__getitem__, reverse=True):
            case, blend = self._cases.searched[number], self._blends[number]
            if bounds[number] <= best or blend.max() < _LEADING_SHARE:
                return
            if (key := (number, axis := int(blend.argmax()))) not in self._relaxed:
                self._relaxed[key] = ShapePricer(self._covering, {kind: case.on_axis(axis)})
            limits, effort = request.limits * case.admits, min(request.effort, 2)
            priced = self._relaxed[key].price(replace(request, limits=limits, effort=effort))
            self._judge([pattern for _, pattern in list(priced.columns)[:_FEW_COLUMNS]], answer)
            bounds[number] = min(bounds[number], priced.excess[kind] + toll)
            best = max(best, bounds[number])  # No bound below this one is of any use.

    def _descend(self, quarry: Quarry, path: Path, aim: Aim) -> None:
        types = len(quarry.by_rate)
        work = min(aim.work, 100 * 2 ** min(types, 40)) + 10 * types**2
        descend.sized(_INTERPRETED_MICROSECONDS * work)(self._cases.programs, quarry, path, aim)

    def _bans(self, request: Request) -> Ints:
        patterns = [pattern for kind, pattern in request.bans if kind == self._kind]
        bans = dense_patterns(patterns + self._refused, len(request.prices))
        if request.bans_cover_subsets:
            bans[: len(patterns), -1] = ANY_PIECES
        return bans

    def _quarry(
        self, number: int, prices: Floats, limits: Ints, bans: Ints
    ) -> tuple[float, Quarry]:
        """A case at these prices, after a guess at its greatest excess."""
        case: Case = self._cases.searched[number]
        useful = np.flatnonzero(case.admits & (limits > 0))
        hope, self._blends[number] = case.better_blend(self._blends[number], prices, limits, useful)
        blend = self._blends[number] / case.capacity.clip(1)
        sizes = np.maximum(case.weights @ blend, 1e-40)
        by_rate = useful[np.argsort(-prices[useful] / sizes[useful], kind="stable")]
        rank = case.rank
        if not case.ordered:
            rank = np.zeros_like(rank)
            rank[by_rate] = np.arange(len(by_rate))
        return hope, Quarry(
            number, case.ordered, case.least_cost, case.convex, prices, case.weights,
            case.lead_weights, case.capacity, case.lead_cost, case.rivals, blend, sizes, by_rate,
            rank, bans,
        )  # fmt: skip

    def _new_path(self, limits: Ints) -> Path:
        types, depth = len(limits), int(min(limits.sum(dtype=np.float64) + 1, _DEEPEST))
        if self._path is None or len(self._path.types) < depth:
            axes = max(len(case.capacity) for case in self._cases.searched)
            columns = max(_COLUMNS, min(types // 5, 200))

            def ints(*size: int) -> Ints:
                return np.zeros(size, np.int64)

            self._path = Path(
                ints(depth), ints(depth) + 1, ints(types), ints(types), ints(depth + 1, axes),
                np.zeros(depth + 1), np.zeros(depth + 1), ints(depth + 1, types + 1),
                np.zeros((depth + 1, types + 1)), ints(depth + 1), ints(depth + 1), np.zeros(types),
                ints(types), ints(columns, depth + 2), np.zeros(columns), ints(2), np.zeros(2),
            )  # fmt: skip
        path = self._path
        path.status[:], path.left[:] = 0, limits
        path.quota[:] = _REUSE * limits.clip(0, _DEEPEST)
        return path

    def _read_columns(self, path: Path, answer: Priced) -> bool:
        """True if a pattern turned out too full, and later searches will pass it over."""
        rows, refusals = path.found[: path.status[FOUND]], len(self._refused)
        rows = rows[:, : 2 + rows[:, 1].max(initial=0)].tolist()
        for (unsure, pieces, *types), cost in zip(rows, path.costs.tolist(), strict=False):
            pattern = pattern_of(Counter(types[:pieces]))
            if not unsure and self._cases.costs_are_true:
                answer.columns[self._kind, pattern] = cost
            elif not self._judge([pattern], answer) and len(self._refused) < _MOST_REFUSED:
                self._refused.append(pattern)
        return len(self._refused) > refusals

    def _judge(self, patterns: list[Pattern], answer: Priced) -> bool:
        """Add those that fit, at their exact costs. True if all do."""
        self._covering.meter.work += 20_000 * len(patterns)
        for pattern in patterns:
            if (cost := self._covering.cost(self._kind, pattern)) is not None:
                answer.columns[self._kind, pattern] = float(cost)
        return all((self._kind, pattern) in answer.columns for pattern in patterns)
