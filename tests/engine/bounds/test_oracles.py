"""Bounds for bare oracles, against brute force."""

import numpy as np
import pytest

import ordcover as oc
from ordcover.engine.bounds.chains import prove_by_chains
from ordcover.engine.bounds.cliques import prove_by_cliques, prove_two_bins
from ordcover.engine.bounds.sorted_split import split_sorted
from ordcover.engine.parts.grouped import solve_grouped
from ordcover.engine.parts.relaxed import prove_by_capacities
from ordcover.engine.schedule import finish
from tests.support.bare_oracles import Stated
from tests.support.disguise import disguised, run_of, tiny_runs, verify
from tests.support.instances import PROBLEMS


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    "prove",
    [
        prove_by_chains,
        prove_by_cliques,
        prove_two_bins,
        split_sorted,
        solve_grouped,
        prove_by_capacities,
    ],
)
def test_no_bound_exceeds_the_optimum(problem, prove):
    for _, _, run, optimum in tiny_runs(problem, 12, declared=True):
        finish(prove(run))
        assert run.bound <= optimum


@pytest.mark.parametrize("problem", PROBLEMS)
def test_grouping_trusts_no_price(problem):
    rng = np.random.default_rng(0)
    for _, _, run, optimum in tiny_runs(problem, 12, declared=True):
        run.prices = rng.choice([0, 0.3, 1, 50], len(run.covering.counts))
        finish(solve_grouped(run))
        assert run.bound <= optimum


def test_the_chain_bound_counts_the_pieces_that_a_type_replaces():
    items = [{"size": 45, "count": 4}, {"size": 34, "count": 3}, {"size": 34}, {"size": 1}, 70]
    instance = Stated(capacity=100, items=items)
    finish(prove_by_chains(run := run_of(instance)))
    assert run.proof[:2] == (5, "chain")
    assert run.proof.parameters == {"rows": [4, 0, 1, 2], "k": 2}
    verify(instance, run)


def test_too_little_stock_is_proved():
    kinds = [{"capacity": 100, "count": 20}, {"capacity": 30}]
    items = [{"size": size} for size in range(40, 81)]
    with pytest.raises(oc.InfeasibleError, match="stock"):
        oc.solve(disguised({"problem": "variable-sized", "bin_types": kinds, "items": items}))
