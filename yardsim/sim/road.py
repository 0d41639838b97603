"""Road locomotives, which run light between their trains and the `engine` track.

The engine track stands for the locomotive depot: it takes in every locomotive that comes, and has one for every train.
They hold routes like any other move. Their fuel is not counted.
"""

from __future__ import annotations

from functools import cache, lru_cache

from yardsim.sim.lines import Line, Position
from yardsim.sim.stands import Stand
from yardsim.sim.trains import Course, joined, starting, steady, stopping
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.track.routing import Route, cheapest_of
from yardsim.track.ways import opposite

ACCELERATION_M_S2 = 0.3  # assumed, for a light locomotive
CHANGE_ENDS_S = 60.0  # assumed: the crew walks to the other cab at a reversal
_INSTANT_S = 0.1


class RoadLocomotives:
    def __init__(self, yard: Yard) -> None:
        self.yard, self.tracks = yard, yard.with_role("engine")
        self.length_m = yard.model.vehicle.length_m  # the room that a track keeps free at each end
        self._visits = 0
        self._half_run, self._route_round = lru_cache(1024)(self._work_out), cache(self._find_route)
        for stand in self.tracks:
            if stand.useful_m < self.length_m:
                cause = f"the engine track {stand.name} has no room for a locomotive"
                raise yard.scenario.error("plan.tracks", cause, "Lengthen it, or give it the role running.")

    def leaves_by(self, way: int) -> bool:
        """Whether a locomotive that has come in along `way` can run on to an engine track."""
        return self._route(opposite(way), coming=False) is not None

    def comes_by(self, way: int) -> bool:
        return self._route(way, coming=True) is not None

    def leave(self, stand: Stand, way: int) -> Steps:
        """Put the locomotive of the train that has just come in along `way` on the plan, and give its further steps.

        They uncouple it and take it to the engine track. They may be begun later, when the train has been secured.
        """
        yard, name, end = self.yard, self._next_name(), opposite(way)
        head_m = stand.length_m - self._face_m(stand, end) + self.length_m
        at = Position(yard.lines[(way,)], head_m, self.length_m, True, True)
        self._log(name, Course(at.line, head_m, steady(0.0, 0.0), self.length_m), yard.env.now + _INSTANT_S)

        def steps() -> Steps:
            yield yard.env.timeout(max(_INSTANT_S, yard.settings.times.uncoupling_s))
            route = self._route(end, coming=False)
            assert route
            yield from self._run(name, at, route, yard.plan.clear_m(route.legs[-1][-1]) + self.length_m)

        return steps()

    def come(self, stand: Stand, way: int) -> Steps:
        """Come from the engine track, enter a claimed track along `way`, and couple to its train."""
        yard, route = self.yard, self._route(way, coming=True)
        assert route
        out = yard.lines[route.legs[0][:1]]
        at = Position(out, out.length_m - yard.plan.clear_m(opposite(out.ways[0])), self.length_m, True, True)
        yield from self._run(self._next_name(), at, route, self._face_m(stand, way))
        yield yard.env.timeout(yard.settings.times.coupling_s)

    def _next_name(self) -> str:
        self._visits += 1
        return f"Road locomotive {self._visits}"

    @staticmethod
    def _face_m(stand: Stand, way: int) -> float:
        return stand.face_m(way) or stand.limits_m(way)[0]

    def _route(self, way_in: int, *, coming: bool) -> Route | None:
        """Round the closures of the moment if it can be; otherwise the locomotive waits for them to end."""
        return self._route_round(way_in, coming, self.yard.closed())

    def _find_route(self, way_in: int, coming: bool, closed: frozenset[int]) -> Route | None:
        yard = self.yard
        ends = [(way, way_in) if coming else (way_in, way) for stand in self.tracks for way in stand.ways]
        for blocked in (yard.blocked_by(closed), yard.router.standing):
            routes = [yard.router.route(opposite(a), b, self.length_m, None, blocked) for a, b in ends]
            if route := cheapest_of(routes):
                return route
        return None

    def _run(self, name: str, at: Position, route: Route, stop_m: float) -> Steps:
        """Reserve the whole move, as a shunter does, and make it."""
        yard = self.yard
        courses, releases_s, time_s = [], dict[int, float](), 0.0
        for k, ways in enumerate(route.legs):
            line = yard.lines[ways]
            at, to_m = at.on(line), line.starts_m[-2] + stop_m
            if k < len(route.pivots):
                pivot = route.pivots[k]
                to_m = line.starts_m[pivot] + yard.plan.clear_m(ways[pivot]) + self.length_m
            course = self._half_run(line, at.head_m, to_m)
            releases_s |= {resource: time_s + after_s for resource, after_s in course.releases_s.items()}
            courses.append((time_s, course))
            at, time_s = at.resized(to_m, at.length_m), time_s + course.time_s + CHANGE_ENDS_S
        yield from yard.interlocking.reserve(name, releases_s, 0)
        start_s = yard.env.now
        for after_s, course in courses:
            yield yard.env.timeout(max(0.0, start_s + after_s - yard.env.now))
            self._log(name, course, yard.env.now)
            yield yard.env.timeout(course.time_s)

    def _work_out(self, line: Line, from_m: float, to_m: float) -> Course:
        half = (max(to_m - from_m, 0.01) / 2, self.yard.settings.traffic.train_speed_kmh, ACCELERATION_M_S2)
        return Course(line, from_m, joined(starting(*half), stopping(*half)), self.length_m)

    def _log(self, name: str, course: Course, start_s: float) -> None:
        ways, from_m, trace = course.line.ways, course.from_m, course.trace
        self.yard.recorder.move(
            name, "engine", ways, from_m, (), trace, loco_m=self.length_m, loco_leads=True, start_s=start_s
        )
