from typing import Literal
from unittest.mock import patch

import pytest

import ordcover as oc
from ordcover.registry.problems import registered
from ordcover.report.layout import lay_out
from ordcover.report.text import layout_text
from ordcover_plugins import BinPacking, OpenEnd, Rejection, VariableSized, Vector
from tests.support.written_plans import plan_of


def lines(plan):
    return [" ".join(line.split()) for line in str(plan).splitlines() if line.strip("- ")]


def test_the_whole_table():
    items = [{"name": "post", "size": 19.5}, {"name": "rail", "size": 38, "count": 5}]
    instance = BinPacking(name="fence", capacity=100, kerf=1, items=items)
    assert lines(plan_of(instance, (1, {0: 1, 1: 1}), (2, {1: 2}), lower_bound=2)) == [
        "fence: 3 bins in 2 patterns",
        "# bins pieces in each offcut",
        "1 2 2 x rail (38) 22",
        "2 1 1 x rail (38), 1 x post (19.5) 40.5",
        "Buy 3 x 100",
        "Waste 90.5 of 300 (30.2%): 84.5 in offcuts, 6 in kerf",
        "Cost 3",
        "Lower bound 2",
        "Status feasible: a better plan could save at most 1 (33.3%)",
    ]


@pytest.mark.parametrize(("capacity", "offcut"), [(23, 0), (25, 0), (26, 0), (27, 1)])
def test_the_cut_that_frees_the_last_piece_comes_out_of_the_offcut(capacity, offcut):
    instance = BinPacking(capacity=capacity, kerf=3, items=[{"size": 10, "count": 2}])
    (pattern,) = lay_out(plan_of(instance, (1, {0: 2})), instance).patterns
    assert (pattern.offcut, pattern.overhang) == (offcut, 0)


def test_rows_that_look_the_same_make_one_pattern_but_other_names_do_not():
    instance = BinPacking(capacity=10, items=[5, 5, 5, 5, 5, {"name": "lid", "size": 5}])
    plan = plan_of(instance, (1, {0: 1, 1: 1}), (1, {2: 1, 3: 1}), (1, {4: 1, 5: 1}))
    assert lines(plan)[2:4] == ["1 2 2 x 5 0", "2 1 1 x 5, 1 x lid (5) 0"]


def test_kinds_of_bin_are_named_priced_and_counted():
    kinds = [{"capacity": 6, "cost": 0.1}, {"name": "rest", "capacity": 4, "cost": 0, "count": 2}]
    instance = VariableSized(bin_types=kinds, items=[{"size": "10/3", "count": 2}])
    shown = lines(plan_of(instance, (1, {0: 1}, 0, 0.1), (1, {0: 1}, 1, 0)))
    assert shown[2:6] == [
        "1 1 6 1 x 10/3 8/3 0.1",
        "2 1 rest (4) 1 x 10/3 2/3 0",
        "Buy 1 x 6",
        "From stock 1 x rest (4) (of 2 in stock)",
    ]


def test_vectors_show_their_load_in_each_dimension():
    instance = Vector(capacity=[16, 64], items=[{"name": "db", "size": [4, 32], "count": 2}])
    shown = lines(plan_of(instance, (1, {0: 2})))
    assert shown[2] == "1 1 2 x db [4, 32] [8, 64]"
    assert "Waste 50.0%, 0.0% by dimension" in shown


@pytest.mark.parametrize(("drop", "order"), [("smallest", "9, 1 x 4"), ("largest", "4, 1 x 9")])
def test_the_piece_that_sticks_out_comes_last(drop, order):
    plan = plan_of(OpenEnd(capacity=10, drop=drop, items=[4, 9]), (1, {0: 1, 1: 1}))
    assert lines(plan)[1:3] == ["# bins pieces in each offcut overhang", f"1 1 1 x {order} 0 3"]


def test_rejected_items_are_listed():
    instance = Rejection(capacity=1, items=[{"size": 2, "penalty": 0, "count": 3}])
    assert "Rejected 3 x items[0] (2)" in lines(plan_of(instance, rejected={0: 3}))


def test_a_plan_read_from_json_shows_what_it_has():
    instance = BinPacking(capacity=9, items=[{"name": "1e3", "size": 4}, 5])
    plan = oc.Plan.model_validate_json(plan_of(instance, (1, {0: 1, 1: 1})).to_json())
    assert lines(plan)[2:4] == ["1 1 1 x 1e3, 1 x items[1]", "Buy 1 bin"]
    assert "1 × 1e3" in plan._repr_html_()


def test_print_and_notebook_are_short_but_the_command_line_is_whole():
    instance = BinPacking(capacity=100, items=list(range(51, 101)))
    plan = plan_of(instance, *((1, {row: 1}) for row in range(50)))
    assert "and 10 more patterns" in str(plan)
    assert "and 10 more patterns" in plan._repr_html_()
    assert layout_text(lay_out(plan, instance)).count(" 1 x ") == 50


class Parcel(oc.Item):
    size: oc.Quantity


class Post(oc.Instance):
    problem: Literal["post"] = "post"
    items: list[Parcel]


class AnythingGoes(oc.FeasibilityOracle):
    def cost(self, pattern):
        return 1


class PostPlugin:
    @oc.hookimpl
    def ordcover_problem(self):
        return Post

    @oc.hookimpl
    def ordcover_feasibility_oracle(self, instance):
        return AnythingGoes()

    @oc.hookimpl
    def ordcover_bin_note(self, instance, bin_type, pattern):
        return f"<{sum(pattern.values())} stamps>"


def test_a_bare_oracle_gets_sizes_from_its_items_and_may_add_a_note():
    with patch.dict(registered):
        oc.register(PostPlugin())
        plan = plan_of(Post(items=[2, 3]), (1, {0: 1, 1: 1}))
        assert lines(plan)[2:4] == ["1 1 1 x 3, 1 x 2 5 <2 stamps>", "Buy 1 bin"]
        assert "load 5 · &lt;2 stamps&gt;" in plan._repr_html_()
