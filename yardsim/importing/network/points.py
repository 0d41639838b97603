"""The map's tracks as a graph of points: cut to a box, counted, and searched for yards.

Points carry `at` (lon, lat), `tags`, and `cut` where the track goes on beyond what is known.
Edges carry their way's `tags` and `length_m`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import pyproj
from scipy.spatial import KDTree

from yardsim.errors import InputError
from yardsim.importing.network import polylines
from yardsim.importing.sources.osm import LonLat, RailMap, Tags

YARD_RADIUS_M = 350.0  # sidings this near each other count as one group
WINDOW_M = 4000.0  # along the track from a group's middle: all that its yard can need
MARK_M = 3000.0  # a crest, a retarder or a platform weighs as much as this length of siding
MARKS = {"hump": ("hump_yard", "rail_brake"), "passenger": ("stop",)}
_GLOBE = pyproj.Geod(ellps="WGS84")


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def parse(cls, given: str | Sequence[float]) -> Box:
        words = given.split(",") if isinstance(given, str) else given
        place = f"--bbox {','.join(map(str, words))}"
        remedy = "Give west,south,east,north in degrees with decimal points, like 7.015,50.885,7.065,50.920."
        try:
            box = cls(*map(float, words))
        except (TypeError, ValueError):
            raise InputError(place, "not four numbers", remedy) from None
        if not (all(abs(lon) <= 180 for lon in box[::2]) and all(abs(lat) <= 90 for lat in box[1::2])):
            raise InputError(place, "not on the globe", remedy)
        if box.west >= box.east or box.south >= box.north:
            raise InputError(place, "west must be less than east, and south less than north", remedy)
        return box

    def inside(self, start: LonLat, end: LonLat) -> tuple[float, float]:
        """The shares of a straight step between which it lies in the box; the first is not less if it misses."""
        enters, leaves = 0.0, 1.0
        for a, b, low, high in zip(start, end, self[:2], self[2:], strict=True):
            if a != b:
                near, far = sorted(((low - a) / (b - a), (high - a) / (b - a)))
                enters, leaves = max(enters, near), min(leaves, far)
            elif not low <= a <= high:
                return 0.0, 0.0
        return enters, leaves


def rail_graph(rails: RailMap, box: Box | None) -> nx.Graph:
    graph, fresh = nx.Graph(), itertools.count(max(rails.where) + 1)

    def point(node: int, toward: int, share: float) -> int:
        (lon, lat), (to_lon, to_lat) = rails.where[node], rails.where[toward]
        if not share:
            graph.add_node(node, at=(lon, lat), tags=rails.node_tags.get(node, {}))
            return node
        at = (lon + share * (to_lon - lon), lat + share * (to_lat - lat))
        graph.add_node(node := next(fresh), at=at, tags={}, cut=True)
        return node

    loose = []
    for nodes, tags in rails.ways:
        for a, b in pairwise(nodes):
            if a not in rails.where or b not in rails.where:
                loose += [node for node in (a, b) if node in rails.where]
            elif a != b:
                enters, leaves = box.inside(rails.where[a], rails.where[b]) if box else (0.0, 1.0)
                if enters < leaves:
                    graph.add_edge(point(a, b, enters), point(b, a, 1 - leaves), tags=tags)
    graph.graph["platforms"] = [[rails.where[n] for n in nodes if n in rails.where] for nodes in rails.platforms]
    nx.set_node_attributes(graph, dict.fromkeys(loose, True), "cut")
    for a, b, edge in graph.edges(data=True):
        edge["length_m"] = _GLOBE.inv(*graph.nodes[a]["at"], *graph.nodes[b]["at"])[2]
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


def is_main(tags: Tags) -> bool:
    return tags.get("usage") in ("main", "branch") and "service" not in tags


def freight_worth(tags: Tags) -> float:
    """How likely a track so tagged is to hold freight wagons, from 0 to 1 (assumed)."""
    worth = 0.1 if is_main(tags) else {"yard": 1.0, "siding": 0.9, "spur": 0.5}.get(tags.get("service", ""), 0.7)
    if tags.get("railway:traffic_mode") == "passenger" or tags.get("covered", tags.get("tunnel", "no")) != "no":
        worth *= 0.3
    return worth * (0.8 if tags.get("usage") == "industrial" else 1.0)


def yard_centres(graph: nx.Graph, kind: str) -> Iterator[int]:
    """A point in each group of sidings, the largest first. Crests or platforms count most where they are wanted."""
    middles, weights = [], []
    for chain in chains(graph):
        edges = [graph.edges[pair] for pair in pairwise(chain)]
        ends_m = np.cumsum([edge["length_m"] for edge in edges])
        if ends_m[-1] > 60:
            k = int(np.searchsorted(ends_m, ends_m[-1] / 2))
            (lon, lat), (to_lon, to_lat) = (graph.nodes[point]["at"] for point in chain[k : k + 2])
            back = (ends_m[k] - ends_m[-1] / 2) / edges[k]["length_m"]
            middles.append((chain[k], to_lon + back * (lon - to_lon), to_lat + back * (lat - to_lat)))
            weights.append(min(ends_m[-1] - 60, 700) * freight_worth(edges[k]["tags"]))
            if any(graph.nodes[point]["tags"].get("railway") in MARKS.get(kind, ()) for point in chain):
                weights[-1] += MARK_M
    if not middles:
        return
    points, lons, lats = zip(*middles, strict=True)
    tree, left = KDTree(np.column_stack(projection((lons[0], lats[0]))(lons, lats))), np.array(weights)
    if kind == "passenger" and len(edges_xy := _platform_points(graph, (lons[0], lats[0]))):
        left += MARK_M * (KDTree(edges_xy).query(tree.data)[0] < 20)
    piece_of = {point: k for k, piece in enumerate(nx.connected_components(graph)) for point in piece}
    piece = np.array([piece_of[point] for point in points])
    groups = tree.query_ball_point(tree.data, YARD_RADIUS_M)
    sizes = [left[group][piece[group] == piece[k]].sum() + left[k] for k, group in enumerate(groups)]
    for k in np.argsort(sizes, kind="stable")[::-1]:
        if left[k]:
            yield points[k]
            left[[j for j in tree.query_ball_point(tree.data[k], 0.55 * WINDOW_M) if piece[j] == piece[k]]] = 0


def window(graph: nx.Graph, centre: int) -> nx.Graph:
    """The tracks around a point, with `xy` in metres east and north of it."""
    near = nx.single_source_dijkstra_path_length(graph, centre, WINDOW_M, "length_m")
    part, fresh = nx.Graph(origin=graph.nodes[centre]["at"]), itertools.count(max(graph) + 1)
    part.add_nodes_from((point, graph.nodes[point]) for point in sorted(near))
    for point in sorted(near):
        for other, edge in graph[point].items():
            if other not in near:
                beyond = graph.nodes[other] if len(graph[other]) == 1 else {"tags": {}, "cut": True}
                part.add_node(end := next(fresh), **{**beyond, "at": graph.nodes[other]["at"]})
            part.add_edge(point, other if other in near else end, **edge)
    lons, lats = zip(*(at for _, at in part.nodes(data="at")), strict=True)
    xs, ys = projection(part.graph["origin"])(lons, lats)
    nx.set_node_attributes(part, dict(zip(part, zip(xs, ys, strict=True), strict=True)), "xy")
    part.graph["platforms"] = _platform_points(graph, part.graph["origin"])
    return part


def _platform_points(graph: nx.Graph, origin: LonLat) -> np.ndarray:
    project, points = projection(origin), [np.empty((0, 2))]
    for line in filter(None, graph.graph["platforms"]):
        flat = [project(lon, lat) for lon, lat in line]
        points.append(polylines.sampled(flat, np.arange(0, min(polylines.along_m(flat)[-1], 3000) + 1, 5)))
    return np.vstack(points)


def projection(origin: LonLat) -> pyproj.Proj:
    return pyproj.Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")
