"""Where a locomotive can go from its place, and by which route. Nothing here moves it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from math import inf

from yardsim.errors import MovementError
from yardsim.sim.driving import Driver
from yardsim.sim.legs import Leg
from yardsim.sim.lines import Position
from yardsim.sim.navigation import Choice, Goal, Start, cheapest
from yardsim.sim.stands import TOUCH_M, Stand
from yardsim.sim.yard import Yard
from yardsim.track.ways import opposite, section_index

WORTH_CLOSING_M = 150.0  # assumed: a wider window is left for whoever takes the wagons out
SHORTCUT_M = 100.0  # a route through an empty track must save more than this


class Wayfinder(Driver, ABC):
    """It begins on its parking track, which it enters along `home_way` and must always be able to get back to."""

    def __init__(self, yard: Yard, name: str, position: Position, home_way: int) -> None:
        super().__init__(yard, name, position)
        self.stand: Stand | None = yard.stand_on[section_index(home_way)]  # the track that its head is on
        self._home_way = home_way
        self._gets_home: dict[int, bool] = {}

    @property
    @abstractmethod
    def parked(self) -> bool:
        """Whether it stands in its place on the parking track."""

    def faces(self, stand: Stand, way: int) -> bool:
        """Whether it is already on the track, before the wagons as seen along `way`."""
        face_m = stand.face_m(way)
        if self.stand is not stand or face_m is None:
            return False
        return self.position.on(self.yard.lines[(way,)]).head_m <= face_m + TOUCH_M

    def distance_m(self, stand: Stand, way: int) -> float | None:
        """What it costs to come light to the wagons of a track; None if there is no sure way."""
        if self.faces(stand, way):
            return 0.0
        goal = Goal((way,), None, stand.face_m(way) or 0.0)
        blocked = self.yard.blocked_by(self.yard.closed())
        choice = cheapest(self.yard.router, self.starts(), [goal], self.own_m, blocked)
        return choice.cost_m if choice else None

    def gets_home(self, way: int) -> bool:
        """Whether it can reach its parking track after leaving a track along `way`."""
        if way not in self._gets_home:
            self._gets_home[way] = self.yard.router.route(way, self._home_way, self.own_m) is not None
        return self._gets_home[way]

    def goals_on(self, stand: Stand, cut_m: float, more_m: float = 0.0, *, hauling: bool = True) -> list[Goal]:
        """The ways to bring `cut_m` of wagons onto a track without shutting the locomotive in."""
        goals = [push_goal(stand, way, cut_m + more_m) for way in stand.ways if self.gets_home(opposite(way))]
        for way in stand.ways if hauling and not stand.count else ():
            if self.gets_home(way):
                goals.append(Goal((way,), True, push_goal(stand, way, cut_m + more_m).stop_m + self.own_m))
        return goals

    def starts(self) -> list[Start]:
        """The directions in which it can move off."""
        starts = []
        for start in _both_directions(self.position):
            way = start.ways[-1]
            if stand := self.yard.stand_on.get(section_index(way)):
                last_wagon_m = stand.face_m(opposite(way))  # from the end ahead
                if last_wagon_m is not None and last_wagon_m < start.to_end_m - TOUCH_M:
                    continue  # wagons shut it in
                if self.yard.claims.depth_m(self.name, stand, opposite(way)) < start.to_end_m:
                    continue  # the end ahead is not its own
            if not (way == self._home_way and self.parked):
                starts.append(start)
        return starts

    def choose(self, goals: Sequence[Goal]) -> Choice | None:
        yard, starts, consist_m = self.yard, self.starts(), self.position.length_m
        if closed := yard.closed():
            detour = cheapest(yard.router, starts, goals, consist_m, yard.blocked_by(closed))
            if detour:
                return detour
        sure = cheapest(yard.router, starts, goals, consist_m)
        if sure and sure.route.cost_m < SHORTCUT_M:
            return sure

        def in_the_way(stand: Stand) -> bool:
            taken = not yard.claims.is_free(stand, self.name) or yard.claims.in_part(self.name, stand)
            return stand.role == "parking" or bool(stand.count) or taken

        if sure is None:
            occupied = {stand.section for stand in yard.stands.values() if in_the_way(stand)}
            return cheapest(yard.router, starts, goals, consist_m, yard.router.closed | occupied)
        direct = cheapest(yard.router, starts, goals, consist_m, yard.router.closed, sure.cost_m - SHORTCUT_M)
        if direct is None:
            return sure
        blocked = any(in_the_way(yard.stand_on[s]) for s in direct.route.through if s in yard.stand_on)
        return sure if blocked else direct

    def legs(self, choice: Choice, step: str) -> list[Leg]:
        """The half-runs of a route; each reversal goes just far enough to clear its switch."""
        route, goal, legs = choice.route, choice.goal, []
        for k, ways in enumerate(route.legs):
            behind = choice.start.ways[:-1] if k == 0 else ()
            if k < len(route.pivots):
                line, pivot = self.yard.lines[behind + ways], len(behind) + route.pivots[k]
                clear_m = self.yard.plan.clear_m(line.ways[pivot])
                legs.append(Leg(line, line.starts_m[pivot] + clear_m + self.position.length_m, step))
            else:
                line = self.yard.lines[behind + ways + goal.ways[1:]]
                legs.append(Leg(line, line.starts_m[-1 - len(goal.ways)] + goal.stop_m, step, goal.closing))
        return legs

    def nearest_end(self, stand: Stand) -> int:
        """The way by which it comes soonest to the wagons of a track, and can leave again."""
        ends = [
            (m, way)
            for way in stand.ways
            if self.gets_home(opposite(way)) and (m := self.distance_m(stand, way)) is not None
        ]
        usable = [way for way in stand.ways if self.gets_home(opposite(way))]
        if not usable:
            raise MovementError(f"{self.name} has no route to {stand.name} and back.")
        return min(ends)[1] if ends else usable[0]


@lru_cache(maxsize=32)  # an idle locomotive is asked about many jobs from one place
def _both_directions(position: Position) -> tuple[Start, ...]:
    return tuple(
        Start(at.ways_under(), at.loco_leads, at.line.starts_m[at.line.index_at(at.head_m - 1e-3) + 1] - at.head_m)
        for at in (position, position.on(position.line.back))
    )


def push_goal(stand: Stand, way: int, wanted_m: float, depth_m: float = inf) -> Goal:
    """Push in `wanted_m` deep, or up to the wagons that stand there unless they are much farther in.

    The goal lies no deeper than `depth_m`.
    """
    face_m = stand.face_m(way)
    near_m, far_m = stand.limits_m(way)
    if face_m is None or face_m > min(near_m + wanted_m + WORTH_CLOSING_M, depth_m + TOUCH_M):
        return Goal((way,), False, min(far_m, depth_m, near_m + wanted_m))
    return Goal((way,), False, face_m, closing=True)
