"""The routes of main-line trains between the lines and the tracks of the station. A train never reverses."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise, product
from typing import Any

import networkx as nx

from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.yard import Yard
from yardsim.track.parts import TRAIN_ROLES
from yardsim.track.ways import direction, opposite, section_index

DETOUR_M = 1000.0  # assumed: an end of a track is not used if the way to it is this much longer

# What a train avoids, in metres of main track. All are assumed, and only rank the routes.
WRONG_TRACK_M = 20_000.0  # the track of a double line that is meant for the other direction
TURNOUT_M = 300.0
SIDE_TRACK_WEIGHT, STANDING_TRACK_WEIGHT = 3.0, 10.0

Closed = frozenset[int]  # resources: sections and switches
OPEN: Closed = frozenset()


class TrainRoutes:
    """A *gate* is the name of a line or of one entry. An empty one stands for all lines."""

    def __init__(self, yard: Yard) -> None:
        self.yard, self.plan = yard, yard.plan
        self._inbound = self._inbound_entries()
        self.into, self.through, self._routes_from = cache(self._into), cache(self._through), cache(self._search)
        self.turned_deg = cache(self._turned_deg)

    def line_name(self, line: Line) -> str:
        """The line from which a route comes in."""
        return self.plan.line_of(self.plan.start_of(line.ways[0]))

    def open_into(self, stand: Stand, gate: str, *, leaving: bool = False) -> list[Line]:
        """The same as `into`, round the closures of the moment."""
        return self.into(stand, gate, leaving, self.yard.closed())

    def _turned_deg(self, *lines: Line) -> float:
        """How much a train turns at switches along some routes."""
        return float(sum(self.plan.turns.edges[turn]["turn_deg"] for line in lines for turn in pairwise(line.ways)))

    def _entries(self, gate: str) -> list[int]:
        return self.plan.gates[gate] if gate else self.plan.entries()

    def _is_wrong(self, entry: int, leaving: bool) -> bool:
        return self._inbound.get(entry) == leaving

    def _into(self, stand: Stand, gate: str = "", leaving: bool = False, closed: Closed = OPEN) -> list[Line]:
        """The shortest route from a gate into each end of a track, but no detours. Trains leave along the reverse."""
        lines = []
        for way in stand.ways:
            found = []
            for entry in self._entries(gate):
                if section_index(entry) in self.yard.stand_on:  # wagons may stand there, in the train's way
                    continue
                costs_m, routes = self._routes_from(entry, closed)
                if way in routes and closed.isdisjoint((line := self.yard.lines[tuple(routes[way])]).resources):
                    found.append((self._is_wrong(entry, leaving), costs_m[way], line))
            lines += [min(found, key=lambda option: option[:2])[2]] if found else []
        shortest_m = min((line.starts_m[-2] - line.starts_m[1] for line in lines), default=0.0)
        return [line for line in lines if line.starts_m[-2] - line.starts_m[1] <= shortest_m + DETOUR_M]

    def _search(self, entry: int, closed: Closed) -> tuple[dict[int, float], dict[int, list[int]]]:
        """The cost and the ways of the route from an entry onto every way. It crosses over only where it must."""
        plan, blocked = self.plan, self.yard.blocked_by(closed)

        def cost_m(way: int, _: int, turn: dict[str, Any]) -> float | None:
            if way == entry:
                return TURNOUT_M * bool(turn["turn_deg"])
            return None if section_index(way) in blocked else plan.length_m(way) + TURNOUT_M * bool(turn["turn_deg"])

        costs_m, routes = nx.single_source_dijkstra(plan.turns, entry, weight=cost_m)
        return costs_m, {way: ways for way, ways in routes.items() if way != entry}

    def _through(self, from_gate: str, to_gate: str, track: str = "", avoided: Closed = OPEN) -> Line | None:
        """From one line to another: on a main track if it can be, else on any that trains use. `track` names one."""
        plan, switch = self.plan, self.yard.lines.switch

        def cost_m(_: int, way: int, turn: dict[str, Any]) -> float | None:
            section = plan.section_of(way)
            standing = section.index in self.yard.router.standing
            if section.index in avoided or switch.get(plan.start_of(way)) in avoided:
                return None
            if standing and section.role not in TRAIN_ROLES:
                return None
            weight = 1.0 if section.role == "main" else STANDING_TRACK_WEIGHT if standing else SIDE_TRACK_WEIGHT
            weight *= 1.0 if not track else 0.0 if section.name == track else 100.0
            return weight * section.length_m + TURNOUT_M * bool(turn["turn_deg"])

        options = []
        for first, last in product(self._entries(from_gate), self._entries(to_gate)):
            lines = {plan.line_of(plan.start_of(way)) for way in (first, last)}
            if (len(lines) > 1 or (from_gate and to_gate)) and section_index(first) not in avoided:
                try:
                    length_m, ways = nx.single_source_dijkstra(plan.turns, first, opposite(last), weight=cost_m)
                except nx.NetworkXNoPath:
                    continue
                if not track or any(plan.section_of(way).name == track for way in ways):
                    wrong = self._is_wrong(first, False) + self._is_wrong(last, True)
                    options.append((length_m + WRONG_TRACK_M * wrong, tuple(ways)))
        return self.yard.lines[min(options)[1]] if options else None

    def _inbound_entries(self) -> dict[int, bool]:
        """For each entry of a line with several, whether it is meant for trains that come in.

        Trains keep to the right, or with `traffic.left_hand` to the left. A plan without coordinates has no sides:
        there trains come in by the first entry listed, and leave by the track that is in line with it.
        """
        plan, inbound = self.plan, dict[int, bool]()
        drawn = all(node.x_m is not None for node in plan.nodes.values())
        for entries in [entries for entries in plan.gates.values() if len(entries) > 1]:
            if drawn:
                ordered = self._from_right(entries)[:: -1 if self.yard.settings.traffic.left_hand else 1]
            else:
                known = [way for way, coming in inbound.items() if coming]
                ordered = sorted(entries, key=lambda way: -self._turnouts(known, opposite(way)))
            inbound |= {way: k < len(entries) / 2 for k, way in enumerate(ordered)}
        return inbound

    def _from_right(self, entries: Sequence[int]) -> list[int]:
        """Entries from right to left, as seen from a train that comes in by the first."""
        points = {way: self.plan.section_of(way).points[:: direction(way)] for way in entries}
        (x0, y0), (x1, y1) = points[entries[0]][:2]
        return sorted(entries, key=lambda way: (x1 - x0) * points[way][0][1] - (y1 - y0) * points[way][0][0])

    def _turnouts(self, starts: Sequence[int], goal: int) -> float:
        """The least that a train turns, in degrees, on its way from one of some ways to another."""
        turned = nx.multi_source_dijkstra_path_length(self.plan.turns, starts, weight="turn_deg") if starts else {}
        return float(turned.get(goal, 1e9))
