"""A lead with its fan: the tracks into which wagons can be pushed from it without reversing."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from yardsim.sim.claims import Zone
from yardsim.sim.lines import Line, Lines
from yardsim.sim.navigation import Goal
from yardsim.sim.stands import Stand
from yardsim.track.routing import FIT_M, Router
from yardsim.track.ways import opposite


class Lead:
    """`line` runs along the lead toward the fan; each of `fan` continues it to the far end of a track."""

    def __init__(self, name: str, ways: tuple[int, ...], stands: Iterable[Stand], router: Router, lines: Lines) -> None:
        self.name, self.line, self._plan = name, lines[ways], router.plan
        self.useful_m = router.plan.useful_m(ways)
        self.fan: dict[Stand, Line] = {}
        for stand in stands:
            if route := router.shortest_straight(ways[-1:], stand.ways):
                self.fan[stand] = lines[ways[:-1] + route.legs[0]]
        self.parting_m = cache(self._parting_m)
        ladders = [self.line, *(lines[line.ways[:-1]] for line in self.fan.values())]
        self.zone = Zone(name, frozenset(span[0] for line in ladders for span in line.spans))

    def way_into(self, stand: Stand) -> int:
        return self.fan[stand].ways[-1]

    def goals(self, length_m: float) -> list[Goal]:
        """The ways to get a consist wholly onto the lead with its wagons toward the fan."""
        return [
            Goal(line.ways[k:], line is not self.line, self._plan.clear_m(way) + length_m)
            for line in (self.line.back, self.line)
            for k, way in enumerate(line.ways)
            if self._plan.useful_m(line.ways[k:]) >= length_m - FIT_M
        ]

    def _parting_m(self, line: Line, other: Line) -> float:
        """How far back the head must be on one line of the fan to be sent along another."""
        shared = line.parting(other) or min(len(line.ways), len(other.ways))
        return line.starts_m[shared] - self._plan.clear_m(opposite(line.ways[shared - 1]))
