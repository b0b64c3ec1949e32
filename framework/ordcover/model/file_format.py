"""A text format that a plugin brings for its problem."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class FileFormat:
    """Offered through the hook `ordcover_file_formats`.

    `read` gets the text of a file whose name ends in one of `suffixes`. It gives the fields of each
    instance in it, as in JSON, or nothing if the text is of another format. For a damaged file it
    raises ValueError with the place and the cause.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[str], Iterable[Mapping[str, Any]]]
