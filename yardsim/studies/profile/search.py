"""The search over grades and break points for the admissible profile that burns least.

A candidate is a point of the unit cube, decoded so that it keeps the end heights and the grade rules by
construction. Differential evolution finds the region and Nelder-Mead refines it, both on a thinned sample.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import optimize

from yardsim.errors import MovementError
from yardsim.studies.profile.approach import Grades, elements
from yardsim.studies.profile.push_sample import PushSample
from yardsim.studies.profile.rules import Rules

SEARCH_PUSHES = 96
POPULATION_PER_VARIABLE, GENERATIONS, REFINING_STEPS = 6, 30, 600
MIN_ELEMENT_M = 5.0
_BEYOND = 0.15  # the cube is searched this far past its faces, since the best profile usually lies on them
_REFUSED_KG, _NO_SAVING = 1e6, 1e-5


class Shapes:
    """Profiles of a given number of elements, none shorter than the keys allow."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self.length_m = rules, rules.approach.length_m
        keys = rules.keys
        # The last element holds the bunching stretch, so it begins on the push-up section.
        self.longest_last_m = min(max(rules.approach.push_up_m, keys.bunching_m), self.length_m - MIN_ELEMENT_M)
        least_m = keys.shortest_element_m if keys.shortest_element_m <= self.longest_last_m else MIN_ELEMENT_M
        self.shortest_last_m = min(max(keys.bunching_m, least_m), self.longest_last_m)
        room_m = self.length_m - self.longest_last_m
        self.shortest_m = min(keys.shortest_element_m, room_m)
        self.count = min(keys.elements, 1 + int(room_m // self.shortest_m))
        self.variables = 2 * self.count - 1

    def decode(self, point: np.ndarray) -> tuple[Grades, float]:
        """A profile, and the metres by which its break points keep it from making the rise."""
        point = np.clip(point, 0, 1)
        edges_m = self._edges_m(point[: self.count - 1])
        low, high = np.array([self.rules.limits_permille(a, b) for a, b in pairwise(edges_m)]).T
        lengths_km, wanted_m = np.diff(edges_m) / 1000, self.rules.approach.rise_m
        missed_m = max(low @ lengths_km - wanted_m, wanted_m - high @ lengths_km, (low - high) @ (low > high), 0.0)
        # Move all grades toward one of their limits, by the same share of the way, until the rise is met.
        grades = low + point[self.count - 1 :] * (high - low)
        short_m = wanted_m - grades @ lengths_km
        slack = (high if short_m > 0 else low) - grades
        if abs(slack @ lengths_km) > 1e-12:
            grades += slack * min(1.0, short_m / (slack @ lengths_km))
        rows = [(from_m, round(float(grade), 4) + 0.0) for from_m, grade in zip(edges_m, grades, strict=False)]
        return [row for k, row in enumerate(rows) if not k or row[1] != rows[k - 1][1]], float(missed_m)

    def _edges_m(self, shares: np.ndarray) -> list[float]:
        last_m = -self.shortest_last_m - shares[-1] * (self.longest_last_m - self.shortest_last_m)
        spare_m = self.length_m + last_m - (self.count - 1) * self.shortest_m
        inner_m = -self.length_m + np.sort(shares[:-1]) * spare_m + self.shortest_m * np.arange(1, self.count - 1)
        # A break near the foot of the push-up section goes onto it: only there may the steeper grades begin.
        foot_m = -self.longest_last_m
        if len(inner_m) and last_m - foot_m >= self.shortest_m:
            k = int(np.argmin(abs(inner_m - foot_m)))
            others_m = np.delete(inner_m, k)
            if abs(inner_m[k] - foot_m) < self.shortest_m / 2 and all(abs(others_m - foot_m) >= self.shortest_m):
                inner_m[k] = foot_m
        return [-self.length_m, *(round(float(at_m), 1) for at_m in (*inner_m, last_m)), 0.0]


def search_profile(
    rules: Rules, sample: PushSample, seed: int, on_step: Callable[[int, int], object] | None = None
) -> Grades | None:
    """The best admissible profile that was met, if there was any."""
    shapes, pushes = Shapes(rules), sample.thinned(SEARCH_PUSHES)
    met: dict[tuple[tuple[float, float], ...], float] = {}

    def mean_fuel_kg(point: np.ndarray) -> float:
        grades, missed_m = shapes.decode(point)
        if missed_m > 1e-6:
            return _REFUSED_KG * (2 + missed_m)
        return judged_kg(grades)

    def judged_kg(grades: Grades) -> float:
        key = tuple(grades)
        if key not in met:
            try:
                met[key] = _REFUSED_KG if rules.restart(grades) else float(sample.fuel_kg(grades, pushes).mean())
            except MovementError:
                met[key] = _REFUSED_KG
        return met[key]

    def tell(intermediate_result: optimize.OptimizeResult) -> None:
        if on_step:
            on_step(intermediate_result.nit, GENERATIONS)

    rough = optimize.differential_evolution(
        mean_fuel_kg,
        [(-_BEYOND, 1 + _BEYOND)] * shapes.variables,
        popsize=POPULATION_PER_VARIABLE,
        maxiter=GENERATIONS,
        tol=0,
        seed=np.random.default_rng(seed),
        callback=tell,
        polish=False,
    )
    point = np.clip(rough.x, 0, 1)
    inward = np.diag(np.where(point > 0.5, -0.1, 0.1))
    options = {"maxfev": REFINING_STEPS, "initial_simplex": [point, *(point + inward)], "fatol": 1e-6, "xatol": 1e-4}
    fine = optimize.minimize(mean_fuel_kg, point, method="Nelder-Mead", options=options)
    return _simplified(shapes.decode(fine.x)[0], rules, judged_kg) if fine.fun < _REFUSED_KG else None


def _simplified(grades: Grades, rules: Rules, judged_kg: Callable[[Grades], float]) -> Grades:
    """Without the break points that save nothing."""
    for k, (first, second) in enumerate(pairwise(elements(grades, rules.approach.length_m))):
        grade = np.average([first[2], second[2]], weights=[first[1] - first[0], second[1] - second[0]])
        joined = [*grades[:k], (first[0], round(float(grade), 4) + 0.0), *grades[k + 2 :]]
        if not rules.breaches(joined) and judged_kg(joined) <= judged_kg(grades) * (1 + _NO_SAVING):
            return _simplified(joined, rules, judged_kg)
    return grades
