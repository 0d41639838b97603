"""The sheets of a workbook.

.xlsx and .ods are read cell by cell in `xlsx` and `ods`. Calamine, which reads the older formats here, shows an error
or a formula without a value as an empty cell, and asks for memory for the whole rectangle up to the farthest cell.
"""

from __future__ import annotations

import datetime as dt
import io
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.tables import ods, times, xlsx
from yardsim.tables.sheet import Sheet, number_text

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, LookupError, ValueError, OverflowError, RuntimeError)


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _COMPOUND))


def sheets(source: Source, max_unpacked_bytes: int) -> list[Sheet]:
    """The sheets that hold anything."""
    try:
        return [sheet for sheet in _sheets(source, max_unpacked_bytes) if sheet.rows]
    except _DAMAGE as error:
        remedy = "Save it again as .xlsx, without a password."
        raise InputError(source.name, f"not a readable workbook ({error})", remedy) from None


def _sheets(source: Source, max_unpacked_bytes: int) -> list[Sheet]:
    if source.data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > max_unpacked_bytes:
                cause = f"unpacks to more than {max_unpacked_bytes // 10**6} MB"
                raise InputError(source.name, cause, "Keep only the sheet that is needed.")
            for reader in (xlsx, ods):
                if reader.recognizes(archive):
                    return reader.sheets(archive)
    return _older_sheets(source.data)


def _older_sheets(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    found = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = Sheet(about.name, hidden=about.visible != SheetVisibleEnum.Visible, errors_look_empty=True)
            stored = book.get_sheet_by_name(about.name)
            for row, cells in enumerate(stored.to_python(skip_empty_area=False), 1):
                for column, cell in enumerate(cells):
                    if cell != "":
                        sheet.put(row, column, _text(cell))
            for (top, left), (bottom, _) in getattr(stored, "merged_cell_ranges", None) or ():
                sheet.merge(top + 1, bottom + 1, left)
            found.append(sheet)
    except CalamineError as error:
        raise ValueError(error) from None
    return found


def _text(cell: object) -> str:
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.datetime) and cell.year > 1904:
        cell = cell - dt.datetime.combine(times.SHEET_EPOCH, dt.time())
    if isinstance(cell, dt.timedelta):
        return times.cell_text(cell / dt.timedelta(days=1))
    return number_text(cell) if isinstance(cell, float) else str(cell)
