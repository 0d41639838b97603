"""Closing the windows on sorting tracks, so that there is room at their mouths again."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from yardsim.operations.sorting.sorter import RESORTING_FIRST_S
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job, TrackTask
from yardsim.sim.claims import End, Obstacle
from yardsim.sim.legs import Leg
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.track.ways import opposite

TRACKS_PER_TRIP = 3  # assumed: at most, so that other work does not wait long
SOON_DUE = 1.25  # assumed: a track whose mouth is under this many times the limit is trimmed on the same trip


class Trim(TrackTask):
    """Due when the mouth is short and closing up would gain half the limit or more.

    `others` are the tasks of all tracks. The locomotive goes on to those that are due, or soon will be.
    """

    operation = "trimming"

    def __init__(self, yard: Yard, stand: Stand, hump_way: int, others: Sequence[Trim]) -> None:
        super().__init__([stand])
        self.name, self.yard, self.stand, self.hump_way = f"Trimming {stand.name}", yard, stand, hump_way
        self.others, self.limit_m = others, yard.settings.hump.trim_below_m
        self._near_m = stand.limits_m(hump_way)[0]

    def wagons(self) -> int:
        return 0  # they are accumulating anyway

    def urgency(self) -> float | None:
        if (mouth_m := self._mouth_m()) >= self.limit_m:
            self.sleep()
        elif self.stand not in self.yard.claims.holder:
            return mouth_m - 2 * RESORTING_FIRST_S + self.yard.env.now
        return None

    def _mouth_m(self) -> float:
        """The free length at the hump end; without limit if trimming would gain too little."""
        if (face_m := self.stand.face_m(self.hump_way)) is None:
            return inf
        mouth_m = face_m - self._near_m
        return mouth_m if self.stand.free_m - mouth_m > self.limit_m / 2 else inf

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        ends = {"hump": [True], "tail": [False]}.get(loco.crew, [True, False])
        distance_m, from_hump = min((self._distance_m(loco, from_hump), from_hump) for from_hump in ends)
        if distance_m == inf:
            return NO_LOCOMOTIVE
        return Job("trimming", [self.stand], self._trip(loco, from_hump), None, self.stand.name, distance_m)

    def _distance_m(self, loco: Locomotive, from_hump: bool) -> float:
        way = self.hump_way if from_hump else opposite(self.hump_way)
        able = way in self.stand.ways and loco.gets_home(opposite(way))
        distance_m = loco.distance_m(self.stand, way) if able else None
        return inf if distance_m is None or loco.takes(self.stand.wagons(way)) < self.stand.count else distance_m

    def _trip(self, loco: Locomotive, from_hump: bool) -> Steps:
        """Trim this track and the nearest others. Each further one is claimed only if it is free, so nobody waits."""
        claims, last = self.yard.claims, self
        yield from self._trim(loco, from_hump)
        for _ in range(TRACKS_PER_TRIP - 1):
            free = [other for other in self.others if other.stand not in claims.holder]
            soon = [other for other in free if other._mouth_m() < SOON_DUE * self.limit_m]
            reach = [(other._distance_m(loco, from_hump), k) for k, other in enumerate(soon)]
            distance_m, nearest = min(reach, default=(inf, 0))
            if distance_m == inf:
                return
            loco.leaving, last = [last.stand], soon[nearest]
            claims.take(loco.name, [last.stand])
            from_s = self.yard.env.now
            yield from last._trim(loco, from_hump)
            self.yard.recorder.activity(last.stand.name, "track", "trimming", from_s, self.yard.env.now)

    def _trim(self, loco: Locomotive, from_hump: bool) -> Steps:
        """Couple all the wagons up, then push or draw them to the tail end."""
        stand, tail_way = self.stand, opposite(self.hump_way)
        yield from loco.fetch(stand, self.hump_way if from_hump else tail_way, stand.count)
        if from_hump:
            yield from loco.shove(stand, inf)
        else:
            line = self.yard.lines[(self.hump_way,)]
            loco.position = loco.position.on(line)
            yield from loco.travel([Leg(line, stand.limits_m(self.hump_way)[1] + loco.own_m, "draw down")])
        yield from loco.uncouple(len(loco.wagons), stand)
        if not from_hump:  # cuts may come again while it stands there
            self.yard.claims.narrow(loco.name, End.to_fetch(stand, tail_way, 0))
