"""Laying a hump's grades and retarders on a plan that has a crest and roles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from yardsim.errors import InputError
from yardsim.track.heights import fitted_grades
from yardsim.track.parts import Node, Parts, Point, Segment
from yardsim.track.plan import Plan
from yardsim.track.routing import Router
from yardsim.track.ways import direction, is_reversed, opposite

UPPER_RETARDER_AT_M, UPPER_RETARDER_M, TRACK_RETARDER_M = 35.0, 25.0, 18.0  # assumed: its place, and two lengths
_SHORTEST_M = 4.0

Grades = tuple[tuple[float, float], ...]


class HumpProfile(NamedTuple):
    """(length_m, falling permille) from the crest outward. The approach's last goes on; all are assumed."""

    approach: Grades = ((60.0, 10.0), (300.0, 1.0))
    descent: Grades = ((30.0, 40.0), (70.0, 12.0), (250.0, 2.0))
    track_permille: float = 0.6
    upper_retarder_m: float = 2.0
    track_retarder_m: float = 1.2


class _Stretch(NamedTuple):
    """A segment on a path from the crest."""

    piece: Segment
    near: str
    far: str
    from_m: float


def lay_hump(parts: Parts, profile: HumpProfile) -> Parts:
    """The plan with every grade replaced, and retarders added on the ways to tracks that lack them.

    Heights follow the profile from the crest to the sorting and receiving tracks. All other track is
    laid as evenly as it can be between those, so that heights agree round every loop.
    """
    plan, descents, approaches = _paths(parts)
    cuts: dict[str, set[float]] = {}
    braking: dict[str, tuple[float, float, float]] = {}
    for paths, grades in ((descents, profile.descent), (approaches, profile.approach)):
        for path, mouth_m in paths:
            marks_m = list(accumulate(length_m for length_m, _ in grades))
            for stretch, from_m, to_m, height_m in _retarders(path, mouth_m, profile) if paths is descents else ():
                ends_m = sorted(_offset_m(parts, stretch, at_m) for at_m in (from_m, to_m))
                braking[stretch.piece.name] = (ends_m[0], ends_m[1], height_m)
                marks_m += [from_m, to_m]
            for stretch in path:
                inside = [m for m in marks_m if 0 < m - stretch.from_m < stretch.piece.length_m]
                cuts.setdefault(stretch.piece.name, set()).update(_offset_m(parts, stretch, m) for m in inside)
    laid = Parts([replace(node, height_m=None) for node in parts.nodes], [], list(parts.tracks))
    for segment in parts.segments:
        laid.segments += _split(segment, sorted(cuts.get(segment.name, ())), braking.get(segment.name), plan, laid)

    plan, descents, approaches = _paths(laid)
    heights_m: dict[str, float] = {}
    sides = (
        (descents, profile.descent, profile.track_permille),
        (approaches, profile.approach, profile.approach[-1][1]),
    )
    for paths, grades, beyond in sides:
        for stretch in (stretch for path, _ in paths for stretch in path):
            heights_m.setdefault(stretch.near, -_fall_m(grades, beyond, stretch.from_m))
            heights_m.setdefault(stretch.far, -_fall_m(grades, beyond, stretch.from_m + stretch.piece.length_m))
    open_ones = [replace(segment, grade_permille=None) for segment in laid.segments]
    for segment, grade in zip(laid.segments, fitted_grades(open_ones, heights_m, [0.0] * len(open_ones)), strict=True):
        segment.grade_permille = grade
    return laid


_Paths = list[tuple[list[_Stretch], float]]


def _paths(parts: Parts) -> tuple[Plan, _Paths, _Paths]:
    """The paths down to the sorting tracks and back to the receiving ones, each with where its track is clear."""
    plan = Plan(parts)
    router = Router(plan)

    def from_crest(way: int, crest_m: float, *roles: str) -> _Paths:
        found = []
        for track in plan.with_role(*roles):
            if route := router.shortest_straight([way], [track.ways[0], opposite(track.ways[0])]):
                ways = route.legs[0]
                mouth_m = sum(map(plan.length_m, ways[:-1])) - crest_m + plan.clear_m(ways[-1])
                found.append((list(_stretches(plan, ways, crest_m)), mouth_m))
        return found

    fans = [(from_crest(way, at_m, "sorting", "overflow"), way, at_m) for way, at_m in plan.crests()]
    if not any(fan for fan, _, _ in fans):
        raise InputError("plan", "no sorting track lies below a crest", "Mark the top of the hump with the kind crest.")
    descents, way, crest_m = max(fans, key=lambda fan: len(fan[0]))
    behind_m = plan.length_m(way) - crest_m
    approaches = from_crest(opposite(way), behind_m, "receiving")
    return plan, descents, approaches or [(list(_stretches(plan, (opposite(way),), behind_m)), 0.0)]


