"""What a workshop and a cluster ask of `solve`. The right values are model-labelled."""

import csv
import json
from fractions import Fraction

import pytest

import ordcover as oc
from tests.support.solving_commands import order_file, run

ROLLS = """677 573.6 572.3 541.7 495.7 468 387 362.6 355 348 342.2 306.3 296 295 261 242 214.8 214
207.2 207 205.2 181.9 180.4 175 159 158 155 134.7 134 130.5 130 125 119.3 109 100.7 51.4 40"""
KNIVES = """Width,Rolls 25,5 24.75,73 18,14 17.5,4 15.5,23 15.375,5 13.875,29 12.5,87 12.25,9
12,31 10.25,6 10.125,14 10,43 8.75,15 8.5,21 7.75,5"""
SHORT_ROLLS = "Length,Qty\n914.4,6\n730,2\n685,1\n670,1\n545,1\n"
RACK = "Length (mm),Price,Qty\n6000,60,\n2800,0,2\n1500,0,3\n450,0,8\n"
BRIMFUL = """
from typing import Literal
import ordcover as oc

class Load(oc.Item):
    size: oc.Quantity

class Brimful(oc.Instance):
    problem: Literal["brimful"] = "brimful"
    capacity: oc.Quantity
    items: list[Load]

@oc.hookimpl
def ordcover_problem():
    return Brimful

@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    return oc.RuleOracle(oc.Capacity([i.size for i in instance.items], 2 * instance.capacity))
"""


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def solved(*arguments):
    result = run("solve", *arguments, "-o", "plan.json")
    assert result.exit_code == 0, result.output
    with open("plan.json", encoding="utf-8") as file:
        return json.load(file), [" ".join(line.split()) for line in result.stdout.splitlines()]


