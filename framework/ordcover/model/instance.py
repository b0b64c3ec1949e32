"""Instances and their items."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from ordcover.errors import InputError, suggest
from ordcover.model.containers import as_rows
from ordcover.model.numbers import Count

_FAULTS_SHOWN = 5


class Record(BaseModel):
    """An immutable pydantic model that refuses unknown keys and suggests the nearest known one."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict) and (known := _known_keys(cls)) and not data.keys() <= known:
            key = next(key for key in data if key not in known)
            raise ValueError(f"unknown key {key!r}; {suggest(str(key), known)}")
        return data


@cache
def _known_keys(model: type[BaseModel]) -> frozenset[str]:
    """Empty where pydantic must judge for itself: with aliases, or where extras are welcome."""
    fields = model.model_fields
    aliased = any(field.validation_alias for field in fields.values())
    return frozenset(() if aliased or model.model_config["extra"] != "forbid" else fields)


class Item(Record):
    """A row of an order. Subclasses add the fields that their problem needs."""

    name: str | None = None
    count: Count = 1

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_size(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Mapping | BaseModel) else {"size": data}


class Instance(Record):
    """A problem's data. Subclasses fix `problem` to one name and narrow `items`."""

    format: Literal[1] = 1
    problem: str
    name: str | None = None
    items: Sequence[Item]

    @field_validator("items", mode="before")
    @classmethod
    def _accept_arrays_and_frames(cls, items: Any) -> Any:
        return as_rows(items)


def item_label(items: Sequence[Item], row: int) -> str:
    """How messages name an item."""
    name = items[row].name if row < len(items) else None
    return f"items[{row}]" if name is None else f"{name!r} (items[{row}])"


def input_error(error: ValidationError, source: str = "") -> InputError:
    """Pydantic's report as one line for each fault: its place, then its cause."""
    lines = []
    for fault in error.errors(include_url=False, include_input=False)[:_FAULTS_SHOWN]:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ")
        lines.append(": ".join(filter(None, (source, "".join(steps).lstrip("."), cause))))
    if (hidden := error.error_count() - _FAULTS_SHOWN) > 0:
        lines.append(f"and {hidden} more")
    return InputError("\n".join(lines))
