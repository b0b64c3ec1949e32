"""Problems stated by an oracle and an order alone. Their hooks need no registering."""

from typing import Literal

import ordcover as oc


class Piece(oc.Item):
    size: oc.Quantity
    colour: str = ""


class Stated(oc.Instance):
    """One instance class for all the problems here; `rule` says which is meant."""

    problem: Literal["stated"] = "stated"
    rule: Literal["plain", "padded", "colours"] = "plain"
    capacity: oc.Quantity
    colours: int = 1
    charge: oc.Quantity = 0
    items: list[Piece]


class Plain(oc.FeasibilityOracle):
    """Bin packing."""

    cost_step = 1

    def __init__(self, instance):
        self.instance = instance
        self.items = instance.items

    def cost(self, pattern):
        load = sum(self.items[i].size * n for i, n in pattern.items())
        return 1 if load <= self.instance.capacity else None


class Padded(Plain):
    """Every piece is padded to the longest, and a batch costs a charge plus its padded size."""

    def cost(self, pattern):
        padded = sum(pattern.values()) * max(self.items[i].size for i in pattern)
        return self.instance.charge + padded if padded <= self.instance.capacity else None


class Colours(Plain):
    """Bin packing with a limit on distinct colours."""

    def cost(self, pattern):
        if len({self.items[i].colour for i in pattern}) > self.instance.colours:
            return None
        return super().cost(pattern)


ORACLES = {"plain": Plain, "padded": Padded, "colours": Colours}


@oc.hookimpl
def ordcover_problem():
    return Stated


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    return ORACLES[instance.rule](instance)


@oc.hookimpl
def ordcover_replacement_order(instance):
    items = instance.items
    return oc.ProductOrder([(p.size,) for p in items], groups=[p.colour for p in items])


def padded_optimum(lengths, budget, charge):
    """Some optimal plan batches the sorted lengths consecutively."""
    lengths = sorted(lengths)
    best = [0]
    for end, longest in enumerate(lengths, 1):
        sizes = range(1, min(end, budget // longest) + 1)
        best.append(min(best[end - n] + charge + n * longest for n in sizes))
    return best[-1]
