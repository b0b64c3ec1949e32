"""Solving on a machine that has compiled nothing."""

import json
import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

import ordcover as oc
from ordcover.engine import jit
from ordcover.engine.heuristics.hasty import pack_hastily
from ordcover.engine.lp import backends, simplex
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.native import interpreting
from ordcover.engine.reductions.packing import covered
from ordcover.solving import covering_of
from tests.support import instances, truth
from tests.support.disguise import run_of
from tests.support.solving_commands import order_file, run, started, wait_until

TRIPLETS = [{"size": size, "count": 3} for size in range(260, 460, 5)]


@pytest.mark.parametrize("switch", ["0", "1"])
def test_a_cut_list_is_solved_with_an_empty_cache_or_no_numba(switch, empty_cache, tmp_path):
    order = order_file(tmp_path, "triplets", capacity=1000, items=TRIPLETS)
    command = [sys.executable, "-m", "ordcover", "solve", order, "--json"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": switch}
    done = subprocess.run(command, env=environment, capture_output=True, check=True, text=True)
    assert json.loads(done.stdout)["cost"] == oc.solve(oc.load(order)).cost
    assert not done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_the_compiler_does_not_outlive_a_stopped_command(stop, empty_cache, tmp_path):
    order = tmp_path / "order.json"
    order.write_text(json.dumps(instances.medium("train-delivery", 0, rows=400)))
    with started("solve", order, "--json", "--time-limit", "inf") as process:

        def children():
            listed = Path(f"/proc/{process.pid}/task").glob("*/children")
            return " ".join(file.read_text() for file in listed).split()

        def is_gone(number):
            try:
                return ") Z" in Path(f"/proc/{number}/stat").read_text()
            except OSError:
                return True

        wait_until(children)
        (compiler,) = children()
        process.send_signal(getattr(signal, stop))
        assert process.wait() == (130 if stop == "SIGINT" else -signal.SIGKILL)
        assert stop == "SIGKILL" or is_gone(compiler)
        wait_until(lambda: is_gone(compiler))


@pytest.mark.parametrize("method", ["auto", "rounding"])
@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_a_plan_is_valid_wherever_the_limit_cuts_a_kernel_off(problem, method, monkeypatch):
    def interpreted(kernel, _):
        return lambda *arguments: interpreting.interpret(kernel.interpreted, arguments, None)

    def run_out(call, now):
        if next(looks) >= allowed and interpreting._thread.limit:
            clock = interpreting._thread.limit[0]
            while clock is not None:
                clock.limit, clock = 0, clock._parent
            call.in_time = 0

    monkeypatch.setattr(jit.Kernel, "sized", interpreted)
    monkeypatch.setattr(interpreting, "_SECONDS_BETWEEN_LOOKS", -1)
    monkeypatch.setattr(interpreting._Call, "note", run_out)
    data = instances.medium(problem, 1, rows=25)
    instance = instances.build(data)
    for allowed in 0, 700, 3000, 10_000:  # noqa: B007
        looks = count()
        plan = oc.solve(instance, method, time_limit=60)
        truth.plan_cost(data, plan)
        oc.verify(instance, plan)


@pytest.mark.parametrize("problem", instances.PROBLEMS)
def test_next_fit_without_kernels_covers_exactly_within_the_stock(problem):
    covering = covering_of(instances.build(instances.medium(problem, 0, rows=150)))
    packing = pack_hastily(covering, range(len(covering.counts)))
    assert covered(packing, len(covering.counts)) == covering.counts
    assert all(covering.cost(*column) is not None for column in packing)
    for kind, stock in enumerate(covering.stock):
        assert stock is None or sum(n for (k, _), n in packing.items() if k == kind) <= stock


def test_highs_stands_in_until_the_simplex_is_compiled(monkeypatch):
    state = run_of(instances.build(instances.medium("bin-packing", 0, rows=60)))
    assert len(state.covering.counts) in backends.DENSE_ROWS
    usual = solve_relaxation(state.covering, state.clock)
    compiled, calls = simplex.optimise.compiled, count()

    def late(*arguments):
        if next(calls) < 2:
            raise jit.NotCompiledError
        return compiled(*arguments)

    monkeypatch.setattr(simplex.optimise, "compiled", late)
    mixed = solve_relaxation(state.covering, state.clock)
    assert next(calls) > 2 and mixed.optimal and mixed.value == pytest.approx(usual.value)


def test_the_compile_command_says_why_it_cannot(empty_cache):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-m", "ordcover", "compile"]
    refused = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert refused.returncode == 1 and "NUMBA_DISABLE_JIT is set" in refused.stderr


def test_the_compile_command_succeeds():
    result = run("compile")
    assert result.exit_code == 0 and "All kernels are compiled" in result.stdout
