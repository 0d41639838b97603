"""The map's tracks as a graph of points, cut to a box.

Points carry `at` (their position), `tags`, and `cut` where the track goes on beyond what is known.
Edges carry their way's `tags`, `length_m`, and `heading`, the step in the direction in which the way is drawn.
The graph carries the map's `surface`, `drawn`, `platforms` and `notes`, and the `findings` made on it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from yardsim.errors import InputError
from yardsim.importing.network.tags import clean_name
from yardsim.importing.sources.railmap import RailMap
from yardsim.importing.sources.surfaces import Plane, Position, Surface


class Finding(NamedTuple):
    """Something that was mended or left out at a place or along a line. It gets a note if it is near the yard."""

    kind: str
    line: list[Position]
    detail: str = ""


def found_at(graph: nx.Graph, kind: str, point: int, detail: str = "") -> None:
    """Record a finding at a point, with the names of the tracks there."""
    refs = sorted({edge["tags"].get("railway:track_ref", "") for edge in graph[point].values()} - {""})
    details = [*(f"track {clean_name(ref)}" for ref in refs), *filter(None, [detail])]
    graph.graph["findings"].append(Finding(kind, [graph.nodes[point]["at"]], ", ".join(details)))


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def parse(cls, given: str | Sequence[float], surface: Surface) -> Box:
        """A box in degrees, or in the units of a drawing."""
        words = given.split(",") if isinstance(given, str) else given
        place = f"--bbox {','.join(map(str, words))}"
        remedy = "Give west,south,east,north in degrees with decimal points, like 7.015,50.885,7.065,50.920."
        try:
            box = cls(*map(float, words))
        except (TypeError, ValueError):
            raise InputError(place, "not four numbers", remedy) from None
        if isinstance(surface, Plane):
            box = cls(*(value * surface.unit_m for value in box))
        elif not (all(abs(lon) <= 180 for lon in box[::2]) and all(abs(lat) <= 90 for lat in box[1::2])):
            raise InputError(place, "not on the globe", remedy)
        if not (box.west < box.east and box.south < box.north):
            raise InputError(place, "west must be less than east, and south less than north", remedy)
        return box

    def inside(self, start: Position, end: Position) -> tuple[float, float]:
        """The shares of a straight step between which it lies in the box; the first is not less if it misses."""
        enters, leaves = 0.0, 1.0
        for a, b, low, high in zip(start, end, self[:2], self[2:], strict=True):
            if a != b:
                near, far = sorted(((low - a) / (b - a), (high - a) / (b - a)))
                enters, leaves = max(enters, near), min(leaves, far)
            elif not low <= a <= high:
                return 0.0, 0.0
        return enters, leaves


def rail_graph(rails: RailMap, box: Box | None, kinds: Sequence[str] = ("rail",)) -> nx.Graph:
    """The ways whose tag `railway` is one of `kinds`."""
    graph = nx.Graph(surface=rails.surface, drawn=rails.drawn, notes=list(rails.notes), findings=[])
    fresh = itertools.count(max(rails.where) + 1)

    def point(node: int, toward: int, share: float) -> int:
        (lon, lat), (to_lon, to_lat) = rails.where[node], rails.where[toward]
        if not share:
            graph.add_node(node, at=(lon, lat), tags=rails.node_tags.get(node, {}))
            return node
        at = (lon + share * (to_lon - lon), lat + share * (to_lat - lat))
        graph.add_node(node := next(fresh), at=at, tags={}, cut=True)
        return node

    loose = {}
    for nodes, tags in rails.ways:
        for a, b in pairwise(nodes) if tags["railway"] in kinds else ():
            if a not in rails.where or b not in rails.where:
                loose[a if a in rails.where else b] = b if a in rails.where else a
            elif a != b:
                start, end = rails.where[a], rails.where[b]
                enters, leaves = box.inside(start, end) if box else (0.0, 1.0)
                if enters < leaves:
                    heading = (end[0] - start[0], end[1] - start[1])
                    graph.add_edge(point(a, b, enters), point(b, a, 1 - leaves), tags=tags, heading=heading)
    graph.graph["platforms"] = [[rails.where[n] for n in nodes if n in rails.where] for nodes in rails.platforms]
    for node in [node for node in loose if node in graph]:
        graph.nodes[node]["cut"] = True
        found_at(graph, "missing", node, f"before node {loose[node]}")
    for a, b, edge in graph.edges(data=True):
        edge["length_m"] = rails.surface.distance_m(graph.nodes[a]["at"], graph.nodes[b]["at"])
    return graph


def extent(rails: RailMap) -> Box:
    lons, lats = zip(*(rails.where[n] for nodes, _ in rails.ways for n in nodes if n in rails.where), strict=True)
    return Box(min(lons), min(lats), max(lons), max(lats))


def chains(graph: nx.Graph) -> Iterator[list[int]]:
    """The points from each junction or track end to the next."""
    done = set()
    for start in graph:
        for second in graph[start] if len(graph[start]) != 2 else ():
            if (start, second) not in done:
                chain = [start, second]
                while len(graph[chain[-1]]) == 2:
                    chain.append(next(point for point in graph[chain[-1]] if point != chain[-2]))
                done.add((chain[-1], chain[-2]))
                yield chain
