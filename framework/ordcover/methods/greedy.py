"""The `greedy` method: no LP."""

from ordcover.clock import Clock
from ordcover.methods.oracle_greedy import pack_with_oracle
from ordcover.methods.run import Run
from ordcover.reductions.covering import Covering
from ordcover.reductions.packing import Packing


def pack_greedily(covering: Covering, clock: Clock) -> Packing | None:
    """A packing of exactly the counts, even if the time is up. None if the stock runs out."""
    return pack_with_oracle(covering, clock)


def solve(run: Run) -> None:
    """Offer a greedy packing."""
    if (packing := pack_greedily(run.covering, run.clock)) is not None:
        run.offer(packing)
