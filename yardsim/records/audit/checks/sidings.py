"""Checks that local wagons were placed on their siding, and were handled there before they were collected."""

from __future__ import annotations

from yardsim.records.audit.checks.staff import off_duty
from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.rounding import TIME_S
from yardsim.scenario.hours import Hours
from yardsim.scenario.schema.station import SidingSettings


def sidings_served(run: Evidence) -> Problems:
    wagons, names = run.table("wagons"), [siding.name for siding in run.settings.sidings]
    gone = wagons.departed_s.notna()
    unplaced = gone & (wagons.flow != "transit") & wagons.destination.isin(names)
    yield from each("wagons", wagons, unplaced, lambda r: f"wagon {r.wagon} for {r.destination} leaves the station")
    local = wagons[(wagons.flow == "local") | wagons.placed_s.notna()]
    in_order = (local.flow == "local") & local.siding.isin(names) & (local.arrived_s <= local.placed_s)
    in_order &= (local.placed_s <= local.collected_s) | (local.collected_s.isna() & local.departed_s.isna())
    in_order &= ~(local.departed_s < local.collected_s)
    yield from each(
        "wagons", local, ~in_order, lambda r: f"wagon {r.wagon} does not come, get placed, get collected and leave"
    )
    for siding in run.settings.sidings:
        yield from _handled(run, siding)


def _handled(run: Evidence, siding: SidingSettings) -> Problems:
    wagons, work, hours = run.table("wagons"), run.activities("track"), Hours(siding.hours)
    work = work[(work.operation == "handling") & (work.subject == siding.name)]
    yield from each("activities", work, off_duty(work, siding.hours), lambda r: f"{r.subject} works outside its hours")
    sections = {str(run.layout.section_of(track)) for track in siding.tracks}
    placed = wagons[(wagons.siding == siding.name) & (wagons.placed_s > wagons.arrived_s)]  # not those there at first
    for wagon in placed.itertuples():
        where = f"wagons.csv, row {wagon.Index + 2}: wagon {wagon.wagon}"
        places = (place.split(":") for place in wagon.places.split())
        if not any(section in sections and float(time_s) <= wagon.placed_s + 1 for section, time_s in places):
            yield f"{where} is placed at {wagon.placed_s} s, but has not come to a track of {siding.name}"
        needed_s = 60 * (siding.handling_min + siding.handling_min_per_wagon)
        if wagon.collected_s >= 0 and hours.on_duty_s(wagon.placed_s, wagon.collected_s) < needed_s - TIME_S:
            yield f"{where} is collected before {siding.name} can have handled it"
