"""The angles and lengths of the sharp curves on a route, those in switches included."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from yardsim.physics.alignment import Stretch
from yardsim.sim.lines import Line
from yardsim.track.junctions import bearing_deg, between_deg
from yardsim.track.parts import SWITCH_TYPES, Segment
from yardsim.track.plan import Plan
from yardsim.track.sections import Section
from yardsim.track.ways import is_reversed

SHARP_BELOW_M = 1000.0  # published


class CurveSums(NamedTuple):
    deg: float = 0.0
    km: float = 0.0


def curve_sums(plan: Plan, line: Line, from_m: float, to_m: float) -> CurveSums:
    """Over a stretch of a line. A switch counts whole if its centre is on the stretch."""
    deg = length_m = 0.0
    for k, way in enumerate(line.ways):
        start_m, section = line.starts_m[k], plan.section_of(way)
        if k and from_m <= start_m < to_m and (turn_deg := plan.turns.edges[line.ways[k - 1], way]["turn_deg"]):
            switch_m = SWITCH_TYPES[plan.nodes[plan.start_of(way)].switch_type].length_m
            deg, length_m = deg + turn_deg, length_m + switch_m
        for near_m, far_m, turn_deg in _sharp_curves(section):
            if is_reversed(way):
                near_m, far_m = section.length_m - far_m, section.length_m - near_m
            inside_m = max(0.0, min(start_m + far_m, to_m) - max(start_m + near_m, from_m))
            deg, length_m = deg + turn_deg * inside_m / (far_m - near_m), length_m + inside_m
    return CurveSums(deg, length_m / 1000)


def _is_sharp(length_m: float, turn_deg: float) -> bool:
    return 0 < length_m < SHARP_BELOW_M * math.radians(turn_deg)


def _sharp_curves(section: Section) -> Iterator[Stretch]:
    """A segment that turns gently on average may still be a long straight with a sharp bend; its drawing tells."""
    gentle_deg = sum(p.curve_deg for p in section.pieces if not _is_sharp(p.length_m, p.curve_deg))
    at_m, first = 0.0, 0
    for piece in section.pieces:
        if _is_sharp(piece.length_m, piece.curve_deg):
            yield at_m, at_m + piece.length_m, piece.curve_deg
        else:
            for near_m, far_m, turn_deg in _drawn_bends(piece, section.points[first : first + len(piece.shape) + 2]):
                if _is_sharp(far_m - near_m, turn_deg := min(turn_deg, gentle_deg)):
                    gentle_deg -= turn_deg
                    yield at_m + near_m, at_m + far_m, turn_deg
        at_m, first = at_m + piece.length_m, first + len(piece.shape) + 1


def _drawn_bends(piece: Segment, points: list[tuple[float, float]]) -> Iterator[Stretch]:
    """Each corner of a drawing, as a curve as long as the shorter of its two sides."""
    sides = [side for side in pairwise(points) if side[0] != side[1]]
    lengths_m = [math.dist(*side) for side in sides]
    for k, corner_m in enumerate(accumulate(lengths_m[:-1])):
        at_m, half_m = corner_m * piece.length_m / sum(lengths_m), min(lengths_m[k : k + 2]) / 2
        yield at_m - half_m, at_m + half_m, between_deg(bearing_deg(sides[k]), bearing_deg(sides[k + 1]))
