"""Finding fans: groups of tracks that can be reached from one track without reversing."""

from __future__ import annotations

import heapq
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from yardsim.importing.network.survey import Survey
from yardsim.importing.roles.proposal import MIN_ROOM_M, room_m
from yardsim.track.ways import opposite, section_index

THROAT_M = 900.0  # assumed: no track of a fan begins farther than this from its lead
GOOD_ROOM_M = 600.0  # assumed: a longer track is no better
GOOD_LEAD_M = 500.0  # assumed, likewise
MAIN_LEAD_LOSS = 0.8  # assumed: how much worse a lead is that lies on a running line or at a platform
ONE_FAN_M = 250.0  # assumed: a track farther than this from the others belongs to another group
MIN_LEAD_M = 50.0  # a locomotive and two wagons


class FanTrack(NamedTuple):
    ways: tuple[int, ...]  # from the apex, which is left out, into the track
    distance_m: float
    value: float

    @property
    def section(self) -> int:
        return section_index(self.ways[-1])


def track_values(survey: Survey) -> list[float]:
    """From 0 to 1: how good each section is for wagons to stand on."""
    rooms_m = [room_m(survey, section.index) for section in survey.plan.sections]
    return [
        trait.worth * min(own_m / GOOD_ROOM_M, 1.0) if own_m >= MIN_ROOM_M else 0.0
        for trait, own_m in zip(survey.traits, rooms_m, strict=True)
    ]


def is_for_trains(survey: Survey, index: int) -> bool:
    """Whether a section is a running line or lies at a platform, so that shunting should keep off it."""
    return survey.traits[index].main or survey.traits[index].platform


def compact(survey: Survey, fan: list[FanTrack]) -> list[FanTrack]:
    """The best group of a fan's tracks that lie side by side: not across a main line, and not far away."""

    def beside(index: int, other: int) -> bool:
        return survey.gap_m(index, other) < ONE_FAN_M and not survey.crosses_main(index, other)

    groups = [[track for track in fan if beside(track.section, middle.section)] for middle in fan[:8:2]]
    return max(groups, key=lambda group: sum(track.value for track in group), default=[])


def fan_of(survey: Survey, apex: int, values: list[float], throat_m: float = THROAT_M) -> list[FanTrack]:
    """The best tracks beyond a way, best first. A track gives way to better ones that lie behind it.

    No track is reached through one at a platform.
    """
    plan, seen = survey.plan, {section_index(apex)}
    reached: dict[int, FanTrack] = {}
    behind: dict[int, list[int]] = defaultdict(list)
    heap: list[tuple[float, int, tuple[int, ...]]] = [(0.0, way, ()) for way in sorted(plan.onward[apex])]
    while heap:
        distance_m, way, before = heapq.heappop(heap)
        if section_index(way) not in seen and distance_m <= throat_m:
            seen.add(section_index(way))
            reached[way] = FanTrack(
                (*before, way), distance_m, values[section_index(way)] / (1 + (distance_m / 600) ** 2)
            )
            behind[before[-1] if before else apex].append(way)
            for onward in () if survey.traits[section_index(way)].platform else plan.onward[way]:
                heapq.heappush(heap, (distance_m + plan.length_m(way), onward, (*before, way)))
    best: dict[int, list[FanTrack]] = {}
    for way, own in reversed(reached.items()):
        others = [track for following in behind[way] for track in best[following]]
        best[way] = [own] if own.value > sum(track.value for track in others) else others
    return sorted((track for way in behind[apex] for track in best[way]), key=lambda track: -track.value)


def lead_to(survey: Survey, apex: int, taken: set[int], wanted_m: float = GOOD_LEAD_M) -> tuple[float, tuple[int, ...]]:
    """The best line of track that ends with a way, and how good a lead it makes, from 0 to 1."""
    plan, best = survey.plan, (0.0, (apex,))
    stack: list[tuple[int, ...]] = [(apex,)]
    for _ in range(300):  # a throat of slips has more lines than are worth trying
        if not stack:
            break
        ways = stack.pop()
        useful_m, whole_m = plan.useful_m(ways), sum(map(plan.length_m, ways))
        main_m = sum(plan.length_m(way) for way in ways if is_for_trains(survey, section_index(way)))
        quality = min(useful_m / wanted_m, 1.0) ** 0.6 * (1 - MAIN_LEAD_LOSS * main_m / whole_m) * 0.99 ** len(ways)
        crossovers = sum(bool(plan.turns.edges[turn]["turn_deg"]) for turn in pairwise(ways)) if main_m else 0
        quality *= 0.9**crossovers
        if useful_m >= MIN_LEAD_M and quality > best[0]:
            best = (quality, ways)  # type: ignore[assignment]
        if useful_m < wanted_m:
            nodes = {plan.end_of(way) for way in ways} | {plan.start_of(ways[0])}
            earlier = [
                opposite(w)
                for w in plan.onward[opposite(ways[0])]
                if section_index(w) not in taken and plan.end_of(w) not in nodes
            ]
            stack += [
                (way, *ways) for way in sorted(earlier, key=lambda way: not survey.traits[section_index(way)].main)
            ]
    return best


def sections_of(fan: list[FanTrack]) -> set[int]:
    return {section_index(way) for track in fan for way in track.ways}
