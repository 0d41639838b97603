"""The main tracks through a station, and the names of the lines that it lies on."""

from __future__ import annotations

import cmath
import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np

from yardsim.importing.network import polylines
from yardsim.importing.network.survey import MAIN_END, Survey
from yardsim.track.parts import Parts
from yardsim.track.plan import Plan
from yardsim.track.ways import direction, opposite, section_index

# All assumed.
PAST_STATION_M = 300.0  # a main line farther than this from the yard does not belong to its station
TURNOUT_M = 300.0  # a through train would rather run this much farther than turn at a switch
SIDE_TRACK_WEIGHT = 4.0  # a metre of a track that is not tagged as main counts this many times
ONE_LINE_M = 20.0  # tracks that leave the station this near each other are one line
_COMPASS = ("East", "North-East", "North", "North-West", "West", "South-West", "South", "South-East")


def through_routes(survey: Survey, near: int) -> list[tuple[int, ...]]:
    """Routes from line to line past a section: as few and as straight as will serve every main track that leaves."""
    plan, exits = survey.plan, [way for way, rank in survey.outlets.items() if rank == MAIN_END]
    middle = survey.probes(near).mean(axis=0)[None]
    beside = {s.index for s in plan.sections if polylines.gaps_m(middle, s.points)[0] < PAST_STATION_M}

    def cost_m(_: int, way: int, turn: dict[str, float]) -> float:
        weight = 1.0 if survey.traits[section_index(way)].main else SIDE_TRACK_WEIGHT
        return weight * plan.length_m(way) + TURNOUT_M * bool(turn["turn_deg"])

    options = []
    for first in exits:
        costs_m, paths = nx.single_source_dijkstra(plan.turns, opposite(first), weight=cost_m)
        for last in [way for way in exits if way > first and way in paths]:
            if not beside.isdisjoint(map(section_index, paths[last])):
                detour_m = costs_m[last] - sum(map(plan.length_m, paths[last][1:]))
                options.append((detour_m, first, last, tuple(paths[last])))
    routes, served = [], set[int]()
    for _, first, last, ways in sorted(options):
        if not {first, last} <= served:
            routes.append(ways)
            served |= {first, last}
    return routes


def name_lines(parts: Parts) -> dict[str, list[str]]:
    """Give each entry a line, named by the compass. The tracks of a double line share one. Returns their entries."""
    plan = Plan(parts)
    approaches = {plan.start_of(way): _approach(plan, way) for way in plan.entries()}
    together = nx.empty_graph(approaches)
    together.add_edges_from(
        (a, b) for a, b in itertools.combinations(approaches, 2) if _side_by_side(approaches[a], approaches[b])
    )
    groups = sorted(
        sorted(entries, key=lambda name: (len(name), name)) for entries in nx.connected_components(together)
    )
    middle = np.mean([complex(*s.points[0]) for s in plan.sections if s.role not in ("main", "running")])
    turns = [cmath.phase(complex(*approaches[entries[0]][0]) - middle) / (2 * math.pi) for entries in groups]
    names = [_COMPASS[2 * round(4 * turn) % 8] for turn in turns]
    names = [
        _COMPASS[round(8 * t) % 8] if names.count(name) > 1 else name for name, t in zip(names, turns, strict=True)
    ]
    lines, used = {}, Counter[str]()
    for name, entries in zip(names, groups, strict=True):
        used[name] += 1
        lines[f"{name} {used[name]}" if names.count(name) > 1 else name] = entries
    for node in parts.nodes:
        node.line = next((name for name, entries in lines.items() if node.name in entries), "")
    return lines


def _approach(plan: Plan, way: int) -> list[tuple[float, float]]:
    """The points of the straightest way in from an entry."""
    ways = [way]
    while onward := [
        w for w in plan.onward[ways[-1]] if w not in ways and not plan.turns.edges[ways[-1], w]["turn_deg"]
    ]:
        ways.append(onward[0])
    return [point for way in ways for point in plan.section_of(way).points[:: direction(way)]]


def _side_by_side(first: list[tuple[float, float]], second: list[tuple[float, float]]) -> bool:
    """Whether the entry of one approach lies beside the other approach, and both lead in the same direction."""
    for own, other in ((first, second), (second, first)):
        start, inner = polylines.sampled(own, [0.0, 30.0])
        steps = polylines.strewn([other], 5.0)
        k = min(int(np.linalg.norm(steps - start, axis=1).argmin()), len(steps) - 2)
        if math.dist(steps[k], start) < ONE_LINE_M and (steps[k + 1] - steps[k]) @ (inner - start) > 0:
            return True
    return False
