import json

import pytest

import ordcover as oc
from tests.support import truth
from tests.support.instances import PROBLEMS, build, medium, tiny
from tests.support.linear_programs import lp_value
from tests.support.solving_commands import order_file, run

THIRDS = {
    "problem": "bin-packing",
    "capacity": 100,
    "items": [{"size": 60, "count": 1000}, {"size": 45, "count": 1001}],
}


def test_the_figures_of_an_instance_worked_on_paper():
    analysis = oc.analyze(build(THIRDS))
    assert (analysis.pieces, analysis.types, analysis.dilworth_number) == (2001, 2, 1)
    assert (analysis.largest_set, analysis.alpha, analysis.smallest_pseudo_size) == (2, 1, 0.45)
    assert (analysis.lp_value, analysis.cost, analysis.additive_gap) == (1500.5, 1501, 0.5)
    assert analysis.multiplicative_gap == 1501 / 1500.5
    # Two rounds; each discards 8 pieces at 1 and 16 at 1/2, with a last bin for either class.
    assert analysis.guarantee == 2 * (8 + 16 / 2 + 2)
    assert analysis.estimates == {}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_tiny_instances_against_enumeration(problem):
    for seed in range(8):
        data = tiny(problem, seed, limited_stock=False)
        if (optimum := truth.optimum(data)) is None:
            continue
        analysis = oc.analyze(build(data), method="greedy")
        largest = max((sum(copies) for _, copies, _ in truth.all_bins(data)), default=0)
        assert analysis.lp_value == pytest.approx(lp_value(data), abs=1e-6)
        assert optimum <= analysis.lp_value + analysis.guarantee + 1e-9
        assert analysis.largest_set <= largest
        assert analysis.largest_set == largest or "largest_set" in analysis.estimates


def test_an_unsolved_lp_is_marked_as_an_estimate():
    analysis = oc.analyze(build(medium("bin-packing", 0)), time_limit=0)
    assert set(analysis.estimates) == {"lp_value", "additive_gap", "multiplicative_gap"}
    assert "estimate: a lower bound" in str(analysis)


def test_limited_stock_has_no_guarantee():
    data = medium("variable-sized", 0, rows=8)
    data["bin_types"][0]["count"] = 2
    analysis = oc.analyze(build(data), method="greedy")
    assert analysis.guarantee is None
    assert "the stock is limited" in str(analysis)


def test_an_empty_order():
    analysis = oc.analyze(build({**THIRDS, "items": []}))
    assert (analysis.pieces, analysis.guarantee, analysis.multiplicative_gap) == (0, 0, 1)


def test_a_plan_for_another_instance_is_refused():
    plan = oc.solve(build({**THIRDS, "capacity": 200}), "greedy")
    with pytest.raises(oc.InputError, match="another instance"):
        oc.analyze(build(THIRDS), plan)


def test_the_command_prints_a_table_or_json(tmp_path):
    path = order_file(tmp_path, "bars\x1b", **THIRDS)
    table, line = run("analyze", path), run("analyze", path, "--json", "--method", "greedy")
    assert (table.exit_code, line.exit_code) == (0, 0)
    assert "bars\\x1b (bin-packing)" in table.stdout
    assert "guarantee 36 rounding costs at most" in " ".join(table.stdout.split())
    assert json.loads(line.stdout).items() >= {"method": "greedy", "lp_value": 1500.5}.items()


def test_the_command_reports_bad_input(tmp_path):
    assert run("analyze", order_file(tmp_path, "bars"), "--method", "round").exit_code == 2
    assert run("analyze", order_file(tmp_path, "long", items=[11])).exit_code == 1
