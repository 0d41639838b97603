"""One push-up, from plain arguments."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from yardsim.api.halfruns import Profile, Train, alignment_of, consist_of
from yardsim.errors import InputError, require_within
from yardsim.physics import kernel
from yardsim.physics.consist import PROPELLING_KMH
from yardsim.physics.halfrun import Hold
from yardsim.physics.pushup import FINE_CELL_M, HUMPING_KMH, push_up
from yardsim.stock.locomotive import LocomotiveModel
from yardsim.stock.vehicles import INERTIA, KMH
from yardsim.track.plan_tables import MAX_SEGMENT_M


class PushUp(NamedTuple):
    """One train pushed over the crest. Traction and `initial_mj` together equal the other five energies."""

    wagons: int
    mass_t: float  # of the wagons
    length_m: float  # travelled
    time_s: float
    fuel_kg: float
    top_notch: int
    lowest_speed_kmh: float  # while wagons pass the crest
    traction_mj: float
    initial_mj: float  # the train's motion at the start
    brake_mj: float
    resistance_mj: float
    lift_mj: float
    released_mj: float  # motion carried off by the wagons
    final_mj: float  # motion of the locomotive and the last wagon at the end
    notch_time_s: list[float]  # idle first


def pushup(
    train: Train,
    profile: Profile,
    start_m: float,
    speed_kmh: float = HUMPING_KMH,
    *,
    hold: Hold = "blend",
    at_speed: bool = False,
    locomotive: LocomotiveModel | Path | str = "chme3",
) -> PushUp:
    """Propel a train, listed from its leading end, from `start_m` until its last wagon passes the crest.

    `profile` has (from_m, grade_permille) rows or names a file. The crest is at 0 m, so `start_m` is negative.
    """
    consist = consist_of(train, locomotive, push=True)
    if not consist.wagons:
        raise InputError(str(train) if isinstance(train, str | Path) else "train", "has no wagons", "List some.")
    if start_m > 0:
        raise InputError("start_m", f"{start_m:g} lies beyond the crest at 0 m", f"Did you mean {-start_m:g}?")
    require_within("start_m", start_m, -MAX_SEGMENT_M, 0)
    require_within("speed_kmh", speed_kmh, 1, PROPELLING_KMH)
    if hold not in ("blend", "step"):
        raise InputError("hold", f"'{hold}' is not known", "Give blend or step.")
    path = alignment_of(profile)
    run = push_up(consist, path, start_m, speed_kmh, hold=hold, at_speed=at_speed, cell_m=FINE_CELL_M)
    speeds_m_s = run.trace[kernel.TRACE_SPEED]
    inertia_t = consist.rows[:, INERTIA]
    humping = run.trace[kernel.TRACE_S] >= consist.wagons[0].length_m / 2 - start_m - 1e-6
    return PushUp(
        len(consist.wagons),
        sum(wagon.mass_t for wagon in consist.wagons),
        run.length_m,
        run.time_s,
        run.fuel_kg,
        int(np.flatnonzero(run.notch_time_s).max()),
        float(speeds_m_s[humping].min() * KMH),
        run.traction_mj,
        float(inertia_t.sum() * speeds_m_s[0] ** 2 / 2000),
        run.brake_mj,
        run.resistance_mj,
        run.lift_mj,
        run.released_mj,
        float(inertia_t[-2:].sum() * speeds_m_s[-1] ** 2 / 2000),
        run.notch_time_s,
    )
