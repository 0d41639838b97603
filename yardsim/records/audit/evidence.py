"""A run's records, with what several checks need to have worked out from them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from yardsim.clock import DAY_S
from yardsim.records.audit.places.bodies import Move, Vehicles, read_moves
from yardsim.records.audit.places.layout import Layout
from yardsim.records.audit.places.motion import Motions
from yardsim.records.audit.places.rakes import Rakes
from yardsim.records.audit.places.visits import Visits, find_visits
from yardsim.records.audit.rounding import TIME_S
from yardsim.records.result import Records
from yardsim.scenario.effect import has_freight
from yardsim.scenario.passenger_timetable import Service, read_timetable
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.scenario.timetable import KINDS, Train
from yardsim.scenario.traffic import Traffic

if TYPE_CHECKING:
    import pandas as pd

Problems = Iterator[str]

THROUGH_VEHICLES = "passing and stopping trains"  # their destination in the records


class Evidence:
    """Each table is read once, and each part is worked out when a check first asks for it."""

    def __init__(self, records: Records) -> None:
        self.records, self.summary = records, records.summary
        self._tables: dict[str, pd.DataFrame] = {}
        self._activities: dict[str, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = self.records.table(name)
        return self._tables[name]

    def activities(self, kind: str, place: str | None = None) -> pd.DataFrame:
        """The rows of activities.csv of one kind, and at one place if that is given, in order of time."""
        if kind not in self._activities:
            table = self.table("activities")
            self._activities[kind] = table[table.kind == kind].sort_values("from_s", kind="stable")
        rows = self._activities[kind]
        return rows if place is None else rows[rows.place == place]

    def at_rest(self, move: Move) -> tuple[bool, bool]:
        """Whether a move starts from rest, and whether it ends at rest."""
        speeds_kmh = self._speeds_kmh[move.row].split()
        return float(speeds_kmh[0]) == 0, float(speeds_kmh[-1]) == 0

    @cached_property
    def _speeds_kmh(self) -> list[str]:
        return list(self.table("moves").speed_kmh.tolist())

    @property
    def is_released(self) -> bool:
        """Whether release 0.1.0 wrote the records. It knew fewer keys, columns and tables."""
        return not self.layout.has_fouling_points

    @property
    def scenario(self) -> Scenario:
        return self.records.scenario

    @property
    def settings(self) -> ScenarioSettings:
        return self.scenario.settings

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.scenario)

    @cached_property
    def timetabled(self) -> dict[tuple[str, str], Train]:
        """Each run of a train of the timetable from the start of the warm-up to the end, by its name and kind."""
        if not self.settings.traffic.timetable or not has_freight(self.scenario):
            return {}
        trains = self.traffic.trains(-self.settings.run.warmup_days * DAY_S, kinds=KINDS)
        coming = takewhile(lambda train: train.arrival_s + train.late_s < self.period_s + DAY_S, trains)
        return {(train.name, train.kind): train for train in coming}

    @cached_property
    def passenger_services(self) -> list[Service]:
        """The rows of the passenger timetable, if the scenario has one."""
        keys = self.settings.passenger
        return read_timetable(self.scenario, keys).services if keys and keys.timetable else []

    @cached_property
    def through_rows(self) -> set[int]:
        """The rows of moves.csv that are passing and stopping trains. Their vehicles do not count as wagons."""
        if THROUGH_VEHICLES not in self.summary["destinations"]:
            return set()
        moves, group = self.table("moves"), f"{self.summary['destinations'].index(THROUGH_VEHICLES)}:"
        return set(moves.index[(moves.kind == "train") & moves.wagons.str.startswith(group)])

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
        return Vehicles(self.moves, self.motions, self.rakes, self.layout)

    @cached_property
    def visits(self) -> Visits:
        return find_visits(self.vehicles.bodies, self.layout, self.motions, self.period_s)


def each(file: str, frame: pd.DataFrame, bad: Any, say: Callable[[Any], str]) -> Problems:
    """A problem for each row of a table that is marked as `bad`, with its row number as a spreadsheet shows it."""
    for row in frame[bad].itertuples() if np.any(bad) else ():
        yield f"{file}.csv, row {row.Index + 2}: {say(row)}"


def overlapping(activities: pd.DataFrame) -> Any:
    """Which of some activities, in order of time, begin before an earlier one at the same place has ended."""
    return activities.from_s < activities.groupby("place").to_s.cummax().groupby(activities.place).shift() - TIME_S
