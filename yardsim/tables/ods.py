"""The cells of an .ods workbook (OpenDocument), with its errors, merged cells and hidden parts."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from yardsim.clock import DAY_S
from yardsim.tables import times
from yardsim.tables.sheet import UNSTORED, Sheet, number_text

MAX_CELLS = 5_000_000  # a few bytes can repeat a filled cell without end

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def recognizes(archive: ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def sheets(archive: ZipFile) -> list[Sheet]:
    found: list[Sheet] = []
    hidden_styles = set()
    sheet, row, cell_count = Sheet(), 1, 0
    merges: list[tuple[int, int, int]] = []
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                cell_count += _put_rows(sheet, element, range(row, row + repeats), merges, MAX_CELLS - cell_count)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheet.name = element.get(f"{_TABLE}name", "")
                sheet.hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                for merge in merges:
                    sheet.merge(*merge)
                found.append(sheet)
                sheet, row, merges = Sheet(), 1, []
    return found


def _put_rows(sheet: Sheet, element: Element, rows: range, merges: list[tuple[int, int, int]], room: int) -> int:
    """Put the cells of a row that stands for all of `rows`, and count them."""
    column = count = 0
    for cell in element:
        columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        column = columns.stop
        if cell.tag != f"{_TABLE}table-cell" or not (text := _text(cell)).strip():
            continue
        count += len(rows) * len(columns)
        if count > room:
            raise ValueError(f"it has over {MAX_CELLS:,} filled cells")
        for row in rows:
            for each in columns:
                sheet.put(row, each, text)
        merges.append((rows[0], rows[0] + int(cell.get(f"{_TABLE}number-rows-spanned", 1)) - 1, columns[0]))
    if count and element.get(f"{_TABLE}visibility", "visible") != "visible":
        sheet.hidden_rows.update(rows)
    return count


def _text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = " ".join(map(_paragraph, cell.findall(f"{_TEXT}p")))
    if cell.get(_CALC_TYPE) == "error" or (shown.startswith(("#", "Err:")) and f"{_TABLE}formula" in cell.attrib):
        return "#N/A" if shown == "#N/A" else "#VALUE!"
    if kind in ("float", "percentage", "currency") and f"{_OFFICE}value" in cell.attrib:
        return number_text(float(cell.attrib[f"{_OFFICE}value"]))
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown)
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        seconds = sum(float(part) * unit_s for part, unit_s in zip(parts.groups(0), (DAY_S, 3600, 60, 1), strict=True))
        return times.cell_text(seconds / DAY_S)
    if f"{_TABLE}formula" in cell.attrib and kind != "string" and cell.find(f"{_TEXT}p") is None:
        return UNSTORED
    return cell.get(f"{_OFFICE}string-value") or shown


def _paragraph(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_paragraph(part) + (part.tail or "") for part in element)
