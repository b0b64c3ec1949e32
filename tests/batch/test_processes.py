import os
import signal

from tests.support.solving_commands import (
    MOODY_FLAGS,
    PATIENCE,
    by_name,
    order_file,
    run,
    started,
    wait_until,
)

FLAGS = [*MOODY_FLAGS, "--jobs", 2]


def test_an_order_that_kills_its_process_fails_alone(tmp_path):
    moods = ["dies", "calm", "raises", "chatty"]
    files = [order_file(tmp_path, mood, problem="moody", mood=mood) for mood in moods]
    result = run("solve", *files, *FLAGS)
    plans = by_name(result.stdout)
    assert result.exit_code == 2
    assert [plans[mood].get("cost") for mood in moods] == [None, 2, None, 2]
    assert "exit status 7" in plans["dies"]["reason"]
    assert "return 1 / 0" in result.stderr


def test_a_killed_process_is_replaced_and_ctrl_c_collects_the_best_plans(tmp_path):
    files = [order_file(tmp_path, name, problem="moody", marker=tmp_path / name) for name in "abcd"]
    with started("solve", *files, *FLAGS) as process:
        wait_until(lambda: (tmp_path / "a").exists() and (tmp_path / "b").exists())
        os.kill(int((tmp_path / "a").read_text()), signal.SIGKILL)
        wait_until((tmp_path / "c").exists)  # So the second attempt at "a" is over.
        os.killpg(process.pid, signal.SIGINT)
        printed, errors = process.communicate(timeout=PATIENCE)
    plans = by_name(printed)
    assert (process.returncode, errors) == (130, "Interrupted.\n")
    assert [plans[name].get("cost") for name in "abcd"] == [2, 2, 2, None]


def test_no_process_outlives_a_killed_command(tmp_path):
    files = [order_file(tmp_path, name, problem="moody", marker=tmp_path / name) for name in "ab"]
    with started("solve", *files, *FLAGS) as process:
        wait_until((tmp_path / "a").exists)
        process.kill()
        # The workers hold the pipes too, so these end only when every worker has.
        assert process.communicate(timeout=PATIENCE)[0] == ""
