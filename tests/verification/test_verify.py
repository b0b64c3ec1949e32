import ast
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import ordcover as oc
from ordcover import verification
from ordcover.cli import main
from ordcover.model.certificate import Certificate
from ordcover.verification import prices as pricing
from ordcover.verification.cheaper import cheaper_cost
from ordcover.verification.kinds import Facts
from ordcover.verification.named_bounds import named_bound, plain_bound
from tests.support import truth
from tests.support.instances import PROBLEMS, build, medium, tiny
from tests.support.registry import register_parts

# Five pieces of 4 in bins of 10: the volume gives 2 bins, and two to a bin gives 3.
DATA = {
    "problem": "bin-packing",
    "capacity": 10,
    "items": [{"name": "rail", "size": 4, "count": 5}],
}
INSTANCE = build(DATA)
AXIS = {"rule": 0, "dimension": 0, "unit": "1"}


def bins(count, copies, **more):
    return {"count": count, "cost": 1, "items": [{"index": 0, "count": copies}]} | more


def plan(**changes):
    usual = {"problem": "bin-packing", "status": "optimal", "cost": 3, "lower_bound": 3}
    return usual | {"bins": [bins(2, 2), bins(1, 1)]} | changes


def certified(kind, value="3", **more):
    return plan(certificate={"kind": kind, "value": value} | more)


def wasteful(**changes):
    return plan(cost=5, lower_bound=5, bins=[bins(5, 1)], **changes)


CONFIRMED = {
    "prices": certified("prices", prices=["0.5"]),
    "long prices": certified("prices", prices=["0." + "4" * 60]),
    "chain": certified("chain", parameters={"rows": [0], "k": 2}),
    "fekete": certified("fekete-schepers", parameters=AXIS | {"threshold": 0, "k": 2}),
    "coarse volume": certified("volume", parameters=AXIS | {"unit": "4"}),
    "no certificate": plan(),
}
REFUTED = {
    r"'rail' \(items\[0\]\): 5 ordered, 4 placed": plan(bins=[bins(2, 2)]),
    "5 ordered, 6 placed": plan(bins=[bins(3, 2)]),
    r"bins\[1\] does not fit: \{3 × 'rail'": plan(bins=[bins(1, 2), bins(1, 3)]),
    r"bins\[0\] does not fit": plan(bins=[bins(1, 2, items=[{"index": 0, "count": 2}] * 2)]),
    "has the count -1": plan(bins=[bins(3, 2), bins(-1, 1)]),
    "the count 0": plan(bins=[bins(5, 0)]),
    "is empty": plan(bins=[bins(1, 1, items=[])]),
    r"items\[-1\], which does not exist": plan(
        bins=[bins(1, 1, items=[{"index": -1, "count": 1}])]
    ),
    "no kind of bin": plan(bins=[bins(5, 1, type=-1)]),
    r"bins\[0\] costs 1, but says 0.5": plan(bins=[bins(5, 1, cost=0.5)]),
    "the plan costs 3, but says 2": plan(cost=2, lower_bound=2),
    "must be packed": plan(bins=[bins(2, 2)], rejected=[{"index": 0, "count": 1}]),
    "its problem is 'vector'": plan(problem="vector"),
    "another instance": plan(instance_digest="0" * 16),
    "bound 4 cannot hold": plan(lower_bound=4),
    "bound nan cannot hold": plan(lower_bound=float("nan")),
    "LP bound": plan(lp_bound=3.5),
    "status is optimal": plan(lower_bound=2),
    "status is feasible": plan(status="feasible"),
    "above the 2 that its certificate gives": certified("volume", "2", parameters=AXIS),
    r"\(volume\) claims the bound 3, but gives at most 2": certified("volume", parameters=AXIS),
    r"\(none\) claims": certified("none"),
    r"\(prices\) claims the bound 3, but gives at most 2": certified("prices", prices=["0.4"]),
    r"\(prices\) claims the bound 3, but gives at most 0": certified("prices", prices=["1"]),
    "one price for each row": certified("prices", prices=["0.5", "0.5"]),
    "its price must be a number": certified("prices", prices=["-1"]),
    "its value must be a number": certified("prices", "1e999999999"),
    "threshold cannot be 6": certified("martello-toth", parameters=AXIS | {"threshold": 6}),
    "its rule cannot be None": certified("volume"),
    "unit is 0": certified("volume", parameters=AXIS | {"unit": "0"}),
    "does not apply": certified("pieces", parameters={"rule": 0}),
    "the 2 smallest pieces of its rows do fit": certified(
        "chain", parameters={"rows": [0], "k": 1}
    ),
    "without repeats": certified("chain", parameters={"rows": [0, 0], "k": 4}),
    "greedy makes none": certified("none", "0", searched="3") | {"method": "greedy"},
    "bound 5 is false": wasteful(certificate={"searched": "5"}),
    "a plan of cost 4 exists": wasteful(),
    "no plan to check": {"format": 1, "status": "infeasible", "reason": "none"},
}


