"""The steepest place in a yard for a consist of a given length."""

from __future__ import annotations

from functools import cached_property
from itertools import accumulate
from math import inf

import numpy as np

from yardsim.track.plan import Plan
from yardsim.track.ways import section_index

STEP_M = 10.0
LONGEST_M = 4000.0
STEEP_PERMILLE, SHORT_CONSIST_M = 2.5, 100.0  # assumed: a grade is steep if it is this much over that length


class RulingGrade:
    """The greatest mean grade under a consist, wherever shunting may take it. Main and closed tracks are left out."""

    def __init__(self, plan: Plan, *, with_hump: bool) -> None:
        humps = set() if with_hump else {section_index(way) for way, _ in plan.crests()}
        left_out = humps | {section.index for section in plan.sections if section.role in ("main", "closed")}
        self._plan = plan
        self._ways = [way for way in plan.turns if section_index(way) not in left_out]

    def permille(self, length_m: np.ndarray) -> np.ndarray:
        """For consists of these lengths."""
        rises_m = self._rises_m
        return 1000 * np.interp(length_m, STEP_M * np.arange(len(rises_m)), rises_m) / length_m

    def rise_within_m(self, length_m: float) -> float:
        """A bound on how much any track climbs within this length or a shorter one."""
        return self._highest_m[min(int(length_m / STEP_M) + 1, len(self._highest_m) - 1)]

    @cached_property
    def is_steep(self) -> bool:
        return bool(self.permille(np.array([SHORT_CONSIST_M]))[0] > STEEP_PERMILLE)

    @cached_property
    def _highest_m(self) -> list[float]:
        return list(accumulate(self._rises_m.tolist(), max))

    @cached_property
    def _rises_m(self) -> np.ndarray:
        """The most that any path climbs within 0, 1, 2 … steps.

        The track is cut into steps. The best climb of n steps that begins with a given one is that step's own
        rise and the best climb of n − 1 steps that can follow it.
        """
        if not any(piece.grade_permille for way in self._ways for piece in self._plan.section_of(way).pieces):
            return np.zeros(1)
        steps = {way: self._steps_m(way) for way in self._ways}
        rise_m = np.concatenate([np.zeros(1), *steps.values()])
        first = dict(zip(steps, np.cumsum([1, *map(len, steps.values())]).tolist(), strict=False))
        joints = [
            (first[way] + len(steps[way]) - 1, first[onward])
            for way in steps
            for onward in self._plan.onward[way]
            if onward in steps
        ]
        before, after = np.array(joints, dtype=int).reshape(-1, 2).T
        last = [first[way] + len(steps[way]) - 1 for way in steps]
        climb_m, greatest_m = rise_m, [0.0, float(rise_m.max())]
        for _ in range(int(LONGEST_M / STEP_M)):
            onward_m = np.append(climb_m[1:], 0.0)
            onward_m[[0, *last]] = -inf
            np.maximum.at(onward_m, before, climb_m[after])
            climb_m = rise_m + onward_m
            if climb_m.max() == -inf:  # no path is this long, so the last grade is kept
                greatest_m.append(greatest_m[-1] * len(greatest_m) / (len(greatest_m) - 1))
            else:
                greatest_m.append(max(0.0, float(climb_m.max())))
        return np.array(greatest_m)

    def _steps_m(self, way: int) -> np.ndarray:
        """The rise of each step along a way."""
        along_m, heights_m = self._plan.profile_m(way)
        marks_m = np.linspace(0, along_m[-1], max(1, round(along_m[-1] / STEP_M)) + 1)
        return np.diff(np.interp(marks_m, along_m, heights_m)) * STEP_M / max(marks_m[1], STEP_M / 2)
