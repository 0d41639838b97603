"""Joining lines by where they lie: ends that nearly meet, an end on the middle of another line, and crossings."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from yardsim.importing.network.points import chains, found_at
from yardsim.importing.network.polylines import nearest_on
from yardsim.importing.network.tags import height_m

# All assumed.
SAME_M = 0.011  # points of a drawing this near each other are one
JOIN_M = 1.0  # a loose end this near to other track is joined to it
NEARLY_M = 2.5  # one this near is left as it is, and named in a note
OWN_M = 50.0  # track this near along the rails is the end's own, or its neighbour at a switch
MARK_M = 8.0  # a shorter dead end on a drawing is a symbol, or a line that was drawn too far
STEEPEST_DEG = 70.0  # a line that meets a track more steeply is no branch of it
BRIDGE_M = 3.0  # lines that cross this far above each other do not meet
_STEP_M = 10.0

_Edge = tuple[int, int]


def join(graph: nx.Graph, *, drawn: bool) -> None:
    """Join the loose ends of a graph of points. On a drawing, also join lines that touch or cross."""
    if not graph.number_of_edges():
        return
    joiner = _Joiner(graph)
    if drawn:
        joiner.merge_near(list(graph), SAME_M)
        joiner.land(list(graph), SAME_M)
    ends = joiner.loose_ends()
    merged = joiner.merge_near(ends, JOIN_M)
    joiner.land([*joiner.loose_ends(), *(merged if drawn else ())], JOIN_M)
    if drawn:
        _drop_marks(graph)
        joiner.cross()
    joiner.land(joiner.loose_ends(), NEARLY_M)


def _drop_marks(graph: nx.Graph) -> None:
    legs = dict(graph.degree)
    for chain in list(chains(graph)):
        outer, inner = sorted((chain[0], chain[-1]), key=legs.__getitem__)
        dead_end = legs[outer] == 1 and legs[inner] > 2
        if dead_end and nx.path_weight(graph, chain, "length_m") < MARK_M:
            found_at(graph, "mark", inner)
            graph.remove_nodes_from(set(chain) - {inner})


class _Joiner:
    """Edges are looked up in an index that is made before each pass. `_stops` has the points put on each since."""

    def __init__(self, graph: nx.Graph) -> None:
        self.graph, self.surface, self._last = graph, graph.graph["surface"], max(graph)
        self._origin = graph.nodes[self._last]["at"]
        flat = self.surface.flat(self._origin, [at for _, at in graph.nodes(data="at")])
        self._xy: dict[int, complex] = dict(zip(graph, (flat @ [1, 1j]).tolist(), strict=True))
        self._merged_into: dict[int, int] = {}
        self._stops: dict[_Edge, list[tuple[float, int]]] = {}

    def loose_ends(self) -> list[int]:
        ends = [(point, self.graph.nodes[point]) for point, legs in self.graph.degree if legs == 1]
        return [point for point, end in ends if not end.get("cut") and end["tags"].get("railway") != "buffer_stop"]

    def merge_near(self, points: list[int], within_m: float) -> list[int]:
        """Make one of any of these points that lie together; the points that remain of such groups."""
        tree, kept = KDTree(self._flat(points)), []
        for j, k in sorted(tree.query_pairs(within_m)):
            first, second = self._now(points[j]), self._now(points[k])
            across_gap = within_m > SAME_M and first != second and not self.graph.has_edge(first, second)
            if across_gap and second not in self._along_m(first):
                found_at(self.graph, "joined", first)
            elif across_gap or first == second:  # the two legs of a switch end side by side where the map is cut
                continue
            self._merge(second, first)
            kept.append(first)
        return sorted({self._now(point) for point in kept})

    def land(self, points: list[int], within_m: float) -> None:
        """Join each point to the nearest line beside it. Beyond `JOIN_M`, only note the place."""
        edges, tree = self._index()
        owners = np.array(edges)
        starts, ends = (np.array([self._xy[point] for point in column]) for column in owners.T.tolist())
        for point, near in zip(points, tree.query_ball_point(self._flat(points), _STEP_M + within_m), strict=True):
            rows = np.array(near, dtype=int)
            rows = rows[(owners[rows] != point).all(axis=1)]
            shares, gaps_m = nearest_on(ends[rows] - starts[rows], self._xy[point] - starts[rows])
            for k in sorted(np.flatnonzero(gaps_m <= within_m), key=lambda k: (gaps_m[k], rows[k])):
                edge, share = edges[rows[k]], float(shares[k])
                if point in self.graph and self._may_land(point, edge, share, exact=within_m == SAME_M):
                    if within_m > JOIN_M:
                        found_at(self.graph, "gap", point, f"{gaps_m[k]:.1f} m")
                        break
                    if gaps_m[k] > SAME_M or not self.graph.graph["drawn"]:
                        found_at(self.graph, "joined", point)
                    self._merge(point, self._stop(edge, share, within_m))
                    break

    def cross(self) -> None:
        """Put a point where two lines of one network cross, since vehicles on them would meet there."""
        edges, tree = self._index()
        piece = {point: k for k, points in enumerate(nx.connected_components(self.graph)) for point in points}
        pairs = {(edges[j], edges[k]) for j, k in tree.query_pairs(_STEP_M) if edges[j] != edges[k]}
        for first, second in sorted(pairs):
            if piece[first[0]] == piece[second[0]] and not set(first) & set(second):
                for share, other_share in self._crossing(first, second):
                    heights = [height_m(self.graph.nodes[self._now(edge[0])]["tags"]) for edge in (first, second)]
                    if heights[0] and heights[1] and abs(heights[0] - heights[1]) > BRIDGE_M:
                        continue
                    if not self._is_own(self._feet(first, share), second, other_share):
                        point = self._stop(first, share, JOIN_M / 2)
                        self._merge(self._stop(second, other_share, JOIN_M / 2), point)
                        found_at(self.graph, "crossing", point)

    def _crossing(self, first: _Edge, second: _Edge) -> Iterator[tuple[float, float]]:
        a, b, c, d = (self._xy[point] for point in (*first, *second))
        if across := ((b - a).conjugate() * (d - c)).imag:
            shares = ((c - a).conjugate() * (d - c)).imag / across, ((c - a).conjugate() * (b - a)).imag / across
            if all(0 <= share <= 1 for share in shares):
                yield shares

    def _flat(self, points: list[int]) -> np.ndarray:
        return np.array([self._xy[point] for point in points], dtype=complex).view(float).reshape(-1, 2)

    def _index(self) -> tuple[list[_Edge], KDTree]:
        """Samples at most a step apart along every edge, and the edge of each."""
        self._stops.clear()
        edges = list(self.graph.edges)
        starts, ends = (self._flat([edge[k] for edge in edges]) for k in (0, 1))
        counts = 1 + (np.linalg.norm(ends - starts, axis=1) // _STEP_M).astype(int)
        rows = np.repeat(np.arange(len(edges)), counts)
        shares = (np.arange(len(rows)) - (counts.cumsum() - counts)[rows] + 0.5) / counts[rows]
        return [edges[row] for row in rows], KDTree(starts[rows] + shares[:, None] * (ends - starts)[rows])

    def _now(self, point: int) -> int:
        while point in self._merged_into:
            point = self._merged_into[point]
        return point

    def _same_level(self, first: int, second: int) -> bool:
        """A bridge or a tunnel does not meet the track that it passes."""
        levels = [{edge["tags"].get("layer", "0") for edge in self.graph[point].values()} for point in (first, second)]
        return bool(levels[0] & levels[1])

    def _along_m(self, start: int) -> dict[int, float]:
        """The points that lie near one along the rails."""
        return dict(nx.single_source_dijkstra_path_length(self.graph, start, OWN_M, "length_m"))

    def _may_land(self, point: int, edge: _Edge, share: float, *, exact: bool) -> bool:
        along = self._xy[edge[1]] - self._xy[edge[0]]
        turns = [(self._xy[other] - self._xy[point]) * along.conjugate() for other in self.graph[point]]
        if not any(abs(turn.real) > math.cos(math.radians(STEEPEST_DEG)) * abs(turn) for turn in turns):
            return False
        return exact or (self._same_level(point, self._now(edge[0])) and not self._is_own({point: 0.0}, edge, share))

    def _feet(self, edge: _Edge, share: float) -> dict[int, float]:
        """The points on either side of a place on an edge, each with its distance from that place."""
        stops = self._stops.get(edge) or [(0.0, edge[0]), (1.0, edge[1])]
        k = min(max(bisect.bisect(stops, (share, 0)), 1), len(stops) - 1)
        length_m = abs(self._xy[edge[1]] - self._xy[edge[0]])
        return {self._now(point): abs(at - share) * length_m for at, point in stops[k - 1 : k + 1]}

    def _is_own(self, starts_m: dict[int, float], edge: _Edge, share: float) -> bool:
        feet_m = self._feet(edge, share)
        for start, start_m in starts_m.items():
            near_m = self._along_m(start)
            if any(start_m + near_m.get(foot, OWN_M) + foot_m < OWN_M for foot, foot_m in feet_m.items()):
                return True
        return False

    def _stop(self, edge: _Edge, share: float, within_m: float) -> int:
        """A point at a place on an edge: one that is there already, or a new one."""
        feet_m = self._feet(edge, share)
        nearest = min(feet_m, key=feet_m.__getitem__)
        if feet_m[nearest] <= within_m or len(feet_m) < 2 or not self.graph.has_edge(*feet_m):
            return nearest
        point = self._last = self._last + 1
        self._xy[point] = xy = self._xy[edge[0]] + share * (self._xy[edge[1]] - self._xy[edge[0]])
        self.graph.add_node(point, at=self.surface.position(self._origin, (xy.real, xy.imag)), tags={})
        for foot in feet_m:
            self._connect(foot, point, self.graph.edges[tuple(feet_m)])
        self.graph.remove_edge(*feet_m)
        bisect.insort(self._stops.setdefault(edge, [(0.0, edge[0]), (1.0, edge[1])]), (share, point))
        return point

    def _merge(self, point: int, into: int) -> None:
        if point != into:
            for other, edge in self.graph[point].items():
                if other != into:
                    self._connect(other, into, edge)
            self.graph.nodes[into]["tags"] = self.graph.nodes[point]["tags"] | self.graph.nodes[into]["tags"]
            self.graph.remove_node(point)
            self._merged_into[point] = into

    def _connect(self, start: int, end: int, like: dict[str, object]) -> None:
        length_m = self.surface.distance_m(self.graph.nodes[start]["at"], self.graph.nodes[end]["at"])
        self.graph.add_edge(start, end, **{**like, "length_m": length_m})
