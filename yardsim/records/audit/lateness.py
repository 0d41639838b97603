"""The figures of late departures, for passenger trains and for the others."""

from __future__ import annotations

from typing import TYPE_CHECKING

from yardsim.clock import DAY_S
from yardsim.records.audit.evidence import Evidence
from yardsim.records.audit.figures import Figure, Figures, between
from yardsim.records.audit.rounding import TIME_S, half_unit

if TYPE_CHECKING:
    import pandas as pd


def lateness_figures(run: Evidence, left: pd.DataFrame, overdue: int, late_after_min: float) -> Figures:
    """`left` are rows of trains.csv. A train that is `overdue` at the end has none, so the delays then have bounds."""
    yield Figure("departures", len(left) + overdue)
    delays_min, unsure_min = (left.actual_s - left.planned_s) / 60, TIME_S / 60
    surely, maybe = (delays_min[delays_min > late_after_min + sign * unsure_min] for sign in (1, -1))
    yield between("late_departures", len(surely), len(maybe) + overdue)
    allowed_min = half_unit(1) + unsure_min
    worst_min = surely.max() if len(surely) else 0.0
    if overdue:
        longest_min = (run.period_s + (run.settings.run.warmup_days + 1) * DAY_S) / 60
        yield between("worst_delay_min", worst_min, longest_min, allowed_min)
        yield between("mean_delay_min", surely.sum() / (len(maybe) + overdue), longest_min, allowed_min)
        return
    yield between("worst_delay_min", worst_min, maybe.max() if len(maybe) else 0.0, allowed_min)
    means_min = [late.sum() / max(len(late), 1) for late in (surely, maybe)]
    yield between("mean_delay_min", min(means_min), max(means_min), allowed_min)
