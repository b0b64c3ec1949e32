import json
import os
from pathlib import Path

import pytest

from ordcover import NoPlanError
from ordcover.engine import auto
from tests.support.instances import PROBLEMS, medium
from tests.support.solving_commands import MOODY_FLAGS, PATIENCE, by_name, order_file, run, started


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_gives_a_plan_in_every_format(problem, tmp_path):
    data = medium(problem, 0, rows=5)
    (tmp_path / "in.json").write_text(json.dumps(data))
    outputs = [tmp_path / f"plan.{kind}" for kind in ("json", "csv", "xlsx", "svg", "HTML")]
    flags = [f"-o{path}" for path in outputs]
    result = run("solve", tmp_path / "in.json", "--method", "greedy", "--json", *flags)
    assert result.exit_code == 0, result.stderr
    plan = json.loads(result.stdout)
    assert plan == json.loads(outputs[0].read_text())
    placed = sum(b["count"] * i["count"] for b in plan["bins"] for i in b["items"])
    left_out = sum(item["count"] for item in plan["rejected"])
    assert placed + left_out == sum(item["count"] for item in data["items"])
    assert all(path.stat().st_size for path in outputs)


def test_the_example_order_gives_a_table_to_cut_from():
    result = run("solve", Path(__file__).parents[2] / "docs/examples/order.json")
    assert result.exit_code == 0
    for words in ("x Hinge post (2150)", "offcut", "Waste", "Cost", "Lower bound", "Status"):
        assert words in result.stdout


@pytest.mark.parametrize(
    ("flags", "bins"),
    [
        (["--capacity", "20"], 1),
        (["--kerf", "1/8"], 4),
        (["--set", "kerf=1e-20"], 4),
        (["--set", "kerf=1/3"], 4),
        (["--set", "items=[0.1, 0.2]", "--capacity", "0.3"], 1),
        (["--problem", "cardinality", "--max-items", "1"], 4),
    ],
)
def test_flags_set_fields_exactly(flags, bins, tmp_path):
    path = tmp_path / "order.json"
    path.write_text('{"capacity": 10, "items": [{"size": 5, "count": 4}]}')
    problem = [] if "--problem" in flags else ["--problem", "bin-packing"]
    assert json.loads(run("solve", path, "--json", *problem, *flags).stdout)["cost"] == bins


