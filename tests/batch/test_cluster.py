"""A real Dask cluster on loopback, whose workers have never seen the plugin file."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from ordcover.batch.cluster import LOGGERS
from tests.support.solving_commands import (
    MOODY,
    PATIENCE,
    by_name,
    order_file,
    run,
    started,
    wait_until,
)


@pytest.fixture
def address(tmp_path):
    """A scheduler with two workers."""
    card = tmp_path / "scheduler.card"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", card]
    scheduler = ["scheduler", "--port", 0, "--pid-file", tmp_path / "scheduler.pid"]
    worker = ["worker", "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
    quiet = {"module": "dask", "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with ExitStack() as cluster:
        for role in (scheduler, worker, worker):
            cluster.enter_context(started(*role, *shared, **quiet))
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        yield json.loads(card.read_text())["address"]


def test_a_cluster_meets_a_lost_worker_then_ctrl_c_then_a_lost_scheduler(address, tmp_path):
    plugin, output = tmp_path / "own.py", tmp_path / "plans.jsonl"
    shutil.copy(MOODY, plugin)
    flags = ["--plugin", plugin, "--scheduler", address, "--time-limit", "inf", "--json"]
    flags += ["--method", "greedy"]
    files = [
        order_file(tmp_path, "slow", problem="moody", marker=tmp_path / "slow"),
        order_file(tmp_path, "calm", problem="moody"),
        order_file(tmp_path, "faulty", problem="moody", mood="raises"),
        order_file(tmp_path, "big", items=[11]),
    ]
    with started("solve", *files, *flags, "-o", output) as process:
        wait_until((tmp_path / "slow").exists)
        plugin.unlink()
        os.kill(int((tmp_path / "slow").read_text()), signal.SIGKILL)
        printed, errors = process.communicate(timeout=PATIENCE)
    plans = by_name(output.read_text())
    assert process.returncode == 2
    assert plans == by_name(printed)
    outcomes = [plan.get("cost") or plan["status"] for plan in plans.values()]
    assert outcomes == [2, 2, "unknown", "infeasible"]
    assert "return 1 / 0" in errors

    shutil.copy(MOODY, plugin)
    endless = order_file(tmp_path, "endless", problem="moody", marker=tmp_path / "endless")
    with started("solve", endless, *flags) as process:
        wait_until((tmp_path / "endless").exists)
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    assert errors.endswith("Interrupted.\n")
    assert json.loads(printed)["cost"] == 2

    (tmp_path / "endless").unlink()
    with started("solve", endless, *flags, "-o", output) as process:
        wait_until((tmp_path / "endless").exists)
        os.kill(int((tmp_path / "scheduler.pid").read_text()), signal.SIGKILL)
        _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1
    assert "the scheduler was lost" in json.loads(output.read_text())["reason"]
    assert "Traceback" not in errors


def test_a_scheduler_that_does_not_answer_exits_2(tmp_path, monkeypatch, caplog):
    for name in LOGGERS:
        caplog.set_level("WARNING", name)  # So that pytest restores it.
    monkeypatch.setattr("ordcover.batch.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = run("solve", order_file(tmp_path, "a"), "--scheduler", address)
    assert result.exit_code == 2
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr


def test_without_dask_the_message_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("solve", order_file(tmp_path, "a"), "--scheduler", "unused")
    assert result.exit_code == 2
    assert "ordcover[dask]" in result.stderr
