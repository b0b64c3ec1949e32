"""The exact, compiled pricer for kinds of bin that rules describe."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ordcover.engine.pricing.layout import Layout
from ordcover.engine.pricing.pricer import UNKNOWN, Priced, Request, dense_patterns
from ordcover.engine.pricing.search import Effort, Terms, search
from ordcover.engine.pricing.tables import Candidates, Tables
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Ints, Shape

MAX_EFFORT = 6
"""There a search takes about half a second, which is as long as Ctrl-C should have to wait."""
_PROOF_STEPS = 10_000
_COLUMNS = 40
_REUSE = 2
_LEAST_STEPS = 30
_STEPS_PER_TYPE = 1
_STEPS_PER_VECTOR = 5
"""For each leader's extra column. The tables guide a search in several dimensions less well."""
_STEPS_A_LISTED = 50
_LONGEST_LISTED = 12
"""The types in one pattern."""


class Listed(NamedTuple):
    """A row for each pattern."""

    types: Ints
    copies: Ints
    excesses: Floats


def family_key(shape: Shape) -> Hashable:
    """Kinds with equal keys differ only in capacity and fixed cost, so one table serves them."""
    plain = len(shape.axes) == 1 and not (shape.ordered or shape.labels.size or shape.rivals.size)
    if not plain:
        return id(shape)
    return id(shape.axes[0].weights), shape.max_pieces, shape.count_cost.tobytes()


