"""Records: the immutable data of instances and plans, and the errors that name their faults."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from ordcover.errors import InputError, suggest
from ordcover.model.numbers import Count

_FAULTS_SHOWN = 5
_CAUSES = {
    "missing": "is required",
    "list_type": "expected a list",
    "model_type": "expected an object",
    "string_type": "expected text",
}


class Record(BaseModel):
    """An immutable pydantic model that refuses unknown keys and suggests the nearest known one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, coerce_numbers_to_str=True
    )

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


def item_label(items: Sequence[Item], row: int) -> str:
    """How messages name an item."""
    name = items[row].name if row < len(items) else None
    return f"items[{row}]" if name is None else f"{name!r} (items[{row}])"


def input_error(error: ValidationError, source: str = "", within: str = "") -> InputError:
    """Pydantic's report as one line for each fault: its place, then its cause.

    `within` is the place of the value that was validated, if it is part of a larger one.
    """
    lines = []
    for fault in error.errors(include_url=False, include_input=False)[:_FAULTS_SHOWN]:
        place = (within + "".join(map(_step, fault["loc"]))).lstrip(".")
        cause = _CAUSES.get(fault["type"], fault["msg"].removeprefix("Value error, "))
        if fault["type"] == "too_long":
            cause = "has {actual_length} entries; at most {max_length} are allowed".format(
                **fault["ctx"]
            )
        lines.append(": ".join(filter(None, (source, place, cause))))
    if (hidden := error.error_count() - _FAULTS_SHOWN) > 0:
        lines.append(f"and {hidden} more")
    return InputError("\n".join(lines))


def _step(step: int | str) -> str:
    if isinstance(step, int):
        return f"[{step}]"
    is_branch_of_union = step.endswith("]") or step in ("int", "float", "str", "bool")
    return "" if is_branch_of_union else f".{step}"
