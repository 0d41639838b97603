"""What a locomotive does between jobs: it changes its crew, refuels, waits, or gets out of the way."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from yardsim.sim.claims import Room
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal, Start, cheapest
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.track.parts import ARRIVAL_ROLES
from yardsim.track.ways import opposite

NO_WAITING_ROLES = ("platform", "washer", "main")  # a timetabled train must never wait for an idle locomotive
FREIGHT_TRAIN_ROLES = (*ARRIVAL_ROLES, "departure")
DETOUR_M = 300.0  # assumed: a track that lengthens the way home by less than this is on the way


class Service(NamedTuple):
    operation: str
    minutes: float


class Servicing:
    """Keeps each locomotive's shifts and fuel. Both are seen to on its parking track."""

    def __init__(self, yard: Yard, locos: Sequence[Locomotive]) -> None:
        self.yard, self.times, self.keys = yard, yard.settings.times, yard.settings.locomotives
        self._later_h = {name: k * self.keys.shift_stagger_min / 60 for k, name in enumerate(yard.models)}
        self._shift = {loco: self._shift_now(loco) for loco in locos}
        self._refuelled_kg = dict.fromkeys(locos, 0.0)
        humps = yard.settings.sorting.method == "hump"
        self._under_hump = yard.with_role("sorting", "overflow") if humps else []

    def due(self, loco: Locomotive) -> Service | None:
        if self._shift[loco] != self._shift_now(loco) and self.times.shift_change_min:
            return Service("shift change", self.times.shift_change_min)
        if loco.supply.burned_kg() - self._refuelled_kg[loco] > self.keys.refuel_after_kg:
            return Service("refuelling", self.times.refuel_min)
        return None

    def give(self, loco: Locomotive, service: Service) -> Steps:
        if service.operation == "shift change":
            self._shift[loco] = self._shift_now(loco)
        else:
            self._refuelled_kg[loco] = loco.supply.burned_kg()
        yield from loco.park()
        loco.supply.rest()
        self.yard.claims.release(loco.name, self.yard.claims.held_by(loco.name))
        yield self.yard.env.timeout(60 * service.minutes)

    def place_to_go(self, loco: Locomotive, idle_s: float) -> Stand | None:
        """Where an idle locomotive must go; None if it may stay.

        One that is in the way goes home, or only as far as an empty track on its way there.
        """
        if loco.parked:
            return None
        if idle_s >= 60 * self.keys.park_after_min:
            return loco.home.stand
        if loco.stand is None or loco.stand.role in NO_WAITING_ROLES or self.yard.standby.is_wanted(loco.name):
            return self._refuge(loco) or loco.home.stand
        return None

    def place_aside(self, loco: Locomotive, needed: Sequence[Room]) -> Stand | None:
        """The nearest track on which a parked locomotive can wait while it lets another out for a job."""
        claims, taken = self.yard.claims, [room.name for room in needed]
        stands = [s for s in self.yard.stands.values() if s.role not in (*NO_WAITING_ROLES, "parking")]
        free = [s for s in stands if s.name not in taken and claims.is_free(s) and not s.rolling]
        costs_m = {stand: self._cost_m(loco, self._goals_on(loco, stand)) for stand in free}
        return min((stand for stand in free if costs_m[stand] < inf), key=costs_m.__getitem__, default=None)

    def go(self, loco: Locomotive, place: Stand) -> Steps:
        yield from loco.park() if place is loco.home.stand else loco.go_to(self._goals_on(loco, place), "park")

    def owed_m(self, loco: Locomotive) -> float:
        """How far it will soon have to run if it gets no job, since a train or a cut will want its track."""
        stand = loco.stand
        if stand and ((stand.count and stand.role in FREIGHT_TRAIN_ROLES) or stand in self._under_hump):
            home_m = self._cost_m(loco, [Goal((loco.home.way,), None)])
            return home_m if home_m < inf else 0.0
        return 0.0

    def _refuge(self, loco: Locomotive) -> Stand | None:
        """The nearest empty track on its way home, but not the last of its role that a train could arrive on."""
        yard = self.yard
        empty = [s for s in yard.with_role(*FREIGHT_TRAIN_ROLES) if not s.count and yard.claims.is_free(s)]
        spare = [s for s in empty if s.role == "departure" or sum(other.role == s.role for other in empty) > 1]
        spare = [stand for stand in spare if not yard.standby.is_kept_clear(stand)]
        home = [Goal((loco.home.way,), None)]
        home_m, found = self._cost_m(loco, home), []
        for stand in spare:
            there_m = self._cost_m(loco, self._goals_on(loco, stand))
            onward = cheapest(yard.router, [Start((way,), True) for way in stand.ways], home, loco.own_m)
            if onward and there_m + stand.length_m + onward.cost_m < home_m + DETOUR_M and there_m < home_m:
                found.append((there_m, stand))
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def _goals_on(self, loco: Locomotive, stand: Stand) -> list[Goal]:
        """Just inside a track, at an end from which it can get home."""
        return [Goal((way,), None, stand.limits_m(way)[0]) for way in stand.ways if loco.gets_home(opposite(way))]

    def _cost_m(self, loco: Locomotive, goals: Sequence[Goal]) -> float:
        choice = cheapest(self.yard.router, loco.starts(), goals, loco.own_m)
        return choice.cost_m if choice else inf

    def _shift_now(self, loco: Locomotive) -> int:
        hours = self.yard.env.now / 3600 - self.times.first_shift_at_h - self._later_h.get(loco.name, 0.0)
        return int(hours // self.times.shift_h)
