"""The records of a run, in memory and as a folder."""

from __future__ import annotations

import json
import sys
import typing
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardsim.errors import InputError
from yardsim.output import from_text, staged_folder, write_csv, write_json
from yardsim.records.plan_record import plan_record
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


@dataclass(repr=False)
class Result:
    """A finished run. `rows` has the records of each file in `rows.FILES`: a list, or a `RowLog` in a long run."""

    scenario: Scenario
    summary: dict[str, Any]
    rows: dict[str, Sequence[Any]]

    @cached_property
    def plan(self) -> dict[str, Any]:
        return plan_record(self.scenario.plan)

    def table(self, name: str) -> pd.DataFrame:
        """A file of the result folder by its name, such as halfruns, wagons, locomotives or trains."""
        return _frame(name, self.rows[name][:])

    def parts(self, name: str, rows: int = PART_ROWS) -> Iterator[pd.DataFrame]:
        """The same table in consecutive pieces, at least one, so that a long run needs little memory."""
        for first in range(0, max(1, len(self.rows[name])), rows):
            yield _frame(name, self.rows[name][first : first + rows], first)

    def write(self, folder: Path | str, add: Callable[[Path], object] | None = None) -> None:
        """Write the result folder whole or not at all. `add` may put more files into it first."""
        with staged_folder(Path(folder), last=SUMMARY) as stage:
            for name in FILES:
                write_csv(stage / f"{name}.csv", list(_column_types(name)), self.rows[name])
            (stage / PLAN).write_text(json.dumps(self.plan, ensure_ascii=False), encoding="utf-8")
            self.scenario.save(stage, resolved=True)
            write_json(stage / SUMMARY, self.summary)
            if add:
                add(stage)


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
            yield _frame(name, [])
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
    hints = typing.get_type_hints(FILES[name])
    return {column: hint if hint in (str, int) else float for column, hint in hints.items()}


def _frame(name: str, rows: Sequence[Any], first: int = 0) -> pd.DataFrame:
    import pandas as pd

    types = _column_types(name)
    return pd.DataFrame(rows, columns=list(types), index=range(first, first + len(rows))).astype(types)


def _unescaped(frame: pd.DataFrame, types: dict[str, type]) -> pd.DataFrame:
    for column in [column for column, kind in types.items() if kind is str]:
        if frame[column].str.startswith("'").any():
            frame[column] = frame[column].map(from_text)
    return frame
