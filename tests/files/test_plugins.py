"""Tables and formats for a plugin's problem."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

import pytest

import ordcover as oc


class Crate(oc.Item):
    size: oc.Quantity
    weight: oc.Quantity
    colour: str = "plain"
    fragile: bool = False
    degrees: Decimal = Decimal(20)
    avoids: list[str] = []  # noqa: RUF012


class Truck(oc.Instance):
    problem: Literal["truck"] = "truck"
    capacity: oc.Quantity
    items: list[Crate]


def register(**hooks):
    hooks |= {"problem": lambda: Truck, "feasibility_oracle": lambda instance: None}
    oc.register({f"ordcover_{key}": oc.hookimpl(hook) for key, hook in hooks.items()})


def read_manifest(text):
    if text.startswith("MANIFEST"):
        yield {"capacity": 9, "items": [{"size": int(text.split()[1]), "weight": 1}]}


def test_columns_map_to_the_fields_of_the_item(save):
    register()
    path = save(
        "Weight (kg);Total weight;Length;Qty;Colour;FRAGILE;degrees;avoids\n"
        "1,5;3;40;2;7;yes;-2,5;soap, fish\n"
        "2;2;30;1;;;;\n"
    )
    assert oc.load(path, problem="truck", capacity=100).items == [
        Crate(
            size=40,
            weight=Fraction(3, 2),
            count=2,
            colour="7",
            fragile=True,
            degrees="-2.5",
            avoids=["soap", "fish"],
        ),
        Crate(size=30, weight=2),
    ]


def test_fields_of_one_dimension_get_one_unit(save):
    register()
    order = oc.load(save("size (kg),weight (t)\n500,1.5\n"), problem="truck", capacity="2 t")
    assert (order.capacity, order.items[0].weight) == (2000, 1500)


def test_a_plugin_with_a_capacity_does_not_compete_unless_it_asks_to(save):
    path = save("size,weight\n5,1\n")
    register()
    assert oc.load(path, capacity=10).problem == "bin-packing"
    register(implied_by_fields=lambda: True)
    with pytest.raises(oc.InputError, match="--problem bin-packing or --problem truck"):
        oc.load(path, capacity=10)


def test_a_plugin_brings_its_own_format(save):
    register(file_formats=lambda: [oc.FileFormat("manifest", (".txt",), read_manifest)])
    order = oc.load(save("MANIFEST 4", "a.txt"))
    assert order == Truck(name="a.txt", capacity=9, items=[{"size": 4, "weight": 1}])
    assert oc.load(save("1\n10\n5\n", "b.txt")).problem == "bin-packing"
    with pytest.raises(oc.InputError, match=r"a\.txt: as manifest: invalid literal"):
        oc.load(save("MANIFEST four", "a.txt"))
    with pytest.raises(oc.PluginError, match="'manifest' raised IndexError"):
        oc.load(save("MANIFEST", "a.txt"))


def test_a_faulty_format_hook_harms_only_its_own_problem(save):
    register(file_formats=lambda: ["txt"])
    path = save("1\n10\n5\n", "a.txt")
    assert oc.load(path).problem == "bin-packing"
    with pytest.raises(oc.PluginError, match="must list FileFormat"):
        oc.load(path, problem="truck")
