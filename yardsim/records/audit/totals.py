"""Works the figures of the summary out again from the tables."""

from __future__ import annotations

from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.result import SUMMARY
from yardsim.records.rows import count_kinds, halfrun_kinds


def totals_agree(run: Evidence) -> Problems:
    summary, runs = run.summary, run.table("halfruns")
    counts = count_kinds(halfrun_kinds(list(zip(runs.loco, runs.direction, runs.wagons, strict=True))))
    if counts != summary["halfruns"]:
        yield f"{SUMMARY} counts the half-runs as {summary['halfruns']}, but halfruns.csv has {counts}"
    fuel_kg = runs.fuel_kg.sum() + summary["idle_fuel_kg"]
    if not abs(fuel_kg - summary["fuel_kg"]) <= 0.01:
        yield f"{SUMMARY} has fuel_kg = {summary['fuel_kg']}, but half-runs and idling make {fuel_kg:.3f}"
