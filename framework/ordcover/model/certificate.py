"""The reason for a plan's lower bound."""

from typing import Literal, TypeAlias

from ordcover.model.record import Record

BoundKind: TypeAlias = Literal[
    "none", "prices", "volume", "martello-toth", "fekete-schepers", "pieces", "chain"
]


class Certificate(Record):
    """What `verify` rechecks. Numbers are exact text: decimals, or fractions such as 1/3."""

    kind: BoundKind = "none"
    value: str = "0"
    """The bound that this reason gives, rounded up to the cost step."""
    prices: list[str] | None = None
    """For `prices`: a dual price for each row of `items`."""
    parameters: dict[str, int | str | list[int]] | None = None
    """For a named bound: what it was computed from."""
    searched: str | None = None
    """A greater bound that rests on a search, which the certificate does not record."""
