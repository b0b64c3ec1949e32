"""The costs that a plan can have, to which every bound may be rounded up."""

import math
from fractions import Fraction

from ordcover.engine.reductions.covering import Covering
from ordcover.model.numbers import Exact

_MAX_STEPS = 200_000


class CostGrid:
    """Multiples of the cost step; where each kind has one cost, only the sums of those in stock."""

    def __init__(self, covering: Covering, most: float) -> None:
        self._step = covering.cost_step
        self._sums = 0
        """Bit k is set if bins can cost k steps, for costs up to `most`."""
        shapes = [shape for shape in covering.shapes if shape is not None]
        flat = not covering.opaque and all(s.flat_cost and not s.unsaid_cost for s in shapes)
        if self._step and flat and len(covering.kinds) > 1 and most / self._step < _MAX_STEPS:
            self._sums = _reachable(covering, self._step, int(most / self._step) + 1)

    def above(self, bound: float) -> Exact:
        """The least cost that is not below a finite bound."""
        if not self._step:
            return Fraction(bound)
        above, below = max(bound, 0.0).as_integer_ratio()
        steps = -(-above * self._step.denominator // (below * self._step.numerator))
        if higher := self._sums >> steps:
            steps += (higher & -higher).bit_length() - 1
        return steps * self._step

    def below(self, cost: Exact) -> float:
        """The greatest cost under a plan's, rounded up to a float. The cost itself with no step."""
        if not self._step:
            return float(cost)
        steps = cost // self._step
        if steps < self._sums.bit_length():
            steps = (self._sums & ((1 << steps) - 1)).bit_length()
        return math.nextafter(float((steps - 1) * self._step), math.inf)


def _reachable(covering: Covering, step: Exact, steps: int) -> int:
    sums, mask = 1, (2 << steps) - 1
    for cost, stock in zip(covering.least_costs, covering.stock, strict=True):
        if cost and stock != 0:
            left, chunk = min(steps if stock is None else stock, steps * step // cost), 1
            while left:
                chunk = min(chunk, left)
                sums = (sums | sums << (chunk * cost // step)) & mask
                left, chunk = left - chunk, 2 * chunk
    return sums
