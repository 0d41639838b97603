"""A run's records as the page reads them: a piece at a time, so that a year needs little memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from yardsim.clock import DAY_S
from yardsim.records.result import Records, open_result

PART_ROWS = 20_000
# Of the long tables, the columns that the figures of the whole run need.
_KEPT_COLUMNS = {
    "halfruns": [
        *("loco", "operation", "start_s", "end_s", "wagons", "direction"),
        *("from_track", "to_track", "length_m", "fuel_kg", "norm_s"),
    ],
    "moves": ["mover", "kind", "start_s"],
    "tracks": ["track", "time_s", "wagons"],
    "wagons": [
        *("flow", "arrived_s", "received_s", "sorted_s"),
        *("placed_s", "collected_s", "formed_s", "departed_s"),
    ],
}


class Tables:
    """`run[name]` is a table of the whole run, without its bulky columns. `rows` picks complete rows out of one."""

    def __init__(self, result: Records | Path | str) -> None:
        self.result = open_result(result)
        self.summary, self.plan = self.result.summary, self.result.plan
        self.period_s: float = self.summary["days"] * DAY_S
        self.roles: dict[str, str] = {track["name"]: track["role"] for track in self.plan["tracks"]}
        assigned = self.summary.get("assignment", {})
        self.gathers: dict[str, str] = {track: name for name, tracks in assigned.items() for track in tracks}
        self._short: dict[str, pd.DataFrame] = {}  # the tables that came in one piece
        self._narrow: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._narrow:
            kept = _KEPT_COLUMNS.get(name)
            self._narrow[name] = _joined([part.filter(kept) if kept else part for part in self.parts(name)])
        return self._narrow[name]

    def rows(self, name: str, wanted: Callable[[pd.DataFrame], object]) -> pd.DataFrame:
        """The rows for which `wanted` gives True, with all their columns."""
        return _joined([part[wanted(part)] for part in self.parts(name)])

    def rows_at(self, name: str, index: pd.Index) -> pd.DataFrame:
        """The same for rows that were chosen from `run[name]`."""
        return self.rows(name, lambda part: part.index.isin(index))

    def parts(self, name: str) -> Iterator[pd.DataFrame]:
        """A table in consecutive pieces. A row's index is its number in the whole table."""
        if name in self._short:
            yield self._short[name]
            return
        for part in self.result.parts(name, PART_ROWS):
            if len(part) < PART_ROWS and part.index.start == 0:
                self._short[name] = part
            yield part


Run = Tables | Records | Path | str


def tables(run: Run) -> Tables:
    return run if isinstance(run, Tables) else Tables(run)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return parts[0] if len(parts) == 1 else pd.concat(parts)
