"""The way from the receiving tracks up to the crest of a hump, which lies at 0 m."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from yardsim.physics.alignment import Alignment, Stretch
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.profile import ProfileSettings, ThroatRoute
from yardsim.track.parts import SWITCH_TYPES

Grades = Sequence[tuple[float, float]]  # (from_m, permille); the first row also reaches backwards


@dataclass(frozen=True)
class ApproachTrack:
    """One receiving track with its way to the crest. A train stands between `far_m` and `start_m`."""

    name: str
    far_m: float
    start_m: float
    grades: Grades
    curves: Sequence[Stretch] = ()
    switches: Sequence[Stretch] = ()

    def path(self, grades: Grades | None = None) -> Alignment:
        """Its curves and switches, on other grades or its own."""
        return Alignment(grades or self.grades, self.curves, self.switches)


@dataclass(frozen=True)
class Approach:
    """A redesign is one profile for all tracks, from `-length_m` to the crest, that climbs `rise_m`."""

    tracks: Sequence[ApproachTrack]
    length_m: float
    throat_m: float
    push_up_m: float
    rise_m: float
    grades: Grades  # as they are, along the longest track
    crest_height_m: float | None = None


def elements(grades: Grades, length_m: float) -> list[Stretch]:
    """(from_m, to_m, permille) of each element between `-length_m` and the crest."""
    edges_m = [-length_m, *(min(max(from_m, -length_m), 0.0) for from_m, _ in grades[1:]), 0.0]
    return [(a, b, grade) for a, b, (_, grade) in zip(edges_m, edges_m[1:], grades, strict=False) if b - a > 1e-6]


def rise_m(grades: Grades, length_m: float) -> float:
    return sum((to_m - from_m) * grade for from_m, to_m, grade in elements(grades, length_m)) / 1000


def given_approach(scenario: Scenario, keys: ProfileSettings) -> Approach:
    """The approach that the [profile] keys describe. Switches and curves are spread evenly over the throat."""
    assert keys.existing and keys.receiving_m and keys.throat_m is not None and keys.push_up_m
    existing, throat_m, switch = keys.existing, keys.throat_m, SWITCH_TYPES[scenario.settings.plan.switch_type]
    start_m, length_m = -keys.push_up_m - throat_m, keys.push_up_m + throat_m + keys.receiving_m
    tracks = []
    for number, route in enumerate(keys.tracks or [ThroatRoute(name="receiving")], 1):
        turns_deg = [switch.angle_deg] * route.turning_switches + [0.0] * route.straight_switches
        if len(turns_deg) * switch.length_m > throat_m or (route.curve_deg and not throat_m):
            cause = f"its switches and curves do not fit into a throat of {throat_m:g} m"
            raise scenario.error(f"profile.tracks.{number}", cause, "List fewer, or lengthen throat_m.")
        toes_m = [start_m + k * throat_m / len(turns_deg) for k in range(len(turns_deg))]
        switches = [(at_m, at_m + switch.length_m, deg) for at_m, deg in zip(toes_m, turns_deg, strict=True)]
        curves = [(start_m, start_m + throat_m, route.curve_deg)]
        tracks.append(ApproachTrack(route.name, -length_m, start_m, existing, curves, switches))
    return Approach(tracks, length_m, throat_m, keys.push_up_m, rise_m(existing, length_m), existing)
