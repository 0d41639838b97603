"""The tables of a run's page, as rows that name their own columns."""

from __future__ import annotations

from yardsim.records.rows import NOT_WORK
from yardsim.report.language import number, term, tr, translatable
from yardsim.report.lettering import sentence_case
from yardsim.report.measures import amount, locomotive_names
from yardsim.report.run_tables import Tables

_KINDS_OF_TRAIN = {
    "pass": translatable("Passing"),
    "stop": translatable("Stopping"),
    "transit": translatable("In transit"),
    "exchange": translatable("Pick-up"),
    "break-up": translatable("Broken up here"),
    "path": translatable("Made up here for a path"),
    "formed": translatable("Made up here, sent when ready"),
}

Rows = list[dict[str, object]]


def trains(run: Tables) -> Rows:
    """By kind. A passenger timetable's trains have their own count of late ones."""
    calls, late = run["trains"], run.summary["trains"]["late_by_kind"]
    return [
        {
            tr("Kind of train"): tr(_KINDS_OF_TRAIN[kind]),
            tr("Arrived"): number((own.direction == "in").sum()),
            tr("Left"): number((own.direction == "out").sum()),
            tr("Late departures"): None if kind in ("break-up", "formed") else number(late.get(kind, 0)),
        }
        for kind in _KINDS_OF_TRAIN
        if len(own := calls[calls.kind == kind])
    ]


def lapsed_paths(run: Tables) -> Rows:
    """By destination and reason. paths.csv has each of them."""
    paths = run["paths"]
    return [
        {
            tr("Line"): line,
            tr("Destination"): destination or None,
            tr("Reason"): term(outcome),
            tr("Paths"): number(len(own)),
        }
        for (line, destination, outcome), own in paths.groupby(["line", "destination", "outcome"])
        if outcome != "used"
    ]


def crews(run: Tables) -> Rows:
    waits = run["waits"]
    waits = waits[waits.kind == "crew"]
    waited_h = ((waits.to_s - waits.from_s) * waits.wagons / 3600).groupby(waits.cause).sum()
    return [
        {
            tr("Crew"): name,
            tr("Gangs"): crew["gangs"],
            tr("On duty, h"): amount(crew["duty_h"]),
            tr("At work, h"): amount(crew["busy_h"]),
            tr("Utilization"): number(crew["utilization"], ".0%"),
            tr("Waited for, wagon-hours"): amount(waited_h.get(name, 0.0)),
            tr("Cost"): amount(crew["cost"]),
        }
        for name, crew in run.summary["crews"].items()
    ]


def locomotives(run: Tables) -> Rows:
    """The work of each. A folder of the first release has no locomotives.csv, so this comes from other tables."""
    log, jobs = run["halfruns"], run["activities"]
    jobs = jobs[(jobs.kind == "loco") & ~jobs.operation.isin(NOT_WORK)]
    working_s = (jobs.to_s - jobs.from_s).groupby(jobs.place).sum().to_dict()
    working_s |= dict(zip(run["locomotives"].loco, run["locomotives"].working_s, strict=True))
    return [
        {
            tr("Locomotive"): name,
            tr("Half-runs"): number(len(own)),
            tr("With wagons"): number((own.wagons > 0).sum()),
            tr("Distance, km"): number(own.length_m.sum() / 1000, ",.1f"),
            tr("Moving, h"): number((own.end_s - own.start_s).sum() / 3600, ",.1f"),
            tr("Fuel moving, kg"): number(own.fuel_kg.sum(), ",.0f"),
            tr("Utilization"): number(working_s.get(name, 0) / run.period_s, ".0%"),
        }
        for name in locomotive_names(run)
        for own in [log[log.loco == name]]
    ]


def energy(run: Tables) -> Rows:
    """What each locomotive used and cost. Batteries and stopped engines have columns only if the fleet has any."""
    fleet, rows = run["locomotives"], []
    names = {member.name: term(member.model.name) for member in run.result.scenario.fleet}
    for loco in fleet.itertuples():
        row: dict[str, object] = {
            tr("Locomotive"): loco.loco,
            tr("Model"): names.get(loco.loco, loco.model),
            tr("Fuel, kg"): amount(loco.fuel_kg),
            tr("Of it standing, kg"): amount(loco.idle_fuel_kg),
        }
        if fleet.capacity_kwh.notna().any():
            row[tr("Electricity, kWh")] = amount(loco.electricity_kwh)
            row[tr("Lowest charge")] = number(loco.lowest_charge_share, ".0%") if loco.capacity_kwh > 0 else None
        if fleet.engine_off_s.any():
            row |= {tr("Engine stopped, h"): amount(loco.engine_off_s / 3600), tr("Restarts"): loco.restarts}
        rows.append(row | {tr("CO₂, kg"): amount(loco.co2_kg), tr("Cost"): amount(loco.cost)})
    return rows


def norm_times(run: Tables) -> Rows:
    """The time in motion beside the norm's, for the half-runs that have a norm."""
    log = run["halfruns"]
    log = log[log.norm_s > 0]
    return [
        {
            tr("Operation"): sentence_case(term(operation)),
            tr("Kind"): term("working" if loaded else "light"),
            tr("Half-runs"): number(len(own)),
            tr("Simulated, h"): amount(moving_s / 3600),
            tr("By the norm, h"): amount(own.norm_s.sum() / 3600),
            tr("Share of the norm"): number(moving_s / own.norm_s.sum(), ".0%"),
        }
        for (operation, loaded), own in log.groupby(["operation", log.wagons > 0])
        for moving_s in [(own.end_s - own.start_s).sum()]
    ]
