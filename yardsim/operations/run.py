"""Running a scenario: build its station, let the clock run, and sum up."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from yardsim.clock import DAY_S
from yardsim.errors import interruptible
from yardsim.garbage import rare_collections
from yardsim.operations.fleet_results import locomotive_rows
from yardsim.operations.station import Station
from yardsim.records.result import Result
from yardsim.records.row_log import RowLog
from yardsim.records.rows import FLOWS, count_kinds, halfrun_kinds
from yardsim.scenario.passenger_timetable import read_timetable
from yardsim.scenario.plugins import blaming
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.traffic import Traffic
from yardsim.scenario.understood import understood
from yardsim.settings import FORMAT
from yardsim.sim.yard import Yard
from yardsim.spelling import listed
from yardsim.track.router_pool import give_back

GONE_WAGONS = 30_000  # so many are written at once during a run


class Check(NamedTuple):
    """What a scenario that can be run consists of."""

    kind: str
    track_km: float
    switches: int
    tracks: dict[str, list[str]]  # by role
    warnings: list[str]
    traffic: Mapping[str, Any] = MappingProxyType({})  # what was understood of it


def check(scenario: Scenario) -> Check:
    """Refuse unreachable tracks and impossible roles, exactly as a run would, without running."""
    with blaming(_plugin_files(scenario)):
        station, plan = Station(Yard(with_its_days(scenario))), scenario.plan
    give_back(station.yard.router)
    tracks: dict[str, list[str]] = {}
    for track in plan.tracks.values():
        tracks.setdefault(track.role, []).append(track.name)
    linked = nx.node_connected_component(plan.graph, plan.start_of(station.dispatcher.locos[0].home.way))
    apart = list(dict.fromkeys(section.name for section in plan.sections if section.start not in linked))
    warnings = [f"Unreachable from the yard: {listed(apart, 20)}."] if apart else []
    track_km = round(sum(section.length_m for section in plan.sections) / 1000, 2)
    traffic, warnings = understood(scenario, station.context.traffic), scenario.warnings + warnings + station.warnings
    return Check(station.kind, track_km, len(plan.switches), tracks, warnings, traffic)


@rare_collections()
def simulate(
    scenario: Scenario,
    on_day: Callable[[int], object] | None = None,
    *,
    replay: bool = True,
    watch: Callable[[Yard], object] | None = None,
) -> Result:
    """Run the warm-up and the reported days. `on_day` is told each day that is finished.

    Without `replay` the records of moves, tracks and switches are left out. `watch` is shown the yard at the end of
    each day, and may raise an exception to give the run up.
    """
    scenario = with_its_days(scenario)
    yard = Yard(scenario)
    yard.recorder.replay = replay
    with blaming(_plugin_files(scenario)):
        station = Station(yard)
    for day in range(1, scenario.settings.run.days + 1):
        with interruptible(), blaming(_plugin_files(scenario)):
            yard.env.run(until=day * DAY_S)
        while len(yard.wagons) > GONE_WAGONS and all(w.departed_s is not None for w in yard.wagons[:GONE_WAGONS]):
            _write_wagons(station, GONE_WAGONS)
        yard.recorder.pack()
        if on_day:
            on_day(day)
        if watch:
            watch(yard)
    _write_wagons(station, len(yard.wagons))
    own_keys = station.close()
    station.dispatcher.close()
    yard.interlocking.close()
    rows = yard.recorder.finish()
    rows["locomotives"] = locomotive_rows(station.dispatcher, rows["halfruns"])
    summary = _summary(yard, station, rows) | own_keys
    summary["cost"] = round(summary["cost"] + summary.get("crew_cost", 0.0), 2)
    give_back(yard.router)
    return Result(scenario, summary, rows)


def with_its_days(scenario: Scenario) -> Scenario:
    """A timetable that runs once is run to its end, unless the scenario says for how many days."""
    settings = scenario.settings
    if settings.traffic.repeat or "days" in settings.run.model_fields_set:
        return scenario
    cycles_s = [Traffic(scenario).cycle_s]
    if settings.passenger and settings.passenger.timetable:
        cycles_s.append(read_timetable(scenario, settings.passenger).cycle_s)
    return scenario.changed({"run.days": round(max(cycles_s) / DAY_S)})


def _plugin_files(scenario: Scenario) -> set[str]:
    return {file for plugin in scenario.plugins for file in plugin.files}


def _write_wagons(station: Station, count: int) -> None:
    """Write the rows of the first wagons, and forget those wagons. A year's wagons would take a third of a GB."""
    yard, wagons = station.yard, station.yard.wagons[:count]
    for service in station.services:
        service.let_go(wagons)
    for wagon in wagons:
        yard.recorder.wagon(wagon)
    del yard.wagons[:count]
    yard.written_wagons += count


