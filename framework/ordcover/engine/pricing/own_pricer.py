"""An author's own pricer, held to its promises."""

import math
import numbers
from collections.abc import Mapping

from ordcover.engine.pricing.pricer import UNKNOWN, Priced, Request
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Pattern, pattern_of
from ordcover.model.oracle import FeasibilityOracle, Pricing

_ROUNDING = 1e-9
"""A bound may miss a pattern's excess by this share of its price, since both are float sums."""


def has_own_pricer(oracle: FeasibilityOracle) -> bool:
    """Does the oracle override `price`?"""
    return getattr(oracle.price, "__func__", None) is not FeasibilityOracle.price


class OwnPricer:
    """Translates between types and rows. The row that stands for a type gets all its copies."""

    def __init__(self, covering: Covering, kind: int) -> None:
        self._covering = covering
        self._kind = kind
        self._oracle = covering.kinds[kind]
        self._unit = float(self._oracle.unit)
        self._type_of = {row: index for index, row in enumerate(covering.rows)}
        alone = enumerate(covering.alone[kind])
        self._singles: dict[Pattern, float] = {
            ((index, 1),): float(cost) for index, cost in alone if cost is not None
        }
        self._prices: list[float] = []
        self._limits: list[int] = []
        self._bound = UNKNOWN

    def price(self, request: Request, seen: Mapping[Pattern, float]) -> Priced | None:
        """None if the author leaves it to the engine. The bound must cover the patterns `seen`."""
        self._prices, self._limits = request.prices.tolist(), request.limits.tolist()
        self._bound = UNKNOWN
        prices, counts = [0.0] * len(self._covering.items), [0] * len(self._covering.items)
        for index, tied in enumerate(self._covering.members):
            counts[tied[0]] = self._limits[index]
            for row in tied:
                prices[row] = self._prices[index] * self._unit
        if (pricing := self._ask(prices, list(counts))) is None:
            return None
        costs = dict(self._checked(pattern, counts) for pattern in pricing.patterns if pattern)
        self._bound = self._number(pricing.bound) / self._unit
        bound = self.check_bound({**self._singles, **seen, **costs})
        columns = {(self._kind, pattern): cost for pattern, cost in costs.items()}
        return Priced(columns, {self._kind: bound - request.toll(self._kind)})

    def check_bound(self, costs: Mapping[Pattern, float]) -> float:
        """Hold the last bound against these patterns. Returns it, with any rounding made good."""
        bound = self._bound
        for pattern, cost in costs.items():
            worth = sum(self._prices[index] * copies for index, copies in pattern)
            if worth - cost <= bound or any(n > self._limits[index] for index, n in pattern):
                continue
            if worth - cost > self._bound + _ROUNDING * max(worth, cost):
                raise self._oracle.fault(
                    f"has a pricer whose bound is {self._bound * self._unit:.12g}, yet price less "
                    f"cost is {(worth - cost) * self._unit:.12g}",
                    {self._covering.rows[index]: copies for index, copies in pattern},
                )
            bound = worth - cost
        return bound

    def _ask(self, prices: list[float], counts: list[int]) -> Pricing | None:
        try:
            answer: object = self._oracle.oracle.price(prices, counts)
            if isinstance(answer, Pricing):
                held = ({row: n for row, n in pattern.items() if n} for pattern in answer.patterns)
                return Pricing(list(held), answer.bound)
        except Exception as error:
            raise self._oracle.fault(f"raised {error!r} in its pricer") from error
        if answer is not None:
            raise self._oracle.fault(f"must price with a Pricing or None, but gave {answer!r}")
        return None

    def _checked(self, pattern: Mapping[int, int], counts: list[int]) -> tuple[Pattern, float]:
        whole = all(isinstance(n, numbers.Integral) for entry in pattern.items() for n in entry)
        if not whole or min(*pattern, *pattern.values()) < 0 or max(pattern) >= len(counts):
            raise self._oracle.fault(
                f"has a pricer that gave {pattern!r}, which does not map rows of items to copies"
            )
        pattern = {int(row): int(copies) for row, copies in pattern.items()}
        if any(copies > counts[row] for row, copies in pattern.items()):
            raise self._oracle.fault("has a pricer that exceeds the counts it was given", pattern)
        if (cost := self._oracle.cost(pattern)) is None:
            raise self._oracle.fault("refuses what its own pricer gave. This showed", pattern)
        return pattern_of({self._type_of[row]: n for row, n in pattern.items()}), float(cost)

    def _number(self, bound: object) -> float:
        if bound is None:
            return UNKNOWN
        if not isinstance(bound, numbers.Real) or math.isnan(bound):
            raise self._oracle.fault(f"has a pricer whose bound {bound!r} is not a number")
        return float(bound)
