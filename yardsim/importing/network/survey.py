"""A window of the map as a track plan without roles, with what the tags say about each section."""

from __future__ import annotations

from collections import Counter
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from yardsim.importing.network import polylines, switches
from yardsim.importing.network.main_lines import guess_main_lines
from yardsim.importing.network.points import chains
from yardsim.importing.network.searching import TryingRouter
from yardsim.importing.network.segments import add_segments
from yardsim.importing.network.tags import clean_name, freight_worth, height_m, is_main, unread
from yardsim.importing.sources.railmap import Tags
from yardsim.importing.sources.surfaces import Position, Surface
from yardsim.track.parts import Node, Parts, Point
from yardsim.track.plan import Plan
from yardsim.track.ways import direction, opposite, section_index, ways_of

# All assumed.
BESIDE_PLATFORM_M = 8.0  # from a track's centre to a platform drawn as a line or an area
PLATFORM_POINTS = 8  # of a platform's outline, 5 m apart, that a track must lie beside
AVOIDED_WORTH = 0.1  # for freight, of a main line or a platform track
UNTAGGED_WORTH = 0.6  # where sidings are tagged, a track that is not may well be a running line

# How far a track end can be trusted to lead to the outside, best first.
MAIN_END, CUT_END, LOOSE_END, BUFFER_END = range(4)


class Trait(NamedTuple):
    """What the map says about a section."""

    main: bool
    worth: float  # for freight wagons
    ref: str
    tags: Tags  # of its longest way
    marks: list[tuple[str, Point]]  # railway=… points on it, such as hump_yard
    fringe: bool  # it gets no role: it was added at a switch's toe, or lies at the edge of the window
    unread: set[str]  # tags that give no plausible number
    platform: bool = False  # it lies at a platform, or has a stop


