"""A table as an Excel workbook. Numbers stay numbers, and text is never a formula."""

import math
from typing import Any, BinaryIO

from synth._base.errors import InputError
from synth.formats.tabular.cells import flat, printable, width_of
from synth.formats.tabular.layout import TableStream

MAX_ROWS = 1_048_575  # below the headings
MAX_COLUMNS = 16_384
MAX_TEXT = 32_767
_EXACT = 10**15  # a spreadsheet keeps 15 digits
_SCIENTIFIC = 10**11  # from here it would show a whole number as 1E+11


def write_workbook(table: TableStream, stream: BinaryIO, made_by: str | None) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if len(table.columns) > MAX_COLUMNS:
        raise _too_large(f"{MAX_COLUMNS:,} columns")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Table")
    sheet.freeze_panes = "A2"
    sample = zip(table.columns, *map(table.texts, table.head), strict=True)
    for number, column in enumerate(sample, 1):
        width = min(60, 3 + max(map(width_of, column)))
        sheet.column_dimensions[get_column_letter(number)].width = width
    headings = [_cell(sheet, name) for name in table.columns]
    for heading in headings:
        heading.font = Font(bold=True)
    try:
        sheet.append(headings)
        for number, row in enumerate(table.rows):
            if number == MAX_ROWS:
                raise _too_large(f"{MAX_ROWS:,} rows")
            sheet.append([_cell(sheet, flat(name, row.get(name))) for name in table.columns])
    except BaseException:
        sheet.close()
        raise
    if made_by:
        book.create_sheet("Source").append([made_by])
    book.properties.creator = "mechsynth"
    book.save(stream)


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or (isinstance(value, int) and abs(value) < _SCIENTIFIC):
        return value
    if isinstance(value, int) and abs(value) < _EXACT:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "0"
        return cell
    text = printable(str(value))
    if len(text) > MAX_TEXT:
        raise _too_large(f"{MAX_TEXT:,} characters in a cell")
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    return cell


def _too_large(limit: str) -> InputError:
    return InputError(f"a workbook holds {limit} at most; use --format csv or parquet")
