"""The cells of an .xlsx workbook (Office Open XML), with its errors, merged cells and hidden parts."""

from __future__ import annotations

import datetime as dt
import posixpath
import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from yardsim.tables import times
from yardsim.tables.sheet import UNSTORED, Sheet, number_text

_WORKBOOK = "xl/workbook.xml"
_TRUE = ("1", "true")
# The standard's built-in number formats that show a date or a time, by their number.
_BUILT_IN = dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "d") | dict.fromkeys(
    (*range(18, 23), *range(32, 36), 45, 46, 47), "h"
)


def recognizes(archive: ZipFile) -> bool:
    return _WORKBOOK in map(_plain_name, archive.namelist())


def sheets(archive: ZipFile) -> list[Sheet]:
    return _Book(archive).sheets()


class _Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {_plain_name(name): name for name in archive.namelist()}
        self._strings = [_string(item) for item in self._elements("xl/sharedstrings.xml", "si")]
        codes = {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in self._elements("xl/styles.xml", "numFmt")}
        self._shows = [
            _shown(codes.get(number, _BUILT_IN.get(number, "")))
            for styles in self._elements("xl/styles.xml", "cellXfs")
            for number in (int(style.get("numFmtId", 0)) for style in styles)
        ]
        from_1904 = any(e.get("date1904") in _TRUE for e in self._elements(_WORKBOOK, "workbookPr"))
        self._epoch = dt.date(1904, 1, 1) if from_1904 else times.SHEET_EPOCH
        # A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to calculate on opening.
        self._uncalculated = any(e.get("fullCalcOnLoad") in _TRUE for e in self._elements(_WORKBOOK, "calcPr"))

    def sheets(self) -> list[Sheet]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link.get("Id"): posixpath.join("xl", link.get("Target", "")) for link in links}
        found = []
        for entry in self._elements(_WORKBOOK, "sheet"):
            part = _plain_name(targets[{_local(key): value for key, value in entry.items()}["id"]])
            if part not in self._parts:
                raise ValueError(f"the sheet {entry.get('name')} is missing")
            found.append(self._filled(Sheet(entry.get("name", ""), hidden="idden" in entry.get("state", "")), part))
        return found

    def _filled(self, sheet: Sheet, part: str) -> Sheet:
        row = 0
        for element in self._elements(part, "row", "mergeCell"):
            if _local(element.tag) == "mergeCell":
                corners = [_position(corner) for corner in element.attrib["ref"].split(":")]
                sheet.merge(corners[0][0], corners[-1][0], corners[0][1])
                continue
            row, column = int(element.get("r", row + 1)), -1
            if element.get("hidden") in _TRUE:
                sheet.hidden_rows.add(row)
            for cell in element:
                row, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
                if len(cell):
                    sheet.put(row, column, self._text(cell))
        sheet.rows = dict(sorted(sheet.rows.items()))
        return sheet

    def _text(self, cell: Element) -> str:
        parts, kind = {_local(part.tag): part for part in cell}, cell.get("t", "n")
        if "is" in parts:
            return _string(parts["is"])
        value = parts["v"].text or "" if "v" in parts else ""
        if "f" in parts:
            stored = value or (kind == "str" and "v" in parts)
            if not stored or (value == "0" and self._uncalculated):
                return UNSTORED
        if not value or kind in ("str", "inlineStr", "d"):
            return value
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return str(value in _TRUE)
        if kind == "e":
            return value if re.fullmatch(r"#N/A|#NAME\?|#[A-Z/0]+!", value) else "#VALUE!"
        style = int(cell.get("s", 0))
        if shows := self._shows[style] if style < len(self._shows) else "":
            return times.cell_text(float(value), self._epoch, shows_time=shows == "time")
        return number_text(float(value))

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        if part in self._parts:
            with self._archive.open(self._parts[part]) as stream:
                yield from _streamed(stream, tags)


def _streamed(stream: IO[bytes], tags: tuple[str, ...]) -> Iterator[Element]:
    for _, element in iterparse(stream):
        if _local(element.tag) in tags:
            yield element
            element.clear()


def _plain_name(name: str) -> str:
    """Some programs write the names of the parts with capitals or backslashes."""
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _string(item: Element) -> str:
    """Plain text, or the runs of formatted text. A control character is stored as _x000D_."""
    text = "".join(piece.text or "" for piece in (*item.findall("{*}t"), *item.findall("{*}r/{*}t")))
    return re.sub(r"_x00[01][0-9A-F]_", " ", text)


def _shown(code: str) -> str:
    """Whether a number format shows a "time" (with or without a date), only a "date", or neither."""
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", code.lower())
    return "time" if re.search("[hs]", bare) else "date" if re.search("[dmy]", bare) else ""


def _position(reference: str) -> tuple[int, int]:
    """Row from 1 and column from 0, of a cell such as C2."""
    name, column = reference.rstrip("0123456789"), 0
    for letter in name.upper().replace("$", ""):
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(name) :]), column - 1