def rows_of(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_free_offcuts_of_the_right_length_leave_nothing_to_buy():
    order = table("cuts.csv", "Length (mm),Qty\n450,2\n")
    _, shown = solved(order, "--stock", table("rack.csv", RACK))
    assert {"Buy nothing", "From stock 2 x 450 (of 8 in stock)", "Waste 0 of 900 (0.0%)"} < {*shown}


def test_the_waste_is_gathered():
    order = table("cuts.csv", "Length,Qty\n200,3\n280,2\n540,1\n")
    _, shown = solved(order, "--capacity", 1000, "--prefer", "offcuts", "--min-offcut", 40)
    assert "Reusable 1 x 260, 1 x 40" in shown


def test_trim_takes_a_fourth_coil_and_knives_limit_a_roll():
    coils = table("coils.csv", "Width (mm),Qty\n123,10\n205,12\n")
    assert "Buy 4 x 1230" in solved(coils, "--capacity", 1230, "--trim", 10)[1]
    rolls = table("rolls.csv", "\n".join(KNIVES.split()))
    plan, _ = solved(rolls, "--capacity", 172, "--max-items", 11, "--kerf", "1/8")
    assert (plan["cost"], plan["status"]) == (35, "optimal")


def test_short_stock_is_measured_and_filled():
    lengths = ROLLS.split()
    order = table("rolls.csv", "\n".join(["Length", *lengths]))
    flags = [order, "--stock", table("short.csv", SHORT_ROLLS)]
    refused = run("solve", *flags)
    assert refused.exit_code == 1 and "at least 809.1 short" in refused.stderr
    plan, shown = solved(*flags, "--partial", "--time-limit", 1)
    left = sum(Fraction(lengths[entry["index"]]) * entry["count"] for entry in plan["rejected"])
    assert plan["partial"] and left >= Fraction("809.1")
    assert any(line.startswith("Left out") for line in shown)
    assert any(line.startswith("Status partial") for line in shown)
    assert "the plan is partial" in run("verify", flags[0], "plan.json", *flags[1:]).stdout


def test_two_bins_are_balanced_and_verified():
    order = table("sizes.csv", "Size\n18\n12\n22\n22\n")
    plan, shown = solved(order, "--bins", 2)
    assert plan["balance"] == {"bins": 2, "capacity": 40, "lower_bound": 40}
    assert "Loads 34 to 40" in shown and shown[-1].startswith("Status optimal")
    for flags, status in (
        ("--bins=2", 0),
        ("--capacity=40", 0),
        ("--bins=3", 1),
        ("--capacity=41", 1),
    ):
        assert run("verify", order, "plan.json", flags).exit_code == status
    table("false.json", json.dumps(plan | {"balance": plan["balance"] | {"bins": 1}}))
    assert "for 1 bins, but uses 2" in run("verify", order, "false.json", "--capacity=40").stderr


def test_verify_confirms_only_the_capacity_that_it_can_prove():
    # The mean, 10, is the best bound without a search; the least capacity is 11.
    order = table("sizes.csv", "Size\n7\n5\n4\n4\n")
    assert solved(order, "--bins", 2)[0]["balance"]["lower_bound"] == 11
    verdict = json.loads(run("verify", order, "plan.json", "--bins=2", "--json").stdout)
    assert [verdict[key] for key in ("status", "cost", "confirmed_bound")] == ["valid", 11, 10]
    flags = ["--bins=3", "--kerf=0.5", "--trim=2"]
    solved(order, *flags)
    said = run("verify", order, "plan.json", *flags).stdout
    assert said.startswith("Confirmed") and "a capacity of 10.5 for its 3 bins" in said


def test_balanced_groups_are_summed_up_by_their_capacities():
    order = table("tests.csv", "Test,Size,Suite\na,12.5,x\nb,33,x\nc,7,x\nd,19,y\ne,21,y\nf,3,y\n")
    _, shown = solved(order, "--bins", 2, "--group-by", "Suite")
    assert shown[-5] == "order bins waste capacity lower bound status"
    assert [line.split()[-3:-1] for line in shown[-3:-1]] == [["33", "33"], ["22", "22"]]
    assert "1 1 1 x b (33) 33" in shown


def test_a_hurried_balance_says_that_it_was_stopped():
    order = table("sizes.csv", "Size\n3\n3\n2\n2\n2\n")
    plan, shown = solved(order, "--bins", 2, "--time-limit", 0)
    assert (plan["balance"]["capacity"], plan["balance"]["lower_bound"]) == (7, 6)
    assert shown[-2].startswith("Status feasible") and shown[-1] == "Stopped at the time limit"


def test_bins_refuse_a_problem_whose_room_is_a_share_of_its_capacity():
    plugin = table("brimful.py", BRIMFUL)
    order = table("sizes.csv", "Size\n1\n2\n3\n")
    result = run("solve", order, "--plugin", plugin, "--problem", "brimful", "--bins", 2)
    assert result.exit_code == 2 and "room is their capacity" in result.stderr


def test_bins_count_kerf_trim_and_pieces_and_leave_none_idle():
    order = table("sizes.csv", "Size,Qty\n10.5,1\n1,5\n")
    flags = ["--kerf", "1/3", "--trim", 2, "--max-items", 2]
    assert solved(order, "--bins", 3, *flags)[0]["balance"]["capacity"] == "83/6"
    assert run("verify", order, "plan.json", "--bins", 3, *flags).exit_code == 0
    plan, _ = solved(order, "--bins", 4)
    assert (plan["cost"], plan["balance"]["capacity"]) == (4, 10.5)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--capacity", 9], 2, "--bins or --capacity, not both"),
        (["--prefer", "patterns"], 2, "--bins or --prefer"),
        (["--max-items", 1], 1, "only 2 of the 3 pieces"),
        (["--problem", "open-end"], 2, "--bins needs equal bins"),
    ],
)
def test_what_bins_cannot_do(flags, status, message):
    result = run("solve", table("sizes.csv", "Size\n1\n2\n3\n"), "--bins", 2, *flags)
    assert result.exit_code == status and message in result.stderr


def test_each_order_starts_from_its_own_plan(tmp_path):
    items = [51, 27, 22, 40, 33, 27, 36, 35, 29]
    files = [order_file(tmp_path, "hard", capacity=100, items=items), order_file(tmp_path, "easy")]
    assert run("solve", *files, "-o", "first.jsonl").exit_code == 0
    hurried = ["--method", "greedy", "--time-limit", 0]
    assert [plan["cost"] for plan in solved(*files[::-1], *hurried)[0]] == [2, 4]
    plans, _ = solved(*files[::-1], *hurried, "--start", "first.jsonl")
    assert [plan["cost"] for plan in plans] == [2, 3]
    wrong = run("solve", files[0], "--capacity", 99, "--start", "first.jsonl")
    assert wrong.exit_code == 1 and "cannot start from that plan" in wrong.stderr


