"""The tables of a run's page, as rows that name their own columns."""

from __future__ import annotations

from yardsim.report.language import number, term, tr, translatable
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
    log, jobs = run["halfruns"], run["activities"]
    jobs = jobs[(jobs.kind == "loco") & ~jobs.operation.isin(["shift change", "refuelling"])]
    working_s = (jobs.to_s - jobs.from_s).groupby(jobs.place).sum()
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
