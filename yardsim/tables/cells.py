"""Turning the cells of a row into numbers, times, dates and names."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from yardsim.clock import DAY_S
from yardsim.errors import InputError, suggest
from yardsim.files import Source
from yardsim.spelling import difference, fold, outline
from yardsim.tables import times, vocabulary
from yardsim.tables.sheet import GROUPED, UNSTORED, letters

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_ERROR = re.compile(r"#(N/A|Н/Д|NV|#{2,}|[^\W\d]{3,}(/0)?[!?])|Err:\d{3}")
_BARE_NUMBER = re.compile(r"(\d\d?)(?:[.,](\d\d?))?")


class Table:
    """What the rows of one table share: their file, and the habits that show how to read a doubtful cell."""

    def __init__(self, source: Source, label: str, positions: Mapping[str, int]) -> None:
        self.source, self.label, self.positions = source, label, positions
        self.rows: list[Row] = []
        self._told: set[tuple[str, str]] = set()
        self._habits: dict[tuple[str, str], int] = {}

    def place(self, line: int | None) -> str:
        return f"{self.label}, row {line}" if line else self.label

    def warn(self, line: int | None, warning: str) -> None:
        self.source.warn(self.place(line), warning)

    def warn_once(self, line: int, column: str, topic: str, warning: str) -> None:
        """Warn of the first cell of a column to which `topic` applies."""
        if (column, topic) not in self._told:
            self._told.add((column, topic))
            self.source.warn(f"{self.place(line)}, column {column}", warning)

    def count(self, column: str, pattern: str) -> int:
        """How many cells of a column have the form `pattern`."""
        if (column, pattern) not in self._habits:
            self._habits[column, pattern] = sum(bool(re.fullmatch(pattern, row.cells[column])) for row in self.rows)
        return self._habits[column, pattern]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that some number uses beyond doubt."""
        measured = [name for name in self.positions if vocabulary.unit_of(name) not in ("", "clock")]
        cells = {row.cells[name] for row in self.rows for name in measured}
        return {
            m[1] for cell in cells if (m := re.fullmatch(r"[+-]?\d+([.,])\d+", cell)) and not GROUPED.fullmatch(cell)
        }

    @cached_property
    def month_first(self) -> bool | None:
        dated = [name for name in self.positions if name in ("date", "day") or vocabulary.unit_of(name) == "clock"]
        cells = {row.cells[name] for row in self.rows for name in dated}
        return times.month_comes_first(word for cell in cells if times.clock_s(cell) is None for word in cell.split())


