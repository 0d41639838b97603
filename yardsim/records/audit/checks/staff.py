"""Checks of the crews, and of the steps that are taken with standing trains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from yardsim.records.audit.evidence import Evidence, Problems, each, overlapping
from yardsim.records.audit.rounding import TIME_S
from yardsim.scenario.hours import Hours
from yardsim.scenario.schema.staff import CrewSettings
from yardsim.scenario.steps import procedures

if TYPE_CHECKING:
    import pandas as pd


class Stay(NamedTuple):
    """A time in which a freight train stands on a track, and in which it must get the steps of a stage."""

    stage: str
    train: str
    track: str
    wagons: int
    from_s: float
    to_s: float


def no_gang_in_two_places(run: Evidence) -> Problems:
    """Each gang is one of the scenario's, takes one step at a time, and works only in its hours."""
    work = run.activities("crew")
    yield from each("activities", work, overlapping(work), lambda r: f"{r.place} is in two places at {r.from_s} s")
    known = work.place.isin([gang for crew in run.settings.crews for gang in gangs_of(crew)])
    yield from each("activities", work, ~known, lambda r: f"the scenario has no gang {r.place}")
    for crew in run.settings.crews:
        own = work[work.place.isin(gangs_of(crew))]
        yield from each("activities", own, off_duty(own, crew.hours), lambda r: f"{r.place} works outside its hours")


def off_duty(work: pd.DataFrame, clocks: tuple[str, ...]) -> Any:
    """Which rows of activities.csv lie partly outside some working hours."""
    hours = Hours(clocks)
    on_duty_s = [hours.on_duty_s(from_s, to_s) for from_s, to_s in zip(work.from_s, work.to_s, strict=True)]
    return work.to_s - work.from_s - on_duty_s > TIME_S


def gangs_of(crew: CrewSettings) -> list[str]:
    return [f"{crew.name} {number}" for number in range(1, crew.count + 1)]


def steps_taken(run: Evidence) -> Problems:
    """A freight train gets each step of its stage in full, in order and by its crew, before it is sorted or leaves.

    No wagon comes to a track or leaves it during a step that is taken there with any train.
    """
    if run.is_released:
        return
    stages, on_tracks = procedures(run.scenario), run.activities("track")
    names = {step.name for procedure in stages.values() for step in procedure.steps}
    taken: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for row in on_tracks[
        on_tracks.operation.isin(names) & on_tracks.subject.isin(run.table("trains").train)
    ].itertuples():
        taken[row.subject, row.operation].append(row)
        if run.rakes.next_count_s(run.layout.section_of(row.place), row.from_s + TIME_S) < row.to_s - TIME_S:
            yield f"activities.csv, row {row.Index + 2}: train {row.subject} moves before '{row.operation}' has ended"
    work = run.activities("crew")
    manned = set(zip(work.place.str.rpartition(" ").get(0, []), work.subject, work.operation, strict=True))
    for stay in _stays(run):
        ended_s: dict[str, float] = {}
        for step in stages[stay.stage, "wagons"].steps:
            earliest_s = max([stay.from_s, *(ended_s[name] for name in step.after or ())])
            work_s, ended_s[step.name] = 60 * (step.min + step.min_per_wagon * stay.wagons), earliest_s
            fitting = [
                row
                for row in taken[stay.train, step.name]
                if row.place == stay.track and earliest_s - TIME_S <= row.from_s and row.to_s <= stay.to_s + TIME_S
                if step.variation or row.to_s - row.from_s >= work_s - TIME_S
            ]
            if fitting and (not step.crew or (step.crew, stay.train, step.name) in manned):
                ended_s[step.name] = fitting[0].to_s
            elif work_s > TIME_S:
                yield (
                    f"activities.csv: train {stay.train} moves off {stay.track} at {stay.to_s:.0f} s, "
                    f"but '{step.name}' has not been done in full and in its turn"
                )


def _stays(run: Evidence) -> Iterator[Stay]:
    """Those that lie wholly in the reported period."""
    trains, wagons = run.table("trains"), run.table("wagons")
    came_s = {(row.train, row.kind): row.actual_s for row in trains[trains.direction == "in"].itertuples()}
    formed_s = wagons.groupby(["outbound_train", "departed_s"]).formed_s.max().to_dict()
    for row in trains.itertuples():
        if row.direction == "in" and row.kind == "break-up":
            times_s = row.actual_s, run.rakes.next_count_s(run.layout.section_of(row.track), row.actual_s + TIME_S)
            stage = "arrival"
        elif row.direction == "out" and row.kind in ("transit", "exchange"):
            stage, times_s = "transit", (came_s.get((row.train, row.kind), -1.0), row.actual_s)
        elif row.direction == "out" and row.kind in ("path", "formed"):
            stage, times_s = "departure", (formed_s.get((row.train, row.actual_s), -1.0), row.actual_s)
        else:
            continue
        if times_s[0] >= 0 and times_s[1] <= run.period_s:
            yield Stay(stage, row.train, row.track, row.wagons, *times_s)
