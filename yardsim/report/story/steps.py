"""A wagon's stay in the station, cut into steps that add up to its dwell.

Everything that the records say about the wagon is a span of time with a rank. At each moment the step is the span of
the highest rank: a recorded wait goes before work, and work before plain standing.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from yardsim.errors import InputError, suggest
from yardsim.report.language import term, tr
from yardsim.report.measures import FLOWS, awaited, flows_of
from yardsim.report.run_tables import Tables
from yardsim.report.story.events import SAME_TIME_S, Event, Events
from yardsim.report.story.phases import phases_of
from yardsim.report.story.stays import Stay, Stays

# The wagons of one cut differ only in these.
_OWN_COLUMNS = ["wagon", "group", "outbound_position", "mass_t", "length_m", "first_path_s", "missed_path"]


class Step(NamedTuple):
    """For a recorded wait, `wait` and `cause` are its `kind` and `cause` in waits.csv. Otherwise they are empty."""

    from_s: float
    to_s: float
    place: str
    what: str
    wait: str = ""
    cause: str = ""


class WagonStory(NamedTuple):
    """One visit of a wagon. If it is still in the station, its dwell and its steps run to the end of the period.

    `inferred` says that the folder does not record where wagons stood, so the places come from their times.
    """

    wagon: str
    visit: int
    visits: int
    inbound_train: str
    outbound_train: str
    destination: str
    arrived_s: float
    departed_s: float | None
    dwell_h: float
    inferred: bool
    steps: list[Step]


class _Rank(IntEnum):
    STANDING = 0
    PLANNED = 1
    WORK = 2
    CREW = 3
    WAIT = 4


class _Span(NamedTuple):
    from_s: float
    to_s: float
    rank: _Rank
    what: str
    wait: str = ""
    cause: str = ""


def wagon_story(run: Tables, name: str, visit: int = 1) -> WagonStory:
    rows = run.rows("wagons", lambda part: part.wagon == name).sort_values("arrived_s")
    if rows.empty:
        remedy = f"Take a name from wagons.csv. {suggest(name, next(run.parts('wagons')).wagon[:5000])}"
        raise InputError(f"wagon {name}", "not in this run", remedy)
    if visit not in range(1, len(rows) + 1):
        raise InputError(f"--visit {visit}", f"wagon {name} made no such visit", f"Give 1 to {len(rows)}.")
    row = rows.iloc[[visit - 1]]
    steps, wagon = steps_of(run, row)[0], row.iloc[0]
    return WagonStory(
        *(name, visit, len(rows), wagon.inbound_train, wagon.outbound_train, wagon.destination),
        arrived_s=float(wagon.arrived_s),
        departed_s=None if pd.isna(wagon.departed_s) else float(wagon.departed_s),
        dwell_h=sum(step.to_s - step.from_s for step in steps) / 3600,
        inferred=bool(pd.notna(wagon.received_s) and not wagon.places),
        steps=steps,
    )


def steps_of(run: Tables, wagons: pd.DataFrame) -> list[list[Step]]:
    """The steps of each of some rows of wagons.csv. Wagons that went the same way share one list."""
    if wagons.empty:
        return []
    events = Events(run, wagons.arrived_s.min(), wagons.departed_s.fillna(run.period_s).max())
    steps = cache(_Teller(run, events).steps)
    rows = wagons.assign(flow=flows_of(run, wagons)).drop(columns=_OWN_COLUMNS)
    return [steps(row) for row in rows.astype(object).where(rows.notna(), None).itertuples(index=False)]


class _Teller:
    def __init__(self, run: Tables, events: Events) -> None:
        self.run, self.events, self.stays = run, events, Stays(run, events)

    def steps(self, wagon: Any) -> list[Step]:
        end_s = self.run.period_s if wagon.departed_s is None else wagon.departed_s
        stays = self.stays.of(wagon, end_s)
        entered_s = stays[0].from_s if stays else end_s
        own = [*self._of_trains(wagon, stays, end_s), *self._before_the_period(wagon, end_s)]
        steps = _cut(wagon.arrived_s, entered_s, tr("entry"), [*own, *self._entering(wagon, entered_s)])
        for stay, following in pairwise([*stays, None]):
            assert stay
            steps += _cut(*stay[:2], stay.track or tr("not recorded"), [*own, *self._standing(wagon, stay, end_s)])
            moved_s = following.from_s if following else end_s
            if moved_s > stay.to_s:
                place, spans = self._moving(stay, following, moved_s)
                steps += _cut(stay.to_s, moved_s, place, [*own, *spans])
        return _joined(steps)

    def _entering(self, wagon: Any, to_s: float) -> Iterator[_Span]:
        yield _Span(wagon.arrived_s, to_s, _Rank.STANDING, tr("waiting to enter"))
        for work in self.events.work.during("subject", wagon.inbound_train, wagon.arrived_s, to_s):
            yield _Span(work.from_s, work.to_s, _Rank.WORK, term(work.operation))

    def _standing(self, wagon: Any, stay: Stay, end_s: float) -> Iterator[_Span]:
        """Where wagons gather or wait to be collected, the only work that concerns one is the job that takes it."""
        events, during = self.events, stay[:2]
        phases = phases_of(self.run, wagon, stay)
        yield from (_Span(phase.from_s, phase.to_s, _Rank.STANDING, phase.what) for phase in phases)
        if stay.to_s == wagon.departed_s:
            planned_s = events.call(wagon.outbound_train, "out", end_s).planned_s
            yield _Span(stay.from_s, planned_s, _Rank.PLANNED, tr("waiting for the time of departure"))
        yield from map(_wait, events.waits.during("track", stay.track, *during))
        own = (wagon.inbound_train, wagon.outbound_train, wagon.destination, wagon.siding)
        for phase in phases:
            waits = events.waits.during("destination", phase.bound_for, phase.from_s, phase.to_s)
            spans = [*map(_wait, waits)] if phase.left_alone else []
            if not phase.left_alone:
                for work in events.work.during("track", stay.track, phase.from_s, phase.to_s):
                    spans += self._work(work) if work.from_s > stay.from_s - SAME_TIME_S or work.subject in own else ()
                spans += map(_wait, events.waits.during("train", phase.bound_for, phase.from_s, phase.to_s))
                spans += map(_crew_work, events.work.during("crew", phase.bound_for, phase.from_s, phase.to_s))
            elif stay.to_s < end_s and (taking := self._taking(wagon, stay)):
                spans += self._work(taking)
            yield from (_within(span, phase.from_s, phase.to_s) for span in spans)

    def _taking(self, wagon: Any, stay: Stay) -> Event | None:
        """The job that ended a stay. If the track is not known, that for the wagon's destination."""
        if stay.track:
            return self.events.job_on(stay.track, stay.to_s)
        return next(self.events.work.during("subject", wagon.destination, stay.to_s - SAME_TIME_S, stay.to_s), None)

    def _moving(self, stay: Stay, following: Stay | None, to_s: float) -> tuple[str, list[_Span]]:
        """Between two tracks: in the job that took the wagon from the one, or else that brought it to the other."""
        work = self.events.job_on(stay.track, stay.to_s) or (following and self.events.job_on(following.track, to_s))
        job = work and self.events.job_of(work)
        spans = [_Span(stay.to_s, to_s, _Rank.STANDING, term(work.operation) if work else tr("shunting"))]
        if job:
            spans += map(_wait, self.events.waits.during("train", job.place, stay.to_s, min(to_s, job.to_s)))
        return f"{stay.track or '?'} → {(following and following.track) or '?'}", spans

    def _work(self, work: Event) -> Iterator[_Span]:
        """An activity on a track, and the waits of the locomotive that does it."""
        yield _Span(work.from_s, work.to_s, _Rank.WORK, term(work.operation))
        if job := self.events.job_of(work):
            yield from map(_wait, self.events.waits.during("train", job.place, work.from_s, work.to_s))

    def _of_trains(self, wagon: Any, stays: list[Stay], end_s: float) -> Iterator[_Span]:
        """The waits of the trains in which the wagon came and left, and the work of crews on them."""
        trains = [(wagon.inbound_train, wagon.arrived_s, stays[0].to_s if stays else end_s)]
        if wagon.outbound_train:
            trains.append((wagon.outbound_train, self.events.left_before_s(wagon.outbound_train, end_s), end_s))
        elif stays and wagon.formed_s is not None:  # its train has not left yet, so only the work on it has its name
            work = self.events.work.during("track", stays[-1].track, wagon.formed_s + SAME_TIME_S, end_s)
            trains += [(name, wagon.formed_s, end_s) for name in dict.fromkeys(event.subject for event in work)]
        for train, from_s, to_s in trains:
            for wait in self.events.waits.during("train", train, from_s, to_s):
                yield _within(_wait(wait), from_s, to_s)
            yield from map(_crew_work, self.events.work.during("crew", train, from_s, to_s))

    def _before_the_period(self, wagon: Any, end_s: float) -> Iterator[_Span]:
        """Neither work nor waits are recorded during the warm-up, so only the stage of the dwell is known."""
        from_s, stages = wagon.arrived_s, FLOWS[wagon.flow].stages
        ends_s = [getattr(wagon, column) for column, _ in stages]
        for k, (_, name) in enumerate(stages if from_s < 0 else ()):
            to_s = min([0.0, end_s, *(time_s for time_s in ends_s[k:] if time_s is not None)])
            yield _Span(from_s, to_s, _Rank.WAIT, tr("{stage} (before the period)", stage=tr(name).lower()))
            from_s = to_s


