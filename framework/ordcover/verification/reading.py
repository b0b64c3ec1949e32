"""Plans as they were saved."""

import os
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from ordcover.errors import InputError, InvalidPlanError
from ordcover.files.json_text import json_values, read_json
from ordcover.files.text import decode, read_bytes
from ordcover.model.record import input_error
from ordcover.plan import Plan

PlanSource: TypeAlias = Plan | Mapping[str, Any] | str | os.PathLike[str]


def as_plan(source: object) -> Plan:
    """A plan from itself, its JSON form or its file."""
    if isinstance(source, Plan):
        return source
    if isinstance(source, str) and source.lstrip().startswith("{"):
        raise InputError("expected a plan's path, got JSON text; pass it through json.loads")
    if isinstance(source, str | os.PathLike):
        return parse_plan(read_json(source), os.fspath(source))
    return parse_plan(source, "the plan")


def saved_plans(path: str) -> list[object]:
    """The JSON forms in a file that holds one plan, one a line, or a list of them."""
    data = read_bytes(Path(path))
    try:
        values = list(json_values(decode(data)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return values[0] if len(values) == 1 and isinstance(values[0], list) else values


def parse_plan(data: object, place: str) -> Plan:
    """A plan from its JSON form. `place` starts the message if it is malformed."""
    if not isinstance(data, Mapping):
        raise InputError(f"{place}: expected a plan, got {type(data).__name__}")
    if data.get("status") in ("infeasible", "unknown") and "bins" not in data:
        raise InvalidPlanError(f"there is no plan to check: its status is {data['status']!r}")
    if "items" in data and "bins" not in data:
        raise InputError(f"{place}: this is an instance; the plan comes second")
    try:
        return Plan.model_validate(_with_floats(data))
    except ValidationError as error:
        raise input_error(error, place) from None


def _with_floats(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _with_floats(held) for key, held in value.items()}
    if isinstance(value, list):
        return [_with_floats(held) for held in value]
    return float(value) if isinstance(value, Decimal) else value
