"""Several orders from one table, and only some of its rows."""

from typing import Literal

import pytest
from click.testing import CliRunner

import ordcover as oc
from ordcover.cli import main

TIMBER = "length,width,thickness\n2040,150,35\n1520,100,35\n300,100,100\n1000,100,35\n"
REBAR = "No,Length,D10,D13,D16\n1,4495,2,2,\n2,3585,2,-,\n3,2675,,8,\n4,1765,,2,2\n"
BOM = (
    "member,section,length_mm,qty\nrail,RHS 100x80,3186,2\ndeck,MDF 25,2440x1220,1\n"
    "nut,M12,,40 kg\npost,shs 60x60,1476,5\ntie,RHS 100x80,375,1\n"
)


@pytest.fixture
def orders(save):
    def read(text, **options):
        found = oc.load_all(save(text), **({"capacity": 6000} | options))
        return {
            one.name.removeprefix("order.csv").strip(" ()"): [(p.size, p.count) for p in one.items]
            for one in found
        }

    return read


def test_each_combination_is_an_order(orders):
    assert orders(TIMBER, group_by=["width", "thickness"]) == {
        "150, 35": [(2040, 1)],
        "100, 35": [(1520, 1), (1000, 1)],
        "100, 100": [(300, 1)],
    }


def test_stock_is_matched_on_each_column_that_it_has(save):
    def bars(stock):
        stock = save(stock, "stock.csv")
        found = oc.load_all(save(TIMBER), stock=stock, group_by=["width", "thickness"])
        return [[kind.capacity for kind in one.bin_types] for one in found]

    stock = "length,thickness,width,qty\n4800,35,,\n3000,35,100,2\n2400,100,100,1\n"
    assert bars(stock) == [[4800], [4800, 3000], [2400]]
    with pytest.raises(oc.InputError, match="each of the 2 groups would use the limited stock"):
        bars("length,thickness,qty\n4800,35,3\n2400,100,1\n")


@pytest.mark.parametrize(
    "kinds",
    [
        "D10,D13,D16",
        "10,13,16",
        "Qty A,Qty B,Qty C",
        "Oak,Ash,Elm",
        "Ø10 mm,Ø13 mm,Ø16 mm",
        "Dia 10,Dia 13,Dia 16",
    ],
)
@pytest.mark.parametrize("last", ["", "Total,,4,12,2\n", ",12520,4,12,2\n"])
def test_a_count_column_for_each_material(orders, kinds, last):
    text = REBAR.replace("D10,D13,D16", kinds) + last
    expected = [[(4495, 2), (3585, 2)], [(4495, 2), (2675, 8), (1765, 2)], [(1765, 2)]]
    names = kinds.split(",")
    assert orders(text, columns={"count": kinds}) == dict(zip(names, expected, strict=True))
    assert [orders(text, columns={"count": name})[""] for name in names] == expected
    with pytest.raises(oc.InputError, match=f"count={kinds}"):
        orders(text)


def test_count_columns_may_share_a_header(orders):
    text = "Length,Quantity,\n,D10,D13\n500,1,\n600,,3\n"
    assert list(orders(text, columns={"count": "D10,D13"}).values()) == [[(500, 1)], [(600, 3)]]


def test_count_columns_combine_with_groups(orders):
    text = "Floor,Length,D10,D13\n1,400,2,\n2,500,1,3\n"
    found = orders(text, columns={"count": ["D10", "D13"]}, group_by="Floor")
    assert found == {"1, D10": [(400, 2)], "2, D10": [(500, 1)], "2, D13": [(500, 3)]}


