"""The verbs of a shunting locomotive. Every operation is written with these."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from math import inf
from typing import Any

import simpy

from yardsim.errors import MovementError
from yardsim.sim.cuts import ROLLING
from yardsim.sim.leads import Lead
from yardsim.sim.legs import Leg, Planned
from yardsim.sim.lines import Line, Position
from yardsim.sim.navigation import Goal
from yardsim.sim.stands import TOUCH_M, Stand
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.sim.wayfinding import Wayfinder, push_goal
from yardsim.sim.yard import Yard
from yardsim.track.ways import section_index

PARKING_GAP_M = 3.0  # assumed
LOOK_AT_CUT_S = 5.0  # a crew that waits for a free cut to stop looks this often
_IN_THE_TRACK = ("close up", "shove")  # these short moves are made before the train brakes are connected


class Parking:
    """A track for idle locomotives, used from one end: the last one in is the first one out."""

    def __init__(self, stand: Stand, way: int, locomotive_m: float) -> None:
        self.stand, self.way, self._pitch_m = stand, way, locomotive_m + PARKING_GAP_M
        self.places = int((stand.room_m + PARKING_GAP_M) // self._pitch_m)
        self.users = 0
        self.parked: list[str] = []

    def next_head_m(self) -> float:
        return self.stand.limits_m(self.way)[0] + (self.users - len(self.parked)) * self._pitch_m - PARKING_GAP_M


class Locomotive(Wayfinder):
    """Each verb expects that the job has claimed the tracks that it names, or the ends of them that it uses."""

    def __init__(self, yard: Yard, name: str, home: Parking, crew: str = "") -> None:
        own_m = yard.model.vehicle.length_m
        super().__init__(yard, name, Position(yard.lines[(home.way,)], home.next_head_m(), own_m, True, True), home.way)
        home.parked.append(name)
        self.home, self.crew = home, crew
        self.checks_claims = False  # while a plug-in gives the orders
        self._brakes_tested = True
        self.fan: tuple[Lead, Line] | None = None  # the lead that it works from, and the line that it is on

    @property
    def parked(self) -> bool:
        return self.name in self.home.parked

    def travel(self, legs: list[Leg]) -> Steps:
        """Make a move. An end of a track that it is leaving stays claimed until the move is over."""
        if not self._brakes_tested and self.train_brakes and self.wagons and legs and legs[0].step not in _IN_THE_TRACK:
            self._brakes_tested = True
            if test_s := self.yard.securing.brake_test_s(len(self.wagons)):
                yield self.yard.env.timeout(test_s)
        claims = self.yard.claims
        if ends := [stand for stand in self.leaving if claims.in_part(self.name, stand)]:
            self.leaving = [stand for stand in self.leaving if stand not in ends]
        before = self.position
        yield from super().travel(legs)
        if self.position is before:
            self.leaving += ends
        elif ends:
            claims.release(self.name, ends)

    def schedule(self, legs: list[Leg]) -> tuple[list[Planned], dict[int, float]]:
        """Plan a move. It does not reserve a track of which it has one end, so work at the other end goes on."""
        planned, releases_s = super().schedule(legs)
        stand_on = self.yard.stand_on
        for section in stand_on.keys() & releases_s.keys():
            if self.has_to_itself(stand_on[section]):
                del releases_s[section]
        return planned, releases_s

    def has_to_itself(self, stand: Stand) -> bool:
        """Whether it has one end of a track, and that end is clear of earlier moves and of cuts that still roll."""
        yard = self.yard
        if not yard.claims.in_part(self.name, stand) or self.must_clear(stand):
            return False
        for way in stand.ways if stand.rolling else ():
            if (depth_m := yard.claims.depth_m(self.name, stand, way)) and stand.rolling_within(way, depth_m):
                return False
        return self.stand is stand or yard.interlocking.ready_at(ROLLING, [stand.section])[0] <= yard.env.now

    def must_clear(self, stand: Stand) -> bool:
        """Whether a track is to be kept clear from some time on, as for a closure."""
        windows = self.yard.interlocking.windows
        return bool(windows) and any(stand.section in w.resources and w.to_s > self.yard.env.now for w in windows)

    def go_to(self, goals: Sequence[Goal], step: str) -> Steps:
        """Move to the cheapest of some goals, with reversals and through empty tracks where that pays."""
        choice = self.choose(goals)
        if choice is None:
            where = self.yard.plan.section_of(goals[0].ways[0]).name if goals else "its next track"
            raise MovementError(
                f"{self.name} with {len(self.wagons)} wagons ({self.position.length_m:.0f} m) has no route "
                f"from {self.place} to {where}. Keep a through track free with the role running, or lengthen a lead."
            )
        yard = self.yard
        through = [yard.stand_on[section] for section in choice.route.through if section in yard.stand_on]
        borrowed = [stand for stand in through if stand not in yard.claims.holder]
        yard.claims.take(self.name, borrowed)
        yield from self.travel(self.legs(choice, step))
        if self.parked:
            self.home.parked.remove(self.name)
            borrowed.append(self.home.stand)
        self.fan, self.stand = None, yard.stand_on.get(section_index(choice.goal.ways[-1]))
        if borrowed:
            yard.claims.release(self.name, borrowed)

    def approach(self, stand: Stand, way: int) -> Steps:
        """Come along `way` up to the first wagon of a track, with any wagons that it holds in front."""
        face_m = stand.face_m(way)
        assert face_m is not None
        if not self.faces(stand, way):
            yield from self.go_to([Goal((way,), False if self.wagons else None, face_m, closing=True)], "approach")

    def wait(self, time_s: float) -> Steps:
        """Stand where it is, as for work at the wagons."""
        yield self.yard.env.timeout(time_s)

    def fetch(self, stand: Stand, way: int | None = None, count: int | None = None) -> Steps:
        """Enter a track along `way` and take its first wagons until it holds `count`, closing any gaps.

        By default it takes all, from the nearest end.
        """
        count = stand.count if count is None else count
        if self.checks_claims:
            self._check(stand, "it holds wagons already" if self.wagons else "", count, stand.count)
        way = self.nearest_end(stand) if way is None else way
        yield from self.approach(stand, way)
        if self.wagons:
            yield self.yard.env.timeout(self.times.coupling_s)
        while stand.rolling and not stand.rolling.isdisjoint(stand.wagons(way)[:count]):
            yield self.yard.env.timeout(LOOK_AT_CUT_S)
        at = self.position.on(self.yard.lines[(way,)])
        self.position = Position(at.line, at.head_m, at.length_m, False, at.loco_faces)
        while len(self.wagons) < count:
            yield from self._couple_next(stand, count - len(self.wagons))
        if stand.count:
            yield from self.yard.securing.secure(stand, self.name)
            yield self.yard.env.timeout(self.times.uncoupling_s)
        self._brakes_tested = False

    def draw_onto(self, lead: Lead) -> Steps:
        """Bring the wagons to a lead, whose zone the job holds; `set_down` then works from it."""
        stand = self.stand
        if stand is not None and stand in lead.fan and not self.position.on(lead.fan[stand]).loco_leads:
            self.fan = (lead, lead.fan[stand])
        else:
            yield from self.go_to(lead.goals(self.position.length_m), "draw")
            self.fan = (lead, lead.line)

    def set_down(
        self,
        count: int,
        stand: Stand,
        more_m: float = 0.0,
        *,
        push_in: bool = False,
        way: int | None = None,
        spare_m: float = 0.0,
    ) -> Steps:
        """Leave the last `count` wagons on a track, with room before them for `more_m` to follow.

        From a lead this is a pull-out and a push-back. Elsewhere the locomotive may haul a whole
        consist into an empty track that it can leave by the far end, unless `push_in` forbids it.
        `way` names the one end to enter by. If standing wagons have to be shoved on, they are shoved `spare_m` farther.
        """
        cut_m = length_m(self.wagons[-count:])
        if self.checks_claims:
            full = f"{cut_m:.0f} m of wagons do not fit into {stand.free_m:.0f} m" * (cut_m > stand.free_m + TOUCH_M)
            self._check(stand, full, count, len(self.wagons), len(self.wagons))
        if self.fan:
            lead = self.fan[0]
            line, way = lead.fan[stand], lead.way_into(stand)
            depth_m = self.yard.claims.deepen(self.name, stand, way, push_goal(stand, way, cut_m + more_m).stop_m)
            goal = push_goal(stand, way, cut_m + more_m, depth_m)
            push = Leg(line, line.starts_m[-2] + goal.stop_m, "push-back", goal.closing)
            yield from self.travel([*self.pull_out(line), push])
            self.fan, self.stand = (lead, line), stand
        else:
            hauling = not push_in and count == len(self.wagons)
            goals = self.goals_on(stand, cut_m, more_m, hauling=hauling)
            yield from self.go_to([goal for goal in goals if way in (None, goal.ways[0])], "deliver")
        if not self.position.loco_leads:
            way, head_m = self.position.line.ways[-1], self.position.head_m - self.position.line.starts_m[-2]
            short_m, held = stand.limits_m(way)[0] + cut_m - head_m, len(self.wagons)
            if (stand.face_m(way) or inf) < head_m + TOUCH_M:
                yield self.yard.env.timeout(self.times.coupling_s)
            if short_m > TOUCH_M:
                yield from self.shove(stand, short_m + more_m + spare_m)
            count += len(self.wagons) - held
        yield from self.uncouple(count, stand)

    def shove(self, stand: Stand, distance_m: float) -> Steps:
        """Push on into the track by up to `distance_m`, coupling to the wagons that are met."""
        line = self.position.line
        way, offset_m = line.ways[-1], line.starts_m[-2]
        mouth_m, to_m = offset_m + stand.limits_m(way)[0], self.position.head_m + distance_m
        depth_m = self.yard.claims.deepen(self.name, stand, way, stand.packed_m(way, to_m - mouth_m))
        to_m = min(to_m, mouth_m + stand.room_within_m(way, depth_m))
        while (face_m := stand.face_m(way)) is not None and offset_m + face_m < to_m - TOUCH_M:
            to_m += length_m((yield from self._couple_next(stand, stand.count)))
        yield from self.travel([Leg(line, to_m, "shove", closing=face_m is not None)])

    def uncouple(self, count: int, stand: Stand) -> Steps:
        """Leave the last `count` wagons where they are."""
        yield from self.yard.securing.secure(stand, self.name, self.wagons[-count:])
        yield self.yard.env.timeout(self.times.uncoupling_s)
        at, left = self.position, self.wagons[-count:]
        left_m, head_m = length_m(left), at.head_m - at.line.starts_m[-2]
        if at.loco_leads:
            stand.put(at.line.ways[-1], head_m - at.length_m, left[::-1])
        else:
            stand.put(at.line.ways[-1], head_m - left_m, left)
        del self.wagons[-count:]
        self.position = at.resized(at.head_m - left_m * (not at.loco_leads), at.length_m - left_m)
        if not self.wagons:
            self.fan = None

    def park(self) -> Steps:
        if not self.parked:
            yield from self.go_to([Goal((self.home.way,), None, self.home.next_head_m())], "park")
            self.home.parked.append(self.name)

    def pull_out(self, onto: Line, behind_m: float = inf) -> list[Leg]:
        """The half-run, if any, that draws the head just clear of the switch to another line, and to `behind_m`."""
        assert self.fan
        lead, line = self.fan
        head_m = min(behind_m, inf if line is onto else lead.parting_m(line, onto))
        if self.position.on(line).head_m <= head_m + TOUCH_M:
            return []
        return [Leg(line.back, line.length_m - head_m + self.position.length_m, "pull-out")]

    def _check(self, stand: Stand, trouble: str, count: int, most: int, least: int = 1) -> None:
        """Refuse a plug-in's order that cannot be carried out."""
        if stand not in self.yard.claims.held_by(self.name):
            trouble = "the job has not claimed this track"
        elif not least <= count <= most:
            trouble = (
                f"it is told to move {count} wagons, and {'must leave all' if least == most else 'there are'} {most}"
            )
        if trouble:
            raise ValueError(f"{self.name} cannot work on {stand.name}: {trouble}")

    def _couple_next(self, stand: Stand, most: int) -> Generator[simpy.Event, Any, list[Wagon]]:
        """Close on the next rake of the track, unless it is touching already, and take up to `most` of it."""
        line = self.position.line
        face_m = line.starts_m[-2] + (stand.face_m(line.ways[-1]) or 0.0)
        apart = face_m > self.position.head_m + TOUCH_M
        if apart:
            yield from self.travel([Leg(line, face_m, "close up", closing=True)])
        if apart or not self.wagons:
            yield self.yard.env.timeout(self.times.coupling_s)
        yield from self.yard.securing.release(stand, self.name)
        taken = stand.take(line.ways[-1], most)
        self.wagons += taken
        taken_m = length_m(taken)
        self.position = self.position.resized(face_m + taken_m, self.position.length_m + taken_m)
        return taken
