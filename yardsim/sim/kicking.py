"""The verb "kick": speed up, let the leading cut go, and brake behind it."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import numpy as np
import simpy

from yardsim.physics.consist import vehicle_rows
from yardsim.physics.forces import RAMP_M
from yardsim.physics.kernel import brake_kn
from yardsim.physics.rolling import Course, Runner
from yardsim.sim.cuts import ROLLING, Cuts, FreeCut, target_m
from yardsim.sim.driving import Freeing, Leg
from yardsim.sim.lines import Line
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut
from yardsim.sim.wagons import length_m
from yardsim.stock.locomotive import EFFORT_STEP_KMH
from yardsim.stock.vehicles import INERTIA, KMH, R0, R1, R2

DEEPEST_AIM_M = 300.0  # assumed: into a track whose wagons stand farther off than this, a cut is aimed to stop
WORTH_KICKING_M = 20.0  # assumed: how far the cut must get ahead of the consist
SLOWEST_KICK_M_S = 1.0


def kick(loco: Locomotive, cut: Cut, cuts: Cuts) -> Generator[simpy.Event, Any, bool]:
    """Kick the leading cut to its track.

    Nothing happens, and False is returned, if the cut would not get clear of the ladder or if braking would
    take the consist about as far as pushing the cut home.
    """
    assert loco.fan
    yard, lead = loco.yard, loco.fan[0]
    line, cut_m = lead.fan[cut.stand], length_m(cut.wagons)
    pull = loco.pull_out(line)
    head_m = lead.parting_m(loco.fan[1], line) if pull else loco.position.on(line).head_m
    runner, end_m = cuts.runner(cut.wagons), target_m(line, cut.stand)
    notch = loco.keys.notch or (yard.model.notches + 1) // 2
    aimed = _aim(loco, cut, cuts, runner, line, head_m, notch)
    if aimed is None:
        return False
    run_up_m, speed_m_s = aimed
    speed_m_s = max(SLOWEST_KICK_M_S, speed_m_s + cuts.speed_errors_m_s(1)[0])
    freeing = Freeing([run_up_m] * len(cut.wagons), cut_m, notch=notch)
    for _ in range(2):  # again if the run-up falls short, so that the locomotive does not speed up behind the cut
        stop_m = head_m + run_up_m + _braking_m(loco, len(cut.wagons), speed_m_s)
        if stop_m + WORTH_KICKING_M > end_m:
            return False
        leg = Leg(line, stop_m, "kick", limit_kmh=speed_m_s * KMH, freeing=freeing)
        planned, releases_s = loco.schedule([*pull, leg])
        push, free_m = planned[-1], head_m + run_up_m
        speed_m_s = float(push.run.speed_at_m_s([run_up_m])[0])
        if push.run.max_speed_kmh <= speed_m_s * KMH + 0.01:
            break
    roll = Course(runner, line.alignment, free_m, end_m - free_m).roll(speed_m_s)
    trace = roll.trace.copy()
    trace[1] += push.start_s + push.run.time_at_s([run_up_m])[0]
    free = FreeCut(cut.wagons, cut.stand, cut.stand, line, free_m, end_m, roll, trace)
    if not free.in_the_clear or free.stop_m < stop_m + WORTH_KICKING_M:
        return False
    ahead = [span for span in line.spans if span[2] > free_m - cut_m and span[1] < free.stop_m]
    for resource, _, to_m in ahead:
        releases_s[resource] = max(releases_s.get(resource, 0.0), float(free.reaches_s(to_m + cut_m)))
    yield from yard.interlocking.reserve(loco.name, releases_s, len(loco.wagons))
    for span in ahead:
        yard.interlocking.keep(span[0], ROLLING, yard.env.now)
    cuts.launch(free, push.start_s)
    # The consist stops on track that the cut has yet to leave, and its next move would give that track up.
    shared_s = [float(free.reaches_s(to_m + cut_m)) for resource, _, to_m in ahead if releases_s[resource] == np.inf]
    cleared_s = yard.env.now + max(shared_s, default=0.0)
    yield from loco.follow(planned)
    yield yard.env.timeout(max(0.0, cleared_s - yard.env.now))
    loco.fan, loco.stand = (lead, line), None
    return True


def _aim(
    loco: Locomotive, cut: Cut, cuts: Cuts, runner: Runner, line: Line, head_m: float, notch: int
) -> tuple[float, float] | None:
    """The shortest run-up after which the consist has the speed that the cut needs, and that speed."""
    model, end_m = loco.yard.model, target_m(line, cut.stand)
    mouth_m = line.starts_m[-2] + cut.stand.limits_m(line.ways[-1])[0] + length_m(cut.wagons)
    aim_m = min(end_m, mouth_m + DEEPEST_AIM_M)
    if end_m < mouth_m or aim_m - head_m < WORTH_KICKING_M:
        return None
    course = Course(runner, line.alignment, head_m, aim_m - head_m)
    along_m, needed = course.speeds_for(cuts.keys.aim_kmh / KMH if aim_m == end_m else 0.0)
    mass_t = model.vehicle.mass_t + sum(wagon.vehicle.mass_t for wagon in loco.wagons)
    effort_kn = model.effort_kn[notch, np.minimum(needed * KMH / EFFORT_STEP_KMH, 1000).astype(int)]
    reachable = along_m >= RAMP_M[0] + needed**2 / 2 * mass_t / effort_kn
    able = np.flatnonzero(reachable & (needed <= cuts.keys.kick_kmh / KMH))
    return (float(along_m[able[0]]), float(needed[able[0]])) if len(able) else None


def _braking_m(loco: Locomotive, leaving: int, speed_m_s: float) -> float:
    """What the rest of the consist needs to stop in on the level, by the locomotive's brake."""
    engine = loco.yard.model.vehicle
    rest = vehicle_rows([engine, *(wagon.vehicle for wagon in loco.wagons[:-leaving])]).sum(axis=0)
    mean_m_s = 2 * speed_m_s / 3  # over distance
    force_kn = brake_kn(engine.shoe_force_tf, mean_m_s) + rest[R0] + mean_m_s * (rest[R1] + mean_m_s * rest[R2])
    return float(speed_m_s**2 / 2 * rest[INERTIA] / force_kn)