@pytest.mark.parametrize(
    "where",
    [["section=*HS *"], "SECTION = ?hs*", ["section!=M12", "member!=d*"], ["B=[RS]HS*"]],
)
def test_rows_that_are_filtered_out_need_no_numbers(orders, where):
    assert orders(BOM, where=where, group_by="section") == {
        "RHS 100x80": [(3186, 2), (375, 1)],
        "shs 60x60": [(1476, 5)],
    }


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        (None, "row 3.*--where leaves out"),
        ("section=CHS*", "no row passes --where 'section=CHS\\*'; 'section' has .*MDF 25"),
        ("sectoin=x", "did you mean 'section'"),
        ("section", "expected HEADER=GLOB"),
        ({"section": "x"}, "expected text or a list"),
    ],
)
def test_faulty_filters(orders, where, cause):
    with pytest.raises(oc.InputError, match=cause):
        orders(BOM, where=where)


def test_stock_of_another_material_is_filtered_out_too(save):
    cuts = save("Name,Material,Length\na,oak,5\nb,ash,6\n")
    stock = save("Name,Material,Length\nx,oak,50\ny,ash,60\nz,,70\n", "stock.csv")
    order = oc.load(cuts, stock=stock, where=["Material=oak", "Name=a"])
    assert [kind.capacity for kind in order.bin_types] == [50, 70]


@pytest.mark.parametrize(
    ("text", "flags", "problem"),
    [
        ("Length\n5\n", {"capacity": 9, "kerf": 1, "max_items": 2}, "cutting"),
        ("Length\n5\n", {"capacity": 9, "trim": 1}, "cutting"),
        ("Length\n5\n", {"stock": [{"capacity": 9}], "min_offcut": 1}, "cutting"),
        ("Length\n5\n", {"stock": [{"capacity": 9}], "max_items": 1}, "cutting"),
        ("Length,Penalty (€)\n5,2\n4,\n", {"capacity": 9}, "cutting"),
        ("Length,Penalty\n5,\n", {"capacity": 9}, "bin-packing"),
        ("cpu,memory\n1,2\n", {"capacity": "4,4", "max_items": 2}, "placement"),
        ("cpu,memory\n1,2\n", {"stock": [{"capacity": [4, 4]}], "max_items": 2}, "placement"),
        ("cpu,memory\n1,2\n", {"stock": [{"capacity": [4, 4]}]}, "variable-sized"),
        ("cpu,memory,Apart\n1,2,web\n", {"capacity": "4,4"}, "placement"),
        (
            "cpu,memory,app\n1,2,web\n",
            {"capacity": "4,4", "columns": {"apart": "app"}},
            "placement",
        ),
        ("cpu,memory,apart\n1,2,web\n", {"capacity": "4,4", "columns": {"apart": ""}}, "vector"),
        ("size,apart\n1,web\n", {"capacity": 4}, "placement"),
        (
            "cpu,memory,only on\n1,2,a\n",
            {"stock": [{"name": "a", "capacity": [4, 4]}]},
            "placement",
        ),
    ],
)
def test_what_fits_no_simpler_problem_implies_a_general_one(save, text, flags, problem):
    assert oc.load(save(text), **flags).problem == problem


def test_bare_items_imply_a_general_problem_too():
    assert oc.load([{"size": [1, 2], "apart": "a"}], capacity=[4, 4]).problem == "placement"
    assert oc.load([5], capacity=9, trim=1).problem == "cutting"


class Good(oc.Item):
    size: oc.Quantity
    avoids: list[int] = []  # noqa: RUF012
    tags: frozenset[str] = frozenset()


class Apart(oc.Instance):
    problem: Literal["apart"] = "apart"
    capacity: oc.Quantity
    conflicts: list[tuple[int, int]] = []  # noqa: RUF012
    items: list[Good]


@pytest.fixture
def goods(save):
    hooks = {"problem": lambda: Apart, "feasibility_oracle": lambda instance: None}
    oc.register({f"ordcover_{key}": oc.hookimpl(hook) for key, hook in hooks.items()})
    return lambda text, **flags: oc.load_all(save(text), problem="apart", capacity=9, **flags)


