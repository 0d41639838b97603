"""A window of the map as a track plan without roles, with what the tags say about each section."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from yardsim.importing.network import polylines, switches
from yardsim.importing.network.points import chains, freight_worth, is_main
from yardsim.importing.sources.osm import Tags
from yardsim.track.junctions import LOOK_AHEAD_M
from yardsim.track.parts import Node, Parts, Point, Segment
from yardsim.track.plan import Plan
from yardsim.track.routing import Router
from yardsim.track.ways import direction, opposite, section_index, ways_of

SHAPE_TOLERANCE_M = 0.25  # wobbles smaller than this are the mapper's, not the track's
STRAIGHT_M = 200.0  # a straight this long is a segment of its own, so that curves stay where they are
MPH_KMH = 1.609344

# How far a track end can be trusted to lead to the outside, best first.
MAIN_END, CUT_END, LOOSE_END, BUFFER_END = range(4)


class Trait(NamedTuple):
    """What the map says about a section."""

    main: bool
    worth: float  # for freight wagons
    ref: str
    tags: Tags  # of its longest way
    marks: list[tuple[str, Point]]  # railway=… points on it, such as hump_yard


class Survey:
    """`outlets` ranks the ways that run to a track end; `guesses` and `refs` are by node."""

    def __init__(self, graph: nx.Graph) -> None:
        self.origin: tuple[float, float] = graph.graph["origin"]
        self.platforms: np.ndarray = graph.graph["platforms"]  # points along their edges
        self._graph, self._parts = graph, Parts()
        self._legs: dict[int, dict[int, tuple[str, float | None]]] = {}
        self._ends: dict[str, int] = {}
        self._probes: dict[int, np.ndarray] = {}
        self.refs: dict[str, str] = {}
        guesses = switches.repair(graph)
        self._cut = {f"n{point}" for point, cut in graph.nodes(data="cut") if cut}
        for point in graph:
            if len(graph[point]) not in (0, 2):
                self._add_node(point, guesses)
        traits = dict(self._add_chain(chain) for chain in chains(graph))
        self.guesses = {f"n{point}": guess for point, guess in guesses.items()}
        self.plan = plan = Plan(self._parts)
        self.traits = [traits[section.pieces[0].name] for section in plan.sections]
        for section, trait in zip(plan.sections, self.traits, strict=True):
            section.role = "main" if trait.main else "running"
        self.router = Router(plan)
        self.outlets = {plan.leaving[name][0] ^ 1: rank for name, rank in self._ends.items()}
        self._doubt_inner_ends()

    def _add_node(self, point: int, guesses: switches.Guesses) -> None:
        here = self._graph.nodes[point]
        node = Node(f"n{point}", *here["xy"])
        self._parts.nodes.append(node)
        if len(self._graph[point]) > 2:
            self._legs[point] = switches.junction(self._graph, point, node, guesses)
            self.refs[node.name] = _name(here["tags"].get("ref", ""))
        elif here["tags"].get("railway") == "buffer_stop":
            self._ends[node.name] = BUFFER_END
        else:
            (edge,) = self._graph[point].values()
            open_ended = here.get("cut") or edge["tags"].get("service") == "spur"
            self._ends[node.name] = MAIN_END if is_main(edge["tags"]) else CUT_END if open_ended else LOOSE_END

    def _add_chain(self, chain: list[int]) -> tuple[str, Trait]:
        """Segments for the track between two junctions, split where the limit changes or a straight begins."""
        graph, parts = self._graph, self._parts
        drawn = [graph.nodes[point]["xy"] for point in chain]
        tags, drawn_m = [graph.edges[pair]["tags"] for pair in pairwise(chain)], polylines.along_m(drawn)
        points = polylines.thinned(drawn, SHAPE_TOLERANCE_M)
        at_m, speeds = dict(zip(drawn, drawn_m, strict=True)), [speed_kmh(way) for way in tags]
        # The turn within a switch is the switch's own, so it is left out of the curves.
        from_m = LOOK_AHEAD_M * (chain[0] in self._legs)
        to_m = drawn_m[-1] - LOOK_AHEAD_M * (chain[-1] in self._legs)
        inner = [point for point in points[1:-1] if from_m <= at_m[point] <= to_m]
        bends = list(zip(inner, polylines.bends_deg([points[0], *inner, points[-1]]), strict=True))
        breaks = {drawn_m[k] for k in range(1, len(speeds)) if speeds[k] != speeds[k - 1]}
        for a, b in pairwise([0.0, *(at_m[point] for point in inner), drawn_m[-1]]):
            breaks |= {a + 10, b - 10} if b - a > STRAIGHT_M + 20 else set()
        cuts_m = [0.0]
        for break_m in sorted(breaks):
            cuts_m += [break_m] * (cuts_m[-1] + 15 < break_m < drawn_m[-1] - 15)
        first, start = len(parts.segments), f"n{chain[0]}"
        for a, b in pairwise([*cuts_m, drawn_m[-1]]):
            line, end = polylines.between(drawn, a, b), f"n{chain[-1]}"
            if b < drawn_m[-1]:
                parts.nodes.append(Node(end := f"j{len(parts.nodes)}", *line[-1]))
            limits = [kmh for kmh, (c, d) in zip(speeds, pairwise(drawn_m), strict=True) if kmh and c < b and d > a]
            segment = Segment(f"s{len(parts.segments)}", start, end, b - a, speed_kmh=min(limits, default=None))
            segment.curve_deg = sum(bend_deg for point, bend_deg in bends if a <= at_m[point] < b)
            segment.shape, start = tuple(polylines.thinned(line, SHAPE_TOLERANCE_M)[1:-1]), end
            parts.segments.append(segment)
        head, tail = parts.segments[first], parts.segments[-1]
        head.start_leg, head.start_clear_m = self._leg(chain[0], chain[1], drawn_m[-1])
        tail.end_leg, tail.end_clear_m = self._leg(chain[-1], chain[-2], drawn_m[-1])
        return head.name, self._trait(chain, tags, [b - a for a, b in pairwise(drawn_m)])

    def _leg(self, point: int, toward: int, length_m: float) -> tuple[str, float | None]:
        leg, clear_m = self._legs.get(point, {}).get(toward, ("", None))
        return leg, None if clear_m is None else min(clear_m, length_m)

    def _trait(self, chain: list[int], tags: list[Tags], lengths_m: list[float]) -> Trait:
        ways, refs = Counter[int](), Counter[str]()
        for way, length_m in zip(tags, lengths_m, strict=True):
            ways[tags.index(way)] += round(length_m)
            if ref := way.get("railway:track_ref") or ("service" in way and way.get("ref")):
                refs[_name(ref)] += round(length_m)
        longest, inner = tags[ways.most_common(1)[0][0]], [self._graph.nodes[point] for point in chain[1:-1]]
        marks = [(here["tags"]["railway"], here["xy"]) for here in inner if "railway" in here["tags"]]
        ref = max(refs, key=refs.__getitem__, default="")
        return Trait(is_main(longest), freight_worth(longest), ref, longest, marks)

    def _doubt_inner_ends(self) -> None:
        """A main track that stops with sidings still ahead of it is a dead end, not the way out."""
        sidings = [self.probes(index) for index, trait in enumerate(self.traits) if not trait.main]
        tree = KDTree(np.vstack(sidings)) if sidings else None
        for way, rank in self.outlets.items():
            if tree and rank == MAIN_END and self.plan.end_of(way) not in self._cut:
                before, end = self.probes(section_index(way))[:: direction(way)][-2:]
                ahead = end + 150 * (end - before) / max(float(np.linalg.norm(end - before)), 1e-6)
                self.outlets[way] = LOOSE_END if len(tree.query_ball_point(ahead, 40)) > 4 else rank

    def probes(self, index: int) -> np.ndarray:
        """Points about 25 m apart along a section."""
        if index not in self._probes:
            section = self.plan.sections[index]
            at_m = np.linspace(0, section.length_m, 2 + int(section.length_m // 25))
            self._probes[index] = polylines.sampled(section.points, at_m)
        return self._probes[index]

    def gap_m(self, index: int, other: int) -> float:
        """From the middle of one section to another."""
        own = self.probes(index)
        return float(polylines.gaps_m(own[len(own) // 2][None], self.plan.sections[other].points)[0])

    def open_ways(self, index: int) -> list[int]:
        """The ways by which a section can be entered."""
        return [way for way in ways_of(index) if self.plan.onward[opposite(way)]]


def speed_kmh(tags: Tags) -> float | None:
    """The lower limit of the two directions; None where the map gives none that is a number."""
    found = []
    for key in ("maxspeed", "maxspeed:forward", "maxspeed:backward"):
        if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?(mph|km/h)?", tags.get(key, "").strip()):
            found.append(round(float(match[1]) * (MPH_KMH if match[2] == "mph" else 1), 1))
    return min((kmh for kmh in found if 3 <= kmh <= 400), default=None)


def _name(ref: str) -> str:
    return " ".join("".join(filter(str.isprintable, ref.split(";")[0])).split())[:24].strip(" '")
