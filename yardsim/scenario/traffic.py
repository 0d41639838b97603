"""Inbound freight trains, from a timetable with wagon lists or from a seed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yardsim.clock import DAY_S
from yardsim.errors import InputError, suggest
from yardsim.scenario.randomness import stream
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import MAX_DAYS, MAX_WAGONS_PER_RUN, DestinationSettings, TrafficSettings
from yardsim.stock.vehicles import MAX_TRAIN_VEHICLES, VEHICLE_COLUMNS, Vehicle, vehicles_in, wagon
from yardsim.tables.reader import Column, optional, read_table

WAGON_M = {4: 14.0, 8: 21.0}  # assumed, by axles
TRAIN_SIZE_SPREAD = 0.2  # assumed: sizes are uniform within this share of the mean
LOAD_SPREAD = 0.15  # assumed: so are the masses of loaded cuts

_TIMETABLE = [Column("train"), Column("arrival", ("time",)), *optional("day")]
_WAGON_LIST = [
    Column("train"),
    Column("destination"),
    *VEHICLE_COLUMNS,
    *optional("wagon", "group", "no_hump"),
]


class Load(NamedTuple):
    """A wagon as the train's papers give it."""

    vehicle: Vehicle
    destination: str
    group: str = ""
    no_hump: bool = False
    number: str = ""


@dataclass(frozen=True)
class Inbound:
    name: str
    arrival_s: float
    loads: tuple[Load, ...]  # from the head of the train
    place: str = ""

    @property
    def length_m(self) -> float:
        return sum(load.vehicle.length_m for load in self.loads)


