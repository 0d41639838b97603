"""Finding the groups of sidings on a large map, and cutting a window around each."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from yardsim.importing.network import polylines
from yardsim.importing.network.points import chains
from yardsim.importing.network.tags import freight_worth
from yardsim.importing.sources.surfaces import Position

# All assumed.
YARD_RADIUS_M = 350.0  # sidings this near each other count as one group
WINDOW_M = 4000.0  # along the track from a group's middle: all that its yard can need
FRINGE_M = 500.0  # track this near to the window's edge may have its throat outside, so it gets no role
WHOLE_JUNCTIONS = 400  # a drawing with more is searched and pruned like a map
MARK_M = 3000.0  # a crest, a retarder or a platform weighs as much as this length of siding
MARKS = {"hump": ("hump_yard", "rail_brake"), "passenger": ("stop",), "station": ("stop",)}


def yard_centres(graph: nx.Graph, kind: str) -> Iterator[int]:
    """A point in each group of sidings, the largest first. Crests or platforms count most where they are wanted."""
    points, middles, weights = [], [], []
    for chain in chains(graph):
        edges = [graph.edges[pair] for pair in pairwise(chain)]
        ends_m = np.cumsum([edge["length_m"] for edge in edges])
        if ends_m[-1] > 60:
            k = int(np.searchsorted(ends_m, ends_m[-1] / 2))
            (x, y), (to_x, to_y) = (graph.nodes[point]["at"] for point in chain[k : k + 2])
            back = (ends_m[k] - ends_m[-1] / 2) / edges[k]["length_m"]
            points.append(chain[k + (back < 0.5)])
            middles.append((to_x + back * (x - to_x), to_y + back * (y - to_y)))
            weights.append(min(ends_m[-1] - 60, 700) * freight_worth(edges[k]["tags"]))
            if any(graph.nodes[point]["tags"].get("railway") in MARKS.get(kind, ()) for point in chain):
                weights[-1] += MARK_M
    if not middles:
        return
    tree, left = KDTree(graph.graph["surface"].flat(middles[0], middles)), np.array(weights)
    if kind in ("passenger", "station") and len(edges_xy := _platform_points(graph, middles[0])):
        left += MARK_M * (KDTree(edges_xy).query(tree.data)[0] < 20)
    piece_of = {point: k for k, piece in enumerate(nx.connected_components(graph)) for point in piece}
    piece = np.array([piece_of[point] for point in points])
    groups = tree.query_ball_point(tree.data, YARD_RADIUS_M)
    sizes = [left[group][piece[group] == piece[k]].sum() + left[k] for k, group in enumerate(groups)]
    for k in np.argsort(sizes, kind="stable")[::-1]:
        if left[k]:
            yield points[k]
            # Two yards may lie side by side and yet be far apart by rail, so distance counts along the track.
            near = nx.single_source_dijkstra_path_length(graph, points[k], 0.55 * _reach_m(graph), "length_m")
            left[[point in near for point in points]] = 0


def _reach_m(graph: nx.Graph) -> float:
    whole = graph.graph["drawn"] and sum(legs > 2 for _, legs in graph.degree) <= WHOLE_JUNCTIONS
    return math.inf if whole else WINDOW_M


def window(graph: nx.Graph, centre: int) -> nx.Graph:
    """The tracks around a point, with `xy` in metres. A drawing of one station is taken `whole`."""
    reach_m, origin = _reach_m(graph), graph.nodes[centre]["at"]
    near_m = nx.single_source_dijkstra_path_length(graph, centre, reach_m, "length_m")
    part, fresh = nx.Graph(**graph.graph), itertools.count(max(graph) + 1)
    part.graph.update(
        origin=origin, centre=centre, whole=reach_m == math.inf, platforms=_platform_points(graph, origin)
    )
    for point in sorted(near_m):
        part.add_node(point, **graph.nodes[point], fringe=near_m[point] > reach_m - FRINGE_M)
    for point in sorted(near_m):
        for other, edge in graph[point].items():
            if other not in near_m:
                beyond = graph.nodes[other] if len(graph[other]) == 1 else {"tags": {}, "cut": True, "fringe": True}
                part.add_node(end := next(fresh), **{**beyond, "at": graph.nodes[other]["at"]})
            part.add_edge(point, other if other in near_m else end, **edge)
    flat = graph.graph["surface"].flat(origin, [at for _, at in part.nodes(data="at")])
    nx.set_node_attributes(part, dict(zip(part, map(tuple, flat.tolist()), strict=True)), "xy")
    return part


def _platform_points(graph: nx.Graph, origin: Position) -> np.ndarray:
    lines = [graph.graph["surface"].flat(origin, line).tolist() for line in graph.graph["platforms"] if line]
    return polylines.strewn([line for line in lines if polylines.along_m(line)[-1] < 5000], 5.0)
