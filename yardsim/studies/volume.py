"""The freight volume of a scenario: how much it has, and the same traffic at another volume."""

from __future__ import annotations

from typing import Any

from yardsim.clock import DAY_S
from yardsim.records.result import Result, row_log
from yardsim.records.rows import WagonRow
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_DAY
from yardsim.scenario.traffic import Traffic

LEAST_SCALE, MOST_SCALE = 0.01, 50.0  # the range of traffic.scale


def freight_wagons(result: Result) -> list[WagonRow]:
    """Coaches have no flow."""
    return [wagon for wagon in row_log(result, "wagons") if wagon.flow]


class Volumes:
    """A scenario's traffic at any number of freight wagons a day, from `least` to `most`. Its own number is `own`.

    Seeded traffic just flows faster or slower. The freight trains of a timetable run more or less often,
    each with its own wagons and near its own time of day.
    """

    def __init__(self, scenario: Scenario) -> None:
        traffic, keys = Traffic(scenario), scenario.settings.traffic
        self.own, self.timetabled = traffic.wagons_per_day, bool(keys.timetable)
        self.cycle_days = round(traffic.cycle_s / DAY_S)
        self.least, self.most = 1.0, float(MAX_WAGONS_PER_DAY)
        if self.timetabled:
            self._written = self.own / keys.scale
            self.least, self.most = LEAST_SCALE * self._written, min(self.most, MOST_SCALE * self._written)

    def keys(self, wagons_per_day: float) -> dict[str, Any]:
        """The change of the scenario that gives this volume."""
        if self.timetabled:
            return {"traffic.scale": min(MOST_SCALE, max(LEAST_SCALE, wagons_per_day / self._written))}
        return {"traffic.wagons_per_day": wagons_per_day}
