"""What a branch must beat, and what follows from that for its LP."""

from collections.abc import Callable

from ordcover.engine.bounds.stock import cost_ceiling
from ordcover.engine.lp.column_generation import Outcome
from ordcover.engine.run import Run
from ordcover.engine.tree.cost_grid import CostGrid
from ordcover.engine.tree.node import Node
from ordcover.model.numbers import Exact

NOISE = 1e-8
"""Costs that differ by less than this share cannot be told apart by an LP."""
_SAFE = 1 - 1e-12
"""Outweighs the rounding in a sum of fixed costs."""
_ROOM_FOR_ERROR = 0.15
"""Where no waste limit keeps a dive tight, its LPs must stay this share of a bin below the aim."""


def proved_cost(node: Node, outcome: Outcome) -> float:
    """No plan of the node costs less."""
    return (node.fixed_cost + outcome.bound) * _SAFE


def likely_cost(node: Node, outcome: Outcome) -> float:
    """Where pricing proves no bound, the LP's value is the best guess at one."""
    settled = outcome.feasible and outcome.exhausted
    return (node.fixed_cost + outcome.value) * (1 - 1e-9) if settled else 0.0


class Cutoff:
    """Follows the run's best plan. `scale` is the cost of a typical bin."""

    def __init__(self, run: Run, scale: float) -> None:
        self._run, self._scale = run, scale
        ceiling, shape = cost_ceiling(run.covering), run.covering.uniform_shape
        self.grid = CostGrid(run.covering, ceiling if run.cost is None else float(run.cost))
        self.is_loose = shape is not None and shape.ordered
        """True if only bins are counted, and yet no waste limit holds."""
        self._last: tuple[Exact | None, float] = None, ceiling

    @property
    def value(self) -> float:
        """A branch with a greater bound holds no plan that is measurably cheaper than the best."""
        cost = self._run.cost
        if cost is not None and cost != self._last[0]:
            resolution = min(NOISE * float(cost), 1e-4 * self._scale)
            self._last = cost, min(self.grid.below(cost), float(cost) - resolution)
        return self._last[1]

    def enough(self, node: Node, likely: float) -> Callable[[Outcome], bool]:
        """Stop once the node is cut off, or its LP cannot raise the rounded bound any further."""
        margin = _ROOM_FOR_ERROR * self._scale * self.is_loose

        def enough(outcome: Outcome) -> bool:
            if (bound := proved_cost(node, outcome)) > self.value:
                return True
            value = (node.fixed_cost + outcome.value) * (1 - 1e-10)
            return outcome.feasible and value + margin <= self.grid.above(max(likely, bound))

        return enough

    def is_out_of_reach(self, node: Node, outcome: Outcome) -> bool:
        """Does the value of a finished LP say so, though the pricer may have proved nothing?"""
        reach = self.value * (1 + 1e-10) + 1e-7 * self._scale
        return outcome.exhausted and node.fixed_cost + outcome.value > reach

    def waste_limit(self, node: Node) -> int | None:
        """The room that all bins together may leave, in a plan that beats the best one."""
        covering = self._run.covering
        shape = covering.uniform_shape
        if shape is None or not shape.exact or shape.ordered or len(shape.axes) != 1:
            return None
        capacity, cost = shape.axes[0].capacity, float(covering.least_costs[0])
        if not cost or (self.value / cost + 1) * (capacity + 1) > 2**40:
            return None
        bins = int((self.value - node.fixed_cost) / cost + 1e-3)
        waste = bins * capacity - int(shape.axes[0].weights @ node.counts)
        return max(waste, 0) if 2 * waste < capacity else None
