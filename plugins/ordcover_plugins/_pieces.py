"""What the built-in problems share: fields, their checks, and the arithmetic of pseudo sizes."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

import ordcover as oc

MAX_DIMENSIONS = 1000
MAX_BIN_TYPES = 1000

Sizes: TypeAlias = Annotated[list[oc.Quantity], Field(min_length=1, max_length=MAX_DIMENSIONS)]


def _at_least_one(count: int) -> int:
    if count < 1:
        raise ValueError("must be at least 1")
    return count


Positive: TypeAlias = Annotated[oc.Count, AfterValidator(_at_least_one)]


class Piece(oc.Item):
    """An item with one size."""

    size: oc.Quantity


class Stocked(oc.Instance):
    """An instance whose bins are given by one `capacity`, or as `bin_types`."""

    capacity: Any = None
    bin_types: Sequence[oc.Record] | None = None

    @model_validator(mode="after")
    def _bins_are_given_once(self) -> Self:
        if self.capacity is not None and self.bin_types is not None:
            raise ValueError("give either capacity or bin_types, not both")
        if self.capacity is None and not self.bin_types:
            raise ValueError("capacity, or at least one row of bin_types, is required")
        if len(self.bin_types or ()) > MAX_BIN_TYPES:
            raise ValueError(f"bin_types: there may be at most {MAX_BIN_TYPES} kinds")
        return self


def check_dimensions(
    first: str, capacities: Sequence[Sequence[object]], sizes: Sequence[Sequence[object]]
) -> None:
    """Raise ValueError unless all are as long as the first capacity, which `first` names."""
    dimensions = len(capacities[0])
    for place, extents in (("bin_types[{}].capacity", capacities), ("items[{}].size", sizes)):
        for row, extent in enumerate(extents):
            if len(extent) != dimensions:
                raise ValueError(
                    f"{place.format(row)}: has {len(extent)} dimensions, "
                    f"but {first} has {dimensions}"
                )


def only(admitted: Sequence[bool]) -> list[oc.Only]:
    """The rule that admits just those rows; none if it would admit all."""
    return [] if all(admitted) else [oc.Only(row for row, may in enumerate(admitted) if may)]


def share(part: oc.Quantity, whole: oc.Quantity) -> Fraction:
    """part / whole, at most 1. Nothing takes no share, even of nothing."""
    return Fraction(part, max(part, whole)) if part else Fraction(0)


def most_copies(size: Sequence[oc.Quantity], room: Sequence[oc.Quantity], pieces: int) -> int:
    """How many copies of a size fit in the room, counting no further than `pieces`."""
    return min([max(pieces, 1), *(r // s for s, r in zip(size, room, strict=True) if s)])
