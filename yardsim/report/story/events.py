"""The activities and waits of a stretch of time, indexed so that those of one wagon are found quickly."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from math import inf
from typing import NamedTuple

from yardsim.report.run_tables import Tables

SAME_TIME_S = 0.02  # the records round times to a hundredth of a second

# A task is named after what it concerns, as in "Sorting from R1", "Train for Kharkiv" or "Repair of 14".
_TASK = re.compile(r".+? (from|for|of|at|to) (.+)", re.DOTALL)
_CONCERNS = {"from": "track", "for": "destination", "of": "train", "at": "destination", "to": "destination"}


class Event(NamedTuple):
    """A row of activities.csv, or of waits.csv with its kind as `operation` and its cause as `subject`."""

    from_s: float
    to_s: float
    place: str
    operation: str
    subject: str


class Call(NamedTuple):
    """A row of trains.csv."""

    track: str = ""
    planned_s: float = -inf
    actual_s: float = -inf


class _Index:
    """Lists of events by a key."""

    def __init__(self) -> None:
        self._events: dict[tuple[str, str], list[Event]] = defaultdict(list)
        self._ended_s: dict[tuple[str, str], list[float]] = {}  # the latest end among each event and those before it

    def add(self, kind: str, name: str, event: Event) -> None:
        self._events[kind, name].append(event)

    def during(self, kind: str, name: str, from_s: float, to_s: float) -> Iterator[Event]:
        """Those that overlap a time, by their start."""
        if not (events := self._events.get((kind, name))):
            return
        if (kind, name) not in self._ended_s:
            events.sort()
            self._ended_s[kind, name] = list(accumulate((event.to_s for event in events), max))
        for k in range(bisect_left(self._ended_s[kind, name], from_s), len(events)):
            if events[k].from_s >= to_s:
                return
            if events[k].to_s > from_s:
                yield events[k]


class Events:
    """`work` has activities by ("track", name), ("subject", name), ("crew", subject) and ("job", operation).

    `waits` has waits by what they concern: ("track", name), ("destination", name), or ("train", name), which also
    finds those of a locomotive.
    """

    def __init__(self, run: Tables, from_s: float, to_s: float) -> None:
        self.work, self.waits = _Index(), _Index()
        rows = run["activities"]
        for row in rows[(rows.to_s >= from_s) & (rows.from_s <= to_s)].itertuples():
            event = Event(row.from_s, row.to_s, row.place, row.operation, row.subject)
            if row.kind == "loco":
                self.work.add("job", row.operation, event)
            elif row.kind == "track":
                self.work.add("track", row.place, event)
                self.work.add("subject", row.subject, event)
            elif row.kind == "crew":
                self.work.add("crew", row.subject, event)
        rows = run["waits"]
        for row in rows[(rows.to_s >= from_s) & (rows.from_s <= to_s)].itertuples():
            event = Event(row.from_s, row.to_s, row.who, row.kind, row.cause)
            self.waits.add("train", row.who, event)
            if task := _TASK.fullmatch(row.who):
                self.waits.add(_CONCERNS[task[1]], task[2], event)
        self._trains: dict[tuple[str, str], list[Call]] = defaultdict(list)
        rows = run["trains"]
        for row in rows[rows.actual_s.between(from_s - 1, to_s + 1)].itertuples():
            self._trains[row.train, row.direction].append(Call(row.track, row.planned_s, row.actual_s))

    def call(self, train: str, direction: str, time_s: float) -> Call:
        """How a train came "in" or went "out" at a time; blank if that was outside the reported period."""
        return next((call for call in self._trains[train, direction] if abs(call.actual_s - time_s) < 1), Call())

    def left_before_s(self, train: str, time_s: float) -> float:
        """When an earlier train of the same number left."""
        return max((call.actual_s for call in self._trains[train, "out"] if call.actual_s < time_s - 1), default=-inf)

    def job_on(self, track: str, time_s: float) -> Event | None:
        """The activity of a locomotive's job on a track at a moment. Of two that meet there, the earlier."""
        return next(
            filter(self.job_of, self.work.during("track", track, time_s - SAME_TIME_S, time_s + SAME_TIME_S)), None
        )

    def job_of(self, work: Event) -> Event | None:
        """The locomotive's job to which an activity on a track belongs. Its `place` is the locomotive."""
        jobs = self.work.during("job", work.operation, work.from_s, work.to_s)
        whole = [j for j in jobs if j.subject == work.subject and j.from_s <= work.from_s and j.to_s >= work.to_s]
        return min(whole, key=lambda job: job.to_s - job.from_s, default=None)
