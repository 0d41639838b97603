"""What makes a push-up profile admissible: one named rule per constraint."""

from __future__ import annotations

from typing import NamedTuple

from yardsim.physics.pushup import hardest_restart
from yardsim.scenario.schema.profile import ProfileSettings
from yardsim.spelling import listed
from yardsim.studies.profile.approach import Approach, ApproachTrack, Grades, elements, rise_m
from yardsim.studies.profile.push_sample import Train

_OVERLAP_M = 0.051  # break points are given to 0.1 m
_SAME_PERMILLE = 1e-3


class Breach(NamedTuple):
    rule: str
    detail: str


class Band(NamedTuple):
    """The grades that a rule allows on a stretch."""

    rule: str
    from_m: float
    to_m: float
    low_permille: float
    high_permille: float

    @property
    def demand(self) -> str:
        return f"{self.low_permille:g} to {self.high_permille:g}‰ from {self.from_m:g} m to {self.to_m:zg} m"

    def covers(self, from_m: float, to_m: float) -> bool:
        return min(to_m, self.to_m) - max(from_m, self.from_m) > _OVERLAP_M


class Rules:
    def __init__(self, keys: ProfileSettings, approach: Approach, heaviest: Train) -> None:
        self.keys, self.approach, self.heaviest = keys, approach, heaviest
        bunching_m = min(keys.bunching_m, approach.length_m)
        foot_m, steepest = -max(approach.push_up_m, bunching_m), keys.push_up_max_permille
        bands = [
            Band("yard grade", -approach.length_m, foot_m, keys.yard_min_permille, keys.yard_max_permille),
            Band("push-up grade", foot_m, -bunching_m, keys.yard_min_permille, steepest),
            Band("coupler bunching", -bunching_m, 0.0, keys.bunching_permille, steepest),
        ]
        self.bands = [band for band in bands if band.to_m > band.from_m]

    def describe(self) -> list[tuple[str, str]]:
        """Each rule with its demand."""
        approach = self.approach
        return [
            ("end heights", f"a rise of {approach.rise_m:.2f} m over {approach.length_m:g} m"),
            *((band.rule, band.demand) for band in self.bands),
            ("restart", f"the heaviest train, {self.heaviest.mass_t:,.0f} t, starts from rest anywhere"),
        ]

    def limits_permille(self, from_m: float, to_m: float) -> tuple[float, float]:
        """The least and the greatest grade of an element; the first is the greater if no grade will do."""
        met = [band for band in self.bands if band.covers(from_m, to_m)]
        return max(band.low_permille for band in met), min(band.high_permille for band in met)

    def reach_m(self) -> tuple[float, float]:
        """The least and the greatest rise that the grade rules allow."""
        return (
            sum((band.to_m - band.from_m) * band.low_permille for band in self.bands) / 1000,
            sum((band.to_m - band.from_m) * band.high_permille for band in self.bands) / 1000,
        )

    def restart(self, grades: Grades) -> Breach | None:
        """The heaviest train must start from wherever it stops, from the far end of the approach on."""
        train, far_m = self.heaviest, -self.approach.length_m
        path = ApproachTrack("", far_m, 0.0, grades).path()
        need_kn, at_m = hardest_restart(train.consist, path, far_m + train.length_m)
        effort_kn = train.consist.locomotive.effort_kn[-1, 0]
        if need_kn < effort_kn:
            return None
        return Breach(
            "restart",
            f"the heaviest train ({train.mass_t:,.0f} t) needs {need_kn:.0f} kN to start with its leading end "
            f"at {at_m:.0f} m, and the locomotive has {effort_kn:.0f} kN",
        )

    def breaches(self, grades: Grades) -> list[Breach]:
        approach, found = self.approach, []
        climb_m = rise_m(grades, approach.length_m)
        if abs(climb_m - approach.rise_m) > self.keys.height_tolerance_m:
            detail = f"it climbs {climb_m:.2f} m, and the crest is {approach.rise_m:.2f} m above the far end"
            found.append(Breach("end heights", detail))
        for band in self.bands:
            outside = [
                f"{grade:g}‰ from {from_m:g} m to {to_m:g} m"
                for from_m, to_m, grade in elements(grades, approach.length_m)
                if band.covers(from_m, to_m)
                and not band.low_permille - _SAME_PERMILLE <= grade <= band.high_permille + _SAME_PERMILLE
            ]
            if outside:
                named = listed(outside, 3)
                found.append(Breach(band.rule, f"it has {named}, and the rule is {band.demand}"))
        return [*found, *filter(None, [self.restart(grades)])]

    def existing_breaches(self) -> list[Breach]:
        """Each rule that some track breaks as it lies. The end heights are those of the longest."""
        found = {breach.rule: breach for breach in self.breaches(self.approach.grades)}
        for track in self.approach.tracks:
            for rule, detail in self.breaches(track.grades):
                if rule != "end heights":
                    found.setdefault(rule, Breach(rule, f"from track {track.name}, {detail}"))
        return list(found.values())
