"""The optional hook by which a problem brings its own file formats."""

from collections.abc import Sequence

from ordcover.registry.hookspecs import hookspec


@hookspec(firstresult=True)
def ordcover_file_formats() -> Sequence[object] | None:
    """The file formats that hold instances of this problem."""
