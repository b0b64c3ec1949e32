"""XLSX workbooks, read through openpyxl."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl
from openpyxl.styles.numbers import BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ordcover.errors import InputError, suggest
from ordcover.instance import MAX_ROWS, TOO_MANY_ROWS
from ordcover.tables.sheet import MAX_BYTES, Sheet, cell_of, with_unit
from ordcover.tables.units import find_unit

# Blank cells left of a filled one take memory but no room in the file.
_MAX_CELLS = 10**8
# Spreadsheets show 15 digits. The rest is the noise by which =0.1+0.2 exceeds 0.3.
_DIGITS_SHOWN = 15
_UNIT_FORMAT = re.compile(r"""[#0?,./ ]+(?:"? ?([a-z]+)"?|(['"]))""")


def read_workbook(data: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet of that name, or else all that are not hidden."""
    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, never values.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            return [_read_sheet(book, sheet) for sheet in _chosen(book.worksheets, wanted)]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged archive surfaces as almost any exception.
        raise InputError(f"the workbook is damaged or cut short ({error})") from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more of a member than its stated size.
    if sum(member.file_size for member in archive.infolist()) >= MAX_BYTES:
        raise InputError("a workbook must unpack to less than 1 GB")
    names = archive.namelist()
    if "content.xml" in names:
        raise InputError("is an OpenDocument file; save it as XLSX or CSV")
    if not any(name.endswith(".xml") and "workbook" in name for name in names):
        raise InputError("is an archive, but no XLSX workbook; save the table as XLSX or CSV")


def _chosen(sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    for sheet in sheets:
        if sheet.title.strip().casefold() == wanted.strip().casefold():
            return [sheet]
    raise InputError(f"no sheet {wanted!r}; {suggest(wanted, (one.title for one in sheets))}")


class _Parser(WorkSheetParser):
    """openpyxl's streaming parser. Its public face hides merged cells and unsaved formulas."""

    def parse_cell(self, element: Any) -> Any:
        cell: Any = super().parse_cell(element)
        formula = element.find(FORMULA_TAG) if cell["value"] is None else None
        if formula is not None and element.get("t") != "str":
            cell["value"] = f"={formula.text or ''}"
        return cell


def _read_sheet(book: Any, source: Any) -> Sheet:
    sheet = Sheet([], name=source.title)
    cells, units = 0, _units_of_styles(book)
    with source._get_source() as stream:
        parser: Any = _Parser(stream, source._shared_strings, True, book.epoch, book._date_formats)
        for number, found in parser.parse():
            if parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true"):
                sheet.hidden_rows.add(number - 1)
            if row := _row(found, units):
                if number > MAX_ROWS + 1:
                    raise InputError(TOO_MANY_ROWS)
                if (cells := cells + len(row)) > _MAX_CELLS:
                    raise InputError("a sheet may span at most 100 million cells")
                if number <= len(sheet.rows):
                    raise ValueError(f"row {number} is out of order")
                sheet.rows += [[]] * (number - 1 - len(sheet.rows)) + [row]
    for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
        sheet.merged.setdefault(area.min_col - 1, []).append(range(area.min_row - 1, area.max_row))
    return sheet


def _units_of_styles(book: Any) -> dict[int, str]:
    """The units that number formats such as 0 "mm" show beside a cell's bare value."""
    units = {}
    formats = dict(enumerate(book._number_formats, start=BUILTIN_FORMATS_MAX_SIZE))
    for place, style in enumerate(book._cell_styles):
        shown = _UNIT_FORMAT.fullmatch(formats.get(style.numFmtId, "").replace("\\", ""))
        if shown and (unit := find_unit(shown[1] or shown[2])):
            units[place] = unit.symbol
    return units


def _row(found: list[dict[str, Any]], units: dict[int, str]) -> list[str]:
    texts = {
        cell["column"]: with_unit(text, units.get(cell["style_id"], ""))
        for cell in found
        if (text := cell_of(_rounded(cell["value"])))
    }
    row = [""] * max(texts, default=0)
    for column, text in texts.items():
        row[column - 1] = text
    return row


def _rounded(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    shown = float(f"{value:.{_DIGITS_SHOWN}g}")
    return int(shown) if shown.is_integer() and abs(shown) < 10**_DIGITS_SHOWN else shown
