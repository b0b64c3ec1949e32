"""A lower bound with its reason, in the engine's types."""

from collections.abc import Sequence
from typing import NamedTuple

from ordcover.model.certificate import BoundKind
from ordcover.model.numbers import Exact


class Proof(NamedTuple):
    """It becomes the plan's certificate."""

    value: Exact = 0
    kind: BoundKind = "none"
    prices: Sequence[Exact] | None = None
    """One for each type."""
    parameters: dict[str, int | str | list[int]] | None = None
