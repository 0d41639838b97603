"""The records of a run, in memory and as a folder."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from yardsim.errors import InputError
from yardsim.output import from_text, staged_folder, write_columns, write_json
from yardsim.records.plan_record import plan_record
from yardsim.records.row_log import RowLog, column_hints
from yardsim.records.rows import FILES, LATER_FILES
from yardsim.scenario.scenario import FILE_NAME, Scenario, load_scenario
from yardsim.settings import check_format

if TYPE_CHECKING:
    import pandas as pd

SUMMARY = "summary.json"
PLAN = "plan.json"
REPORT = "report.html"
RESULT_FILES = (SUMMARY, PLAN, REPORT, FILE_NAME, *(f"{name}.csv" for name in FILES))
PART_ROWS = 50_000
_RUN_AGAIN = "Give a folder that yardsim run wrote, or run the scenario again."


class _ListsOnDemand:
    """A run hands over its records in columns. They become lists of rows only for a program that asks for those."""

    def __set__(self, result: Result, tables: dict[str, Any]) -> None:
        vars(result)["rows"] = tables

    def __get__(self, result: Result | None, owner: type) -> dict[str, list[Any]]:
        if result is None:
            raise AttributeError("rows")  # which tells `dataclass` that the field has no default
        tables = vars(result)["rows"]
        tables.update({name: list(rows) for name, rows in tables.items() if isinstance(rows, RowLog)})
        return tables


@dataclass(repr=False)
class Result:
    """A finished run. `rows` has a list of records for each file in `rows.FILES`."""

    scenario: Scenario
    summary: dict[str, Any]
    rows: _ListsOnDemand = _ListsOnDemand()

    @cached_property
    def plan(self) -> dict[str, Any]:
        return plan_record(self.scenario.plan)

    def table(self, name: str) -> pd.DataFrame:
        """A file of the result folder by its name, such as halfruns, wagons, locomotives or trains."""
        return next(self.parts(name, sys.maxsize))

    def parts(self, name: str, rows: int = PART_ROWS) -> Iterator[pd.DataFrame]:
        """The same table in consecutive pieces, at least one, so that a long run needs little memory."""
        log = row_log(self, name)
        for first in range(0, max(1, len(log)), rows):
            yield _frame(name, log, first, min(len(log), first + rows))

    def write(self, folder: Path | str, add: Callable[[Path], object] | None = None) -> None:
        """Write the result folder whole or not at all. `add` may put more files into it first."""
        with staged_folder(Path(folder), last=SUMMARY) as stage:
            for name in FILES:
                write_columns(stage / f"{name}.csv", _column_types(name), row_log(self, name).pieces())
            (stage / PLAN).write_text(json.dumps(self.plan, ensure_ascii=False), encoding="utf-8")
            self.scenario.save(stage, resolved=True)
            write_json(stage / SUMMARY, self.summary)
            if add:
                add(stage)


def row_log(result: Result, name: str) -> RowLog:
    """The records of one file, without making a list of them."""
    rows = vars(result)["rows"][name]
    return rows if isinstance(rows, RowLog) else RowLog(FILES[name], rows)


class StoredResult:
    """A result folder, read from its files alone. It has the `summary`, `plan` and `table` of a `Result`."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        if not (self.folder / SUMMARY).is_file():
            raise InputError(str(folder), f"not a finished run, as it has no {SUMMARY}", _RUN_AGAIN)
        self.summary = self._json(SUMMARY)
        check_format(self.summary.get("format"), str(self.folder / SUMMARY))
        self._tables: dict[str, pd.DataFrame] = {}

    @cached_property
    def scenario(self) -> Scenario:
        return load_scenario(self.folder / FILE_NAME)

    @cached_property
    def plan(self) -> dict[str, Any]:
        return self._json(PLAN)

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = next(self.parts(name, sys.maxsize))
        return self._tables[name]

    def parts(self, name: str, rows: int = PART_ROWS) -> Iterator[pd.DataFrame]:
        import pandas as pd

        file, types = self.folder / f"{name}.csv", _column_types(name)
        if name in LATER_FILES and not file.exists():
            yield _frame(name, RowLog(FILES[name]), 0, 0)
            return
        blanks = {column: [""] for column, kind in types.items() if kind is float}
        later = FILES[name]._field_defaults  # columns that an earlier release did not write
        try:
            with pd.read_csv(
                file, dtype=types, usecols=types.__contains__, keep_default_na=False, na_values=blanks, chunksize=rows
            ) as reader:
                for frame in reader:
                    absent = {column: value for column, value in later.items() if column not in frame}
                    yield _unescaped(frame.assign(**absent)[list(types)].astype(types), types)
        except (OSError, ValueError, KeyError, OverflowError) as error:
            raise InputError(str(file), f"damaged or missing ({error})", _RUN_AGAIN) from None

    def _json(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / name).read_bytes()))
        except (OSError, ValueError, TypeError) as error:
            raise InputError(str(self.folder / name), f"damaged or missing ({error})", _RUN_AGAIN) from None


Records = Result | StoredResult


def open_result(result: Records | Path | str) -> Records:
    """A run's records, given as themselves or as their folder."""
    return result if isinstance(result, Records) else StoredResult(result)


def _column_types(name: str) -> dict[str, type]:
    return {column: hint if hint in (str, int) else float for column, hint in column_hints(FILES[name]).items()}


def _frame(name: str, log: RowLog, first: int, end: int) -> pd.DataFrame:
    import pandas as pd

    columns, text = log.columns(first=first, end=end), pd.Series(dtype=str).dtype  # the latter depends on the version
    arrays: dict[str, Any] = {
        key: pd.array(columns[key], text) if kind is str else np.array(columns[key], kind)
        for key, kind in _column_types(name).items()
    }
    return pd.DataFrame(arrays, pd.RangeIndex(first, end), copy=False)


def _unescaped(frame: pd.DataFrame, types: dict[str, type]) -> pd.DataFrame:
    for column in [column for column, kind in types.items() if kind is str]:
        if frame[column].str.startswith("'").any():
            frame[column] = frame[column].map(from_text)
    return frame
