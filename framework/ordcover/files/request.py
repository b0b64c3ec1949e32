"""What the caller said about how to read a source."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self


@dataclass(frozen=True)
class Request:
    """The arguments of `load_all`. `fields` holds only those that were given."""

    problem: str | None
    stock: Any
    columns: Mapping[str, str]
    group_by: str | None
    sheet: str | None
    fields: Mapping[str, Any]
    report: Callable[[str], object] | None
    place: str = ""

    def at(self, place: str) -> Self:
        """The same request, with notes that name this place."""
        return replace(self, place=place)

    def note(self, text: str) -> None:
        """Tell the caller how something was read."""
        if self.report:
            self.report(f"{self.place}: {text}" if self.place else text)


def flag_for(field: str) -> str:
    """How to give a field of the instance on the command line."""
    own_flag = field in ("capacity", "kerf", "max_items")
    return f"--{field.replace('_', '-')}" if own_flag else f"--set {field}=..."
