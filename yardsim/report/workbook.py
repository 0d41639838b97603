"""A run as one Excel workbook: its summary, its inputs and every table."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from yardsim.output import refuse_foreign, replacing, writing
from yardsim.records.rows import FILES
from yardsim.report import headlines
from yardsim.report.assumptions import SOURCES, assumed_inputs
from yardsim.report.labels import field_label, key_label
from yardsim.report.language import current_language, term, tr
from yardsim.report.language.vocabulary import CAUSES, recorded
from yardsim.report.run_tables import Tables

MAX_SHEET_ROWS = 1_048_576  # Excel's limit; a longer table goes on in a further sheet
_TERM_COLUMNS = ("operation", "step", "direction", "kind", "flow", "outcome")
_BY_NAME = ("assignment", "groups", "crews")  # tables of the summary whose keys are the user's own names
_ROWS_MEASURED, _WIDTH_LETTERS = 50, (9, 60)
_MARK = b">yardsim</cp:lastModifiedBy>"


def write_workbook(run: Tables, path: Path) -> None:
    """In English the tables keep the names of their files and columns, which the manual explains."""
    book = Workbook(write_only=True)
    book.properties.creator = book.properties.lastModifiedBy = "yardsim"
    book.properties.title, book.properties.language = _printable(headlines.title(run)), current_language()
    _add(book, tr("Summary"), [tr("Figure"), tr("Value"), tr("Key in summary.json")], _summary(run.summary))
    _add(book, tr("Assumed inputs"), [tr("Group"), tr("Input"), tr("Value"), tr("Source"), tr("Key")], _inputs(run))
    heading = str if current_language() == "en" else field_label
    for name in FILES:
        parts = run.parts(name)
        first = next(parts)
        rows = chain.from_iterable(map(_rows, chain([first], parts)))
        _add(book, heading(name), [heading(column) for column in first.columns], rows)
    with replacing(path) as scratch:
        book.save(scratch)


def refuse_foreign_workbook(path: Path) -> None:
    """Refuse to write over a workbook that yardsim did not write, or that someone has saved since."""
    with writing(path):
        if not path.exists() or not path.stat().st_size:
            return
        try:
            with zipfile.ZipFile(path) as book:
                if _MARK in book.read("docProps/core.xml"):
                    return
        except (zipfile.BadZipFile, KeyError):
            pass
    refuse_foreign(path.parent, [path.name])


def _summary(values: dict[str, Any], labels: tuple[str, ...] = (), key: str = "") -> Iterator[list[Any]]:
    """A row for each figure. Those in a table or a list are named by the way to them."""
    for name, value in values.items():
        inner = f"{key}.{name}".lstrip(".")
        if inner == "highlights":  # English sentences for the terminal, which repeat other figures
            continue
        word = str if key in _BY_NAME else term if key.endswith(("_by_kind", "kinds_per_day")) else field_label
        label = (*labels, word(name))
        if isinstance(value, list) and not all(isinstance(item, str) for item in value):
            value = {str(k): item for k, item in enumerate(value)}
        if isinstance(value, dict):
            yield from _summary(value, label, inner)
        else:
            yield [": ".join(label), _shown(inner, value), inner]


def _shown(key: str, value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(map(recorded, value))
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    return recorded(value) if key == "name" else term(value) if key == "kind" else value


def _inputs(run: Tables) -> Iterator[list[str]]:
    for note in run.result.scenario.settings.notes:
        yield [tr("Notes"), recorded(note), "", "", "notes"]
    groups, listings = assumed_inputs(run.result.scenario)
    for group, inputs in groups.items():
        yield from ([group, one.label, one.value, tr(SOURCES[one.source][0]), one.key] for one in inputs)
    for key, header, rows in listings:
        for k, row in enumerate(rows, 1):
            cells = [(label, cell) for label, cell in zip(header, row, strict=True) if cell]
            yield from ([f"{key_label(key)} {k}", label, cell, "", f"{key}.{k}"] for label, cell in cells)


def _rows(part: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    words = {column: {word: term(word) for word in part[column].unique()} for column in _TERM_COLUMNS if column in part}
    if "cause" in part:
        words["cause"] = {word: term(word) if word in CAUSES else word for word in part.cause.unique()}
    part = part.assign(**{column: part[column].map(own) for column, own in words.items()})
    return part.astype(object).where(part.notna() & (part != ""), None).itertuples(index=False, name=None)


def _add(book: Workbook, title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    remaining, number = iter(rows), 1
    while (first := list(islice(remaining, min(_ROWS_MEASURED, MAX_SHEET_ROWS - 1)))) or number == 1:
        sheet = book.create_sheet(title[:27] + f" {number}" * (number > 1))
        sheet.freeze_panes = "A2"
        for k, (heading, *cells) in enumerate(zip(header, *first, strict=True), 1):
            letters = max(len(str(cell)) for cell in [*heading.split(), *cells, heading[: len(heading) // 2 + 3]]) + 3
            sheet.column_dimensions[get_column_letter(k)].width = min(
                max(letters, _WIDTH_LETTERS[0]), _WIDTH_LETTERS[1]
            )
        sheet.append([_heading(sheet, heading) for heading in header])
        count = 1
        for row in chain(first, islice(remaining, MAX_SHEET_ROWS - 1 - len(first))):
            sheet.append([_text(sheet, cell) if type(cell) is str else cell for cell in row])
            count += 1
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{count}"
        number += 1


def _heading(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.font, cell.fill = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="EDF4FB")
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell


def _text(sheet: Any, text: str) -> Any:
    """A name stays text even if it looks like a formula or an error."""
    text = _printable(text)
    if not text.startswith(("=", "#")):
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    return cell


def _printable(text: str) -> str:
    return ILLEGAL_CHARACTERS_RE.sub(" ", text)
