"""Instances: a problem's data, from lists, arrays or data frames."""

from collections.abc import Sequence, Sized
from typing import Any, Literal

from pydantic import PrivateAttr, field_validator

from ordcover.errors import InputError
from ordcover.headers.field_kinds import field_kinds
from ordcover.headers.frames import as_rows
from ordcover.model.legend import Legend
from ordcover.model.numbers import parse_quantity
from ordcover.model.record import Item, Record

MAX_ROWS = 5_000_000
TOO_MANY_ROWS = "an order may have at most 5 million rows"


class Instance(Record):
    """A problem's data. Subclasses fix `problem` to one name and narrow `items`."""

    format: Literal[1] = 1
    problem: str
    name: str | None = None
    items: Sequence[Item]
    _legend: Legend = PrivateAttr(default_factory=Legend)

    @field_validator("items", mode="before")
    @classmethod
    def _accept_arrays_and_frames(cls, items: Any) -> Any:
        if isinstance(items, Sized) and getattr(items, "ndim", 1) != 0 and len(items) > MAX_ROWS:
            raise ValueError(TOO_MANY_ROWS)
        return as_rows(items, field_kinds(cls)["items"].record)


def legend_of(instance: Instance) -> Legend:
    """The names and units of its dimensions, and the rows behind its merged kinds of bin."""
    return getattr(instance, "_legend", None) or Legend()


def at_capacity(instance: Instance, capacity: object) -> Instance:
    """The same order with another `capacity`, if that is one number."""
    kind = field_kinds(type(instance)).get("capacity")
    if kind is None or not (kind.single and kind.exact) or instance.__dict__["capacity"] is None:
        raise InputError(
            f"--bins stands in place of a capacity of one number, which this {instance.problem!r} "
            "order does not have"
        )
    try:
        return instance.model_copy(update={"capacity": parse_quantity(capacity)})
    except ValueError as error:
        raise InputError(f"capacity: {error}") from None
