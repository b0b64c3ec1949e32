"""The greatest or the least value in a bin."""

from collections.abc import Mapping, Sequence

from ordcover.model.numbers import Exact, common_step
from ordcover.rules.atoms.atom import RISES, Atom, Lead
from ordcover.rules.linear import Scope, Vector


class Extreme(Atom):
    """The largest of the pieces' values if it rises, and the smallest if it falls."""

    is_flat = True

    def __init__(self, values: list[Exact], trend: int) -> None:
        self.values = values
        self.heights = values if trend == RISES else [-value for value in values]
        self.trend = trend
        self.rows = len(values)
        self.step = common_step(values)
        self.least, self.most = min(values, default=0), max(values, default=0)

    def value(self, pattern: Mapping[int, int]) -> Exact:
        return self.values[max(pattern, key=self.heights.__getitem__)]

    def keys(self) -> Sequence[Sequence[Exact]]:
        return (self.heights,)

    def lead(self) -> Lead:
        return Lead(self.heights)

    def alone(self, scope: Scope) -> Vector:
        return scope.take(self.heights)
