"""From the bytes of an XLSX, XLS or ODS workbook to sheets."""

import io
from collections.abc import Iterable
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ordcover.errors import InputError, suggest
from ordcover.tables.sheet import MAX_BYTES, Sheet, cell_of, with_unit
from ordcover.tables.workbooks import ods, xlsx
from ordcover.tables.workbooks.marks import Marks
from ordcover.tables.workbooks.xls import HAS_PASSWORD, OldWorkbook

# Spreadsheets show 15 digits. The rest is the noise by which =0.1+0.2 exceeds 0.3.
_DIGITS_SHOWN = 15


def read_workbook(data: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet of that name, or else all that are not hidden."""
    try:
        book = _ZippedWorkbook(data) if data.startswith(b"PK") else OldWorkbook(data)
        return [_sheet(name, *book.read(name)) for name in _chosen(book.visible, wanted)]
    except PasswordError:
        raise InputError(HAS_PASSWORD) from None
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged file surfaces as almost any exception, and a panic in Rust is not even one.
    except BaseException as error:
        raise InputError(f"the workbook is damaged or cut short ({error})") from None


class _ZippedWorkbook:
    def __init__(self, data: bytes) -> None:
        self._archive = archive = ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) >= MAX_BYTES:
            raise InputError("a workbook must unpack to less than 1 GB")
        names = archive.namelist()
        is_open = "content.xml" in names
        if not is_open and not any(name.lower().endswith("/workbook.xml") for name in names):
            raise InputError("is an archive, but no XLSX or ODS workbook; save it as one, or CSV")
        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read(
            "META-INF/manifest.xml"
        ):
            raise InputError(HAS_PASSWORD)
        # The marks come first, since calamine sets aside room for all that a sheet spans.
        self._open_marks = ods.read_marks(archive) if is_open else None
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def read(self, name: str) -> tuple[Iterable[list[Any]], Marks]:
        known = self._open_marks
        marks = xlsx.read_marks(self._archive, name) if known is None else known[name]
        sheet = self._book.get_sheet_by_name(name)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            marks.merged.append((left, range(top, bottom + 1)))
        if sheet.start is None:
            return [], marks
        # The rows begin with the first, but the columns with the first that is filled.
        margin = [""] * sheet.start[1]
        return (margin + row for row in sheet.iter_rows()), marks


def _chosen(visible: dict[str, bool], wanted: str | None) -> list[str]:
    if wanted is None:
        return list(filter(visible.get, visible)) or list(visible)
    for name in visible:
        if name.strip().casefold() == wanted.strip().casefold():
            return [name]
    raise InputError(f"no sheet {wanted!r}; {suggest(wanted, visible)}")


def _sheet(name: str, values: Iterable[list[Any]], marks: Marks) -> Sheet:
    sheet = Sheet(list(map(_cells, values)), name, hidden_rows=marks.hidden_rows)
    for (row, column), unit in marks.units.items():
        if row < len(sheet.rows) and (cell := sheet.cell(row, column)):
            sheet.rows[row][column] = with_unit(cell, unit)
    for (row, column), text in marks.faults.items():
        sheet.rows += [[] for _ in range(row + 1 - len(sheet.rows))]
        sheet.rows[row] += [""] * (column + 1 - len(sheet.rows[row]))
        sheet.rows[row][column] = text
    while sheet.rows and not sheet.rows[-1]:
        sheet.rows.pop()
    for column, run in marks.merged:
        sheet.merged.setdefault(column, []).append(run)
    return sheet


def _cells(values: list[Any]) -> list[str]:
    cells = [cell_of(_rounded(value)) if value != "" else "" for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rounded(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    shown = float(f"{value:.{_DIGITS_SHOWN}g}")
    return int(shown) if shown.is_integer() and abs(shown) < 10**_DIGITS_SHOWN else shown
