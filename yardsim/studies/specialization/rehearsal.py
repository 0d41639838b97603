"""Moves between tracks, routed and driven as in a simulated day but in an empty yard, with the clock stopped."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yardsim.errors import MovementError
from yardsim.operations.sorting.service import SortingService
from yardsim.sim.lines import Position
from yardsim.sim.navigation import Goal, Start, cheapest, hauling_out
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, fitting, length_m
from yardsim.studies.specialization.curve_sums import curve_sums
from yardsim.track.ways import opposite


class Transfer(NamedTuple):
    """What bringing wagons from one track to another takes, in however many trips."""

    light_min: float
    loaded_min: float
    fuel_kg: float
    curve_deg: float  # of the sharp curves that one wagon passes
    curve_km: float

    @property
    def minutes(self) -> float:
        return self.light_min + self.loaded_min


class Rehearsal:
    """It drives the last locomotive of the station, which at a hump is one of the tail end's."""

    def __init__(self, station: SortingService) -> None:
        self.yard, self._reach_m = station.yard, station.forming.reach_m
        self._loco = station.context.locos[-1]
        self._parked = self._loco.position
        self._start = Start((opposite(self._loco.home.way),), True)

    def transfer(
        self,
        wagons: Sequence[Wagon],
        source: Stand,
        goal: Stand,
        *,
        hauling: bool = False,
        from_goal: bool = False,
        back_home: bool = False,
    ) -> Transfer | None:
        """By the quicker end of `source`; None if it cannot be done from either.

        The locomotive comes from its parking track, or `from_goal`. With `hauling` it may lead into the goal.
        """
        found = []
        for way in source.ways:
            try:
                self._place(goal if from_goal else None, source, way)
                found.append(self._trips(list(wagons), source, way, goal, hauling, back_home))
            except MovementError:
                continue
        return min(found, key=lambda transfer: transfer.minutes, default=None)

    def _place(self, stand: Stand | None, source: Stand, way: int) -> None:
        """Put the locomotive, light, on its parking track or at the mouth of `stand` that is nearer to its work."""
        loco = self._loco
        loco.wagons, loco.position, self._start = [], self._parked, Start((opposite(loco.home.way),), True)
        if stand:
            starts = [hauling_out(entry) for entry in stand.ways]
            choice = cheapest(self.yard.router, starts, [Goal((way,), None)], loco.own_m)
            if choice is None:
                raise MovementError(f"No route from {stand.name} to {source.name}.")
            self._start, entry = choice.start, opposite(choice.start.ways[0])
            loco.position = Position(self.yard.lines[(entry,)], stand.limits_m(entry)[0], loco.own_m, False, True)

    def _trips(
        self, wagons: list[Wagon], source: Stand, way: int, goal: Stand, hauling: bool, back_home: bool
    ) -> Transfer:
        loco, times, total = self._loco, self.yard.settings.times, len(wagons)
        hauling = hauling and length_m(wagons) <= min(self._reach_m(way, goal, True), source.room_m)
        most_m, face_m = min(self._reach_m(way, goal, hauling), source.room_m), source.limits_m(way)[0]
        light, loaded = np.zeros(4), np.zeros(4)
        while wagons:
            count = fitting(wagons, most_m)
            if not count:
                raise MovementError(f"No wagon can be moved from {source.name} to {goal.name}.")
            light += self._move([Goal((way,), None, face_m, closing=True)], times.coupling_s)
            loco.wagons, wagons, cut_m = wagons[:count], wagons[count:], length_m(wagons[:count])
            loco.position = Position(self.yard.lines[(way,)], face_m + cut_m, loco.own_m + cut_m, False, True)
            self._start = hauling_out(way)
            moved = self._move(loco.goals_on(goal, cut_m, hauling=hauling), times.uncoupling_s)
            loaded += moved * [1, 1, count / total, count / total]
            at, loco.wagons = loco.position, []
            loco.position = at.resized(at.head_m - cut_m * (not at.loco_leads), loco.own_m)
            self._start = Start((at.line.ways[-1] ^ (not at.loco_leads),), True)
        if back_home:
            light += self._move([Goal((loco.home.way,), None, self._parked.head_m)], 0.0)
        return Transfer(*map(float, (light[0], loaded[0], light[1] + loaded[1], *loaded[2:])))

    def _move(self, goals: Sequence[Goal], then_s: float) -> np.ndarray:
        """Minutes, kg of fuel, and degrees and km of sharp curves, of one move and the stand after it."""
        loco, yard = self._loco, self.yard
        choice = cheapest(yard.router, [self._start], goals, loco.position.length_m)
        if choice is None:
            raise MovementError("No route.")
        planned, _ = loco.schedule(loco.legs(choice, ""))
        if not planned:
            return np.zeros(4)
        loco.position = planned[-1].end
        time_s = planned[-1].start_s + planned[-1].run.time_s + then_s
        standing_s = time_s - sum(part.run.time_s for part in planned)
        fuel_kg = standing_s * loco.model.idle_kg_s + sum(part.run.fuel_kg for part in planned)
        if loco.model.battery and yard.prices.fuel_kg:  # its energy counts as the fuel that costs as much
            fuel_kg = sum(yard.prices.energy_cost(loco.model, part.run) for part in planned) / yard.prices.fuel_kg
        half_m = loco.position.length_m / 2  # the middle of the consist stands for all of it
        curves = [curve_sums(yard.plan, p.leg.line, p.start.head_m - half_m, p.leg.to_m - half_m) for p in planned]
        return np.array([time_s / 60, fuel_kg, *np.sum(curves, axis=0)])
