"""The restricted master: the configuration LP over the columns found so far."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ordcover.engine.clock import Clock
from ordcover.engine.lp.program import Backend, Program, Solution
from ordcover.engine.lp.scans import Screen, pass_screen
from ordcover.engine.lp.subproblem import Cut, Subproblem, Tally
from ordcover.engine.pricing.pricer import Request, Toll, dense_patterns
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column
from ordcover.engine.reductions.shape import Floats, Ints

TOLERANCE = 1e-9
"""A reduced cost within this share of a typical bin's cost counts as zero."""
_FIRST_PENALTY = 64.0
_LAST_PENALTY = 1e9
_DEAREST = 1e12
_STALE_ROWS = 30
_COLUMNS_PER_ROW = 30


class Master:
    """Has a row for each type, then side rows. Its costs and duals are in the user's units.

    Every row has an artificial column at a penalty, so the LP is always feasible.
    """

    def __init__(self, covering: Covering, new_backend: Callable[[], Backend]) -> None:
        self.covering = covering
        self.types = len(covering.counts)
        dearest = covering.dearest_needed
        self.scale = 2.0 ** round(math.log2(dearest or covering.dearest_alone or 1))
        self._first_penalty = _FIRST_PENALTY * max(1.0, covering.dearest_alone / self.scale)
        self._penalty = self._first_penalty
        self.tallies: dict[Tally, int] = {}
        self.cuts: dict[Cut, int] = {}
        self._new_backend = new_backend
        self._clear()

    def _clear(self) -> None:
        self.program = Program(self.types + len(self.tallies) + len(self.cuts))
        self.columns: list[Column | None] = []
        self.kinds = np.zeros(0, np.int64)
        """By column, as are `costs` and `pieces`; -1 for a column that is no bin."""
        self.costs = self.pieces = np.zeros(0)
        self.handovers = np.zeros(0, np.int64)
        """The free columns that move a slot down a chain."""
        self.places: dict[Column, int] = {}
        self._backend = self._new_backend()
        self._last: Solution | None = None
        self._add_unit_columns()
        self.add({column: float(cost) for column, cost in self.covering.cheapest_alone})

    def add(self, columns: Mapping[Column, float]) -> int:
        """Add the columns that are new, and return how many they are."""
        new = [column for column in columns if column not in self.places]
        if not new:
            return 0
        self.places.update({column: len(self.columns) + k for k, column in enumerate(new)})
        costs = np.array([columns[column] for column in new])
        kinds = np.array([kind for kind, _ in new], np.int64)
        lengths = np.array([len(pattern) for _, pattern in new], np.int64)
        flat = chain.from_iterable(chain.from_iterable(pattern for _, pattern in new))
        entries = np.fromiter(flat, np.int64)
        block = Program(self.types)
        block.add_columns(costs, lengths, entries[::2], entries[1::2].astype(np.float64))
        pieces = np.add.reduceat(block.values, block.starts[:-1])
        if self.tallies or self.cuts:
            side = np.empty((len(new), len(self.program.rhs) - self.types))
            for members, rows in (
                (_tally_rows(list(self.tallies), kinds, costs, pieces), self.tallies.values()),
                (_cut_rows(list(self.cuts), block), self.cuts.values()),
            ):
                side[:, np.fromiter(rows, np.int64) - self.types] = members
            block.add_rows(side)
        scaled = np.minimum(costs / self.scale, _DEAREST)
        self.program.add_columns(scaled, np.diff(block.starts), block.rows, block.values)
        self._describe(new, kinds, costs, pieces)
        return len(new)

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        """Add subset-row cuts. They hold from the next `restrict` on."""
        rows = len(self.program.rhs)
        self.cuts.update({cut: rows + place for place, cut in enumerate(cuts)})
        self.program.add_rows(_cut_rows(cuts, self.program) * (self.kinds >= 0)[:, None])
        self._add_unit_columns()

    def restrict(self, subproblem: Subproblem) -> None:
        """Set the right-hand sides, and enable just the columns that the subproblem allows."""
        program = self.program
        if new := [tally for tally in subproblem.tallies if tally not in self.tallies]:
            rows = len(program.rhs)
            self.tallies.update({tally: rows + place for place, tally in enumerate(new)})
            program.add_rows(_tally_rows(new, self.kinds, self.costs, self.pieces))
            self._add_unit_columns()
        counts, pieces = subproblem.counts, float(subproblem.counts.sum(dtype=np.float64))
        program.rhs[: self.types] = counts
        program.idle[: self.types] = counts == 0
        for tally, row in self.tallies.items():
            trivial = min(0, tally.sign) * pieces
            least = subproblem.tallies.get(tally, trivial)
            program.idle[row] = idle = least <= trivial
            program.rhs[row] = 2 * trivial - 1 if idle else least
        if self.cuts:
            cut_rows, left = list(self.cuts.values()), counts[np.array(list(self.cuts))].sum(axis=1)
            program.idle[cut_rows] = unused = (left < 3) | (not subproblem.cuts)
            program.rhs[cut_rows] = np.where(unused, -pieces - 1, -(left // 2))
        if subproblem.handovers and not len(self.handovers):
            self._add_handovers()
        program.enabled = self.allowed(subproblem)
        program.enabled[self.handovers] = subproblem.handovers
        self._set_penalty(self._first_penalty)

    def allowed(self, subproblem: Subproblem, first: int = 0) -> NDArray[np.bool_]:
        """Which of the columns from `first` on the subproblem allows."""
        program, weights, least_load = self.program, subproblem.limits, 0
        if subproblem.waste is not None and (shape := self.covering.uniform_shape):
            weights, least_load = shape.axes[0].weights, shape.axes[0].capacity - subproblem.waste
        screen = Screen(
            subproblem.limits,
            weights,
            least_load,
            np.array([kind for kind, _ in subproblem.bans], np.int64),
            dense_patterns([pattern for _, pattern in subproblem.bans], self.types),
            subproblem.bans_cover_subsets,
        )
        return pass_screen.sized(2 * (len(program.rows) - program.starts[first]))(
            program.starts[first:], program.rows, program.values, self.kinds[first:], screen
        )

    def solve(self, clock: Clock) -> Solution | None:
        """The LP's optimum; None if the time ran out."""
        self._last = solution = self._backend.solve(self.program, clock)
        if solution is None:
            return None
        self.covering.meter.work += 250_000 + solution.work
        duals = np.maximum(solution.duals, 0) * self.scale
        duals[self.types :][self.program.idle[self.types :]] = 0
        return Solution(solution.weights, duals)

    def request(self, duals: Floats, subproblem: Subproblem, clock: Clock, effort: int) -> Request:
        """The pricing problem for these duals."""
        side = duals.tolist() if len(duals) > self.types else []
        return Request(
            duals[: self.types],
            subproblem.limits,
            TOLERANCE * self.scale,
            clock,
            effort,
            [
                Toll(t.kinds, t.level, -t.sign * side[r], t.pieces)
                for t, r in self.tallies.items()
                if side[r]
            ],
            [(cut, side[row]) for cut, row in self.cuts.items() if side[row]],
            subproblem.bans,
            subproblem.bans_cover_subsets,
            subproblem.waste,
        )

    def raise_penalty(self) -> bool:
        """Make the artificial columns dearer. False if they are as dear as floats allow."""
        if self._penalty >= _LAST_PENALTY:
            return False
        self._set_penalty(32 * self._penalty)
        return True

    def _set_penalty(self, penalty: float) -> None:
        if penalty != self._penalty:
            self._penalty = self.program.costs[self.program.artificials] = penalty

    def tidy(self, subproblem: Subproblem) -> None:
        """Start afresh with less, if stale rows and columns have come to slow every solve."""
        if self._last is None:
            return
        weights, duals, _ = self._last
        idle = [cut for cut, row in self.cuts.items() if row < len(duals) and not duals[row]]
        idle = idle if subproblem.cuts else list(self.cuts)
        stale_rows = len(idle) // 2 + len(self.tallies.keys() - subproblem.tallies.keys())
        room = _COLUMNS_PER_ROW * (self.types + 50)
        if stale_rows <= _STALE_ROWS and len(self.columns) <= room:
            return
        by_row = np.concatenate([duals, np.zeros(len(self.program.rhs) - len(duals))])
        reduced = self.program.costs - self.program.column_sums(by_row)
        reduced[np.flatnonzero(weights)] = -np.inf
        places = np.sort(np.argsort(reduced, kind="stable")[: room // 2]).tolist()
        kept = {c: self.costs.item(p) for p in places if (c := self.columns[p]) is not None}
        cuts = [cut for cut in self.cuts if cut not in idle]
        self.tallies = {}
        self.cuts = {cut: self.types + place for place, cut in enumerate(cuts)}
        self._clear()
        self.add(kept)

    def _add_handovers(self) -> None:
        """They keep each price at or above the next of its chain, which spares many rounds.

        These are Valério de Carvalho's dual cuts, for any replacement order.
        """
        rows = self.covering.neighbours.ravel()
        free = np.zeros(count := len(rows) // 2)
        self.handovers = len(self.columns) + np.arange(count)
        self.program.add_columns(free, np.full(count, 2), rows, np.tile([-1.0, 1.0], count))
        self._describe([None] * count, np.full(count, -1), free, free)

    def _add_unit_columns(self) -> None:
        added = self.program.add_unit_columns(self._penalty)
        self._describe([None] * added, np.full(added, -1), np.zeros(added), np.zeros(added))

    def _describe(
        self, columns: Sequence[Column | None], kinds: Ints, costs: Floats, pieces: Floats
    ) -> None:
        self.columns += columns
        self.kinds = np.concatenate([self.kinds, kinds])
        self.costs = np.concatenate([self.costs, costs])
        self.pieces = np.concatenate([self.pieces, pieces])


def _tally_rows(tallies: Sequence[Tally], kinds: Ints, costs: Floats, pieces: Floats) -> Floats:
    """The tallies' coefficients, by column and then tally."""
    # One row more than there are kinds, so that an artificial column's -1 finds zeros.
    greatest = max([kinds.max(), *(kind for tally in tallies for kind in tally.kinds)])
    signs = np.zeros((greatest + 2, len(tallies)))
    for place, tally in enumerate(tallies):
        signs[tally.kinds, place] = tally.sign
    dear = costs[:, None] >= [tally.level for tally in tallies]
    full = pieces[:, None] >= [tally.pieces for tally in tallies]
    return np.where(dear & full, signs[kinds], 0.0)


def _cut_rows(cuts: Sequence[Cut], program: Program) -> Floats:
    """The cuts' coefficients, by column and then cut."""
    if not cuts:
        return np.zeros((len(program.costs), 0))
    member = np.zeros((len(program.rhs), len(cuts)), np.float32)
    member[np.array(cuts).T, np.arange(len(cuts))] = 1
    held = np.add.reduceat(member[program.rows] * program.values[:, None], program.starts[:-1])
    return np.negative(np.floor(held / 2))
