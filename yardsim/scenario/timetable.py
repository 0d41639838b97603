"""The timetable of a station and its wagon list, read into trains."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from yardsim.clock import DAY_S, Moment
from yardsim.errors import InputError, suggest
from yardsim.scenario.loads import WAGON_M, Load
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.timetable_rows import KINDS, calendar, freight_rows, passenger_rows, starts
from yardsim.scenario.wagon_lists import TRAIN_LIST, destination_in, destination_names, load_rows
from yardsim.stock.vehicles import CONVENTIONAL_WAGON_M, MAX_TRAIN_VEHICLES, coach
from yardsim.tables.cells import as_number
from yardsim.tables.moments import day_of, first_date, moments
from yardsim.tables.reader import Row, read_table

FREIGHT_KINDS = ("break-up", "transit", "exchange")  # their vehicles count as wagons
THROUGH_KINDS = ("pass", "stop")
MAX_COACHES = 30  # assumed: a passing train with more vehicles than this is a freight train
USUAL_COACHES = 10  # assumed, for a passing or stopping train whose length is not given
MAX_STAY_H = 20  # a departure that seems to lie longer after its arrival is taken for a typing slip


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
    destinations: dict[str, None]  # every spelling that is in use


def read_timetable(scenario: Scenario) -> Timetable:
    keys, passenger = scenario.settings.traffic, scenario.settings.passenger
    rows = freight_rows(scenario)
    listed = read_table(scenario.files[keys.wagon_list], TRAIN_LIST, empty_ok=True) if keys.wagon_list else []
    first, cycle_s = calendar(rows, passenger_rows(scenario) if passenger and passenger.timetable else [])
    begins, departures, names = starts(rows, first), moments(rows, "departure", first), destination_names(scenario)
    listed_loads = list(load_rows(listed, scenario, names))
    trains = [_train(*each, scenario, names) for each in zip(rows, begins, departures, strict=True)]
    days = [start.day for start in begins]
    seen: dict[tuple[str, int, bool], Row] = {}
    for row, train, day in zip(rows, trains, days, strict=True):
        if (twin := seen.setdefault((train.name, day, train.kind == "path"), row)) is not row:
            cause = f"'{train.name}' stands twice on one day, here and in row {twin.line}"
            raise row.error("train", cause, "Give each train its own name, or each row its day or date.")
    listed_days = _listed_days(listed, rows, first)
    loads = _loads_by_train(trains, days, zip(listed, listed_loads, listed_days, strict=True))
    trains = [_with_loads(*each, scenario) for each in zip(rows, trains, loads, strict=True)]
    return Timetable(sorted(trains, key=lambda train: train.arrival_s), cycle_s, first, names)


def _train(row: Row, arrival: Moment, departure: Moment | None, scenario: Scenario, names: dict[str, None]) -> Train:
    kind, plan = row.choice("kind", KINDS, "break-up"), scenario.plan
    departure_s = arrival.time_s if kind == "path" else None
    if kind in ("stop", "transit", "exchange"):
        if not row.has("arrival"):
            raise row.error("arrival", "the cell is empty", "Give the train's time.")
        departure_s = departure.time_s if departure else None
    if departure_s is not None and departure_s < arrival.time_s:
        departure_s += DAY_S
        if row.date_with_time("departure") or not 0 <= departure_s - arrival.time_s <= 3600 * MAX_STAY_H:
            raise row.error("departure", "the train would leave before it comes", "Correct one of its two times.")
    lines = [row.choice(column, plan.gates) if row.has(column) else "" for column in ("from", "to")]
    stated_m = row.number("length_m", 10, 10_000) if row.has("length_m") else None
    if stated_m is None and row.has("length_wagons"):
        stated_m = CONVENTIONAL_WAGON_M * row.number("length_wagons", 1, 700)
    return Train(
        row.text("train"),
        arrival.time_s,
        (),
        row.place,
        kind,
        departure_s,
        lines[0],
        lines[1],
        row.choice("track", plan.tracks) if row.has("track") else "",
        destination_in(row, "destination", names, ""),
        stated_m=stated_m,
    )


def _loads_by_train(
    trains: Sequence[Train], days: Sequence[int], listed: Iterable[tuple[Row, list[Load], int | None]]
) -> list[list[Load]]:
    """A row of the wagon list with no day belongs to its train on every day that the train comes."""
    runs: dict[str, list[int]] = {}
    for k, train in enumerate(trains):
        if train.kind != "path":
            runs.setdefault(train.name, []).append(k)
    loads: list[list[Load]] = [[] for _ in trains]
    for row, found, day in listed:
        name = row.name("train", runs)
        if name not in runs:
            raise row.error("train", f"'{name}' does not arrive in the timetable", suggest(name, runs))
        if day is None and len(runs[name]) > 1 and ("day" in row.cells or "date" in row.cells):
            row.warn(
                "train", f"a row with no day or date comes with each of the {len(runs[name])} runs of {name}.", "runs"
            )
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


def _listed_days(listed: Sequence[Row], timetable: Sequence[Row], first: dt.date | None) -> list[int | None]:
    """The day of each row of the wagon list, as far as the timetable gives its days and dates a meaning."""
    if first is None and len({row.text("train") for row in timetable}) < len(timetable):
        first = first_date(listed)  # only the list's dates can tell the runs of a train apart
    if first is not None:
        return [day_of(row, first) for row in listed]
    unused = ("date",) if "day" in timetable[0].cells else ("date", "day")
    for column in unused:
        if row := next((row for row in listed if row.has(column)), None):
            row.warn(column, f"it is not used, as the timetable has no {column}s. All rows of a train come together.")
    return [day_of(replace(row, cells={**row.cells, **dict.fromkeys(unused, "")}), None) for row in listed]


def _with_loads(row: Row, train: Train, loads: list[Load], scenario: Scenario) -> Train:
    if train.kind == "path":
        return replace(train, unlisted=row.integer("wagons", 0, MAX_TRAIN_VEHICLES, 0))
    if loads:
        if row.has("wagons") and as_number(row.cells["wagons"]) != len(loads):
            cause = f"train {train.name} has {row.cells['wagons']} wagons here, and {len(loads)} in the wagon list"
            row.warn("wagons", f"{cause}. The list is used.")
        if train.kind == "break-up" and train.destination:
            row.warn("destination", "it is not used for a break-up train whose wagons are listed.")
        return replace(train, loads=tuple(loads))
    if not row.has("wagons") and train.kind in THROUGH_KINDS:
        if train.stated_m is None:
            row.warn("wagons", f"passing and stopping trains with none are taken to have {USUAL_COACHES} coaches.")
        return replace(train, unlisted=USUAL_COACHES)
    if not row.has("wagons"):
        where = scenario.settings.traffic.wagon_list or "a wagon list"
        raise row.error(
            "train", f"'{train.name}' has no wagons", f"List them in {where}, or fill in the column wagons."
        )
    return replace(train, unlisted=row.integer("wagons", int(train.kind != "exchange"), MAX_TRAIN_VEHICLES))
