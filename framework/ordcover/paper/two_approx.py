"""The `two-approx` method (Theorem 9): at most twice the optimum, with only the oracle."""

from ordcover.engine.run import Run
from ordcover.errors import InputError
from ordcover.paper.prefixes import only_chain
from ordcover.paper.steps import greedy_in_reserve
from ordcover.paper.table import cover_by_table, group_by_doubling, table_entries

TABLE_LIMIT = 1_000_000
"""The most entries of the table. Any order of up to 68 pieces stays within it."""


def solve(run: Run) -> None:
    """Offer the best packing of the doubling groups."""
    covering = run.covering
    grouping = group_by_doubling(only_chain(covering, "two-approx"), covering.counts)
    if table_entries(grouping.counts) > TABLE_LIMIT:
        raise InputError(
            f"the method 'two-approx' needs a table of more than its limit of {TABLE_LIMIT:,} "
            f"entries for these {covering.pieces:,} pieces; use 'auto', or 'rounding' for the "
            "paper's algorithm"
        )
    with greedy_in_reserve(run):
        if (packing := cover_by_table(covering, grouping.counts, run.clock)) is not None:
            run.offer(grouping.restore(packing))
