"""Planning the run-up of a kick, or of serial kicks.

In serial kicks the locomotive lets a cut go, brakes until a gap has opened, and speeds up again for the next cut.
It neither stops nor draws back in between. The consist runs toward the track of the last cut, so each earlier cut is
let go before the switch at which it turns off.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from yardsim.errors import MovementError
from yardsim.physics.consist import Consist, vehicle_rows
from yardsim.physics.halfrun import HalfRun, integrate
from yardsim.physics.kernel import TRACE_S, brake_kn
from yardsim.physics.rolling import Course
from yardsim.sim.cuts import Cuts, FreeCut, aim_m_s, target_m
from yardsim.sim.following import TOUCHING_S, most_early_s, switch_interval_s, switch_start_m
from yardsim.sim.legs import Freeing, Leg
from yardsim.sim.lines import Line
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import TOUCH_M, Cut
from yardsim.sim.wagons import length_m
from yardsim.stock.vehicles import INERTIA, KMH, R0, R1, R2

# All are assumed.
AIM_DEPTHS_M = (300.0, 120.0)  # where the wagons stand farther in, a cut is aimed to stop; less deep if it must be
WORTH_KICKING_M = 20.0  # how far the last cut must get ahead of the consist
SLOWEST_KICK_M_S = 1.0
HARD_COUPLING_WEIGHT = 2.0  # unless the scenario gives a weight or an aim
BRAKED_TO_SHARES = (0.4, 0.1)  # of its speed, to which the consist brakes between two kicks; less if it must be
REPLANS = 3  # each from a start that is farther back


class RunUp(NamedTuple):
    pull_out: list[Leg]
    leg: Leg
    cuts: list[FreeCut]  # timed from the start of `leg`


class _Kick(NamedTuple):
    """When one cut is let go. Distances are travelled by the locomotive."""

    at_m: float
    speed_m_s: float
    braked_at_m: float  # where the rest of the consist has slowed, or stopped
    braked_m_s: float


class RunUps:
    """The ways to kick the leading cuts of a consist that is at work on a lead."""

    def __init__(self, loco: Locomotive, leading: Sequence[Cut], cuts: Cuts) -> None:
        assert loco.fan
        self.loco, self.leading, self.keys = loco, leading, cuts.keys
        self.lead, self.on = loco.fan
        self.lines = [self.lead.fan[cut.stand] for cut in leading]
        self.runners = [cuts.runner(cut.wagons) for cut in leading]
        self.gone_m = list(accumulate((length_m(cut.wagons) for cut in leading), initial=0.0))  # before each cut
        self.notch = min(loco.keys.notch or loco.model.middle_notch, loco.model.notches)
        free_m = [loco.yard.claims.free_depth_m(c.stand, self.lead.way_into(c.stand), loco.name) for c in leading]
        self.targets_m = list(map(target_m, self.lines, (cut.stand for cut in leading), free_m))

    def longest(self) -> RunUp | None:
        """The run-up that serves the most cuts, each for another track."""
        stands = [cut.stand for cut in self.leading]
        most = next((k for k, stand in enumerate(stands) if stand in stands[:k]), len(stands))
        for count in range(most, 0, -1):
            for share in BRAKED_TO_SHARES if count > 1 else (0.0,):
                try:
                    if run_up := self._for(count, share):
                        return run_up
                except MovementError:  # the grade lets the locomotive neither speed up nor brake as it would have to
                    continue
        return None

    def _for(self, count: int, share: float) -> RunUp | None:
        """A run-up for the first `count` cuts, from the nearest start that opens each gap before its switch."""
        loco, lead, line = self.loco, self.lead, self.lines[count - 1]
        start_m = loco.position.on(self.on).head_m
        if line is not self.on:
            start_m = min(start_m, lead.parting_m(self.on, line))
        for _ in range(REPLANS):
            if (kicks := self._kicks(count, share, start_m)) is None:
                return None
            heads_m = [
                start_m + max(kick.at_m - self.gone_m[k], kick.braked_at_m - self.gone_m[k + 1])
                for k, kick in enumerate(kicks)
            ]
            late_m = max((heads_m[k] - lead.parting_m(self.lines[k], line) for k in range(count - 1)), default=0.0)
            if late_m <= TOUCH_M:
                return self._checked(kicks, start_m)
            start_m -= late_m + WORTH_KICKING_M / 2
            if start_m - loco.position.length_m < loco.yard.plan.clear_m(lead.line.ways[0]):
                break
        return None

    def _kicks(self, count: int, share: float, start_m: float) -> list[_Kick] | None:
        kicks: list[_Kick] = []
        whole, line = self.loco.consist(loco_leads=False), self.lines[count - 1]
        vehicles, from_m, speed_m_s = whole.wagons, 0.0, 0.0
        for k in range(count):
            consist = Consist(vehicles, whole.locomotive, push=True, train_brakes=whole.train_brakes)
            aimed = self._aim(k, consist, line, start_m + from_m - self.gone_m[k], speed_m_s, in_series=k < count - 1)
            if aimed is None:
                return None
            vehicles, at_m = vehicles[len(self.leading[k].wagons) :], from_m + aimed[0]
            speed_m_s = share * aimed[1] * (k < count - 1)
            rest = vehicle_rows([whole.locomotive.vehicle, *vehicles]).sum(axis=0)
            from_m = at_m + _braking_m(rest, whole.locomotive.vehicle.shoe_force_tf, aimed[1], speed_m_s)
            kicks.append(_Kick(at_m, aimed[1], from_m, speed_m_s))
        return kicks

    def _aim(
        self, k: int, consist: Consist, line: Line, head_m: float, from_m_s: float, *, in_series: bool
    ) -> tuple[float, float] | None:
        """How far the consist runs until it has the speed at which the crew lets cut `k` go, and that speed."""
        own, runner, end_m, stand = self.lines[k], self.runners[k], self.targets_m[k], self.leading[k].stand
        clear_m = own.starts_m[-2] + stand.limits_m(own.ways[-1])[0] + self.gone_m[k + 1] - self.gone_m[k]
        room_m = min(end_m, line.length_m) - head_m
        if end_m < clear_m or room_m < WORTH_KICKING_M:
            return None
        speeding = integrate(
            consist,
            min(room_m, clear_m + AIM_DEPTHS_M[0] - head_m) if head_m < clear_m else room_m,
            line.alignment,
            head_m=head_m,
            notch=self.notch,
            coast_m=0.0,
            limit_kmh=self.loco.keys.propelling_kmh,
            stop="none",
            start_kmh=from_m_s * KMH,
        )
        for depth_m in AIM_DEPTHS_M if in_series else AIM_DEPTHS_M[:1]:
            aim_m = min(end_m, clear_m + depth_m)
            if aim_m - head_m < WORTH_KICKING_M:
                break
            course = Course(runner, own.alignment, head_m, aim_m - head_m)
            coupling_m_s = aim_m_s(self.keys, course, head_m, self.keys.speed_error_kmh, HARD_COUPLING_WEIGHT)
            along_m, needed = course.speeds_for(coupling_m_s if aim_m == end_m else 0.0)
            speeds = np.maximum(needed + runner.misses[0] * self.keys.speed_error_kmh / KMH, SLOWEST_KICK_M_S)
            reached = speeding.speed_at_m_s(along_m) >= speeds
            able = reached & (needed <= self.keys.kick_kmh / KMH) & (along_m > 0)
            if able.any() and speeds[first := int(np.argmax(able))] >= from_m_s:
                at_once = first == int(np.argmax(reached))  # the limit for kicks does not make it push on
                if at_once or not in_series or depth_m == AIM_DEPTHS_M[-1]:
                    return float(along_m[first]), float(speeds[first])
        return None

    def _checked(self, kicks: list[_Kick], start_m: float) -> RunUp | None:
        """The run-up with the true runs of its cuts, unless one of them would go wrong."""
        loco, count = self.loco, len(kicks)
        line, stop_m = self.lines[count - 1], start_m + kicks[-1].braked_at_m
        passed_m = stop_m - self.gone_m[count - 1] + WORTH_KICKING_M  # the last cut must get this far
        if passed_m > self.targets_m[count - 1] or stop_m > line.length_m:
            return None
        slow, from_m = [], 0.0
        for kick in kicks:
            slow += [(from_m, kick.braked_at_m, kick.speed_m_s)]
            slow += [(kick.braked_at_m, kick.braked_at_m + 1.0, kick.braked_m_s)] if kick.braked_m_s else []
            from_m = kick.braked_at_m
        leave_m = [kick.at_m for kick, cut in zip(kicks, self.leading, strict=False) for _ in cut.wagons]
        leg = Leg(line, stop_m, "kick", freeing=Freeing(leave_m, self.gone_m[count], np.array(slow), self.notch))
        pull_out = loco.pull_out(line, start_m)
        run = loco.schedule([*pull_out, leg])[0][-1].run
        cuts = [self._free_cut(k, run, start_m, kick.at_m) for k, kick in enumerate(kicks)]
        if not all(cut.in_the_clear for cut in cuts) or cuts[-1].stop_m < passed_m:
            return None
        return RunUp(pull_out, leg, cuts) if self._keep_apart(cuts, kicks, run, start_m) else None

    def _free_cut(self, k: int, run: HalfRun, start_m: float, at_m: float) -> FreeCut:
        (stand, wagons), line, end_m = self.leading[k], self.lines[k], self.targets_m[k]
        head_m = start_m + at_m - self.gone_m[k]
        roll = Course(self.runners[k], line.alignment, head_m, end_m - head_m).roll(float(run.speed_at_m_s([at_m])[0]))
        trace = roll.trace.copy()
        trace[1] += run.time_at_s([at_m])[0]
        return FreeCut(wagons, stand, stand, line, head_m, end_m, roll, trace)

    def _keep_apart(self, cuts: list[FreeCut], kicks: list[_Kick], run: HalfRun, start_m: float) -> bool:
        """Whether each cut, and then the consist, stays behind the cuts ahead and leaves time to throw the switches."""
        plan, travelled_m = self.loco.yard.plan, run.trace[TRACE_S]
        for k in range(1, len(cuts) + 1):
            # The leading end of the consist from the last kick on, followed by the run of the cut that was at that end.
            until_m = kicks[k].at_m - TOUCH_M if k < len(cuts) else run.length_m
            trace = run.trace[:5, (travelled_m >= kicks[k - 1].at_m - TOUCH_M) & (travelled_m <= until_m)]
            if k < len(cuts):
                free = cuts[k].trace.copy()
                free[0] += kicks[k].at_m
                trace = np.concatenate((trace, free), axis=1)
            behind = replace(cuts[min(k, len(cuts) - 1)], head_m=start_m - self.gone_m[k], trace=trace.copy())
            for ahead in cuts[:k]:
                gets_there = behind.head_m + trace[0, -1] > switch_start_m(plan, behind.line, ahead.line)
                if gets_there and switch_interval_s(plan, behind, ahead) < self.keys.throw_s:
                    return False
                if most_early_s(plan, behind, ahead) > TOUCHING_S:
                    return False
        return True


def _braking_m(vehicles: np.ndarray, shoe_force_tf: float, from_m_s: float, to_m_s: float) -> float:
    """The distance in which the locomotive's brake slows a consist on the level. `vehicles` is the sum of its rows."""
    mean_m_s = 2 * (from_m_s**2 + from_m_s * to_m_s + to_m_s**2) / (3 * (from_m_s + to_m_s))  # over distance
    force_kn = brake_kn(shoe_force_tf, mean_m_s) + vehicles[R0] + mean_m_s * (vehicles[R1] + mean_m_s * vehicles[R2])
    return float((from_m_s**2 - to_m_s**2) / 2 * vehicles[INERTIA] / force_kn)
