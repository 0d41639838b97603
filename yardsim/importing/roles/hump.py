"""A hump yard: the crest that the map tags, or else the neck before the best fan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property, partial

from yardsim.importing.network import polylines
from yardsim.importing.network.cutting import carve
from yardsim.importing.network.survey import Survey
from yardsim.importing.roles.choosing import Candidate, Kind, place_of
from yardsim.importing.roles.fans import FanTrack, fan_of, lead_to, sections_of, track_values
from yardsim.importing.roles.freight import FreightRoles, propose_traffic
from yardsim.importing.roles.proposal import Move, Proposal, distances_m, locomotive_m, room_m
from yardsim.track.hump_profile import TRACK_RETARDER_M, UPPER_RETARDER_M, HumpProfile, lay_hump
from yardsim.track.parts import Parts, Point
from yardsim.track.routing import Route
from yardsim.track.ways import direction, opposite, section_index

# All assumed.
MAX_DESTINATIONS = 24
MAX_WAGONS_PER_DAY = 1200
TRAIN_WAGONS = 45
MIN_FAN = 4
HUMP_THROAT_M = 550.0  # a cut cannot be relied on to roll farther before it is in its track
CREST_TO_SWITCH_M = 35.0
TAGGED_WORTH = 3.0  # how much more a crest counts that the map tags
CRESTS_TRIED = 12


class HumpProposal(Proposal):
    def __init__(self, survey: Survey, apex: int) -> None:
        """The crest is on the way `apex`, far enough from the first switch for cuts to draw apart if it can be."""
        super().__init__(survey)
        self.profile, backward = HumpProfile(), survey.plan.section_of(apex).points[:: -direction(apex)]
        back_m = min(max(CREST_TO_SWITCH_M - _to_switch_m(survey, apex), 4.0), survey.plan.length_m(apex) - 4.0)
        self.crest = polylines.between(backward, 0, back_m)[-1]
        where = "a guess, in the neck before the fan: the map tags none there"
        for _, tagged in _marked(survey, {section_index(apex)}, "hump_yard")[:1]:
            moved_m = math.dist(self.crest, backward[0]) - math.dist(tagged, backward[0])
            where = f"{moved_m:.0f} m behind the map's, so that cuts draw apart before the first switch"
            if moved_m < 1:
                self.crest, where = tagged, "where the map tags it"
        self.notes.append(f"The crest is {where}.")
        self.retarders: list[tuple[int, Point]] = []  # the map's, each with its section

    def finish(self, parts: Parts) -> Parts:
        for index, at in self.retarders:
            in_track = index in self.roles
            retarder = carve(parts, at, TRACK_RETARDER_M if in_track else UPPER_RETARDER_M)
            retarder.retarder_m = self.profile.track_retarder_m if in_track else self.profile.upper_retarder_m
        top = carve(parts, self.crest, 2.0)
        for name in (top.start, top.end):
            if crest := next((node for node in parts.nodes if node.name == name and node.kind == "joint"), None):
                crest.kind = "crest"
                break
        laid = lay_hump(parts, self.profile)
        added = sum(bool(segment.retarder_m) for segment in laid.segments) - len(self.retarders)
        descent = ", ".join(f"{length_m:g} m at {permille:g}‰" for length_m, permille in self.profile.descent)
        self.notes += [
            f"The hump's profile is assumed: from the crest it falls {descent}, then at "
            f"{self.profile.track_permille:g}‰. The other tracks are graded to join up with it, whatever the map says.",
            f"Retarders: {len(self.retarders)} from the map, {max(added, 0)} added; their power is assumed.",
        ]
        return laid


def _candidates(survey: Survey) -> Iterator[Candidate]:
    values = track_values(survey)
    for promise, lead, fan in _necks(survey, values)[:CRESTS_TRIED]:
        yield Candidate(promise, place_of(survey, lead[-1]), partial(_hump_yard, survey, lead, fan, values))


HUMP = Kind(_candidates, 2, "a fan of at least four tracks behind one neck, and two tracks that trains can reach")


def _marked(survey: Survey, sections: set[int], mark: str) -> list[tuple[int, Point]]:
    return [(k, at) for k in sorted(sections) for its, at in survey.traits[k].marks if its == mark]


def _to_switch_m(survey: Survey, way: int) -> float:
    """From the end of a way to the first switch at which tracks part."""
    plan, gone_m = survey.plan, 0.0
    while len(plan.onward[way]) == 1 and gone_m < HUMP_THROAT_M:
        way = plan.onward[way][0]
        gone_m += plan.length_m(way)
    return gone_m


def _likeliness(survey: Survey, apex: int, fan: list[FanTrack]) -> float:
    """Retarders tell which side of a crest is the fan."""
    tagged = TAGGED_WORTH if _marked(survey, {section_index(apex)}, "hump_yard") else 1.0
    braked = sum(bool(_marked(survey, sections_of([track]), "rail_brake")) for track in fan) / len(fan)
    run_m = survey.plan.length_m(apex) + _to_switch_m(survey, apex)
    return (
        tagged
        * (1 + 2 * braked)
        * min(1.0, run_m / CREST_TO_SWITCH_M)
        * (0.3 if survey.traits[section_index(apex)].main else 1.0)
    )


def _necks(survey: Survey, values: list[float]) -> list[tuple[float, tuple[int, ...], list[FanTrack]]]:
    plan, found = survey.plan, []
    for apex in [w for w in plan.turns if plan.onward[w] and plan.length_m(w) > 10 and _to_switch_m(survey, w) < 60]:
        fan = fan_of(survey, apex, values, HUMP_THROAT_M)
        quality, lead = lead_to(survey, apex, sections_of(fan))
        if quality and len(fan) >= MIN_FAN:
            behind = fan_of(survey, opposite(apex), values, HUMP_THROAT_M)
            worth = sum(track.value for track in fan) * (1 + 0.1 * sum(track.value for track in behind[:5]))
            found.append((quality * worth * _likeliness(survey, apex, fan), lead, fan))
    return sorted(found, key=lambda option: -option[0])


def _hump_yard(survey: Survey, lead: tuple[int, ...], fan: list[FanTrack], values: list[float]) -> Proposal | None:
    proposal = HumpProposal(survey, lead[-1])
    yard = _HumpRoles(proposal, lead, fan, values)
    good = len(yard.good_fan())
    for role, count in (("receiving", min(6, 2 + good // 5)), ("departure", min(5, 1 + good // 5))):
        while len(proposal.with_role(role)) < count and yard.add_train_track(role):
            pass
        if not proposal.with_role(role):
            return None
    yard.open_exits()
    locomotives = yard.add_parking(min(5, 2 + good // 7))
    if not locomotives or not yard.add_sorting(MAX_DESTINATIONS):
        return None
    below = [yard.fan[index] for index in proposal.with_role("sorting", "overflow")]
    for index, at in _marked(survey, sections_of(below), "rail_brake"):
        if all(math.dist(at, other) > UPPER_RETARDER_M for k, other in proposal.retarders if k == index):
            proposal.retarders.append((index, at))
    propose_traffic(proposal, locomotives, MAX_WAGONS_PER_DAY * min(1.0, (locomotives + 1) / 6), TRAIN_WAGONS)
    proposal.keys["sorting"] = {"method": "hump"}
    proposal.score = yard.score() * _likeliness(survey, lead[-1], fan) * locomotives**0.3
    return proposal


class _HumpRoles(FreightRoles):
    """Trains come to the crest from behind, and leave the sorting tracks by their tail end where they have one."""

    def __init__(self, proposal: Proposal, lead: tuple[int, ...], fan: list[FanTrack], values: list[float]) -> None:
        super().__init__(proposal, lead, fan, values)
        self._arrivals: dict[int, list[tuple[int, bool]]] = {}  # into a departure track: the way, and if pushed

    @cached_property
    def _exits(self) -> list[int]:
        """The ways by which wagons leave a few typical sorting tracks."""
        ways = [track.ways[-1] for track in self.good_fan()]
        tails = [way for way in ways if self.survey.plan.onward[way]]
        return (tails or [opposite(way) for way in ways])[:2]

    @cached_property
    def _from_tail_m(self) -> dict[int, float]:
        return distances_m(self.survey, self._exits)

    @cached_property
    def _from_crest_m(self) -> dict[int, float]:
        return distances_m(self.survey, [self.lead[-1], opposite(self.lead[-1])])

    def nearness_m(self, role: str) -> dict[int, float]:
        near_m = self._from_crest_m if role == "receiving" else self._from_tail_m
        return {index: cost_m for index, cost_m in near_m.items() if role == "departure" or index not in self.fan}

    def access(self, index: int, role: str) -> tuple[list[Route], float] | None:
        proposal, ways = self.proposal, self.survey.open_ways(index)
        whole_m = room_m(self.survey, index) + locomotive_m()
        light = {way: route for way in ways if (route := self.light_route(index, [opposite(way)]))}  # by the way in
        if role == "departure":
            self._arrivals[index] = [(way, True) for way in light] + [(w, False) for w in ways if opposite(w) in light]
            exits = [way for way in self._exits if section_index(way) != index]
            moves: list[Move] = [
                (opposite(way), opposite(out), pushed) for way, pushed in self._arrivals[index] for out in exits
            ]
            worth = 1.0 if len(light) == len(ways) else 0.6
        else:
            for way in light:  # in line with the hump
                if push := proposal.route(index, [(way, self.lead[-1], False)], whole_m):
                    return [push, light[way]], 1.0
            moves, worth = [(opposite(way), self.lead[-1], True) for way in light], 0.5
        found = proposal.longest_route(index, moves, whole_m)
        return found and ([found[0], *light.values()], worth * found[1])

    def open_exits(self) -> None:
        """Keep a route from each sorting track to a departure track, by its tail end if most of them have one."""
        good = self.good_fan()
        self.proposal.spared |= {track.section for track in good}
        opened = [track for track in good if self._open_exit(track.ways[-1])]
        if len(opened) < len(good) / 2:
            opened = [track for track in good if track in opened or self._open_exit(opposite(track.ways[-1]))]
        self.fan = {track.section: track for track in opened}

    def _open_exit(self, way: int) -> bool:
        proposal, index = self.proposal, section_index(way)
        moves: list[Move] = [(way, *end) for k in proposal.with_role("departure") for end in self._arrivals[k]]
        if not proposal.is_free(index) or not (light := self.light_route(index, [way])):
            return False
        if found := proposal.longest_route(index, moves, room_m(self.survey, index)):
            proposal.keep_free(found[0].through | light.through)
        return bool(found)
