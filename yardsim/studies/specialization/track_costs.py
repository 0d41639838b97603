"""The five published terms of what a destination costs per day on a sorting track. Times are in minutes."""

from __future__ import annotations

import math
from typing import NamedTuple

from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.studies.specialization.curve_sums import SHARP_BELOW_M, CurveSums

CONVENTIONAL_WAGON_M = 14.0  # published
RESORTED_SHARE = 0.25  # published: of a train, in one re-sorting cycle
WEAR_FUEL_KG_PER_DEG = 0.05  # assumed
TERM_LABELS = ("Closing windows", "Re-sorting", "Finishing", "Moving to departure", "Hump throat wear")


class Flow(NamedTuple):
    """A destination."""

    wagons_per_day: float  # N
    train_wagons: int  # m
    cut_wagons: float  # M
    inbound_wagons: float  # M′, in one inbound train
    tracks: int = 1


class TrackFigures(NamedTuple):
    """A track, as worked with one destination's wagons."""

    falling_permille: float  # i
    room_m: float
    resorting_kg: float  # E
    resorting_min: float  # T
    departure_kg: float  # E_d
    in_min: float
    out_min: float
    tail: CurveSums
    hump: CurveSums


class Rates(NamedTuple):
    fuel_kg: float  # e_f
    wagon_hour: float  # e_w
    locomotive_hour: float  # e′, without fuel
    fuelled_hour: float  # e_l
    wear_per_deg: float  # a
    wear_per_km: float  # b
    forming_utilization: float  # φ
    finishing_min_per_wagon: float

    @classmethod
    def of(cls, settings: ScenarioSettings) -> Rates:
        prices, keys = settings.prices, settings.specialization
        per_deg = WEAR_FUEL_KG_PER_DEG * prices.fuel_kg if keys.wear_per_deg is None else keys.wear_per_deg
        return cls(
            prices.fuel_kg,
            prices.wagon_hour,
            prices.locomotive_hour,
            prices.locomotive_hour + keys.working_fuel_kg_h * prices.fuel_kg,
            per_deg,
            per_deg * math.degrees(1000 / SHARP_BELOW_M) if keys.wear_per_km is None else keys.wear_per_km,
            keys.forming_utilization,
            settings.times.finishing_min_per_wagon,
        )


class Terms(NamedTuple):
    windows: float
    resorting: float
    finishing: float
    departure: float
    hump_wear: float


def window_min_per_wagon(flow: Flow, track: TrackFigures) -> float:
    """The published regression, which goes negative outside its range."""
    i, cut = track.falling_permille, flow.cut_wagons
    return 0.338 + 0.048 * i - 0.115 * cut - 0.075 * i * cut + 0.025 * cut**2


def resorted_wagons_per_day(flow: Flow, track: TrackFigures, rates: Rates) -> float:
    """Likewise. A destination with several tracks has their lengths together."""
    length = flow.tracks * track.room_m / CONVENTIONAL_WAGON_M
    busy = 22 * rates.forming_utilization
    return 66.7 - 1.5 * length + 0.073 * flow.wagons_per_day + 0.867 * flow.inbound_wagons + busy


def wear_per_train(curves: CurveSums, rates: Rates) -> float:
    return max(0.0, rates.wear_per_deg * curves.deg - rates.wear_per_km * curves.km)


def finishing_cost(flow: Flow, minutes: float, rates: Rates) -> float:
    """Per day, of so many minutes on each train."""
    return minutes / 60 * flow.wagons_per_day * (rates.fuelled_hour / flow.train_wagons + rates.wagon_hour)


def terms(flow: Flow, track: TrackFigures, rates: Rates) -> Terms:
    """This track's share of the destination's day, without gathering the groups from its other tracks."""
    wagons, trains = flow.wagons_per_day, flow.wagons_per_day / flow.train_wagons
    cycle = track.resorting_kg * rates.fuel_kg + track.resorting_min / 60 * rates.locomotive_hour
    resorted = max(0.0, resorted_wagons_per_day(flow, track, rates)) if wagons else 0.0
    move = track.departure_kg * rates.fuel_kg + (track.in_min + track.out_min) / 60 * rates.locomotive_hour
    whole = (
        rates.fuelled_hour * wagons * max(0.0, window_min_per_wagon(flow, track)) / 60,
        cycle * resorted / (RESORTED_SHARE * flow.train_wagons),
        finishing_cost(flow, rates.finishing_min_per_wagon * flow.train_wagons, rates),
        trains * (move + wear_per_train(track.tail, rates)) + track.out_min / 60 * wagons * rates.wagon_hour,
        trains * wear_per_train(track.hump, rates),
    )
    return Terms(*(cost / flow.tracks for cost in whole))
