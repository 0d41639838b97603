"""A text file cut into cells. Which separator is right shows only when the headings are looked for."""

from __future__ import annotations

import csv
import io
import re
from itertools import islice

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.tables.sheet import Sheet

SEPARATORS = ",;\t|"
_OTHER_FORMATS = {
    r"%PDF": "a PDF document",
    r"\{\\rtf": "an RTF document",
    r"\s*<(\?xml|!doctype|html|table|meta)": "a web page or XML",
    r"\s*(\[\s*)?\{\s*\"": "JSON",
}


def table_text(source: Source) -> str:
    start = source.data[:200].decode("ascii", errors="ignore")
    for pattern, name in _OTHER_FORMATS.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(source.name, f"it is {name}, not a table", "Save the table as .xlsx or .csv.")
    # Excel's line "sep=;" is emptied, so that the rows keep their numbers.
    return re.sub(r'\A"?sep=.?"?[,;]*(?=\n)', "", source.text())


def separators_in(text: str) -> list[str]:
    return [mark for mark in SEPARATORS if mark in text[:20_000]] or [","]


def split(file: str, text: str, separator: str, most_rows: int | None = None) -> Sheet:
    sheet = Sheet(separator=separator)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    filled = ((row, cells) for row, cells in enumerate(reader, 1) if any(cells))
    try:
        for row, cells in islice(filled, most_rows):
            sheet.widths[row] = len(cells)
            for column, cell in enumerate(cells):
                sheet.put(row, column, cell)
                if "\n" in cell:
                    sheet.broken_cells[row] = cell
    except csv.Error as error:
        raise InputError(f"{file}, row {reader.line_num}", str(error), "Look for a quote that is not closed.") from None
    return sheet
