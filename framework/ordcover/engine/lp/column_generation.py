"""Column generation with smoothed duals (Wentges)."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ordcover.engine.bounds.fluid import fluid_of, likely_prices
from ordcover.engine.bounds.safe_bound import FLOAT_MARGIN, prices_proof, scaled_bound
from ordcover.engine.clock import Clock
from ordcover.engine.lp.master import TOLERANCE, Master
from ordcover.engine.lp.program import Backend, Solution
from ordcover.engine.lp.subproblem import Subproblem, stock_tallies
from ordcover.engine.pricing.choice import pricer_for
from ordcover.engine.pricing.pricer import ANY_EFFORT, Priced, Request
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, handed_down
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats

_SMOOTHING = (0.5, 0.0)
"""The weight of the best duals so far. It drops each time that they yield no useful column."""
_PATIENCE = 12
_LITTLE = 0.01
"""Where pricing proves nothing, it ends once that many LPs gain less than this share of a bin."""
_PARTS = 2**40
"""A bin is cut into this many, so that whole-number code can share out an LP solution."""
NEGLIGIBLE = 1e-6
"""A smaller weight in an LP solution counts as zero."""


@dataclass
class Outcome:
    """Where column generation stopped."""

    centre: Floats
    """The duals with the best bound."""
    anchor: Floats
    """Pricing leans towards these: the centre, or the last duals while it proves nothing."""
    adrift: bool = False
    """True while the centre is a poor guide, for all its bound."""
    bound: float = 0.0
    """Proved for the subproblem."""
    value: float = math.inf
    """That of the restricted master, which is no bound."""
    weights: Floats = field(default_factory=lambda: np.zeros(0))
    duals: Floats = field(default_factory=lambda: np.zeros(0))
    feasible: bool = False
    """True if the weights cover the subproblem without artificial columns."""
    exhausted: bool = False
    """True if the pricer found no more columns."""
    cut_short: bool = False
    """True if it might have found more with more effort."""
    excess: dict[int, float] = field(default_factory=dict)
    """By kind, a bound on the centre's excess over the plain cost, if one holds for all bins."""


