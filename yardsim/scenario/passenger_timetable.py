"""A passenger station's timetable, read from a table or made from volumes."""

from __future__ import annotations

import datetime as dt
import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from yardsim.clock import DAY_S, Moment, cycle_s
from yardsim.errors import InputError, suggest
from yardsim.scenario.randomness import stream
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.passenger import MAX_COACHES, MAX_PER_DAY, PassengerSettings
from yardsim.scenario.schema.times import TimeSettings
from yardsim.scenario.timetable_rows import calendar, freight_rows, passenger_rows
from yardsim.tables.moments import moments
from yardsim.tables.reader import Row
from yardsim.track.plan import Plan

GROUP_KINDS = ("through", "mail")
MAX_STOP_H = 12  # a through train that stands longer is taken for a typing slip
MAX_TRAINS_PER_DAY = 3 * MAX_PER_DAY
SHORTEST_SHARE = 0.75  # assumed: made-up trains have from this share of the largest number of coaches
STAY_SPREAD = 0.2  # assumed: made-up stays are uniform within this share of their mean


class Group(NamedTuple):
    """Coaches that a train leaves for the next departure of the train `onward`."""

    kind: str
    coaches: int
    onward: str


@dataclass(frozen=True)
class Service:
    """A row of the timetable. A home train ends here, and its set starts again as `departs_as`."""

    train: str
    departs_as: str
    home: bool
    arrival_s: float
    departure_s: float
    coaches: int  # without its groups
    groups: tuple[Group, ...] = ()
    washes: int = 0
    repairs: int = 0
    platform: str = ""
    place: str = ""
    from_line: str = ""  # empty for any line
    to_line: str = ""


