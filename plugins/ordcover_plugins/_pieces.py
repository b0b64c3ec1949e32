"""What the built-in problems share: items with a size, and the arithmetic of pseudo sizes."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, TypeAlias

from pydantic import Field

import ordcover as oc

MAX_DIMENSIONS = 1000
MAX_BIN_TYPES = 1000

Sizes: TypeAlias = Annotated[list[oc.Quantity], Field(min_length=1, max_length=MAX_DIMENSIONS)]


class Piece(oc.Item):
    """An item with one size."""

    size: oc.Quantity


def share(part: oc.Quantity, whole: oc.Quantity) -> Fraction:
    """part / whole, at most 1. Nothing takes no share, even of nothing."""
    return Fraction(part, max(part, whole)) if part else Fraction(0)


def most_copies(size: Sequence[oc.Quantity], room: Sequence[oc.Quantity], pieces: int) -> int:
    """How many copies of a size fit in the room, counting no further than `pieces`."""
    return min([max(pieces, 1), *(r // s for s, r in zip(size, room, strict=True) if s)])
