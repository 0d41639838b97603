"""A run of ways as one coordinate, with its physics and the things that it occupies."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from math import inf

from yardsim.physics.alignment import Alignment, Stretch
from yardsim.track.parts import SWITCH_TYPES
from yardsim.track.plan import Plan
from yardsim.track.ways import direction, opposite, section_index

_alignment = lru_cache(maxsize=4096)(Alignment)  # the runs of a study have most of their lines in common


class Lines:
    """The lines of a plan, made once each. A *resource* is a section's index, or a switch's after them."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.names = [section.name for section in plan.sections] + plan.switches
        self.switch = {name: len(plan.sections) + k for k, name in enumerate(plan.switches)}
        self._lines: dict[tuple[int, ...], Line] = {}

    def __getitem__(self, ways: tuple[int, ...]) -> Line:
        if ways not in self._lines:
            self._lines[ways] = Line(self, ways)
        return self._lines[ways]


class Line:
    """`starts_m[k]` is where way k begins; `spans` are (resource, from_m, to_m) in order along the line."""

    def __init__(self, lines: Lines, ways: tuple[int, ...]) -> None:
        plan = lines.plan
        self._lines, self.ways = lines, ways
        self.starts_m = [0.0, *accumulate(map(plan.length_m, ways))]
        self.length_m = self.starts_m[-1]
        self.spans: list[tuple[int, float, float]] = []
        for k, at_m in enumerate(self.starts_m):
            node = plan.start_of(ways[k]) if k < len(ways) else plan.end_of(ways[-1])
            if node in lines.switch:
                before_m = plan.clear_m(opposite(ways[k - 1])) if k else 0.0
                after_m = plan.clear_m(ways[k]) if k < len(ways) else 0.0
                self.spans.append((lines.switch[node], at_m - before_m, at_m + after_m))
            if k < len(ways):
                self.spans.append((section_index(ways[k]), at_m, self.starts_m[k + 1]))

    @cached_property
    def back(self) -> Line:
        return self._lines[tuple([opposite(way) for way in self.ways[::-1]])]

    @cached_property
    def resources(self) -> frozenset[int]:
        return frozenset(span[0] for span in self.spans)

    @cached_property
    def limit_kmh(self) -> float:
        """The lowest speed limit on it, those of the switches at which it turns off included."""
        plan = self._lines.plan
        limits_kmh = [piece.speed_kmh or inf for way in self.ways for piece in plan.section_of(way).pieces]
        for before, way in pairwise(self.ways):
            if plan.turns.edges[before, way]["turn_deg"]:
                limits_kmh.append(SWITCH_TYPES[plan.nodes[plan.start_of(way)].switch_type].side_kmh)
        return min(limits_kmh)

    def index_at(self, at_m: float) -> int:
        """Which of its ways lies at a point. Before the line that is the first, and beyond it the last."""
        return bisect_right(self.starts_m, at_m, 1, len(self.ways)) - 1

    def parting(self, other: Line) -> int | None:
        """The index of the first way that two lines with one start do not share; None if they never part."""
        return next((k for k, (a, b) in enumerate(zip(self.ways, other.ways, strict=False)) if a != b), None)

    def name_at(self, at_m: float) -> str:
        return self._lines.names[section_index(self.ways[self.index_at(at_m)])]

    @cached_property
    def retarders(self) -> list[Stretch]:
        """(from_m, to_m, energy height) of each."""
        plan = self._lines.plan
        pieces = [piece for way in self.ways for piece in plan.section_of(way).pieces[:: direction(way)]]
        ends = zip(pieces, accumulate(piece.length_m for piece in pieces), strict=True)
        return [(to_m - piece.length_m, to_m, piece.retarder_m) for piece, to_m in ends if piece.retarder_m]

    @cached_property
    def alignment(self) -> Alignment:
        plan = self._lines.plan
        grades: list[tuple[float, float]] = []
        curves: list[Stretch] = []
        switches: list[Stretch] = []
        limits: list[Stretch] = []
        for k, way in enumerate(self.ways):
            at_m, sign = self.starts_m[k], direction(way)
            if k and plan.start_of(way) in self._lines.switch:
                switch = SWITCH_TYPES[plan.nodes[plan.start_of(way)].switch_type]
                turn_deg = plan.turns.edges[self.ways[k - 1], way]["turn_deg"]
                zone = (at_m - switch.length_m / 2, at_m + switch.length_m / 2)
                switches.append((*zone, turn_deg))
                if turn_deg:
                    limits.append((*zone, switch.side_kmh))
            for piece in plan.section_of(way).pieces[::sign]:
                grade = sign * (piece.grade_permille or 0.0)
                if not grades or grade != grades[-1][1]:
                    grades.append((at_m, grade))
                curves.append((at_m, at_m + piece.length_m, piece.curve_deg))
                if piece.speed_kmh:
                    limits.append((at_m, at_m + piece.length_m, piece.speed_kmh))
                at_m += piece.length_m
        return _alignment(tuple(grades), tuple(curves), tuple(switches), tuple(limits))


@dataclass(slots=True, eq=False)
class Position:
    """A consist on a line. Its head is the end that is farther along, whichever way it moved last.

    A position is replaced and never changed. It is not a named tuple, since those are slower to make and to read.
    """

    line: Line
    head_m: float
    length_m: float
    loco_leads: bool
    loco_faces: bool  # the locomotive's front points along the line

    def on(self, line: Line) -> Position:
        """The same place, seen along another line that begins under or behind the consist."""
        if line is self.line:
            return self
        own, half_m = self.line, self.length_m / 2
        middle_m = self.head_m - half_m
        index = own.index_at(middle_m)
        way, into_m = own.ways[index], middle_m - own.starts_m[index]
        back = opposite(way)
        for k, other in enumerate(line.ways):
            if other == way:
                head_m = line.starts_m[k] + into_m + half_m
                return Position(line, head_m, self.length_m, self.loco_leads, self.loco_faces)
            if other == back:
                head_m = line.starts_m[k + 1] - into_m + half_m
                return Position(line, head_m, self.length_m, not self.loco_leads, not self.loco_faces)
        raise AssertionError("the line does not pass under the consist")

    def resized(self, head_m: float, length_m: float) -> Position:
        return Position(self.line, head_m, length_m, self.loco_leads, self.loco_faces)

    def ways_under(self) -> tuple[int, ...]:
        line = self.line
        return line.ways[line.index_at(self.head_m - self.length_m + 1e-3) : line.index_at(self.head_m - 1e-3) + 1]
