"""One station, put together from the services that its scenario calls for."""

from __future__ import annotations

from typing import Any

from yardsim.operations.closures import Closures
from yardsim.operations.context import Context
from yardsim.operations.dispatch import Dispatcher
from yardsim.operations.fleet import station_locomotives
from yardsim.operations.local.service import LocalService
from yardsim.operations.passenger.service import PassengerService
from yardsim.operations.service import Service
from yardsim.operations.sorting.service import SortingService
from yardsim.operations.trains.service import TrainService
from yardsim.scenario.effect import has_freight, idle_key_warnings
from yardsim.sim.yard import Yard

SPARE_PATIENCE_S = 6 * 3600.0  # assumed: work that is blocked this long beyond every known pause is a deadlock


class Station:
    """Making one checks the scenario against the plan and starts its processes; no time passes."""

    def __init__(self, yard: Yard) -> None:
        self.yard, self.context = yard, Context(yard)
        context, settings, traffic = self.context, yard.settings, self.context.traffic
        self.warnings = context.warnings
        self.services: list[Service] = []
        self.trains = self.sorting = None
        if has_freight(yard.scenario):
            self.trains = TrainService(context)
            self.services.append(self.trains)
            if not settings.traffic.timetable or any(destination.share for destination in traffic.destinations):
                self.sorting = SortingService(context, self.trains)
                self.services += [self.sorting, LocalService(context, self.sorting)]
        if settings.passenger:
            self.services.append(PassengerService(context, settings.passenger))
        closures = Closures(yard, traffic.first_date, self.warnings)

        workplaces = list(dict.fromkeys(stand for service in self.services for stand in service.workplaces))
        crews = next((service.crews for service in self.services if service.crews), ())
        context.locos += station_locomotives(yard, workplaces, crews)
        for service in self.services:
            service.start()
        context.tasks += context.rules.own_tasks()
        pauses_s = 60 * (settings.times.shift_change_min + settings.times.refuel_min) + context.staff.longest_s()
        pauses_s += closures.longest_s + sum(service.patience_s for service in self.services)
        self.dispatcher = Dispatcher(
            yard, context.locos, context.tasks, SPARE_PATIENCE_S + pauses_s, context.rules.urgencies
        )
        self.warnings += idle_key_warnings(yard.scenario)
        self.warnings += [f"No step needs the crew {name}." for name in context.staff.idle_crews]

    @property
    def kind(self) -> str:
        """A word for the summary: flat, hump or passenger for a station that does only that, and else station."""
        settings, traffic = self.yard.settings, self.context.traffic
        if not self.trains:
            return "passenger"
        if settings.passenger or settings.sidings or any(train.kind != "break-up" for train in traffic.timetable):
            return "station"
        return "hump" if settings.sorting.method == "hump" else "flat"

    def sorting_yard(self) -> SortingService:
        """For the studies that are about sorting."""
        if not self.sorting or not self.sorting.sorter:
            raise self.yard.scenario.error("traffic", "no train is broken up at this station", "Give a freight yard.")
        return self.sorting

    def close(self) -> dict[str, Any]:
        """Record what is unfinished, and give the services' keys of the summary."""
        yard, plugins = self.yard, [plugin.name for plugin in self.yard.scenario.plugins]
        keys: dict[str, Any] = {"saturated": False} | ({"plugins": plugins} if plugins else {})
        if yard.settings.times.securing:
            keys["skids_laid"] = yard.securing.laid
        for own in [*(service.close() for service in self.services), self.context.staff.close()]:
            joined = {"saturated": keys["saturated"] or own.get("saturated", False)}
            if "highlights" in own:
                joined["highlights"] = keys.get("highlights", {}) | own["highlights"]
            keys |= own | joined
        return keys
