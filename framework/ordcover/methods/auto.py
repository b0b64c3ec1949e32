"""The `greedy` method: no LP."""

from ordcover.methods.oracle_greedy import pack_with_oracle
from ordcover.methods.run import Run


def solve(run: Run) -> None:
    """Offer a greedy packing."""
    if (packing := pack_with_oracle(run.covering, run.clock)) is not None:
        run.offer(packing)
