"""Grades for the segments that have none: from surveyed heights, or from a stated default."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from yardsim.errors import InputError
from yardsim.track.parts import Point, Segment

MAX_GRADE_PERMILLE = 100.0
HEIGHT_TOLERANCE_M = 0.05
_STIFF = 1e5  # how much more a given grade weighs than one that is left open


def tilted(segments: Sequence[Segment], where: Mapping[str, Point], permille: float) -> list[float]:
    """Each segment's grade if the plan rises evenly along its long axis, from west to east."""
    if not permille:
        return [0.0] * len(segments)
    points = np.array(list(where.values()))
    axis = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    axis *= np.sign(axis[0]) or np.sign(axis[1])
    along = [float(np.subtract(where[s.end], where[s.start]) @ axis) / max(s.length_m, 1e-3) for s in segments]
    return [permille * min(1.0, max(-1.0, share)) for share in along]


def fitted_grades(segments: Sequence[Segment], heights_m: Mapping[str, float], usual: Sequence[float]) -> list[float]:
    """Grades that keep the given ones and the known heights, and are otherwise nearest to `usual`.

    Nearest is by the sum of length times the squared difference, so a rise spreads evenly along a track.
    """
    wanted = [near if s.grade_permille is None else s.grade_permille for s, near in zip(segments, usual, strict=True)]
    if not heights_m:
        return wanted
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    names = list(dict.fromkeys(name for segment in segments for name in (segment.start, segment.end)))
    column = {name: k for k, name in enumerate(names)}
    rows = np.repeat(np.arange(len(segments)), 2)
    columns = [column[name] for segment in segments for name in (segment.start, segment.end)]
    rise = sparse.csc_matrix((np.tile([-1.0, 1.0], len(segments)), (rows, columns)), (len(segments), len(names)))
    lengths_m = np.array([segment.length_m for segment in segments])
    weights = np.array([1.0 if s.grade_permille is None else _STIFF for s in segments]) / np.maximum(lengths_m, 0.01)
    base_m = next(iter(heights_m.values()))
    level_m = np.array([heights_m.get(name, base_m) - base_m for name in names])
    if free := [k for k, name in enumerate(names) if name not in heights_m]:
        weighted = rise[:, free].T @ sparse.diags(weights)
        matrix = weighted @ rise[:, free] + 1e-11 * sparse.identity(len(free))  # a piece with no height lies at 0
        level_m[free] = spsolve(matrix.tocsc(), weighted @ (np.array(wanted) * lengths_m / 1000 - rise @ level_m))
    return [_grade(segment, rise_m) for segment, rise_m in zip(segments, (rise @ level_m).tolist(), strict=True)]


def _grade(segment: Segment, rise_m: float) -> float:
    given, length_m = segment.grade_permille, segment.length_m
    steepest_m = length_m * MAX_GRADE_PERMILLE / 1000 if given is None else 0.0
    if abs(rise_m - (given or 0.0) * length_m / 1000) > HEIGHT_TOLERANCE_M + steepest_m:
        cause = f"the heights make '{segment.name}' rise {rise_m:.2f} m in {length_m:.0f} m"
        cause += ", which is too steep" if given is None else f", against its grade of {given:g}‰"
        raise InputError(segment.place or "plan", cause, "Correct a height nearby, or leave the grade empty.")
    if given is not None:
        return given
    return float(np.clip(1000 * rise_m / length_m, -MAX_GRADE_PERMILLE, MAX_GRADE_PERMILLE)) if length_m else 0.0
