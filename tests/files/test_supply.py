"""How many bins a table of stock means."""

import pytest

import ordcover as oc
from ordcover.instance import legend_of


@pytest.fixture
def supply(save):
    def read(stock, **options):
        order = oc.load(save("Length\n5\n"), stock=save(stock, "stock.csv"), **options)
        return [(kind.capacity, kind.count) for kind in order.bin_types]

    return read


@pytest.mark.parametrize(
    "stock",
    [
        "Name,Length\nroll 1,900\nroll 2,900\nroll 3,730\n",
        "Length\n900\n900\n730\n",
        "Name,Length\nroll A,900\nroll B,900\nroll C,730\n",
        "Name,Length,Qty\nx,900,2\ny,730,1\n,2530,3\n",
        "No.,Length\n1,900\n2,730\n3,900\n",
        "Name,Length,Qty\nbar,900,\nbar,900,\nbar,730,\n",
        "ID,Length,Price\nR-07,900,4\nR-08,900,4\nR-11,730,3\n",
    ],
)
def test_rows_that_repeat_are_one_bin_each(supply, stock):
    assert supply(stock) == [(900, 2), (730, 1)]


@pytest.mark.parametrize(
    "stock",
    [
        "Name,Length\nroll 1,900\nroll 2,730\n",
        "Roll no,Length,Shelf\n10442,900,a\n10981,730,a\n",
        "Name,Length\nleft,900\nright,900\n",
        "Name,Length,Price\nbar,900,9\noffcut,730,0\n",
        "Name,Length,Price\nbar,900,9\nold,730,0\n",
        "Coil,Length\nred,900\nblue,730\n",
        "Offcut length\n900\n730\n",
        "Length\n914\n685\n",
        "Coil no.,Length,Price\nC-881,900,50\nC-902,730,41\n",
    ],
)
def test_rows_that_could_be_single_bins_are_asked_about(supply, stock):
    with pytest.raises(oc.InputError, match=r"stock\.each=once or --column stock\.each=unlimited"):
        supply(stock)
    assert sum(count for _, count in supply(stock, columns={"stock.each": "once"})) == 2
    assert [count for _, count in supply(stock, columns={"stock.each": "unlimited"})] == [None] * 2


@pytest.mark.parametrize(
    "stock",
    [
        "Length\n900\n730\n",
        "Length\n2440\n3660\n",
        "Length\n144\n192\n",
        "Name,Length\nType A,900\nType B,730\n",
        "Name,Length\n2x4,900\n2x6,730\n",
        "Material,Length\noak,900\nash,900\n",
        "Name,Length\nbar 900,900\nbar 730,730\n",
        "Name,Length,Price\ntype 1,900,9\ntype 2,730,8\n",
        "Name,Length,Price\nc5.large,900,9\nc6i.large,900,9\n",
    ],
)
def test_a_price_list_is_unlimited_and_that_is_said(supply, stock):
    notes = []
    assert [count for _, count in supply(stock, report=notes.append)] == [None, None]
    assert any("taken as unlimited" in note for note in notes)


@pytest.mark.parametrize("count", ["", ",1"])
def test_equal_machines_are_merged_and_keep_their_names(save, count):
    rows = [f"ip-{n * 7919 % 10007:x}z,{32 << n % 2},256{count}\n" for n in range(1100)]
    stock = save(f"node,cpu,memory{',count' * bool(count)}\n" + "".join(rows), "stock.csv")
    order = oc.load(save("cpu,memory\n1,2\n"), stock=stock)
    found = [(kind.capacity, kind.cost, kind.count) for kind in order.bin_types]
    assert found == [([32, 256], 1, 550), ([64, 256], 1, 550)]
    behind = legend_of(order).merged_stock
    assert behind[1] == tuple((row.partition(",")[0], 1) for row in rows[1::2])


def test_a_machine_that_a_piece_is_tied_to_is_not_merged(save):
    stock = save("node,cpu,memory,labels\nn1,4,8,ssd;a\nn2,4,8,ssd;a\nn3,4,8,ssd;a\n", "stock.csv")
    order = oc.load(save("cpu,memory,only_on\n1,2,n2\n1,2,\n"), stock=stock)
    assert [(kind.name, kind.count) for kind in order.bin_types] == [
        ("n1 and 1 more", 2),
        ("n2", 1),
    ]
    assert [item.only_on for item in order.items] == [["n2"], None]


def test_hosts_are_asked_about_but_kinds_of_machine_are_not(save):
    def read(*names):
        rows = "".join(f"{name},{4 << n},{16 << n}Gi\n" for n, name in enumerate(names))
        stock = save(f"name,cpu,memory\n{rows}", "stock.csv")
        return oc.load(save("cpu,memory\n1,2Gi\n"), stock=stock)

    assert [kind.count for kind in read("m5.xlarge", "n2-standard-8").bin_types] == [None, None]
    with pytest.raises(oc.InputError, match=r"stock\.each=once"):
        read("ip-10-0-1-17.ec2.internal", "gke-prod-big-9f8e7d-m2zp")


def test_an_offcut_in_stock_is_no_figure_about_the_other_rows(supply):
    stock = "Name,Length,Qty\nlong,900,5\nshort,600,4\noffcut,230,2\n"
    assert supply(stock) == [(900, 5), (600, 4), (230, 2)]
