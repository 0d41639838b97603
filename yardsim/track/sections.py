"""Segments joined into sections: unbranched track from one junction or track end to the next."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import networkx as nx

from yardsim.errors import InputError
from yardsim.track.heights import fitted_grades, tilted
from yardsim.track.parts import Node, Parts, Point, Segment


@dataclass
class Section:
    """Its `pieces` all point from `start` to `end` and all have a grade."""

    index: int
    pieces: list[Segment]
    points: list[Point]
    name: str = ""
    role: str = "running"
    clear_m: list[float] = field(default_factory=lambda: [0.0, 0.0])  # to the fouling point, at each end
    length_m: float = field(init=False)

    def __post_init__(self) -> None:
        self.length_m = sum(piece.length_m for piece in self.pieces)

    @property
    def start(self) -> str:
        return self.pieces[0].start

    @property
    def end(self) -> str:
        return self.pieces[-1].end

    @property
    def useful_m(self) -> float:
        return max(0.0, self.length_m - sum(self.clear_m))


def flipped(piece: Segment) -> Segment:
    return replace(
        piece,
        start=piece.end,
        end=piece.start,
        start_leg=piece.end_leg,
        end_leg=piece.start_leg,
        start_clear_m=piece.end_clear_m,
        end_clear_m=piece.start_clear_m,
        grade_permille=None if piece.grade_permille is None else -piece.grade_permille,
        shape=piece.shape[::-1],
    )


def build_graph(parts: Parts) -> nx.MultiGraph:
    """Nodes carry `node`, and edges, keyed by name, carry `segment` and `length_m`."""
    graph = nx.MultiGraph()
    for kind, rows in (("node", parts.nodes), ("segment", parts.segments), ("track", parts.tracks)):
        seen = set()
        for row in rows:
            if row.name in seen:
                raise InputError(row.place, f"the {kind} '{row.name}' stands twice", "Rename one of them.")
            seen.add(row.name)
    for node in parts.nodes:
        graph.add_node(node.name, node=replace(node))
    for segment in parts.segments:
        graph.add_edge(segment.start, segment.end, segment.name, segment=segment, length_m=segment.length_m)
    graph.remove_nodes_from(list(nx.isolates(graph)))
    return graph


def build_sections(graph: nx.MultiGraph, parts: Parts, default_grade_permille: float) -> list[Section]:
    nodes: dict[str, Node] = dict(graph.nodes(data="node"))
    where = _coordinates(graph, nodes)
    sections = []
    chains = list(_chains(graph, parts))
    every = [piece for pieces in chains for piece in pieces]
    heights_m = {name: node.height_m for name, node in nodes.items() if node.height_m is not None}
    surveyed = all(node.x_m is not None for node in nodes.values())
    if default_grade_permille and not surveyed:
        remedy = "Give the nodes x_m and y_m, or give grades in the table."
        raise InputError(
            "plan.default_grade_permille", "a plan without coordinates has no direction to rise in", remedy
        )
    usual = tilted(every, where, default_grade_permille)
    for piece, grade in zip(every, fitted_grades(every, heights_m, usual), strict=True):
        piece.grade_permille = grade
    for index, pieces in enumerate(chains):
        points = [where[pieces[0].start]]
        for piece in pieces:
            points += [*piece.shape, where[piece.end]]
        sections.append(Section(index, pieces, points))
    return sections


def _chains(graph: nx.MultiGraph, parts: Parts) -> Iterator[list[Segment]]:
    used: set[str] = set()

    def on_crest(piece: Segment) -> bool:
        return bool(graph.nodes[piece.end]["node"].kind == "crest")

    def onward(piece: Segment) -> Iterator[Segment]:
        while graph.degree(piece.end) == 2:
            rest = [s for _, _, s in graph.edges(piece.end, data="segment") if s.name not in used]
            if not rest or (rest[0].track and names and rest[0].track not in names and not on_crest(piece)):
                return
            used.add(rest[0].name)
            names.update([rest[0].track] if rest[0].track else [])
            piece = replace(rest[0]) if rest[0].start == piece.end else flipped(rest[0])
            yield piece

    for segment in parts.segments:
        if segment.name not in used:
            used.add(segment.name)
            names = {segment.track} - {""}  # a section also ends where one named track meets another
            ahead = list(onward(segment))
            behind = [flipped(piece) for piece in onward(flipped(segment))]
            yield [*behind[::-1], replace(segment), *ahead]


def _coordinates(graph: nx.MultiGraph, nodes: dict[str, Node]) -> dict[str, Point]:
    """Where to draw each node. A plan without coordinates is drawn by `schematic` instead."""
    given = {n.name: (n.x_m, n.y_m) for n in nodes.values() if n.x_m is not None and n.y_m is not None}
    if len(given) == len(nodes):
        return given
    if given:
        node = next(node for node in nodes.values() if node.name not in given)
        raise InputError(node.place, f"'{node.name}' has no x_m and y_m", "Give them for all nodes or none.")
    return dict.fromkeys(nodes, (0.0, 0.0))