class ColumnGeneration:
    """A master and its pricer, which serve any number of subproblems of one covering."""

    def __init__(
        self, covering: Covering, new_backend: Callable[[], Backend], seed: int, effort: int = 0
    ) -> None:
        self.covering = covering
        self.master = Master(covering, new_backend)
        self.pricer = pricer_for(covering, seed)
        self._effort = effort
        """That of the next pricing."""

    def whole_problem(self) -> Subproblem:
        """The covering itself."""
        counts = np.array(self.covering.counts, np.int64)
        return Subproblem(counts, counts, stock_tallies(self.covering.stock, self.covering.pieces))

    def offer(self, columns: Iterable[Column]) -> None:
        """Add columns from elsewhere, which must fit."""
        self.master.add({column: float(self.covering.fitting_cost(column)) for column in columns})

    def start(self, subproblem: Subproblem, clock: Clock, centre: Floats | None = None) -> Outcome:
        """Set a subproblem up. Only the whole problem may lack a centre: it gets the fluid LP's."""
        master, covering = self.master, self.covering
        master.tidy(subproblem)
        master.restrict(subproblem)
        outcome = Outcome(first := np.zeros(len(master.program.rhs)), first)
        if centre is not None:
            outcome.centre[: master.types] = centre[: master.types]
            return outcome
        fluid = fluid_of(covering, clock)
        outcome.centre[: master.types] = (
            fluid.prices if fluid.value else likely_prices(covering, clock)
        )
        if fluid.value > 0:
            for tally, row in master.tallies.items():
                if tally in subproblem.tallies:
                    outcome.centre[row] = fluid.excess.get(tally.kinds[0], 0)
            outcome.bound = fluid.value * (1 - 1e-9)
            outcome.excess = {
                kind: fluid.excess.get(kind, 0.0) for kind in range(len(covering.kinds))
            }
        outcome.anchor = outcome.centre.copy()
        self._price(outcome.centre, subproblem, clock, outcome)
        # Fluid prices miss much of what a leader is worth.
        outcome.adrift = any(s and (s.lead_weights != s.weights).any() for s in covering.shapes)
        return outcome

    def try_prices(
        self, prices: Floats, subproblem: Subproblem, clock: Clock, outcome: Outcome
    ) -> None:
        """Price once at a guess. A good one gives most of the bound, and then steers the LP."""
        duals = outcome.centre.copy()
        duals[: len(prices)] = prices
        self._price(duals, subproblem, clock, outcome)

    def improve(
        self,
        subproblem: Subproblem,
        outcome: Outcome,
        clock: Clock,
        enough: Callable[[Outcome], bool] = lambda _: False,
        max_effort: int = ANY_EFFORT,
        plateau: int = 0,
    ) -> Iterator[None]:
        """Generate columns until none is left, the outcome is `enough`, or the time is up.

        It pauses after each LP, and the outcome's bound holds at every pause. The first `plateau`
        LPs need not gain: a good plan's columns stay the best for a long while.
        """
        master = self.master
        values: list[float] = []
        while (solution := master.solve(clock)) is not None:
            self._note(solution, outcome)
            if enough(outcome):
                break
            values = [*values, outcome.value] if outcome.feasible and outcome.cut_short else []
            patience = _PATIENCE << max_effort
            late = len(values) > max(patience, plateau)
            if late and values[-patience] - values[-1] < _LITTLE * master.scale:
                outcome.exhausted = True
                break
            if self._add_columns(subproblem, clock, outcome, enough, max_effort):
                yield
                continue
            if clock.expired or enough(outcome):
                break
            if outcome.feasible or not master.raise_penalty():
                outcome.exhausted = True
                break
        unweighted = np.zeros(len(master.columns) - len(outcome.weights))
        outcome.weights = np.concatenate([outcome.weights, unweighted])

    def end_handovers(self, subproblem: Subproblem, outcome: Outcome) -> bool:
        """Put the smaller pieces into the slots that they were given. True if all found one.

        That fails where a bin would get more copies of a type than were ordered.
        """
        master, covering, complete = self.master, self.covering, True
        if self._hands_over(outcome):
            parts = Counter({c: round(w * _PARTS) for c, w in self.support(outcome).items()})
            filled = handed_down(parts, [n * _PARTS for n in covering.counts], covering.chains)
            weights = dict[Column, float]()
            for (kind, pattern), share in filled.items():
                if share > NEGLIGIBLE * _PARTS:
                    proper = tuple((index, min(n, covering.counts[index])) for index, n in pattern)
                    weights[kind, proper] = weights.get((kind, proper), 0) + share / _PARTS
                    complete &= proper == pattern
            self.offer(weights)
            outcome.weights = np.zeros(len(master.columns))
            outcome.weights[[master.places[column] for column in weights]] = list(weights.values())
        subproblem.handovers = False
        master.program.enabled[master.handovers] = False
        outcome.exhausted &= complete
        return complete

    def _hands_over(self, outcome: Outcome) -> bool:
        return outcome.feasible and outcome.weights[self.master.handovers].sum() > NEGLIGIBLE

    def is_optimal(self, outcome: Outcome) -> bool:
        """Is the outcome's value proved to be the LP's optimum?"""
        slack = 1e-6 * max(outcome.value, self.master.scale)
        settled = outcome.feasible and not self._hands_over(outcome)
        return settled and outcome.bound >= outcome.value - slack

    def proof(self, outcome: Outcome) -> Proof:
        """The exact bound of an outcome for the whole problem."""
        if not outcome.excess:
            return Proof()
        return prices_proof(outcome.centre[: self.master.types], outcome.excess, self.covering)

    def support(self, outcome: Outcome) -> dict[Column, float]:
        """The columns in use, with their weights."""
        places = np.flatnonzero(outcome.weights > NEGLIGIBLE).tolist()
        columns = self.master.columns
        return {c: outcome.weights.item(p) for p in places if (c := columns[p]) is not None}

    def _note(self, solution: Solution, outcome: Outcome) -> None:
        master = self.master
        outcome.weights, outcome.duals, _ = solution
        outcome.value = float(solution.duals @ master.program.rhs)
        outcome.feasible = bool(solution.weights[master.program.artificials].max() <= NEGLIGIBLE)

    def _add_columns(
        self,
        subproblem: Subproblem,
        clock: Clock,
        outcome: Outcome,
        enough: Callable[[Outcome], bool],
        max_effort: int,
    ) -> bool:
        """Price ever closer to the master's duals, then ever harder. True once a column helps."""
        master, attempt = self.master, 0
        self._effort = max(0, min(self._effort - 1, max_effort))
        while not clock.expired:
            weight = _SMOOTHING[min(attempt, len(_SMOOTHING) - 1)]
            first = len(master.columns)
            duals = weight * outcome.anchor + (1 - weight) * outcome.duals
            priced = self._price(duals, subproblem, clock, outcome)
            outcome.cut_short = priced.cut_short
            if len(master.columns) > first:
                worth = master.program.column_sums(outcome.duals, first) - master.costs[first:]
                if (master.program.enabled[first:] & (worth > TOLERANCE * master.scale / 2)).any():
                    return not enough(outcome)
            if enough(outcome):
                break
            if not weight:
                if not priced.cut_short or self._effort >= max_effort:
                    break
                self._effort += 1
            attempt += 1
        return False

    def _price(self, duals: Floats, sub: Subproblem, clock: Clock, outcome: Outcome) -> Priced:
        master = self.master
        request = master.request(duals, sub, clock, self._effort)
        priced = self.pricer.price(request)
        self.covering.meter.work += 100_000
        first = len(master.columns)
        if master.add(priced.columns) and sub.bans:
            master.program.enabled[first:] = master.allowed(sub, first)
        self._update_bound(duals, request, priced, sub, outcome)
        return priced

    def _update_bound(
        self, duals: Floats, request: Request, priced: Priced, sub: Subproblem, outcome: Outcome
    ) -> None:
        terms = duals * self.master.program.rhs
        objective = float(terms.sum()) - 4 * FLOAT_MARGIN * float(np.abs(terms).sum())
        pieces = int(sub.counts.sum(dtype=np.float64))
        bound, _ = scaled_bound(objective, priced.excess, self.covering, pieces)
        if bound > outcome.bound:
            outcome.bound, outcome.centre, outcome.anchor = bound, duals, duals.copy()
            outcome.adrift = False
            proved = priced.excess.items() if request.is_plain else ()
            outcome.excess = {kind: excess + request.toll(kind) for kind, excess in proved}
        elif not outcome.bound:
            outcome.centre, outcome.anchor = duals, duals.copy()
        elif priced.cut_short or outcome.adrift:
            outcome.anchor = duals.copy()