def test_index_pairs_follow_their_items(goods):
    text, pairs = "size,van\n1,a\n2,b\n3,a\n4,b\n", [(0, 2), (0, 1), (1, 3)]
    for flags in ({"group_by": "van"}, {"where": "van=b"}):
        with pytest.raises(oc.InputError, match=r"conflicts\.indices=yes"):
            goods(text, conflicts=pairs, **flags)
        found = goods(text, conflicts=pairs, columns={"conflicts.indices": "yes"}, **flags)
        assert {tuple(one.conflicts) for one in found} == {((0, 1),)}
    (order,) = goods(text, conflicts=pairs, where="van=b", columns={"conflicts.indices": "no"})
    assert order.conflicts == goods(text, conflicts=pairs)[0].conflicts == pairs


def test_indices_in_cells_follow_their_items(goods):
    text = "size,van,avoids\n1,a,1 2\n2,b,3\n3,a,\n4,b,\n"
    with pytest.raises(oc.InputError, match=r"avoids\.indices=yes"):
        goods(text, group_by="van")
    found = goods(text, group_by="van", columns={"avoids.indices": "yes"})
    assert [[item.avoids for item in one.items] for one in found] == [[[1], []], [[1], []]]


@pytest.mark.parametrize(
    "cell",
    ["3;12", "3|12", '"3,12"', '"3, 12"', '"[3, 12]"', "\"['3', '12']\"", '"[""3"",""12""]"'],
)
def test_a_cell_holds_a_list(goods, cell):
    (order,) = goods(f"name,size,tags,avoids\na,1,{cell},{cell}\nb,2,{cell},{cell}\n")
    assert (order.items[1].tags, order.items[1].avoids) == ({"3", "12"}, [3, 12])


def test_the_flags(save):
    def run(*flags):
        return CliRunner().invoke(main, ["solve", str(save(TIMBER)), "--json", *flags])

    grouped = run("--capacity", "4800", "--group-by", "width", "--group-by", "thickness")
    assert len(grouped.stdout.splitlines()) == 3
    bins = save('[{"capacity": 2100, "cost": 0.5}]', "bins.json")
    assert '"cost":0.5' in run("--set", f"bin_types=@{bins}", "--where", "width=150").stdout
    assert (
        "--set bin_types: none.json: cannot be read" in run("--set", "bin_types=@none.json").stderr
    )
    assert "given twice" in run("--capacity", "4800", "--capacity", "6000").stderr


def test_spellings_of_one_label_go_together(orders):
    text = "Section,Length\n40x40,1\n40 X 40,2\n40×40,7\n12,4\n12.0,5\n"
    assert list(map(len, orders(text, group_by="Section").values())) == [3, 2]
    for glob, rows in {"40x40": 3, "40 x *": 3, "12": 2}.items():
        assert len(orders(text, where=[f"Section={glob}"])[""]) == rows


RUNS = "Wood,Length,Qty\nOak,1200,2\n{0},900,3\nAsh,800,1\n{0},700,4\n"
WOODS = {"Oak": [(1200, 2), (900, 3)], "Ash": [(800, 1), (700, 4)]}


@pytest.mark.parametrize("mark", ["〃", '""""', "-//-", "idem", "то же", "同上"])
def test_a_ditto_mark_repeats_the_label_above(orders, mark):
    assert orders(RUNS.format(mark), group_by="Wood") == WOODS
    assert orders(RUNS.format(mark), where=["Wood=ash"]) == {"": WOODS["Ash"]}


def test_a_label_that_stands_once_for_its_rows_is_asked_about(orders):
    text, above = RUNS.format(""), {"rows.blank": "above"}
    for options in {"group_by": "Wood"}, {"where": ["Wood=Oak"]}, {"where": ["Wood!=Ash"]}:
        with pytest.raises(oc.InputError, match=r"'Wood': is empty.*--column rows\.blank=above"):
            orders(text, **options)
        assert next(iter(orders(text, columns=above, **options).values())) == WOODS["Oak"]
    assert orders(text, where=["Wood=Oak"], columns={"rows.blank": "empty"}) == {"": [(1200, 2)]}
