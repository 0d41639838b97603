"""Checks of the trains against the scenario: all have run, each by its own lines and within its limits."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.rounding import TIME_S
from yardsim.scenario.timetable import FREIGHT_KINDS, KINDS, Train

if TYPE_CHECKING:
    import pandas as pd


def timetable_kept(run: Evidence) -> Problems:
    if not run.is_released:
        yield from _all_trains_came(run)
        yield from _rows_as_timetabled(run)
        yield from _own_lines(run)
        yield from _transit_trains_whole(run)
        yield from _within_limits(run)
        yield from _paths_accounted_for(run)


def _come(run: Evidence, kinds: tuple[str, ...]) -> list[Train]:
    """The trains of some kinds that come to their entry in the reported period."""
    trains = [train for train in run.timetabled.values() if train.kind in kinds]
    return [train for train in trains if TIME_S < train.arrival_s + train.late_s < run.period_s - TIME_S]


def _all_trains_came(run: Evidence) -> Problems:
    """A freight train's wagons count from when it is at the entry. Other trains are counted with the overdue ones."""
    wagons = run.table("wagons")
    brought = wagons[(wagons.arrived_s >= 0) & (wagons.flow != "")].groupby("inbound_train").size()
    for train in _come(run, FREIGHT_KINDS):
        if (count := brought.get(train.name, 0)) != len(train.loads):
            yield f"wagons.csv has {count} wagons of train {train.name}, but the timetable {len(train.loads)}"


def _rows_as_timetabled(run: Evidence) -> Problems:
    for row in run.table("trains").itertuples() if run.timetabled else ():
        train = run.timetabled.get((row.train, row.kind))
        where = f"trains.csv, row {row.Index + 2}: train {row.train}"
        if train is None and row.kind in KINDS:
            yield f"{where} is not in the timetable as a {row.kind} train"
        elif train and (due_s := train.arrival_s if row.direction == "in" else train.departure_s) is not None:
            if abs(row.planned_s - due_s) > TIME_S:
                yield f"{where} is planned for {row.planned_s} s, but timetabled for {due_s:.0f} s"
            if row.direction == "in" and row.actual_s < due_s + train.late_s - TIME_S:
                yield f"{where} is here before it comes"


def _own_lines(run: Evidence) -> Problems:
    """A train uses the lines of its row of the timetable, or else leaves by the line of its destination."""
    trains, wagons = run.table("trains"), run.table("wagons")
    line_to = {destination.name: destination.to for destination in run.settings.destinations}
    made_for = dict(zip(_departures(wagons), wagons.outbound_destination, strict=True))
    for row in trains.itertuples():
        train, wanted = run.timetabled.get((row.train, row.kind)), ""
        if row.kind in ("home", "through"):
            if not {"", row.line} & set(map(run.layout.line_of, _passenger_lines(run, row))):
                wanted = _passenger_lines(run, row)[0]
        elif row.direction == "in":
            wanted = train.from_line if train else ""
        elif train and train.to_line:
            wanted = train.to_line
        elif row.kind in ("path", "formed"):
            wanted = line_to.get(made_for.get((row.train, row.actual_s), ""), "")
        elif train and row.kind in FREIGHT_KINDS:
            wanted = line_to.get(train.destination, "")
        if wanted and run.layout.line_of(wanted) != row.line:
            verb = "comes from" if row.direction == "in" else "leaves by"
            yield f"trains.csv, row {row.Index + 2}: train {row.train} {verb} {row.line}, and not {wanted}"


def _departures(wagons: pd.DataFrame) -> list[tuple[str, float]]:
    """The train and the time with which each wagon left. Two trains may share a number."""
    return list(zip(wagons.outbound_train.tolist(), wagons.departed_s.tolist(), strict=True))


def _passenger_lines(run: Evidence, row: Any) -> list[str]:
    """The lines that the passenger timetable gives to the trains of a name; an empty one stands for any."""
    name = row.train.rpartition(" (day ")[0] or row.train
    if row.direction == "in":
        return [service.from_line for service in run.passenger_services if service.train == name] or [""]
    return [service.to_line for service in run.passenger_services if service.departs_as == name] or [""]


def _transit_trains_whole(run: Evidence) -> Problems:
    """Wagons that travel on leave with their own train, and a transit train takes no others."""
    trains, wagons = run.table("trains"), run.table("wagons")
    left = trains[trains.direction == "out"]
    onward = wagons.flow == "transit"
    gone = wagons.departed_s.notna() | wagons.inbound_train.isin(left.train[left.kind.isin(FREIGHT_KINDS)])
    parted = onward & gone & (wagons.outbound_train != wagons.inbound_train)
    yield from each("wagons", wagons, parted, lambda r: f"wagon {r.wagon} does not go on in train {r.inbound_train}")
    whole = {(row.train, row.actual_s) for row in left[left.kind == "transit"].itertuples()}
    added = ~onward & np.array([departure in whole for departure in _departures(wagons)], bool)
    yield from each("wagons", wagons, added, lambda r: f"wagon {r.wagon} is put in transit train {r.outbound_train}")
    kept = wagons[onward].groupby("inbound_train").size()
    for train in _come(run, ("transit", "exchange")):
        if (count := kept.get(train.name, 0)) != (wanted := sum(not train.stays(load) for load in train.loads)):
            yield f"wagons.csv: train {train.name} keeps {count} of its wagons, but should keep {wanted}"


def _within_limits(run: Evidence) -> Problems:
    """A train that got wagons here is within the limits of their destination, unless it is a single wagon."""
    wagons = run.table("wagons")
    wagons = wagons[wagons.outbound_destination.isin([own.name for own in run.settings.destinations])]
    trains = wagons.assign(added=wagons.flow.isin(("sorted", "local")), count=1)
    trains = trains.groupby(["outbound_destination", "outbound_train", "departed_s"], as_index=False)
    totals = trains[["mass_t", "length_m", "added", "count"]].sum().query("added > 0 and count > 1")
    for limits in run.settings.destinations:
        own = totals[totals.outbound_destination == limits.name]
        for column, most, unit in (("mass_t", limits.max_mass_t, "t"), ("length_m", limits.max_length_m, "m")):
            for train, total in zip(own.outbound_train, own[column], strict=True):
                if most and round(total, 6) > most:
                    yield f"wagons.csv: train {train} has {total:.0f} {unit}, and {limits.name} allows {most:g} {unit}"


def _paths_accounted_for(run: Evidence) -> Problems:
    """Each path is used or lapses, unless its time to lapse lies after the end."""
    paths, trains = run.table("paths"), run.table("trains")
    left = trains[(trains.kind == "path") & (trains.planned_s >= 0)]
    unlisted = ~left.train.isin(paths.path[paths.outcome == "used"])
    yield from each("trains", left, unlisted, lambda r: f"train {r.train} uses a path that paths.csv does not give it")
    listed, last_s = Counter(paths.path), run.period_s - 60 * run.settings.traffic.path_tolerance_min - TIME_S
    for train in run.timetabled.values():
        if train.kind == "path" and 0 <= train.arrival_s < last_s and listed[train.name] != 1:
            yield f"paths.csv has the path {train.name} {listed[train.name]} times"
