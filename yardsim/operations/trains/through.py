"""Passing and stopping trains. They go first: shunting keeps out of their routes before they come."""

from __future__ import annotations

from collections.abc import Generator
from functools import cache
from typing import Any, NamedTuple

import simpy

from yardsim.errors import InputError
from yardsim.operations.context import Context
from yardsim.operations.trains.punctuality import Punctuality
from yardsim.operations.trains.tracks import serves
from yardsim.scenario.timetable import THROUGH_KINDS, Train
from yardsim.sim.interlocking import Window
from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.trains import Course, MainLineTrain, entry_m, exit_m, joined, passing, steady
from yardsim.sim.wagons import EXACT_M, Wagon
from yardsim.sim.waiting import Steps
from yardsim.stock.vehicles import coach
from yardsim.track.parts import TRAIN_ROLES
from yardsim.track.ways import opposite

# All are assumed.
ANNOUNCED_S = 30 * 60.0  # a train's route is chosen, and shunting told of it, this long before it comes
TRACK_TAKEN_S = 10 * 60.0  # a standing track is claimed for it this long before
SHORTEST_STOP_S = 60.0  # a late train stops this long, or as timetabled if that is less
LONGEST_ON_MAIN_S = 600.0  # a train that stops longer, at a station with no platform track, leaves the main track
GROUP = "passing and stopping trains"  # stands for their destination in the records


class Call(NamedTuple):
    """A stop on a standing track. Both lines run from the outside in."""

    stand: Stand
    line_in: Line
    line_out: Line


