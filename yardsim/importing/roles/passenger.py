"""A passenger station: the tracks beside platforms, and the sidings that coaches can be moved to from them."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial

from yardsim.importing.network.survey import CUT_END, MAIN_END, Survey
from yardsim.importing.roles.choosing import Candidate, Kind, place_of
from yardsim.importing.roles.freight import WORTH_BY_OUTLET
from yardsim.importing.roles.proposal import MIN_ROOM_M, Move, Proposal, distances_m, locomotive_m, room_m
from yardsim.scenario.schema.passenger import PassengerSettings
from yardsim.track.routing import Route
from yardsim.track.ways import opposite, ways_of

# All assumed.
UNMAPPED_WORTH = 0.08  # of a platform track without a platform on the map
THROAT_KMH = 40
MIN_PLATFORM_M = 100.0
GROUP_M = 100.0  # room for a group of coaches
MAX_SIDING_M = 1000.0  # a longer track is a line
STATIONS_TRIED = 12

_FULL = PassengerSettings()  # the largest station that is proposed has these volumes and tracks
_LOCOMOTIVES = 5
_TRACKS = {
    "platform": _FULL.platform_tracks + 1,
    "depot": _FULL.depot_tracks,
    "parking": _LOCOMOTIVES,
    "stabling": _FULL.stabling_tracks,
    "mail": _FULL.mail_tracks,
    "repair": _FULL.repair_tracks,
    "washer": _FULL.washer_tracks,
}
_SET_M = _FULL.set_coaches * _FULL.coach_length_m


def _candidates(survey: Survey) -> Iterator[Candidate]:
    """A station around each of the most promising platform tracks."""
    worths = _platform_worths(survey)
    longest = sorted(worths, key=lambda index: -worths[index])[:60]
    around = {k: sum(worths[j] for j in longest if survey.gap_m(k, j) < 80) * worths[k] ** 0.5 for k in longest}
    tried: list[int] = []
    for first in sorted(around, key=lambda index: -around[index]):
        if len(tried) < STATIONS_TRIED and all(survey.gap_m(first, other) > 12 for other in tried):
            tried.append(first)
            place = place_of(survey, ways_of(first)[0])
            yield Candidate(around[first], place, partial(_propose, survey, first, worths))


def _propose(survey: Survey, first: int, worths: dict[int, float]) -> Proposal | None:
    return _Station(survey, first, worths).propose()


PASSENGER = Kind(_candidates, 4, "a platform track that trains can reach, and sidings for coaches")


def _platform_worths(survey: Survey) -> dict[int, float]:
    worths = {}
    for section in survey.plan.sections:
        index = section.index
        if (own_m := room_m(survey, index)) >= MIN_PLATFORM_M and not survey.traits[index].fringe:
            mapped = survey.traits[index].platform
            through = len(survey.open_ways(index)) == 2
            unmapped = UNMAPPED_WORTH * (0.5 if survey.traits[index].main else 1) * (1 if through else 0.5)
            if not any(survey.outlets.get(way) in (MAIN_END, CUT_END) for way in ways_of(index)):
                worths[index] = (
                    min(own_m / _SET_M, 1.0) * (1.0 if mapped else unmapped) * min(1.0, MAX_SIDING_M / own_m) ** 3
                )
    return worths


class _Station:
    """Gives the roles in turn, so that each has a first track before any has a second."""

    def __init__(self, survey: Survey, first: int, worths: dict[int, float]) -> None:
        self.survey, self.first, self.worths, self.proposal = survey, first, worths, Proposal(survey)
        self.near_m = distances_m(survey, [opposite(way) for way in survey.open_ways(first)])
        self.near_m.pop(first, None)
        self.beside = [k for k in worths if worths[k] > 0.4 * worths[first] and survey.gap_m(k, first) < 150]
        self.sidings = [k for k in self.near_m if room_m(survey, k) < MAX_SIDING_M]
        self.sidings = [k for k in self.sidings if not survey.traits[k].main and not survey.traits[k].fringe]
        self.proposal.spared = frozenset([*self.beside, *(k for k in self.sidings if room_m(survey, k) > GROUP_M)])
        self.set_m = min(_SET_M, room_m(survey, first))
        self._costs_m: list[float] = []
        self._tried: set[tuple[int, str]] = set()

    def propose(self) -> Proposal | None:
        proposal = self.proposal
        if not (lines := proposal.train_lines(self.first)):
            return None
        proposal.give(self.first, "platform", lines=lines)
        if not self._add("parking"):
            return None
        while self.set_m >= MIN_PLATFORM_M and not self._add("depot"):
            self.set_m *= 0.7
            self._tried.clear()
        wanted = {role: count for role, count in _TRACKS.items() if role != "depot" or proposal.with_role("depot")}
        while wanted:
            role = min(wanted, key=lambda role: len(proposal.with_role(role)) / wanted[role])
            if len(proposal.with_role(role)) >= self._worth_having(role, wanted[role]) or not self._add(role):
                del wanted[role]
        if not proposal.with_role("depot", "stabling", "mail"):
            return None
        work = self._propose_volumes()
        mapped = [self.worths[index] > UNMAPPED_WORTH for index in proposal.with_role("platform")]
        proposal.score = work * WORTH_BY_OUTLET[lines[0].rank] * (UNMAPPED_WORTH + statistics.fmean(mapped))
        proposal.score *= (self.set_m / _SET_M) ** 0.5 / (1 + statistics.fmean(self._costs_m) / 3000)
        proposal.notes.append(
            "The platform tracks are those at the map's platforms and stops."
            if all(mapped)
            else "The map shows no platform or stop at some or all of the tracks that were given that role."
        )
        return proposal

    def _worth_having(self, role: str, most: int) -> float:
        """No more tracks of a role than the platforms can keep busy."""
        return most * min(1.0, (len(self.beside) + 1) / _TRACKS["platform"]) if role != "platform" else most

    def _length_m(self, role: str) -> float:
        return {"parking": 0.0, "repair": MIN_ROOM_M}.get(role, GROUP_M if role in ("stabling", "mail") else self.set_m)

    def _drawback_m(self, index: int, role: str) -> float:
        """Near is good, and so is being beside others of its role and leaving long tracks to whole sets."""
        survey, own_m = self.survey, room_m(self.survey, index)
        beside_m = min((survey.gap_m(index, other) for other in self.proposal.with_role(role)), default=0.0)
        if role == "platform":
            return 3 * beside_m - 1000 * self.worths[index]
        wasted_m = 2 * min(own_m, _SET_M) * (self._length_m(role) < self.set_m)
        through = len(survey.open_ways(index)) == 2
        wrong_m = 500 * (through != (role == "washer")) * (role in ("parking", "washer"))
        passengers = index in self.beside or survey.traits[index].platform
        return self.near_m[index] + min(2 * beside_m, 300) + wasted_m + wrong_m + 3000 * passengers

    def _add(self, role: str) -> bool:
        proposal, survey = self.proposal, self.survey
        among = self.beside if role == "platform" else self.sidings
        need_m = self._length_m(role) * (0.7 if role == "platform" else 1)
        fitting = [k for k in among if proposal.is_free(k) and (role == "parking" or room_m(survey, k) >= need_m)]
        untried = [index for index in fitting if (index, role) not in self._tried]
        for index in sorted(untried, key=lambda index: self._drawback_m(index, role))[:20]:
            self._tried.add((index, role))
            lines = proposal.train_lines(index) if role == "platform" else []
            lines = [line for line in lines if line.rank <= max(proposal.lines[0].rank, CUT_END)]
            if (lines or role != "platform") and (routes := self._routes(index, role)):
                proposal.give(index, role, routes, lines)
                self._costs_m.append(routes[0].cost_m)
                return True
        return False

    def _routes(self, index: int, role: str) -> list[Route] | None:
        """To the first track of each role that this one works with."""
        proposal, ways = self.proposal, self.survey.open_ways(index)
        if role == "parking":
            home = proposal.with_role("parking")[:1] or [self.first]
            goals = self.survey.open_ways(home[0])
            route = proposal.route(
                index, [(opposite(way), goal, None) for way in ways for goal in goals], locomotive_m()
            )
            return [route] if route else None
        partners = {"platform": ("depot", "stabling", "mail"), "repair": ("depot",), "washer": ("depot",)}
        others = [(k, its) for its in partners.get(role, ("platform",)) for k in proposal.with_role(its)[:1]]
        links = [self._link(index, other, its if role == "platform" else role) for other, its in others]
        if not any(links):
            return None
        if role == "depot":
            links += [self._link(index, k, its) for its in ("washer", "repair") for k in proposal.with_role(its)[:1]]
        return [route for link in links for route in link]

    def _link(self, index: int, other: int, role: str) -> list[Route]:
        """The routes for moving a role's coaches between two tracks: theirs, and the locomotive's to both."""
        proposal, open_ways = self.proposal, self.survey.open_ways
        coaches_m = min(self._length_m(role), room_m(self.survey, index))
        homes = open_ways(proposal.with_role("parking")[0])
        light = {
            way: route
            for way in (*open_ways(index), *open_ways(other))
            if (route := proposal.route(index, [(opposite(way), home, None) for home in homes], locomotive_m()))
        }
        ends = [(a, b) for a in open_ways(index) for b in open_ways(other) if a in light and b in light]
        # The coaches are drawn out and pushed in.
        moves: dict[Move, tuple[int, int]] = {(opposite(a), b, True): (a, b) for a, b in ends}
        if role in ("depot", "washer"):  # a whole set can also be hauled in, or pushed out
            moves |= {(opposite(a), opposite(b), False): (a, b) for a, b in ends if opposite(b) in open_ways(other)}
            moves |= {(a, b, False): (a, b) for a, b in ends if opposite(a) in open_ways(index)}
        route = proposal.route(index, list(moves), locomotive_m() + coaches_m)
        if route is None:
            return []
        a, b = moves[route.legs[0][0], route.legs[-1][-1], len(route.pivots) % 2 == 1]
        return [route, light[a], light[b]]

    def _propose_volumes(self) -> float:
        """The published volumes, each cut in proportion to the tracks that it needs; their sum."""
        proposal = self.proposal
        places = sum(1 + (own_m > 2 * locomotive_m()) for own_m in proposal.rooms_m("parking"))
        locomotives = min(places, _LOCOMOTIVES, 1 + len(proposal.roles) // 6)
        for index in proposal.with_role("parking")[locomotives:]:
            del proposal.roles[index]
        shares = {role: min(1.0, len(proposal.with_role(role)) / count) for role, count in _TRACKS.items()}
        most = min(1.0, len(proposal.with_role("platform")) / _FULL.platform_tracks, locomotives / _LOCOMOTIVES)
        sets = min(most, shares["depot"])
        volumes = {
            key: max(round(share * getattr(_FULL, key)), int(share > 0))
            for key, share in (
                ("sets", sets),
                ("through", min(most, shares["stabling"])),
                ("mail", min(most, shares["mail"])),
                ("repair", min(sets, shares["repair"])),
                ("wash", min(sets, shares["washer"])),
            )
        }
        platform_m = statistics.median_low(proposal.rooms_m("platform"))
        groups = _FULL.through_coaches + _FULL.mail_coaches
        proposal.keys["locomotives"] = {"count": locomotives, "train_brakes": True}
        proposal.keys["traffic"] = {"train_speed_kmh": THROAT_KMH}
        proposal.keys["passenger"] = {
            **volumes,
            "set_coaches": max(1, int(min(self.set_m, platform_m) / _FULL.coach_length_m + 1e-6)),
            "train_coaches": max(1, min(_FULL.train_coaches, int(platform_m / _FULL.coach_length_m) - groups)),
        }
        return sum(volumes.values())
