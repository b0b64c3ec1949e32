"""A kind of bin with formulas, as the cases that are priced one by one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins.translation import Source, programs_of
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Ints, Shape, ShapeCompiler
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.cases import cases_of
from ordcover.rules.formula import Formula
from ordcover.rules.linear import Scope
from ordcover.rules.oracle import RuleOracle, is_made_of_rules
from ordcover.rules.relaxing import alternatives
from ordcover.rules.terms import distinct

_MOST_CASES = 64
_BLEND_STEPS = 3


class Case(NamedTuple):
    """The linear capacities of a case that is searched. The fields are those of a `Quarry`."""

    ordered: bool
    convex: bool
    weights: Ints
    lead_weights: Ints
    capacity: Ints
    lead_cost: Floats
    rivals: Bools
    rank: Ints
    admits: Bools
    shares: Floats
    """By type and axis, the weight over the room that a usual leader leaves."""

    @property
    def first_blend(self) -> Floats:
        demand = self.shares[self.admits].clip(0, 1).sum(axis=0) + 1e-9
        stress = (demand / demand.max()) ** 8
        blend: Floats = stress / stress.sum()
        return blend

    def better_blend(
        self, blend: Floats, prices: Floats, limits: Ints, useful: Ints
    ) -> tuple[float, Floats]:
        """Shift weight to the axes that pouring overfills. Any blend gives a true bound.

        Returns about the least excess that pouring has given, and the blend that gave it.
        """
        shares, prices, limits = self.shares[useful], prices[useful].clip(0), limits[useful]
        least, best = np.inf, blend
        for step in range(_BLEND_STEPS if len(blend) > 1 else 1):
            sizes = np.maximum(shares @ blend, 1e-40)
            order = np.argsort(-prices / sizes, kind="stable")
            filled = np.minimum(np.cumsum((sizes * limits)[order]), 1)
            filled[1:] -= filled[:-1].copy()
            copies = filled / sizes[order]
            if (worth := float(copies @ prices[order])) < least:
                least, best = worth, blend
            excess = np.minimum(copies @ shares[order], 2) - 1
            blend = (blend + 0.01 / len(blend)) * np.exp(excess * (4, 1.5, 1)[step])
            blend /= blend.sum()
        return least - float(self.lead_cost.min()), best


class FormulaCases:
    """Each bin that fits lies in a case, at its true cost less the `charges` of its pieces."""

    def __init__(self, covering: Covering, kind: int) -> None:
        oracle, self._unit = covering.kinds[kind].oracle, covering.kinds[kind].unit
        assert is_made_of_rules(oracle)
        self._scope = scope = Scope(covering.rows, covering.ordered)
        self._compiler = ShapeCompiler(covering.rows, covering.ordered)
        self._admits = np.array([cost is not None for cost in covering.alone[kind]])
        whole = covering.shapes[kind]
        takes_apart = whole is not None and whole.unsaid_cost is not None
        charges, oracles = cases_of(oracle) if takes_apart else (Combination([]), [oracle])
        self.charges: Floats = (charges.alone(scope) / self._unit).astype(np.float64)
        self.plain: list[Shape] = []
        """The cases that shapes say in full."""
        self.searched: list[Case] = []
        self.costs_are_true = oracles == [oracle]
        """True if what a search is sure of fits, and at just the cost that it says."""
        sources = []
        for own in oracles:
            shape = self._shape(own)
            self.costs_are_true &= not any(axis.rounded for axis in shape.axes)
            if shape.complete:
                self.plain.append(shape)
                continue
            cost = Combination((1, rule.atom) for rule in own.costs)
            splits = (alternatives(formula, scope) for formula in shape.unsaid)
            choice = next((s for s in splits if 0 < len(s) * len(oracles) <= _MOST_CASES), [])
            for narrower in [self._shape(own, formulas) for formulas in choice] or [shape]:
                self.searched.append(self._case(narrower, cost))
                formulas = [*narrower.unsaid, *self._class_limit(narrower, len(covering.items))]
                sources.append(Source(formulas, cost, self._unit))
        self.programs = programs_of(sources, covering.rows)
        covering.meter.work += 30_000 * len(covering.rows) * (len(sources) + len(oracles))

    def _shape(self, oracle: RuleOracle, more: Sequence[Formula] = ()) -> Shape:
        shape = self._compiler.compile([*oracle.limits, *more], oracle.costs, whole=True)
        shape.divide_costs(self._unit)
        if oracle.rejects:
            shape.max_pieces = min(shape.max_pieces, 1)
        return shape

    def _class_limit(self, shape: Shape, rows: int) -> list[Formula]:
        label_of = dict(zip(self._scope.rows, shape.labels.tolist(), strict=False))
        labels = (label_of.get(row, 0) for row in range(rows))
        return [distinct(labels) <= shape.max_classes] if label_of else []

    def _case(self, shape: Shape, cost: Combination) -> Case:
        """The implied axes, and the limit on pieces, join the shape's own."""
        more = [(axis.weights, axis.capacity) for axis in shape.implied if not axis.exempts]
        if shape.max_pieces < UNLIMITED:
            more.append((np.ones_like(shape.lead_order), shape.max_pieces))
        columns = [weights for weights, _ in more]
        weights = np.column_stack([shape.weights, *columns])
        lead_weights = np.column_stack([shape.lead_weights, *columns])
        capacity = np.array([*shape.capacity, *(room for _, room in more)], np.int64)
        scope = Scope(self._scope.rows, self._scope.counts, shape.lead_order.tolist())
        convex = bool(shape.unsaid_cost) and cost.is_convex(scope)
        rooms = capacity - np.median(lead_weights - weights, axis=0)
        return Case(
            shape.ordered or (convex and any(atom.lead() for atom in cost.walk())),
            convex,
            weights,
            lead_weights,
            capacity,
            shape.lead_cost + shape.count_cost[1],
            shape.rivals,
            np.argsort(shape.lead_order),
            self._admits,
            weights / rooms.clip(1),
        )
