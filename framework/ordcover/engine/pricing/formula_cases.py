"""A kind of bin with formulas, as the cases that are priced one by one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins.sizes import shuffles
from ordcover.engine.bins.translation import Source, programs_of
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Bools, pattern_of
from ordcover.engine.reductions.shape import UNLIMITED, Axis, Floats, Ints, Shape, ShapeCompiler
from ordcover.model.numbers import Exact
from ordcover.model.rule import Rule
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.cases import cases_of
from ordcover.rules.costs import Cost
from ordcover.rules.formula import Formula
from ordcover.rules.linear import Scope
from ordcover.rules.oracle import is_made_of_rules
from ordcover.rules.relaxing import alternatives, at_most, is_linear, ranges
from ordcover.rules.term import Term
from ordcover.rules.terms import distinct

_MOST_CASES = 64
_MOST_ENTRIES = 20_000
"""Cases times types. They are made in exact numbers, with no look at the clock."""
_MOST_PLAIN = 12
_SAMPLED_BINS = 8
_REFUSALS = 10
_BLEND_STEPS = 3


class Case(NamedTuple):
    """The linear capacities of a case that is searched. Most fields are those of a `Quarry`."""

    shape: Shape
    ordered: bool
    least_cost: float
    convex: bool
    weights: Ints
    lead_weights: Ints
    capacity: Ints
    lead_cost: Floats
    rivals: Bools
    rank: Ints
    admits: Bools
    shares: Floats
    """By type and axis, the weight over the room of a bin that the type leads."""

    @property
    def first_blend(self) -> Floats:
        demand = self.shares[self.admits].clip(0, 1).sum(axis=0) + 1e-9
        stress = (demand / demand.max()) ** 8
        blend: Floats = stress / stress.sum()
        return blend

    def on_axis(self, axis: int) -> Shape:
        """With no other axis, and called exact, so that its patterns are handed over unjudged."""
        weights, room = self.weights[:, axis].copy(), int(self.capacity[axis])
        by_count = self.shape.count_cost * (not self.least_cost)
        return replace(
            self.shape,
            axes=[Axis(-1, 0, 1, weights, room, 0 * weights)],
            weights=weights[:, None],
            lead_weights=self.lead_weights[:, [axis]],
            capacity=self.capacity[[axis]],
            lead_cost=self.lead_cost - by_count[1],
            count_cost=by_count,
            exact=True,
        )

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


class _Draft(NamedTuple):
    """A case that may yet be split."""

    limits: list[Rule]
    cost: Combination
    least_cost: Exact = 0
    tested: tuple[Formula, ...] = ()
    """Left to the program alone, since the case's own limits bound them better."""


