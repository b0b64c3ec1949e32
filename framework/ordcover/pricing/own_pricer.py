"""An author's own pricer, held to its promises."""

import numbers
from collections.abc import Mapping

from ordcover.model.oracle import FeasibilityOracle, Pricing
from ordcover.pricing.pricer import UNKNOWN, Priced, Request
from ordcover.reductions.covering import Covering
from ordcover.reductions.packing import Pattern, pattern_of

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
        self._type_of = {row: index for index, row in enumerate(covering.rows)}

    def price(self, request: Request, seen: Mapping[Pattern, float]) -> Priced | None:
        """None if the author leaves it to the engine. The bound must cover the patterns `seen`."""
        prices, counts = [0.0] * len(self._covering.items), [0] * len(self._covering.items)
        by_type = request.prices.tolist(), request.limits.tolist()
        for tied, price, limit in zip(self._covering.members, *by_type, strict=True):
            counts[tied[0]] = limit
            for row in tied:
                prices[row] = price
        pricing = self._ask(prices, counts)
        if pricing is None:
            return None
        costs = dict(self._checked(pattern, counts) for pattern in pricing.patterns if pattern)
        bound = self._bound(pricing.bound, {**self._singles(), **seen, **costs}, *by_type)
        columns = {(self._kind, pattern): cost for pattern, cost in costs.items()}
        return Priced(columns, {self._kind: bound - request.toll(self._kind)})

    def _ask(self, prices: list[float], counts: list[int]) -> Pricing | None:
        try:
            answer: object = self._oracle.oracle.price(list(prices), list(counts))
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
        if (
            not whole
            or min(pattern.values()) < 0
            or not 0 <= min(pattern) <= max(pattern) < len(counts)
        ):
            raise self._oracle.fault(
                f"has a pricer that gave {pattern!r}, which does not map rows of items to copies"
            )
        pattern = {int(row): int(copies) for row, copies in pattern.items()}
        if any(copies > counts[row] for row, copies in pattern.items()):
            raise self._oracle.fault("has a pricer that exceeds the counts it was given", pattern)
        if (cost := self._oracle.cost(pattern)) is None:
            raise self._oracle.fault("refuses what its own pricer gave. This showed", pattern)
        return pattern_of({self._type_of[row]: n for row, n in pattern.items()}), float(cost)

    def _singles(self) -> dict[Pattern, float]:
        alone = enumerate(self._covering.alone[self._kind])
        return {((index, 1),): float(cost) for index, cost in alone if cost is not None}

    def _bound(
        self, given: object, costs: Mapping[Pattern, float], prices: list[float], limits: list[int]
    ) -> float:
        if given is None:
            return UNKNOWN
        if not isinstance(given, numbers.Real) or given != given:
            raise self._oracle.fault(f"has a pricer whose bound {given!r} is not a number")
        bound = float(given)
        for pattern, cost in costs.items():
            worth = sum(prices[index] * copies for index, copies in pattern)
            if worth - cost <= bound or any(copies > limits[index] for index, copies in pattern):
                continue
            if worth - cost > float(given) + _ROUNDING * max(worth, cost):
                raise self._oracle.fault(
                    f"has a pricer whose bound is {given}, yet price less cost is {worth - cost}",
                    {self._covering.rows[index]: copies for index, copies in pattern},
                )
            bound = worth - cost
        return bound
