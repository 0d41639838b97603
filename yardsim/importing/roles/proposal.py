"""Roles for a survey's sections, given one at a time so that every move stays possible.

The simulator never relies on passing through a track with a standing role. So each role comes with
the routes that it needs, and their sections are then kept free of standing roles.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from yardsim.importing.network.survey import BUFFER_END, Survey
from yardsim.stock.locomotive import load_locomotive
from yardsim.track.parts import Parts
from yardsim.track.routing import LENGTH_CLASS_M, Blocked, Route, cheapest_of
from yardsim.track.ways import opposite, section_index

DETOUR_M = 500.0  # assumed: worth running to leave a usable track free for wagons
MIN_ROOM_M = 45.0  # assumed: three wagons
MAX_TRANSFER_M = 4000.0  # assumed: the longest move between two tracks of one yard, reversals counted
SHORTEST_CONSIST_M = 45.0  # a locomotive and a long wagon or a coach

Move = tuple[int, int, bool | None]  # the start, goal and `turned` of `Router.route`


@cache
def locomotive_m() -> float:
    return load_locomotive("chme3").vehicle.length_m


def room_m(survey: Survey, index: int) -> float:
    """For wagons, with a locomotive at each open end."""
    return survey.plan.sections[index].useful_m - (locomotive_m() + 1) * len(survey.open_ways(index))


def distances_m(survey: Survey, starts: Sequence[int]) -> dict[int, float]:
    """What it costs a light engine to get from some ways to each section near them on which it could stand."""
    found: dict[int, float] = {}
    for way, cost_m in survey.router.costs_m(starts, locomotive_m(), MAX_TRANSFER_M).items():
        if survey.plan.section_of(way).useful_m > locomotive_m() + 1 and not survey.traits[section_index(way)].fringe:
            found.setdefault(section_index(way), cost_m)
    return dict(sorted(found.items()))


class TrainLine(NamedTuple):
    """From a track out to a track end, whose rank is as in `Survey.outlets`."""

    ways: tuple[int, ...]
    rank: int
    cost_m: float


class Proposal:
    """`keys` are the scenario's tables; `spared` are sections that routes avoid if they can."""

    def __init__(self, survey: Survey) -> None:
        self.survey, self.spared = survey, frozenset[int]()
        self.roles: dict[int, str] = {}
        self.leads: list[tuple[int, ...]] = []  # each points toward its fan
        self.through: set[int] = set()
        self.shunted: set[int] = set()  # those of `through` that are not only for trains
        self.lines: list[TrainLine] = []
        self.mains: set[int] = set()  # kept as main tracks, whatever their tags
        self.names: dict[int, str] = {}  # for those of them that the map does not name
        self.parking_on_lead_m = 0.0  # taken off the far end of the first lead
        self.keys: dict[str, dict[str, Any]] = {}
        self.notes: list[str] = []
        self.score = 0.0

    def with_role(self, *roles: str) -> list[int]:
        return [index for index, role in self.roles.items() if role in roles]

    def rooms_m(self, *roles: str) -> list[float]:
        return [room_m(self.survey, index) for index in self.with_role(*roles)]

    def is_free(self, index: int) -> bool:
        return index not in self.roles and index not in self.through

    def add_lead(self, ways: tuple[int, ...]) -> None:
        self.leads.append(ways)
        self.keep_free(section_index(way) for way in ways)

    def keep_free(self, sections: Iterable[int]) -> None:
        self.shunted.update(sections)
        self.through |= self.shunted

    def give(self, index: int, role: str, routes: Iterable[Route] = (), lines: Iterable[TrainLine] = ()) -> None:
        self.roles[index] = role
        self.keep_free(section for route in routes for section in route.through)
        for line in lines:
            self.add_line(line)

    def add_line(self, line: TrainLine) -> None:
        self.lines.append(line)
        self.through.update(section_index(way) for way in line.ways[1:])

    def is_main(self, index: int) -> bool:
        return index in self.mains or self.survey.traits[index].main

    def blocked(self, *, sparing: bool) -> Blocked:
        return frozenset({*self.roles, *(self.spared - self.through if sparing else ())})

    def route(self, index: int, moves: Sequence[Move], length_m: float, detour_m: float = DETOUR_M) -> Route | None:
        """The cheapest of some moves for this section. Each spared section is worth going `detour_m` round."""

        def find(blocked: Blocked, most_m: float) -> Route | None:
            best = None
            for start, goal, turned in moves:
                route = self.survey.router.route(
                    start, goal, length_m, turned, blocked, best.cost_m if best else most_m
                )
                best = cheapest_of([best, route])
            if best is None or best.cost_m > most_m:
                return None
            # Most routes never come back to their own section, and searches that ignore it share their work.
            return find(blocked | {index}, most_m) if index in best.through and index not in blocked else best

        if (direct := find(self.blocked(sparing=False), MAX_TRANSFER_M)) is None:
            return None
        worth_m = direct.cost_m + detour_m * len(direct.through & self.spared - self.through)
        around = find(self.blocked(sparing=True), worth_m) if worth_m > direct.cost_m else None
        return around if around and around.cost_m < worth_m else direct

    def longest_route(self, index: int, moves: Sequence[Move], length_m: float) -> tuple[Route, float] | None:
        """A route for as large a share of a consist as there is one for, and that share."""
        for share in (1.0, 0.6, 0.25):
            own_m = share * length_m  # consists of one class share their searches, so a long one is rounded down
            own_m -= own_m % LENGTH_CLASS_M if own_m > 2 * LENGTH_CLASS_M else 0
            if route := self.route(index, moves, max(own_m, SHORTEST_CONSIST_M)):
                return route, share
        return None

    def finish(self, parts: Parts) -> Parts:
        """Whatever the kind of yard adds to its pruned plan."""
        return parts

    def train_lines(self, index: int) -> list[TrainLine]:
        """The best line out from each end of a section, or from the better end if they differ in rank."""
        found = []
        for way in self.survey.open_ways(index):
            options = [
                self.line_out(opposite(way), self.blocked(sparing=sparing) | {index}) for sparing in (True, False)
            ]
            found += sorted(filter(None, options), key=lambda line: (line.rank, self.eaten(line)))[:1]
        found.sort(key=lambda line: (line.rank, self.eaten(line), line.cost_m))
        return found[:1] + [line for line in found[1:] if line.rank == found[0].rank and not self.eaten(line)]

    def eaten(self, line: TrainLine) -> int:
        return len({section_index(way) for way in line.ways[1:]} & self.spared - self.through)

    def line_out(self, way: int, blocked: Blocked) -> TrainLine | None:
        survey, known = self.survey, {line.ways[-1] for line in self.lines}
        for rank in range(BUFFER_END + 1):
            lines = []
            for outlet in [
                w for w, its in survey.outlets.items() if its == rank and section_index(w) not in self.roles
            ]:
                if section_index(outlet) != section_index(way) and (
                    route := survey.router.straight(way, outlet, blocked)
                ):
                    lines.append(TrainLine(route.legs[0], rank, route.cost_m))
            if lines:
                return min(lines, key=lambda line: (self.eaten(line), line.ways[-1] not in known, line.cost_m))
        return None
