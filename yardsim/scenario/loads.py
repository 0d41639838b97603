"""A wagon as a train's papers give it, and wagons drawn from a seed."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from yardsim.scenario.schema.traffic import DestinationSettings, TrafficSettings
from yardsim.stock.vehicles import Vehicle, wagon

WAGON_M = {4: 14.0, 8: 21.0}  # assumed, by axles
LOAD_SPREAD = 0.15  # assumed: the masses of loaded cuts are uniform within this share of the mean


class Load(NamedTuple):
    vehicle: Vehicle
    destination: str
    group: str = ""
    no_hump: bool = False
    number: str = ""
    bad_order: bool = False
    next_destination: str = ""  # after a siding; these two override the siding's own rule
    next_mass_t: float | None = None
    place: str = ""  # where the user wrote it, for messages


def mean_wagon_m(keys: TrafficSettings) -> float:
    """Of the wagons that are drawn from a seed."""
    return WAGON_M[4] + keys.eight_axle_share * (WAGON_M[8] - WAGON_M[4])


def seeded_loads(
    keys: TrafficSettings, destinations: Sequence[DestinationSettings], random: np.random.Generator
) -> Iterator[Load]:
    """An endless flow of wagons in cuts of geometric length; the wagons of a cut are alike."""
    means = [destination.mean_cut_wagons or keys.mean_cut_wagons for destination in destinations]
    odds = list(accumulate(destination.share / mean for destination, mean in zip(destinations, means, strict=True)))
    while True:
        pick, eight, loaded, spread, barred, group = random.random(6).tolist()
        k = bisect_left(odds, pick * odds[-1])
        axles = 8 if eight < keys.eight_axle_share else 4
        axle_t = keys.empty_t_per_axle
        if loaded < keys.loaded_share:
            axle_t = keys.loaded_t_per_axle * (1 + LOAD_SPREAD * (2 * spread - 1))
        groups = destinations[k].groups or ("",)
        vehicle = wagon(axles, float(round(axle_t * axles)), WAGON_M[axles])
        load = Load(vehicle, destinations[k].name, groups[int(group * len(groups))], barred < keys.no_hump_share)
        yield from [load] * int(random.geometric(1 / means[k]))
