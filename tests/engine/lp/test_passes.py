"""Pivots that two threads share, against the same pivots on one."""

import threading
import time
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linprog

import ordcover as oc
from ordcover.engine import spare_core
from ordcover.engine.clock import Clock
from ordcover.engine.cores import Bystander
from ordcover.engine.crew import turns, workers
from ordcover.engine.crew.rota import Rota
from ordcover.engine.lp import dense_backend, passes, simplex
from ordcover.engine.lp.dense_backend import DenseBackend
from ordcover.engine.lp.program import Program
from ordcover.engine.lp.tableau import Basis, Columns, new_tableau
from ordcover.engine.spare_core import SpareCore
from tests.support import instances, truth
from tests.support.mixtures import add_random_columns


@pytest.fixture(autouse=True)
def every_lp_is_large(monkeypatch):
    monkeypatch.setattr(dense_backend, "_ROWS_TO_SHARE", 0)
    monkeypatch.setattr(dense_backend, "_ROWS_TO_GAIN_FULLY", 1)
    monkeypatch.setattr(spare_core, "_LEAST_CORES", 0)
    threads = threading.active_count()
    yield
    assert threading.active_count() <= threads


def solutions(core, rows, steps):
    """New columns call for the primal method, and new right-hand sides for the dual."""
    rng, program, backend = np.random.default_rng(rows), Program(rows), DenseBackend(core)
    program.add_unit_columns(50)
    for _ in range(steps):
        add_random_columns(program, rng, rows)
        program.rhs[:] = rng.integers(1, 4, rows)
        weights, duals, _ = backend.solve(program, Clock(60))
        yield weights.tolist(), duals.tolist()
    matrix = program.dense(np.arange(len(program.costs)))
    optimum = linprog(program.costs, A_eq=matrix, b_eq=program.rhs).fun
    assert duals @ program.rhs == pytest.approx(optimum)


def unassisted(rows, steps):
    """In the same chunks as with an assistant, which never comes."""
    core = SpareCore()
    core.is_free, core._has_thread = True, lambda: False
    return list(solutions(core, rows, steps))


@pytest.fixture
def core():
    core = SpareCore()
    core.is_free = True
    yield core
    core.close()


@pytest.mark.parametrize("rows", [5, 61, 250])
def test_an_assistant_changes_no_digit(rows, core):
    assert list(solutions(core, rows, 6)) == unassisted(rows, 6)


@pytest.mark.parametrize("chunks", [1, 3, 8])
def test_an_assistant_alone_can_do_a_whole_pass(chunks, core):
    rng, none = np.random.default_rng(0), np.zeros(0, np.int64)
    basis = Basis(np.arange(7), rng.random((7, 7)), np.zeros(7), np.zeros(7))
    columns = Columns(none, none, np.zeros(0), np.zeros(0), np.zeros(0, bool), none)
    tableau = new_tableau(none, 0, basis, chunks)
    tableau.back_solved[:] = rng.random(7)
    tableau.board[[passes._PASS, passes._UNCLAIMED]] = passes.DUALS, chunks
    assist = partial(simplex.optimise.compiled, columns, tableau, np.zeros(7), basis, 1, True)
    deadline = time.monotonic() + 120
    with core.calling(assist):
        while tableau.board[passes._ASSISTED] < chunks and time.monotonic() < deadline:
            time.sleep(0.001)
        tableau.board[passes.OVER] = True
    assert tableau.leaving_row == pytest.approx(basis.inverse @ tableau.back_solved)


def test_a_thread_that_cannot_start_is_not_missed(core, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(Bystander, "start", refuse)
    assert list(solutions(core, 40, 2)) == unassisted(40, 2)


def test_ctrl_c_frees_the_assistant(core, monkeypatch):
    compiled, came = simplex.optimise.compiled, threading.Event()

    def interrupted(*arguments):
        if arguments[-1]:
            came.set()
            return compiled(*arguments)
        if len(arguments[1].sums) == 1:
            return compiled(*arguments)
        assert came.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(simplex.optimise, "compiled", interrupted)
    with pytest.raises(KeyboardInterrupt):
        list(solutions(core, 40, 2))
    core.close()


def test_a_busy_machine_sends_the_assistant_away(core, monkeypatch):
    monkeypatch.setattr(spare_core, "_LEAST_CORES", np.inf)
    monkeypatch.setattr(spare_core, "_SECONDS_TO_JUDGE", 1e-9)
    monkeypatch.setattr(spare_core, "_SECONDS_AWAY", np.inf)
    calls = []
    for number in range(3):
        with core.calling(lambda number=number: calls.append(number)):
            pass
    core.close()
    assert calls == [0]


@pytest.mark.parametrize("problem", ["rejection", "train-delivery"])
def test_a_solve_has_one_plan_with_and_without_its_assistant(problem, monkeypatch):
    def solve():
        seen = []
        plan = oc.solve(oc.load(data), time_limit=100, threads=2, progress=seen.append)
        assert truth.plan_cost(data, plan) == pytest.approx(plan.cost)
        return plan.bins, [(step.cost, step.lower_bound) for step in seen]

    def resting(rota, turn):
        rests.append(spares(rota, turn))
        return rests[-1]

    data, rests, spares = instances.medium(problem, 1, rows=45), [], Rota.spares_its_core
    monkeypatch.setattr(turns, "_FIRST_WORK", 0)
    monkeypatch.setattr(workers, "forks_safely", lambda: False)
    monkeypatch.setattr("ordcover.engine.crew.rota._PIVOTS_BEFORE_BRANCHES", 0.05)
    monkeypatch.setattr("ordcover.engine.crew.rota._PIVOTS_BEFORE_STEPS", 0.05)
    monkeypatch.setattr(Rota, "spares_its_core", resting)
    assisted = solve()
    monkeypatch.setattr(SpareCore, "_has_thread", lambda _: False)
    assert solve() == assisted
    assert any(rests)
