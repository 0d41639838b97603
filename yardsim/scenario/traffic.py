"""The trains of a run, from a timetable or from a seed."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Collection, Iterator

from yardsim.clock import DAY_S
from yardsim.scenario.destinations import Destinations, with_exchange_destinations
from yardsim.scenario.loads import Load, seeded_loads
from yardsim.scenario.randomness import stream
from yardsim.scenario.repeats import Repeats, name_uses
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_DAY, MAX_WAGONS_PER_RUN, DestinationSettings
from yardsim.scenario.timetable import FREIGHT_KINDS, Timetable, Train, read_timetable
from yardsim.scenario.timetable_rows import passenger_rows
from yardsim.scenario.wagon_lists import read_standing
from yardsim.tables.moments import first_date

TRAIN_SIZE_SPREAD = 0.2  # assumed: sizes are uniform within this share of the mean


class Traffic:
    """A scenario's timetable, its destinations with shares that sum to 1, and the trains that follow from them.

    `wagons_per_day` counts the wagons of all freight trains, and `sorted_per_day` those that are taken off here.
    """

    def __init__(self, scenario: Scenario) -> None:
        settings = scenario.settings
        self.keys, self.seed = settings.traffic, settings.run.seed
        table = read_timetable(scenario) if self.keys.timetable else Timetable([], DAY_S, None, {})
        self.timetable = with_exchange_destinations(table.trains, scenario)
        self.cycle_s, self.first_date = table.cycle_s, table.first_date
        if self.first_date is None and settings.closures and settings.passenger and settings.passenger.timetable:
            self.first_date = first_date(passenger_rows(scenario))  # closures may be dated by either timetable
        self.warnings: list[str] = []
        if (days := settings.run.days) < (cycle_days := round(self.cycle_s / DAY_S)):
            self.warnings.append(f"The run reports only {days} of the timetable's {cycle_days} days; see run.days.")
        self.standing = read_standing(scenario, table.destinations) if self.keys.initial_wagons else []
        found = Destinations(scenario, self.timetable, [wagon.load for wagon in self.standing])
        self.destinations, self.local, self._drawn = found.all, found.local, found.drawn
        self.wagons_per_day = self.sorted_per_day = self.keys.wagons_per_day
        if self.keys.timetable:
            per_day, freight = self.keys.scale * DAY_S / self.cycle_s, self.of_kind(FREIGHT_KINDS)
            self.wagons_per_day = per_day * sum(train.vehicles for train in freight)
            self.sorted_per_day = per_day * sum(
                sum(map(train.stays, train.loads)) + train.unlisted * (train.kind != "transit") for train in freight
            )
            if self.wagons_per_day > MAX_WAGONS_PER_DAY:
                cause = f"{self.wagons_per_day:,.0f} wagons a day, and the limit is {MAX_WAGONS_PER_DAY:,}"
                raise scenario.error("traffic.timetable", cause, "Check the counts, and the column day or date.")
            if self.wagons_per_day * settings.run.days > MAX_WAGONS_PER_RUN:
                raise scenario.error("run.days", f"over {MAX_WAGONS_PER_RUN:,} wagons in all", "Run fewer days.")
        self._random_days = stream(self.seed, "volume of the day")
        self._first_day, self._volumes = math.floor(-settings.run.warmup_days - self.cycle_s / DAY_S), list[float]()

    def of_kind(self, kinds: Collection[str]) -> list[Train]:
        return [train for train in self.timetable if train.kind in kinds]

    def listed_loads(self) -> list[Load]:
        """The wagons that the lists name and that are shunted here."""
        on_trains = [load for train in self.timetable for load in train.loads if train.stays(load)]
        return [*on_trains, *(wagon.load for wagon in self.standing)]

    def trains(
        self, from_s: float, max_length_m: float = math.inf, kinds: Collection[str] = ("break-up",)
    ) -> Iterator[Train]:
        """The trains of some kinds from `from_s` on, in the order in which they come, lateness included.

        There is no end unless the timetable runs once. Seeded trains are made no longer than `max_length_m`.
        """
        if self.keys.timetable:
            return (train for train in self._timetabled(from_s, kinds) if train.arrival_s + train.late_s >= from_s)
        if "break-up" not in kinds or not self.wagons_per_day:
            return iter(())
        return self._seeded(from_s, min(max_length_m, self.keys.max_inbound_m))

    def _volume(self, day: int) -> float:
        """A day's traffic as a share of the mean. Days count from 0."""
        if not (variation := self.keys.day_variation):
            return 1.0
        while len(self._volumes) <= day - self._first_day:
            self._volumes.append(max(1e-3, float(self._random_days.gamma(variation**-2, variation**2))))
        return self._volumes[max(0, day - self._first_day)]

    def _timetabled(self, from_s: float, kinds: Collection[str]) -> Iterator[Train]:
        standing = [wagon.load.number for wagon in self.standing]
        times_s = {kind: [train.arrival_s for train in self.of_kind([kind])] for kind in kinds}
        rows = [
            Repeats(
                train, k, self.keys, self.seed, self.cycle_s, uses, times_s[train.kind], self._unlisted_loads(train, k)
            )
            for k, (train, uses) in enumerate(zip(self.timetable, name_uses(self.timetable, standing), strict=True))
            if train.kind in kinds
        ]
        cycles = itertools.count(int(from_s // self.cycle_s) - 1) if self.keys.repeat and rows else [0]
        coming: list[tuple[float, int, Train]] = []
        order = itertools.count()
        for cycle in cycles:
            for row in rows:
                volume = self._volume(int((row.train.arrival_s + cycle * self.cycle_s) // DAY_S))
                for train in row.runs(cycle, volume):
                    heapq.heappush(coming, (train.arrival_s + train.late_s, next(order), train))
            while coming and (coming[0][0] <= (cycle + 1) * self.cycle_s or not self.keys.repeat):
                yield heapq.heappop(coming)[2]

    def _unlisted_loads(self, train: Train, row: int) -> Iterator[Load]:
        """Four-axle wagons for a train that the timetable only counts, so that its length is the same on every day."""
        if not train.unlisted or train.kind not in FREIGHT_KINDS:
            return iter(())
        among = self._drawn
        if train.kind == "transit" or (train.kind == "break-up" and train.destination):
            name = train.destination or train.to_line or "onward"
            groups = next((d.groups for d in self.destinations if d.name == name), ())
            among = [DestinationSettings(name=name, groups=groups)]
        keys = self.keys.model_copy(update={"eight_axle_share": 0.0})
        return seeded_loads(keys, among, stream(self.seed, f"wagons of row {row}"))

    def _seeded(self, from_s: float, max_length_m: float) -> Iterator[Train]:
        """With `slots`, each train has a slot as long as its wagons take to flow in, and arrives anywhere in it.

        With `poisson`, the gaps between trains are exponential, with the length of that slot as their mean.
        """
        random = stream(self.seed, "trains")
        loads = seeded_loads(self.keys, self._drawn, stream(self.seed, "wagons"))
        slot_s, coming = from_s, next(loads)
        for number in itertools.count(1):
            size = max(1, round(self.keys.inbound_wagons * (1 + TRAIN_SIZE_SPREAD * random.uniform(-1, 1))))
            train: list[Load] = []
            length_m = 0.0
            while len(train) < size and (not train or length_m + coming.vehicle.length_m <= max_length_m):
                train.append(coming)
                length_m += coming.vehicle.length_m
                coming = next(loads)
            width_s, share = DAY_S * len(train) / self.wagons_per_day, random.random()
            if self.keys.arrivals == "poisson":
                width_s, share = -width_s * math.log1p(-share), 1.0
            yield Train(f"In {number}", self._after(slot_s, width_s * share), tuple(train))
            slot_s = self._after(slot_s, width_s)

    def _after(self, time_s: float, mean_s: float) -> float:
        """When as much traffic has come as a mean day brings in `mean_s`."""
        while self.keys.day_variation:
            day = int(time_s // DAY_S)
            rest_s = ((day + 1) * DAY_S - time_s) * self._volume(day)
            if mean_s <= rest_s:
                return time_s + mean_s / self._volume(day)
            time_s, mean_s = (day + 1) * DAY_S, mean_s - rest_s
        return time_s + mean_s
