"""Plugins for tests, and a registry that forgets them."""

import sys
from typing import Literal

import pytest

import ordcover as oc
from ordcover.registry import discovery, problems

PLUGIN = '''
from typing import Literal
import ordcover as oc

class Parcel(oc.Item):
    size: oc.Quantity
    strength: oc.Quantity

class Stack(oc.Instance):
    """No parcel bears more than its strength."""
    problem: Literal["stack"] = "stack"
    items: list[Parcel]

class Weakest(oc.FeasibilityOracle):
    cost_step = 1

    def __init__(self, items):
        self.items = items

    def cost(self, pattern):
        load = sum(self.items[i].size * n for i, n in pattern.items())
        return 1 if all(load <= self.items[i].strength for i in pattern) else None

@oc.hookimpl
def ordcover_problem():
    return Stack

@oc.hookimpl
def ordcover_replacement_order(instance):
    return oc.ProductOrder([(p.size, -p.strength) for p in instance.items])

@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    return Weakest(instance.items)
'''
ORDER = {
    "problem": "stack",
    "items": [
        {"name": "anvil", "size": 6, "strength": 12, "count": 2},
        {"name": "vase", "size": 2, "strength": 4, "count": 2},
        {"name": "book", "size": 1, "strength": 12},
    ],
}
"""The optimum is 3: no vase can join an anvil, and the book fits with neither pair."""


def cost_of(order):
    """The cost of a quick plan for an instance, or for its JSON form."""
    return oc.solve(oc.load(order) if isinstance(order, dict) else order, "greedy").cost


def plugin_named(name):
    return PLUGIN.replace('"stack"', f'"{name}"')


def install(site, distribution, entry, source):
    """Lay out a distribution in `site` as pip would."""
    module = distribution.replace("-", "_")
    (site / f"{module}.py").write_text(source)
    info = site / f"{module}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {distribution}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[ordcover]\n{entry} = {module}\n")


@pytest.fixture(autouse=True)
def site(tmp_path_factory, monkeypatch):
    """A folder on the path. What a test installs there or registers is gone afterwards."""
    folder = tmp_path_factory.mktemp("site")
    monkeypatch.syspath_prepend(folder)
    before = dict(problems.registered)
    problems.registered.clear()
    discovery.installed.cache_clear()
    yield folder
    problems.registered.clear()
    problems.registered.update(before)
    discovery.installed.cache_clear()
    for path in folder.iterdir():
        sys.modules.pop(path.stem, None)


def register_parts(**hooks):
    """Register the problem `parts`, whose hooks ordcover_KEY are given. Returns its class."""

    class Thing(oc.Item):
        size: oc.Quantity

    class Parts(oc.Instance):
        problem: Literal["parts"] = "parts"
        items: list[Thing]

    hooks["problem"] = lambda: Parts
    oc.register({f"ordcover_{key}": oc.hookimpl(hook) for key, hook in hooks.items()})
    return Parts
