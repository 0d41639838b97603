"""The track between two junctions as segments, each with one limit, one grade and its curves."""

from __future__ import annotations

from itertools import pairwise

import networkx as nx
import numpy as np

from yardsim.importing.network import polylines
from yardsim.importing.network.tags import height_m, incline_permille, speed_kmh
from yardsim.track.junctions import LOOK_AHEAD_M
from yardsim.track.parts import Node, Parts, Segment

SHAPE_TOLERANCE_M = 0.25  # wobbles smaller than this are the mapper's, not the track's
STRAIGHT_M = 200.0  # a straight this long is a segment of its own, so that curves stay where they are
SHORTEST_M = 15.0


def add_segments(graph: nx.Graph, chain: list[int], parts: Parts) -> list[Segment]:
    """Add a chain of points to a plan, split at changes of limit or grade, at known heights and at long straights."""
    drawn = [graph.nodes[point]["xy"] for point in chain]
    drawn_m, points = polylines.along_m(drawn), polylines.thinned(drawn, SHAPE_TOLERANCE_M)
    at_m = dict(zip(drawn, drawn_m, strict=True))
    speeds = [speed_kmh(graph.edges[pair]["tags"]) for pair in pairwise(chain)]
    grades = [_grade_permille(graph, *pair) for pair in pairwise(chain)]
    heights_m = {m: height_m(graph.nodes[point]["tags"]) for m, point in zip(drawn_m, chain, strict=True)}
    # The turn within a switch is the switch's own, so it is left out of the curves.
    from_m = LOOK_AHEAD_M * (graph.degree(chain[0]) > 2)
    to_m = drawn_m[-1] - LOOK_AHEAD_M * (graph.degree(chain[-1]) > 2)
    inner = [point for point in points[1:-1] if from_m <= at_m[point] <= to_m]
    bends = list(zip(inner, polylines.bends_deg([points[0], *inner, points[-1]]), strict=True))

    wanted_m = [m for m, height in heights_m.items() if height is not None]
    wanted_m += [drawn_m[k] for k in range(1, len(speeds)) if (speeds[k], grades[k]) != (speeds[k - 1], grades[k - 1])]
    for a, b in pairwise([0.0, *(at_m[point] for point in inner), drawn_m[-1]]):
        wanted_m += [a + 10, b - 10] if b - a > STRAIGHT_M + 20 else []
    cuts_m = [0.0, drawn_m[-1]]
    for cut_m in wanted_m:  # the more important come first
        cuts_m += [cut_m] * all(abs(cut_m - other_m) > SHORTEST_M for other_m in cuts_m)

    first, start = len(parts.segments), f"n{chain[0]}"
    for a, b in pairwise(sorted(cuts_m)):
        line, end = polylines.between(drawn, a, b), f"n{chain[-1]}"
        if b < drawn_m[-1]:
            parts.nodes.append(Node(end := f"j{len(parts.nodes)}", *line[-1], height_m=heights_m.get(b)))
        covered_m = {k: min(b, d) - max(a, c) for k, (c, d) in enumerate(pairwise(drawn_m)) if c < b and d > a}
        segment = Segment(f"s{len(parts.segments)}", start, end, b - a)
        segment.speed_kmh = min(filter(None, (speeds[k] for k in covered_m)), default=None)
        if any(grades[k] is not None for k in covered_m):
            segment.grade_permille = sum((grades[k] or 0.0) * own_m for k, own_m in covered_m.items()) / (b - a)
        segment.curve_deg = sum(bend_deg for point, bend_deg in bends if a <= at_m[point] < b)
        segment.shape, start = tuple(polylines.thinned(line, SHAPE_TOLERANCE_M)[1:-1]), end
        parts.segments.append(segment)
    return parts.segments[first:]


def _grade_permille(graph: nx.Graph, start: int, end: int) -> float | None:
    """Uphill from one point to the next, whichever way the way was drawn."""
    edge = graph.edges[start, end]
    if "incline" not in edge["tags"] or "heading" not in edge or (permille := incline_permille(edge["tags"])) is None:
        return None
    step = np.subtract(graph.nodes[end]["xy"], graph.nodes[start]["xy"])
    return permille if step @ edge["heading"] > 0 else -permille
