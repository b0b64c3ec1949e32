"""Stock, groups, and which problem a table means."""

from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import ordcover as oc

CUTS = "Material,Length (mm),Qty\noak,1200,4\nash,800,2\noak,500,1\n"
EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def kinds(order):
    return [(kind.capacity, kind.cost, kind.count) for kind in order.bin_types]


@pytest.mark.parametrize(
    "stock",
    [
        "name,length,price,available\nbar,6000,31.50,\noffcut,2150,0,2\n",
        "Lagerlänge (m);Preis;Bestand\n6;31,50 €;unbegrenzt\n2,15;0 €;2\n",
        "Stock length,Unit cost ($),In stock,Total cost\n6000,31.5,unlimited,\n2150,0,2,0\n",
        "capacity,cost,count\n6 m,31.5,\n2150 mm,0,2\nTotal,,2\n",
    ],
)
def test_stock_tables(save, stock):
    order = oc.load(save(CUTS), stock=save(stock, "stock.csv"), kerf="3 mm")
    assert kinds(order) == [(6000, Fraction(63, 2), None), (2150, 0, 2)]
    assert (order.problem, order.kerf) == ("variable-sized", 3)


def test_stock_as_data(save):
    rows = [{"capacity": 6000, "cost": 31.5}, {"capacity": 2150, "cost": 0, "count": 2}]
    as_json = save(str(rows).replace("'", '"'), "stock.json")
    for stock in (rows, pd.DataFrame(rows), as_json):
        for source in (save(CUTS), [1200, 800]):
            assert kinds(oc.load(source, stock=stock)) == [(6000, 31.5, None), (2150, 0, 2)]


@pytest.mark.parametrize(
    ("stock", "cause"),
    [
        ("length,price\n6000,31.5\n2150,\n", "stock.csv: row 3, 'price': is empty"),
        ("length,price per m\n6000,5.25\n", "per m"),
        ("length,price\n6000,5 €\n4000,$4\n", "does not belong"),
        ("length,price,varasto\n6000,30,2\n", "--column stock.count=varasto"),
        ("length,tarif\n6000,30.5\n", "--column stock.cost=tarif"),
        pytest.param(
            "length,price\n" + "".join(f"{length},9\n" for length in range(5000, 6001)),
            "has 1001 entries; at most 1000",
            id="long",
        ),
    ],
)
def test_stock_refusals(save, stock, cause):
    with pytest.raises(oc.InputError, match=cause):
        oc.load(save(CUTS), stock=save(stock, "stock.csv"))


def test_groups_keep_the_order_of_the_file(save):
    orders = oc.load_all(save(CUTS), capacity=6000, group_by="material")
    assert [(order.name, [item.size for item in order.items]) for order in orders] == [
        ("order.csv (oak)", [1200, 500]),
        ("order.csv (ash)", [800]),
    ]
    with pytest.raises(oc.InputError, match=r"holds 2 instances.*load_all"):
        oc.load(save(CUTS), capacity=6000, group_by="Material")
    with pytest.raises(oc.InputError, match="row 5, 'Material': is empty"):
        oc.load_all(save(CUTS + ",300,2\n"), capacity=6000, group_by="Material")