def _within(span: _Span, from_s: float, to_s: float) -> _Span:
    return span._replace(from_s=max(span.from_s, from_s), to_s=min(span.to_s, to_s))


def _wait(wait: Event) -> _Span:
    what = tr("waiting for {cause}", cause=awaited(wait.operation, wait.subject))
    return _Span(wait.from_s, wait.to_s, _Rank.WAIT, what, wait.operation, wait.subject)


def _crew_work(work: Event) -> _Span:
    return _Span(work.from_s, work.to_s, _Rank.CREW, f"{term(work.operation)} ({work.place})")


def _cut(from_s: float, to_s: float, place: str, spans: list[_Span]) -> list[Step]:
    """Steps that fill a time at one place. Spans of the same rank that go on together are named together."""
    spans = [span for span in spans if span.to_s > from_s and span.from_s < to_s]
    edges_s = sorted({from_s, to_s, *(time_s for span in spans for time_s in span[:2] if from_s < time_s < to_s)})
    steps, own_track = [], tr("waiting for other work on its track")
    for start_s, end_s in pairwise(edges_s):
        going = [span for span in spans if span.from_s <= start_s and span.to_s >= end_s]
        rank = max(span.rank for span in going)
        top = [span for span in going if span.rank == rank]
        words = dict.fromkeys(own_track if span[4:] == ("track", place) else span.what for span in top)
        steps.append(Step(start_s, end_s, place, "; ".join(words), *top[0][4:]))
    return steps


def _joined(steps: list[Step]) -> list[Step]:
    """Like neighbours become one step, and a sliver left by rounding goes to the step before it."""
    joined: list[Step] = []
    for step in steps:
        if joined and (step[2:] == joined[-1][2:] or step.to_s - step.from_s < SAME_TIME_S):
            joined[-1] = joined[-1]._replace(to_s=step.to_s)
        else:
            joined.append(step)
    return joined
