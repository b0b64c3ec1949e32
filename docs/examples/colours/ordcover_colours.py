from typing import Literal

import ordcover as oc


class Piece(oc.Item):
    size: oc.Quantity
    colour: str


class Colours(oc.Instance):
    """A bin holds at most `capacity`, in at most `colours` distinct colours."""

    problem: Literal["colours"] = "colours"
    capacity: oc.Quantity
    colours: oc.Count
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return Colours


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    load = oc.total(piece.size for piece in instance.items)
    colours = oc.distinct(piece.colour for piece in instance.items)
    return oc.RuleOracle(load <= instance.capacity, colours <= instance.colours)
