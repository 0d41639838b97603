"""A sheet of text cells: what every kind of file is turned into."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field

Cells = dict[int, str]  # the filled cells of a row, by column from 0

GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # either a decimal fraction or a number of thousands
DASHES = ("-", "–", "—")
UNSTORED = "#UNSTORED!"  # stands for a formula whose value is not in the file

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


class Covered(str):
    """The text of a merged cell, in one of the rows that it covers below its first."""


@dataclass
class Sheet:
    """Only filled cells are kept, so a stray one far away costs nothing."""

    name: str = ""
    rows: dict[int, Cells] = field(default_factory=dict)  # by row number from 1, in order
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    errors_look_empty: bool = False
    separator: str = ""  # of a text file
    widths: dict[int, int] = field(default_factory=dict)  # of the rows of a text file, empty cells included
    broken_cells: dict[int, str] = field(default_factory=dict)  # by row: a cell of a text file with line breaks

    def put(self, row: int, column: int, text: str) -> None:
        if text := clean(text):
            self.rows.setdefault(row, {})[column] = text

    def merge(self, top: int, bottom: int, column: int) -> None:
        """Let a merged cell cover those of its rows that hold something."""
        text = self.rows.get(top, {}).get(column)
        below = range(top + 1, bottom + 1)
        for row in (below if len(below) < len(self.rows) else self.rows) if text else ():
            if row in self.rows and row in below:
                self.rows[row][column] = Covered(text)


def clean(cell: str) -> str:
    """A cell without invisible signs, stray spaces, and the guards that keep a spreadsheet from changing it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1]
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def number_text(value: float) -> str:
    """A number cell as text that cannot be taken for a number of thousands."""
    text = f"{value:.15g}"
    return text + "0" if GROUPED.fullmatch(text) else text


def letters(column: int) -> str:
    """A column as a spreadsheet names it: A, B, … AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def quoted(text: str) -> str:
    """The beginning of a cell, for a message."""
    return f"'{text}'" if len(text) <= 40 else f"'{text[:39]}…'"
