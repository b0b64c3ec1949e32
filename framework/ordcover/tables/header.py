"""Where on a sheet the table begins, and what its columns are called."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest

from ordcover.errors import InputError
from ordcover.headers.vocabulary import is_known, match, resources_in
from ordcover.headers.words import folded, listed, words_of
from ordcover.tables.measures import is_measure, read_measure
from ordcover.tables.sheet import Sheet, Typed, column_letter, spaced
from ordcover.tables.units import find_unit, unit_in_header
from ordcover.tables.wanted import Wanted

MAX_COLUMNS = 16_384
_CELLS_CONSULTED = 20_000
_ROWS_SEARCHED = 200
_ROWS_SAMPLED = 200
_TITLES_SHOWN = 12
_FAILED_NUMBER = re.compile(
    r"[-+]?(\.?\d|(nan|inf|infinity|true|false)$)|#[A-Z/0]+[!?A]|=[A-Z(]", re.I
)


@dataclass
class Table:
    """A sheet from row `start` on, under its headers. A table without any has blank ones."""

    sheet: Sheet
    headers: list[str]
    header_row: int | None
    start: int
    recognised: bool = False
    """A header names the main field, and has numbers below it."""
    filtered: frozenset[int] = frozenset()
    """The rows that --where leaves out. They are no part of any sample."""

    def title(self, column: int) -> str:
        """How messages name a column."""
        header = self.headers[column]
        return repr(header) if self.key(column) == header else f"column {column_letter(column)}"

    def titles(self, columns: list[int]) -> str:
        """How messages list columns."""
        shown = ", ".join(map(self.title, columns[:_TITLES_SHOWN]))
        return f"{shown}, ..." if len(columns) > _TITLES_SHOWN else shown

    def empty_cell(self, row: int, column: int, advice: str | None = None) -> InputError:
        """The error for a cell that must be filled."""
        place = f"row {row + 1}, {self.title(column)}"
        return InputError(f"{place}: is empty; {advice or 'fill it in, or delete the row'}")

    def key(self, column: int) -> str:
        """How --column names it."""
        header = self.headers[column]
        return header if header and self.headers.count(header) == 1 else column_letter(column)

    def sample(self, column: int) -> list[str]:
        """The column's filled cells, among the first rows."""
        return [cell for cell in self.sheet.cells(self._first_rows, column) if cell]

    def sample_rows(self, *columns: int) -> list[list[str]]:
        """The cells of these columns, in the first rows."""
        return [[self.sheet.cell(row, column) for column in columns] for row in self._first_rows]

    def filled_columns(self) -> list[int]:
        """Those with any cell in the first rows."""
        return [column for column in range(len(self.headers)) if self.sample(column)]

    def is_numeric(self, column: int) -> bool:
        """Does the column hold numbers?"""
        return any(map(is_measure, self.sample(column)))

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that the table's first cells show beyond doubt."""
        cells = (cell for row in islice(self.sheet.rows, self.start, None) for cell in row)
        texts = {cell for cell in islice(cells, _CELLS_CONSULTED) if type(cell) is not Typed}
        measures = map(read_measure, filter(is_measure, texts))
        return {measure.mark for measure in measures if measure.mark and not measure.two_ways}

    @cached_property
    def _first_rows(self) -> list[int]:
        rows = (n for n in range(self.start, len(self.sheet.rows)) if n not in self.filtered)
        return list(islice((row for row in rows if any(self.sheet.rows[row])), _ROWS_SAMPLED))


def find_table(sheet: Sheet, wanted: Wanted) -> Table | None:
    """The table on a sheet, unless the sheet is blank."""
    filled = list(islice((n for n, row in enumerate(sheet.rows) if any(row)), _ROWS_SEARCHED))
    if not filled:
        return None
    width = max(len(sheet.rows[row]) for row in filled)
    if width > MAX_COLUMNS:
        raise InputError(f"a table may have at most {MAX_COLUMNS:,} columns; put one item a row")
    row = _best_header(sheet, filled, wanted)
    table = _unrecognised(sheet, filled) if row is None else _under(sheet, row)
    table.headers += [""] * (width - len(table.headers))
    table.recognised = any(
        wanted.main in _named([header], wanted) and any(map(_is_data, table.sample(column)))
        for column, header in enumerate(table.headers)
    )
    return table


def same_words(one: str, other: str) -> bool:
    """Are they equal but for case, accents and punctuation?"""
    return one == other or words_of(one) == words_of(other) != ()


