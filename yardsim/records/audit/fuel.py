"""The fuel of the summary, and the time on each notch, worked out again."""

from __future__ import annotations

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.audit.figures import Figure, Figures
from yardsim.records.audit.rounding import TIME_S, half_unit
from yardsim.records.result import SUMMARY


def fuel_figures(run: Evidence) -> Figures:
    runs, idle_kg_s = run.table("halfruns"), run.records.scenario.locomotive.idle_kg_s
    standing_s = len(run.locomotives) * run.period_s - (runs.end_s.clip(upper=run.period_s) - runs.start_s).sum()
    allowed_s = len(runs) * TIME_S
    yield Figure("standing_s", standing_s, half_unit(1) + allowed_s)
    yield Figure("idle_fuel_kg", standing_s * idle_kg_s, half_unit(3) + allowed_s * idle_kg_s)
    fuel_kg = runs.fuel_kg.sum(skipna=False) + run.summary["idle_fuel_kg"]
    yield Figure("fuel_kg", fuel_kg, 2 * half_unit(3) + len(runs) * half_unit(4))


def notch_problems(run: Evidence) -> Problems:
    """No table has the time on each notch. But the times must add up to that of the half-runs, and burn their fuel."""
    runs, rates_kg_s = run.table("halfruns"), run.records.scenario.locomotive.fuel_kg_s
    times_s = np.array(run.summary["notch_time_s"], float)
    moving_s, fuel_kg = (runs.end_s - runs.start_s).sum(), runs.fuel_kg.sum()
    if times_s.min() < 0 or not abs(times_s.sum() - moving_s) <= len(times_s) * half_unit(1) + len(runs) * TIME_S:
        yield f"{SUMMARY} has {times_s.sum():.1f} s in notch_time_s, but the half-runs take {moving_s:.1f} s"
    burned_kg = times_s @ rates_kg_s
    if not abs(burned_kg - fuel_kg) <= half_unit(1) * rates_kg_s.sum() + len(runs) * half_unit(4):
        yield f"{SUMMARY} has a notch_time_s that burns {burned_kg:.3f} kg, but the half-runs {fuel_kg:.3f} kg"
