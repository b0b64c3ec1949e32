"""`auto` for a covering that rules do not fully describe.

After the cheap steps it goes in rounds, each with more questions than the last: the LP, dives,
local search, and bounds. Once the LP's bound is proved, branch and price joins in.
"""

from collections import Counter
from contextlib import suppress
from functools import cached_property
from itertools import count
from random import Random

import numpy as np

from ordcover.engine.lp.column_generation import Outcome
from ordcover.engine.methods import tiny
from ordcover.engine.methods.chain_bound import prove_chain_bound
from ordcover.engine.methods.cheap_bounds import prove_cheap_bounds
from ordcover.engine.methods.oracle_dive import Diver
from ordcover.engine.methods.oracle_greedy import CHECKS_A_BIN, pack_with_oracle
from ordcover.engine.methods.oracle_swaps import SwapSearch
from ordcover.engine.methods.parts import solve_in_parts
from ordcover.engine.methods.relaxed_bounds import prove_by_capacities, prove_by_grouping
from ordcover.engine.methods.sorted_split import split_sorted
from ordcover.engine.methods.tree import Tree
from ordcover.engine.pricing.oracle_pricer import MAX_EFFORT
from ordcover.engine.pricing.probing.answers import answers_of
from ordcover.engine.pricing.probing.complete_search import FIRST_BUDGET
from ordcover.engine.pricing.probing.probe import OutOfTimeError, probes_of
from ordcover.engine.pricing.probing.sizes import estimated_costs
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.run import Run

_MAX_LP_TYPES = 1200
_FIRST_SWAPS = 20_000
_FIRST_SWAPS_A_PIECE = 150
_SWAPS_A_ROUND = 100_000
_SOLVES_A_ROUND = 150
_BRANCH_DIVES = 10
_BOLDNESS = 0.2
_NO_GAP = 1e-6


def solve(run: Run) -> None:
    """Find the best plan and bound that the time allows."""
    if (packing := pack_with_oracle(run.covering, run.clock)) is not None:
        run.offer(packing)
    clock = run.clock
    run.clock = clock.share(1)
    run.clock.limit -= _seconds_to_check(run)
    try:
        with suppress(OutOfTimeError):
            prove_chain_bound(run)
            if not run.done:
                split_sorted(run)
            if not (run.done or solve_in_parts(run, _solve_part)):
                _Search(run).go()
    finally:
        run.clock = clock


def _solve_part(run: Run) -> None:
    prove_cheap_bounds(run)
    if not run.done and tiny.is_tiny(run.covering):
        tiny.solve_exactly(run)
    if not run.done:
        solve(run)


def _seconds_to_check(run: Run) -> float:
    pace = max(answers_of(oracle).seconds_per_call for oracle in run.covering.kinds)
    return CHECKS_A_BIN * len(run.best or ()) * pace


class _Search:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._random = Random(run.seed)
        self._swaps = SwapSearch(run.covering, run.seed, run.clock)
        self._branching = False

    @cached_property
    def _tree(self) -> Tree:
        return Tree(self._run)

    @cached_property
    def _diver(self) -> Diver:
        guess = estimated_costs(probes_of(self._run.covering, self._run.clock).values())
        return Diver(self._run, self._tree.generation, np.array(guess))

    def go(self) -> None:
        run = self._run
        with_lp = len(run.covering.counts) <= _MAX_LP_TYPES
        self._swap(min(_FIRST_SWAPS, _FIRST_SWAPS_A_PIECE * run.covering.pieces))
        if with_lp and not run.done:
            prove_by_capacities(run, run.clock.share(0.3))
        for number in count():
            effort, hopeful = min(number, MAX_EFFORT), run.best is not None
            if with_lp and not run.done:
                root = self._solve_root(effort)
                hopeful = not root.exhausted or self._promises_better(root)
                self._dive(root, number)
                if self._is_proved(root) and self._branch(_BRANCH_DIVES << 2 * number):
                    return
            at_length = hopeful and not self._branching
            self._swap(_SWAPS_A_ROUND << effort if at_length else _FIRST_SWAPS)
            if number <= MAX_EFFORT and not (run.done or self._branching):
                prove_by_grouping(run, FIRST_BUDGET * 4**effort, run.clock.share(0.5))
            if run.done or (effort == MAX_EFFORT and not hopeful):
                return

    def _solve_root(self, effort: int) -> Outcome:
        run, generation = self._run, self._tree.generation
        generation.offer(run.best or ())
        root = self._diver.solve_root(effort, _SOLVES_A_ROUND << effort)
        run.prove(generation.proof(root))
        if generation.is_optimal(root):
            run.lp_bound = root.value
        if self._promises_better(root):
            self._diver.round(Counter(), generation.support(root))
        return root

    def _promises_better(self, root: Outcome) -> bool:
        cost = self._run.cost
        if self._run.solved or not root.feasible:
            return False
        return cost is None or self._diver.rounded(root.value) < float(cost) * (1 - 1e-9)

    def _is_proved(self, root: Outcome) -> bool:
        """Has the pricer itself bounded the LP, so that it can bound the branches too?"""
        if not root.feasible:
            return root.exhausted and bool(root.excess)
        return self._diver.rounded(root.bound) >= self._diver.rounded(root.value) * (1 - _NO_GAP)

    def _dive(self, root: Outcome, number: int) -> None:
        """First from the root, then from parts of the last dive or of the best plan."""
        run, diver, effort = self._run, self._diver, min(number // 2, 1)
        stop = diver.solves + (_SOLVES_A_ROUND << min(number, MAX_EFFORT))
        start: Packing = Counter()
        while not run.done and diver.solves < stop and self._promises_better(root):
            boldness = _BOLDNESS if number or start else 0
            fixed = diver.dive(start, diver.rounded(root.value), effort, boldness)
            start = self._part_of((run.best or fixed) if self._random.random() < 0.25 else fixed)

    def _part_of(self, packing: Packing) -> Packing:
        random = self._random.random
        share = 0.1 + 0.6 * random()
        return +Counter({column: bins - (random() < share) for column, bins in packing.items()})

    def _branch(self, dives: int) -> bool:
        """Go on with branch and price. True if it has left no gap that an LP could see."""
        run, tree = self._run, self._tree
        if not self._branching and not run.done:
            self._branching = True
            tree.solve_root()
        for _ in range(dives):
            if run.done or tree.exhausted:
                break
            tree.dive()
        return run.cost is not None and tree.exhausted and run.bound >= run.cost * (1 - _NO_GAP)

    def _swap(self, work: int) -> None:
        run, stop = self._run, self._swaps.work + work
        while not run.done and run.best is not None and self._swaps.work < stop:
            if (packing := self._swaps.improve(run.best, stop - self._swaps.work)) is not None:
                run.offer(packing)
