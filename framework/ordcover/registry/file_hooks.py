"""The optional hooks by which a problem takes part in reading files."""

from collections.abc import Sequence
from typing import Literal

from ordcover.model.file_format import FileFormat
from ordcover.registry.hookspecs import hookspec


@hookspec(firstresult=True)
def ordcover_file_formats() -> Sequence[FileFormat] | None:
    """The file formats that hold instances of this problem."""


@hookspec(firstresult=True)
def ordcover_implied_by_fields() -> bool | Literal["fallback"] | None:
    """True if a table means this problem, unnamed, whenever the fields given are this problem's.

    With "fallback" it does so only where the flags, or the columns that are headed as its items'
    fields, fit no problem that answers True.
    """
