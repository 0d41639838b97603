"""All the checks of one hump, with the curves of its hardest track."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from yardsim.scenario.scenario import Scenario
from yardsim.settings import FORMAT
from yardsim.studies.runners import checks
from yardsim.studies.runners.aims import AimPoint, trade_off
from yardsim.studies.runners.checks import Check
from yardsim.studies.runners.trials import Curve, Trials


class RunnerStudy:
    """`checks` has a row for each demand and place. The *hardest* track is that of the shortest reach."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.trials = scenario, Trials(scenario)
        trials = self.trials
        reaches = {stand: checks.reach(trials, stand) for stand in trials.stands}
        self._hardest = min(reaches, key=lambda stand: reaches[stand].margin)
        self._followings = checks.followings(trials)
        self.checks: list[Check] = [
            *reaches.values(),
            *checks.entry_speeds(trials),
            *(checks.stopping(trials, stand) for stand in trials.stands),
            *(checks.interval(trials, case) for case in self._followings),
        ]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def hardest_track(self) -> str:
        return self._hardest.name

    @property
    def summary(self) -> dict[str, Any]:
        trials = self.trials
        return {
            "format": FORMAT,
            "name": self.scenario.settings.name,
            "passed": self.passed,
            "checks": [check._asdict() for check in self.checks],
            "hardest_track": self.hardest_track,
            "humping_kmh": trials.hump.speed_kmh,
            "hard_weather": trials.hard._asdict(),
            "easy_weather": trials.easy._asdict(),
        }

    def worst(self) -> list[tuple[Check, int, int]]:
        """For each kind of check: its worst place, how many places fail, and how many there are."""
        kinds = [[check for check in self.checks if check.check == kind] for kind in checks.KINDS]
        return [(min(own, key=lambda c: c.margin), sum(not c.passed for c in own), len(own)) for own in kinds if own]

    def describe(self) -> str:
        trials, keys = self.trials, self.trials.keys
        return (
            f"The bad runner has {keys.bad_mass_t:g} t and {keys.bad_resistance_n_kn:g} N/kN, in "
            f"{trials.hard.describe()}. The good runner has {keys.good_mass_t:g} t and {keys.good_resistance_n_kn:g} "
            f"N/kN, in {trials.easy.describe()}. They are humped at {trials.hump.speed_kmh:g} km/h."
        )

    @cached_property
    def curves(self) -> list[Curve]:
        """The runs to the hardest track."""
        trials, stand = self.trials, self._hardest
        return [
            trials.curve("Bad runner", trials.run(trials.bad, stand)),
            trials.curve("Good runner, unbraked", trials.run(trials.good, stand)),
            trials.curve("Good runner, braked in service", trials.in_service(trials.good, stand)[0]),
            trials.curve("Good runner, braked in full", trials.run(trials.good, stand, trials.retarders(stand))),
        ]

    @cached_property
    def tightest(self) -> tuple[str, float, list[Curve]] | None:
        """The switch with the shortest interval, its distance from the crest, and the three runs over it."""
        if not self._followings:
            return None
        case = min(self._followings, key=lambda case: case.interval_s)
        line, names = case.cuts[0].line, ("First bad runner", "Good runner between them", "Second bad runner")
        at_m = line.starts_m[line.parting(case.cuts[1].line) or 0] - self.trials.crest_m
        return case.switch, at_m, [self.trials.curve(name, cut) for name, cut in zip(names, case.cuts, strict=True)]

    @property
    def marks_m(self) -> tuple[float, list[tuple[float, float]]]:
        """On the hardest track, by distance from the crest: the point to be reached, and the retarders."""
        trials, stand = self.trials, self._hardest
        retarders = [(r.from_m - trials.crest_m, r.to_m - trials.crest_m) for r in trials.retarders(stand)]
        return trials.clear_m(stand) + trials.keys.reach_m - trials.crest_m, retarders

    @cached_property
    def aims(self) -> list[AimPoint]:
        """The trade-off between hard couplings and windows. It is worked out on first use, in a second or two."""
        return trade_off(self.trials)
