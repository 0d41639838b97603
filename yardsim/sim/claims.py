"""Who has the use of which standing track and which lead.

A job claims everything at its start, all or nothing. Only the holder of a *zone* (a lead with its
ladder) may stop over switches and then ask for more, and zones never overlap, so no circular wait
can form.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import simpy

from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Signal, Steps, Waits


class Zone(NamedTuple):
    name: str
    resources: frozenset[int]


class Obstacle(NamedTuple):
    """Why work cannot start. `kind` is track, lead or locomotive."""

    kind: str
    name: str


class Claims:
    def __init__(self, env: simpy.Environment, waits: Waits) -> None:
        self._waits = waits
        self.holder: dict[Stand, str] = {}
        self._zones: dict[str, Zone] = {}
        self.changed = Signal(env)

    def is_free(self, stand: Stand, for_whom: str = "") -> bool:
        return self.holder.get(stand, for_whom) == for_whom

    def obstacle(self, who: str, stands: Iterable[Stand], zone: Zone | None = None) -> Obstacle | None:
        for holder, other in self._zones.items() if zone else ():
            if zone and holder != who and not zone.resources.isdisjoint(other.resources):
                return Obstacle("lead", other.name)
        return next((Obstacle("track", stand.name) for stand in stands if not self.is_free(stand, who)), None)

    def zone_holder(self, zone: Zone) -> str | None:
        """Who holds this zone or one that overlaps it."""
        return next((who for who, other in self._zones.items() if not zone.resources.isdisjoint(other.resources)), None)

    def take(self, who: str, stands: Iterable[Stand], zone: Zone | None = None) -> None:
        for stand in stands:
            assert self.is_free(stand, who), f"{stand.name} is claimed twice"
            self.holder[stand] = who
        if zone:
            self._zones[who] = zone

    def wait_for(self, who: str, stands: Sequence[Stand]) -> Steps:
        def blockers() -> dict[str, str]:
            return {self.holder[stand]: f"track {stand.name}" for stand in stands if not self.is_free(stand, who)}

        while blockers():
            yield from self._waits.wait(who, blockers, self.changed)
        self.take(who, stands)

    def held_by(self, who: str) -> list[Stand]:
        return [stand for stand, holder in self.holder.items() if holder == who]

    def release(self, who: str, stands: Iterable[Stand], *, zone: bool = False) -> None:
        for stand in stands:
            if self.holder.get(stand) == who:
                del self.holder[stand]
        if zone:
            self._zones.pop(who, None)
        self.changed.fire()
