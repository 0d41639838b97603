"""Who has the use of which standing track and which lead.

A job claims everything at its start, all or nothing. Only the holder of a *zone* (a lead with its
ladder) may stop over switches and then ask for more, and zones never overlap, so no circular wait
can form.

A job claims a track whole, or only one `End` of it. Two locomotives can then work one track from its two ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple

import simpy

from yardsim.sim.stands import TOUCH_M, Stand
from yardsim.sim.waiting import Signal, Steps, Waits
from yardsim.track.ways import opposite

APART_M = 20.0  # assumed: left between the two claimed ends of a track, with skids in it


class Zone(NamedTuple):
    name: str
    resources: frozenset[int]


class End(NamedTuple):
    """The part of a track from where it is entered along `way` down to `depth_m`, with the wagons on it."""

    stand: Stand
    way: int
    depth_m: float

    @classmethod
    def to_fetch(cls, stand: Stand, way: int, count: int) -> End:
        """What it takes to couple up the first `count` wagons and draw them out."""
        return cls(stand, way, stand.behind_m(way, count))

    @classmethod
    def to_add(cls, stand: Stand, way: int, wagons_m: float) -> End:
        """What it takes to bring in `wagons_m` more, shoving on the wagons that are in their way."""
        return cls(stand, way, stand.packed_m(way, wagons_m))

    @property
    def name(self) -> str:
        return self.stand.name

    @property
    def role(self) -> str:
        return self.stand.role


Room = Stand | End  # what can be claimed


def stand_of(room: Room) -> Stand:
    return room.stand if isinstance(room, End) else room


class Obstacle(NamedTuple):
    """Why work cannot start. `kind` is track, lead or locomotive."""

    kind: str
    name: str


class Claims:
    def __init__(self, env: simpy.Environment, waits: Waits) -> None:
        self._waits = waits
        self.holder: dict[Stand, str] = {}  # of each track that is claimed, even in part; the first, if there are two
        self._ends: dict[Stand, dict[int, tuple[str, float]]] = {}  # of a track claimed in part: who and how deep
        self._zones: dict[str, Zone] = {}
        self._true = self.holder, self._ends
        self.changed = Signal(env)

    def holders(self, stand: Stand) -> list[str]:
        """All who have the track or an end of it."""
        if stand in self._ends:
            return list(dict.fromkeys(who for who, _ in self._ends[stand].values()))
        return [self.holder[stand]] if stand in self.holder else []

    def is_free(self, room: Room, for_whom: str = "") -> bool:
        if isinstance(room, End):
            return room.depth_m <= self.free_depth_m(room.stand, room.way, for_whom) + TOUCH_M
        if room in self._ends:
            return self.holders(room) == [for_whom]
        return self.holder.get(room, for_whom) == for_whom

    def free_depth_m(self, stand: Stand, way: int, for_whom: str = "") -> float:
        """How deep others leave a track free from one end; -inf if they have that end."""
        if stand not in self._ends:
            return inf if self.holder.get(stand, for_whom) == for_whom else -inf
        free_m = inf
        for other, (who, depth_m) in self._ends[stand].items():
            if who != for_whom:
                free_m = min(free_m, -inf if other == way else stand.length_m - depth_m - APART_M)
        return free_m

    def hinders(self, who: str, room: Room) -> bool:
        """Whether one who stands on a track is in the way of a claim on it. At its other end, that need not be so."""
        if not isinstance(room, End) or self.depth_m(who, room.stand, room.way):
            return True
        return room.depth_m + APART_M + self.depth_m(who, room.stand, opposite(room.way)) > room.stand.length_m

    def in_part(self, who: str, stand: Stand) -> bool:
        """Whether someone has an end of a track, and not all of it."""
        if stand in self._ends:
            for holder, _ in self._ends[stand].values():
                if holder == who:
                    return True
        return False

    def depth_m(self, who: str, stand: Stand, way: int) -> float:
        """How far from one end the holder of a track may go: without limit if it has the whole."""
        if not self.in_part(who, stand):
            return inf
        holder, depth_m = self._ends[stand].get(way, ("", 0.0))
        return depth_m if holder == who else 0.0

    def deepen(self, who: str, stand: Stand, way: int, wanted_m: float) -> float:
        """Extend a claimed end toward `wanted_m`, as far as that is free now, and return its depth."""
        if 0 < self.depth_m(who, stand, way) < wanted_m:
            self.take(who, [End(stand, way, min(wanted_m, self.free_depth_m(stand, way, who)))])
        return self.depth_m(who, stand, way)

    def obstacle(self, who: str, stands: Iterable[Room], zone: Zone | None = None) -> Obstacle | None:
        for holder, other in self._zones.items() if zone else ():
            if zone and holder != who and not zone.resources.isdisjoint(other.resources):
                return Obstacle("lead", other.name)
        for room in stands:
            if not self.is_free(room, who):
                return Obstacle("track", room.name)
        return None

    def zone_holder(self, zone: Zone) -> str | None:
        """Who holds this zone or one that overlaps it."""
        return next((who for who, other in self._zones.items() if not zone.resources.isdisjoint(other.resources)), None)

    def take(self, who: str, stands: Iterable[Room], zone: Zone | None = None) -> None:
        for room in stands:
            assert self.is_free(room, who), f"{room.name} is claimed twice"
            stand = stand_of(room)
            if not isinstance(room, End):
                self._ends.pop(stand, None)
            elif stand in self._ends or stand not in self.holder:  # the whole track includes its ends
                ends = self._ends.setdefault(stand, {})
                ends[room.way] = (who, max(room.depth_m, ends.get(room.way, (who, 0.0))[1]))
            self.holder.setdefault(stand, who)
        if zone:
            self._zones[who] = zone

    def wait_for(self, who: str, stands: Sequence[Stand]) -> Steps:
        def blockers() -> dict[str, str]:
            return {other: f"track {stand.name}" for stand in stands for other in self.holders(stand) if other != who}

        while blockers():
            yield from self._waits.wait(who, blockers, self.changed)
        self.take(who, stands)

    def hide(self, standing: Mapping[str, Stand]) -> None:
        """Until `show`, act as if some holders had given up the track on which each stands. Nothing may be taken."""
        self._true = self.holder, self._ends
        self.holder, self._ends = self.holder.copy(), self._ends.copy()
        for who, stand in standing.items():
            self._drop(who, stand)

    def show(self) -> None:
        self.holder, self._ends = self._true

    def narrow(self, who: str, end: End) -> None:
        """Keep only one end of a claimed track."""
        self._drop(who, end.stand)
        self.take(who, [end])
        self.changed.fire()

    def held_by(self, who: str) -> list[Stand]:
        ends = self._ends
        return [s for s, holder in self.holder.items() if holder == who or (s in ends and self.in_part(who, s))]

    def release(self, who: str, stands: Iterable[Room], *, zone: bool = False) -> None:
        """Give up all that someone has of these tracks."""
        for room in stands:
            self._drop(who, stand_of(room))
        if zone:
            self._zones.pop(who, None)
        self.changed.fire()

    def _drop(self, who: str, stand: Stand) -> None:
        ends = self._ends.pop(stand, None)
        if ends and (kept := {way: end for way, end in ends.items() if end[0] != who}):
            self._ends[stand] = kept
            self.holder[stand] = next(iter(kept.values()))[0]
        elif self.holder.get(stand) == who:
            del self.holder[stand]
