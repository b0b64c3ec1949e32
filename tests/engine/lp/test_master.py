"""The back ends against each other and against the LP over all columns, and the safe bound."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import ordcover as oc
from ordcover.engine.bounds.safe_bound import prices_proof
from ordcover.engine.clock import Clock
from ordcover.engine.lp import backends, highs_backend
from ordcover.engine.lp.cvxpy_backend import CvxpyBackend
from ordcover.engine.lp.dense_backend import DenseBackend
from ordcover.engine.lp.highs_backend import HighsBackend
from ordcover.engine.lp.program import Program
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.spare_core import SpareCore
from ordcover.solving import covering_of
from tests.support import instances
from tests.support.mixtures import add_random_columns, all_columns, least_cost, mixture


@pytest.mark.parametrize(
    "backend", [lambda: DenseBackend(SpareCore()), HighsBackend, lambda: CvxpyBackend(None)]
)
def test_a_warm_back_end_follows_every_change(backend):
    rng, program, warm = np.random.default_rng(0), Program(25), backend()
    program.add_unit_columns(50)
    for step in range(24):
        add_random_columns(program, rng, 15)
        if step % 5 == 4:
            program.add_rows(
                -1.0 * (rng.random((len(program.costs), 1)) < 0.2) * (program.costs == 1)[:, None]
            )
            program.add_unit_columns(50)
            program.rhs[-1] = -2
        program.rhs[:25] = rng.integers(0, 4, 25) * (rng.random(25) < rng.choice([0.4, 1]))
        program.rhs[0] = 1
        program.idle[:25] = program.rhs[:25] == 0
        program.enabled = rng.random(len(program.costs)) < 0.8
        program.enabled[program.surpluses] = program.enabled[program.artificials] = True
        used = np.flatnonzero(program.enabled)
        expected = linprog(program.costs[used], A_eq=program.dense(used), b_eq=program.rhs).fun
        weights, duals, _ = warm.solve(program, Clock(60))
        assert weights @ program.costs == pytest.approx(expected, abs=1e-3)
        assert duals @ program.rhs == pytest.approx(expected, abs=1e-6)
        assert not weights[~program.enabled].any()
    assert getattr(warm, "_fallback", None) is None


def test_an_lp_in_slices_reaches_its_optimum_and_counts_them_all(monkeypatch):
    program = Program(150)
    program.add_unit_columns(50)
    add_random_columns(program, np.random.default_rng(0), 1500)
    program.rhs[:] = 3
    whole = HighsBackend().solve(program, Clock(60))
    monkeypatch.setattr(highs_backend, "_SLICE_WORK", 1_000_000)
    sliced = HighsBackend().solve(program, Clock(60))
    assert sliced.duals @ program.rhs == pytest.approx(whole.duals @ program.rhs)
    assert sliced.work > whole.work / 2


def full_lp(covering):
    columns = all_columns(covering)
    rows = [[-dict(p).get(t, 0) for _, p in columns] for t in range(len(covering.counts))]
    limits = [-count for count in covering.counts]
    for kind, bins in enumerate(covering.stock):
        if bins is not None:
            rows.append([k == kind for k, _ in columns])
            limits.append(bins)
    return linprog([float(cost) for cost in columns.values()], rows, limits).fun


@pytest.mark.parametrize("back_end", ["dense", "highs", "CLARABEL"])
@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_column_generation_reaches_the_lp_over_all_columns(problem, back_end, monkeypatch):
    monkeypatch.setattr(backends, "DENSE_ROWS", range(999 if back_end == "dense" else 0))
    solver = back_end if back_end.isupper() else None
    for seed in range(4 if solver else 25):
        try:
            covering = covering_of(instances.build(instances.tiny(problem, seed)))
        except oc.InfeasibleError:
            continue
        if covering.counts:
            relaxation = solve_relaxation(covering, Clock(60), solver=solver)
            if (value := full_lp(covering)) is None:
                assert not relaxation.feasible
            else:
                assert relaxation.optimal
                assert relaxation.value == pytest.approx(value, abs=1e-5)
                assert value - 1e-4 <= relaxation.proof.value <= value + 1e-12


def test_any_prices_give_a_true_bound():
    proved = 0
    for seed in range(60):
        covering, rng = mixture(seed, rows=5), random.Random(seed)
        prices = np.array([rng.uniform(0, 9) for _ in covering.counts])
        worth = {
            column: sum(Fraction(prices[index]) * n for index, n in column[1]) - cost
            for column, cost in all_columns(covering).items()
        }
        kinds = {kind for kind, _ in worth}
        excess = {k: float(max(w for c, w in worth.items() if c[0] == k)) for k in kinds}
        proof = prices_proof(prices, excess, covering)
        assert proof.value <= least_cost(covering)
        proved += proof.value > 0
    assert proved > 40
