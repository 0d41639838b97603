"""The roles of a mixed station. Its main tracks are settled first, then the platforms, and then the freight side."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import partial

from yardsim.importing.network.survey import MAIN_END, Survey
from yardsim.importing.network.tags import clean_name, is_industrial
from yardsim.importing.roles.choosing import Candidate, Kind, place_of
from yardsim.importing.roles.fans import FanTrack, is_for_trains, lead_to, sections_of, track_values
from yardsim.importing.roles.flat import leads
from yardsim.importing.roles.freight import WORTH_BY_OUTLET, FreightRoles, locomotive_keys
from yardsim.importing.roles.proposal import (
    MAX_TRANSFER_M,
    MIN_ROOM_M,
    SHORTEST_CONSIST_M,
    Move,
    Proposal,
    TrainLine,
    distances_m,
    locomotive_m,
    room_m,
)
from yardsim.importing.station.lines import name_lines, through_routes
from yardsim.spelling import listed
from yardsim.track.parts import Parts
from yardsim.track.routing import Route
from yardsim.track.ways import opposite, section_index, ways_of

TRAINS = "receiving-departure"

# All assumed.
MAX_PLATFORMS, MAX_TRAIN_TRACKS, MAX_SORTING = 6, 4, 5
LEAST_SORTING = 2  # with fewer, the wagons for a siding have no track to gather on
MAX_SIDINGS, MAX_SIDING_TRACKS = 3, 2
MIN_PLATFORM_M = 55.0  # two coaches
MIN_SPUR_M = 15.0  # one wagon
MIN_LOOP_M = 100.0  # for a freight train at a station that has no yard
ONE_STATION_M = 1000.0  # a platform farther than this from the yard belongs to another station
ONE_SIDING_M = 40.0  # loading tracks this near each other serve one customer
PLACING_M = 100.0  # the consist for which the way to a siding is kept free, if it has room for one so long
SPUR_WORTH = 0.15  # of an industrial spur as a track of the station itself
ONE_ENDED_WORTH = 0.35  # of a track that trains enter and leave at one end only
_ROMAN = ("I", "II", "III", "IV", "V", "VI")


class StationProposal(Proposal):
    """`sidings` has the loading sections by the name of their siding."""

    def __init__(self, survey: Survey, centre: int) -> None:
        """Keeps the main tracks that run past the section `centre`."""
        super().__init__(survey)
        self.centre, self.sidings = centre, dict[str, list[int]]()
        self.routes = through_routes(survey, centre)
        for ways in self.routes:
            near = [k for k, way in enumerate(ways) if survey.gap_m(centre, section_index(way)) < ONE_STATION_M / 2]
            inner = [k for k in near if 0 < k < len(ways) - 1] or near or [0]
            k = max(inner, key=lambda k: (survey.traits[section_index(ways[k])].platform, self._beside_m(ways[k])))
            self.mains.update(map(section_index, ways))
            self.keep_free([section_index(ways[k])])
            for outward in (ways[k:], tuple(opposite(way) for way in ways[k::-1])):
                self.add_line(TrainLine(outward, MAIN_END, 0.0))
            if len(self.names) < len(_ROMAN):
                self.names.setdefault(section_index(ways[k]), _ROMAN[len(self.names)])

    def _beside_m(self, way: int) -> float:
        """High for a long section beside the middle of the station."""
        return min(self.survey.plan.length_m(way), 500.0) - 10 * self.survey.gap_m(self.centre, section_index(way))

    def main_lines_from(self, index: int) -> list[TrainLine]:
        """As `train_lines`, but only to the best kind of track end that the map has."""
        best = min(self.survey.outlets.values())
        return [line for line in self.train_lines(index) if line.rank == best]

    def platform_tracks(self) -> list[int]:
        survey = self.survey
        found = [k for k, trait in enumerate(survey.traits) if trait.platform and not trait.fringe]
        found = [k for k in found if survey.gap_m(k, self.centre) < ONE_STATION_M]
        return sorted(found, key=lambda k: (-len(survey.open_ways(k)), -survey.plan.sections[k].useful_m))

    def add_platforms(self) -> None:
        for index in self.platform_tracks():
            leaves = any(self.survey.outlets.get(way) == MAIN_END for way in ways_of(index))
            wanted = self.survey.plan.sections[index].useful_m >= MIN_PLATFORM_M and not leaves
            wanted = wanted and self.is_free(index) and len(self.with_role("platform")) < MAX_PLATFORMS
            if wanted and (lines := self.main_lines_from(index)):
                self.give(index, "platform", lines=lines)

    def close(self, locomotives: int) -> None:
        """Set the keys and the notes once all roles are given."""
        self.keys["locomotives"] = locomotive_keys(self, locomotives)
        if not self.with_role("platform"):
            on_main = any(index in self.mains for index in self.platform_tracks())
            cause = (
                "The platforms lie at main tracks" if on_main else "No track at a platform was found or could be spared"
            )
            self.notes.append(f"{cause}, so no track has the role platform, and trains stop on a main track.")
        if not self.routes:
            self.notes.append("No route leads from one line to another without reversing, so no train passes.")

    def finish(self, parts: Parts) -> Parts:
        lines = [f"{name} ({', '.join(entries)})" for name, entries in name_lines(parts).items()]
        self.notes.append(f"The lines are named by the compass: {listed(lines)}. Trains keep to the right.")
        return parts


def _candidates(survey: Survey) -> Iterator[Candidate]:
    values = [
        value * (SPUR_WORTH if is_industrial(trait.tags) else 1)
        for value, trait in zip(track_values(survey), survey.traits, strict=True)
    ]
    platforms = [k for k, trait in enumerate(survey.traits) if trait.platform]
    for promise, lead, fan in leads(survey, values):
        at_platforms = any(survey.gap_m(k, fan[0].section) < ONE_STATION_M for k in platforms)
        work_out = partial(_station, survey, lead, fan, values)
        yield Candidate(promise**0.5 * (2 if at_platforms else 1), place_of(survey, lead[-1]), work_out)
    loops = [k for k in range(len(values)) if len(survey.open_ways(k)) == 2 and room_m(survey, k) >= MIN_LOOP_M]
    for index in sorted((k for k in loops if not survey.traits[k].main), key=lambda k: -values[k])[:3]:
        yield Candidate(
            1e-3 * values[index], ("loop", place_of(survey, ways_of(index)[0])), partial(_loop, survey, index)
        )


STATION = Kind(_candidates, 6, "a main line, a track that trains can reach from it, and another for a locomotive")


def _station(survey: Survey, lead: tuple[int, ...], fan: list[FanTrack], values: list[float]) -> Proposal | None:
    """The way to a spur may cost a track, so both orders are tried. Platform tracks go to freight as a last resort."""

    def work_out(platforms_first: bool, spurs_first: bool) -> Proposal | None:
        proposal = StationProposal(survey, fan[0].section)
        yard = _StationRoles(proposal, lead, fan, values)
        if platforms_first:
            proposal.add_platforms()
        if not (locomotives := yard.give_all(spurs_first)):
            return None
        proposal.close(locomotives)
        proposal.score = yard.score() * lead_to(survey, lead[-1], sections_of(fan))[0]
        return proposal

    orders = (True, False) if any(is_industrial(trait.tags) for trait in survey.traits) else (False,)
    found = [proposal for spurs_first in orders if (proposal := work_out(True, spurs_first))]
    return max(found, key=lambda proposal: proposal.score) if found else work_out(False, False)


def _loop(survey: Survey, index: int) -> Proposal | None:
    """A station with no fan: trains pass, stop and cross there, and none is shunted."""
    proposal = StationProposal(survey, index)
    if not proposal.is_free(index) or not (lines := proposal.main_lines_from(index)):
        return None
    proposal.give(index, TRAINS, lines=lines)
    near_m = distances_m(survey, ways_of(index))
    for home in sorted(near_m, key=lambda k: (is_for_trains(survey, k), len(survey.open_ways(k)), near_m[k])):
        moves: list[Move] = [(opposite(way), goal, None) for way in survey.open_ways(home) for goal in ways_of(index)]
        free = proposal.is_free(home) and not survey.traits[home].main
        if free and (route := proposal.route(home, moves, locomotive_m())):
            proposal.give(home, "parking", [route])
            proposal.add_platforms()
            proposal.close(1)
            proposal.notes.append("The station has too few tracks for sorting, so no train is shunted.")
            return proposal
    return None


class _StationRoles(FreightRoles):
    proposal: StationProposal
    good_share = 0.16  # assumed: short tracks will do for the few wagons of a small station

    def give_all(self, spurs_first: bool) -> int:
        """Every role gets a first track before trains get a second. Returns the locomotives; 0 if it cannot be done."""
        proposal, good = self.proposal, len(self.good_fan())
        spurs = [k for k in self.near_m if is_industrial(self.survey.traits[k].tags)]
        self._add_sidings(spurs * spurs_first)
        if not self._add_train_track() or (proposal.sidings and len(self.good_fan()) < LEAST_SORTING):
            return 0
        proposal.add_platforms()
        self._add_sidings(spurs * (not spurs_first))
        locomotives = self.add_parking(1)
        while len(proposal.with_role(TRAINS)) < min(MAX_TRAIN_TRACKS, 2 + good // 5) and self._add_train_track():
            pass
        self._add_engine_track()
        if sum(proposal.rooms_m("loading")) < MIN_ROOM_M:
            stubs = [k for k in self.near_m if len(self.survey.open_ways(k)) == 1 and self._can_spare(k)]
            self._add_sidings(stubs, "Freight yard")
        sorts = self.add_sorting(MAX_SORTING)
        if idle := [k for k in spurs if len(self.survey.open_ways(k)) == 1 and proposal.is_free(k)]:
            proposal.notes.append(
                f"Industrial tracks left without a role: {len(idle)}. They are too short or too many, or the way to "
                "them would take a track that the station needs."
            )
        return locomotives * sorts

    def left_for_sorting(self) -> int:
        return LEAST_SORTING + len(self.merits) // 2

    def line_worth(self, lines: list[TrainLine]) -> float:
        if lines[0].rank > min(self.survey.outlets.values()):
            return 0.0
        return WORTH_BY_OUTLET[lines[0].rank] * (1.0 if len(lines) == 2 else ONE_ENDED_WORTH)

    def score(self) -> float:
        proposal = self.proposal
        sorting = sum(self.fan[index].value for index in proposal.with_role("sorting", "overflow"))
        extras = [bool(proposal.with_role("platform")), bool(proposal.routes), bool(proposal.sidings)]
        return sorting**0.5 * sum(self.merits.values()) ** 0.5 * 1.7 ** sum(extras)

    def _can_spare(self, index: int) -> bool:
        return index not in [track.section for track in self.good_fan()] or len(self.good_fan()) > MAX_SORTING

    def _add_train_track(self) -> bool:
        """Also keeps the way round it free, if that costs no sorting track."""
        if not self.add_train_track(TRAINS):
            return False
        index = self.proposal.with_role(TRAINS)[-1]
        for way in self.survey.open_ways(index):
            if (route := self.light_route(index, [opposite(way)], MAX_TRANSFER_M)) and self._spares_the_fan(route):
                self.proposal.keep_free(route.through)
        return True

    def _spares_the_fan(self, route: Route) -> bool:
        return all(map(self._can_spare, route.through))

    def _add_sidings(self, sections: list[int], name: str = "") -> None:
        """Dead ends first, since a spur's stem should stay free for the tracks behind it. A `name` makes one siding."""
        proposal, survey = self.proposal, self.survey
        least_m = MIN_ROOM_M if name else MIN_SPUR_M
        sections = [k for k in sections if room_m(survey, k) >= least_m and not is_for_trains(survey, k)]
        for index in sorted(sections, key=lambda k: (len(survey.open_ways(k)), self.near_m[k] - 600 * self.values[k])):
            own = name or self._siding_of(index) or self._new_siding_name(index)
            tracks = proposal.sidings.get(own, [])
            full = len(tracks) >= (1 if name else MAX_SIDING_TRACKS) or (
                not tracks and len(proposal.sidings) >= MAX_SIDINGS
            )
            if proposal.is_free(index) and not full and (routes := self._placing_routes(index)):
                proposal.give(index, "loading", routes)
                proposal.sidings[own] = [*tracks, index]

    def _siding_of(self, index: int) -> str:
        sidings = self.proposal.sidings
        return next((name for name, own in sidings.items() if self.survey.gap_m(index, own[0]) < ONE_SIDING_M), "")

    def _new_siding_name(self, index: int) -> str:
        numbered = (f"Siding {k}" for k in itertools.count(1))
        wanted = itertools.chain([clean_name(self.survey.traits[index].tags.get("name", ""))], numbered)
        return next(name for name in wanted if name and name not in self.proposal.sidings)

    def _placing_routes(self, index: int) -> list[Route]:
        """For wagons between a sorting track and a siding, and for the locomotive on its own."""
        if not (others := [track for track in self.good_fan() if track.section != index]):
            return []
        ways = self.survey.open_ways(index)
        moves: list[Move] = [(opposite(way), others[-1].ways[-1], None) for way in ways]
        needed = LEAST_SORTING + (not self.proposal.with_role(TRAINS))
        for length_m in (PLACING_M, SHORTEST_CONSIST_M):
            placing = self.proposal.route(index, moves, length_m, MAX_TRANSFER_M)
            light = self.light_route(index, map(opposite, ways), MAX_TRANSFER_M)
            if placing and light and sum(t.section not in placing.through | light.through for t in others) >= needed:
                return [placing, light]
        return []

    def _add_engine_track(self) -> None:
        """Road locomotives must reach it from both ends of every track that trains use."""
        proposal, survey = self.proposal, self.survey
        ends = [way for index in proposal.with_role(TRAINS) for way in survey.open_ways(index)]
        if len(ends) < 2 * len(proposal.with_role(TRAINS)):
            return
        free = [k for k in self.near_m if proposal.is_free(k) and self._can_spare(k) and not is_for_trains(survey, k)]
        free = [k for k in free if survey.gap_m(k, proposal.centre) < ONE_STATION_M / 2]
        free = [k for k in free if not is_industrial(survey.traits[k].tags) and len(survey.open_ways(k)) == 1]
        for index in sorted(free, key=lambda k: self.near_m[k] + 1000 * self.values[k])[:6]:
            (way_in,) = survey.open_ways(index)
            routes = [
                proposal.route(index, [(opposite(way_in), end, None)], locomotive_m(), MAX_TRANSFER_M) for end in ends
            ]
            if all(route and self._spares_the_fan(route) for route in routes):
                proposal.give(index, "engine", filter(None, routes))
                return