class ThroughTrains:
    def __init__(self, context: Context, punctuality: Punctuality) -> None:
        self.context, self.yard, self.routes, self._punctuality = context, context.yard, context.routes, punctuality
        self._standing: dict[str, tuple[MainLineTrain, Line, float, float]] = {}
        self._station_on = cache(self._find_station)
        self._on_main: list[Window] = []  # of the trains that have been given a through route
        self._tracks: dict[str, list[Stand]] = {}  # where each stopping train may stand, by its row
        for train in context.traffic.of_kind(THROUGH_KINDS):
            self._tracks[train.place] = self._stopping_places(train) if train.kind == "stop" else []
            if not self._tracks[train.place] and not self.routes.through(train.from_line, train.to_line, train.track):
                via = f" by track {train.track}" if train.track else ""
                cause = f"train {train.name} has no route from {train.from_line or 'one line'} to "
                cause += f"{train.to_line or 'another'}{via} without reversing"
                raise InputError(train.place, cause, "Check its lines, and that the plan marks both with an entry.")

    def start(self) -> None:
        if self._tracks:
            self.yard.env.process(self._announce())

    def close(self) -> None:
        for name in list(self._standing):
            self._log_standing(name)

    def _stopping_places(self, train: Train) -> list[Stand]:
        """The platforms that suit a train; with none, the other tracks, for when the main track will not do."""
        yard = self.yard
        stands = [stand for stand in yard.with_role(*TRAIN_ROLES) if train.track in ("", stand.name)]
        stands = [stand for stand in stands if serves(self.routes, stand, train)]
        fitting = [stand for stand in stands if stand.useful_m >= train.length_m - EXACT_M]
        if train.track and stands and not fitting:
            cause = (
                f"train {train.name} is {train.length_m:.0f} m; track {train.track} takes {stands[0].useful_m:.0f} m"
            )
            raise InputError(train.place, cause, "Name a longer track, or none.")
        platforms = [stand for stand in fitting if stand.role == "platform"]
        if not platforms and not train.track and yard.with_role("platform"):
            self.context.warn(f"Train {train.name} stops away from the platforms, as none suits its lines and length.")
        return platforms or fitting

    def _announce(self) -> Steps:
        for train in self.context.traffic.trains(self.yard.env.now, kinds=THROUGH_KINDS):
            yield self.yard.until(train.arrival_s + train.late_s - ANNOUNCED_S)
            self.yard.env.process(self._run(train))

    def _run(self, train: Train) -> Steps:
        vehicle = Wagon(train.name, coach(), GROUP, train.arrival_s)
        vehicle.length_m = round(train.length_m / train.vehicles, 2)
        moving = MainLineTrain(self.yard, train.name, train.kind, [vehicle] * train.vehicles, first=True, counted=False)
        leaves_s = train.arrival_s if train.departure_s is None else train.departure_s
        if train.kind == "stop" and train.departure_s is None:
            leaves_s += SHORTEST_STOP_S
        self._punctuality.expect(train.name, train.kind, leaves_s, train.late_s)
        route = yield from self._admit(train, moving, leaves_s)
        if isinstance(route, Call):
            yield from self._call(train, moving, route, leaves_s)
        else:
            yield from self._run_through(train, moving, route, leaves_s)

    def _admit(self, train: Train, moving: MainLineTrain, leaves_s: float) -> Generator[simpy.Event, Any, Call | Line]:
        """Choose a route, and claim any standing track on it.

        Shunting is kept out of the likeliest route from the announcement on. The choice is made shortly before the
        train comes, so that it holds no track for long and knows the closures.
        """
        yard, comes_s = self.yard, train.arrival_s + train.late_s
        if likely := self._choose(train, moving, leaves_s, hopeful=True):
            self._keep_clear(train, moving, likely, leaves_s)
        yield yard.until(comes_s - TRACK_TAKEN_S)
        while not (route := self._choose(train, moving, leaves_s)):
            yield yard.claims.changed.next()
        yard.claims.take(train.name, self._stands_on(route))
        closed = bool(yard.closed())
        yard.recorder.wait(
            train.name, *(("closure", "closures") if closed else ("track", "tracks")), comes_s, yard.env.now, 0
        )
        if route != likely:
            self._keep_clear(train, moving, route, leaves_s)
        if isinstance(route, Line):
            self._on_main = [window for window in self._on_main if window.to_s > yard.env.now]
            self._on_main.append(Window(comes_s, max(comes_s, leaves_s) + 2 * SHORTEST_STOP_S, route.resources))
        return route

    def _choose(
        self, train: Train, moving: MainLineTrain, leaves_s: float, hopeful: bool = False
    ) -> Call | Line | None:
        """`hopeful` takes every track for vacant."""
        stands = self._tracks[train.place]
        if stands and (train.track or stands[0].role == "platform"):
            call = self._best_call(train, stands, hopeful)
            cut_off = not any(self._calls(train, stand) for stand in stands)
            return call or (self._through(train, hopeful) if cut_off and not train.track else None)
        line, comes_s = self._through(train, hopeful), train.arrival_s + train.late_s
        crossed = line and any(
            w.to_s > comes_s - 2 * SHORTEST_STOP_S and not w.resources.isdisjoint(line.resources) for w in self._on_main
        )
        if not line or crossed or leaves_s - comes_s > LONGEST_ON_MAIN_S:
            return self._best_call(train, stands, hopeful) or line
        return line

    def _through(self, train: Train, hopeful: bool) -> Line | None:
        avoided = self.yard.closed()
        while line := self.routes.through(train.from_line, train.to_line, train.track, avoided):
            stands = self._stands_on(line)
            taken = [] if hopeful else [stand for stand in stands if not self.context.vacant([stand])]
            if not taken:
                break
            avoided |= {stand.section for stand in taken}
        return line

    def _calls(self, train: Train, stand: Stand) -> list[Call]:
        """The ways to come and go by a track. With a line left open, the train runs on in the same direction."""
        ins, outs = (
            self.routes.open_into(stand, train.from_line),
            self.routes.open_into(stand, train.to_line, leaving=True),
        )
        calls = [Call(stand, line_in, line_out) for line_in in ins for line_out in outs]
        return [call for call in calls if call.line_out.ways[-1] == opposite(call.line_in.ways[-1])] or calls

    def _best_call(self, train: Train, stands: list[Stand], hopeful: bool) -> Call | None:
        """The one that crosses the fewest switches, and so the fewest other routes."""
        calls = [call for stand in stands for call in self._calls(train, stand)]
        vacant = stands if hopeful else self.context.vacant(list(dict.fromkeys(call.stand for call in calls)))
        calls = [call for call in calls if call.stand in vacant]
        return min(calls, key=lambda call: self.routes.turned_deg(call.line_in, call.line_out), default=None)

    def _stands_on(self, route: Call | Line) -> list[Stand]:
        if isinstance(route, Call):
            return [route.stand]
        stand_on = self.yard.stand_on
        return [stand_on[resource] for resource, _, _ in route.spans if resource in stand_on]

    def _keep_clear(self, train: Train, moving: MainLineTrain, route: Call | Line, leaves_s: float) -> None:
        comes_s = train.arrival_s + train.late_s
        if isinstance(route, Line):
            course, station_s, _ = self._through_course(train, moving, route, 0.0)
            self._window(comes_s - station_s, course.line)
        else:
            self._window(comes_s - self._course_in(moving, route).time_s, route.line_in)
            self._window(max(leaves_s, comes_s + self._stop_s(train, leaves_s)), route.line_out)

    def _window(self, start_s: float, line: Line) -> None:
        ahead_s = 60 * self.yard.settings.traffic.clear_ahead_min
        self.yard.interlocking.keep_clear(Window(start_s - ahead_s, start_s, line.resources))

    @staticmethod
    def _stop_s(train: Train, leaves_s: float) -> float:
        return min(SHORTEST_STOP_S, leaves_s - train.arrival_s)

    def _course_in(self, moving: MainLineTrain, call: Call) -> Course:
        """The train stops in the middle of the track."""
        line, way = call.line_in, call.line_in.ways[-1]
        middle_m = self.yard.plan.clear_m(way) + call.stand.useful_m / 2
        return moving.course_in(line, line.starts_m[-2] + middle_m + moving.length_m / 2)

    def _call(self, train: Train, moving: MainLineTrain, call: Call, leaves_s: float) -> Steps:
        yard, stand, course = self.yard, call.stand, self._course_in(moving, call)
        yield yard.until(train.arrival_s + train.late_s - course.time_s)
        yield from moving.reserve(course)
        yield from moving.run(course, stand.name, "arrival")
        moving.note("in", call.line_in, stand.name, train.arrival_s)
        head_m = course.to_m - course.line.starts_m[-2]
        self._standing[train.name] = (moving, yard.lines[course.line.ways[-1:]], head_m, yard.env.now)
        ready_s = max(leaves_s, yard.env.now + self._stop_s(train, leaves_s))
        self._window(ready_s, call.line_out)
        yield yard.until(ready_s)
        line_out = next((c.line_out for c in self._calls(train, stand) if c.line_in is call.line_in), call.line_out)
        if line_out.ways[-1] == course.line.ways[-1]:  # it goes back the way that it came
            head_m = stand.length_m - head_m + moving.length_m
        course = moving.course_out(line_out.back, head_m)
        yield from moving.reserve(course)
        self._log_standing(train.name)
        moving.note("out", line_out, stand.name, leaves_s)
        self._punctuality.left(train.name, train.kind)
        yield from moving.run(course, stand.name, "departure")
        yard.claims.release(train.name, [stand])

    def _log_standing(self, name: str) -> None:
        moving, line, head_m, since_s = self._standing.pop(name)
        recorder, now_s = self.yard.recorder, self.yard.env.now
        moving.log(Course(line, head_m, steady(0.0, now_s - since_s), moving.length_m), since_s)
        recorder.activity(line.name_at(head_m), "track", "stopping", since_s, now_s, name)

    def _through_course(
        self, train: Train, moving: MainLineTrain, line: Line, stop_s: float
    ) -> tuple[Course, float, str]:
        """The whole run, when it is at the station, and on which track."""
        track, middle_m = self._station_on(line, train.track)
        length_m = moving.length_m
        head_m = min(max(middle_m + length_m / 2, entry_m(line) + 1), exit_m(line) + length_m - 1)
        if train.kind == "pass":
            course = passing(line, moving.top_kmh(line), length_m)
            return course, course.reaches_s(head_m), track
        arrival = moving.course_in(line, head_m)
        trace = joined(joined(arrival.trace, steady(0.0, stop_s)), moving.course_out(line, head_m).trace)
        return Course(line, arrival.from_m, trace, length_m), arrival.time_s, track

    def _find_station(self, line: Line, wanted: str) -> tuple[str, float]:
        """The name and the middle of the wanted track, or else of the longest between the outermost switches."""
        plan = self.yard.plan
        inner = range(1, len(line.ways) - 1) or range(len(line.ways))
        k = max(inner, key=lambda k: (line.name_at(line.starts_m[k] + EXACT_M) == wanted, plan.length_m(line.ways[k])))
        return plan.section_of(line.ways[k]).name, (line.starts_m[k] + line.starts_m[k + 1]) / 2

    def _run_through(self, train: Train, moving: MainLineTrain, line: Line, leaves_s: float) -> Steps:
        """The route from line to line is reserved as one move, a stop included, so nothing can shut the train in."""
        yard, comes_s = self.yard, train.arrival_s + train.late_s
        stop_s = max(self._stop_s(train, leaves_s), leaves_s - max(comes_s, yard.env.now)) * (train.kind == "stop")
        course, station_s, track = self._through_course(train, moving, line, stop_s)
        yield yard.until(comes_s - station_s)
        yield from moving.reserve(course)
        running = yard.env.process(moving.run(course, track, "passing" if train.kind == "pass" else "stopping"))
        yield yard.env.timeout(station_s)
        moving.note("in", line, track, train.arrival_s)
        if stop_s:
            yield yard.env.timeout(stop_s)
        moving.note("out", line.back, track, leaves_s)
        self._punctuality.left(train.name, train.kind)
        yield running
        yard.claims.release(train.name, self._stands_on(line))
