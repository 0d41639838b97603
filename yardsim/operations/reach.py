"""Which vehicles can be moved from where to where, whatever else stands in the station."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from yardsim.operations.fleet import can_all_leave
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal, Start, cheapest, hauling_out
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import EXACT_M
from yardsim.sim.yard import Yard
from yardsim.track.ways import opposite, section_index


class Passage(NamedTuple):
    """A way to move coaches. With a `lead`, those in front of them are taken along and put back."""

    cost_m: float
    lead: Lead | None = None


class Reach:
    """A track's *way* here is the one by which the locomotive comes to the coaches, or pushes them in."""

    def __init__(self, yard: Yard, locos: Sequence[Locomotive]) -> None:
        self.yard, self._locos, self._own_m = yard, locos, locos[0].own_m
        self.ways, self.passage = cache(self._ways), cache(self._passage)
        self.whole, self.washing = cache(self._whole), cache(self._washing)
        self.lead_on = cache(self._make_lead)

    def _ways(self, stand: Stand) -> list[int]:
        """The ends of a track that every locomotive can come to and get home from."""
        return [way for way in stand.ways if can_all_leave(self._locos, way)]

    def _passage(self, from_way: int, to_way: int, cut_m: float, front_m: float = 0.0) -> Passage | None:
        """Drawing `cut_m` of coaches out, from behind `front_m` of others, and pushing them into another track."""
        consist_m = self._own_m + cut_m + front_m
        route = self.yard.router.route(opposite(from_way), to_way, consist_m, True)
        if route is None or not front_m:
            return Passage(route.cost_m) if route else None
        if len(route.pivots) > 1:
            return None
        stands = tuple(self.yard.stand_on[section_index(way)] for way in (from_way, to_way))
        lead = self.lead_on(route.legs[1][: len(route.legs[0]) - route.pivots[0]], stands)
        if [lead.way_into(stand) for stand in stands if stand in lead.fan] != [from_way, to_way]:
            return None
        fits = lead.parting_m(*(lead.fan[stand] for stand in stands)) >= consist_m - EXACT_M
        return Passage(2 * route.cost_m, lead) if fits else None

    def _make_lead(self, ways: tuple[int, ...], stands: Collection[Stand]) -> Lead:
        """Any track on which a consist reverses between two others serves as their lead."""
        yard = self.yard
        section = max(map(yard.plan.section_of, ways), key=lambda s: (s.role == "lead", s.length_m))
        return Lead(section.name, ways, stands, yard.router, yard.lines)

    def repair_ways(self, depot: Stand, shop: Stand, coach_m: float) -> list[tuple[int, int]]:
        """The ends of a depot track and of a repair track between which a coach can go and come back."""
        ends = product(self.ways(depot), self.ways(shop) if shop.room_m >= coach_m else ())
        return [(a, b) for a, b in ends if self.passage(a, b, coach_m) and self.passage(b, a, coach_m)]

    def _whole(self, source: Stand, goal: Stand, length_m: float) -> dict[int, float]:
        """What it costs to move all that stands on a track to an empty one, by each way that allows it."""
        if length_m > goal.room_m + EXACT_M:
            return {}
        goals = [end for way in self.ways(goal) for end in self._ends(goal, way)]
        costs_m = {way: self._cost_m(source, way, goals, length_m) for way in self.ways(source)}
        return {way: cost_m for way, cost_m in costs_m.items() if cost_m is not None}

    def _washing(
        self, source: Stand, washer: Stand, goal: Stand, length_m: float
    ) -> tuple[dict[int, float], list[Goal]]:
        """The same by way of a washer, and where the set may stop in the washer."""
        if length_m > washer.room_m + EXACT_M:
            return {}, []
        stops = [
            replace(end, stop_m=washer.limits_m(end.ways[0])[0] + length_m + self._own_m * bool(end.loco_leads))
            for way in self.whole(washer, goal, length_m)
            for end in self._ends(washer, way)
        ]
        costs_m = {way: self._cost_m(source, way, stops, length_m) for way in self.ways(source)}
        return {way: cost_m for way, cost_m in costs_m.items() if cost_m is not None}, stops

    @staticmethod
    def _ends(stand: Stand, way: int) -> list[Goal]:
        """The arrivals that leave the locomotive at the end where `way` enters."""
        return [Goal((way,), False), *([Goal((opposite(way),), True)] if opposite(way) in stand.ways else [])]

    def _cost_m(self, source: Stand, way: int, goals: list[Goal], length_m: float) -> float | None:
        starts = [hauling_out(way), Start((way,), False, source.length_m - length_m)]
        choice = cheapest(self.yard.router, starts, goals, length_m + self._own_m)
        return choice.cost_m if choice else None