def test_groups_never_share_a_limited_bin(save):
    def load(stock):
        return oc.load_all(save(CUTS), stock=save(stock, "stock.csv"), group_by="Material")

    oak, ash = load("Material,Length,Qty\n,6000,\nOak,2150,2\n")
    assert (kinds(oak), kinds(ash)) == ([(6000, None, None), (2150, None, 2)], [(6000, None, None)])
    with pytest.raises(oc.InputError, match="each of the 2 groups would use the limited stock"):
        load("Length,Qty\n6000,\n2150,2\n")
    with pytest.raises(oc.InputError, match="nothing for 'ash'"):
        load("Material,Length\noak,6000\n")


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ({"capacity": "6000", "max_items": None}, "bin-packing"),
        ({"capacity": 6000, "max_items": "3"}, "cardinality"),
        ({"bin_types": [{"capacity": 6000}]}, "variable-sized"),
        ({"capacity": "6000,9", "columns": {"size": "Length,Qty", "count": ""}}, "vector"),
        ({"capacity": 6000, "problem": "open-end", "fields": {"strict": True}}, "open-end"),
    ],
)
def test_the_fields_imply_the_problem(save, flags, problem):
    assert oc.load(save(CUTS), **flags).problem == problem


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({}, "give --capacity or --stock"),
        ({"capacty": 6}, "did you mean 'capacity'"),
        ({"capacity": 6000, "costs": [1]}, "--problem general-cost"),
        ({"capacity": 6000, "kerf": 3, "costs": [1]}, "no problem takes"),
        ({"capacity": "16,64"}, "2 dimensions"),
        ({"capacity": 6000, "columns": {"size": "Length,Qty"}}, "names 2 columns"),
        ({"capacity": "1,2,3", "columns": {"size": "Length,Qty"}}, "has 2 dimensions"),
        ({"capacity": 6000, "problem": "cardinality"}, "give --max-items"),
        ({"capacity": 6000, "problem": "rejection"}, "no column is headed as the penalty"),
        ({"capacity": 6000, "problem": "open-end", "stock": []}, "--stock does not apply"),
        ({"capacity": "-5"}, "capacity: must be zero or more"),
        ({"capacity": True}, "capacity: expected a number"),
    ],
)
def test_flags_that_do_not_fit(save, flags, cause):
    with pytest.raises(oc.InputError, match=cause):
        oc.load(save(CUTS), **flags)


def test_each_dimension_has_its_own_unit(save):
    path = save("name,Length (m),Weight (kg)\ncrate,1.2,800\n")
    order = oc.load(path, capacity="1360 cm,24 t", columns={"size": ["Length", "Weight"]})
    assert (order.capacity, order.items[0].size) == (
        [Fraction("13.6"), 24000],
        [Fraction("1.2"), 800],
    )


def test_a_data_frame_is_a_table():
    frame = pd.DataFrame({"Wood": ["oak", "ash"], "Länge (m)": [2.405, 1.2], "Stück": [4, 2]})
    orders = oc.load_all(frame, capacity="600 cm", group_by="Wood")
    assert [(one.name, one.capacity, one.items[0].size) for one in orders] == [
        ("oak", 6, Fraction("2.405")),
        ("ash", 6, Fraction("1.2")),
    ]


def test_the_sample_files_read_by_material():
    path, stock = EXAMPLES / "cut-list.csv", EXAMPLES / "stock.csv"
    orders = oc.load_all(path, stock=stock, group_by="Material")
    assert [sum(item.count for item in order.items) for order in orders] == [46, 78]


def test_stock_says_whose_it_is_under_any_header(save):
    stock = save("Species,Length,Price,Max\nOak,6000,50,no limit\nAsh,4000,free,2\n", "stock.csv")
    for columns in ({}, {"stock.group": "Species"}):
        oak, ash = oc.load_all(save(CUTS), stock=stock, group_by="Material", columns=columns)
        assert (kinds(oak), kinds(ash)) == ([(6000, 50, None)], [(4000, 0, 2)])


def test_each_group_has_the_whole_stock_if_a_flag_says_so(save):
    flags = {"stock": save("Length,Qty\n6000,\n2150,2\n", "stock.csv"), "group_by": "Material"}
    with pytest.raises(oc.InputError, match=r"add --column stock\.group=$"):
        oc.load_all(save(CUTS), **flags)
    oak, ash = oc.load_all(save(CUTS), columns={"stock.group": ""}, **flags)
    assert kinds(oak) == kinds(ash) == [(6000, None, None), (2150, None, 2)]


def test_groups_that_differ_in_case_are_one(save):
    orders = oc.load_all(save(CUTS + "Oak,300,1\n"), capacity=6000, group_by="Material")
    assert [len(order.items) for order in orders] == [3, 1]


def test_stock_has_the_dimensions_of_the_order(save):
    stock = save("name,ram,cpu,price\nlarge,32,8,2\n", "stock.csv")
    order = oc.load(save("cpu,ram\n2,4\n"), stock=stock, columns={"size": "cpu,ram"})
    assert kinds(order) == [([8, 32], 2, None)]


def test_flags_imply_the_problem_of_named_items_but_never_overrule_one():
    assert oc.load({"name": "fence", "items": [3]}, capacity=9).problem == "bin-packing"
    with pytest.raises(oc.InputError, match="give --problem cardinality"):
        oc.load({"problem": "bin-packing", "capacity": 9, "items": [3]}, max_items=2)
