"""The track as plan.json gives it: sections, legal turns and the fouling zone of each switch."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from yardsim.track.parts import JUNCTION_KINDS, STANDING_ROLES
from yardsim.track.ways import direction, is_reversed, opposite, section_index


class Span(NamedTuple):
    """The stretch of a walk that lies on one *place*, which is a section or the fouling zone of a switch.

    The place has an axis of its own, on which a point `m` along the walk lies at `sign * (m - origin_m)`.
    """

    place: int  # a section's index; switches are numbered after the sections
    from_m: float
    to_m: float
    origin_m: float  # where the section starts, or where the switch is
    sign: int
    entered_by: int  # the way that leads up to a switch; -1 for a section, or if the walk begins at the switch


class Walk(NamedTuple):
    """Ways in a row, as one coordinate. Way k begins at `starts_m[k]` and has `spans[k]`; the switches follow."""

    ways: list[int]
    starts_m: list[float]
    spans: list[Span]

    def stretches(self, from_m: float, to_m: float) -> dict[int, tuple[float, float]]:
        """A part of the walk by section, each piece from and to as distances from the start of its section."""
        found = {}
        for k in range(max(bisect_right(self.starts_m, from_m) - 1, 0), len(self.ways)):
            section, start_m, end_m, origin_m, sign, _ = self.spans[k]
            if start_m > to_m:
                break
            ends_m = sign * (max(start_m, from_m) - origin_m), sign * (min(end_m, to_m) - origin_m)
            found[section] = ends_m if sign > 0 else (ends_m[1], ends_m[0])
        return found


class Layout:
    """A plan of release 0.1.0 has no fouling distances and no turns.

    Its switches are then points, and a vehicle may pass from any leg to any other.
    """

    def __init__(self, plan: dict[str, Any]) -> None:
        self._sections = plan["sections"]
        switches = [node["name"] for node in plan["nodes"] if node["kind"] in JUNCTION_KINDS]
        self._lines = {
            node["name"]: node.get("line", node["name"]) for node in plan["nodes"] if node["kind"] == "entry"
        }
        self.section_count = len(self._sections)
        self.names = [section["name"] for section in self._sections] + switches
        self.switch = {name: self.section_count + k for k, name in enumerate(switches)}
        self.tracks = {track["name"]: track for track in plan["tracks"]}
        self.has_fouling_points = "onward" in plan
        self.onward = plan.get("onward") or self._every_turn()
        self.walks: list[Walk] = []
        self._numbers: dict[str, int] = {}

    def number_of(self, ways: str) -> int:
        """The index in `walks` of some ways, written as in moves.csv."""
        if ways not in self._numbers:
            self._numbers[ways] = len(self.walks)
            self.walks.append(self._walk([int(way) for way in ways.split()]))
        return self._numbers[ways]

    def section_of(self, track: str) -> int:
        """The section on which the wagons of a track stand."""
        return section_index(self.tracks[track]["ways"][0])

    def length_m(self, way: int) -> float:
        return float(self._sections[section_index(way)]["length_m"])

    def start_of(self, way: int) -> str:
        return str(self._sections[section_index(way)]["end" if is_reversed(way) else "start"])

    def sections_named(self, track: str) -> set[int]:
        """The sections of a standing track or a lead, or all that bear the name of another."""
        known = self.tracks.get(track, {"role": "", "ways": []})
        named = [] if known["role"] in STANDING_ROLES else range(self.section_count)
        return {*map(section_index, known["ways"]), *(k for k in named if self.names[k] == track)}

    def line_at(self, way: int) -> str | None:
        """The line that a way comes in from; None if it does not start at an entry."""
        return self._lines.get(self.start_of(way))

    def line_of(self, name: str) -> str:
        """The line of an entry, or a line's own name."""
        return str(self._lines.get(name, name))

    def wrong_turn(self, walk: Walk) -> str:
        """The first step of a walk that no vehicle could take, in words; empty if there is none."""
        for way, onto in pairwise(walk.ways):
            if onto not in self.onward[way]:
                return f"from {self.names[section_index(way)]} to {self.names[section_index(onto)]}"
        return ""

    def _clear_m(self, way: int) -> float:
        """How far the fouling zone at the start of a way reaches along it."""
        clear_m = self._sections[section_index(way)].get("clear_m", (0.0, 0.0))[is_reversed(way)]
        return min(float(clear_m), self.length_m(way))

    def _walk(self, ways: list[int]) -> Walk:
        if not ways or not all(0 <= section_index(way) < self.section_count for way in ways):
            raise ValueError(f"moves.csv has the ways {ways}, which plan.json does not")
        starts_m = [0.0, *accumulate(map(self.length_m, ways))]
        spans = [
            Span(section_index(way), from_m, to_m, to_m if is_reversed(way) else from_m, direction(way), -1)
            for way, (from_m, to_m) in zip(ways, pairwise(starts_m), strict=True)
        ]
        for at_m, before, after in zip(starts_m, [-1, *ways], [*ways, -1], strict=True):
            node = self.start_of(after if after >= 0 else opposite(before))
            if node in self.switch:
                from_m = at_m - (self._clear_m(opposite(before)) if before >= 0 else 0.0)
                to_m = at_m + (self._clear_m(after) if after >= 0 else 0.0)
                spans.append(Span(self.switch[node], from_m, to_m, at_m, 1, before))
        return Walk(ways, starts_m, spans)

    def _every_turn(self) -> list[list[int]]:
        ways, leaving = range(2 * self.section_count), defaultdict(list)
        for way in ways:
            leaving[self.start_of(way)].append(way)
        return [[onto for onto in leaving[self.start_of(opposite(way))] if onto != opposite(way)] for way in ways]
