"""How much charge a job will take, reckoned before it starts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from math import log2
from typing import NamedTuple

import numpy as np

from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import integrate
from yardsim.physics.kernel import TRACE_FUEL
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.yard import Yard
from yardsim.stock.locomotive import LocomotiveModel
from yardsim.stock.vehicles import G_M_S2, Vehicle

# All are assumed.
CUT_M, STANDING_H = 150.0, 0.25
ENOUGH_JOBS = 5  # of an operation, to judge the next by
FIRST_MARGIN, MARGIN = 1.5, 1.15  # before there are enough, and after


class Seen(NamedTuple):
    """The jobs of one operation that have been done on a battery."""

    jobs: int = 0
    worst_ratio: float = 0.0  # of the energy used to the guess
    most_kwh: float = 0.0
    greatest_guess_kwh: float = 0.0


class JobEnergy:
    """A job's moves are not known until it makes them. So a guess is corrected by what such jobs have really taken."""

    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self._track_m = max(stand.length_m for stand in yard.stands.values())
        self._seen: dict[str, Seen] = {}
        self._run_kwh = lru_cache(maxsize=256)(self._level_run_kwh)

    def guess_kwh(self, loco: Locomotive, load: Sequence[Wagon], light_m: float, *, cuts: bool) -> float:
        """The light run, two hauls of a track's length, the worst climb, and with `cuts` two short runs for each."""
        model, battery = loco.model, loco.model.battery
        assert battery
        load = load[: loco.strong_enough_for(load)]
        vehicles, consist_m = tuple(wagon.vehicle for wagon in load), loco.own_m + length_m(load)
        rise_m = float(self.yard.ruling_grade[True].permille(np.array(consist_m))) * consist_m / 1000
        climb_kj = (model.vehicle.mass_t + sum(vehicle.mass_t for vehicle in vehicles)) * G_M_S2 * rise_m
        kwh = climb_kj / 3600 / battery.efficiency + battery.auxiliary_kw * STANDING_H
        kwh += self._run_kwh(model, (), round(light_m + 100, -2)) + 2 * self._run_kwh(model, vehicles, self._track_m)
        if cuts:
            bound_for = [(wagon.destination, wagon.group) for wagon in load]
            kwh += 2 * len(list(groupby(bound_for))) * self._run_kwh(model, vehicles[::2], CUT_M)
            if len({wagon.destination for wagon in load}) == 1:  # putting groups in order takes several passes
                kwh *= max(1.0, log2(len(set(bound_for))))
        return kwh

    def need_kwh(self, loco: Locomotive, operation: str, guess_kwh: float) -> float:
        """The charge with which a job may start: for the job, for the way to the charger, and the reserve."""
        seen, battery = self._seen.get(operation, Seen()), loco.model.battery
        assert battery
        job_kwh = max(FIRST_MARGIN, MARGIN * seen.worst_ratio) * guess_kwh
        if seen.jobs >= ENOUGH_JOBS:
            as_the_most_kwh = seen.most_kwh * max(1.0, guess_kwh / seen.greatest_guess_kwh)
            job_kwh = MARGIN * min(seen.worst_ratio * guess_kwh, as_the_most_kwh)
        home_kwh = 2 * self._run_kwh(loco.model, (), self._track_m)
        return job_kwh + home_kwh + battery.reserve_share * battery.capacity_kwh

    def learn(self, operation: str, guess_kwh: float, used_kwh: float) -> None:
        seen = self._seen.get(operation, Seen())
        self._seen[operation] = Seen(
            seen.jobs + 1,
            max(seen.worst_ratio, used_kwh / guess_kwh),
            max(seen.most_kwh, used_kwh),
            max(seen.greatest_guess_kwh, guess_kwh),
        )

    def _level_run_kwh(self, model: LocomotiveModel, wagons: tuple[Vehicle, ...], distance_m: float) -> float:
        """The most that a half-run has drawn before it brakes. Norm driving is taken at its quickest."""
        keys = self.yard.settings.locomotives
        hurried = keys.driving == "norm"
        run = integrate(
            Consist(wagons, model),
            distance_m,
            notch=keys.notch or (model.notches if hurried else None),
            coast_m=0.0 if hurried else None,
            limit_kmh=keys.propelling_kmh if wagons else keys.light_kmh,
            prices=self.yard.prices,
        )
        return float(run.trace[TRACE_FUEL].max())
