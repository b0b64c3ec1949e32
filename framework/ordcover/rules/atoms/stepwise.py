"""A tariff."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping

from ordcover.model.numbers import Exact, common_step
from ordcover.rules.atoms.atom import RISES, Atom
from ordcover.rules.linear import Floor, Line, Relaxation, Scope, Vector, quotient, vector
from ordcover.rules.surds import Real, Surd, sign


class Stepwise(Atom):
    """`values[k]` for the first k whose limit the measure does not pass.

    There is one value more than there are limits, and neither list falls.
    """

    def __init__(self, measure: Atom, limits: list[Exact], values: list[Exact]) -> None:
        self.measure, self.limits, self.values = measure, limits, values
        self.parts = (measure,)
        self.trend, self.rows = measure.trend, measure.rows
        self.step = common_step(values)
        self.least = values[bisect_left(limits, measure.least)]
        self.most = values[bisect_left(limits, measure.most)]

    def value(self, pattern: Mapping[int, int]) -> Exact:
        return self._at(self.measure.value(pattern))

    def _at(self, measured: Real) -> Exact:
        if isinstance(measured, Surd):
            passed = bisect_left(self.limits, 0, key=lambda limit: -sign(measured + -limit))
            return self.values[passed]
        return self.values[bisect_left(self.limits, measured)]

    def floor(self, scope: Scope, top: Exact | None) -> Floor:
        """The last edge of the lower convex hull of the steps."""
        by_leader = super().floor(scope, top)
        if self.trend != RISES or self.is_flat:
            return by_leader
        end = self.measure.ceiling(scope)
        end = end if top is None else min(end, self._reach(top, False, end))
        corners = zip(self.limits, self.values, strict=False)
        last = self._at(end)
        slope = max((quotient(last - v, end - at) for at, v in corners if at < end), default=0)
        lines = [
            Line(weights * slope, (offsets - end) * slope + last)
            for weights, offsets in (self.measure.floor(scope, end).lines if slope else ())
        ]
        return Floor(lines + by_leader.lines, exact=False)

    def within(self, scope: Scope, limits: Vector, strict: bool) -> Relaxation:
        if self.trend != RISES:
            return super().within(scope, limits, strict)
        ceiling = self.measure.ceiling(scope)
        reaches = vector(self._reach(limit, strict, ceiling) for limit in limits)
        return self.measure.within(scope, reaches, strict=False)

    def _reach(self, limit: Exact, strict: bool, ceiling: Exact) -> Exact:
        """How far the measure may go, if the value is to stay within `limit`."""
        allowed = (bisect_left if strict else bisect_right)(self.values, limit)
        if not allowed:
            return self.measure.lowest - 1
        return ceiling if allowed > len(self.limits) else self.limits[allowed - 1]
