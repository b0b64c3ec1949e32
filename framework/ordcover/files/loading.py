"""`load` and `load_all`: from a file or a dict to instances."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ordcover.errors import InputError
from ordcover.files.json_text import read_json
from ordcover.model.instance import Instance, input_error
from ordcover.registry.problems import find_problem


def load(source: str | os.PathLike[str] | Mapping[str, Any], **options: Any) -> Instance:
    """The one instance in a file or a dict."""
    return load_all(source, **options)[0]


def load_all(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    problem: str | None = None,
    stock: Any = None,
    columns: Mapping[str, str] | None = None,
    group_by: str | None = None,
    sheet: str | None = None,
    fields: Mapping[str, Any] | None = None,
    report: Callable[[str], object] | None = None,
    **more_fields: Any,
) -> list[Instance]:
    """Every instance in a file or a dict."""
    place = "" if isinstance(source, Mapping) else str(source)
    data = source if isinstance(source, Mapping) else read_json(source)
    if not isinstance(data, Mapping):
        raise InputError(f"{place}: expected a JSON object")
    given = {"problem": problem, **(fields or {}), **more_fields}
    named = {"name": Path(place).name} if place else {}
    merged = {**named, **data, **{key: value for key, value in given.items() if value is not None}}
    try:
        return [find_problem(str(merged.get("problem"))).instance_class.model_validate(merged)]
    except ValidationError as error:
        raise input_error(error, place) from None
