"""A variant of an order: its pieces, in other numbers and with other kinds of bin on offer."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ordcover.engine import auto
from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, pattern_of
from ordcover.engine.run import Run
from ordcover.errors import InfeasibleError
from ordcover.model.numbers import Exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.order import ReplacementOrder
from ordcover.model.plan import Progress, Stop
from ordcover.model.set_system import SetSystem
from ordcover.rules.oracle import is_made_of_rules


@dataclass
class System(SetSystem):
    """A set system from its parts. Without an order, it has that of its rules."""

    ordered: Sequence[int]
    kinds: Sequence[FeasibilityOracle]
    given_order: ReplacementOrder | None = None

    def counts(self) -> Sequence[int]:
        return self.ordered

    def oracles(self) -> Sequence[FeasibilityOracle]:
        return self.kinds

    def order(self) -> ReplacementOrder:
        return self.given_order or super().order()


class Answer(NamedTuple):
    """What a search found."""

    packing: Packing | None
    bound: Exact | float
    """Infinite where it is proved that there is no packing."""
    stopped: Stop | None = None
    """Why the search ended short of a proof."""


def search(
    run: Run, target: Exact | None = None, start: Packing | None = None, max_gap: float = 0
) -> Answer:
    """Solve a run. With a `target`, only until it is clear whether a packing meets it."""

    def is_met() -> bool:
        return run.cost is not None and (target is None or run.cost <= target)

    def stop_when_decided(_: Progress) -> None:
        if target is not None and (run.bound > target or is_met()):
            run.clock.limit = 0

    run.progress, run.max_gap = stop_when_decided, max_gap
    try:
        _ = run.covering.cheapest_alone
        if start is not None:
            run.offer(start)
        if not run.solved:
            auto.solve(run)
    except InfeasibleError:
        return Answer(None, math.inf)
    except KeyboardInterrupt:
        # Its best packing is worth keeping. The caller sees the Ctrl-C on the clock.
        run.clock.interrupted = True
    stopped = None if run.solved else stop_of(run.clock)
    return Answer(run.best if is_met() else None, run.bound, stopped)


def stop_of(clock: Clock) -> Stop:
    """Why a search on this clock has just ended without a proof."""
    return "interrupted" if clock.interrupted else "time" if clock.expired else "exhausted"


def solve_variant(
    run: Run,
    counts: Sequence[int],
    kinds: Sequence[FeasibilityOracle],
    clock: Clock,
    *,
    target: Exact | None = None,
    start: Packing | None = None,
    max_gap: float = 0,
    sizes: Sequence[Exact] | None = None,
) -> Answer:
    """Pack `counts` of the run's types in `kinds`. Packings keep the run's numbers for types.

    `sizes` has one for each row, if the kinds depend on them where the run's order may not.
    """
    base = run.covering
    ordered = [0] * len(base.items)
    for row, count in zip(base.rows, counts, strict=True):
        ordered[row] = count
    order: ReplacementOrder | None = base.order
    if sizes is not None:
        order = None if all(map(is_made_of_rules, kinds)) else _NoLarger(base.order, sizes)
    covering = Covering(System(ordered, kinds, order), base.items)
    if start is not None:
        start = in_types(covering, relabelled(start, dict(enumerate(base.rows))))
    own = Run(covering, clock, run.seed, run.solver, threads=run.threads)
    found = search(own, target, start, max_gap)
    run.clock.interrupted |= clock.interrupted
    return found._replace(packing=found.packing and in_types(base, covering.expand(found.packing)))


def in_types(covering: Covering, packing: Packing) -> Packing:
    """A packing of rows as one of types, without the rows that are not ordered."""
    return relabelled(packing, {row: t for t, tied in enumerate(covering.members) for row in tied})


def relabelled(packing: Packing, label_of: Mapping[int, int]) -> Packing:
    """The packing with other numbers for its pieces. Those without one are left out."""
    result: Packing = Counter()
    for (kind, pattern), bins in packing.items():
        content: Counter[int] = Counter()
        for index, copies in pattern:
            if index in label_of:
                content[label_of[index]] += copies
        if content:
            result[kind, pattern_of(content)] += bins
    return result


def with_kinds(packing: Packing, kind_of: Sequence[int]) -> Packing:
    """The packing with other numbers for its kinds."""
    result: Packing = Counter()
    for (kind, pattern), bins in packing.items():
        result[kind_of[kind], pattern] += bins
    return result


class _NoLarger(ReplacementOrder):
    """An order in which, besides, no piece replaces a smaller one."""

    def __init__(self, order: ReplacementOrder, sizes: Sequence[Exact]) -> None:
        self._order, self._sizes = order, sizes

    def replaces(self, j: int, i: int) -> bool:
        return self._sizes[j] <= self._sizes[i] and self._order.replaces(j, i)
