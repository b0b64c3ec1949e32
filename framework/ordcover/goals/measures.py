"""How large pieces and bins are, by the `Capacity` rules that the oracles declare."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ordcover.engine.reductions.covering import Covering
from ordcover.model.numbers import Exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.rules.capacity import Capacity, capacity_rules

_STEPS = 10_000
"""Shares of a bin are rounded up to so many steps, which keeps their sums short."""


def length_rule(oracle: FeasibilityOracle) -> Capacity | None:
    """The rule that measures a kind of bin, if it has just one dimension."""
    rules = capacity_rules(oracle)
    return rules[0] if len(rules) == 1 and len(rules[0].limits) == 1 else None


class Measures:
    """One number for each piece and each kind of bin.

    It is the size itself, or in several dimensions the sum of its shares of the largest bin.
    Where the kinds declare no capacities, or differ on the pieces' sizes, everything measures 1.
    """

    def __init__(self, covering: Covering) -> None:
        rules = {
            index: capacity_rules(kind.oracle)
            for index, kind in enumerate(covering.kinds)
            if not kind.oracle.rejects
        }
        self.limits = {k: [x for rule in held for x in rule.limits] for k, held in rules.items()}
        sizes = [[column for rule in held for column in rule.columns] for held in rules.values()]
        self.columns = sizes[0] if sizes and all(one == sizes[0] for one in sizes) else []
        self._largest = [max(limits) for limits in zip(*self.limits.values(), strict=False)]

    def of_row(self, row: int) -> Exact:
        return self._bulk(column[row] for column in self.columns)

    def of_kind(self, kind: int) -> Exact:
        return self._bulk(self.limits[kind])

    def _bulk(self, extent: Iterable[Exact]) -> Exact:
        values: Sequence[Exact] = list(extent)
        if len(self.columns) < 2:
            return values[0] if self.columns else 1
        shares = (Fraction(a) / b for a, b in zip(values, self._largest, strict=True) if b)
        return -(-sum(shares) * _STEPS // 1)
