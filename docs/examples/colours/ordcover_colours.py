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
    return oc.RuleOracle(
        oc.Capacity([piece.size for piece in instance.items], instance.capacity),
        oc.MaxClasses([piece.colour for piece in instance.items], instance.colours),
    )
