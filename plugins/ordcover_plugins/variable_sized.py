"""Variable-sized bin packing with costs (Corollary 15): the additive gap is O(log³ n)."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

import ordcover as oc
from ordcover_plugins._pieces import MAX_BIN_TYPES, Sizes, check_dimensions, most_copies, share


def _form(value: Any) -> str:
    is_vector = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
    return "[vector]" if is_vector else "[number]"  # Messages leave out a tag in brackets.


Extent: TypeAlias = Annotated[
    Annotated[oc.Quantity, Tag("[number]")] | Annotated[Sizes, Tag("[vector]")],
    Discriminator(_form),
]


def _vector(extent: Extent) -> list[oc.Quantity]:
    return extent if isinstance(extent, list) else [extent]


class SizedPiece(oc.Item):
    """An item whose size is a number or a vector."""

    size: Extent


class BinType(oc.Record):
    """A kind of bin. It costs its capacity and is unlimited, unless stated otherwise."""

    name: str | None = None
    capacity: Extent
    cost: oc.Quantity | None = None
    count: oc.Count | None = None

    @model_validator(mode="after")
    def _price_vectors(self) -> Self:
        if self.cost is None and len(_vector(self.capacity)) > 1:
            raise ValueError("a bin type with a vector capacity needs a cost")
        return self

    @property
    def price(self) -> oc.Quantity:
        return _vector(self.capacity)[0] if self.cost is None else self.cost


class VariableSized(oc.Instance):
    """Bins of several capacities and costs, each in limited supply or not."""

    problem: Literal["variable-sized"] = "variable-sized"
    bin_types: list[BinType] = Field(min_length=1, max_length=MAX_BIN_TYPES)
    kerf: oc.Quantity = 0
    items: list[SizedPiece]

    @model_validator(mode="after")
    def _dimensions_agree(self) -> Self:
        capacities = [_vector(kind.capacity) for kind in self.bin_types]
        if self.kerf and len(capacities[0]) > 1:
            raise ValueError("kerf: applies only to sizes in one dimension")
        sizes = [_vector(piece.size) for piece in self.items]
        check_dimensions("bin_types[0].capacity", capacities, sizes)
        return self


@oc.hookimpl
def ordcover_problem() -> type[VariableSized]:
    return VariableSized


@oc.hookimpl
def ordcover_replacement_order(instance: VariableSized) -> oc.ReplacementOrder:
    return oc.ProductOrder(_vector(piece.size) for piece in instance.items)


@oc.hookimpl
def ordcover_feasibility_oracle(instance: VariableSized) -> list[oc.FeasibilityOracle]:
    sizes = [_vector(piece.size) for piece in instance.items]
    rule = oc.Capacity(sizes, _vector(instance.bin_types[0].capacity), gap=instance.kerf)
    return [
        oc.RuleOracle(
            rule.with_capacity(kind.capacity),
            oc.FixedCost(kind.price),
            name=kind.name,
            count=kind.count,
        )
        for kind in instance.bin_types
    ]


@oc.hookimpl
def ordcover_pseudo_size(instance: VariableSized) -> oc.PseudoSize:
    """size(i): the least cost for each copy, over the bin types filled with copies of the piece."""
    pieces = sum(piece.count for piece in instance.items)
    dearest = max(kind.price for kind in instance.bin_types)

    def size(piece: SizedPiece) -> oc.Quantity:
        padded = [extent + instance.kerf for extent in _vector(piece.size)]
        shares = []
        for kind in instance.bin_types:
            room = [extent + instance.kerf for extent in _vector(kind.capacity)]
            if copies := most_copies(padded, room, pieces):
                shares.append(share(kind.price, dearest) / copies)
        return min(shares, default=1)

    return oc.PseudoSizeTable(map(size, instance.items))


@oc.hookimpl
def ordcover_implied_by_fields() -> bool:
    return True


@oc.hookimpl
def ordcover_file_formats() -> list[oc.FileFormat]:
    from ordcover_plugins._formats import MVP

    return [MVP]