def test_groups_are_solved_apart_and_reported_together(tmp_path):
    path = tmp_path / "cuts.csv"
    path.write_text("Profile,Length,Qty\nflat,6,3\nround,4,2\n")
    result = run("solve", path, "--capacity", "10", "--group-by", "Profile")
    assert result.exit_code == 0
    *_, flat, round_, total = (line.split() for line in result.stdout.splitlines())
    assert (flat[-5:-2], round_[-5:-2]) == (["3", "40.0%", "3"], ["1", "20.0%", "1"])
    assert total[:3] == ["total", "4", "4"]
    assert "Length" in result.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--method", "gredy"], "did you mean 'greedy'"),
        (["--time-limit", "-1"], "time limit"),
        (["--time-limit", "nan"], "time limit"),
        (["--seed", "-1"], "seed"),
        (["--jobs", "0"], "--jobs"),
        (["--jobs", "2", "--scheduler", "unused"], "not both"),
        (["--set", "kerf"], "FIELD=JSON"),
        (["--set", "kerf=1", "--set", "kerf=2"], "twice"),
        (["--set", "kerf=1", "--kerf", "2"], "twice"),
        (["--set", "kref=1"], "kerf"),
        (["--set", "kerf=NaN"], "kerf"),
        (["--set", "kerf=" + "[" * 5000], "kerf"),
        (["--set", "kerf=1e-999999999"], "exponent"),
        (["--capacity", "-3"], "capacity"),
        (["--plugin", "missing.py"], "missing.py"),
    ],
)
def test_bad_usage_exits_2_with_its_cause_and_no_output(flags, cause, tmp_path):
    output = tmp_path / "plan.json"
    output.write_text("an older plan")
    result = run("solve", order_file(tmp_path, "a"), "--json", "-o", output, *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert "Traceback" not in result.stderr
    assert "unexpected" not in result.stderr
    assert output.read_text() == "an older plan"


def test_an_infeasible_order_exits_1_in_the_form_without_a_plan(tmp_path):
    path = order_file(tmp_path, "a", items=[{"name": "mast", "size": 11}])
    result = run("solve", path, "--json", "-o", tmp_path / "plan.json")
    answer = json.loads(result.stdout)
    assert result.exit_code == 1
    assert answer == json.loads((tmp_path / "plan.json").read_text())
    assert "mast" in answer.pop("reason")
    assert answer == {"format": 1, "name": "a", "status": "infeasible"}


def test_finding_no_plan_is_not_called_infeasible(tmp_path, monkeypatch):
    def give_up(_):
        raise NoPlanError("out of time")

    monkeypatch.setattr(auto, "solve", give_up)
    result = run("solve", order_file(tmp_path, "a"), "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "unknown")


def test_bad_orders_do_not_stop_the_rest(tmp_path):
    files = [
        tmp_path / "lost.json",
        order_file(tmp_path, "big", items=[11]),
        order_file(tmp_path, "good"),
    ]
    result = run("solve", *files, "--json", "-o", tmp_path / "all.json")
    written = json.loads((tmp_path / "all.json").read_text())
    assert result.exit_code == 2
    assert written == list(by_name(result.stdout).values())
    assert [plan["status"] for plan in written[:2]] == ["unknown", "infeasible"]
    assert written[2]["cost"] == 2


def test_a_plan_is_on_disk_before_the_next_order_is_solved(tmp_path, monkeypatch):
    output, seen, solve = tmp_path / "all.jsonl", [], auto.solve

    def peek(state):
        seen.append(by_name(output.read_text())["a"]["cost"] if output.exists() else None)
        solve(state)

    monkeypatch.setattr(auto, "solve", peek)
    run("solve", order_file(tmp_path, "a"), order_file(tmp_path, "b"), "-o", output)
    assert seen == [None, 2]


def test_a_plugins_exception_shows_the_authors_frames_only(tmp_path):
    path = order_file(tmp_path, "a", problem="moody", mood="raises")
    result = run("solve", path, *MOODY_FLAGS)
    assert result.exit_code == 2
    assert "return 1 / 0" in result.stderr
    assert result.stderr.count("  File ") == 1


def test_what_a_plugin_prints_stays_off_standard_output(tmp_path):
    path = order_file(tmp_path, "a", problem="moody", mood="chatty")
    result = run("solve", path, *MOODY_FLAGS)
    assert json.loads(result.stdout)["cost"] == 2
    assert "hello" in result.stderr


@pytest.mark.parametrize("wanted", ["", "1"])
def test_a_fault_of_our_own_shows_a_traceback_only_on_request(wanted, tmp_path, monkeypatch):
    monkeypatch.setattr(auto, "solve", lambda _: {}["key"])
    monkeypatch.setenv("ORDCOVER_TRACEBACK", wanted)
    result = run("solve", order_file(tmp_path, "a"))
    assert result.exit_code == 2
    assert "unexpected KeyError" in result.stderr
    assert ("Traceback" in result.stderr) == bool(wanted)


@pytest.mark.parametrize("charset", ["utf-8", "ascii", "cp1252"])
def test_any_name_suits_any_terminal(charset, tmp_path):
    name = "梁 é 😀 \x1b[2J\x9b\u202e\n"
    path = order_file(tmp_path, "a", items=[{"name": name, "size": 1}])
    table = run("solve", path, charset=charset)
    assert table.exit_code == 0
    assert r"\x1b[2J\x9b\u202e\n" in table.stdout
    assert ("梁 é" in table.stdout) == (charset == "utf-8")
    line = run("solve", path, "--json", charset=charset).stdout
    assert json.loads(line)["bins"][0]["items"][0]["name"] == name


def test_a_name_that_is_no_unicode_is_still_written(tmp_path):
    name, output = os.fsdecode(b"Tr\xe4ger"), tmp_path / "plan.json"
    result = run("solve", order_file(tmp_path, "a"), f"--set=name={name}", "--json", "-o", output)
    assert json.loads(result.stdout)["name"] == json.loads(output.read_bytes())["name"] == name


def test_a_closed_pipe_is_no_error_and_the_file_is_still_written(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    output = tmp_path / "plan.json"
    with started("solve", order_file(tmp_path, "a"), "-o", output, stdout=writing) as process:
        os.close(writing)
        _, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (0, f"Wrote {output}\n")
    assert json.loads(output.read_text())["cost"] == 2


def test_max_gap_reaches_the_method(tmp_path, monkeypatch):
    gaps, usual = [], auto.solve
    monkeypatch.setattr(auto, "solve", lambda run: (gaps.append(run.max_gap), usual(run)))
    assert run("solve", order_file(tmp_path, "a"), "--max-gap", "0.05").exit_code == 0
    assert gaps == [0.05]
    assert run("solve", order_file(tmp_path, "a"), "--max-gap", "nan").exit_code == 2
