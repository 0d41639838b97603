"""The passenger station's figures in the summary, worked out again."""

from __future__ import annotations

from yardsim.records.audit.evidence import Evidence
from yardsim.records.audit.rounding import half_unit
from yardsim.records.audit.summary.figures import Figure, Figures
from yardsim.records.audit.summary.lateness import lateness_figures
from yardsim.records.norm import WORKING_PER_OPERATION
from yardsim.records.rows import count_kinds, halfrun_kinds

OPERATIONS = {  # the summary's name for each, and that of halfruns.csv
    "sets": "home trainset",
    "through": "through coaches",
    "mail": "mail and baggage",
    "repair": "repair",
    "wash": "washing",
}


def passenger_figures(run: Evidence) -> Figures:
    if "passenger" in run.summary:
        for figure in (*_lateness(run), *_halfruns(run), *_formula(run)):
            yield figure._replace(key=f"passenger.{figure.key}")


def _lateness(run: Evidence) -> Figures:
    keys, trains = run.settings.passenger, run.table("trains")
    assert keys
    left = trains[(trains.direction == "out") & trains.kind.isin(("home", "through", ""))]
    return lateness_figures(run, left, run.summary["passenger"]["overdue_at_end"], keys.late_after_min)


def _halfruns(run: Evidence) -> Figures:
    runs, times, days, locos = run.table("halfruns"), run.settings.times, run.summary["days"], len(run.locomotives)
    log = list(zip(runs.loco.tolist(), runs.direction.tolist(), runs.wagons.tolist(), strict=True))
    runs = runs.assign(kind=halfrun_kinds(log))
    counts = count_kinds(runs.kind)
    by_day = count_kinds(runs.kind[(runs.start_s / 3600 - times.first_shift_at_h) % 24 < times.shift_h])
    per_shift = (by_day["working"] + by_day["light"]) / days
    yield Figure("simulated.working", counts["working"] / days, half_unit(2))
    yield Figure("simulated.total", (counts["working"] + counts["light"]) / days, half_unit(2))
    yield Figure("simulated.per_shift", per_shift, half_unit(2))
    yield Figure("simulated.per_locomotive", per_shift / max(locos, 1), half_unit(2))
    for kind, count in by_day.items():
        yield Figure(f"day_shift_per_locomotive.{kind}", count / days / max(locos, 1), half_unit(2))
    working = runs.operation[runs.kind == "working"]
    for name, operation in OPERATIONS.items():
        yield Figure(f"working_by_operation.{name}", (working == operation).sum() / days, half_unit(2))


def _formula(run: Evidence) -> Figures:
    """The published count, from the daily volumes and the day shift's share that the summary gives."""
    written = run.summary["passenger"]
    working = WORKING_PER_OPERATION * sum(written["volumes"].values())
    unsure = WORKING_PER_OPERATION * len(written["volumes"]) * half_unit(2)
    yield Figure("formula.working", working, half_unit(2) + unsure)
    yield Figure("formula.total", 2 * working, half_unit(2) + 2 * unsure)
    per_shift, allowed = 2 * working * written["day_shift_share"], 2 * (unsure + working * half_unit(4))
    yield Figure("formula.per_shift", per_shift, half_unit(2) + allowed)
    yield Figure("formula.per_locomotive", per_shift / max(len(run.locomotives), 1), half_unit(2) + allowed)
