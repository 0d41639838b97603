"""Measuring, cutting and thinning lines of points, in metres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from yardsim.track.junctions import between_deg
from yardsim.track.parts import Point

_COMPLEX = np.array([1, 1j])  # turns rows of x and y into complex numbers


def along_m(points: Sequence[Point]) -> list[float]:
    return [0.0, *accumulate(math.dist(a, b) for a, b in pairwise(points))]


def sampled(points: Sequence[Point], at_m: Sequence[float] | np.ndarray) -> np.ndarray:
    """The points at these distances along the line."""
    known_m = along_m(points)
    return np.column_stack([np.interp(at_m, known_m, axis) for axis in zip(*points, strict=True)])


def strewn(lines: Sequence[Sequence[Point]], step_m: float) -> np.ndarray:
    """Points at most a step apart along all of some lines, with their ends."""
    counts = [2 + int(along_m(line)[-1] // step_m) for line in lines]
    points = [sampled(line, np.linspace(0, along_m(line)[-1], n)) for line, n in zip(lines, counts, strict=True)]
    return np.vstack([np.empty((0, 2)), *points])


def between(points: Sequence[Point], from_m: float, to_m: float) -> list[Point]:
    first, last = ((x, y) for x, y in sampled(points, [from_m, to_m]).tolist())
    inner = [point for point, at_m in zip(points, along_m(points), strict=True) if from_m + 0.1 < at_m < to_m - 0.1]
    return [first, *inner, last]


def gaps_m(probes: np.ndarray, points: Sequence[Point]) -> np.ndarray:
    """How far each probe is from the line."""
    line = np.array(points) @ _COMPLEX
    return nearest_on(line[1:] - line[:-1], (probes @ _COMPLEX)[:, None] - line[:-1])[1].min(1)


def nearest_on(steps: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The share of each step at which it is nearest to a point, and the gap there. Both arguments are complex."""
    shares = np.minimum(np.maximum((offsets * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-12), 0), 1)
    return shares, abs(offsets - shares * steps)


def crosses(start: np.ndarray, end: np.ndarray, steps: np.ndarray) -> bool:
    """Whether the straight line between two points crosses any of some steps, each given by its two ends."""
    a, b, c, d = (point @ _COMPLEX for point in (start, end, steps[:, 0], steps[:, 1]))
    astride = ((c - a) * np.conj(b - a)).imag * ((d - a) * np.conj(b - a)).imag < 0
    return bool((astride & (((a - c) * np.conj(d - c)).imag * ((b - c) * np.conj(d - c)).imag < -1e-6)).any())


def thinned(points: Sequence[Point], tolerance_m: float) -> list[Point]:
    """The points without which the line would move by more than the tolerance (Douglas–Peucker)."""
    line, kept, stack = np.array(points), {0, len(points) - 1}, [(0, len(points) - 1)]
    while stack:
        first, last = stack.pop()
        if last - first > 1:
            off_m = gaps_m(line[first + 1 : last], [points[first], points[last]])
            if off_m.max() > tolerance_m:
                kept.add(middle := first + 1 + int(off_m.argmax()))
                stack += [(first, middle), (middle, last)]
    return [points[k] for k in sorted(kept)]


def bends_deg(points: Sequence[Point]) -> list[float]:
    """The turn at each inner point."""
    headings = [math.degrees(math.atan2(b[1] - a[1], b[0] - a[0])) for a, b in pairwise(points)]
    return [between_deg(a, b) for a, b in pairwise(headings)]
