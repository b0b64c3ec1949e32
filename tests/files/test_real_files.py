"""Files after people's public requests. The right results are model-labelled."""

from pathlib import Path

import pytest

import ordcover as oc

FOLDER = Path(__file__).parent / "orders"
PODS = {"size": "cpu,memory"}
NODES = {"stock": FOLDER / "node-list-no-cost.csv", "columns": {"size": "cpu_milli,memory_mib"}}
BARS = {"capacity": 6000}


@pytest.mark.parametrize(
    ("name", "flags", "pieces", "bins"),
    [
        ("k8s-quantities", {"capacity": "12,94Gi", "columns": PODS}, 7, [2]),
        ("replicas", {"capacity": "64,128Gi", "columns": PODS}, 7, [3]),
        ("node-list-pods", NODES, 66, [6]),
        (
            "two-group-columns",
            {"capacity": 4800, "group_by": ["width", "thickness"]},
            10,
            [2, 2, 1],
        ),
        ("rebar-count-per-diameter", BARS | {"columns": {"count": "D16"}}, 4, [1]),
        (
            "rebar-count-per-diameter",
            BARS | {"columns": {"count": "D10,D13,D16,D19"}},
            65,
            [4, 7, 1, 15],
        ),
        ("subtotal-rounded", BARS, 5, [1]),
        (
            "mixed-bom",
            BARS | {"kerf": 3, "group_by": "section", "where": ["section=*HS *"]},
            26,
            [2, 3, 2, 2],
        ),
        ("russian-headers", BARS, 13, [3]),
    ],
)
def test_the_right_plans(name, flags, pieces, bins):
    orders = oc.load_all(FOLDER / f"{name}.csv", **flags)
    assert sum(item.count for order in orders for item in order.items) == pieces
    assert [oc.solve(order).cost for order in orders] == bins


def test_millicores_add_up():
    order = oc.load(FOLDER / "k8s-quantities.csv", capacity="12,94Gi")
    assert sum(item.size[0] * item.count for item in order.items) == 12.25


def test_each_roll_is_there_once():
    order = oc.load(FOLDER / "rolls.csv", stock=FOLDER / "rolls-one-a-row.csv")
    assert [kind.count for kind in order.bin_types] == [7, 2, 1, 1, 1]
