"""Cutting the segments of a plan at a distance or at a place on the map."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from yardsim.importing.network import polylines
from yardsim.track.parts import Node, Parts, Point, Segment


def xy(node: Node) -> Point:
    return node.x_m or 0.0, node.y_m or 0.0


def _points(piece: Segment, nodes: dict[str, Node]) -> list[Point]:
    return [xy(nodes[piece.start]), *piece.shape, xy(nodes[piece.end])]


def divided(piece: Segment, at_m: float, nodes: dict[str, Node]) -> tuple[Segment, Segment]:
    """A segment as two, with a joint between them that is added to `nodes`."""
    points, share = _points(piece, nodes), at_m / piece.length_m
    drawn_m = polylines.along_m(points)[-1]
    before, after = polylines.between(points, 0, share * drawn_m), polylines.between(points, share * drawn_m, drawn_m)
    joint = f"K{len(nodes)}"
    nodes[joint] = Node(joint, *after[0], "joint")
    near = replace(piece, end=joint, end_leg="", end_clear_m=None, shape=tuple(before[1:-1]))
    far = replace(
        piece,
        name=f"{piece.name}{joint.lower()}",
        start=joint,
        start_leg="",
        start_clear_m=None,
        shape=tuple(after[1:-1]),
    )
    near.length_m, far.length_m = at_m, piece.length_m - at_m
    near.curve_deg, far.curve_deg = share * piece.curve_deg, (1 - share) * piece.curve_deg
    return near, far


def carve(parts: Parts, at: Point, length_m: float) -> Segment:
    """Make the track nearest to a place a segment of its own, from half of `length_m` before it if there is room."""
    nodes = {node.name: node for node in parts.nodes}
    near = [s for s in parts.segments if math.dist(at, xy(nodes[s.start])) <= s.length_m + 1] or parts.segments
    piece = min(near, key=lambda segment: polylines.gaps_m(np.array([at]), _points(segment, nodes))[0])
    steps_m, k = np.arange(0.0, piece.length_m), parts.segments.index(piece)
    middle_m = steps_m[np.linalg.norm(polylines.sampled(_points(piece, nodes), steps_m) - at, axis=1).argmin()]
    from_m = float(min(middle_m - length_m / 2, piece.length_m - length_m))
    before: list[Segment] = []
    after: list[Segment] = []
    if from_m > 1:
        *before, piece = divided(piece, from_m, nodes)
    if piece.length_m > length_m + 1:
        piece, *after = divided(piece, length_m, nodes)
    parts.segments[k : k + 1] = [*before, piece, *after]
    parts.nodes = list(nodes.values())
    return piece
