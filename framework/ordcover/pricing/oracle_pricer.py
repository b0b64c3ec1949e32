"""The pricer for a kind of bin that rules do not fully describe."""

from ordcover.pricing.own_pricer import OwnPricer, has_own_pricer
from ordcover.pricing.pricer import UNKNOWN, Priced, Request
from ordcover.reductions.covering import Covering
from ordcover.reductions.packing import Pattern


class OraclePricer:
    """Asks the author's pricer if there is one, and otherwise enumerates patterns."""

    def __init__(self, covering: Covering, kind: int, seed: int) -> None:
        self._covering = covering
        self._kind = kind
        own = has_own_pricer(covering.kinds[kind].oracle)
        self._own = OwnPricer(covering, kind) if own else None

    def price(self, request: Request) -> Priced:
        if self._own and (answer := self._own.price(request, {})) is not None:
            return answer
        prices, limits, kind = request.prices.tolist(), request.limits.tolist(), self._kind
        order = sorted(
            (t for t, n in enumerate(limits) if n and prices[t] > 0), key=prices.__getitem__
        )
        toll, budget = request.toll(kind), 2000 * 4**request.effort
        best = -float(self._covering.least_costs[kind]) - toll
        found: list[tuple[float, Pattern, float]] = []
        stack: list[tuple[Pattern, float, int]] = [((), 0.0, len(order))]
        while stack and budget > 0 and not request.clock.expired:
            pattern, worth, end = stack.pop()
            for place, index in enumerate(order[:end]):
                held = dict(pattern)
                held[index] = held.get(index, 0) + 1
                grown = tuple(sorted(held.items()))
                budget -= 1
                if (cost := self._covering.cost(kind, grown)) is not None:
                    excess = worth + prices[index] - float(cost) - toll
                    best = max(best, excess)
                    if excess > request.tolerance:
                        found.append((excess, grown, float(cost)))
                    more = held[index] < limits[index]
                    stack.append((grown, worth + prices[index], place + more))
        columns = {(kind, pattern): cost for _, pattern, cost in sorted(found)[-20:]}
        return Priced(
            columns, {kind: UNKNOWN if stack else best}, bool(stack) and request.effort < 4
        )
