"""An LP may fail at any point, and must leave no trace in a bound or in the host program."""

import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import ordcover as oc
from ordcover.engine.clock import Clock
from ordcover.engine.lp.highs_backend import HighsBackend
from ordcover.engine.run import Run
from ordcover.engine.schedule import finish
from ordcover.engine.tree import tiny
from ordcover.engine.tree.search import Tree
from ordcover.plan_building import build_plan
from ordcover.solving import covering_of
from tests.support.instances import PROBLEMS, build, medium


@pytest.fixture
def failures(monkeypatch):
    """Fails one LP in five, and lists them."""
    rng, solve, failed = random.Random(0), HighsBackend.solve, []

    def unreliable(backend, program, clock):
        if rng.random() < 0.2:
            return failed.append(program)
        return solve(backend, program, clock)

    monkeypatch.setattr(HighsBackend, "solve", unreliable)
    return failed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_failure_gives_a_false_bound(problem, failures):
    rng = random.Random(problem)
    for seed in range(8):
        instance = build(medium(problem, seed, rows=10, most=2))
        exact, run = (Run(covering_of(instance), Clock(60)) for _ in range(2))
        tiny.solve_exactly(exact)
        tree = Tree(run)
        for _ in range(4):
            finish(tree.solve_root())
            # Cuts that a node leaves behind must not reach the next root's proof.
            types = range(len(run.covering.counts))
            tree.generation.master.add_cuts([tuple(sorted(rng.sample(types, 3)))])
            for _ in range(3):
                finish(() if tree.exhausted else tree.dive(cuts=True))
            assert run.proof.value <= run.bound <= exact.cost
        oc.verify(instance, build_plan(instance, run, exact.best, "auto"))
    assert failures


def test_threads_through_cvxpy_leave_the_warnings_alone():
    instances = [build(medium("bin-packing", seed, rows=20)) for seed in range(8)]
    oc.solve(instances[0], "rounding")  # Importing cvxpy may add filters of its own.
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        plans = list(pool.map(lambda instance: oc.solve(instance, "rounding"), instances))
    assert all(plan.rounds for plan in plans) and warnings.filters == filters
