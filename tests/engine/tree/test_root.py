"""The root against an LP over all patterns."""

import pytest

from ordcover.engine.clock import Clock
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.engine.tree.cost_grid import CostGrid
from ordcover.engine.tree.search import Tree
from ordcover.solving import covering_of
from tests.support.instances import PROBLEMS, build, medium
from tests.support.linear_programs import lp_value


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_proves_the_value_of_the_lp(problem):
    for seed in range(12):
        data = medium(problem, seed, rows=7, most=2)
        run, value = Run(covering_of(build(data)), Clock(60)), lp_value(data)
        finish(Tree(run).solve_root())
        reachable = CostGrid(run.covering, 2 * value).above(float(run.bound))
        assert reachable >= value * (1 - 1e-6)
        assert run.lp_bound in (None, pytest.approx(value, rel=1e-6))
