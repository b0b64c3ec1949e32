import json
import os
import pty
import select
import signal

from ordcover import Progress
from ordcover.cli.progress import ProgressLine
from ordcover.engine import auto
from tests.support.solving_commands import (
    MOODY_FLAGS,
    PATIENCE,
    by_name,
    order_file,
    run,
    started,
    wait_until,
)


def test_a_terminal_shows_progress_until_ctrl_c_gives_the_best_plan(tmp_path):
    order = order_file(tmp_path, "a", problem="moody", marker=tmp_path / "marker")
    flags = [*MOODY_FLAGS, "-o", tmp_path / "plan.json"]
    screen, terminal = pty.openpty()
    shown = bytearray()

    def shows_the_cost():
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 4096))
        return b" s  cost 2  bound " in shown

    with started("solve", order, *flags, stderr=terminal) as process:
        wait_until(shows_the_cost)
        process.send_signal(signal.SIGINT)
        printed, _ = process.communicate(timeout=PATIENCE)
    os.close(screen)
    os.close(terminal)
    assert process.returncode == 130
    assert json.loads(printed)["cost"] == 2
    assert (tmp_path / "plan.json").read_text() == printed


def test_ctrl_c_keeps_finished_and_running_orders_and_starts_no_more(tmp_path, monkeypatch):
    calls = []

    def search(state):
        auto.solve_greedily(state)
        calls.append(state)
        if len(calls) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(auto, "solve", search)
    result = run("solve", *(order_file(tmp_path, name) for name in "abc"), "--json")
    assert result.exit_code == 130
    assert [plan.get("cost") for plan in by_name(result.stdout).values()] == [2, 2, None]


def test_ctrl_c_before_any_plan_gives_the_unknown_form(tmp_path, monkeypatch):
    def search(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(auto, "solve", search)
    result = run("solve", order_file(tmp_path, "a"), "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (130, "unknown")


def test_ctrl_c_while_writing_waits_for_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    result = run("solve", order_file(tmp_path, "a"), "-o", tmp_path / "plan.json")
    assert result.exit_code == 130
    assert json.loads((tmp_path / "plan.json").read_text())["cost"] == 2


def test_the_line_counts_orders_and_forgets_the_finished_one():
    line = ProgressLine(orders=3)
    line.update(Progress(1, None, 4))
    assert line.text().endswith("0 of 3 orders  no plan yet  bound 4")
    line.update(Progress(2, 5, 4))
    assert line.text().endswith("cost 5  bound 4  gap 20.0%")
    with line.order_finished():
        assert line.text().endswith("s  1 of 3 orders")
