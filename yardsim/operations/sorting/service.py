"""A freight yard: reception, sorting by one of the methods, accumulation and departure."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from yardsim.operations.dispatch import Dispatcher, Task
from yardsim.operations.fleet import station_locomotives
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.forming import Departures, Form
from yardsim.operations.sorting.hump import Hump
from yardsim.operations.sorting.kicks import Kicks
from yardsim.operations.sorting.multi_group import FormInOrder
from yardsim.operations.sorting.push_back import PushBack
from yardsim.operations.sorting.sorter import Resort, Sort, Sorter
from yardsim.operations.station import Station
from yardsim.operations.trains.reception import Reception
from yardsim.scenario.traffic import WAGON_M, Traffic
from yardsim.sim.yard import Yard
from yardsim.track.parts import FREIGHT_ROLES

METHODS: dict[str, Callable[[Accumulation, float], Sorter]] = {"push-back": PushBack, "kick": Kicks, "hump": Hump}
SPARE_PATIENCE_S = 6 * 3600.0


class FreightYard(Station):
    def __init__(self, yard: Yard) -> None:
        self.yard, self.traffic = yard, Traffic(yard.scenario)
        self.kind = "hump" if yard.settings.sorting.method == "hump" else "flat"
        listed = [load.vehicle.length_m for train in self.traffic.timetable for load in train.loads]
        longest_wagon_m = max(listed, default=WAGON_M[8 if yard.settings.traffic.eight_axle_share else 4])
        stands = yard.with_role(*FREIGHT_ROLES)
        for stand in stands:
            if stand.room_m < longest_wagon_m:
                cause = f"the {stand.role} track {stand.name} has no room for a wagon beside a locomotive"
                raise yard.scenario.error("plan.tracks", cause, "Lengthen it, or give it the role running.")
        self.accumulation = Accumulation(yard, self.traffic.destinations)
        self.sorter: Sorter = METHODS[yard.settings.sorting.method](self.accumulation, longest_wagon_m)
        sorts = {stand: Sort(self.sorter, stand) for stand in yard.with_role("receiving")}
        self.reception = Reception(yard, self.traffic, sorts)
        locos = station_locomotives(yard, stands, self.sorter.crews())
        self.sorter.prepare(locos)
        self.departures = Departures(self.accumulation, locos, longest_wagon_m)
        tasks: list[Task] = [
            *sorts.values(),
            *(Resort(self.sorter, stand) for stand in self.accumulation.spare),
            *(
                FormInOrder(self.departures, d.name, self.sorter, d.groups)
                if len(d.groups) > 1
                else Form(self.departures, d.name, self.sorter.forming_crew)
                for d in self.traffic.destinations
            ),
            *self.sorter.tasks(),
        ]
        for destination in self.traffic.destinations:
            yard.recorder.destinations.setdefault(destination.name, len(yard.recorder.destinations))
        times = yard.settings.times
        pauses_min = times.departure_inspection_min + times.shift_change_min + times.refuel_min
        self.dispatcher = Dispatcher(yard, locos, tasks, SPARE_PATIENCE_S + 60 * pauses_min)
        self.warnings = self._warnings()

    def _warnings(self) -> list[str]:
        keys, warnings = self.yard.settings.traffic, []
        wagon_m = WAGON_M[4] + keys.eight_axle_share * (WAGON_M[8] - WAGON_M[4])
        if not self.traffic.timetable and keys.inbound_wagons * wagon_m > self.reception.longest_m:
            warnings.append(f"Inbound trains are cut to the {self.reception.longest_m:.0f} m of the receiving tracks.")
        departure_m = max(stand.room_m for stand in self.departures.lines)
        for name, stands in self.accumulation.tracks.items():
            room_m = min(departure_m, sum(stand.room_m for stand in stands))
            if self.accumulation.train_wagons[name] * wagon_m > room_m:
                warnings.append(f"Trains for {name} leave short: their tracks take {room_m:.0f} m.")
        return warnings

    def close(self) -> dict[str, Any]:
        self.reception.close()
        since_s, limit_s = self.reception.queued_since_s, 3600 * self.yard.settings.run.saturated_after_h
        return {
            "saturated": since_s is not None and self.yard.env.now - since_s >= limit_s,
            "trains_queued_at_end": len(self.reception.queue),
            "assignment": {name: [s.name for s in stands] for name, stands in self.accumulation.tracks.items()},
            "groups": {d.name: list(d.groups) for d in self.traffic.destinations if d.groups},
            **self.sorter.summary(),
        }
