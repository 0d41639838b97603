"""What flat and hump yards share: tracks for trains and locomotives around a fan, and traffic that fits."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable

from yardsim.importing.roles.fans import GOOD_LEAD_M, FanTrack, is_for_trains, sections_of
from yardsim.importing.roles.proposal import DETOUR_M, Proposal, TrainLine, distances_m, locomotive_m, room_m
from yardsim.scenario.loads import mean_wagon_m
from yardsim.scenario.schema.traffic import TrafficSettings
from yardsim.scenario.traffic import TRAIN_SIZE_SPREAD
from yardsim.sim.locomotive import PARKING_GAP_M
from yardsim.track.routing import Route
from yardsim.track.ways import opposite, section_index

# All assumed.
AMPLE_FAN = 14  # tracks; a fan this large can spare some for trains
LEVEL_PERMILLE = 2.5  # on a steeper grade, the locomotive's own brake may not hold a train
ACROSS_WORTH = 0.35  # of a track from which every shunting move crosses a main line
WORTH_BY_OUTLET = (1.0, 0.7, 0.08, 0.04)  # by the rank of the track end that trains would use

MEAN_WAGON_M = mean_wagon_m(TrafficSettings())


class FreightRoles:
    """Gives roles around a lead. Every track gets a sure route to it."""

    good_share = 0.4  # assumed: of the value of a typical track of the fan, below which one is not used for sorting

    def __init__(self, proposal: Proposal, lead: tuple[int, ...], fan: list[FanTrack], values: list[float]) -> None:
        self.proposal, self.survey, self.lead, self.values = proposal, proposal.survey, lead, values
        proposal.spared = frozenset(index for index, value in enumerate(values) if value > 0.3 * fan[0].value)
        proposal.add_lead(lead)
        proposal.keep_free(sections_of(fan) - {track.section for track in fan})
        self.fan = {track.section: track for track in fan}
        self.merits: dict[int, float] = {}
        self._hopeless: set[tuple[int, str]] = set()  # more roles only take routes away
        self.near_m = distances_m(self.survey, [lead[-1]])

    def good_fan(self) -> list[FanTrack]:
        """The fan's free tracks, without those that are much worse than the others."""
        free = [track for track in self.fan.values() if self.proposal.is_free(track.section)]
        typical = free[min(len(free) // 3, 4)].value if free else 0.0
        return [track for track in free if track.value >= self.good_share * typical]

    def access(self, index: int, role: str) -> tuple[list[Route], float] | None:
        """The routes that a track for trains needs, and the share of a train that goes in one trip."""
        lead, whole_m = self.lead, min(self.survey.plan.useful_m(self.lead), GOOD_LEAD_M)
        hauling = [opposite(way) for way in self.survey.open_ways(index)]
        moves = [(way, opposite(lead[-1]), False) for way in hauling]
        moves += [(way, lead[0], True) for way in hauling if index not in self.fan]  # in at the lead's far end
        found = self.proposal.longest_route(index, moves, min(whole_m, room_m(self.survey, index) + locomotive_m()))
        return found and ([found[0]], found[1])

    def line_worth(self, lines: list[TrainLine]) -> float:
        """From 0 to 1: how well trains reach a track that has these lines."""
        return WORTH_BY_OUTLET[lines[0].rank]

    def left_for_sorting(self) -> int:
        """How many of the fan's tracks must remain when another goes to trains."""
        return len(self.merits) + 2

    def nearness_m(self, role: str) -> dict[int, float]:
        """The sections that could have a role, and a low bound on the cost of their routes."""
        return self.near_m

    def light_route(self, index: int, ways: Iterable[int], detour_m: float = DETOUR_M) -> Route | None:
        """For a locomotive that leaves a section along one of `ways`."""
        moves = [(way, goal, None) for way in ways for goal in (opposite(self.lead[-1]), self.lead[0])]
        return self.proposal.route(index, moves, locomotive_m(), detour_m)

    def _price(self, index: int) -> float:
        """Below 1 for a track that sorting would miss."""
        good = self.good_fan()
        if index not in [track.section for track in good]:
            return 1.0
        return 0.0 if len(good) == 1 else 0.45 + 0.25 * min(1.0, len(good) / AMPLE_FAN)

    def _fitness(self, index: int, role: str) -> float:
        """For trains. Tracks of one role should lie side by side, and mappers tag such tracks as sidings."""
        beside_m = min((self.survey.gap_m(index, other) for other in self.proposal.with_role(role)), default=0.0)
        tagged = 1.2 if self.survey.traits[index].tags.get("service") == "siding" else 1.0
        return self.values[index] * self._price(index) * tagged * (0.7 + 0.3 / (1 + beside_m / 20))

    def is_across(self, index: int) -> bool:
        """Whether a main line lies between a section and the yard."""
        return self.survey.crosses_main(index, next(iter(self.fan)))

    def _loss(self, sections: Iterable[int]) -> float:
        return math.prod(0.8 * self._price(k) for k in set(sections) & self.proposal.spared - self.proposal.through)

    def add_train_track(self, role: str) -> bool:
        proposal, first = self.proposal, not self.proposal.with_role(role)
        shortest_m = 0.0 if first else 0.6 * max(proposal.rooms_m(role))
        hopes = {
            index: self._fitness(index, role) / (1 + near_m / 2500)
            for index, near_m in self.nearness_m(role).items()
            if proposal.is_free(index) and room_m(self.survey, index) >= shortest_m
            if (index, role) not in self._hopeless and (first or not is_for_trains(self.survey, index))
        }
        best_merit, best, rated = 0.0 if first else 0.5 * self.merits[proposal.with_role(role)[0]], None, 0
        for index in sorted(hopes, key=lambda index: -hopes[index])[: 40 if first else 12]:
            if hopes[index] <= best_merit * 1.05 or rated >= (12 if first else 4):
                break
            if not (lines := proposal.train_lines(index)) or not (found := self.access(index, role)):
                self._hopeless.add((index, role))
                continue
            (routes, share), rated = found, rated + 1
            merit = self._fitness(index, role) * self.line_worth(lines) * share**0.5
            merit *= self._loss([*routes[0].through, *(section_index(way) for way in lines[0].ways[1:])]) ** 0.5
            merit *= ACROSS_WORTH if self.is_across(index) else 1.0
            if (merit := merit / (1 + routes[0].cost_m / 2500)) > best_merit:
                best_merit, best = merit, (index, role, routes, lines)
        if best and (first or len(self.good_fan()) > self.left_for_sorting() or self._price(best[0]) == 1):
            proposal.give(*best)
            self.merits[best[0]] = best_merit
            return True
        return False

    def add_parking(self, locomotives: int) -> int:
        """A short track near the lead for each locomotive, as far as there are any; how many have a place."""
        proposal = self.proposal

        def cost_m(index: int) -> float:
            stub = len(self.survey.open_ways(index)) == 1
            detour_m = 600 * self.values[index] + 700 * (not stub) + 3000 * is_for_trains(self.survey, index)
            detour_m += 1000 * self.is_across(index)
            return self.near_m[index] + detour_m + 4000 * (1 - self._price(index))

        for index in sorted((k for k in self.near_m if proposal.is_free(k)), key=cost_m)[:30]:
            if len(proposal.with_role("parking")) < locomotives and proposal.is_free(index) and self._price(index):
                too_far = locomotives == 1 and cost_m(index) > 1500 and not proposal.with_role("parking")
                if too_far and self._park_on_lead():
                    return 1
                route = self.light_route(index, [opposite(way) for way in self.survey.open_ways(index)])
                if route and self._loss(route.through):
                    proposal.give(index, "parking", [route])
        return len(proposal.with_role("parking")) or self._park_on_lead()

    def _park_on_lead(self) -> bool:
        """Where tracks are scarce, the locomotive stands at the buffer stop of the lead."""
        plan, end, place_m = self.survey.plan, opposite(self.lead[0]), math.ceil(locomotive_m() + PARKING_GAP_M)
        used = any(line.ways[-1] == end for line in self.proposal.lines) or self.survey.traits[section_index(end)].main
        if used or plan.onward[end] or plan.useful_m(self.lead[:1]) < place_m + 5 or plan.useful_m(self.lead) < 100:
            return False
        self.proposal.parking_on_lead_m = place_m
        return True

    def add_sorting(self, most: int) -> bool:
        good = self.good_fan()
        first = good[0].section if good else 0
        spare = 0 if len(good) < 4 else 1 if len(good) < 12 else 2 if most < 20 else 3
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


def locomotive_keys(proposal: Proposal, count: int) -> dict[str, int | bool]:
    """The keys of [locomotives]. Where the map has steep track, wagons are shunted with their brakes connected."""
    survey, steepest = proposal.survey, 0.0
    for section in (survey.plan.sections[index] for index in {*proposal.roles, *proposal.shunted}):
        steepest = max(steepest, *(abs(piece.grade_permille or 0) for piece in section.pieces))
        heights_m = [survey.heights_m[n] for p in section.pieces for n in (p.start, p.end) if n in survey.heights_m]
        if heights_m:
            steepest = max(steepest, 1000 * (max(heights_m) - min(heights_m)) / section.length_m)
    if steepest <= LEVEL_PERMILLE:
        return {"count": count}
    proposal.notes.append(f"Shunting uses the train brakes, since the map has grades of up to {steepest:.0f}‰ here.")
    return {"count": count, "train_brakes": True}


def propose_traffic(proposal: Proposal, locomotives: int, most_per_day: float, train_wagons: int = 40) -> None:
    """Trains that fit the tracks, and as many wagons a day as they can be expected to take."""
    sorting_m, receiving_m = proposal.rooms_m("sorting"), proposal.rooms_m("receiving")
    inbound = int(min(train_wagons, statistics.median(receiving_m) / MEAN_WAGON_M / (1 + TRAIN_SIZE_SPREAD)))
    outbound_m = min(0.9 * statistics.median(sorting_m), *sorting_m, *proposal.rooms_m("departure"))
    outbound = int(min(train_wagons, outbound_m / MEAN_WAGON_M))
    per_day = min(most_per_day, 6 * inbound * len(receiving_m), 2 * outbound * (len(sorting_m) + 1))
    proposal.keys["locomotives"] = locomotive_keys(proposal, locomotives)
    proposal.keys["traffic"] = {
        "wagons_per_day": max(5, 5 * round(per_day / 5)),
        "destinations": len(sorting_m),
        "inbound_wagons": max(1, inbound),
        "outbound_wagons": max(1, outbound),
    }
