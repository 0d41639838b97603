"""The one reader of users' tables: CSV in any common dress, or a workbook.

    for row in read_table(file, [Column("track"), *optional("useful_m")]):
        name, useful_m = row.text("track"), row.number("useful_m", 1, 5000, default=850)

What cannot be right raises `InputError`. What is guessed or left out becomes a warning of the file's `Source`.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from yardsim.errors import InputError
from yardsim.files import MAX_UNPACKED_BYTES, Source
from yardsim.spelling import fold, listed
from yardsim.tables import decoding, vocabulary, workbooks
from yardsim.tables.body import Body
from yardsim.tables.cells import Row, Table, as_number
from yardsim.tables.headings import (
    MAX_HEADER_ROWS,
    MAX_TITLE_ROWS,
    Column,
    Header,
    check_header,
    find_header,
    optional,
)
from yardsim.tables.sheet import quoted

__all__ = ["Column", "Row", "fold", "optional", "read_table"]


def read_table(file: Source | Path | str, columns: Sequence[Column], *, empty_ok: bool = False) -> list[Row]:
    """The rows of data under the header that names `columns`."""
    source = Source.read(file)
    header, others = _in_workbook(source, columns) if workbooks.is_workbook(source) else (_in_text(source, columns), [])
    if header is None:
        required = ", ".join(column.name for column in columns if column.required)
        raise InputError(source.name, "the table is empty", f"It needs the columns {required}.")
    label = f"{source.name}, sheet {header.sheet.name}" if others else source.name
    check_header(f"{label}, row {header.lines[0]}", header, columns)
    _drop_misfits(header, columns)
    table = Table(source, label, {name: at for at, name in header.names.items()})
    _warn_of_headings(table, header)
    if others:
        names = listed(f"'{other.sheet.name}'{' (hidden)' * other.sheet.hidden}" for other in others)
        source.warn(source.name, f"the sheet '{header.sheet.name}' is read, and these are not used: {names}.")
    if header.sheet.hidden:
        table.warn(None, "the sheet is hidden. It is read since no other holds such a table.")
    rows = Body(table, header, columns).read()
    if not rows and not empty_ok:
        raise InputError(source.name, "there are no rows under the header", "Add at least one.")
    return rows


def _in_text(source: Source, columns: Sequence[Column]) -> Header | None:
    """The header under the separator that makes the most of it."""
    text = decoding.table_text(source)
    marks = decoding.separators_in(text)
    tops = (decoding.split(source.name, text, mark, MAX_TITLE_ROWS + MAX_HEADER_ROWS) for mark in marks)
    headers = filter(None, (find_header(top, columns) for top in tops))
    # A comma loses a tie, since it also stands within headings.
    best = max(headers, key=lambda each: (each.score, len(each.typed) > 1, each.sheet.separator != ","), default=None)
    if best:
        best.sheet = decoding.split(source.name, text, best.sheet.separator)
    return best


def _in_workbook(source: Source, columns: Sequence[Column]) -> tuple[Header | None, list[Header]]:
    """The header of the sheet that holds the table, and those of the other sheets."""
    sheets = workbooks.sheets(source, MAX_UNPACKED_BYTES)
    headers = list(filter(None, (find_header(sheet, columns) for sheet in sheets)))
    if not headers:
        return None, []

    def standing(header: Header) -> tuple[bool, bool, bool]:
        return header.score[0], not header.sheet.hidden, max(header.sheet.rows) > header.lines[-1]

    best = max(headers, key=lambda header: (standing(header), header.score))
    others = [header for header in headers if header is not best]
    # A sheet most of whose headings are foreign holds another table, which happens to share a few.
    twins = [
        other.sheet.name
        for other in others
        if standing(other) == standing(best)
        and (other.score == best.score or 2 * len(other.matches) > len(other.typed))
    ]
    if twins and best.score[0] and standing(best)[2]:
        cause = f"several sheets hold such a table ({listed([best.sheet.name, *twins])})"
        raise InputError(source.name, cause, "Put all rows on one sheet, or hide the sheets that do not count.")
    return best, others


def _drop_misfits(header: Header, columns: Sequence[Column]) -> None:
    """Leave out an optional column that has only a synonym for a heading, if its cells show that it is something else.

    "Type" may head kinds of train, which are read, or types of wagon, which are not. "Load" may be tonnes, or coal.
    """
    wanted = {column.name: column for column in columns}
    for at, match in list(header.matches.items()):
        is_measure = vocabulary.unit_of(match.name) not in ("", "clock") and match.name != "count"
        if match.rank and not wanted[match.name].required and (is_measure or match.name == "kind"):
            cells = [row[at] for line, row in header.sheet.rows.items() if line > header.lines[-1] and at in row]
            if is_measure:
                fits = any(as_number(cell) is not None or cell[0] in "#0123456789" for cell in cells)
            else:
                fits = 2 * sum(bool(vocabulary.meanings("kind", cell)) for cell in cells) >= len(cells)
            if cells and not fits:
                del header.matches[at]


def _warn_of_headings(table: Table, header: Header) -> None:
    rows, top = header.sheet.rows, header.lines[0]
    if above := [f"{line} ({quoted(next(iter(rows[line].values())))})" for line in rows if line < top]:
        table.warn(None, f"rows above the headings are not used: {listed(above)}.")
    if unused := [quoted(heading) for at, heading in header.typed.items() if at not in header.matches]:
        subject = f"the column {unused[0]} is" if len(unused) == 1 else f"the columns {listed(unused, 100)} are"
        table.warn(None, f"{subject} not used. The columns read are {listed(header.names.values(), 100)}.")
    if assumed := [
        f"'{header.typed[at]}' is read in {m.assumed_unit}" for at, m in header.matches.items() if m.assumed_unit
    ]:
        table.warn(None, f"no unit is named, so {listed(assumed)}.")