@dataclass(frozen=True)
class Row:
    """One row. Each getter refuses a bad cell with its file, row and column."""

    table: Table = field(repr=False, compare=False)
    line: int
    cells: Mapping[str, str]  # by column name, for the columns that the table has

    @property
    def place(self) -> str:
        return self.table.place(self.line)

    def cell_name(self, column: str) -> str:
        return f"{letters(self.table.positions[column])}{self.line}"

    def error(self, column: str, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.place}, column {column}", cause, remedy)

    def warn(self, column: str, warning: str, topic: str = "") -> None:
        """Warn of a cell, unless one above it had the same warning or the same `topic`."""
        self.table.warn_once(self.line, column, topic or warning, warning)

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def text(self, column: str, default: str | None = None) -> str:
        value = self.cells.get(column)
        if value == UNSTORED:
            cause = f"cell {self.cell_name(column)} holds a formula whose value is not stored in the file"
            raise self.error(column, cause, "Open the workbook in a spreadsheet, recalculate and save it.")
        if value and _ERROR.fullmatch(value):
            cause = f"cell {self.cell_name(column)} holds the error {value}"
            raise self.error(column, cause, "Correct its formula, or type the value.")
        if value:
            return str(value)
        if default is None:
            raise self.error(column, "the cell is empty", "Fill it in.")
        return default

    def name(self, column: str, known: Iterable[str], default: str | None = None) -> str:
        """A name as `known` spells it, with a warning if the cell has other capitals or look-alike letters.

        A name that is like none of them, or like several, comes back as typed.
        """
        typed = self.text(column, default)
        names = known if isinstance(known, Mapping | set) else list(known)
        if typed in names:
            return typed
        shape = outline(typed)
        alike = [name for name in names if outline(name) == shape]
        if len(alike) != 1:
            return typed
        self.warn(column, f"'{typed}' is read as '{alike[0]}'; {difference(typed, alike[0])}.")
        return alike[0]

    def choice(self, column: str, valid: Iterable[str], default: str | None = None) -> str:
        """One of `valid`, which the cell may give in any case, or in any language of the vocabulary."""
        typed, names = self.text(column, default), list(valid)
        if typed in names:
            return typed
        digits = re.findall(r"\d+", typed)  # track 1-2 is not track 12
        same = [name for name in names if fold(name) == fold(typed) != "" and re.findall(r"\d+", name) == digits]
        same = same or [name for name in vocabulary.meanings(column, typed) if name in names]
        chosen = same[0] if len(same) == 1 else self.name(column, names, default)
        if chosen not in names:
            raise self.error(column, f"'{typed}' is not known", suggest(typed.lower(), filter(None, names)))
        return chosen

    def flag(self, column: str) -> bool:
        """Yes or no in English, Ukrainian or Russian; an empty cell is no."""
        typed = self.text(column, "no")
        if not (meant := vocabulary.meanings("flag", typed)):
            raise self.error(column, f"'{typed}' is not known", "Write yes or no.")
        return meant[0] == "yes"

    def number(self, column: str, low: float, high: float, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        typed = self.text(column)
        value = as_number(typed)
        if value is None:
            raise self.error(column, f"'{typed}' is not a finite number", "Write a number without a unit.")
        if grouped := GROUPED.fullmatch(typed):
            self._check_mark(column, grouped[1], thousands_plausible=low <= 1000 * value <= high)
        if not low <= value <= high:
            raise self.error(column, f"{typed} is not plausible", f"Give a value from {low:g} to {high:g}.")
        return value

    def _check_mark(self, column: str, mark: str, *, thousands_plausible: bool) -> None:
        """The mark in 1,050 is read as a decimal one. Refuse it or warn if it may set off thousands instead."""
        typed, marks = self.text(column), self.table.decimal_marks
        remedy = "Use one decimal mark and no thousands separator."
        if marks - {mark}:
            raise self.error(column, f"'{typed}' is ambiguous, as other cells use another decimal mark", remedy)
        if marks or not thousands_plausible:
            return
        among_whole = self.table.count(column, r"[+-]?\d+") > 0 or self.table.count(column, ".+") == 1
        if among_whole and mark == ",":
            cause = f"'{typed}' is ambiguous: it may be {typed.replace(mark, '')} or {as_number(typed):g}"
            raise self.error(column, cause, "Write it with no thousands separator, or with another number of decimals.")
        if among_whole or mark == ",":
            self.warn(column, f"'{typed}' is read as {as_number(typed):g}, not {typed.replace(mark, '')}.", "mark")

    def integer(self, column: str, low: int, high: int, default: int | None = None) -> int:
        value = self.number(column, low, high, default)
        if value != int(value):
            raise self.error(column, f"{value:g} is not a whole number", "Write a whole number.")
        return int(value)

    def date(self, column: str) -> dt.date:
        """The date that a cell holds or starts with."""
        date = self._dated(column).date
        if date is None:
            raise self.error(column, f"'{self.text(column)}' is not a date", "Write it as 2025-03-31.")
        return date

    def date_with_time(self, column: str) -> dt.date | None:
        """The date that stands before the time in a cell, if one does."""
        return self._dated(column).date if self.has(column) and times.clock_s(self.text(column)) is None else None

    def clock_s(self, column: str) -> float:
        """A time as seconds from midnight, without the date before it. Hours may pass 24."""
        typed = self.text(column)
        bare = _BARE_NUMBER.fullmatch(typed)
        clock_s = self._bare_clock_s(column, int(bare[1]), bare[2] or "") if bare else times.clock_s(typed)
        if clock_s is not None:
            return clock_s
        dated = self._dated(column)
        if dated.date and not dated.rest:
            if self.table.count(column, r".{6,}[ T]\d\d?:\d\d.*|\d{5}[.,]\d+"):
                return 0.0  # some programs leave out midnight, where the other cells have a date and a time
            remedy = "Write it as 14:05. A spreadsheet takes 06-10 or 6.10 for a date, unless the cell is text."
            raise self.error(column, f"'{typed}' is a date, not a time", remedy)
        clock_s = None if bare else times.clock_s(dated.rest)
        if clock_s is None:
            raise self.error(column, f"'{typed}' is not a time", "Write it as 14:05, 14:05:30 or 31.03.2025 14:05.")
        return clock_s + DAY_S * dated.whole_days

    def _bare_clock_s(self, column: str, whole: int, decimals: str) -> float | None:
        """A time that looks like a number. A spreadsheet turns 6.10 into 6.1, 6.00 into 6, and 06:00 into 0.25."""
        table, typed = self.table, self.text(column)
        if whole <= 1 and table.count(column, times.DAY_SHARE):
            return times.share_s(typed)
        minutes = int(decimals.ljust(2, "0"))
        may_be_shares = not table.count(column, r"(0?[1-9]|[1-9]\d|00)[.,]\d\d?")
        may_be_hours = table.count(column, r"\d+[.,]([6-9]\d?|\d{3,})")
        if may_be_shares or may_be_hours:
            return None
        if len(decimals) < 2:
            self.warn(column, f"'{typed}' is read as the time {whole:02}:{minutes:02}, and others likewise.", "short")
        return 3600.0 * whole + 60 * minutes

    def _dated(self, column: str) -> times.Dated:
        try:
            return times.split_date(self.text(column), self.table.month_first)
        except ValueError as error:
            raise self.error(column, str(error), "Write it as 2025-03-31.") from None


def as_number(typed: str) -> float | None:
    """A finite number with either decimal mark, and perhaps with its thousands set off. None for anything else."""
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", typed).replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d+", text):
        text = text.replace(",", "")
    elif re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d+", text):
        text = text.replace(".", "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None
