"""Main-line trains. They hold the throat like any other move, but burn no shunting fuel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import inf

import numpy as np

from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import KMH

ACCELERATION_M_S2 = 0.15  # assumed, for starting and for stopping
APPROACH_M = 400.0  # assumed: a train is followed this far beyond the outermost switch


class Course:
    """A train of `length_m` whose head starts `from_m` along `line`. `trace` begins with distance, time and speed."""

    def __init__(self, line: Line, from_m: float, trace: np.ndarray, length_m: float) -> None:
        self.line, self.from_m, self.trace, self.length_m = line, from_m, trace, length_m
        self.to_m, self.time_s = from_m + float(trace[0, -1]), float(trace[1, -1])

    def reaches_s(self, head_m: float) -> float:
        return float(np.interp(head_m - self.from_m, self.trace[0], self.trace[1]))

    @cached_property
    def releases_s(self) -> dict[int, float]:
        """When the tail clears each section and switch, by time from the start."""
        tail_m = self.from_m - self.length_m
        spans = [span for span in self.line.spans if span[2] > tail_m and span[1] < self.to_m]
        cleared_s = np.interp([span[2] - tail_m for span in spans], self.trace[0], self.trace[1]).tolist()
        return {span[0]: time_s for span, time_s in zip(spans, cleared_s, strict=True)}

    @cached_property
    def inside_s(self) -> float:
        """When the tail has left the line's first way, by which the train comes in."""
        return self.reaches_s(self.line.starts_m[1] + self.length_m)

    @cached_property
    def outside_s(self) -> float:
        """When the head is on the line's last way, by which the train leaves."""
        return self.reaches_s(self.line.starts_m[-2])


# A timetable brings the same trains every day, so their courses are kept, and nobody may change one.
@lru_cache(maxsize=512)
def arriving(line: Line, stop_m: float, top_kmh: float, length_m: float) -> Course:
    """From outside until the head stands `stop_m` along the line."""
    from_m = entry_m(line)
    return Course(line, from_m, stopping(stop_m - from_m, top_kmh), length_m)


@lru_cache(maxsize=512)
def leaving(line: Line, from_m: float, top_kmh: float, length_m: float) -> Course:
    return Course(line, from_m, starting(exit_m(line) + length_m - from_m, top_kmh), length_m)


@lru_cache(maxsize=512)
def passing(line: Line, top_kmh: float, length_m: float) -> Course:
    distance_m = exit_m(line) + length_m - entry_m(line)
    return Course(line, entry_m(line), steady(distance_m, distance_m * KMH / top_kmh), length_m)


def starting(distance_m: float, top_kmh: float, acceleration_m_s2: float = ACCELERATION_M_S2) -> np.ndarray:
    """The trace of a start from rest."""
    top_m_s = min(top_kmh / KMH, (2 * acceleration_m_s2 * distance_m) ** 0.5)
    speeds = [top_m_s * share for share in (0.0, 0.25, 0.5, 0.75, 1.0)]
    travelled_m = [speed * speed / (2 * acceleration_m_s2) for speed in speeds]
    time_s = [speed / acceleration_m_s2 for speed in speeds]
    end_s, zeros = time_s[-1] + (distance_m - travelled_m[-1]) / top_m_s, [0.0] * 6
    return np.array([[*travelled_m, distance_m], [*time_s, end_s], [*speeds, top_m_s], zeros, zeros])


def stopping(distance_m: float, top_kmh: float, acceleration_m_s2: float = ACCELERATION_M_S2) -> np.ndarray:
    trace = starting(distance_m, top_kmh, acceleration_m_s2)[:, ::-1].copy()
    trace[:2] = trace[:2, :1] - trace[:2]
    return trace


def steady(distance_m: float, time_s: float) -> np.ndarray:
    """The trace of running at one speed, or of standing."""
    return np.array([[0, distance_m], [0, time_s], [distance_m / time_s if time_s else 0.0] * 2, [0, 0], [0, 0]])


def joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    later = second[:, 1:].copy()
    later[:2] += first[:2, -1:]
    return np.concatenate((first, later), axis=1)


