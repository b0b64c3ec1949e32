"""Train delivery (Corollary 18): bin packing in which a trip costs its farthest stop."""

from collections.abc import Mapping
from typing import Literal

import ordcover as oc
from ordcover_plugins._geometric import GeometricRounding
from ordcover_plugins._pieces import Piece, most_copies, share


class Delivery(Piece):
    """A piece bound for a position along the line."""

    position: oc.Quantity


class TrainDelivery(oc.Instance):
    """A trip carries at most the capacity, and costs the farthest position that it serves."""

    problem: Literal["train-delivery"] = "train-delivery"
    capacity: oc.Quantity
    items: list[Delivery]


@oc.hookimpl
def ordcover_problem() -> type[TrainDelivery]:
    return TrainDelivery


@oc.hookimpl
def ordcover_replacement_order(instance: TrainDelivery) -> oc.ReplacementOrder:
    """It needs no more chains than the paper's one for each position, and often far fewer."""
    return oc.ProductOrder((piece.size, piece.position) for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: TrainDelivery) -> oc.FeasibilityOracle:
    load = oc.total(piece.size for piece in instance.items)
    farthest = oc.largest(piece.position for piece in instance.items)
    return oc.RuleOracle(load <= instance.capacity, oc.Cost(farthest))


@oc.hookimpl
def ordcover_pseudo_size(instance: TrainDelivery) -> oc.PseudoSize:
    """size(i): a trip to the piece's position, shared among as many copies as fit."""
    pieces = sum(piece.count for piece in instance.items)
    farthest = max((piece.position for piece in instance.items), default=0)
    return oc.PseudoSizeTable(
        share(piece.position, farthest)
        / max(1, most_copies([piece.size], [instance.capacity], pieces))
        for piece in instance.items
    )


@oc.hookimpl
def ordcover_bin_note(instance: TrainDelivery, pattern: Mapping[int, int]) -> str:
    """How far the trip goes, written as in an instance file."""
    farthest = max((instance.items[i] for i in pattern), key=lambda piece: piece.position)
    return f"to position {farthest.model_dump(mode='json')['position']}"


def round_positions(
    instance: TrainDelivery, epsilon: oc.Quantity | float | None = None
) -> GeometricRounding[TrainDelivery]:
    """Corollary 18: merge positions within a factor 1 + ε, by default the paper's ε."""
    return GeometricRounding(
        instance, "position", lambda trips: [ordcover_feasibility_oracle(trips)], epsilon
    )
