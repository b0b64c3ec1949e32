import errno
import json
import os

import pytest

from ordcover import InputError, Plan, load, save, solve
from ordcover.engine import auto
from ordcover_plugins import BinPacking
from tests.support.solving_commands import order_file, run


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("a.json", "is an input"),
        ("folder.json/../a.json", "is an input"),
        ("soft.json", "is an input"),
        ("hard.json", "is an input"),
        ("stock.csv", "is an input"),
        ("folder.json", "folder"),
        ("new.json/", "folder"),
        ("missing/plan.json", "does not exist"),
        ("a.json/plan.json", "does not exist"),
        ("pipe.json", "not a regular file"),
        ("plan.pdf", ".html"),
        ("plan", ".html"),
        ("n" * 300 + ".json", "too long"),
    ],
)
def test_a_bad_output_path_is_refused_before_the_solve(output, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(auto, "solve", lambda _: pytest.fail("solved"))
    order = order_file(tmp_path, "a")
    (tmp_path / "soft.json").symlink_to(order)
    (tmp_path / "hard.json").hardlink_to(order)
    (tmp_path / "stock.csv").write_text("length\n10\n")
    (tmp_path / "folder.json").mkdir()
    os.mkfifo("pipe.json")
    before = order.read_text(), sorted(os.listdir())
    result = run("solve", "a.json", "--stock", "stock.csv", "-o", output)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert (order.read_text(), sorted(os.listdir())) == before


def test_a_full_disk_spares_the_old_file_and_the_printed_plan(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    output = tmp_path / "plan.csv"
    output.write_text("older")
    monkeypatch.setattr(os, "fsync", full)
    result = run("solve", order_file(tmp_path, "a"), "--json", "-o", output)
    assert result.exit_code == 2
    assert "No space left" in result.stderr
    assert json.loads(result.stdout)["cost"] == 2
    assert output.read_text() == "older"
    assert sorted(os.listdir(tmp_path)) == ["a.json", "plan.csv"]


def test_saving_keeps_a_link_and_the_files_permissions(tmp_path):
    plan = solve(BinPacking(capacity=2, items=[1]), "greedy")
    target, link = tmp_path / "private.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    save(plan, link)
    assert link.is_symlink()
    assert target.read_text() == plan.to_json() + "\n"
    assert target.stat().st_mode & 0o777 == 0o600


def test_saving_names_what_is_no_plan(tmp_path):
    with pytest.raises(InputError, match=r"plans\[0\] is no plan"):
        save([InputError("bad")], tmp_path / "plans.json")


def test_a_file_name_that_is_not_utf_8_gives_json_that_reads_back(tmp_path):
    path = tmp_path / os.fsdecode(b"tr\xe4ger.csv")
    path.write_text("Length\n5\n")
    plan = solve(load(path, capacity=10), method="greedy")
    assert plan.name == r"tr\xe4ger.csv"
    assert Plan.model_validate_json(plan.to_json()) == plan


def test_json_spells_a_name_that_is_not_valid_unicode():
    order = load({"name": "tr\udce4ger", "items": [5]}, capacity=10)
    assert json.loads(solve(order, method="greedy").to_json().encode())["name"] == order.name