class ShapePricer:
    """Prices a family of kinds. Its bounds hold for any shape, and its columns always fit."""

    def __init__(self, covering: Covering, shapes: Mapping[int, Shape]) -> None:
        self._covering = covering
        self._shapes = shapes
        self._layout = Layout(max(shapes.values(), key=lambda shape: shape.capacity[0]))
        self._least_cost = {
            k: float(s.lead_cost.min() + s.count_cost[1]) for k, s in shapes.items()
        }
        self._cautious: ShapePricer | None = None

    def price(self, request: Request) -> Priced:
        layout, answer = self._layout, Priced()
        # An item without a price adds nothing, unless it gets a pattern past a side rule.
        side_rules = request.bans or request.waste is not None
        keep_free = side_rules or any(toll.amount < 0 for toll in request.tolls)
        order, items, terms, tables = self._prepare(request, bool(keep_free))
        steps = 0
        for kind in self._shapes:
            if request.clock.expired:
                answer.excess[kind] = UNKNOWN
            else:
                steps += self._search(kind, order, items, terms[kind], tables, request, answer)
        layout.balance(steps, answer.cut_short)
        answer.cut_short &= request.effort < MAX_EFFORT
        if not all(shape.exact for shape in self._shapes.values()):
            self._keep_what_fits(answer, request)
        return answer

    def list_all(self, kind: int, request: Request, most: int) -> Listed | None:
        """Every pattern with an excess above the tolerance; None if they are many or long.

        It may raise NotCompiledError.
        """
        order, items, terms, tables = self._prepare(request, keep_free=True)
        effort = Effort(
            request.tolerance, _STEPS_A_LISTED * most, 0, columns=0, reuse=0, tables_exact=False
        )
        found, excesses = np.empty((most, 2 * _LONGEST_LISTED + 1), np.int64), np.empty(most)
        total, _, complete, steps, _ = search.compiled(
            items, terms[kind], tables, effort, found, excesses
        )
        self._covering.meter.work += steps * _step_work(terms[kind]) + 100 * total
        if not complete:
            return None
        return Listed(*_types_and_copies(order, found[:total]), excesses[:total])

    def _prepare(
        self, request: Request, keep_free: bool
    ) -> tuple[Ints, Candidates, dict[int, Terms], Tables]:
        order, items = self._layout.candidates(request.prices, request.limits, keep_free)
        terms = {kind: self._terms(kind, order, request) for kind in self._shapes}
        count_cost = np.minimum.reduce([term.count_cost for term in terms.values()])
        tables = self._layout.tables(items, count_cost, request.waste)
        self._covering.meter.work += tables.values.size // 2 + 200_000 * len(self._shapes)
        return order, items, terms, tables

    def _search(
        self,
        kind: int,
        order: Ints,
        items: Candidates,
        terms: Terms,
        tables: Tables,
        request: Request,
        answer: Priced,
    ) -> int:
        growth = 4 ** min(request.effort, MAX_EFFORT)
        wanted = min(max(_COLUMNS, len(order) // 5), 200)
        each = _STEPS_PER_TYPE if len(terms.capacity) == 1 else _STEPS_PER_VECTOR
        effort = Effort(
            tolerance=request.tolerance,
            proof_steps=int(min(_PROOF_STEPS * growth, 1e4 + 2e7 * request.clock.remaining)),
            steps_per_leader=(_LEAST_STEPS + each * len(order)) * growth,
            columns=1 if request.bound_only else max(5, wanted // len(self._shapes)),
            reuse=_REUSE,
            tables_exact=len(terms.capacity) == 1 and tables.shifts[0] == 0,
        )
        found = np.empty((effort.columns, 2 * len(order) + 1), np.int64)
        microseconds = 30 * len(order) ** 2 * (1 if effort.tables_exact else 10) * growth
        total, bound, settled, steps, extra = search.sized(microseconds)(
            items, terms, tables, effort, found, np.empty(0)
        )
        # A pattern of nothing but the priceless types, which were left out, gains nothing.
        least_cost = self._least_cost[kind] + request.toll(kind)
        answer.excess[kind] = max(float(bound), min(0.0, -least_cost))
        answer.cut_short |= not settled
        if total and not request.bound_only:
            self._read_columns(kind, order, found[:total], answer.columns)
        self._covering.meter.work += (steps + extra) * _step_work(terms)
        return int(steps)

    def _read_columns(
        self, kind: int, order: Ints, found: Ints, columns: dict[Column, float]
    ) -> None:
        shape, (types, copies) = self._shapes[kind], _types_and_copies(order, found)
        pieces = copies.sum(axis=1)
        costs = shape.lead_cost[types[:, 0]] + shape.count_cost.take(pieces, mode="clip")
        rows = zip(
            found[:, 0].tolist(), types.tolist(), copies.tolist(), costs.tolist(), strict=True
        )
        for length, held, amounts, cost in rows:
            columns[kind, tuple(sorted(zip(held[:length], amounts, strict=False)))] = cost

    def _terms(self, kind: int, order: Ints, request: Request) -> Terms:
        shape = self._shapes[kind]
        lead_cost, count_cost = _tolled_costs(kind, shape, request)
        bans = [pattern for banned, pattern in request.bans if banned == kind]
        banned_copies = dense_patterns(bans, len(request.prices))
        return Terms(
            self._layout.capacity(shape),
            lead_cost[order],
            count_cost,
            shape.max_pieces,
            shape.max_classes,
            shape.rivals[np.ix_(order, order)] if shape.rivals.size else shape.rivals,
            UNLIMITED if request.waste is None else request.waste,
            *_cuts_by_position(request, order),
            banned_copies.take(np.append(order, -1), axis=1) if bans else banned_copies,
            request.bans_cover_subsets,
        )

    def _keep_what_fits(self, answer: Priced, request: Request) -> None:
        """Let the oracle judge. If rounded weights misled the search, try again with heavy ones."""
        costs = {column: self._covering.cost(*column) for column in answer.columns}
        answer.columns = {column: float(c) for column, c in costs.items() if c is not None}
        rounded = any(axis.rounded for shape in self._shapes.values() for axis in shape.axes)
        if rounded and len(answer.columns) < len(costs):
            if self._cautious is None:
                heavy = {kind: _with_heavy_weights(s) for kind, s in self._shapes.items()}
                self._cautious = ShapePricer(self._covering, heavy)
            answer.columns |= self._cautious.price(request).columns


def _types_and_copies(order: Ints, found: Ints) -> tuple[Ints, Ints]:
    """A row for each of the search's, padded with entries of no copies."""
    lengths = found[:, 0]
    end = 2 * int(lengths.max(initial=0)) + 1
    present = np.arange(end // 2) < lengths[:, None]
    return order[found[:, 1:end:2] * present], found[:, 2:end:2] * present


def _step_work(terms: Terms) -> int:
    return 15 + 4 * len(terms.capacity)


def _with_heavy_weights(shape: Shape) -> Shape:
    return replace(
        shape,
        axes=[axis._replace(slack=0 * axis.slack) for axis in shape.axes],
        weights=shape.weights + shape.rounding_slack,
        lead_weights=shape.lead_weights + shape.rounding_slack,
    )


def _tolled_costs(kind: int, shape: Shape, request: Request) -> tuple[Floats, Floats]:
    """A toll has a level or a number of pieces; a level only where the leader decides the cost."""
    lead_cost, count_cost = shape.lead_cost, shape.count_cost
    length = max((toll.pieces + 1 for toll in request.tolls), default=0)
    if length > len(count_cost):
        count_cost = count_cost.take(np.arange(length), mode="clip")
    for kinds, level, amount, pieces in request.tolls:
        if kind in kinds and pieces > 1:
            count_cost = count_cost + amount * (np.arange(len(count_cost)) >= pieces)
        elif kind in kinds:
            lead_cost = lead_cost + amount * (shape.lead_cost + shape.count_cost[1] >= level)
    return lead_cost, count_cost


def _cuts_by_position(request: Request, order: Ints) -> tuple[Ints, Ints, Floats]:
    starts = np.zeros(len(order) + 1, np.int64)
    if not request.cuts:
        return starts, starts[:0], np.zeros(0)
    member = np.zeros((len(request.prices), len(request.cuts)), np.bool_)
    member[np.array([types for types, _ in request.cuts]).T, np.arange(len(request.cuts))] = True
    member = member[order]
    np.cumsum(member.sum(axis=1), out=starts[1:])
    return starts, member.nonzero()[1].copy(), np.array([penalty for _, penalty in request.cuts])
