"""Hard couplings against windows, for each aim and each kind of track equipment."""

from __future__ import annotations

from itertools import groupby, islice
from typing import NamedTuple, get_args

from yardsim.physics.aiming import SAFE_COUPLING_KMH
from yardsim.physics.rolling import Roll
from yardsim.scenario.randomness import stream
from yardsim.scenario.schema.hump import Equipment
from yardsim.scenario.traffic import Traffic
from yardsim.sim.cuts import sample_runner, sample_weather
from yardsim.sim.descent import Descent
from yardsim.stock.vehicles import KMH, Vehicle
from yardsim.studies.runners.trials import Trials

CUTS = 400
AIMS_KMH = (0.0, 2.0, 3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0)


class AimPoint(NamedTuple):
    equipment: str
    aim_kmh: float | None  # None is the scenario's own choice, which may differ from cut to cut
    hard_share: float  # of the cuts that couple
    window_share: float  # of all cuts


def trade_off(trials: Trials) -> list[AimPoint]:
    """The same sample of the scenario's cuts, rolled alone with every aim; empty if no train is broken up.

    Each cut has a day's weather of its own and a track chosen at random. The wagons that it is to meet stand anywhere
    from `hump.trim_below_m` beyond the mouth to the far end.
    """
    random, shots = stream(trials.yard.settings.run.seed, "aims"), []
    for vehicles in _cuts(trials):
        stand = trials.stands[random.integers(len(trials.stands))]
        runner = sample_runner(trials.rolling, vehicles, sample_weather(trials.rolling, random), random)
        spare_m = stand.room_m - max(trials.hump.trim_below_m, sum(vehicle.length_m for vehicle in vehicles))
        if sum(vehicle.length_m for vehicle in vehicles) <= stand.room_m:
            shots.append((runner, stand, trials.end_m(stand) - random.random() * max(0.0, spare_m)))
    points = []
    for equipment in get_args(Equipment) if shots else ():
        hump = trials.hump.model_copy(update={"equipment": equipment})
        descents = [
            Descent(hump, trials.rolling, runner, trials.lines[stand], stand, trials.crest_m, target_m)
            for runner, stand, target_m in shots
        ]
        for aim_kmh in (None, *AIMS_KMH):
            for descent in descents if aim_kmh is not None else ():
                descent.aim_m_s = (aim_kmh or 0.0) / KMH
            points.append(_point(equipment, aim_kmh, [descent.roll(trials.speed_m_s) for descent in descents]))
    return points


def _cuts(trials: Trials) -> list[list[Vehicle]]:
    """The first cuts of the scenario's trains; they come again if there are too few."""
    trains = islice(Traffic(trials.yard.scenario).trains(0.0), CUTS)
    runs = (run for train in trains for _, run in groupby(train.loads, lambda load: load.destination))
    cuts = list(islice(filter(None, ([load.vehicle for load in run if not load.no_hump] for run in runs)), CUTS))
    return (cuts * CUTS)[:CUTS]


def _point(equipment: str, aim_kmh: float | None, rolls: list[Roll]) -> AimPoint:
    speeds_kmh = [roll.speed_m_s * KMH for roll in rolls if roll.arrived]
    hard_share = sum(speed_kmh > SAFE_COUPLING_KMH for speed_kmh in speeds_kmh) / max(1, len(speeds_kmh))
    return AimPoint(equipment, aim_kmh, round(hard_share, 4), round(1 - len(speeds_kmh) / len(rolls), 4))
