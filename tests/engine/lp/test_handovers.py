"""Handing slots down the chains is a short cut, and must end at the LP over all patterns."""

import pytest

from ordcover.engine.clock import Clock
from ordcover.engine.lp.backends import backend_factory
from ordcover.engine.lp.column_generation import ColumnGeneration
from ordcover.engine.reductions.packing import covered
from ordcover.engine.schedule import finish
from ordcover.solving import covering_of
from tests.support.instances import PROBLEMS, build, medium
from tests.support.linear_programs import lp_value


def solved_with_handovers(data):
    """The LP's value, its real bins, and whether every piece found a slot in them."""
    covering, clock = covering_of(build(data)), Clock(60)
    generation = ColumnGeneration(covering, backend_factory(covering, None), seed=0)
    problem = generation.whole_problem()
    problem.handovers = True
    outcome = generation.start(problem, clock)
    finish(generation.improve(problem, outcome, clock))
    all_placed = generation.end_handovers(problem, outcome)
    return covering, outcome.value, generation.support(outcome), all_placed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_real_bins_cover_the_order_at_the_value_of_the_lp(problem):
    for seed in range(12):
        data = medium(problem, seed, rows=7, most=2)
        covering, value, weights, all_placed = solved_with_handovers(data)
        if not all_placed:
            assert value <= lp_value(data) * (1 + 1e-6)
            continue
        cost = sum(covering.fitting_cost(column) * weight for column, weight in weights.items())
        assert cost == pytest.approx(lp_value(data), rel=1e-6)
        slots = covered(weights, len(covering.counts))
        assert all(held > n - 1e-5 for held, n in zip(slots, covering.counts, strict=True))
        assert all(n <= covering.counts[index] for _, held in weights for index, n in held)


def test_no_bin_gets_more_copies_than_were_ordered():
    outcomes = [
        solved_with_handovers(medium("bin-packing", seed, rows=30, most=1)) for seed in range(20)
    ]
    assert {all_placed for *_, all_placed in outcomes} == {True, False}
    for covering, _, weights, _ in outcomes:
        assert all(n <= covering.counts[index] for _, held in weights for index, n in held)