class _Stays:
    """Totals of the wagons' rows."""

    def __init__(self, wagons: RowLog, period_s: float) -> None:
        flows, arrived_s, departed_s = wagons.columns("flow", "arrived_s", "departed_s").values()
        self._flows, self._dwell_s, self._gone = np.array(flows, object), departed_s - arrived_s, ~np.isnan(departed_s)
        self.at_start, self.arrived, self.gone = (int(own.sum()) for own in (arrived_s < 0, arrived_s >= 0, self._gone))
        self.present_s = float((np.where(self._gone, departed_s, period_s) - arrived_s.clip(0)).sum())

    def mean_dwell_h(self, flow: str | None = None) -> float | None:
        dwell_s = self._dwell_s[self._gone if flow is None else self._gone & (self._flows == flow)]
        return round(float(dwell_s.mean()) / 3600, 3) if len(dwell_s) else None


def _summary(yard: Yard, station: Station, rows: dict[str, Any]) -> dict[str, Any]:
    settings, locos, period_s = yard.settings, station.dispatcher.locos, yard.recorder.period_s
    runs, stays = rows["halfruns"], _Stays(rows["wagons"], period_s)

    def of_fleet(column: str) -> float:
        return float(sum(getattr(row, column) for row in rows["locomotives"]))

    standing_s, idle_kg, fuel_kg = of_fleet("standing_s"), of_fleet("idle_fuel_kg"), of_fleet("fuel_kg")
    electricity_cost = of_fleet("electricity_kwh") * yard.prices.electricity
    wagon_hours = stays.present_s / 3600
    locomotive_hours = period_s * len(locos) / 3600
    prices = yard.prices
    off_track = yard.underway + sum(len(loco.wagons) for loco in locos)
    notch_time_s = list(yard.recorder.notch_time_s())
    notch_time_s += [0.0] * (max(loco.model.notches for loco in locos) + 1 - len(notch_time_s))
    return {
        "format": FORMAT,
        "name": settings.name,
        "kind": station.kind,
        "seed": settings.run.seed,
        "days": settings.run.days,
        "locomotives": len(locos),
        "wagons_at_start": stays.at_start,
        "wagons_in": stays.arrived,
        "wagons_out": stays.gone,
        "wagons_at_end": off_track + sum(stand.count for stand in yard.stands.values()),
        "wagons_off_track_at_end": off_track + sum(len(stand.rolling) for stand in yard.stands.values()),
        "fuel_kg": round(fuel_kg, 3),
        "idle_fuel_kg": round(idle_kg, 3),
        **{key: round(of_fleet(key), 3) for key in ("electricity_kwh", "co2_kg", "nox_kg", "particles_kg")},
        "electricity_cost": round(electricity_cost, 2),
        "wagon_hours": round(wagon_hours, 2),
        "locomotive_hours": locomotive_hours,
        "mean_dwell_h": stays.mean_dwell_h(),
        "dwell_by_flow_h": {flow: stays.mean_dwell_h(flow) for flow in FLOWS},
        "utilization": round(sum(station.dispatcher.working_s.values()) / 3600 / locomotive_hours, 4),
        "cost": round(
            fuel_kg * prices.fuel_kg
            + electricity_cost
            + wagon_hours * prices.wagon_hour
            + locomotive_hours * prices.locomotive_hour,
            2,
        ),
        "currency": settings.prices.currency,
        "halfruns": count_kinds(halfrun_kinds(list(runs.values("loco", "direction", "wagons")))),
        "standing_s": round(standing_s, 1),
        "notch_time_s": [round(time_s, 1) for time_s in notch_time_s],
        "traffic": understood(yard.scenario, station.context.traffic),
        "destinations": list(yard.recorder.destinations),
        "warnings": yard.scenario.warnings + station.warnings + station.dispatcher.suitability.warnings(),
    }