class Timetable:
    """Services that repeat after `cycle_s`, a whole number of days."""

    def __init__(self, services: list[Service], cycle_s: float = DAY_S, first_date: dt.date | None = None) -> None:
        # An arrival at 24:00 of the last day is one at 00:00 of the first.
        within = [_earlier(service, service.arrival_s // cycle_s * cycle_s) for service in services]
        self.services = sorted(within, key=lambda service: service.arrival_s)
        self.cycle_s, self.first_date = cycle_s, first_date

    def volumes(self) -> dict[str, float]:
        """The five counts of the published formula, for a mean day."""
        kinds = [group.kind for service in self.services for group in service.groups]
        counts = {
            "sets": sum(service.home for service in self.services),
            **{kind: kinds.count(kind) for kind in GROUP_KINDS},
            "repair": sum(service.repairs for service in self.services),
            "wash": sum(service.washes for service in self.services),
        }
        return {name: count * DAY_S / self.cycle_s for name, count in counts.items()}

    def day_shift_share(self, times: TimeSettings) -> float:
        """The share of the home trains' arrivals and departures in the day shift; of all trains' if there are none."""
        services = [service for service in self.services if service.home] or self.services
        by_day = [in_day_shift(at_s, times) for s in services for at_s in (s.arrival_s, s.departure_s)]
        return sum(by_day) / len(by_day) if by_day else 0.0


def _earlier(service: Service, by_s: float) -> Service:
    return replace(service, arrival_s=service.arrival_s - by_s, departure_s=service.departure_s - by_s)


def in_day_shift(time_s: float, times: TimeSettings) -> bool:
    return (time_s / 3600 - times.first_shift_at_h) % 24 < times.shift_h


def wanted_share(keys: PassengerSettings, times: TimeSettings) -> float:
    """The day shift's share of a timetable made from volumes. A shift of 24 hours has all of it."""
    return keys.day_shift_share if times.shift_h < 24 else 1.0


def read_timetable(scenario: Scenario, keys: PassengerSettings) -> Timetable:
    source, rows = scenario.files[keys.timetable], passenger_rows(scenario)
    dates = calendar(rows, freight_rows(scenario) if scenario.settings.traffic.timetable else [])
    arrivals, departures = (_filled(rows, column, dates.first_date) for column in ("arrival", "departure"))
    departing = dict.fromkeys(row.text("departs_as", row.text("train")) for row in rows)
    services = [_service(*each, scenario.plan, departing) for each in zip(rows, arrivals, departures, strict=True)]
    seen: dict[tuple[str, float], Row] = {}
    for row, service, arrival in zip(rows, services, arrivals, strict=True):
        for column, name in (("train", service.train), ("departs_as", service.departs_as)):
            if (first := seen.setdefault((name, cycle_s([arrival])), row)) is not row:
                raise row.error(column, f"'{name}' is in row {first.line} too", "Give each train its own name.")
            if re.fullmatch(r"L\d+", name):
                raise row.error(column, f"'{name}' is the name of a locomotive", "Give the train another name.")
        for group in service.groups:
            if group.onward not in departing:
                cause = f"no train departs as '{group.onward}'"
                raise row.error(f"{group.kind}_to", cause, suggest(group.onward, departing))
    timetable = Timetable(services, dates.cycle_s, dates.first_date)
    if len(services) * DAY_S / timetable.cycle_s > MAX_TRAINS_PER_DAY:
        raise InputError(source.name, f"over {MAX_TRAINS_PER_DAY:,} trains a day", "Check the column day.")
    return timetable


def _filled(rows: list[Row], column: str, first_day: dt.date | None) -> list[Moment]:
    for row in rows:
        row.text(column)  # refuses an empty cell
    return [moment for moment in moments(rows, column, first_day) if moment]


def _service(row: Row, arrival: Moment, departure: Moment, plan: Plan, departing: dict[str, None]) -> Service:
    platforms = [track.name for track in plan.with_role("platform")]
    home = row.choice("kind", ("home", "through")) == "home"
    arrival_s, departure_s = arrival.time_s, departure.time_s
    if departure_s < arrival_s and row.date_with_time("departure"):
        raise row.error("departure", "the train leaves before it arrives", "Check both dates.")
    if departure_s < arrival_s or (home and departure_s == arrival_s):
        departure_s += DAY_S * (1 + (arrival_s - departure_s) // DAY_S)
    if not home and departure_s - arrival_s > 3600 * MAX_STOP_H:
        cause = f"a through train would stand for {(departure_s - arrival_s) / 3600:.1f} h"
        raise row.error("departure", cause, "Correct the time, or give the train the kind home.")
    departs_as, groups = row.text("departs_as", row.text("train")), []
    for kind in GROUP_KINDS:
        if coaches := row.integer(f"{kind}_coaches", 0, MAX_COACHES, 0):
            groups.append(Group(kind, coaches, row.name(f"{kind}_to", departing, departs_as if home else None)))
        elif row.has(f"{kind}_to"):
            raise row.error(f"{kind}_coaches", f"no coaches, though {kind}_to names a train", "Give their number.")
    coaches = row.integer("coaches", 1, MAX_COACHES)
    service = Service(
        row.text("train"),
        departs_as,
        home,
        arrival_s,
        departure_s,
        coaches,
        tuple(groups),
        int(row.flag("wash")),
        row.integer("repair", 0, coaches, 0),
        row.choice("platform", platforms) if row.has("platform") and platforms else "",
        row.place,
        row.name("from", plan.gates, ""),
        row.name("to", plan.gates, ""),
    )
    if not home and (service.washes or service.repairs):
        cause = "a through train does not go to the depot"
        raise row.error("wash" if service.washes else "repair", cause, "Empty the cell, or make the kind home.")
    return service


def made_timetable(scenario: Scenario, keys: PassengerSettings) -> Timetable:
    """A day's trains from the volumes and the seed.

    Through trains come in pairs: the first leaves a through group, a mail group or both for the second.
    """
    random = stream(scenario.settings.run.seed, "passenger timetable")
    clock = _BusyClock(scenario.settings.times, wanted_share(keys, scenario.settings.times), random)

    def up_to(most: int, least_share: float) -> int:
        least = max(1, math.ceil(least_share * most))
        return least + int(random.random() * (most - least + 1))

    def spread(count: int, over: int) -> list[int]:
        return [int(count // over + (k < count % over)) for k in random.permutation(over)]

    services, place = [], f"{scenario.origin}, table passenger"
    washes, repairs = spread(keys.wash, keys.sets), spread(keys.repair, keys.sets)
    for k, times_s in enumerate(clock.stays_s(keys.sets, keys.turnaround_h)):
        size = up_to(keys.set_coaches, SHORTEST_SHARE)
        services.append(Service(f"{2 * k + 1}", f"{2 * k + 2}", True, *times_s, size, (), washes[k], repairs[k]))
    pairs = max(keys.through, keys.mail)
    carried = {kind: spread(getattr(keys, kind), pairs) for kind in GROUP_KINDS}
    for k, times_s in enumerate(clock.stays_s(pairs, keys.connection_h)):
        number = 100 * (keys.sets // 50 + 1) + 2 * k + 1
        most = {kind: getattr(keys, f"{kind}_coaches") for kind in GROUP_KINDS if carried[kind][k]}
        groups = tuple(Group(kind, up_to(coaches, 0), f"{number + 1}") for kind, coaches in most.items())
        for name, at_s, left in ((f"{number}", times_s[0], groups), (f"{number + 1}", times_s[1] % DAY_S, ())):
            size = up_to(keys.train_coaches, SHORTEST_SHARE)
            services.append(Service(name, name, False, at_s, at_s + 60 * keys.stop_min, size, left))
    return Timetable([replace(service, place=place) for service in services])


class _BusyClock:
    """Times of day of which a given share falls into the day shift."""

    def __init__(self, times: TimeSettings, share: float, random: np.random.Generator) -> None:
        self._times, self._random = times, random
        self._share = min(max(share, 1e-9), 1 - 1e-9)

    def stays_s(self, count: int, mean_h: float) -> list[tuple[float, float]]:
        """Beginnings, one in each equal part of the day's traffic, and ends. Stays are shorter in the busier shift."""
        stays = []
        for k in range(count):
            at, spread = self._random.random(2).tolist()
            begin = (k + at) / count
            end = begin + mean_h / 24 * (1 + STAY_SPREAD * (2 * spread - 1))
            begin_s, end_s = self._time_s(begin), self._time_s(end)
            stays.append((begin_s % DAY_S, begin_s % DAY_S + min(max(end_s - begin_s, 60.0), DAY_S - 60)))
        return stays

    def _time_s(self, traffic_days: float) -> float:
        days, part = divmod(traffic_days, 1)
        hours = np.interp(part, [0, self._share, 1], [0, self._times.shift_h, 24])
        return 60.0 * math.floor(60 * (24 * days + self._times.first_shift_at_h + hours))
