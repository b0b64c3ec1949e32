import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

import ordcover as oc
from ordcover.cli import main
from ordcover.testing import check_plugin, oracle_checks, parametrize_with_checks
from ordcover.testing.checks import CHECKS, run_checks
from ordcover.testing.subject import Subject
from tests.support.instances import PROBLEMS, build, medium, tiny
from tests.support.registry import ORDER, PLUGIN, register_parts

SIZES = [6, 4, 1]
ITEMS = [
    {"name": name, "size": size, "count": 3}
    for name, size in zip(["beam", "rail", "peg"], SIZES, strict=True)
]


class Honest(oc.FeasibilityOracle):
    cost_step = 1

    def cost(self, pattern):
        return 1 if sum(SIZES[i] * n for i, n in pattern.items()) <= 10 else None


def oracle(**members):
    return {"feasibility_oracle": type("Faulty", (Honest,), members)()}


def costing(change):
    return oracle(cost=lambda self, pattern: change(pattern, Honest.cost(self, pattern)))


def order(replaces, **members):
    members["replaces"] = staticmethod(replaces)
    return {"replacement_order": type("Faulty", (oc.ReplacementOrder,), members)()}


def sizes(*values, alpha=None):
    members = {"size": lambda _, i: values[i], "alpha": alpha}
    return {"pseudo_size": type("Faulty", (oc.PseudoSize,), members)()}


def instance_with(parts):
    parts = {"feasibility_oracle": Honest(), "replacement_order": oc.TotalOrder(SIZES)} | parts
    hooks = {key: (lambda held: lambda instance: held)(part) for key, part in parts.items()}
    return register_parts(**hooks)(items=ITEMS)


def without_rows(error):
    text = str(error)
    for row in range(len(ITEMS)):
        text = text.replace(f" (items[{row}])", "")
    return text


BROKEN = [
    ("costs", costing(lambda p, cost: -1 if 2 in p else cost), "{1 × 'peg'}"),
    ("costs", costing(lambda p, cost: cost is not None), "does not fit, but got True"),
    ("costs", costing(lambda p, cost: 1 / (2 - len(p))), "{1 × 'beam', 1 × 'rail'}"),
    ("costs", costing(lambda p, cost: next(iter(p))), "asked again"),
    ("reflexive", order(lambda j, i: j > i), "'beam' does not replace itself"),
    ("transitive", order(lambda j, i: j - i in (0, 1)), "'peg' does not replace 'beam'"),
    ("chains", order(int.__ge__, chains=lambda _, rows: [rows[::-1]]), "'rail' follows 'peg'"),
    (
        "subsets",
        costing(lambda p, cost: None if p == {2: 1} else cost),
        "{1 × 'beam', 1 × 'peg'} fits, but {1 × 'peg'} does not",
    ),
    (
        "subsets",
        costing(lambda p, cost: 2 if p == {2: 9} else cost),
        "{10 × 'peg'} costs 1, but {9 × 'peg'} costs 2",
    ),
    (
        "replacements",
        order(int.__le__),
        "'beam' replaces 'rail'; {1 × 'beam', 1 × 'rail'} fits, but {2 × 'beam'} does not",
    ),
    (
        "replacements",
        costing(lambda p, cost: cost and 1 + (2 in p)),
        "{1 × 'beam'} costs 1, but {1 × 'peg'} costs 2",
    ),
    ("cost-step", oracle(cost_step=2), "{1 × 'beam'} costs 1, but cost_step is 2"),
    ("cost-step", costing(lambda p, cost: cost and 0.1 * 3 * 10), "is 1; floats round"),
    ("subsets", costing(lambda p, cost: cost and (0.3 if p != {2: 1} else 0.1 * 3)), "floats"),
    (
        "capacities",
        oracle(capacities=lambda _: [oc.Capacity(SIZES, 9)]),
        "{1 × 'beam', 1 × 'rail'}",
    ),
    ("capacities", oracle(capacities=lambda _: [oc.MaxPieces(7)]), "{8 × 'peg'} fits"),
    ("pseudo-sizes", sizes(0.6, 0.4, 0.5), "'peg' replaces 'rail'"),
    ("pseudo-sizes", sizes(6, 4, 1), "'beam' has the pseudo size 6"),
    ("alpha", sizes(0.6, 0.4, 0.1, alpha=0.9), "{1 × 'beam', 1 × 'rail'} fits"),
    ("pricer", oracle(price=lambda *_: oc.Pricing([], 0)), "its bound is 0"),
    ("pricer", oracle(price=lambda *_: oc.Pricing([{2: 9}])), "exceeds the counts"),
    ("pricer", oracle(price=lambda _, p, n: oc.Pricing([dict(enumerate(n))])), "does not fit"),
    ("pricer", oracle(price=lambda *_: [{0: 1}]), "must return a Pricing"),
    ("brute-force", order(lambda j, i: True), "at best, but solve"),
]


