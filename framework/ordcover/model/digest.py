"""The fingerprint that ties a plan to its instance."""

import hashlib
from collections.abc import Mapping, Set
from functools import cache
from typing import Any

from pydantic import BaseModel


def instance_digest(problem: str, instance: BaseModel) -> str:
    """A hash of what the instance asks for.

    Names are left out, since they default to the file's, and so are fields at their default, so
    that a saved plan still matches after its problem gains an optional field.
    """
    text = f"{problem}:{_canonical(instance)}"
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _canonical(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if isinstance(value, BaseModel):
        fields = ((name, getattr(value, name), usual) for name, usual in _defaults(type(value)))
        parts = (f"{name}={_canonical(held)}" for name, held, usual in fields if held != usual)
        return f"({','.join(parts)})"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_canonical, value))}]"
    if isinstance(value, Mapping):
        return _canonical(sorted(map(_canonical, value.items())))
    if isinstance(value, Set):
        return _canonical(sorted(map(_canonical, value)))
    if isinstance(value, str):
        return repr(value)
    # An object without a text of its own prints its address, which differs in every process.
    return type(value).__name__ if " at 0x" in str(value) else str(value)


@cache
def _defaults(model: type[BaseModel]) -> list[tuple[str, Any]]:
    fields = sorted(model.model_fields.items())
    return [(name, field.default) for name, field in fields if name != "name"]
