"""Drawing a plan from west to east out of switches, ladders and plain track."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

from yardsim.track.parts import FOULING_GAP_M, LEG_NAMES, SWITCH_TYPES, Node, Parts, Point, Segment, TrackRow

INSERT_M = 6.25  # standard: plain track between two switches
PARKING_M = 45.0  # assumed: useful length of a locomotive's stub
MAIN_LINE_M = 1200.0  # drawn beyond the last switch


class End(NamedTuple):
    """A loose end: a node's leg, and a bend through which the track leaves it."""

    node: str
    leg: str = ""
    bend: Point | None = None


class Draft:
    def __init__(self, switch_type: str, spacing_m: float) -> None:
        self.parts, self.where, self.spacing_m = Parts(), dict[str, Point](), spacing_m
        self._counts: dict[str, int] = {}
        self.use(switch_type)

    def use(self, switch_type: str) -> None:
        """Draw with this type of switch from now on."""
        self.switch_type, self.angle_deg = switch_type, SWITCH_TYPES[switch_type].angle_deg
        self.run_m = self.spacing_m / math.tan(math.radians(self.angle_deg))  # along the yard, per track
        self.pitch_m = SWITCH_TYPES[switch_type].length_m + INSERT_M  # between switches in line
        self.fouling_m = FOULING_GAP_M / math.sin(math.radians(self.angle_deg))

    def node(self, prefix: str, x_m: float, y_m: float, kind: str = "switch") -> str:
        self._counts[prefix] = self._counts.get(prefix, 0) + 1
        name = f"{prefix}{self._counts[prefix]}"
        self.where[name] = (x_m, y_m)
        self.parts.nodes.append(Node(name, x_m, y_m, kind, switch_type=self.switch_type))
        return name

    def join(self, start: End, end: End, track: str = "", role: str = "", curve_deg: float = 0.0) -> Segment:
        shape = tuple(bend for bend in (start.bend, end.bend) if bend)
        points = (self.where[start.node], *shape, self.where[end.node])
        segment = Segment(
            f"s{len(self.parts.segments) + 1}",
            start.node,
            end.node,
            sum(math.dist(a, b) for a, b in pairwise(points)),
            LEG_NAMES.get(start.leg, start.leg),
            LEG_NAMES.get(end.leg, end.leg),
            curve_deg=curve_deg + self.angle_deg * len(shape),
            track=track,
            shape=shape,
        )
        self.parts.segments.append(segment)
        if role:
            self.parts.tracks.append(TrackRow(track, role))
        return segment

    def ladder(self, prefix: str, root: End, at: Point, count: int, east: int, north: int) -> list[End]:
        """A ladder at the frog angle that begins with a switch at `at`; the ends of its `count` tracks.

        The first track is in line with `root`. `east` and `north` are ±1: the ways in which it opens.
        """
        ends, loose = [], root
        for k in range(count - 1):
            switch = self.node(prefix, at[0] + east * k * self.run_m, at[1] + north * k * self.spacing_m)
            self.join(loose, End(switch, "toe"))
            ends.append(End(switch, "side" if k else "straight"))
            loose = End(switch, "straight" if k else "side")
        corner = (at[0] + east * (count - 1) * self.run_m, at[1] + north * (count - 1) * self.spacing_m)
        return [*ends, loose._replace(bend=corner) if count > 1 else loose]

    def stub(self, start: End, x_m: float, track: str, role: str, kind: str = "buffer") -> Segment:
        """Track from a loose end straight on to `x_m`."""
        y_m = (start.bend or self.where[start.node])[1]
        return self.join(start, End(self.node("X" if kind == "entry" else "B", x_m, y_m, kind)), track, role)

    def parking(self, prefix: str, switch: str, count: int, east: int, north: int) -> None:
        """A stub for each of `count` locomotives, off the side leg of `switch`."""
        x_m, y_m = self.where[switch]
        bend = (x_m + east * self.run_m, y_m + north * self.spacing_m)
        first = (bend[0] + east * self.pitch_m, bend[1])
        for k, end in enumerate(self.ladder(prefix, End(switch, "side", bend), first, count, east, north)):
            name = f"P{sum(track.role == 'parking' for track in self.parts.tracks) + 1}"
            self.stub(end, first[0] + east * (k * self.run_m + self.fouling_m + PARKING_M), name, "parking")
