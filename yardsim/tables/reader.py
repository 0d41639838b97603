"""The one reader of users' tables: CSV in any common dress, or a workbook."""

from __future__ import annotations

import csv
import datetime as dt
import io
import math
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from yardsim.clock import DAY_S
from yardsim.errors import InputError, suggest
from yardsim.files import MAX_UNPACKED_BYTES, Source
from yardsim.tables import times

MAX_TITLE_ROWS = 30

_Grid = list[list[str]]
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_YES, _NO = ("yes", "true", "1", "так", "да"), ("no", "false", "0", "ні", "нет")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))


@dataclass(frozen=True)
class Column:
    """A column that a reader wants, with the other headings that it goes by."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True


def optional(*names: str) -> list[Column]:
    return [Column(name, required=False) for name in names]


@dataclass(frozen=True)
class Row:
    """One row. Each getter refuses a bad cell with its file, row and column."""

    file: str
    line: int
    cells: Mapping[str, str]
    decimal_marks: str = ""  # the marks that are beyond doubt elsewhere in the table
    month_first: bool | None = None

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.line}"

    def error(self, column: str, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.place}, column {column}", cause, remedy)

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def text(self, column: str, default: str | None = None) -> str:
        value = self.cells.get(column) or default
        if value is None:
            raise self.error(column, "the cell is empty", "Fill it in.")
        return value

    def choice(self, column: str, valid: Iterable[str], default: str | None = None) -> str:
        value, names = self.text(column, default), list(valid)
        for name in names:
            if name == value or fold(name) == fold(value) != "":
                return name
        raise self.error(column, f"'{value}' is not known", suggest(value.lower(), filter(None, names)))

    def number(self, column: str, low: float, high: float, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        typed = self.text(column)
        grouped = _GROUPED.fullmatch(typed)
        if grouped and self.decimal_marks.replace(grouped[1], ""):
            raise self.error(
                column,
                f"'{typed}' is ambiguous, as other cells use another decimal mark",
                "Use one decimal mark and no thousands separator.",
            )
        plain = _plain_number(typed)
        if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
            raise self.error(column, f"'{typed}' is not a finite number", "Write a number without a unit.")
        if not low <= float(plain) <= high:
            raise self.error(column, f"{typed} is not plausible", f"Give a value from {low:g} to {high:g}.")
        return float(plain)

    def integer(self, column: str, low: int, high: int, default: int | None = None) -> int:
        value = self.number(column, low, high, default)
        if value != int(value):
            raise self.error(column, f"{value:g} is not a whole number", "Write a whole number.")
        return int(value)

    def flag(self, column: str) -> bool:
        """Yes or no in English, Ukrainian or Russian; an empty cell is no."""
        return self.choice(column, (*_YES, *_NO), "no") in _YES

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
        clock_s = times.clock_s(self.text(column))
        if clock_s is not None:
            return clock_s
        dated = self._dated(column)
        clock_s = times.clock_s(dated.rest)
        if clock_s is None:
            raise self.error(column, f"'{self.text(column)}' is not a time", "Write it as 14:05 or 14:05:30.")
        return clock_s + DAY_S * dated.whole_days

    def _dated(self, column: str) -> times.Dated:
        try:
            return times.split_date(self.text(column), self.month_first)
        except ValueError as error:
            raise self.error(column, str(error), "Write it as 2025-03-31.") from None


def fold(heading: str) -> str:
    """A heading or keyword without its case, spaces and punctuation."""
    return re.sub(r"[^\w№#]|_", "", heading.casefold().replace("ё", "е"))


def read_table(file: Source | Path | str, columns: Sequence[Column], *, empty_ok: bool = False) -> list[Row]:
    """The rows under the header that names `columns`.

    A title, empty rows and a repeated header are passed over. A heading that looks like a slip for
    a wanted one is refused, since skipping it would be a silent misread; other columns are ignored.
    """
    source = Source.read(file)
    names = {fold(alias): column.name for column in columns for alias in (column.name, *column.aliases)}
    required = [column.name for column in columns if column.required]
    best: tuple[tuple[bool, int], _Grid, int, list[str | None]] | None = None
    twin = False  # another sheet holds such a table too
    for grid in _grids(source):
        filled = (index for index, cells in enumerate(grid) if any(cells))
        for _, index in zip(range(MAX_TITLE_ROWS), filled, strict=False):
            header = [names.get(fold(cell)) for cell in grid[index]]
            score = (all(name in header for name in required), sum(map(bool, header)))
            if best is None or score > best[0]:
                best, twin = (score, grid, index, header), False
            elif score == best[0] and score[0] and grid is not best[1] and source.data.startswith(_WORKBOOK):
                twin = twin or any(map(any, grid[index + 1 :]))
    if twin:
        raise InputError(source.name, "several sheets hold such a table", "Put all rows on one sheet, or keep one.")
    if best is None:
        raise InputError(source.name, "the table is empty", f"It needs the columns {', '.join(required)}.")
    _, grid, index, header = best
    _check_header(f"{source.name}, row {index + 1}", grid[index], header, columns)
    rows = list(_rows(source.name, grid, index, header))
    if not rows and not empty_ok:
        raise InputError(source.name, "there are no rows under the header", "Add at least one.")
    return rows


def _check_header(place: str, typed: list[str], header: list[str | None], columns: Sequence[Column]) -> None:
    absent = [column for column in columns if column.name not in header]
    for cell, name in zip(typed, header, strict=True):
        if name and header.count(name) > 1:
            raise InputError(place, f"the column {name} stands twice", "Keep one of them.")
        for column in absent if cell and not name else ():
            if meant := next((known for known in (column.name, *column.aliases) if _is_slip(cell, known)), None):
                raise InputError(place, f"the heading '{cell}' is not known", f"Did you mean '{meant}'?")
    missing = [column.name for column in absent if column.required]
    if missing:
        wanted = ", ".join(column.name for column in columns if column.required)
        raise InputError(place, f"no column {', '.join(missing)}", f"The header must name {wanted}.")


def _is_slip(cell: str, name: str) -> bool:
    """Whether a heading is `name` misspelt, or with its unit left off or changed."""
    stem, _, unit = name.rpartition("_")
    if unit in {"m", "t", "s", "kmh", "deg", "permille", "min"}:
        typed_stem = re.sub(r"[_ ,(]+[^_ ,(]{1,7}$", "", cell)
        if fold(stem) in (fold(cell), fold(typed_stem)) and len(stem) > 4:
            return True
    return SequenceMatcher(None, fold(cell), fold(name)).ratio() > 0.85


def _rows(file: str, grid: _Grid, index: int, header: list[str | None]) -> Iterator[Row]:
    body = [(n, cells) for n, cells in enumerate(grid[index + 1 :], index + 2) if any(cells)]
    width = max(n for n, cell in enumerate(grid[index], 1) if cell)
    marks = {
        match[1]
        for _, cells in body
        for name, cell in zip(header, cells, strict=False)
        if name and (match := re.fullmatch(r"[+-]?\d+([.,])\d+", cell)) and not _GROUPED.fullmatch(cell)
    }
    month_first = times.month_comes_first(cell for _, cells in body for cell in cells if len(cell) > 5)
    for line, cells in body:
        if cells[:width] == grid[index][:width]:
            continue
        if any(cells[width:]):
            raise InputError(
                f"{file}, row {line}",
                "the row has more cells than the header",
                "If a number has a decimal comma, put it in quotes or separate cells with semicolons.",
            )
        named = {name: cell for name, cell in zip(header, cells, strict=False) if name}
        yield Row(file, line, named, "".join(sorted(marks)), month_first)


def _plain_number(typed: str) -> str:
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", typed).replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+\.\d+", text):
        return text.replace(",", "")
    if re.fullmatch(r"[+-]?\d{1,3}(\.\d{3})+,\d+", text):
        text = text.replace(".", "")
    return text.replace(",", ".")


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def _grids(source: Source) -> Iterator[_Grid]:
    """Each way to see the file as cells: its sheets, or its text split at each separator."""
    if source.data.startswith(_WORKBOOK):
        yield from _sheets(source)
        return
    text = source.text()
    for separator in [mark for mark in ",;\t|" if mark in text[:20_000]] or [","]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
        try:
            yield [[_clean(cell) for cell in cells] for cells in reader]
        except csv.Error as error:
            place = f"{source.name}, row {reader.line_num}"
            raise InputError(place, str(error), "Look for a quote that is not closed.") from None


def _sheets(source: Source) -> list[_Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if source.data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
                if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
                    cause = f"unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB"
                    raise InputError(source.name, cause, "Keep only the sheet that is needed.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        sheets = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(source.name, f"not a readable workbook ({error})", "Save it again as .xlsx.") from None
    return [[[_cell_text(cell) for cell in cells] for cells in sheet] for sheet in sheets]


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        return text + "0" if _GROUPED.fullmatch(text) else text  # a number cell is never ambiguous
    if isinstance(cell, dt.datetime):
        return (cell + dt.timedelta(seconds=0.5)).strftime("%Y-%m-%d %H:%M:%S")
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return _clean(str(cell))
