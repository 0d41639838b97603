"""What one day's plan-schedule holds: its rows, and the bars and wagon counts that go into them."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yardsim.clock import DAY_S
from yardsim.errors import require_within
from yardsim.report.language import role_name, term, tr, translatable
from yardsim.report.lettering import sentence_case, shortened
from yardsim.report.measures import awaited, locomotive_names
from yardsim.report.run_tables import Tables
from yardsim.sim.wagons import BAD_ORDER
from yardsim.track.parts import STANDING_ROLES, TRAIN_ROLES

# A row's group is its track's role, or else the kind of its activities. Groups that are not listed come at "other".
_GROUPS = (
    *("line", "main", "running", "platform", "receiving", "receiving-departure", "hump", "lead", "sorting", "overflow"),
    *("departure", "loading", "other", "closure", "loco", "charger", "crew"),
)
_TITLES = {
    "line": translatable("Lines"),
    "loading": translatable("Sidings"),
    "closure": translatable("Closures"),
    "loco": translatable("Locomotives"),
    "charger": translatable("Chargers"),
    "crew": translatable("Crews"),
}
ACCUMULATING = ("sorting", "overflow")
WITH_MANY_TRAINS = ("line", "main", "running")
_HEIGHTS_PT = {  # the usual height of a row, and the least that holds its lettering
    **dict.fromkeys(TRAIN_ROLES, (21.0, 19.5)),
    **dict.fromkeys(ACCUMULATING, (18.0, 10.5)),
    **dict.fromkeys(WITH_MANY_TRAINS, (36.0, 35.0)),
}
_PLAIN_PT, _UNUSED_PT = (14.5, 13.0), (12.0, 10.0)
_FOR_LOCOMOTIVES = ("parking", "engine")
_ROWS_WITH_UNUSED = 80  # a longer schedule leaves out the tracks that were not used

Counts = dict[str, tuple[np.ndarray, np.ndarray]]


class Row(NamedTuple):
    kind: str
    place: str
    group: str
    label: str
    height_pt: float
    least_pt: float

    @property
    def title(self) -> str:
        return tr(_TITLES[self.group]) if self.group in _TITLES else sentence_case(role_name(self.group))


class Day(NamedTuple):
    """`bars` are activities with `from_h` and `to_h`, the hours of this day."""

    number: int
    rows: list[Row]
    bars: pd.DataFrame
    counts: Counts


def day_of(run: Tables, day: int) -> Day:
    require_within("day", day, 1, run.summary["days"], whole=True)
    from_s, rows = (day - 1) * DAY_S, run["activities"]
    bars = rows[(rows.to_s > from_s) & (rows.from_s < from_s + DAY_S)]
    closed = bars.kind == "closure"  # a switch and a track may have one name; the subject says which is closed
    bars = bars.assign(place=bars.place.mask(closed, bars.subject), subject=bars.subject.mask(closed, ""))
    bars = bars.assign(kind=bars.kind.mask(bars.kind == "engine-off", "loco"))
    bars = pd.concat([_on_leads(run, bars, from_s), bars])
    bars = bars.assign(from_h=(bars.from_s - from_s).clip(lower=0) / 3600, to_h=(bars.to_s - from_s) / 3600)
    counts = _wagon_counts(run["tracks"], from_s)
    return Day(day, _rows(run, bars, counts), bars.sort_values("from_s", kind="stable"), counts)


def _on_leads(run: Tables, activities: pd.DataFrame, from_s: float) -> pd.DataFrame:
    """Half-runs onto and off a lead, as activities. A job that only reverses there does not book the lead."""
    log, leads = run["halfruns"], [name for name, role in run.roles.items() if role == "lead"]
    log = log[(log.end_s > from_s) & (log.start_s < from_s + DAY_S)]
    place = log.to_track.where(log.to_track.isin(leads), log.from_track)
    bars = pd.DataFrame({"place": place, "kind": "lead", "operation": log.operation, "subject": ""})
    bars = bars.assign(from_s=log.start_s, to_s=log.end_s)[place.isin(leads)]
    booked = activities[activities.kind == "lead"][["place", "from_s", "to_s"]].sort_values("from_s")
    last = pd.merge_asof(bars.sort_values("from_s"), booked, on="from_s", by="place", suffixes=("", "_booked"))
    return last[~(last.to_s_booked > last.from_s)][bars.columns]


def _wagon_counts(tracks: pd.DataFrame, from_s: float) -> Counts:
    """For each track that held wagons that day, the hours of its changes from 0 to 24 and the counts between them."""
    counts = {}
    for name, rows in tracks[tracks.time_s < from_s + DAY_S].groupby("track", sort=False):
        hours, wagons = (rows.time_s.to_numpy() - from_s) / 3600, rows.wagons.to_numpy()
        first = max(0, int(np.searchsorted(hours, 0, side="right")) - 1)
        if wagons[first:].any():
            counts[name] = np.append(hours[first:].clip(0), 24.0), wagons[first:]
    return counts


def _rows(run: Tables, bars: pd.DataFrame, counts: Counts) -> list[Row]:
    roles = run.roles
    groups = {("track", name): roles.get(name, "track") for name in counts}
    for kind, place in sorted(set(zip(bars.kind, bars.place, strict=True))):
        groups[kind, place] = roles.get(place, kind) if kind == "track" else kind
    idle = {
        ("track", name): role for name, role in roles.items() if role in STANDING_ROLES and role not in _FOR_LOCOMOTIVES
    }
    idle |= {("lead", name): "lead" for name, role in roles.items() if role == "lead"}
    places = {place for kind, place in groups if kind in ("track", "lead")}
    idle = {key: group for key, group in idle.items() if key[1] not in places}
    if len(groups) + len(idle) <= _ROWS_WITH_UNUSED:
        groups |= idle
    groups |= {("loco", name): "loco" for name in locomotive_names(run)}

    def order(key: tuple[str, str]) -> tuple[Any, ...]:
        words = [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", key[1])]
        return _GROUPS.index(groups[key] if groups[key] in _GROUPS else "other"), groups[key], words

    sidings = {track: siding.name for siding in run.result.scenario.settings.sidings for track in siding.tracks}
    bound_for = sidings | {track: term(name) if name == BAD_ORDER else name for track, name in run.gathers.items()}
    rows = []
    for kind, place in sorted(groups, key=order):
        group, label = groups[kind, place], shortened(place, 20)
        if kind == "closure":
            label = shortened(awaited(*place.split(" ", 1)))
        if kind == "track" and place in bound_for:
            label += f" · {shortened(bound_for[place], 18)}"
        heights_pt = _UNUSED_PT if (kind, place) in idle else _HEIGHTS_PT.get(group, _PLAIN_PT)
        rows.append(Row(kind, place, group, label, *heights_pt))
    return rows