@pytest.mark.parametrize("claim", CONFIRMED.values(), ids=CONFIRMED)
def test_a_true_certificate_is_confirmed(claim):
    verdict = oc.verify(INSTANCE, claim)
    assert (verdict.status, verdict.cost, verdict.confirmed_bound) == ("confirmed", 3, 3)


@pytest.mark.parametrize(("fault", "claim"), REFUTED.items(), ids=range(len(REFUTED)))
def test_each_fault_is_named(fault, claim):
    with pytest.raises(oc.InvalidPlanError, match=fault):
        oc.verify(INSTANCE, claim)


def test_a_searched_bound_is_confirmed_only_up_to_the_certificate():
    verdict = oc.verify(INSTANCE, certified("volume", "2", parameters=AXIS, searched="3"))
    assert (verdict.status, verdict.lower_bound, verdict.confirmed_bound) == ("valid", 3, 2)
    assert "confirmed only up to 2" in str(verdict)


def test_a_false_bound_is_disproved_where_no_two_bins_merge():
    instance = build(DATA | {"items": [{"size": 3, "count": 6}]})
    with pytest.raises(oc.InvalidPlanError, match="a plan of cost 2 exists"):
        oc.verify(instance, plan(bins=[bins(3, 2)], certificate={"searched": "3"}))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_on_tiny_instances_the_search_for_a_cheaper_plan_reaches_just_the_optimum(problem):
    for seed in range(8):
        data = tiny(problem, seed)
        if sum(truth.counts(data)) <= 7 and (optimum := truth.optimum(data)):
            facts, empty = Facts(build(data)), oc.Plan(**plan(bins=[]))
            assert cheaper_cost(facts, empty, 0, Fraction(optimum).__ge__) == optimum, seed
            assert cheaper_cost(facts, empty, 0, Fraction(optimum).__gt__) is None, seed


def test_overdrawn_stock_is_refuted():
    kinds = [{"capacity": 10, "cost": 1, "count": 2}]
    instance = build({"problem": "variable-sized", "bin_types": kinds, "items": DATA["items"]})
    with pytest.raises(oc.InvalidPlanError, match="3 used, 2 in stock"):
        oc.verify(instance, plan(problem="variable-sized"))


def test_past_the_budget_the_prices_are_scaled_down(monkeypatch):
    monkeypatch.setattr(pricing, "FRONT_BUDGET", 0)
    monkeypatch.setattr(pricing, "BRANCH_BUDGET", 0)
    # Two pieces fit, but the fractional knapsack takes 2.5, so 50 shrinks to 40.
    instance = build(
        DATA | {"items": [{"size": 401, "count": 50}, {"size": 400, "count": 50}], "capacity": 1000}
    )
    pairs = bins(50, 1, items=[{"index": 0, "count": 1}, {"index": 1, "count": 1}])
    claim = certified("prices", "50", prices=["0.5"] * 2) | {"cost": 50, "lower_bound": 50}
    verdict = oc.verify(instance, claim | {"bins": [pairs]})
    assert (verdict.status, verdict.confirmed_bound) == ("valid", 41)
    assert "work budget" in verdict.reason


def test_an_authors_pricer_is_believed_where_enumeration_ends():
    class Thousands(oc.FeasibilityOracle):
        def cost(self, pattern):
            return 1 if pattern[0] <= 1000 else None

        def price(self, prices, counts):
            return oc.Pricing([{0: 1000}], 1000 * prices[0] - 1)

    parts = register_parts(feasibility_oracle=lambda instance: Thousands())
    claim = certified("prices", "2.7", prices=["0.0009"]) | {"bins": [bins(3, 1000)]}
    claim |= {"problem": "parts", "status": "feasible", "lower_bound": 2.7}
    verdict = oc.verify(parts(items=[{"size": 1, "count": 3000}]), claim)
    assert verdict.status == "confirmed"
    assert "own pricer" in verdict.reason


