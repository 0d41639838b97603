"""The figures of late departures and lapsed paths."""

from __future__ import annotations

from typing import TYPE_CHECKING

from yardsim.clock import DAY_S
from yardsim.records.audit.evidence import Evidence
from yardsim.records.audit.rounding import TIME_S, half_unit
from yardsim.records.audit.summary.figures import Figure, Figures, between
from yardsim.scenario.timetable import THROUGH_KINDS, Train

if TYPE_CHECKING:
    import pandas as pd

PUNCTUAL_KINDS = ("pass", "stop", "transit", "exchange", "path")  # they have a time to leave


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


def train_figures(run: Evidence) -> Figures:
    if "trains" not in run.summary:
        return
    trains, paths, written = run.table("trains"), run.table("paths"), run.summary["trains"]
    timed = {key for key, train in run.timetabled.items() if _leaves_s(train) is not None}
    left = trains[trains.direction == "out"]
    gone = list(zip(left.train, left.kind, strict=True))
    left = left[[key in timed for key in gone]] if gone else left
    surely, maybe = _overdue(run, set(gone))
    figures = [between("overdue_at_end", surely, surely + maybe)]
    figures += lateness_figures(run, left, written["overdue_at_end"], run.settings.traffic.late_after_min)
    came_late_s = [run.timetabled[key].late_s * (key[1] != "path") for key in zip(left.train, left.kind, strict=True)]
    lost_s = left.actual_s - left.planned_s - came_late_s - 60 * run.settings.traffic.late_after_min
    figures.append(between("delayed_here", (lost_s > TIME_S).sum(), (lost_s > -TIME_S).sum()))
    late_by_kind = written["late_by_kind"]
    for kind in late_by_kind:
        own = lateness_figures(
            run, left[left.kind == kind], written["overdue_at_end"], run.settings.traffic.late_after_min
        )
        figures += [figure._replace(key=f"late_by_kind.{kind}") for figure in own if figure.key == "late_departures"]
    figures += [
        Figure("late_departures", sum(late_by_kind.values())),
        Figure("paths", len(paths)),
        Figure("lapsed_paths", (paths.outcome != "used").sum()),
        Figure("wagons_that_missed_a_path", run.table("wagons").missed_path.sum()),
    ]
    yield from (figure._replace(key=f"trains.{figure.key}") for figure in figures)


def _leaves_s(train: Train) -> float | None:
    """When a train is due to leave; for one that stops with no time given, a little earlier than that."""
    if train.departure_s is None and train.kind in THROUGH_KINDS:
        return train.arrival_s
    return train.departure_s if train.kind in PUNCTUAL_KINDS else None


def _overdue(run: Evidence, gone: set[tuple[str, str]]) -> tuple[int, int]:
    """How many trains are surely overdue at the end, and how many more may be.

    A train that was due in the warm-up may have left in it. One that is late at the entry may not be known yet.
    """
    paths, surely, maybe = run.table("paths"), 0, 0
    used = set(paths.path[paths.outcome == "used"])
    for key, train in run.timetabled.items():
        due_s = _leaves_s(train)
        if due_s is None or due_s >= run.period_s or key in gone:
            continue
        exact = train.departure_s is not None or train.kind == "pass"
        if due_s < 0 or (train.kind != "path" and (train.arrival_s + train.late_s >= run.period_s or not exact)):
            maybe += 1
        else:
            surely += train.kind != "path" or train.name in used
    return surely, maybe
