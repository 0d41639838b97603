"""What kind of junction each meeting of tracks is, and where its legs stop fouling each other."""

from __future__ import annotations

import math
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np

from yardsim.importing.network import polylines
from yardsim.importing.sources.railmap import Tags
from yardsim.track.junctions import LOOK_AHEAD_M, bearing_deg, between_deg, infer_legs
from yardsim.track.parts import FOULING_GAP_M, SWITCH_TYPES, Node, Point

SAME_POINT_M = 0.5
MISSING_TOE_M = 60.0  # assumed: room for a locomotive to reverse
MAX_FOULING_M = 120.0  # assumed
PARALLEL_SHARE = 0.9  # tracks drawn closer than the fouling gap have parted at this share of their spacing
MAX_LEGS = 8
_ONE_SIDE_DEG = 75.0

Guesses = dict[int, str]  # by point


def repair(graph: nx.Graph) -> Guesses:
    """Make every point of the graph something that a vehicle can pass or stop at."""
    guesses: Guesses = {}
    for a, b, length_m in list(graph.edges(data="length_m")):
        if length_m < SAME_POINT_M and graph.has_edge(a, b):
            graph.nodes[a]["tags"] = graph.nodes[b]["tags"] | graph.nodes[a]["tags"]
            nx.contracted_nodes(graph, a, b, self_loops=False, copy=False)
    fresh = max(graph)
    for point in [point for point in graph if len(graph[point]) > 1]:
        here, others = graph.nodes[point], list(graph[point])
        if len(others) > MAX_LEGS or here["tags"].get("railway") in ("turntable", "traverser"):
            for other in others:
                graph.add_node(fresh := fresh + 1, xy=here["xy"], tags={"railway": "buffer_stop"})
                graph.add_edge(other, fresh, **graph.edges[point, other])
            graph.remove_node(point)
            continue
        bearings = [bearing_deg(_leg(graph, point, other, LOOK_AHEAD_M)) for other in others]
        if all(between_deg(a, b) < _ONE_SIDE_DEG for a, b in combinations(bearings, 2)):
            away = -sum(np.exp(1j * np.radians(bearings)))
            end = complex(*here["xy"]) + MISSING_TOE_M * away / abs(away)
            tags = min((graph.edges[point, other]["tags"] for other in others), key=lambda tags: "service" in tags)
            graph.add_node(fresh := fresh + 1, xy=(float(end.real), float(end.imag)), tags={}, cut=True, fringe=True)
            graph.add_edge(point, fresh, tags=tags, length_m=MISSING_TOE_M)
            guesses[point] = "toe"
    return guesses


def _leg(graph: nx.Graph, start: int, second: int, length_m: float, *, onward: bool = False) -> list[Point]:
    """The line that leaves a point. With `onward` it goes the straightest way through junctions."""
    xy, walk, gone_m = graph.nodes(data="xy"), [start, second], graph.edges[start, second]["length_m"]
    while gone_m < length_m and (onward or len(graph[walk[-1]]) == 2):
        before, here = walk[-2:]
        turns = [(polylines.bends_deg([xy[before], xy[here], xy[p]])[0], p) for p in graph[here] if p not in walk]
        if not turns or min(turns)[0] > 90:
            break
        walk.append(min(turns)[1])
        gone_m += graph.edges[here, walk[-1]]["length_m"]
    return [xy[point] for point in walk]


def junction(graph: nx.Graph, point: int, node: Node, guesses: Guesses) -> dict[int, tuple[str, float | None]]:
    """Fill in the node. For each neighbouring point, the leg that leads there and its fouling distance."""
    others, tags = list(graph[point]), graph.nodes[point]["tags"]
    bearings = [bearing_deg(_leg(graph, point, other, LOOK_AHEAD_M)) for other in others]
    legs, node.kind, angle_deg = infer_legs(bearings)
    sides = Counter(leg[0] for leg in legs)
    if sides["a"] == sides["b"] == 2:
        if not _tagged_kind(tags):
            guesses[point] = "diamond" if node.kind == "diamond" else "slip"
        node.kind = _tagged_kind(tags) or guesses[point]
    if node.kind == "single-slip" or len(others) > 4:
        guesses[point] = "single-slip" if len(others) == 4 else "many legs"
    node.angle_deg = min(max(angle_deg, 1.0), 90.0)
    lines = [_leg(graph, point, other, 2 * MAX_FOULING_M, onward=True) for other in others]
    found, frogs_deg = {}, []
    for other, leg, line in zip(others, legs, lines, strict=True):
        beside = [_parting(line, lines[k]) for k, name in enumerate(legs) if name != leg and name[0] == leg[0]]
        found[other] = (leg, max(beside)[0] if beside else None)
        frogs_deg += [frog_deg for _, frog_deg in beside]
    frog_deg = max(frogs_deg, default=0.0)
    node.switch_type = min(SWITCH_TYPES, key=lambda name: abs(SWITCH_TYPES[name].angle_deg - frog_deg))
    return found


def _tagged_kind(tags: Tags) -> str:
    if tags.get("railway") == "railway_crossing":
        return "diamond"
    if tags.get("railway") == "switch":
        return "single-slip" if tags.get("railway:switch") == "single_slip" else "slip"
    return ""


def _parting(line: list[Point], other: list[Point]) -> tuple[float, float]:
    """How far along `line` it is clear of `other`, and the angle at which the two part."""
    at_m = np.arange(0.0, min(MAX_FOULING_M, polylines.along_m(line)[-1]) + 1)
    gaps_m = np.maximum.accumulate(polylines.gaps_m(polylines.sampled(line, at_m), other))
    wanted_m = min(FOULING_GAP_M, PARALLEL_SHARE * gaps_m[-1])
    early_m, clear_m = np.interp([wanted_m / 3, wanted_m], gaps_m, at_m).tolist()
    return clear_m, math.degrees(math.atan2(2 * wanted_m / 3, clear_m - early_m))