@pytest.mark.parametrize("problem", PROBLEMS)
def test_solved_plans_pass_and_no_confirmed_bound_exceeds_the_optimum(problem):
    for seed in range(8):
        data = tiny(problem, seed)
        if sum(truth.counts(data)) > 8 or (optimum := truth.optimum(data)) is None:
            continue
        instance = build(data)
        saved = json.loads(oc.solve(instance).to_json())
        verdict = oc.verify(instance, saved)
        assert verdict.status == "confirmed" or saved["certificate"]["searched"], seed
        assert verdict.confirmed_bound <= float(optimum), seed
        assert plain_bound(Facts(instance)) <= optimum, seed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_certificate_of_a_larger_plan_is_confirmed(problem):
    instance = build(medium(problem, 1, rows=10))
    solved = oc.solve(instance, time_limit=0.5)
    verdict = oc.verify(instance, solved)
    assert verdict.confirmed_bound >= float(Fraction(solved.certificate.value))


def test_no_choice_of_parameters_gives_a_false_bound():
    rng, reached = random.Random(0), 0
    for seed in range(60):
        data = tiny("bin-packing", seed)
        facts, optimum = Facts(build(data)), truth.optimum(data)
        for _ in range(20 if optimum else 0):
            unit = Fraction(data["capacity"]) / rng.randint(2, 40)
            room = int(Fraction(data["capacity"]) / unit)
            parameters = {"unit": str(unit), "threshold": rng.randint(0, room // 2)}
            parameters |= {"rule": 0, "dimension": 0, "k": rng.randint(1, 5)}
            kind = rng.choice(["volume", "martello-toth", "fekete-schepers"])
            bound = named_bound(facts, Certificate(kind=kind, parameters=parameters))
            assert bound <= optimum
            reached += bound == optimum
    assert reached > 300


def test_a_chain_needs_the_order():
    instance = build(DATA | {"items": [{"size": 1, "count": 9}, 6]})
    certificate = Certificate(kind="chain", parameters={"rows": [0, 1], "k": 1})
    with pytest.raises(oc.InvalidPlanError, match="does not replace"):
        named_bound(Facts(instance), certificate)


@pytest.mark.parametrize("source", [[], plan(bins="many"), DATA, "missing.json", "{}"])
def test_what_is_no_plan_is_bad_input(source):
    with pytest.raises(oc.InputError):
        oc.verify(INSTANCE, source)


def run_verify(folder, instances, plans, *flags):
    paths = [folder / "orders.jsonl", folder / "plans.json"]
    for path, values in zip(paths, (instances, plans), strict=True):
        path.write_text("\n".join(map(json.dumps, values)))
    return CliRunner().invoke(main, ["verify", *map(str, paths), *flags])


@pytest.mark.parametrize(
    ("claim", "status", "word"),
    [
        (plan(lp_bound=2.5), 0, "Confirmed"),
        (certified("none", "0", searched="3"), 0, "Valid"),
        (wasteful(), 1, "Refuted"),
        ({"bins": 1}, 2, "Error"),
    ],
)
def test_the_command_has_an_exit_status_for_each_outcome(tmp_path, claim, status, word):
    result = run_verify(tmp_path, [DATA], [claim])
    assert (result.exit_code, result.output[: len(word)]) == (status, word)


def test_several_plans_find_their_instances(tmp_path):
    orders = [DATA | {"name": name} for name in "abc"]
    result = run_verify(tmp_path, orders, [wasteful(name="c"), plan(name="a")], "--json")
    verdicts = [json.loads(line) for line in result.stdout.splitlines()]
    assert [verdict["status"] for verdict in verdicts] == ["confirmed", "refuted", "refuted"]
    assert "no plan" in verdicts[1]["reason"]
    assert result.exit_code == 1


def test_the_checker_imports_nothing_of_the_search():
    search = ("lp", "pricing", "methods", "reductions", "rules.shape", "solving", "jit")
    for path in Path(verification.__file__).parent.glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text()))
        for module in (node.module for node in nodes if isinstance(node, ast.ImportFrom)):
            assert not module.startswith(tuple(f"ordcover.{name}" for name in search)), path
