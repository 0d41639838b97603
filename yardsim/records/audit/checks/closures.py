"""Checks that every closure of the scenario took place, and that nothing moved over what was closed."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor

import numpy as np

from yardsim.clock import DAY_S
from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.audit.rounding import TIME_S
from yardsim.scenario.hours import clock_s
from yardsim.scenario.schema.station import ClosureSettings


def closures_kept(run: Evidence) -> Problems:
    """A closure may begin late if the summary warns of that. Vehicles may stand on a closed track, but on no switch."""
    written = run.activities("closure")
    for keys in run.settings.closures:
        label = f"switch {keys.switch}" if keys.switch else f"track {keys.track}"
        own, told = written[written.subject == label], f"The closure of {label} on day "
        for from_s, to_s in _spans_s(run, keys):
            warned = any(
                warning.startswith(f"{told}{floor(from_s / DAY_S) + 1} ") for warning in run.summary["warnings"]
            )
            ends_right = (own.to_s - min(to_s, run.period_s)).abs() <= TIME_S
            begins_s = own.from_s[ends_right & (own.from_s >= from_s - TIME_S)].min()
            if not warned and not begins_s <= max(from_s, 0.0) + TIME_S:
                yield f"activities.csv does not have {label} closed from {from_s:.0f} s to {to_s:.0f} s"
    for row in written.itertuples():
        yield from _trespassers(run, row.subject, row.place, row.from_s, row.to_s)


def _spans_s(run: Evidence, keys: ClosureSettings) -> Iterator[tuple[float, float]]:
    """The times of a closure that reach into the reported period."""
    first_date = run.traffic.first_date if keys.date else None
    day = (keys.date - first_date).days + 1 if keys.date and first_date else keys.day
    from_s, to_s = clock_s(keys.from_), clock_s(keys.to)
    to_s += DAY_S * (keys.to_day - day if keys.to_day and day else to_s < from_s)
    for midnight_s in [DAY_S * (day - 1)] if day else np.arange(-DAY_S, run.period_s, DAY_S).tolist():
        if midnight_s + to_s > 0 and midnight_s + from_s < run.period_s:
            yield midnight_s + from_s, midnight_s + to_s


def _trespassers(run: Evidence, label: str, name: str, from_s: float, to_s: float) -> Problems:
    visits, motions, is_switch = run.visits, run.motions, label.startswith("switch ")
    places = [run.layout.switch[name]] if is_switch else list(run.layout.sections_named(name))
    visits = visits.only(np.isin(visits.place, places) & (visits.came_s < to_s) & (visits.stays_s > from_s))
    if not is_switch:
        since_s, until_s = np.maximum(visits.from_s, from_s), np.minimum(visits.to_s, to_s)
        visits = visits.only(motions.least_m(visits.move, until_s) > motions.most_m(visits.move, since_s))
    for k, came_s in zip(visits.body.tolist(), visits.came_s.tolist(), strict=True):
        body = run.vehicles.bodies[k]
        yield f"{body.source}: {body.name} is on {label} at about {max(came_s, from_s):.0f} s, while it is closed"
