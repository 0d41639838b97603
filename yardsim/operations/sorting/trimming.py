"""Closing the windows on a sorting track, so that there is room at its mouth again."""

from __future__ import annotations

from math import inf

from yardsim.operations.dispatch import NO_LOCOMOTIVE, Job, Task
from yardsim.operations.sorting.sorter import RESORTING_FIRST_S
from yardsim.sim.claims import Obstacle
from yardsim.sim.driving import Leg
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.track.ways import opposite


class Trim(Task):
    """Due when the mouth is short and closing up would gain half the limit or more."""

    def __init__(self, yard: Yard, stand: Stand, hump_way: int) -> None:
        self.name, self.yard, self.stand, self.hump_way = f"Trimming {stand.name}", yard, stand, hump_way

    def wagons(self) -> int:
        return 0  # they are accumulating anyway

    def urgency(self) -> float | None:
        face_m, limit_m = self.stand.face_m(self.hump_way), self.yard.settings.hump.trim_below_m
        if face_m is None or self.stand in self.yard.claims.holder:
            return None
        mouth_m = face_m - self.stand.limits_m(self.hump_way)[0]
        due = mouth_m < limit_m and self.stand.free_m - mouth_m > limit_m / 2
        return mouth_m - 2 * RESORTING_FIRST_S + self.yard.env.now if due else None

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        ends = {"hump": [self.hump_way], "tail": [opposite(self.hump_way)]}.get(loco.crew, self.stand.ways)
        reach = [
            (loco.distance_m(self.stand, w), w) for w in ends if w in self.stand.ways and loco.gets_home(opposite(w))
        ]
        distance_m, way = min(((m, way) for m, way in reach if m is not None), default=(inf, -1))
        if way < 0:
            return NO_LOCOMOTIVE
        return Job("trimming", [self.stand], self._trim(loco, way), None, self.stand.name, distance_m)

    def _trim(self, loco: Locomotive, way: int) -> Steps:
        """Couple all the wagons up, then push or draw them to the tail end."""
        stand = self.stand
        yield from loco.fetch(stand, way, stand.count)
        if way == self.hump_way:
            yield from loco.shove(stand, inf)
        else:
            line = self.yard.lines[(self.hump_way,)]
            loco.position = loco.position.on(line)
            yield from loco.travel([Leg(line, stand.limits_m(self.hump_way)[1] + loco.own_m, "draw down")])
        yield from loco.uncouple(len(loco.wagons), stand)
