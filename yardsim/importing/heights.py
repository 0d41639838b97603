"""Checking the heights and grades that a map gives against each other."""

from __future__ import annotations

from yardsim.errors import InputError
from yardsim.spelling import listed
from yardsim.track.heights import fitted_grades
from yardsim.track.parts import Parts

STEEPEST_PERMILLE = 45.0  # assumed: heights that make a steeper track than a hump's descent are not the rails'


def settle_heights(parts: Parts) -> str:
    """Take out the heights if they contradict the grades or each other. Returns the note on what the plan has."""
    heights_m = {node.name: node.height_m for node in parts.nodes if node.height_m is not None}
    graded = sum(segment.grade_permille is not None for segment in parts.segments)
    told = f"Read from the map: {graded} segments with a grade and {len(heights_m)} points with a height."
    if not heights_m:
        rest = "a track without a grade in the tables has plan.default_grade_permille."
        return f"{told} So {rest}" if graded else f"The map has no heights, so {rest}"
    try:
        fitted = zip(parts.segments, fitted_grades(parts.segments, heights_m, [0.0] * len(parts.segments)), strict=True)
        if all(abs(permille) <= STEEPEST_PERMILLE or s.grade_permille is not None for s, permille in fitted):
            return f"{told} Other track is graded evenly between them."
    except InputError:
        pass
    for node in parts.nodes:
        node.height_m = None
    left_out = listed([f"{height_m:g} m at {name}" for name, height_m in heights_m.items()], 6)
    return (
        f"The map's heights contradict its grades or make the track too steep, so they are left out: {left_out}. "
        f"{graded} segments have a grade from the map, and the others have plan.default_grade_permille."
    )
