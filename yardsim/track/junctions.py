"""Which legs of a junction join, and how to tell that from their directions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

from yardsim.track.parts import Point

LOOK_AHEAD_M = 25.0  # a leg's direction is taken over this much of it
MAX_SLIP_DEG = 12.0  # assumed: a steeper crossing has no room for blades
_IN_LINE_DEG = 25.0


def joins(kind: str, leg: str, other: str) -> bool:
    """Whether a vehicle can pass from one leg to the other."""
    if leg[0] == other[0]:
        return False
    if leg[1:] == other[1:] or kind in ("switch", "slip"):
        return True
    return kind == "single-slip" and {leg, other} == {"a1", "b2"}


def bearing_deg(points: Sequence[Point]) -> float:
    """The direction in which a line leaves its first point."""
    x0, y0 = points[0]
    x, y = next((p for p in points if math.dist(p, points[0]) >= LOOK_AHEAD_M), points[-1])
    return math.degrees(math.atan2(y - y0, x - x0))


def between_deg(a_deg: float, b_deg: float) -> float:
    return abs((a_deg - b_deg + 180) % 360 - 180)


def infer_legs(bearings_deg: Sequence[float]) -> tuple[list[str], str, float]:
    """Leg names, kind and crossing angle of a junction whose legs leave at these bearings."""
    count = len(bearings_deg)
    pairs = sorted(
        (180 - between_deg(bearings_deg[i], bearings_deg[j]), i, j) for i, j in combinations(range(count), 2)
    )
    axis_deg = bearings_deg[pairs[0][1]]
    off_deg = [between_deg(bearing, axis_deg) for bearing in bearings_deg]
    legs, line = [""] * count, 0
    for bend_deg, i, j in pairs:
        if not legs[i] and not legs[j] and bend_deg < (_IN_LINE_DEG if line else 90):
            line += 1
            near, far = sorted((i, j), key=off_deg.__getitem__)
            legs[near], legs[far] = f"a{line}", f"b{line}"
    crossing = count == 4 and line == 2
    for i in range(count):
        if not legs[i]:
            line += 1
            legs[i] = f"{'a' if off_deg[i] < 90 else 'b'}{line}"
    if sum(leg[0] == "a" for leg in legs) > count / 2:  # the toe is side a
        legs = [{"a": "b", "b": "a"}[leg[0]] + leg[1:] for leg in legs]
    if sorted(leg[0] for leg in legs) == ["a", "a", "b", "b"]:
        legs = _crossing_legs(legs, bearings_deg)
    angle_deg = max(
        between_deg(bearings_deg[i], bearings_deg[j])
        for i, j in combinations(range(count), 2)
        if legs[i][0] == legs[j][0]
    )
    kind = "switch" if not crossing else "slip" if angle_deg <= MAX_SLIP_DEG else "diamond"
    return legs, kind, angle_deg


def _crossing_legs(legs: list[str], bearings: Sequence[float]) -> list[str]:
    """Number the legs so that the two lines cross, and a1 to b2 is the straighter of the two turns."""
    around = sorted(range(4), key=bearings.__getitem__)
    k = next((k for k in range(4) if legs[around[k - 1]][0] == legs[around[k]][0] == "a"), 0)
    a1, a2, b1, b2 = (around[(k + step) % 4] for step in range(-1, 3))
    if between_deg(bearings[a2], bearings[b1]) > between_deg(bearings[a1], bearings[b2]):
        a1, a2, b1, b2 = a2, a1, b2, b1
    return [{a1: "a1", a2: "a2", b1: "b1", b2: "b2"}[k] for k in range(4)]
