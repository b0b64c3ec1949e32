"""A plugin's oracle, with every answer checked against its promises."""

import numbers
from collections.abc import Mapping, Sequence
from copy import copy

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, divided, exact, exact_text
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.record import Item, item_label


class CheckedOracle:
    """Gives exact costs, and turns whatever goes wrong into a PluginError with the pattern."""

    def __init__(self, oracle: FeasibilityOracle, index: int, items: Sequence[Item]) -> None:
        self.oracle = oracle
        self.label = f"bin type {index}" + (f" ({oracle.name!r})" if oracle.name else "")
        self._items = items
        self.stock = self._stock()
        self.cost_step = None if oracle.cost_step is None else self._number(oracle.cost_step)
        self.unit: Exact = 1
        """Costs and `cost_step` are given in multiples of this."""
        self._own_step = self.cost_step

    def in_units_of(self, unit: Exact) -> "CheckedOracle":
        """The same oracle, with every cost divided by `unit`."""
        other = copy(self)
        other.unit = self.unit * unit
        other.cost_step = self.cost_step and divided(self.cost_step, unit)
        return other

    def cost(self, pattern: Mapping[int, int]) -> Exact | None:
        """The cost of a non-empty pattern of rows; None if it does not fit."""
        if self.oracle.rejects and sum(pattern.values()) > 1:
            return None
        try:
            answer = self.oracle.cost(dict(pattern))
        except (Exception, SystemExit) as error:
            raise self.fault(f"raised {error!r}", pattern) from error
        if answer is None:
            return None
        cost = answer if type(answer) is int and answer >= 0 else self._number(answer, pattern)
        step = self._own_step
        if step is not None and (cost % step if step else cost):
            hint = " (sums of floats are inexact; use Fraction)" * isinstance(answer, float)
            raise self.fault(
                f"gave the cost {exact_text(cost)}{hint}, no multiple of its cost_step {step},",
                pattern,
            )
        return cost if self.unit == 1 else divided(cost, self.unit)

    def describe(self, pattern: Mapping[int, int]) -> str:
        """A pattern in the author's own item names."""
        parts = (f"{n} × {item_label(self._items, row)}" for row, n in sorted(pattern.items()))
        return f"{{{', '.join(parts)}}}"

    def fault(self, what: str, pattern: Mapping[int, int] | None = None) -> PluginError:
        """The error for a broken promise of this oracle."""
        where = "" if pattern is None else f" on the pattern {self.describe(pattern)}"
        return PluginError(f"the oracle {type(self.oracle).__name__} of {self.label} {what}{where}")

    def _number(self, value: object, pattern: Mapping[int, int] | None = None) -> Exact:
        role = "cost_step" if pattern is None else "cost (None if the pattern does not fit)"
        try:
            if (number := exact(value)) >= 0:
                return number
        except ValueError:
            pass
        raise self.fault(f"must give a {role} of zero or more, but gave {value!r}", pattern)

    def _stock(self) -> int | None:
        count: object = self.oracle.count
        if count is None:
            return None
        if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 0:
            raise self.fault(f"has count {count!r}, which is neither None nor a whole number")
        return int(count)
