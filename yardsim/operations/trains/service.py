"""The main-line side of a station: every train of the timetable, from its line to its line."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any

from yardsim.clock import DAY_S
from yardsim.operations.context import Context
from yardsim.operations.service import Service
from yardsim.operations.trains.connections import note_missed_paths
from yardsim.operations.trains.departure import Departures
from yardsim.operations.trains.paths import Paths
from yardsim.operations.trains.punctuality import Punctuality
from yardsim.operations.trains.reception import Reception
from yardsim.operations.trains.through import ThroughTrains
from yardsim.sim.road import RoadLocomotives
from yardsim.sim.wagons import Wagon

# Assumed: with irregular traffic, a queue means saturation once it lasts this share of a run.
IRREGULAR_QUEUE_SHARE = 0.1


class TrainService(Service):
    def __init__(self, context: Context) -> None:
        self.context, self.yard, traffic = context, context.yard, context.traffic
        self.punctuality, road = Punctuality(self.yard), RoadLocomotives(self.yard)
        self.departures, self.paths = Departures(context, road, self.punctuality), Paths(context)
        self.reception = Reception(context, road, self.departures, self.paths, self.punctuality)
        self.through = ThroughTrains(context, self.punctuality)
        self._from_s, self._missed = self.yard.env.now, 0
        self._has_departures = any(train.kind != "break-up" for train in traffic.timetable)
        if traffic.of_kind(["path", "exchange"]):  # wagons may have to wait for the next one, or for none at all
            self.patience_s = (traffic.cycle_s + DAY_S) / min(1.0, traffic.keys.scale) if traffic.keys.repeat else inf

    def start(self) -> None:
        self.reception.start()
        self.paths.start()
        self.through.start()

    def let_go(self, wagons: Sequence[Wagon]) -> None:
        if self._has_departures:
            self._missed += note_missed_paths(self.context, self.paths, self._from_s, wagons)

    def close(self) -> dict[str, Any]:
        self.reception.close()
        self.through.close()
        keys: dict[str, Any] = {"saturated": self._saturated(), "trains_queued_at_end": len(self.reception.queue)}
        if self._has_departures:
            found = self.punctuality.close() | self.paths.close()
            found["wagons_that_missed_a_path"] = self._missed
            delay = f", by {found['mean_delay_min']:.0f} min on average" * bool(found["late_departures"])
            delay += f"; {found['delayed_here']:,} lost time here" * bool(self.context.traffic.keys.delay_min and delay)
            highlights = {
                "Trains": f"{found['departures']:,} timetabled departures, {found['late_departures']:,} late{delay}"
            }
            if found["paths"] or found["wagons_that_missed_a_path"]:
                highlights["Paths"] = (
                    f"{found['lapsed_paths']:,} of {found['paths']:,} lapsed; "
                    f"{found['wagons_that_missed_a_path']:,} wagons missed their first"
                )
            keys |= {"trains": found, "highlights": highlights}
        return keys

    def _saturated(self) -> bool:
        """Whether trains have queued without a break for the last hours. Chance alone makes longer queues if it can."""
        traffic, since_s = self.context.traffic.keys, self.reception.queued_since_s
        limit_s = 3600 * self.yard.settings.run.saturated_after_h
        if traffic.day_variation or (traffic.delay_min if traffic.timetable else traffic.arrivals == "poisson"):
            limit_s = max(limit_s, IRREGULAR_QUEUE_SHARE * self.yard.recorder.period_s)
        return since_s is not None and self.yard.env.now - since_s >= limit_s