class Traffic:
    """A scenario's destinations, with shares that sum to 1, and its trains."""

    def __init__(self, scenario: Scenario) -> None:
        self.keys, listed = scenario.settings.traffic, scenario.settings.destinations
        self.seed = scenario.settings.run.seed
        names = [destination.name for destination in listed]
        if len(set(names)) < len(names):
            raise scenario.error("destinations", "a name stands twice", "Give each destination its own name.")
        self.timetable = _read_timetable(scenario) if self.keys.timetable else []
        self.cycle_s = DAY_S * (1 + max((train.arrival_s // DAY_S for train in self.timetable), default=0))
        self.wagons_per_day = self.keys.wagons_per_day
        if self.timetable:
            bound = [load.destination for train in self.timetable for load in train.loads]
            self.wagons_per_day = len(bound) * DAY_S / self.cycle_s
            listed = listed or tuple(DestinationSettings(name=name) for name in dict.fromkeys(bound))
            shares = [float(bound.count(destination.name)) for destination in listed]
            if self.wagons_per_day * scenario.settings.run.days > MAX_WAGONS_PER_RUN:
                raise scenario.error("run.days", f"over {MAX_WAGONS_PER_RUN:,} wagons in all", "Run fewer days.")
        else:
            count = self.keys.destinations  # the busiest gets about twice the wagons of the quietest
            listed = listed or tuple(
                DestinationSettings(name=f"Dest {k + 1}", share=2 * count - k) for k in range(count)
            )
            shares = [destination.share for destination in listed]
        self.destinations = [
            destination.model_copy(
                update={
                    "share": share / sum(shares),
                    "outbound_wagons": destination.outbound_wagons or self.keys.outbound_wagons,
                    "mean_cut_wagons": destination.mean_cut_wagons or self.keys.mean_cut_wagons,
                }
            )
            for destination, share in zip(listed, shares, strict=True)
        ]

    def trains(self, from_s: float, max_length_m: float = math.inf) -> Iterator[Inbound]:
        """Trains from `from_s` on, without end. Seeded ones are made no longer than `max_length_m`."""
        if self.timetable:
            return self._repeated(from_s)
        max_length_m = min(max_length_m, self.keys.max_inbound_m)
        return self._seeded(from_s, max_length_m) if self.wagons_per_day else iter(())

    def _repeated(self, from_s: float) -> Iterator[Inbound]:
        for cycle in itertools.count(int(from_s // self.cycle_s)):
            suffix = f"/{cycle + (cycle > 0)}" if cycle else ""
            for train in self.timetable:
                if (arrival_s := train.arrival_s + cycle * self.cycle_s) >= from_s:
                    loads = tuple(load._replace(number=load.number and load.number + suffix) for load in train.loads)
                    yield Inbound(train.name + suffix, arrival_s, loads)

    def _seeded(self, from_s: float, max_length_m: float) -> Iterator[Inbound]:
        """Each train has a slot as long as its wagons take to flow in, and arrives anywhere in it."""
        random = stream(self.seed, "trains")
        loads = seeded_loads(self.keys, self.destinations, stream(self.seed, "wagons"))
        slot_s, coming = from_s, next(loads)
        for number in itertools.count(1):
            size = max(1, round(self.keys.inbound_wagons * (1 + TRAIN_SIZE_SPREAD * random.uniform(-1, 1))))
            train: list[Load] = []
            length_m = 0.0
            while len(train) < size and (not train or length_m + coming.vehicle.length_m <= max_length_m):
                train.append(coming)
                length_m += coming.vehicle.length_m
                coming = next(loads)
            width_s = DAY_S * len(train) / self.wagons_per_day
            yield Inbound(f"In {number}", slot_s + width_s * random.random(), tuple(train))
            slot_s += width_s


def seeded_loads(
    keys: TrafficSettings, destinations: list[DestinationSettings], random: np.random.Generator
) -> Iterator[Load]:
    """An endless flow of wagons in cuts of geometric length; the wagons of a cut are alike."""
    means = [destination.mean_cut_wagons or keys.mean_cut_wagons for destination in destinations]
    odds = np.cumsum([destination.share / mean for destination, mean in zip(destinations, means, strict=True)])
    while True:
        pick, eight, loaded, spread, barred, group = random.random(6).tolist()
        k = int(np.searchsorted(odds, pick * odds[-1]))
        axles = 8 if eight < keys.eight_axle_share else 4
        axle_t = keys.empty_t_per_axle
        if loaded < keys.loaded_share:
            axle_t = keys.loaded_t_per_axle * (1 + LOAD_SPREAD * (2 * spread - 1))
        groups = destinations[k].groups or ("",)
        vehicle = wagon(axles, float(round(axle_t * axles)), WAGON_M[axles])
        load = Load(vehicle, destinations[k].name, groups[int(group * len(groups))], barred < keys.no_hump_share)
        yield from [load] * int(random.geometric(1 / means[k]))


def _read_timetable(scenario: Scenario) -> list[Inbound]:
    keys = scenario.settings.traffic
    known = {destination.name: destination for destination in scenario.settings.destinations}
    rows = read_table(scenario.files[keys.timetable], _TIMETABLE)
    loads: dict[str, list[Load]] = {}
    for row in rows:
        if row.text("train") in loads:
            raise row.error("train", f"'{row.text('train')}' stands twice", "Give each train its own name.")
        loads[row.text("train")] = []
    numbers = set()
    for row in read_table(scenario.files[keys.wagon_list], _WAGON_LIST):
        train, destination, number = row.text("train"), row.text("destination"), row.text("wagon", "")
        if train not in loads:
            raise row.error("train", f"'{train}' is not in the timetable", suggest(train, loads))
        if known and destination not in known:
            raise row.error("destination", f"'{destination}' is not in the scenario", suggest(destination, known))
        groups = known[destination].groups if known else ()
        group = row.choice("group", groups) if groups else ""
        vehicles = vehicles_in(row)
        if number and (number in numbers or len(vehicles) > 1):
            raise row.error("wagon", f"'{number}' names more than one wagon", "Give each its own number, or none.")
        numbers.add(number)
        loads[train] += [Load(vehicle, destination, group, row.flag("no_hump"), number) for vehicle in vehicles]
        if len(loads[train]) > MAX_TRAIN_VEHICLES:
            raise InputError(row.place, f"train {train} has over {MAX_TRAIN_VEHICLES} wagons", "Split it.")
    trains = []
    for row in rows:
        name = row.text("train")
        if not loads[name]:
            raise row.error("train", f"'{name}' has no wagons", f"List them in {keys.wagon_list}.")
        arrival_s = row.clock_s("arrival") + DAY_S * (row.integer("day", 1, MAX_DAYS, 1) - 1)
        trains.append(Inbound(name, arrival_s, tuple(loads[name]), row.place))
    return sorted(trains, key=lambda train: train.arrival_s)
