"""A track plan that knows its legal turns.

Routes are walks over *ways*, which are sections with a direction, so leg-to-leg through a switch cannot be expressed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from yardsim.errors import InputError, suggest
from yardsim.track import junctions
from yardsim.track.parts import FOULING_GAP_M, JUNCTION_KINDS, STANDING_ROLES, SWITCH_TYPES, Node, Parts
from yardsim.track.sections import Section, build_graph, build_sections
from yardsim.track.ways import direction, is_reversed, opposite, section_index, ways_of


@dataclass(frozen=True)
class Track:
    """A named track. Vehicles stand on a single section; a lead's `ways` may run through switches."""

    name: str
    role: str
    ways: tuple[int, ...]
    useful_m: float

    @property
    def section(self) -> int:
        return section_index(self.ways[0])


class Plan:
    """`graph` holds nodes and segments as given; `turns` is the directed graph of ways."""

    def __init__(self, parts: Parts, default_grade_permille: float = 0.0) -> None:
        self.parts = parts
        self.graph = build_graph(parts)
        self.nodes: dict[str, Node] = dict(self.graph.nodes(data="node"))
        self.sections = build_sections(self.graph, parts, default_grade_permille)
        # These four are asked for millions of times, so they look a way up in a list.
        by_way = [(section, backward) for section in self.sections for backward in (False, True)]
        self.section_of: Callable[[int], Section] = [section for section, _ in by_way].__getitem__
        self.length_m: Callable[[int], float] = [section.length_m for section, _ in by_way].__getitem__
        self.start_of: Callable[[int], str] = [s.end if backward else s.start for s, backward in by_way].__getitem__
        self.end_of: Callable[[int], str] = [s.start if backward else s.end for s, backward in by_way].__getitem__
        self.turns = nx.DiGraph()
        self.turns.add_nodes_from(range(2 * len(self.sections)))
        self.leaving: dict[str, list[int]] = defaultdict(list)
        for way in self.turns:
            self.leaving[self.start_of(way)].append(way)
        for name, node in self.nodes.items():
            self._connect(node, self.leaving.get(name, []))
        self.onward: list[list[int]] = [list(self.turns.successors(way)) for way in self.turns]
        self.switches = [name for name, node in self.nodes.items() if node.kind in JUNCTION_KINDS]
        self.tracks = self._name_tracks()

    def clear_m(self, way: int) -> float:
        """From the start of a way to the point where it is clear of the junction there."""
        return self.section_of(way).clear_m[is_reversed(way)]

    def profile_m(self, way: int) -> tuple[np.ndarray, np.ndarray]:
        """Distance and height from the start of a way, at each change of segment."""
        sign = direction(way)
        pieces = self.section_of(way).pieces[::sign]
        rises_m = [sign * (piece.grade_permille or 0.0) * piece.length_m / 1000 for piece in pieces]
        return np.cumsum([0.0, *(piece.length_m for piece in pieces)]), np.cumsum([0.0, *rises_m])

    def with_role(self, *roles: str) -> list[Track]:
        return [track for track in self.tracks.values() if track.role in roles]

    def entries(self) -> list[int]:
        """The ways by which trains come in."""
        ways = [self.leaving[name][0] for name, node in self.nodes.items() if node.kind == "entry"]
        return [way for way in ways if self.section_of(way).role != "closed"]

    @cached_property
    def gates(self) -> dict[str, list[int]]:
        """The ways in from each line. A single entry of a line may be named too."""
        gates: dict[str, list[int]] = {}
        for way in self.entries():
            gates.setdefault(self.line_of(self.start_of(way)), []).append(way)
        return gates | {self.start_of(way): [way] for way in self.entries() if self.start_of(way) not in gates}

    def line_of(self, name: str) -> str:
        """The line of an entry, or a line's own name."""
        node = self.nodes.get(name)
        return node.line or name if node and node.kind == "entry" else name

    def crests(self) -> list[tuple[int, float]]:
        """Each crest twice: the way that passes it, in either direction, and how far along that way it lies."""
        found: list[tuple[int, float]] = []
        for section in self.sections:
            at_m = 0.0
            for piece in section.pieces:
                at_m += piece.length_m
                if self.nodes[piece.end].kind == "crest":
                    found += zip(ways_of(section.index), (at_m, section.length_m - at_m), strict=True)
        return found

    def _connect(self, node: Node, ways: list[int]) -> None:
        degree = self.graph.degree(node.name)
        fitting = ("buffer", "entry") if degree == 1 else ("joint", "crest") if degree == 2 else JUNCTION_KINDS
        if node.kind and node.kind not in fitting:
            cause = f"'{node.name}' is a {node.kind} but has {degree} segment{'s' * (degree > 1)}"
            raise InputError(node.place, cause, f"Check its segments, or make it one of: {', '.join(fitting)}.")
        if degree <= 2:
            node.kind = node.kind or ("entry" if node.line and degree == 1 else fitting[0])
            if len(ways) == 2:
                self.turns.add_edges_from([(opposite(ways[0]), ways[1]), (opposite(ways[1]), ways[0])], turn_deg=0.0)
            return
        legs = self._legs(node, ways)
        switch = SWITCH_TYPES[node.switch_type]
        angle_deg = node.angle_deg or switch.angle_deg
        for way, leg in zip(ways, legs, strict=True):
            section = self.section_of(way)
            clear_m = section.pieces[-1].end_clear_m if is_reversed(way) else section.pieces[0].start_clear_m
            if clear_m is None:
                beside = sum(other[0] == leg[0] for other in legs) > 1
                fouling_m = FOULING_GAP_M / math.sin(math.radians(min(max(angle_deg, 3.0), 90.0)))
                clear_m = fouling_m if beside else switch.length_m / 2
            section.clear_m[is_reversed(way)] = clear_m
            for next_way, next_leg in zip(ways, legs, strict=True):
                if junctions.joins(node.kind, leg, next_leg):
                    self.turns.add_edge(opposite(way), next_way, turn_deg=angle_deg * (leg[1:] != next_leg[1:]))

    def _legs(self, node: Node, ways: list[int]) -> list[str]:
        pieces = [self.section_of(way).pieces[-is_reversed(way)] for way in ways]
        legs = [p.end_leg if is_reversed(way) else p.start_leg for way, p in zip(ways, pieces, strict=True)]
        if not any(legs) and node.x_m is not None:
            lines = [self.section_of(way).points[:: direction(way)] for way in ways]
            legs, kind, angle_deg = junctions.infer_legs([junctions.bearing_deg(line) for line in lines])
            node.kind = node.kind or kind
            node.angle_deg = node.angle_deg or (angle_deg if kind == "diamond" else None)
        for piece, leg in zip(pieces, legs, strict=True):
            if not leg or legs.count(leg) > 1:
                cause = f"{f'two segments claim leg {leg} of' if leg else 'no leg is given at'} '{node.name}'"
                remedy = "Name the legs toe, straight and side, or a1, b1, a2 and b2 at a crossing."
                raise InputError(piece.place, cause, remedy)
        node.kind = node.kind or "switch"
        return legs

    def _name_tracks(self) -> dict[str, Track]:
        members: dict[str, list[Section]] = defaultdict(list)
        for section in self.sections:
            names = list(dict.fromkeys(piece.track for piece in section.pieces if piece.track))
            section.name = names[0] if names else section.pieces[0].name
            for track in names:
                members[track].append(section)
        tracks = {}
        for row in self.parts.tracks:
            if row.name not in members:
                raise InputError(row.place, f"no segment is on track '{row.name}'", suggest(row.name, members))
            sections = members[row.name]
            if row.role == "lead":
                ways = self._chain(sections, row.place)
            else:  # wagons never stand over a switch, so such a track is used on its longest section
                ways = ways_of(max(sections, key=lambda section: section.useful_m).index)[:1]
            for section in [self.section_of(ways[0])] if row.role in STANDING_ROLES else sections:
                section.role = row.role
            if row.useful_m is not None and row.role in (*STANDING_ROLES, "lead"):
                self._set_useful(ways, row.useful_m, row.place)
            tracks[row.name] = Track(row.name, row.role, ways, self.useful_m(ways))
        return tracks

    def useful_m(self, ways: tuple[int, ...]) -> float:
        return max(0.0, sum(map(self.length_m, ways)) - self.clear_m(ways[0]) - self.clear_m(opposite(ways[-1])))

    def _chain(self, sections: list[Section], place: str) -> tuple[int, ...]:
        own = self.turns.subgraph(way for section in sections for way in ways_of(section.index))
        if nx.is_directed_acyclic_graph(own):
            for first in sorted(way for way in own if not own.in_degree(way)):
                chain = tuple(nx.dfs_preorder_nodes(own, first))
                if len(chain) == len(sections) and nx.is_path(own, chain):
                    return chain
        cause = f"the segments of lead '{sections[0].name}' do not form one line"
        raise InputError(place, cause, "Give the stray segments another track name.")

    def _set_useful(self, ways: tuple[int, ...], useful_m: float, place: str) -> None:
        """Move the fouling points so that the stated useful length lies between them."""
        length_m, ends = sum(map(self.length_m, ways)), (ways[0], opposite(ways[-1]))
        if useful_m > length_m + 1e-6:
            cause = f"useful_m {useful_m:g} is more than the track's {length_m:.1f} m between switches"
            raise InputError(place, cause, "Shorten it, or leave it empty to have it worked out.")
        clear_m = [self.clear_m(way) for way in ends]
        for way, own_m in zip(ends, clear_m, strict=True):
            share = own_m / sum(clear_m) if sum(clear_m) else 0.5
            self.section_of(way).clear_m[is_reversed(way)] = max(0.0, length_m - useful_m) * share
