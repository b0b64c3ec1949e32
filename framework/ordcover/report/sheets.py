"""Plans for spreadsheets: CSV and XLSX. No text becomes a formula in either."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

from ordcover.errors import InputError
from ordcover.model.numbers import Exact, nearest_number
from ordcover.report.layout import Layout, Piece
from ordcover.report.results import NoPlan
from ordcover.report.scales import Scales
from ordcover.report.summary import overview, overview_headers, purchases, status_word
from ordcover.report.wording import Cell, number_text

_PIECE_HEADERS = (
    "order", "status", "pattern", "bins", "stock", "capacity",
    "name", "size", "count", "offcut", "cost", "note",
)  # fmt: skip
_FURTHER_HEADERS = ("trim", "reusable", "from")
_PURCHASE_HEADERS = ("order", "stock", "capacity", "bins", "cost")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_SHEET_ROWS = 2**20
_WIDEST_COLUMN = 50


def csv_text(orders: Sequence[Layout | NoPlan]) -> str:
    """A row for each piece of each pattern."""
    headers, rows = _piece_table(orders)
    text = io.StringIO()
    csv.writer(text).writerows([headers, *(map(_csv_cell, row) for row in rows)])
    return text.getvalue()


def workbook(orders: Sequence[Layout | NoPlan]) -> bytes:
    """The rows of the CSV form, then what to buy, then a row for each order."""
    from openpyxl import Workbook

    headers, rows = _piece_table(orders)
    if len(rows) >= _SHEET_ROWS:
        raise InputError(f"a sheet cannot hold the plan's {len(rows)} rows; write it as .csv")
    book = Workbook(write_only=True)
    _fill(book.create_sheet("Plan"), headers, rows)
    _fill(book.create_sheet("Buy"), _PURCHASE_HEADERS, list(_purchase_rows(orders)))
    if free := list(_purchase_rows(orders, free=True)):
        _fill(book.create_sheet("From stock"), _PURCHASE_HEADERS, free)
    _fill(book.create_sheet("Summary"), overview_headers(orders), overview(orders))
    return _saved(book)


def single_sheet(title: str, headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    """A workbook with one table."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    _fill(book.create_sheet(title), headers, rows)
    return _saved(book)


def defused(text: str) -> str:
    """A CSV cell that no spreadsheet takes for a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _saved(book: Any) -> bytes:
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _piece_table(orders: Sequence[Layout | NoPlan]) -> tuple[list[str], list[list[Cell]]]:
    """The headers and the rows. The further columns appear where some pattern needs one."""
    headers = [*_PIECE_HEADERS, *_FURTHER_HEADERS]
    rows = [[*row, *[""] * (len(headers) - len(row))] for row in _piece_rows(orders)]
    usual = len(_PIECE_HEADERS)
    width = len(headers) if any(any(row[usual:]) for row in rows) else usual
    return headers[:width], [row[:width] for row in rows]


def _piece_rows(orders: Sequence[Layout | NoPlan]) -> Iterator[list[Cell]]:
    for order in orders:
        if isinstance(order, NoPlan):
            yield [order.title, order.status, *[""] * (len(_PIECE_HEADERS) - 3), order.explanation]
            continue
        whose: list[Cell] = [order.title, status_word(order.plan)]
        for number, pattern in enumerate(order.patterns, start=1):
            bins: list[Cell] = [
                number,
                pattern.count,
                pattern.kind.name,
                _size(pattern.kind.limits, order.scales),
            ]
            offcut: Cell = "" if pattern.offcut is None or pattern.kind.balanced else pattern.offcut
            ending: list[Cell] = [offcut, pattern.cost, pattern.note, pattern.kind.trim]
            ending += ["yes" * pattern.is_reusable, ", ".join(pattern.sources)]
            for piece in pattern.pieces:
                yield [*whose, *bins, *_piece_cells(piece), *ending]
        for piece in order.rejected:
            yield [*whose, "rejected", "", "", "", *_piece_cells(piece), "", "", ""]


def _piece_cells(piece: Piece) -> list[Cell]:
    return [piece.name, _size(piece.sizes, piece.scales), piece.copies]


def _purchase_rows(orders: Sequence[Layout | NoPlan], free: bool = False) -> Iterator[list[Cell]]:
    for order in orders:
        for bought in purchases(order, free) if isinstance(order, Layout) else ():
            kind = bought.kind
            yield [
                order.title,
                kind.name,
                _size(kind.limits, kind.scales),
                bought.bins,
                bought.cost,
            ]


def _size(sizes: Sequence[Exact], scales: Scales) -> Cell:
    return sizes[0] if len(sizes) == 1 else scales.text(sizes)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return defused(cell)
    text = number_text(cell)
    # A spreadsheet would read 1/3 as a date.
    return repr(float(cell)) if "/" in text else text


def _fill(sheet: Any, headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        if text.startswith(_FORMULA_STARTS):
            cell.quotePrefix = True  # So that it stays text when someone edits it.
        return cell

    def sheet_cell(cell: Cell) -> Any:
        if isinstance(cell, str):
            return text_cell(cell) if cell else None
        return nearest_number(cell)

    for column, cells in enumerate(zip(headers, *rows, strict=True), start=1):
        longest = max(len(_csv_cell(cell)) for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 3, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    heading = [text_cell(header) for header in headers]
    for cell in heading:
        cell.font = Font(bold=True)
    sheet.append(heading)
    for row in rows:
        sheet.append([sheet_cell(cell) for cell in row])