class Survey:
    """`outlets` ranks the ways that run to a track end; `guesses`, `refs` and `heights_m` are by node."""

    def __init__(self, graph: nx.Graph, *, main_runs_through: bool = True) -> None:
        """Without `main_runs_through`, a main line that has to be guessed ends at the first switch on each side."""
        self.origin: Position = graph.graph["origin"]
        self.surface: Surface = graph.graph["surface"]
        self.centre: int = graph.graph["centre"]
        self.drawn: bool = graph.graph["drawn"]
        self.whole: bool = graph.graph["whole"]
        self.gap_m, self.crosses_main = cache(self._gap_m), cache(self._crosses_main)
        self._graph, self._parts = graph, Parts()
        self._legs: dict[int, dict[int, tuple[str, float | None]]] = {}
        self._ends: dict[str, int] = {}
        self._probes: dict[int, np.ndarray] = {}
        self.refs: dict[str, str] = {}
        guesses = switches.repair(graph)
        self.cut_ends = {f"n{point}" for point, cut in graph.nodes(data="cut") if cut}
        for point in graph:
            if len(graph[point]) not in (0, 2):
                self._add_node(point, guesses)
        traits = dict(self._add_chain(chain) for chain in chains(graph))
        self.guesses = {f"n{point}": guess for point, guess in guesses.items()}
        self.plan = plan = self._level_plan()
        self.traits = [traits[section.pieces[0].name] for section in plan.sections]
        self.outlets = {opposite(plan.leaving[name][0]): rank for name, rank in self._ends.items()}
        self._doubt_inner_ends()
        self.main_guessed = self._guess_main_lines(main_runs_through)
        self._weigh_tracks(graph.graph["platforms"])
        for section, trait in zip(plan.sections, self.traits, strict=True):
            section.role = "main" if trait.main else "running"
        self.router = TryingRouter(plan)

    def _level_plan(self) -> Plan:
        """The map's heights may contradict each other, so they are kept aside. Only its own grades are filled in."""
        self.heights_m = {node.name: node.height_m for node in self._parts.nodes if node.height_m is not None}
        for node in self._parts.nodes:
            node.height_m = None
        plan = Plan(self._parts)
        graded = {segment.name for segment in self._parts.segments if segment.grade_permille is not None}
        for piece in [piece for section in plan.sections for piece in section.pieces if piece.name not in graded]:
            piece.grade_permille = None
        return plan

    def _add_node(self, point: int, guesses: switches.Guesses) -> None:
        here = self._graph.nodes[point]
        node = Node(f"n{point}", here["xy"][0], here["xy"][1], height_m=height_m(here["tags"]))
        self._parts.nodes.append(node)
        if len(self._graph[point]) > 2:
            self._legs[point] = switches.junction(self._graph, point, node, guesses)
            self.refs[node.name] = clean_name(here["tags"].get("ref", ""))
        elif here["tags"].get("railway") == "buffer_stop":
            self._ends[node.name] = BUFFER_END
        else:
            (edge,) = self._graph[point].values()
            open_ended = here.get("cut") or edge["tags"].get("service") == "spur"
            self._ends[node.name] = MAIN_END if is_main(edge["tags"]) else CUT_END if open_ended else LOOSE_END

    def _add_chain(self, chain: list[int]) -> tuple[str, Trait]:
        segments = add_segments(self._graph, chain, self._parts)
        head, tail, length_m = segments[0], segments[-1], sum(segment.length_m for segment in segments)
        head.start_leg, head.start_clear_m = self._leg(chain[0], chain[1], length_m)
        tail.end_leg, tail.end_clear_m = self._leg(chain[-1], chain[-2], length_m)
        return head.name, self._trait(chain)

    def _leg(self, point: int, toward: int, length_m: float) -> tuple[str, float | None]:
        leg, clear_m = self._legs.get(point, {}).get(toward, ("", None))
        return leg, None if clear_m is None else min(clear_m, length_m)

    def _trait(
        self,
        chain: list[int],
    ) -> Trait:
        edges = [self._graph.edges[pair] for pair in pairwise(chain)]
        tags, lengths_m = [edge["tags"] for edge in edges], [edge["length_m"] for edge in edges]
        ways, refs = Counter[int](), Counter[str]()
        for way, length_m in zip(tags, lengths_m, strict=True):
            ways[tags.index(way)] += round(length_m)
            if ref := way.get("railway:track_ref") or ("service" in way and way.get("ref")):
                refs[clean_name(ref)] += round(length_m)
        longest, inner = tags[ways.most_common(1)[0][0]], [self._graph.nodes[point] for point in chain[1:-1]]
        marks = [(here["tags"]["railway"], here["xy"]) for here in inner if "railway" in here["tags"]]
        ref = max(refs, key=refs.__getitem__, default="")
        points = [self._graph.nodes[point] for point in chain]
        fringe = any(here.get("fringe") for here in points)
        every = [*(tags[k] for k in ways), *(here["tags"] for here in points if here["tags"])]
        texts = {text for its in every for text in unread(its)}
        return Trait(is_main(longest), freight_worth(longest), ref, longest, marks, fringe, texts)

    def _guess_main_lines(self, through: bool) -> bool:
        """Whether anything had to be guessed. A drawing may name its main tracks in one place only."""
        plan, known = self.plan, {way for way, rank in self.outlets.items() if rank == MAIN_END}
        mains = plan.turns.subgraph(way for way in plan.turns if self.traits[section_index(way)].main)
        if not plan.switches or any(not self.drawn or known & nx.descendants(mains, opposite(way)) for way in known):
            return False
        ends = [way for way, rank in self.outlets.items() if rank != BUFFER_END]
        sections, exits = guess_main_lines(self, ends, known)
        for index in sections if through else map(section_index, exits):
            self.traits[index] = self.traits[index]._replace(main=True, worth=AVOIDED_WORTH)
        self.outlets |= dict.fromkeys(exits, MAIN_END)
        return bool(exits - known)

    def _weigh_tracks(self, platform_points: np.ndarray) -> None:
        """Find the tracks at platforms, and lower the worth for freight of those that are likely to have other work."""
        beside = self._beside_platforms(platform_points)
        tagged = sum("service" in trait.tags for trait in self.traits) > len(self.traits) / 3 and not self.drawn
        for index, trait in enumerate(self.traits):
            platform = beside[index] >= PLATFORM_POINTS or any(mark == "stop" for mark, _ in trait.marks)
            worth = trait.worth * (UNTAGGED_WORTH if tagged and not trait.main and "service" not in trait.tags else 1)
            worth = 0.0 if trait.fringe else min(worth, AVOIDED_WORTH) if platform else worth
            self.traits[index] = trait._replace(platform=platform, worth=worth)

    def _beside_platforms(self, points: np.ndarray) -> np.ndarray:
        """For each section, how many points of platforms have it as their nearest track, or nearly so."""
        sections = self.plan.sections
        points = points[KDTree(np.vstack([self.probes(s.index) for s in sections])).query(points)[0] < 25]
        gaps_m = np.full((len(sections), len(points)), np.inf)
        for section in sections:
            low, high = np.min(section.points, axis=0), np.max(section.points, axis=0)
            near = ((points > low - BESIDE_PLATFORM_M) & (points < high + BESIDE_PLATFORM_M)).all(axis=1)
            gaps_m[section.index, near] = polylines.gaps_m(points[near], section.points)
        return (gaps_m < np.minimum(BESIDE_PLATFORM_M, 1.5 * gaps_m.min(axis=0) + 1)).sum(axis=1)

    def _doubt_inner_ends(self) -> None:
        """A main track that stops with sidings still ahead of it is a dead end, not the way out."""
        sidings = [self.probes(index) for index, trait in enumerate(self.traits) if not trait.main]
        tree = KDTree(np.vstack(sidings)) if sidings else None
        for way, rank in self.outlets.items():
            if tree and rank == MAIN_END and self.plan.end_of(way) not in self.cut_ends:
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

    def _gap_m(self, index: int, other: int) -> float:
        """From the middle of one section to another."""
        own = self.probes(index)
        return float(polylines.gaps_m(own[len(own) // 2][None], self.plan.sections[other].points)[0])

    def _crosses_main(self, index: int, other: int) -> bool:
        """Whether a main line lies on the shortest straight line from the middle of one section to another."""
        own, others = self.probes(index), self.probes(other)
        start = own[len(own) // 2]
        end = others[np.linalg.norm(others - start, axis=1).argmin()]
        return polylines.crosses(start, end, self._main_steps)

    @cached_property
    def _main_steps(self) -> np.ndarray:
        lines = [section.points for section in self.plan.sections if self.traits[section.index].main]
        return np.array([step for line in lines for step in pairwise(line)]).reshape(-1, 2, 2)

    def open_ways(self, index: int) -> list[int]:
        """The ways by which a section can be entered."""
        return [way for way in ways_of(index) if self.plan.onward[opposite(way)]]