@pytest.mark.parametrize(("name", "parts", "words"), BROKEN, ids=[case[0] for case in BROKEN])
def test_a_broken_promise_is_named_with_a_smallest_counterexample(name, parts, words):
    outcomes = run_checks(Subject(instance_with(parts), seed=0))
    error = next(outcome.error for outcome in outcomes if outcome.check.name == name)
    assert str(error).startswith(name)
    assert words in without_rows(error)


def test_every_check_has_a_broken_plugin():
    assert {case[0] for case in BROKEN} == {check.name for check in CHECKS}


def test_an_honest_plugin_passes_every_check_that_it_gives_cause_for():
    def price(self, prices, counts):
        return oc.Pricing([], sum(map(float.__mul__, prices, map(float, counts))))

    parts = oracle(capacities=lambda _: [oc.Capacity(SIZES, 10)], price=price)
    outcomes = run_checks(Subject(instance_with(parts | sizes(0.6, 0.4, 0.1, alpha=1)), seed=0))
    assert [(bool(o.cases), o.error) for o in outcomes] == [(True, None)] * len(CHECKS)


@pytest.mark.parametrize(("capacity", "findings"), [(10, 0), (9, 1)])
def test_a_capacity_is_tried_against_the_custom_test_beside_it(capacity, findings):
    light = oc.Custom(lambda pattern: sum(SIZES[i] * n for i, n in pattern.items()) <= 10)
    rules = oc.RuleOracle(oc.Capacity(SIZES, capacity), light)
    subject = Subject(instance_with({"feasibility_oracle": rules}), seed=0)
    assert oracle_checks.capacities(subject) > 0
    found = list(oracle_checks.stricter_than_tests(subject))
    assert len(found) == findings
    assert all("{1 × 'beam', 1 × 'rail'}" in without_rows(finding) for finding in found)


def test_the_function_lists_all_broken_promises_and_is_seeded():
    instance = instance_with(order(int.__le__) | oracle(cost_step=2))
    messages = []
    for _ in range(2):
        with pytest.raises(oc.PluginError, match=r"(?s)replacements.*cost-step") as caught:
            check_plugin(instance, seed=3)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def test_an_oracles_exception_is_chained():
    with pytest.raises(oc.PluginError) as caught:
        check_plugin(instance_with(costing(lambda p, cost: 1 / 0)))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_built_in_plugins_pass(problem):
    for data in (tiny(problem, 1), medium(problem, 0, rows=12)):
        check_plugin(build(data))


EDGES = [
    {"problem": "bin-packing", "name": "empty", "capacity": 5, "items": []},
    {
        "problem": "variable-sized",
        "name": "short of stock",
        "bin_types": [{"capacity": 5, "count": 1}, {"capacity": 9, "count": 0}],
        "items": [0, 7, 20, {"size": 3, "count": 10**9}, {"size": 1, "count": 0}],
    },
]


@parametrize_with_checks(map(build, EDGES))
def test_edge_cases_pass_each_check(instance, check):
    check(instance)


def test_the_questions_do_not_grow_with_the_instance():
    asked = []

    class Counting(oc.FeasibilityOracle):
        def cost(self, pattern):
            asked.append(None)
            return 1 if sum((20_000 + i) * n for i, n in pattern.items()) <= 100_000 else None

    parts = register_parts(
        feasibility_oracle=lambda instance: Counting(),
        replacement_order=lambda instance: oc.TotalOrder(range(len(instance.items))),
    )
    check_plugin(parts(items=[{"size": 1, "count": 10**6}] * 10_000))
    assert len(asked) < 60_000


def check_command(tmp_path, source):
    (tmp_path / "stack.py").write_text(source)
    (tmp_path / "order.json").write_text(json.dumps(ORDER))
    arguments = ["check", str(tmp_path / "order.json"), "--plugin", str(tmp_path / "stack.py")]
    return CliRunner().invoke(main, arguments)


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [("(p.size, -p.strength)", 0, "No broken promise"), ("(-p.size, p.strength)", 1, "'anvil'")],
)
def test_the_command_exits_1_on_a_reversed_order(tmp_path, keys, status, words):
    result = check_command(tmp_path, PLUGIN.replace("(p.size, -p.strength)", keys))
    assert result.exit_code == status
    assert words in result.stdout


@pytest.mark.parametrize(
    ("right", "wrong", "status", "words", "broken"),
    [
        ("return 1 if", "1 if", 0, "No item that was tried fits bin type 0", 0),
        ("return 1 if", "return 0.7 if", 1, "brute-force   not tried", 1),
        ("(p.size, -p.strength)", "p.size", 2, "ordcover_replacement_order of 'stack':", 0),
    ],
)
def test_one_mistake_is_reported_once(tmp_path, right, wrong, status, words, broken):
    result = check_command(tmp_path, PLUGIN.replace(right, wrong))
    assert (result.exit_code, result.output.count("BROKEN")) == (status, broken)
    assert result.output.count(words) == 1


def test_the_kit_imports_without_pytest():
    script = "import sys, ordcover.testing; sys.exit('pytest' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
