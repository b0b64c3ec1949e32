"""Vector packing (Corollary 19): the additive gap is O(d² log³ n) for Dilworth number d."""

from fractions import Fraction
from typing import Literal, Self

from pydantic import model_validator

import ordcover as oc
from ordcover_plugins._pieces import Sizes, check_dimensions, most_copies


class VectorPiece(oc.Item):
    """An item with a size in each dimension."""

    size: Sizes


class Vector(oc.Instance):
    """The sizes in a bin add up to at most the capacity, in every dimension."""

    problem: Literal["vector"] = "vector"
    capacity: Sizes
    items: list[VectorPiece]

    @model_validator(mode="after")
    def _dimensions_agree(self) -> Self:
        check_dimensions("the capacity", [self.capacity], [piece.size for piece in self.items])
        return self


@oc.hookimpl
def ordcover_problem() -> type[Vector]:
    return Vector


@oc.hookimpl
def ordcover_replacement_order(instance: Vector) -> oc.ReplacementOrder:
    return oc.ProductOrder(piece.size for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: Vector) -> oc.FeasibilityOracle:
    return oc.RuleOracle(oc.Capacity([piece.size for piece in instance.items], instance.capacity))


@oc.hookimpl
def ordcover_pseudo_size(instance: Vector) -> oc.PseudoSize:
    """size(i): one bin, shared among as many copies as fit."""
    pieces = sum(piece.count for piece in instance.items)
    copies = (most_copies(piece.size, instance.capacity, pieces) for piece in instance.items)
    return oc.PseudoSizeTable(Fraction(1, max(1, fitting)) for fitting in copies)


@oc.hookimpl
def ordcover_implied_by_fields() -> bool:
    return True


@oc.hookimpl
def ordcover_file_formats() -> list[oc.FileFormat]:
    from ordcover_plugins._formats import VBP

    return [VBP]
