"""The `greedy` method: no LP."""

from collections import Counter

from ordcover.engine.clock import Clock
from ordcover.engine.heuristics.first_fit import first_fit
from ordcover.engine.methods.cheap_bounds import prove_cheap_bounds
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.run import Run

_BACKTRACKS = 200
_ALL_BACKTRACKS = 2_000_000


def pack_greedily(covering: Covering, clock: Clock) -> Packing | None:
    """A packing of exactly the counts, even if the time is up. None if the stock runs out."""
    if covering.ruled:
        return first_fit(covering)
    from ordcover.engine.methods.oracle_greedy import pack_with_oracle

    return pack_with_oracle(covering, clock)


def complete_greedily(covering: Covering, packing: Packing, clock: Clock) -> Packing | None:
    """The packing, with more bins for what it leaves uncovered. None if the stock runs out."""
    rest = covering.after(packing)
    rest.cheapest_alone = covering.cheapest_alone  # A kind that is used up still has its prices.
    finish = pack_greedily(rest, clock) if any(rest.counts) else Counter()
    return None if finish is None else packing + finish


def solve(run: Run) -> None:
    """The cheap bounds, first fit decreasing, and then, if they differ, the least-slack greedy."""
    covering = run.covering
    if (packing := pack_greedily(covering, run.clock)) is not None:
        run.offer(packing)
    prove_cheap_bounds(run)
    backtracks = min(_BACKTRACKS, 3 * len(covering.counts), _ALL_BACKTRACKS // len(covering.counts))
    if not run.done and covering.ruled and (packing := first_fit(covering, backtracks)):
        run.offer(packing)
