"""The `rounding` method (Lemma 2): floors, grouping, and the same again on half the support."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from ordcover.engine.clock import Clock
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, Stock, pattern_of, stock_left
from ordcover.engine.reductions.remainder import Remainder
from ordcover.engine.run import Run
from ordcover.model.plan import Round
from ordcover.paper.discards import add_discards
from ordcover.paper.grouping import (
    Counts,
    Grouping,
    alpha_of_round,
    group_by_pseudo_size,
    residual_instance,
    take_floors,
)
from ordcover.paper.sizes import Sizes
from ordcover.paper.steps import DEFAULT_SOLVER, greedy_in_reserve, solve_first_lp
from ordcover.paper.vertex import reduce_to_vertex

Weights: TypeAlias = Mapping[Column, float]

_FIRST_LP_SHARE = 0.85
_LATER_LP_SHARE = 0.5
"""Of the time that remains. The discards are covered last, in what the LPs leave."""


class Rounded(NamedTuple):
    """A packing of exactly the counts, and the rounds that made it."""

    packing: Packing
    rounds: list[Round]


def solve(run: Run) -> None:
    """Offer the packing that iterative rounding makes of the configuration LP."""
    with greedy_in_reserve(run) as greedy:
        if weights := solve_first_lp(run, greedy, run.clock.share(_FIRST_LP_SHARE)):
            solver = run.solver or DEFAULT_SOLVER
            rounded = round_iteratively(run.covering, weights, run.clock, solver, run.seed)
            if rounded is not None and run.offer(rounded.packing):
                run.rounds = rounded.rounds


def round_iteratively(
    covering: Covering, weights: Weights, clock: Clock, solver: str | None, seed: int
) -> Rounded | None:
    """Lemma 2, from a vertex of the covering's LP. None if the stock runs out."""
    counts = +Counter(dict(enumerate(covering.counts)))
    return _Rounding(covering, clock, solver, seed).round(counts, covering.stock, weights)


class _Rounding:
    """What stays the same from round to round."""

    def __init__(self, covering: Covering, clock: Clock, solver: str | None, seed: int) -> None:
        self._covering = covering
        self._sizes = Sizes(covering)
        self._clock = clock
        self._solver = solver
        self._seed = seed

    def round(self, counts: Counts, stock: Stock, weights: Weights) -> Rounded | None:
        """This round and all that follow it."""
        cost_of = self._covering.total_cost
        floors = take_floors(weights, counts)
        residual, stock = residual_instance(counts, floors), stock_left(stock, floors)
        for grouping in self._groupings(residual, weights):
            if (later := self._later_rounds(grouping, stock, weights)) is None:
                continue
            kept = grouping.restore(later.packing)
            packing = add_discards(
                self._sizes,
                floors + kept,
                grouping.discards,
                stock_left(stock, kept),
                weights,
                self._clock,
            )
            if packing is not None:
                record = Round(
                    support=len(weights),
                    lp_value=sum(
                        float(self._covering.fitting_cost(c)) * x for c, x in weights.items()
                    ),
                    fixed_cost=float(cost_of(floors)),
                    discard_cost=float(cost_of(packing) - cost_of(floors + kept)),
                )
                return Rounded(packing, [record, *later.rounds])
        return None

    def _groupings(self, residual: Counts, weights: Weights) -> Iterator[Grouping]:
        """The lemma's grouping; then, should the time or the stock not last, discarding it all."""
        if not self._clock.expired:
            if _is_blurred(residual, weights):
                yield Grouping({index: [(index, n)] for index, n in residual.items()})
            else:
                alpha = alpha_of_round(self._sizes, residual, len(weights))
                yield group_by_pseudo_size(self._sizes, residual, alpha)
        yield Grouping(discards=residual)

    def _later_rounds(self, grouping: Grouping, stock: Stock, before: Weights) -> Rounded | None:
        if not (counts := grouping.counts):
            return Rounded(Counter(), [])
        rest = Remainder(self._covering, counts, stock)
        if rest.is_stranded:
            return None
        start = _rounded_down(self._covering, before, counts)
        lp = solve_relaxation(
            rest.covering,
            self._clock.share(_LATER_LP_SHARE),
            solver=self._solver,
            start=[rest.renumbered(column) for column in start if stock[column[0]] != 0],
            seed=self._seed,
            # Replacement may turn all of a pattern into copies of one type. Only if the LP
            # allows that can grouping never raise its value.
            most_copies=max(sum(n for _, n in pattern) for _, pattern in before),
        )
        if not lp.weights:
            return None
        vertex = reduce_to_vertex(rest.covering, lp.weights, self._clock)
        return self.round(counts, stock, rest.restore(vertex))


def _rounded_down(covering: Covering, weights: Weights, counts: Counts) -> Iterator[Column]:
    """A start for the next LP: each pattern with its pieces replaced by the next types present."""
    below: dict[int, int] = {}
    for chain in covering.chains:
        nearest = None
        for index in reversed(chain):
            if (nearest := index if index in counts else nearest) is not None:
                below[index] = nearest
    for kind, pattern in weights:
        content: Counts = Counter()
        for index, copies in pattern:
            if index in below:
                content[below[index]] += copies
        if content:
            yield kind, pattern_of(content)


def _is_blurred(residual: Counts, weights: Weights) -> bool:
    """Did the floors leave more than the fractional parts cover, though they took something?

    Floats cannot resolve single pieces beside counts of 10^12. The residual is far smaller, so
    its LP, solved without grouping, can.
    """
    slots = dict.fromkeys(residual, 0.0)
    for (_, pattern), weight in weights.items():
        for index, copies in pattern:
            slots[index] = slots.get(index, 0.0) + weight % 1 * copies
    return max(weights.values()) >= 1 and any(n > slots[t] + 0.5 for t, n in residual.items())