@pytest.mark.parametrize("left", ["left.csv", "left.xlsx"])
def test_one_jobs_stock_left_is_the_next_ones_stock(left):
    rack = table("rack.csv", "Name,Length (m),Price,Qty,Shelf\n=bar,6,60,,A\nrest,1.5,0,1,B\n")
    order = table("cuts.csv", "Length (mm),Qty\n3592,1\n1500,1\n1497,1\n")
    solved(order, "--stock", rack, "--kerf", 3, "--min-offcut", 500, "--stock-left", left)
    again = oc.load(table("next.csv", "Length (mm)\n800\n"), stock=left)
    kinds = [(kind.capacity, kind.cost, kind.count) for kind in again.bin_types]
    assert kinds[0] == (6000, 60, None) and kinds[1:] in ([(902, 0, 1)], [(905, 0, 1)])
    assert oc.solve(again).cost == 0
    if left.endswith(".csv"):
        assert rows_of(left)[:2] == [
            ["name", "Length (m)", "cost", "count", "Shelf"],
            ["'=bar", "6", "60", "", "A"],
        ]


def test_the_stock_left_keeps_groups_apart_and_those_not_ordered():
    rack = "Profile,Length,Price,Qty\nflat,900,0,2\nround,700,0,1\n,6000,50,\n"
    order = table("cuts.csv", "Profile,Length\nflat,300\ntube,4000\n")
    flags = ["--group-by", "Profile", "--min-offcut", 500, "--stock-left", "left.csv"]
    solved(order, "--stock", table("rack.csv", rack), *flags)
    again = table("next.csv", "Profile,Length\nflat,1\ntube,1\nround,1\n")
    groups = oc.load_all(again, stock="left.csv", group_by="Profile")
    assert [[(kind.capacity, kind.count) for kind in one.bin_types] for one in groups] == [
        [(900, 1), (6000, None), (600, 1)],
        [(6000, None), (2000, 1)],
        [(700, 1), (6000, None)],
    ]


def test_numbered_rolls_are_named_in_the_plan_and_leave_the_rack():
    rack = table("rack.csv", "Name,Length\nroll 1,900\nroll 2,900\nroll 3,900\n")
    order = table("cuts.csv", "Length\n850\n600\n")
    _, shown = solved(order, "--stock", rack, "--min-offcut", 100, "--stock-left", "left.csv")
    assert any("roll 2 1 x 600" in line for line in shown)
    assert {"Buy nothing", "From stock 2 x 900 (of 3 in stock): roll 1, roll 2"} < {*shown}
    assert rows_of("left.csv")[1:] == [["roll 3", "900", "1"], ["offcut of roll 2", "300", "1"]]
    _, shown = solved(table("next.csv", "Length\n850\n250\n"), "--stock", "left.csv")
    assert "Buy nothing" in shown and not any("cost each" in line for line in shown)


def test_without_a_stock_table_the_capacity_is_the_stock():
    order = table("cuts.csv", "Length (mm)\n1000\n")
    solved(
        order, "--capacity", "6 m", "--trim", 10, "--min-offcut", 500, "--stock-left", "left.csv"
    )
    again = oc.load(order, stock="left.csv")
    assert [tuple(dict(kind).values())[1:] for kind in again.bin_types] == [
        (6000, 1, None),
        (4990, 0, 1),
    ]


def test_machines_are_shown_and_left_in_their_own_units():
    pods = table("pods.csv", "pod,cpu,memory,count,only_on\nweb,1925m,3.4Gi,2,ssd\n")
    nodes = (
        "name,cpu_milli,memory_mib,count,labels\nsmall,4000,8192,3,ssd; eu\nbig,64000,262144,1,\n"
    )
    _, shown = solved(pods, "--stock", table("nodes.csv", nodes), "--stock-left", "left.csv")
    assert "6.8Gi" in "".join(shown) and "memory 8Gi" in "".join(shown)
    assert {"Buy nothing", "Cost 1, where a bin without a price counts 1"} < {*shown}
    before, after = (oc.load(pods, stock=name).bin_types for name in ("nodes.csv", "left.csv"))
    assert after == [before[0].model_copy(update={"count": 2}), before[1]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--stock-left", "rack.csv"], "it is an input"),
        (["--stock-left", "left.html"], "one of .csv, .xlsx"),
        (["--stock-left", "out.csv", "-o", "out.csv"], "both -o and --stock-left"),
        (["--stock-left", "left.csv", "cuts.csv"], "takes one order"),
    ],
)
def test_a_stock_left_that_would_lose_something_is_refused(flags, message):
    order = table("cuts.csv", "Length (mm)\n450\n")
    result = run("solve", order, "--stock", table("rack.csv", RACK), *flags)
    assert result.exit_code == 2 and message in result.stderr and not result.stdout
