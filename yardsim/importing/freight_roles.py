"""Roles and traffic for a freight yard: a lead, its fan, and tracks for trains and locomotives."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Iterator
from functools import partial

from yardsim.importing.fans import GOOD_LEAD_M, FanTrack, fan_of, lead_to, sections_of, track_value
from yardsim.importing.proposal import Proposal, locomotive_m, room_m
from yardsim.importing.survey import Survey
from yardsim.scenario.schema import TrafficSettings
from yardsim.scenario.traffic import TRAIN_SIZE_SPREAD, WAGON_M
from yardsim.sim.locomotive import PARKING_GAP_M
from yardsim.track.routing import Blocked, Route

# All assumed.
MAX_FLAT_DESTINATIONS = 12
MAX_FLAT_WAGONS_PER_DAY = 400
MAX_TRANSFER_M = 3500.0  # from the lead to a track for trains or locomotives, reversals counted
WORTH_BY_OUTLET = (1.0, 0.7, 0.35, 0.15)  # by the rank of the track end that trains would use
LEADS_TRIED = 8

_TRAFFIC = TrafficSettings()
MEAN_WAGON_M = WAGON_M[4] + _TRAFFIC.eight_axle_share * (WAGON_M[8] - WAGON_M[4])


def flat_proposals(survey: Survey) -> list[Proposal]:
    """A yard for each of the most promising leads."""
    values = [track_value(survey, section.index) for section in survey.plan.sections]
    proposals = []
    for lead, fan in _leads(survey, values):
        if proposal := _flat_yard(survey, lead, fan, values):
            proposals.append(proposal)
            if len(proposals) == LEADS_TRIED:
                break
    return proposals


def _leads(survey: Survey, values: list[float]) -> Iterator[tuple[tuple[int, ...], list[FanTrack]]]:
    plan, found = survey.plan, []
    for apex in [way for way in plan.turns if len(plan.onward[way]) > 1]:
        fan = fan_of(survey, apex, values)
        quality, lead = lead_to(survey, apex, sections_of(fan))
        if quality and len(fan) > 1:
            worth = sum(track.value * (1 if k < MAX_FLAT_DESTINATIONS + 2 else 0.3) for k, track in enumerate(fan))
            found.append((quality * worth, lead, fan))
    offered: list[set[int]] = []
    for _, lead, fan in sorted(found, key=lambda option: -option[0]):
        ways = {track.ways[-1] for track in fan}
        if sum(len(ways & other) > 0.7 * len(ways | other) for other in offered) < 3 and len(offered) < 3 * LEADS_TRIED:
            offered.append(ways)
            yield lead, fan


def _flat_yard(survey: Survey, lead: tuple[int, ...], fan: list[FanTrack], values: list[float]) -> Proposal | None:
    proposal = Proposal(survey, (index for index, value in enumerate(values) if value > 0.3 * fan[0].value))
    proposal.add_lead(lead)
    proposal.keep_free(sections_of(fan) - {track.section for track in fan})
    yard = FreightRoles(proposal, fan, values)
    good = len(yard.good_fan())
    receiving, departure = min(4, 1 + good // 4), min(3, 1 + good // 5)
    wanted = [
        role for k in range(4) for role, count in (("receiving", receiving), ("departure", departure)) if k < count
    ]
    for role in wanted:
        if not yard.add_train_track(role) and not proposal.with_role(role):
            return None
    locomotives = yard.add_parking(2 if good >= 8 else 1)
    if not locomotives or not yard.add_sorting(MAX_FLAT_DESTINATIONS):
        return None
    lead_m = survey.plan.useful_m(lead) - proposal.parking_on_lead_m
    propose_traffic(proposal, locomotives, MAX_FLAT_WAGONS_PER_DAY * min(1, lead_m / GOOD_LEAD_M) ** 0.3)
    proposal.score = yard.score() * lead_to(survey, lead[-1], sections_of(fan))[0]
    return proposal


class FreightRoles:
    """Gives roles around a proposal's first lead. Every track gets a sure route to that lead."""

    def __init__(self, proposal: Proposal, fan: list[FanTrack], values: list[float]) -> None:
        self.proposal, self.survey, self.lead, self.values = proposal, proposal.survey, proposal.leads[0], values
        self.fan = {track.section: track for track in fan}
        self.merits: dict[int, float] = {}
        plan, router = self.survey.plan, self.survey.router
        self.near_m: dict[int, float] = {}  # for a light engine from the lead, through anything
        for section in plan.sections:
            if section.useful_m > locomotive_m() + 1:
                ways = self.survey.open_ways(section)
                routes = filter(None, (router.route(self.lead[-1], way, locomotive_m()) for way in ways))
                if (cost_m := min((route.cost_m for route in routes), default=math.inf)) < MAX_TRANSFER_M:
                    self.near_m[section.index] = cost_m

    def good_fan(self) -> list[FanTrack]:
        """The fan's free tracks, without those that are much worse than the others."""
        free = [track for track in self.fan.values() if self.proposal.is_free(track.section)]
        typical = free[min(len(free) // 3, 4)].value if free else 0.0
        return [track for track in free if track.value >= 0.4 * typical]

    def _to_lead(self, index: int, length_m: float, blocked: Blocked) -> Route | None:
        """Hauling out of a track and wholly onto the lead, with the wagons toward the fan."""
        router, ways = self.survey.router, self.survey.open_ways(self.survey.plan.sections[index])
        turned = False if length_m > locomotive_m() else None
        routes = [router.route(way ^ 1, self.lead[-1] ^ 1, length_m, turned, blocked) for way in ways]
        if self.survey.plan.useful_m(self.lead) >= length_m and index not in self.fan:  # or in at its far end
            routes += [router.route(way ^ 1, self.lead[0], length_m, True, blocked) for way in ways]
        return min(filter(None, routes), key=lambda route: route.cost_m, default=None)

    def _price(self, index: int) -> float:
        """Below 1 for a track that sorting would miss."""
        good = self.good_fan()
        if index not in [track.section for track in good]:
            return 1.0
        return 0.0 if len(good) == 1 else 0.45 + 0.25 * min(1.0, len(good) / (MAX_FLAT_DESTINATIONS + 2))

    def _fitness(self, index: int, role: str) -> float:
        """For trains. Tracks of one role should lie side by side, and mappers tag such tracks as sidings."""
        beside_m = min((self.survey.gap_m(index, other) for other in self.proposal.with_role(role)), default=0.0)
        tagged = 1.2 if self.survey.traits[index].tags.get("service") == "siding" else 1.0
        return self.values[index] * self._price(index) * tagged * (0.7 + 0.3 / (1 + beside_m / 20))

    def _loss(self, sections: Iterable[int]) -> float:
        return math.prod(0.8 * self._price(k) for k in set(sections) & self.proposal.spared - self.proposal.through)

    def add_train_track(self, role: str, among: Iterable[int] | None = None) -> bool:
        proposal, plan, first = self.proposal, self.survey.plan, not self.proposal.with_role(role)
        shortest_m = 0.0 if first else 0.6 * max(proposal.rooms_m(role))
        hopes = {
            index: self._fitness(index, role) / (1 + self.near_m[index] / 2500)
            for index in (self.near_m if among is None else self.near_m.keys() & set(among))
            if proposal.is_free(index) and room_m(self.survey, index) >= shortest_m
            if first or not self.survey.traits[index].main
        }
        best_merit, best = 0.0 if first else 0.5 * self.merits[proposal.with_role(role)[0]], None
        for index in sorted(hopes, key=lambda index: -hopes[index])[:25]:
            if hopes[index] <= best_merit * 1.05:
                break
            if not (lines := proposal.train_lines(index)):
                continue
            whole_m = min(plan.useful_m(self.lead), room_m(self.survey, index) + locomotive_m(), GOOD_LEAD_M)
            for share in (1.0, 0.5, 0.25):
                length_m = max(share * whole_m, locomotive_m() + WAGON_M[8])
                if route := proposal.route(index, partial(self._to_lead, index, length_m), MAX_TRANSFER_M):
                    merit = self._fitness(index, role) * WORTH_BY_OUTLET[lines[0].rank] * share**0.5
                    merit *= self._loss([*route.through, *(way >> 1 for way in lines[0].ways[1:])]) ** 0.5
                    if (merit := merit / (1 + route.cost_m / 2500)) > best_merit:
                        best_merit, best = merit, (index, role, [route], lines)
                    break
        if best and (first or len(self.good_fan()) > len(self.merits) + 2 or self._price(best[0]) == 1):
            proposal.give(*best)
            self.merits[best[0]] = best_merit
            return True
        return False

    def add_parking(self, locomotives: int) -> int:
        """A short track near the lead for each locomotive, as far as there are any; how many have a place."""
        proposal, plan = self.proposal, self.survey.plan

        def cost_m(index: int) -> float:
            stub = len(self.survey.open_ways(plan.sections[index])) == 1
            detour_m = 600 * self.values[index] + 700 * (not stub) + 3000 * self.survey.traits[index].main
            return self.near_m[index] + detour_m + 4000 * (1 - self._price(index))

        for index in sorted((k for k in self.near_m if proposal.is_free(k)), key=cost_m)[:30]:
            if len(proposal.with_role("parking")) < locomotives and proposal.is_free(index) and self._price(index):
                if cost_m(index) > 1500 and not proposal.with_role("parking") and self._park_on_lead():
                    return 1
                route = proposal.route(index, partial(self._to_lead, index, locomotive_m()), MAX_TRANSFER_M)
                if route and self._loss(route.through):
                    proposal.give(index, "parking", [route])
        return len(proposal.with_role("parking")) or self._park_on_lead()

    def _park_on_lead(self) -> bool:
        """Where tracks are scarce, the locomotive stands at the buffer stop of the lead."""
        plan, end, place_m = self.survey.plan, self.lead[0] ^ 1, math.ceil(locomotive_m() + PARKING_GAP_M)
        used = any(line.ways[-1] == end for line in self.proposal.lines) or self.survey.traits[end >> 1].main
        if used or plan.onward[end] or plan.useful_m(self.lead[:1]) < place_m + 5 or plan.useful_m(self.lead) < 100:
            return False
        self.proposal.parking_on_lead_m = place_m
        return True

    def add_sorting(self, most: int) -> bool:
        good = self.good_fan()
        first = good[0].section if good else 0
        spare = 0 if len(good) < 4 else 1 if len(good) < 12 else 2
        good.sort(key=lambda track: -track.value / (1 + self.survey.gap_m(track.section, first) / 150))
        chosen = sorted(good[: most + spare], key=lambda track: -room_m(self.survey, track.section))
        for k, track in enumerate(chosen):
            self.proposal.give(track.section, "sorting" if k < len(chosen) - spare else "overflow")
        return bool(chosen)

    def score(self) -> float:
        proposal = self.proposal
        sorting = sum(self.fan[index].value for index in proposal.with_role("sorting", "overflow"))
        trains = [sum(self.merits[k] for k in proposal.with_role(role)) for role in ("receiving", "departure")]
        return sorting * math.prod(trains) ** 0.3


def propose_traffic(proposal: Proposal, locomotives: int, most_per_day: float, train_wagons: int = 40) -> None:
    """Trains that fit the tracks, and as many wagons a day as they can be expected to take."""
    sorting_m, receiving_m = proposal.rooms_m("sorting"), proposal.rooms_m("receiving")
    inbound = int(min(train_wagons, statistics.median(receiving_m) / MEAN_WAGON_M / (1 + TRAIN_SIZE_SPREAD)))
    outbound_m = min(0.9 * statistics.median(sorting_m), *sorting_m, *proposal.rooms_m("departure"))
    outbound = int(min(train_wagons, outbound_m / MEAN_WAGON_M))
    per_day = min(most_per_day, 6 * inbound * len(receiving_m), 2 * outbound * (len(sorting_m) + 1))
    proposal.keys["locomotives"] = {"count": locomotives}
    proposal.keys["traffic"] = {
        "wagons_per_day": max(5, 5 * round(per_day / 5)),
        "destinations": len(sorting_m),
        "inbound_wagons": max(1, inbound),
        "outbound_wagons": max(1, outbound),
    }
