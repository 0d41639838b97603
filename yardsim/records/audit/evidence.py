"""A run's records, with what several checks need to have worked out from them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from yardsim.clock import DAY_S
from yardsim.records.audit.bodies import Move, Vehicles, read_moves
from yardsim.records.audit.layout import Layout
from yardsim.records.audit.motion import Motions
from yardsim.records.audit.rakes import Rakes
from yardsim.records.audit.visits import Visits, find_visits
from yardsim.records.result import Records
from yardsim.scenario.schema.root import ScenarioSettings

if TYPE_CHECKING:
    import pandas as pd

Problems = Iterator[str]


class Evidence:
    """Each table is read once, and each part is worked out when a check first asks for it."""

    def __init__(self, records: Records) -> None:
        self.records, self.summary = records, records.summary
        self._tables: dict[str, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = self.records.table(name)
        return self._tables[name]

    @property
    def settings(self) -> ScenarioSettings:
        return self.records.scenario.settings

    @property
    def period_s(self) -> float:
        return float(self.summary["days"] * DAY_S)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.records.plan)

    @cached_property
    def motions(self) -> Motions:
        return Motions(self.table("moves"), self.table("halfruns"))

    @cached_property
    def moves(self) -> list[Move]:
        return read_moves(self.table("moves"), self.layout, self.motions)

    @cached_property
    def movements(self) -> pd.DataFrame:
        """moves.csv with the columns `end_s` and `distance_m`, and with `wagons` as a number."""
        ends = {name: [getattr(move, name) for move in self.moves] for name in ("end_s", "distance_m", "wagons")}
        return self.table("moves").assign(**ends)

    @cached_property
    def locomotives(self) -> list[str]:
        """The shunting locomotives. Each has a row in moves.csv, even if it never moves."""
        return list(dict.fromkeys(move.mover for move in self.moves if move.kind == "loco"))

    @cached_property
    def rakes(self) -> Rakes:
        return Rakes(self.table("tracks"), self.layout)

    @cached_property
    def vehicles(self) -> Vehicles:
        return Vehicles(self.moves, self.rakes, self.layout)

    @cached_property
    def visits(self) -> Visits:
        return find_visits(self.vehicles.bodies, self.layout, self.motions, self.period_s)


def each(file: str, frame: pd.DataFrame, bad: Any, say: Callable[[Any], str]) -> Problems:
    """A problem for each row of a table that is marked as `bad`, with its row number as a spreadsheet shows it."""
    for row in frame[bad].itertuples():
        yield f"{file}.csv, row {row.Index + 2}: {say(row)}"