def _stretches(plan: Plan, ways: Sequence[int], crest_m: float) -> Iterator[_Stretch]:
    at_m = -crest_m
    for way in ways:
        for piece in plan.section_of(way).pieces[:: direction(way)]:
            if at_m > -1e-6:
                yield _Stretch(
                    piece, *((piece.end, piece.start) if is_reversed(way) else (piece.start, piece.end)), at_m
                )
            at_m += piece.length_m


def _retarders(
    path: list[_Stretch], mouth_m: float, profile: HumpProfile
) -> Iterator[tuple[_Stretch, float, float, float]]:
    """Where a path needs an upper retarder and one at the mouth of its track."""
    present_m = [stretch.from_m for stretch in path if stretch.piece.retarder_m]
    wanted = []
    if not any(at_m < 0.6 * mouth_m for at_m in present_m):
        wanted.append((UPPER_RETARDER_AT_M, UPPER_RETARDER_M, profile.upper_retarder_m))
    if not any(at_m >= 0.6 * mouth_m for at_m in present_m):
        wanted.append((mouth_m, TRACK_RETARDER_M, profile.track_retarder_m))
    for at_m, length_m, height_m in wanted:
        for stretch in path:
            from_m = max(at_m, stretch.from_m)
            to_m = min(from_m + length_m, stretch.from_m + stretch.piece.length_m)
            if to_m - from_m >= 2 * _SHORTEST_M:
                yield stretch, from_m, to_m, height_m
                break


def _offset_m(parts: Parts, stretch: _Stretch, at_m: float) -> float:
    """A distance from the crest as one from the start of the segment as it was given."""
    given = next(segment for segment in parts.segments if segment.name == stretch.piece.name)
    into_m = at_m - stretch.from_m
    return round(into_m if given.start == stretch.near else given.length_m - into_m, 3)


def _split(
    segment: Segment, cuts_m: list[float], braking: tuple[float, float, float] | None, plan: Plan, laid: Parts
) -> Iterator[Segment]:
    """The segment in pieces; the joints between them are added to `laid`."""
    marks_m = [0.0]
    for at_m in cuts_m:
        if at_m - marks_m[-1] >= _SHORTEST_M and segment.length_m - at_m >= _SHORTEST_M:
            marks_m.append(at_m)
    marks_m.append(segment.length_m)
    ends = [plan.nodes[name] for name in (segment.start, segment.end)]
    points: list[Point] = [
        (ends[0].x_m or 0.0, ends[0].y_m or 0.0),
        *segment.shape,
        (ends[1].x_m or 0.0, ends[1].y_m or 0.0),
    ]
    drawn_m = np.array([0.0, *accumulate(math.dist(a, b) for a, b in pairwise(points))])
    drawn_m *= segment.length_m / (drawn_m[-1] or 1.0)
    names = [segment.start, *(f"{segment.name}.{k}" for k in range(1, len(marks_m) - 1)), segment.end]
    for name, at_m in zip(names[1:-1], marks_m[1:-1], strict=True):
        x_m, y_m = (float(np.interp(at_m, drawn_m, axis)) for axis in zip(*points, strict=True))
        laid.nodes.append(Node(name, x_m, y_m) if ends[0].x_m is not None else Node(name))
    inside_m = [min(b, braking[1]) - max(a, braking[0]) if braking else 0.0 for a, b in pairwise(marks_m)]
    for k, (from_m, to_m) in enumerate(pairwise(marks_m)):
        first, last, share = k == 0, k == len(names) - 2, (to_m - from_m) / segment.length_m if segment.length_m else 1
        yield replace(
            segment,
            name=segment.name if first else f"{segment.name}/{k + 1}",
            start=names[k],
            end=names[k + 1],
            length_m=to_m - from_m,
            start_leg=segment.start_leg if first else "",
            end_leg=segment.end_leg if last else "",
            start_clear_m=segment.start_clear_m if first else None,
            end_clear_m=segment.end_clear_m if last else None,
            curve_deg=segment.curve_deg * share,
            retarder_m=braking[2] if braking and k == np.argmax(inside_m) else segment.retarder_m * share,
            shape=tuple(p for p, m in zip(points[1:-1], drawn_m[1:-1], strict=True) if from_m <= m < to_m),
        )


def _fall_m(grades: Grades, beyond_permille: float, at_m: float) -> float:
    fall_m = 0.0
    for length_m, permille in (*grades, (math.inf, beyond_permille)):
        fall_m += permille * min(length_m, max(at_m, 0.0)) / 1000
        at_m -= length_m
    return fall_m