@dataclass
class MainLineTrain:
    """A train on the move. `wagons` run from its head, behind a road locomotive of `engine_m` if one is simulated.

    A train that goes `first` does not give way to the routes that are kept clear for other trains.
    """

    yard: Yard
    name: str
    kind: str
    wagons: list[Wagon]
    engine_m: float = 0.0
    first: bool = False
    counted: bool = True  # its vehicles are wagons of the station, for which waiting costs

    @property
    def length_m(self) -> float:
        return length_m(self.wagons) + self.engine_m

    def top_kmh(self, line: Line) -> float:
        keys = self.yard.settings.traffic
        return keys.train_speed_kmh if self.counted else min(keys.through_speed_kmh, line.limit_kmh)

    def course_in(self, line: Line, stop_m: float) -> Course:
        return arriving(line, stop_m, self.top_kmh(line), self.length_m)

    def course_out(self, line: Line, from_m: float) -> Course:
        return leaving(line, from_m, self.top_kmh(line), self.length_m)

    def arrive(self, stand: Stand, line: Line, due_s: float, *, draw_up: bool = True, spare_m: float = 0.0) -> Steps:
        """Run into a track that the train has claimed, and leave its wagons there. Until then they are under way.

        It stops at the far end of the track, or without `draw_up` as soon as it is inside, but for `spare_m`.
        """
        yard, way, train_m = self.yard, line.ways[-1], length_m(self.wagons)
        near_m, far_m = stand.limits_m(way)
        stop_m = far_m - spare_m if draw_up else near_m + train_m + spare_m
        course = self.course_in(line, line.starts_m[-2] + stop_m + self.engine_m)
        yield from self.reserve(course)
        yield from self.run(course, stand.name, "arrival")
        if self.wagons:
            stand.put(way, stop_m - train_m, self.wagons[::-1])
        yard.underway -= len(self.wagons)
        for wagon in self.wagons:
            wagon.received_s = yard.env.now
        self.note("in", line, stand.name, due_s)

    def depart(
        self, stand: Stand, line: Line, destination: str, planned_s: float, on_start: Callable[[], object] = object
    ) -> Steps:
        """Take all that stands on a claimed track out along the reverse of `line`, not before `planned_s`.

        With no `destination`, each wagon travels on to its own.
        """
        yard, way = self.yard, line.ways[-1]
        self.wagons = stand.wagons(way)
        face_m = stand.face_m(way) if self.wagons else stand.limits_m(way)[0]
        course = self.course_out(line.back, stand.length_m - (face_m or 0.0) + self.engine_m)
        yield from self.reserve(course, planned_s)
        while stand.count:
            stand.take(way, stand.count)
        for position, wagon in enumerate(self.wagons, 1):
            wagon.departed_s, wagon.outbound_position = yard.env.now, position
            wagon.outbound_train, wagon.outbound_destination = self.name, destination or wagon.destination
        self.note("out", line, stand.name, planned_s)
        on_start()
        yield from self.run(course, stand.name, "departure")

    def reserve(self, course: Course, not_before_s: float = -inf) -> Steps:
        releases_s, wagons = course.releases_s, len(self.wagons) * self.counted
        yield from self.yard.interlocking.reserve(
            self.name, releases_s, wagons, train=True, first=self.first, not_before_s=not_before_s
        )

    def run(self, course: Course, track: str, what: str) -> Steps:
        """Make a movement that has just been reserved. `what` is arrival, departure, passing or stopping."""
        yard, plan, now_s = self.yard, self.yard.plan, self.yard.env.now
        self.log(course, now_s)
        yard.recorder.activity(track, "track", what, now_s, now_s + course.time_s, self.name)
        line, end_s = course.line, now_s + course.time_s
        if what != "departure":
            name = plan.line_of(plan.start_of(line.ways[0]))
            yard.recorder.activity(name, "line", "arrival", now_s, now_s + course.inside_s, self.name)
        if what != "arrival":
            name = plan.line_of(plan.end_of(line.ways[-1]))
            yard.recorder.activity(name, "line", "departure", now_s + course.outside_s, end_s, self.name)
        yield yard.env.timeout(course.time_s)

    def log(self, course: Course, start_s: float) -> None:
        self.yard.recorder.move(
            self.name,
            "train",
            course.line.ways,
            course.from_m,
            self.wagons,
            course.trace,
            loco_m=self.engine_m,
            loco_leads=bool(self.engine_m),
            start_s=start_s,
        )

    def note(self, direction: str, line: Line, track: str, planned_s: float) -> None:
        """Write the train's row now. `line` runs from the outside in, whichever way the train goes."""
        name = self.yard.plan.line_of(self.yard.plan.start_of(line.ways[0]))
        self.yard.recorder.train(self.name, direction, track, planned_s, len(self.wagons), self.kind, name)


def entry_m(line: Line) -> float:
    """Where a train that comes in along a line is first seen."""
    return max(0.0, line.starts_m[1] - APPROACH_M) if len(line.ways) > 1 else 0.0


def exit_m(line: Line) -> float:
    """The point that the tail of a leaving train passes last."""
    return min(line.length_m, line.starts_m[-2] + APPROACH_M) if len(line.ways) > 1 else line.length_m
