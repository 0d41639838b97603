"""The existing push-up profile, the user's variants and the best admissible one, side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from yardsim.errors import MovementError
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.profile import ProfileSettings
from yardsim.settings import FORMAT
from yardsim.studies.profile.approach import Approach, Grades, elements, given_approach
from yardsim.studies.profile.plan_approach import plan_approach
from yardsim.studies.profile.push_sample import PushSample
from yardsim.studies.profile.rules import Breach, Rules
from yardsim.studies.profile.search import search_profile

STATISTICS = ("Mean, kg", "Variance, kg²", "SD, kg", "Maximum, kg", "Minimum, kg")


class Statistics(NamedTuple):
    mean_kg: float
    variance_kg2: float
    sd_kg: float
    max_kg: float
    min_kg: float
    pushes: int

    @classmethod
    def of(cls, fuel_kg: np.ndarray) -> Statistics:
        variance = float(fuel_kg.var(ddof=1)) if len(fuel_kg) > 1 else 0.0
        most, least = float(fuel_kg.max()), float(fuel_kg.min())
        return cls(float(fuel_kg.mean()), variance, variance**0.5, most, least, len(fuel_kg))


@dataclass(frozen=True)
class RatedProfile:
    """A profile with its fuel. `overall` is None if some train cannot be pushed over it."""

    name: str
    profile: list[tuple[float, float]]  # (from_m, grade_permille)
    breaches: list[Breach]
    overall: Statistics | None
    tracks: dict[str, Statistics]

    @property
    def fuel_kg(self) -> float:
        """Mean per train; infinite if it cannot be worked."""
        return self.overall.mean_kg if self.overall else float("inf")

    def table(self) -> list[list[str]]:
        """The statistics by track and overall, under a header."""
        columns = [*self.tracks.values(), *filter(None, [self.overall])]
        rows = [[label, *(f"{column[k]:.2f}" for column in columns)] for k, label in enumerate(STATISTICS)]
        return [["Track", *self.tracks, "All"], *rows]

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "fuel_kg": self.fuel_kg if self.overall else None,
            "profile": [list(row) for row in self.profile],
            "admissible": not self.breaches,
            "breaches": [breach._asdict() for breach in self.breaches],
            "overall": self.overall._asdict() if self.overall else None,
            "tracks": {name: statistics._asdict() for name, statistics in self.tracks.items()},
        }


@dataclass(frozen=True, repr=False)
class ProfileStudy:
    """`best` is None when no search was asked for."""

    scenario: Scenario
    approach: Approach
    sample: PushSample
    rules: Rules
    existing: RatedProfile
    variants: list[RatedProfile]
    best: RatedProfile | None
    warnings: list[str]

    @property
    def profiles(self) -> list[RatedProfile]:
        return [self.existing, *self.variants, *filter(None, [self.best])]

    def saving_kg(self, profile: RatedProfile) -> float:
        """Per train, against the existing profile."""
        return self.existing.fuel_kg - profile.fuel_kg

    @property
    def summary(self) -> dict[str, Any]:
        sample, saving_kg = self.sample, self.saving_kg(self.best) if self.best else None
        return {
            "format": FORMAT,
            "name": self.scenario.settings.name,
            "existing": self.existing.as_dict(),
            "variants": [variant.as_dict() for variant in self.variants],
            "best": self.best.as_dict() if self.best else None,
            "saving_percent": saving_kg and 100 * saving_kg / self.existing.fuel_kg,
            "saving_kg_per_train": saving_kg,
            "saving_kg_per_year": saving_kg and saving_kg * sample.trains_per_year,
            "saving_cost_per_year": saving_kg
            and saving_kg * sample.trains_per_year * self.scenario.settings.prices.fuel_kg,
            "trains": len(sample.trains),
            "trains_per_year": sample.trains_per_year,
            "mean_wagons": sample.mean_wagons,
            "mean_train_t": sample.mean_train_t,
            "heaviest_train_t": sample.heaviest.mass_t,
            "speed_kmh": sample.speed_kmh,
            "hold": sample.hold,
            "at_speed": sample.at_speed,
            "length_m": self.approach.length_m,
            "rise_m": self.approach.rise_m,
            "warnings": self.warnings,
        }


def study_profile(
    scenario: Scenario, variants: Mapping[str, Grades], search: bool, on_step: Callable[[int, int], object] | None
) -> ProfileStudy:
    keys = scenario.settings.profile or ProfileSettings()
    approach = _approach(scenario, keys)
    sample = PushSample(scenario, keys, approach)
    rules = Rules(keys, approach, sample.heaviest)
    existing = _rated("existing", approach.grades, rules, sample, sample.fuel_kg(None))
    existing = replace(existing, breaches=rules.existing_breaches())
    listed = [*((variant.name, variant.grades) for variant in keys.variants), *variants.items()]
    rated = [_tried(name, grades, rules, sample) for name, grades in listed]
    best, warnings = None, []
    if left_out := len(sample.trains) * len(approach.tracks) - len(sample.pushes):
        warnings.append(f"{left_out} pushes are left out, as the train is longer than the track behind its start.")
    if search:
        _refuse_impossible_rise(scenario, rules)
        found = search_profile(rules, sample, scenario.settings.run.seed, on_step)
        candidates = [existing, *rated, *([_tried("", found, rules, sample)] if found else [])]
        best = min((c for c in candidates if not c.breaches), key=lambda c: c.fuel_kg, default=None)
        if best is None:
            cause = f"no admissible profile was found for the heaviest train, of {sample.heaviest.mass_t:,.0f} t"
            remedy = "Lighten the trains, use a stronger locomotive, or raise profile.elements. " + _NO_SEARCH
            raise scenario.error("profile", cause, remedy)
        best = replace(best, name="best")
        if best.fuel_kg > existing.fuel_kg:
            warnings.append("The existing profile breaks a rule, and every admissible one that was found burns more.")
    return ProfileStudy(scenario, approach, sample, rules, existing, rated, best, warnings)


_NO_SEARCH = "--no-search rates the given profiles alone."


def _approach(scenario: Scenario, keys: ProfileSettings) -> Approach:
    approach = given_approach(scenario, keys) if keys.existing else plan_approach(scenario, keys.push_up_m)
    if keys.crest_height_m is None:
        return approach
    rise_m = approach.rise_m if keys.far_height_m is None else keys.crest_height_m - keys.far_height_m
    return replace(approach, crest_height_m=keys.crest_height_m, rise_m=rise_m)


def _refuse_impossible_rise(scenario: Scenario, rules: Rules) -> None:
    (low_m, high_m), rise_m = rules.reach_m(), rules.approach.rise_m
    if not low_m - 1e-6 <= rise_m <= high_m + 1e-6:
        cause = (
            f"the crest is {rise_m:.2f} m above the far end, and the grade rules allow {low_m:.2f} to {high_m:.2f} m"
        )
        ease = "Raise yard_max_permille or push_up_max_permille."
        ease = ease if rise_m > high_m else "Lower yard_min_permille or bunching_permille."
        raise scenario.error("profile", cause, f"{ease} {_NO_SEARCH}")


def _tried(name: str, grades: Grades, rules: Rules, sample: PushSample) -> RatedProfile:
    try:
        return _rated(name, grades, rules, sample, sample.fuel_kg(grades))
    except MovementError as error:
        breaches = [*rules.breaches(grades), Breach("workable", str(error).rstrip("."))]
        return RatedProfile(name, _rows(grades, rules), breaches, None, {})


def _rated(name: str, grades: Grades, rules: Rules, sample: PushSample, fuel_kg: np.ndarray) -> RatedProfile:
    on = np.array([push.track for push in sample.pushes])
    tracks = {track.name: Statistics.of(fuel_kg[on == k]) for k, track in enumerate(rules.approach.tracks) if k in on}
    return RatedProfile(name, _rows(grades, rules), rules.breaches(grades), Statistics.of(fuel_kg), tracks)


def _rows(grades: Grades, rules: Rules) -> list[tuple[float, float]]:
    return [(round(from_m, 2), grade) for from_m, _, grade in elements(grades, rules.approach.length_m)]