class FormulaCases:
    """Each bin that fits lies in a case, at its true cost less the `charges` of its pieces."""

    def __init__(self, covering: Covering, kind: int) -> None:
        oracle, whole = covering.kinds[kind].oracle, covering.shapes[kind]
        assert is_made_of_rules(oracle)
        assert whole is not None
        self._covering, self._unit = covering, covering.kinds[kind].unit
        self._rejects, self._unsaid = oracle.rejects, whole.unsaid
        self._scope = scope = Scope(covering.rows, covering.ordered)
        self._admits = np.array([cost is not None for cost in covering.alone[kind]])
        charges, oracles = cases_of(oracle) if whole.unsaid_cost else (Combination([]), [oracle])
        self.charges: Floats = (charges.alone(scope) / self._unit).astype(np.float64)
        drafts = [_Draft(o.limits, Combination((1, c.atom) for c in o.costs)) for o in oracles]
        affordable = min(_MOST_CASES, _MOST_ENTRIES // len(scope.rows))
        if len(drafts) == 1 and 0 < len(levels := self._by_cost(drafts[0], kind)) <= affordable:
            drafts = levels
        most = max(1, affordable // len(drafts))
        cases = [case for draft in drafts for case in self._by_formulas(draft, most)]
        self.costs_are_true = oracles == [oracle] and all(
            draft.cost is drafts[-1].cost and not _is_rounded(whole if draft.tested else shape)
            for draft, shape in cases
        )
        """True if what a search is sure of fits, and at just the cost that it says."""
        self.plain: list[Shape] = []
        """The cases that shapes say in full, unless they are so many that a search is quicker."""
        self.searched: list[Case] = []
        sources = []
        plain = [shape for d, shape in cases if shape.complete and not (d.least_cost or d.tested)]
        for draft, shape in cases:
            if len(plain) <= _MOST_PLAIN and shape in plain:
                self.plain.append(shape)
            else:
                self.searched.append(self._case(shape, draft))
                classes = self._class_limit(shape, len(covering.items))
                formulas = list(dict.fromkeys([*draft.tested, *shape.unsaid, *classes]))
                sources.append(Source(formulas, draft.cost, self._unit))
        self.programs = programs_of(sources, covering.rows)

    def _by_cost(self, draft: _Draft, kind: int) -> list[_Draft]:
        """A case for each range of costs, if a bound needs to know that a full bin is dear."""
        shape = self._shape(draft)
        if not shape.unsaid_cost or is_linear(draft.cost):
            return []
        top = max(map(draft.cost.height, self._full_bins(kind)), default=0)
        drafts, beyond = [], draft.cost.lowest
        for low, high in ranges(draft.cost, self._scope, top):
            limits = [*draft.limits, at_most(draft.cost, high)]
            known = _Draft(limits, Combination([], low))
            drafts.append(known if low == high else _Draft(limits, draft.cost, low))
            beyond = high + (draft.cost.step or 0)
        return [*drafts, draft._replace(least_cost=beyond)]

    def _full_bins(self, kind: int) -> Iterator[dict[int, int]]:
        """Some bins that are filled at random, in rows."""
        covering = self._covering
        for types in shuffles(len(covering.rows), _SAMPLED_BINS):
            held, refusals = Counter[int](), 0
            for index in types:
                if refusals >= _REFUSALS:
                    break
                for _ in range(min(covering.ordered[index], _REFUSALS)):
                    more = held + Counter([index])
                    if covering.cost(kind, pattern_of(more)) is None:
                        refusals += 1
                        break
                    held = more
            if held:
                yield {covering.rows[index]: copies for index, copies in held.items()}

    def _by_formulas(self, draft: _Draft, most: int) -> list[tuple[_Draft, Shape]]:
        """At most so many cases. A split that is exact may go on."""
        shape = self._shape(draft)
        for formula in shape.unsaid:
            choice, exact = alternatives(formula, self._ranked(shape))
            if 0 < len(choice) <= most:
                kept = [rule for rule in draft.limits if rule is not formula]
                tested = () if exact else (formula, *self._unsaid)
                narrower = (draft._replace(limits=kept + own, tested=tested) for own in choice)
                share = most // len(choice) if exact else 0
                return [case for part in narrower for case in self._by_formulas(part, share)]
        return [(draft, shape)]

    def _ranked(self, shape: Shape) -> Scope:
        return Scope(self._scope.rows, self._scope.counts, shape.lead_order.tolist())

    def _shape(self, draft: _Draft) -> Shape:
        compiler = ShapeCompiler(self._scope.rows, self._scope.counts)
        shape = compiler.compile(draft.limits, [Cost(Term(draft.cost, ""))], whole=True)
        shape.divide_costs(self._unit)
        if self._rejects:
            shape.max_pieces = min(shape.max_pieces, 1)
        self._covering.meter.work += 200_000 + 30_000 * len(self._scope.rows)
        return shape

    def _class_limit(self, shape: Shape, rows: int) -> list[Formula]:
        label_of = dict(zip(self._scope.rows, shape.labels.tolist(), strict=False))
        labels = (label_of.get(row, 0) for row in range(rows))
        return [distinct(labels) <= shape.max_classes] if label_of else []

    def _case(self, shape: Shape, draft: _Draft) -> Case:
        """The limit on pieces is one more axis."""
        weights, lead_weights, capacity = shape.weights, shape.lead_weights, shape.capacity
        if shape.max_pieces < UNLIMITED:
            ones = np.ones((len(weights), 1), np.int64)
            weights, lead_weights = np.hstack([weights, ones]), np.hstack([lead_weights, ones])
            capacity = np.append(capacity, shape.max_pieces)
        cost, least_cost = draft.cost, float(draft.least_cost / self._unit)
        convex = bool(shape.unsaid_cost) and cost.is_convex(self._ranked(shape))
        rooms = capacity - (lead_weights - weights)
        return Case(
            shape,
            shape.ordered or (convex and any(atom.lead() for atom in cost.walk())),
            least_cost,
            convex,
            weights,
            lead_weights,
            capacity,
            (shape.lead_cost + shape.count_cost[1]).clip(least_cost),
            shape.rivals,
            np.argsort(shape.lead_order),
            self._admits & (np.minimum(weights, lead_weights) <= capacity).all(axis=1),
            weights / rooms.clip(1),
        )


def _is_rounded(shape: Shape) -> bool:
    return any(axis.rounded for axis in shape.axes)
