"""The ground work around a coupling: skids under wagons that are left standing, and charging the train brakes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from yardsim.scenario.schema.times import TimeSettings
from yardsim.sim.recorder import Recorder
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.track.plan import Plan

# The rule of the 1520 mm network (standard): n·(1.5·i + 1)/200 skids for n axles on i permille if the skids lie under
# heavy wagons or all weigh alike, and n·(4·i + 1)/200 otherwise. Up to 0.5 permille, one at each end does.
LEVEL_PERMILLE = 0.5
HEAVY_T_PER_AXLE = 15.0
ALIKE_SHARE = 0.2  # assumed: wagons weigh alike if the lightest is within this share of the heaviest


def skids_for(wagons: Sequence[Wagon], grade_permille: float) -> int:
    """How many skids hold these wagons. The lightest wagon at an end is taken to stand on them."""
    if not wagons or grade_permille <= LEVEL_PERMILLE:
        return 2 * bool(wagons)
    loads_t = [wagon.vehicle.mass_t / wagon.vehicle.axles for wagon in wagons]
    well_held = min(loads_t[0], loads_t[-1]) >= HEAVY_T_PER_AXLE or min(loads_t) >= (1 - ALIKE_SHARE) * max(loads_t)
    axles = sum(wagon.vehicle.axles for wagon in wagons)
    downhill = math.ceil(axles * ((1.5 if well_held else 4.0) * grade_permille + 1) / 200 - 1e-9)
    return downhill + (grade_permille <= 1.0)  # on so slight a grade one more lies at the uphill end


class _Secured(NamedTuple):
    skids: int
    length_m: float


class Securing:
    """Keeps count of the skids on each track. Without `times.securing` and `times.brake_test`, nothing takes time."""

    def __init__(self, plan: Plan, times: TimeSettings, recorder: Recorder) -> None:
        self._plan, self._times, self._recorder = plan, times, recorder
        self._secured: dict[Stand, _Secured] = {}
        self.laid = 0  # in the reported period

    def secure(self, stand: Stand, subject: str, wagons: Sequence[Wagon] = ()) -> Steps:
        """Bring the skids up to what the standing wagons need, together with `wagons` that are about to be left."""
        if not self._times.securing:
            return
        standing = [*wagons, *stand.wagons()]
        had = self._secured.get(stand, _Secured(0, 0.0)).skids
        needed = max(had, skids_for(standing, self._grade_permille(stand)))
        self._secured[stand] = _Secured(needed, length_m(standing))
        self.laid += (needed - had) * (self._recorder.env.now >= 0)
        yield from self._work(stand, "securing", subject, needed - had, 0.0 if had else length_m(standing))

    def release(self, stand: Stand, subject: str) -> Steps:
        """Lift the skids of a track, so that its wagons can move."""
        if stand in self._secured:
            yield from self._work(stand, "releasing", subject, *self._secured.pop(stand))

    def brake_test_s(self, wagons: int) -> float:
        times = self._times
        return 60 * (times.brake_test_min + times.brake_test_min_per_wagon * wagons) if times.brake_test else 0.0

    def _work(self, stand: Stand, what: str, subject: str, skids: int, walked_m: float) -> Steps:
        env, time_s = self._recorder.env, 60 * (self._times.skid_min * skids + self._times.walk_min_per_m * walked_m)
        if time_s:
            self._recorder.activity(stand.name, "track", what, env.now, env.now + time_s, subject)
            yield env.timeout(time_s)

    def _grade_permille(self, stand: Stand) -> float:
        """The mean grade of the track, whichever way it falls."""
        pieces = self._plan.sections[stand.section].pieces
        return abs(sum((piece.grade_permille or 0.0) * piece.length_m for piece in pieces)) / stand.length_m
