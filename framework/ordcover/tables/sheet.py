"""A grid of text cells, whatever file it came from."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

MAX_BYTES = 10**9
_INVISIBLE = " \t\n\r\x00\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


class Typed(str):
    """A cell stored as a number with a fraction, so that its point is surely a decimal mark."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return type(other) is Typed and super().__eq__(other)

    __hash__ = str.__hash__


@dataclass
class Sheet:
    """Rows may differ in length. Rows and columns count from 0."""

    rows: list[list[str]]
    name: str | None = None
    delimiter: str | None = None
    ends_abruptly: bool = False
    """The last line of the text has no line end."""
    hidden_rows: set[int] = field(default_factory=set)
    merged: dict[int, list[range]] = field(default_factory=dict)
    """For a column, the runs of rows that are merged into one cell."""

    def cell(self, row: int, column: int) -> str:
        """The text of one cell."""
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def cells(self, rows: Iterable[int], column: int) -> list[str]:
        """The texts of one column in these rows."""
        chosen = map(self.rows.__getitem__, rows)
        return [cells[column] if column < len(cells) else "" for cells in chosen]

    def labels(self, rows: list[int], column: int) -> list[str]:
        """As `cells`, but a merged cell speaks for all of its rows."""
        texts = list(map(str, self.cells(rows, column)))
        spread: dict[int, str] = {}
        free = 0
        for run in sorted(self.merged.get(column, ()), key=lambda run: run.start):
            if free <= run.start < len(self.rows):
                free = min(run.stop, len(self.rows))
                spread |= dict.fromkeys(range(run.start, free), str(self.cell(run.start, column)))
        return [spread.get(row, text) for row, text in zip(rows, texts, strict=True)]


def trimmed(text: str) -> str:
    """Without the blanks, seen or unseen, at either end."""
    return text.strip(_INVISIBLE)


def spaced(text: str) -> str:
    """With one blank between its words, and none around them."""
    return " ".join(text.split())


def label_key(label: str) -> str:
    """The same for labels that mean the same: "Oak" and "oak", 12 and 12.0, 2x4 and 2 × 4."""
    plain = re.sub(
        r"(?<=\d) ?[x×х] ?(?=[\d*?])", "x", unicodedata.normalize("NFKC", label).casefold()
    )
    return re.sub(r"(?<=\d)(\.0+|,00?)$", "", plain)


def cell_of(value: Any) -> str:
    """The cell for a value from a workbook or a data frame."""
    if value is None or isinstance(value, str):
        return trimmed(value or "")
    text = str(value)
    return Typed(text) if "." in text else text


def with_unit(cell: str, unit: str) -> str:
    """The cell of a number, with a unit that stood elsewhere."""
    return type(cell)(f"{cell} {unit}".strip()) if cell[-1:].isdigit() else cell


def sheet_of_columns(columns: Mapping[str, list[Any]]) -> Sheet:
    """The sheet that a data frame would be saved as."""
    rows = (list(map(cell_of, row)) for row in zip(*columns.values(), strict=True))
    return Sheet([list(columns), *rows])


def column_letter(column: int) -> str:
    """A for 0, as spreadsheets count."""
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