def _named(cells: list[str], wanted: Wanted) -> set[str]:
    """The fields that a row would name, were it the header."""
    texts = [cell for cell in cells if cell]
    named = {field for field in wanted.kinds if any(wanted.match(field, cell) for cell in texts)}
    if sum(bool(resources_in(cell)) for cell in texts) > 1:
        named.add(wanted.main)
    for field, choice in wanted.choices.items():
        parts = [choice, choice.partition(",")[0]]
        if field in wanted.kinds and any(same_words(p, cell) for p in parts for cell in texts):
            named.add(field)
    return named


def _best_header(sheet: Sheet, filled: list[int], wanted: Wanted) -> int | None:
    """The row that names the most fields. Titles and export details above it name a few too."""
    best, best_merit, complete, has_data = None, (0, 0), False, False
    for row in filled:
        cells = [cell for cell in sheet.rows[row] if cell]
        numbers = (
            0 if best is None and _heads_counts(sheet, row, wanted) else sum(map(is_measure, cells))
        )
        if numbers and best is not None:
            if complete:
                break
            has_data = True
        if 2 * numbers >= len(cells):
            continue
        named = _named(cells, wanted)
        merit = (len(named) + (wanted.main in named), len(cells))
        could_head = merit[0] > 2 if numbers else wanted.main in named or (named and merit[1] > 1)
        if could_head and (merit[0] > best_merit[0] if has_data else merit >= best_merit):
            best, best_merit, has_data = row, merit, False
            complete = {wanted.main, "count"} <= named
    return best


def _heads_counts(sheet: Sheet, row: int, wanted: Wanted) -> bool:
    """Is it a header such as "Length, 10, 12, 16", with counts of each diameter below it?"""
    cells, below = sheet.rows[row], islice(filter(any, sheet.rows[row + 1 : row + 4]), 1)
    return sum(map(is_measure, cells)) > 1 and any(
        wanted.main in _named([cell], wanted) and not is_measure(cell) and is_measure(under)
        for cell, under in zip(cells, next(below, []), strict=False)
    )


def _under(sheet: Sheet, row: int) -> Table:
    """The table under a header, which may take in the row above or below it."""
    headers = list(map(spaced, sheet.rows[row]))
    above = sheet.rows[row - 1] if row else []
    if sum(map(bool, above)) > 1 and not any(map(is_measure, above)):
        headers = [
            f"{upper} {own}".strip() if not own or folded(upper) in listed("total") else own
            for upper, own in zip_longest(above, headers, fillvalue="")
        ]
    below = sheet.rows[row + 1] if row + 1 < len(sheet.rows) else []
    if not (_continues_header(below) or _divides_header(headers, below)):
        return Table(sheet, headers, row, row + 1)
    joined, spanning = [], ""
    for own, lower in zip_longest(headers, below, fillvalue=""):
        spanning = own or (spanning if lower else "")
        joined.append(f"{spanning} {lower.strip('-–')}".strip())
    return Table(sheet, joined, row, row + 2)


def _continues_header(cells: list[str]) -> bool:
    """Is it a row of units, or of headers such as "each" and "total"?"""
    texts = [cell for cell in cells if cell]
    if not texts or any(map(_is_data, texts)):
        return False
    has_unit = any(find_unit(text) or _ends_in_unit(text) for text in texts)
    return has_unit or (len(texts) > 1 and all(map(is_known, texts)))


def _divides_header(headers: list[str], below: list[str]) -> bool:
    """Does it put "D10" and "D13" under one "Quantity", and nothing under the other headers?"""
    places = [place for place, cell in enumerate(below) if cell]
    above = [header for place, header in enumerate(headers) if place in places and header]
    return len(places) > 1 == len(above) and bool(match("count", above[0]))


def _ends_in_unit(text: str) -> bool:
    """As "length (mm)" does, but not a section heading such as "Flat bar 40 mm"."""
    return text.endswith((")", "]")) and is_known(text) and unit_in_header(text) is not None


def _is_data(cell: str) -> bool:
    return bool(_FAILED_NUMBER.match(cell)) or is_measure(cell)


def _unrecognised(sheet: Sheet, filled: list[int]) -> Table:
    """The table that begins with the first number, under a header in unknown words or none."""
    numbered = (place for place, row in enumerate(filled) if any(map(_is_data, sheet.rows[row])))
    first = next(numbered, 0)
    if first:
        above, below = (sum(map(bool, sheet.rows[row])) for row in filled[first - 1 : first + 1])
        if above >= min(below, 2):
            return _under(sheet, filled[first - 1])
    return Table(sheet, [], None, filled[first])
