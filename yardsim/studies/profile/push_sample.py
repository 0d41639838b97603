"""A sample of a scenario's inbound trains, pushed over the crest from each receiving track."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

import numpy as np

from yardsim.errors import MovementError
from yardsim.physics.consist import Consist
from yardsim.physics.pushup import push_up
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.profile import ProfileSettings
from yardsim.scenario.traffic import Traffic
from yardsim.studies.profile.approach import Approach, Grades

DAYS_PER_YEAR = 365


class Train(NamedTuple):
    name: str
    consist: Consist
    mass_t: float  # of the wagons
    length_m: float  # with the locomotive


class Push(NamedTuple):
    track: int
    train: Train


class PushSample:
    """The same trains on every track, except those that a track is too short for."""

    def __init__(self, scenario: Scenario, keys: ProfileSettings, approach: Approach) -> None:
        self.approach, self.at_speed = approach, keys.at_speed
        self.speed_kmh = keys.speed_kmh or scenario.settings.hump.speed_kmh
        self.hold = keys.hold or scenario.settings.locomotives.hold
        self.starts_m = [track.start_m if keys.start_m is None else keys.start_m for track in approach.tracks]
        rooms_m = [start_m - track.far_m for start_m, track in zip(self.starts_m, approach.tracks, strict=True)]
        model, traffic = scenario.locomotive, Traffic(scenario)
        if model.battery:
            cause = f"profiles are rated by diesel fuel, and {model.name} drives from a battery"
            raise scenario.error("locomotives.model", cause, "Study them with a diesel, such as chme3.")
        longest_m = max(track.start_m - track.far_m for track in approach.tracks) - model.vehicle.length_m
        self.trains = []
        for inbound in islice(traffic.trains(0.0, longest_m), keys.trains):
            wagons = [load.vehicle for load in inbound.loads]
            consist = Consist(wagons, model, push=True, train_brakes=scenario.settings.locomotives.train_brakes)
            mass_t = sum(wagon.mass_t for wagon in wagons)
            self.trains.append(Train(inbound.name, consist, mass_t, inbound.length_m + model.vehicle.length_m))
        if not self.trains:
            raise scenario.error("traffic.wagons_per_day", "there are no trains to push", "Give more than 0.")
        self.pushes = [
            Push(k, train)
            for k, room_m in enumerate(rooms_m)
            for train in self.trains
            if train.length_m <= room_m + 1e-6
        ]
        if not self.pushes:
            cause = f"no train fits into the {max(0, *rooms_m):.0f} m behind the start"
            key = "traffic" if keys.start_m is None else "profile.start_m"
            raise scenario.error(key, cause, "Start nearer to the crest, or shorten the trains.")
        self.mean_wagons = float(np.mean([len(push.train.consist.wagons) for push in self.pushes]))
        self.trains_per_year = keys.trains_per_year or DAYS_PER_YEAR * traffic.sorted_per_day / self.mean_wagons
        self.heaviest = max(self.pushes, key=lambda push: push.train.mass_t).train

    @property
    def mean_train_t(self) -> float:
        return float(np.mean([push.train.mass_t for push in self.pushes]))

    def describe(self) -> str:
        return (
            f"{len(self.trains)} trains of {self.mean_wagons:.0f} wagons and {self.mean_train_t:,.0f} t on average, "
            f"pushed at {self.speed_kmh:g} km/h from each receiving track, starting "
            f"{'at speed' if self.at_speed else 'from rest'}, with the {self.hold} hold rule"
        )

    def thinned(self, most: int) -> list[Push]:
        """At most so many pushes, spread evenly over the train masses and the tracks."""
        if len(self.pushes) <= most:
            return self.pushes
        ordered = sorted(self.pushes, key=lambda push: (push.train.mass_t, push.track))
        width = len(ordered) / most
        return [ordered[int(width * (k + (k * 0.618) % 1))] for k in range(most)]

    def fuel_kg(self, grades: Grades | None, pushes: list[Push] | None = None) -> np.ndarray:
        """The fuel of each push, on one profile for all tracks or, given None, on each track's own."""
        paths = [track.path(grades) for track in self.approach.tracks]
        fuel_kg = []
        for k, train in pushes or self.pushes:
            try:
                run = push_up(
                    train.consist, paths[k], self.starts_m[k], self.speed_kmh, hold=self.hold, at_speed=self.at_speed
                )
            except MovementError as error:
                raise MovementError(f"Train {train.name} from track {self.approach.tracks[k].name}: {error}") from None
            fuel_kg.append(run.fuel_kg)
        return np.array(fuel_kg)
