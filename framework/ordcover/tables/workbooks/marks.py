"""What a sheet shows beyond its values."""

import re
from dataclasses import dataclass, field

from ordcover.errors import InputError
from ordcover.instance import MAX_ROWS, TOO_MANY_ROWS
from ordcover.tables.units import find_unit

# Blank cells before a filled one take memory but no room in the file.
_MAX_CELLS = 10**8
_WITH_UNIT = re.compile(r"""[#?\d,./\s]+(?:"?\s?([^\W\d_]+)"?|(['"]))""")


@dataclass
class Marks:
    """Rows and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[int, range]] = field(default_factory=list)
    """A column, and a run of its rows."""
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """Errors, and formulas without a saved value. Neither may pass for a blank."""
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    _height: int = 0
    _width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Note a filled cell, and refuse a sheet that grows too large."""
        self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
        if self._height > MAX_ROWS + 1:
            raise InputError(TOO_MANY_ROWS)
        if self._height * self._width > _MAX_CELLS:
            raise InputError("a sheet may span at most 100 million cells; delete any stray ones")


def unit_shown(text: str) -> str | None:
    """The unit in a number format such as 0 "mm", or in a number as it is displayed."""
    shown = _WITH_UNIT.fullmatch(text.partition(";")[0].replace("\\", ""))
    unit = find_unit(shown[1] or shown[2]) if shown else None
    return unit.symbol if unit else None
