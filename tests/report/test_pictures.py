from xml.etree import ElementTree

import pytest

import ordcover as oc
from ordcover.plan import lay_out_all
from ordcover.report.page import drawing, page
from ordcover.report.picture import WIDTH
from ordcover.report.results import NoPlan
from ordcover_plugins import BinPacking, Cutting, OpenEnd, VariableSized, Vector
from tests.support.instances import PROBLEMS, build, tiny
from tests.support.written_plans import plan_of


def drawn(*plans):
    return ElementTree.fromstring(drawing(lay_out_all(plans)))


def spans(svg, role):
    shapes = svg.iterfind(f".//*[@class='{role}']")
    return [(float(shape.get("x", 0)), float(shape.get("width"))) for shape in shapes]


def test_pieces_kerf_and_offcut_are_to_scale():
    instance = BinPacking(capacity=WIDTH, kerf=10, items=[100, {"size": 300, "count": 2}])
    svg = drawn(plan_of(instance, (1, {0: 1, 1: 2})))
    assert spans(svg, "piece") == [(0, 300), (310, 300), (620, 100)]
    assert spans(svg, "kerf") == [(300, 10), (610, 10), (720, 10)]
    assert spans(svg, "offcut") == [(730, WIDTH - 730)]


def test_bins_share_one_scale():
    instance = VariableSized(bin_types=[{"capacity": 8}, {"capacity": 4}], items=[4, 4])
    svg = drawn(plan_of(instance, (1, {0: 1}, 0), (1, {1: 1}, 1)))
    assert spans(svg, "bin") == [(0, WIDTH), (0, WIDTH / 2)]
    assert spans(svg, "piece") == [(0, WIDTH / 2)] * 2


def test_a_piece_sticks_out_of_its_bin_but_not_of_the_picture():
    svg = drawn(plan_of(OpenEnd(capacity=5, items=[10]), (1, {0: 1})))
    assert (spans(svg, "bin"), spans(svg, "piece")) == ([(0, WIDTH / 2)], [(0, WIDTH)])


def test_a_billion_copies_are_one_block():
    items = [{"size": 1, "count": 10**9}, {"size": 0, "count": 10**12}]
    svg = drawn(plan_of(BinPacking(capacity=2 * 10**9, items=items), (1, {0: 10**9, 1: 10**12})))
    assert spans(svg, "piece") == [(0, WIDTH / 2), (WIDTH / 2, 0)]
    assert "1000000000 × 1" in list(svg.itertext())


def test_each_dimension_shows_its_load():
    svg = drawn(plan_of(Vector(capacity=[16, 64, 0], items=[[4, 48, 0]]), (1, {0: 1})))
    assert {"4 of 16 (25.0%)", "48 of 64 (75.0%)", "0 of 0 (0.0%)"} <= set(svg.itertext())


def test_many_dimensions_make_one_profile():
    svg = drawn(plan_of(Vector(capacity=[2] * 1000, items=[[1] * 1000]), (1, {0: 1})))
    (profile,) = svg.iterfind(".//{*}path")
    assert profile.get("d").count("v-30.00") == 1000


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_shape_stays_in_the_picture(problem):
    orders = [build(tiny(problem, seed)) for seed in range(25)]
    plans = [plan for plan in oc.solve_many(orders, "greedy") if isinstance(plan, oc.Plan)]
    svg = drawn(*plans)
    shapes = [span for role in ("piece", "kerf", "offcut", "bin") for span in spans(svg, role)]
    assert len(shapes) > len(plans) > 10
    assert all(0 <= x <= x + width <= WIDTH + 0.02 for x, width in shapes)


def test_the_page_stands_alone_and_tells_of_every_order():
    instance = BinPacking(name="good", capacity=4, items=[3])
    empty = plan_of(BinPacking(capacity=0, items=[]))
    results = [plan_of(instance, (1, {0: 1})), empty, NoPlan("bad", "infeasible", "too long")]
    html = page(lay_out_all(results))
    for words in ("<h1>good</h1>", "offcut 1", "0 bins", "No plan: too long", "2 of 3 planned"):
        assert words in html
    for reference in ("src=", "href=", "@import", "://", "<script"):
        assert reference not in html


def test_trim_and_reusable_offcuts_are_drawn_and_counted_apart_from_scrap():
    instance = Cutting(capacity=WIDTH, trim=20, kerf=5, min_offcut=100, items=[800, 500])
    plan = plan_of(instance, (1, {0: 1}), (1, {1: 1}))
    svg = drawn(plan)
    assert spans(svg, "trim") == [(0, 20)] * 2 and spans(svg, "bin") == [(0, WIDTH)] * 2
    assert spans(svg, "piece") == [(20, 800), (20, 500)]
    assert (spans(svg, "offcut"), spans(svg, "reusable")) == ([(825, 35)], [(525, 335)])
    assert "85 of 1720 (4.9%): 35 in scrap, 10 in kerf, 40 in trim" in str(plan)
