"""The timetable of a station and its wagon list, read into trains."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from yardsim.clock import DAY_S, Moment, cycle_s
from yardsim.errors import InputError, suggest
from yardsim.scenario.loads import WAGON_M, Load
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.wagon_lists import TRAIN_LIST, load_rows
from yardsim.stock.vehicles import MAX_TRAIN_VEHICLES, coach
from yardsim.tables.moments import day_of, first_date, moments
from yardsim.tables.reader import Column, Row, optional, read_table

KINDS = ("break-up", "pass", "stop", "transit", "exchange", "path")
FREIGHT_KINDS = ("break-up", "transit", "exchange")  # their vehicles count as wagons
THROUGH_KINDS = ("pass", "stop")
MAX_COACHES = 30  # assumed: a passing train with more vehicles than this is a freight train
USUAL_COACHES = 10  # assumed, for a passing or stopping train whose length is not given
MAX_STAY_H = 20  # a departure that seems to lie longer after its arrival is taken for a typing slip

_COLUMNS = [
    Column("train"),
    Column("arrival", ("time",)),
    *optional("kind", "day", "date", "departure", "from", "to", "track", "wagons", "length_m", "destination"),
]


@dataclass(frozen=True)
class Train:
    """A row of the timetable, or one run of it. A `path` has only a departure, and `arrival_s` repeats that."""

    name: str
    arrival_s: float
    loads: tuple[Load, ...] = ()  # from the head of the train
    place: str = ""
    kind: str = "break-up"
    departure_s: float | None = None
    from_line: str = ""  # a line or a single entry; empty for any
    to_line: str = ""
    track: str = ""
    destination: str = ""
    unlisted: int = 0  # vehicles that the timetable counts but no list describes
    stated_m: float | None = None
    late_s: float = 0.0  # how long after `arrival_s` this run comes

    @property
    def vehicles(self) -> int:
        return len(self.loads) + self.unlisted

    @property
    def length_m(self) -> float:
        coaches = self.kind == "stop" or (self.kind == "pass" and self.unlisted <= MAX_COACHES)
        unlisted_m = self.unlisted * (coach().length_m if coaches else WAGON_M[4])
        return self.stated_m or sum(load.vehicle.length_m for load in self.loads) + unlisted_m

    def stays(self, load: Load) -> bool:
        """Whether one of its wagons is taken off the train here."""
        if self.kind == "exchange":
            return load.destination != self.destination or load.bad_order
        return self.kind == "break-up" or (self.kind == "transit" and load.bad_order)


class Timetable(NamedTuple):
    trains: list[Train]  # by their time
    cycle_s: float
    first_date: dt.date | None
    warnings: list[str]


def read_timetable(scenario: Scenario) -> Timetable:
    keys = scenario.settings.traffic
    rows = read_table(scenario.files[keys.timetable], _COLUMNS)
    listed = read_table(scenario.files[keys.wagon_list], TRAIN_LIST, empty_ok=True) if keys.wagon_list else []
    rows, warnings = _without_remarks(rows, scenario)
    first = first_date(rows)
    arrivals, departures = moments(rows, "arrival", first), moments(rows, "departure", first)
    trains = [_train(*each, scenario) for each in zip(rows, arrivals, departures, strict=True)]
    starts = [
        (departure or arrival) if train.kind == "path" else (arrival or departure)
        for train, arrival, departure in zip(trains, arrivals, departures, strict=True)
    ]
    days = [start.day for start in starts if start]
    seen: dict[tuple[str, int, bool], Row] = {}
    for row, train, day in zip(rows, trains, days, strict=True):
        if (twin := seen.setdefault((train.name, day, train.kind == "path"), row)) is not row:
            cause = f"'{train.name}' stands twice on one day, here and in row {twin.line}"
            raise row.error("train", cause, "Give each train its own name, or each row its day or date.")
    loads = _loads_by_train(trains, days, listed, first, scenario)
    trains = [_with_loads(*each, scenario, warnings) for each in zip(rows, trains, loads, strict=True)]
    return Timetable(sorted(trains, key=lambda t: t.arrival_s), cycle_s(filter(None, starts)), first, warnings)


def _without_remarks(rows: list[Row], scenario: Scenario) -> tuple[list[Row], list[str]]:
    """A timetable of break-up trains alone may use `from`, `to` or `track` for remarks of its own."""
    warnings = []
    if not any(row.has("kind") for row in rows):
        for column, known in (
            ("from", scenario.plan.gates),
            ("to", scenario.plan.gates),
            ("track", scenario.plan.tracks),
        ):
            values = {row.text(column) for row in rows if row.has(column)}
            if values and not any(_names_one(row, column, known) for row in rows):
                file = scenario.settings.traffic.timetable
                warnings.append(f"{file}: the column {column} is not used, as the plan has none of its names.")
                rows = [replace(row, cells={**row.cells, column: ""}) for row in rows]
    return rows, warnings


def _names_one(row: Row, column: str, known: Collection[str]) -> bool:
    try:
        return bool(row.choice(column, known))
    except InputError:
        return False


def _train(row: Row, arrival: Moment | None, departure: Moment | None, scenario: Scenario) -> Train:
    kind, plan = row.choice("kind", KINDS, "break-up"), scenario.plan
    if kind in ("path", "pass"):  # one time is all that they have, whichever column it is in
        arrival = (departure or arrival) if kind == "path" else (arrival or departure)
    if arrival is None:
        raise row.error("departure" if kind == "path" else "arrival", "the cell is empty", "Give the train's time.")
    departure_s = arrival.time_s if kind == "path" else None
    if departure and kind in ("stop", "transit", "exchange"):
        departure_s = departure.time_s + DAY_S * (departure.time_s < arrival.time_s)
        if departure.time_s < arrival.time_s and not 0 <= departure_s - arrival.time_s <= 3600 * MAX_STAY_H:
            raise row.error("departure", "the train would leave before it comes", "Correct one of its two times.")
    lines = [row.choice(column, plan.gates) if row.has(column) else "" for column in ("from", "to")]
    stated_m = row.number("length_m", 10, 10_000) if row.has("length_m") and kind in THROUGH_KINDS else None
    return Train(
        row.text("train"),
        arrival.time_s,
        (),
        row.place,
        kind,
        departure_s,
        "" if kind == "path" else lines[0],
        "" if kind == "break-up" else lines[1],
        row.choice("track", plan.tracks) if row.has("track") else "",
        row.text("destination", ""),
        stated_m=stated_m,
    )


def _loads_by_train(
    trains: Sequence[Train], days: Sequence[int], listed: Sequence[Row], first: dt.date | None, scenario: Scenario
) -> list[list[Load]]:
    """A row of the wagon list with no day belongs to its train on every day that the train comes."""
    runs: dict[str, list[int]] = {}
    for k, train in enumerate(trains):
        if train.kind != "path":
            runs.setdefault(train.name, []).append(k)
    loads: list[list[Load]] = [[] for _ in trains]
    for row, found in zip(listed, load_rows(listed, scenario), strict=True):
        name = row.text("train")
        if name not in runs:
            raise row.error("train", f"'{name}' does not arrive in the timetable", suggest(name, runs))
        undated = row.has("date") and first is None  # then the date cannot tell two runs of a train apart
        if undated and len(runs[name]) > 1:
            raise row.error("date", "the timetable has no dates", "Give both tables dates, or both days.")
        day = None if undated else day_of(row, first)
        own = [k for k in runs[name] if day in (None, days[k])]
        if not own:
            cause = f"train {name} does not come on day {day}, but on day {days[runs[name][0]]}"
            raise row.error("date" if row.has("date") else "day", cause, "Correct it here or in the timetable.")
        for k in own:
            if found and found[0].number and any(load.number == found[0].number for load in loads[k]):
                raise row.error(
                    "wagon", f"'{found[0].number}' stands twice in train {name}", "Give each its own number."
                )
            loads[k] += found
            if len(loads[k]) > MAX_TRAIN_VEHICLES:
                raise InputError(row.place, f"train {name} has over {MAX_TRAIN_VEHICLES} wagons", "Split it.")
    return loads


def _with_loads(row: Row, train: Train, loads: list[Load], scenario: Scenario, warnings: list[str]) -> Train:
    if train.kind == "path":
        return replace(train, unlisted=row.integer("wagons", 0, MAX_TRAIN_VEHICLES, 0))
    if loads:
        if row.has("wagons") and row.text("wagons") != str(len(loads)):
            cause = f"train {train.name} has {row.text('wagons')} wagons here, and {len(loads)} in the wagon list"
            warnings.append(f"{row.place}: {cause}. The list is used.")
        return replace(train, loads=tuple(loads))
    if not row.has("wagons") and train.kind in THROUGH_KINDS:
        if train.stated_m is None:
            warnings.append(
                f"Passing and stopping trains with no number of wagons are taken to have {USUAL_COACHES} coaches."
            )
        return replace(train, unlisted=USUAL_COACHES)
    if not row.has("wagons"):
        where = scenario.settings.traffic.wagon_list or "a wagon list"
        raise row.error(
            "train", f"'{train.name}' has no wagons", f"List them in {where}, or fill in the column wagons."
        )
    return replace(train, unlisted=row.integer("wagons", int(train.kind != "exchange"), MAX_TRAIN_VEHICLES))
