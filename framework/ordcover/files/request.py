"""What the caller said about how to read a source."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

OWN_FLAGS = ("capacity", "kerf", "trim", "max_items", "min_offcut")
"""The fields that have a flag of their name."""


@dataclass(frozen=True)
class Request:
    """The arguments of `load_all`. `fields` holds only those that were given."""

    problem: str | None
    stock: Any
    columns: Mapping[str, str]
    group_by: Sequence[str]
    where: Sequence[str]
    sheet: str | None
    fields: Mapping[str, Any]
    report: Callable[[str], object] | None
    place: str = ""
    size_headers: Sequence[str] = ()
    """Those of the order's dimensions, by which the stock's are found."""

    def at(self, place: str) -> Self:
        """The same request, with notes that name this place."""
        return replace(self, place=place)

    def note(self, text: str) -> None:
        """Tell the caller how something was read."""
        if self.report:
            self.report(f"{self.place}: {text}" if self.place else text)


def flag_for(field: str) -> str:
    """How to give a field of the instance on the command line."""
    own_flag = field in OWN_FLAGS
    return f"--{field.replace('_', '-')}" if own_flag else f"--set {field}=..."
