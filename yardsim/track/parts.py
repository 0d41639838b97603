"""The rows that a track plan is written in: nodes, segments and named tracks."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

Point = tuple[float, float]

FOULING_GAP_M = 4.1  # standard: track centres this far apart no longer foul each other


class SwitchType(NamedTuple):
    angle_deg: float
    length_m: float
    side_kmh: float


SWITCH_TYPES = {  # standard, rounded
    "1/11": SwitchType(math.degrees(math.atan(1 / 11)), 33.4, 40.0),
    "1/9": SwitchType(math.degrees(math.atan(1 / 9)), 31.0, 40.0),
    "1/6": SwitchType(math.degrees(math.atan(1 / 6)), 17.5, 25.0),
}

JUNCTION_KINDS = ("switch", "slip", "single-slip", "diamond")
NODE_KINDS = (*JUNCTION_KINDS, "joint", "crest", "buffer", "entry")

# A leg is a side of the junction and a line number; equal numbers are in line with each other.
LEG_NAMES = {"toe": "a1", "straight": "b1", "side": "b2"}

YARD_ROLES = ("receiving", "sorting", "overflow", "departure")  # of a generated freight yard
FREIGHT_ROLES = (*YARD_ROLES, "receiving-departure", "loading")
ARRIVAL_ROLES = ("receiving", "receiving-departure")
TRAIN_ROLES = (*ARRIVAL_ROLES, "departure", "platform")
PASSENGER_ROLES = ("platform", "stabling", "depot", "repair", "washer", "mail")
STANDING_ROLES = (*FREIGHT_ROLES, *PASSENGER_ROLES, "parking", "engine")
ROLES = (*STANDING_ROLES, "lead", "running", "main", "closed")


@dataclass
class Node:
    """An empty `kind` follows from the number of legs. Trains enter and leave the plan at an `entry`."""

    name: str
    x_m: float | None = None
    y_m: float | None = None
    kind: str = ""
    height_m: float | None = None
    switch_type: str = "1/9"
    angle_deg: float | None = None  # overrides the type's
    place: str = ""  # where the user wrote it, for messages
    line: str = ""  # the direction that an entry belongs to; by default its own name


@dataclass
class Segment:
    """Track of one grade, curvature and speed limit. The grade is uphill positive from `start` to `end`."""

    name: str
    start: str
    end: str
    length_m: float
    start_leg: str = ""
    end_leg: str = ""
    grade_permille: float | None = None
    curve_deg: float = 0.0
    speed_kmh: float | None = None
    track: str = ""
    retarder_m: float = 0.0  # the energy height that a retarder here can take out
    start_clear_m: float | None = None  # from the junction to its fouling point
    end_clear_m: float | None = None
    shape: tuple[Point, ...] = ()  # points between the two nodes
    place: str = ""


@dataclass
class TrackRow:
    name: str
    role: str = "running"
    useful_m: float | None = None
    place: str = ""


@dataclass
class Parts:
    nodes: list[Node] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    tracks: list[TrackRow] = field(default_factory=list)
