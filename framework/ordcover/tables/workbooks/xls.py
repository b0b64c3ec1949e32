"""Old Excel workbooks, through xlrd: calamine gives neither their errors nor their hidden rows."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from ordcover.errors import InputError
from ordcover.tables.workbooks.marks import Marks, unit_shown

HAS_PASSWORD = "has a password; save the workbook without one"


class OldWorkbook:
    """`visible` says of each sheet's name whether it is shown."""

    def __init__(self, data: bytes) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except xlrd.XLRDError as error:
            # A newer workbook with a password is wrapped in the old container too.
            if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError(HAS_PASSWORD) from None
            raise
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def read(self, name: str) -> tuple[list[list[Any]], Marks]:
        """The values and marks of a sheet."""
        sheet = self._book.sheet_by_name(name)
        marks = Marks(
            hidden_rows={row for row, info in sheet.rowinfo_map.items() if info.hidden},
            merged=[(left, range(top, end)) for top, end, left, _ in sheet.merged_cells],
        )
        return [list(self._values(sheet, row, marks)) for row in range(sheet.nrows)], marks

    def _values(self, sheet: Any, row: int, marks: Marks) -> Iterator[Any]:
        book = self._book
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield xlrd.error_text_from_code.get(cell.value, "#N/A")
            elif cell.ctype == xlrd.XL_CELL_DATE:
                yield xlrd.xldate_as_datetime(cell.value, book.datemode)
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                yield bool(cell.value)
            else:
                shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                if shown and (unit := unit_shown(shown.format_str or "")):
                    marks.units[row, column] = unit
                yield cell.value
