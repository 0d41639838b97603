"""The one way in which a locomotive moves: integrate, reserve, wait, run and log."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from yardsim.errors import MovementError
from yardsim.physics.consist import Consist
from yardsim.physics.rating import movable, surely_moves
from yardsim.scenario.randomness import stream
from yardsim.sim.battery import Charge
from yardsim.sim.legs import Leg, Planned, Timed, consist_of
from yardsim.sim.lines import Position
from yardsim.sim.stands import Stand
from yardsim.sim.supply import Engine, Supply
from yardsim.sim.wagons import Wagon, mass_t
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard

SHORT_OF_SIGNAL_M = 5.0  # assumed
WORTH_STARTING_M = 60.0  # assumed: nobody stops again sooner than this after starting
_NO_MOVE_M = 1e-4


class Driver:
    """A locomotive with the wagons that it holds, listed from the locomotive outward."""

    def __init__(self, yard: Yard, name: str, position: Position) -> None:
        self.yard, self.name, self.model = yard, name, yard.models.get(name, yard.model)
        self.keys, self.times = yard.settings.locomotives, yard.settings.times
        self.own_m = self.model.vehicle.length_m
        self.position = position.resized(position.head_m, self.own_m)
        self.wagons: list[Wagon] = []
        self.place = position.line.name_at(position.head_m - 1)
        self.operation, self.job = "move", 0
        self.limit_kmh = inf  # a job may lower it, as with passengers aboard
        self.train_brakes = self.keys.train_brakes
        self.leaving: list[Stand] = []  # given up as the next move starts, whose reservation then protects them
        self.most_wagons: int | None = None  # the dispatcher's limit on a job, for a small battery
        battery = self.model.battery
        self.supply: Supply = Charge(yard, name, self.model, battery) if battery else Engine(yard, name, self.model)
        self._forward = position.loco_faces
        self._random = stream(yard.settings.run.seed, f"unplanned stops of {name}")
        self._log_move(self.position, np.zeros((5, 1)), None)

    def takes(self, wagons: Sequence[Wagon], *, over_hump: bool = False) -> int:
        """How many of these wagons, from the first on, a job may give it to move at once.

        It always tries one wagon; if that is too much, it stalls and says so.
        """
        return max(self.strong_enough_for(wagons[: self.most_wagons], over_hump=over_hump), min(1, len(wagons)))

    def strong_enough_for(self, wagons: Sequence[Wagon], *, over_hump: bool = False) -> int:
        """How many of the first wagons it can start anywhere in the yard. The hump counts only with `over_hump`."""
        vehicles, grade = [wagon.vehicle for wagon in wagons], self.yard.ruling_grade[over_hump]
        if surely_moves(self.model, vehicles, grade.rise_within_m):
            return len(wagons)
        return movable(self.model, vehicles, grade.permille)

    def travel(self, legs: list[Leg]) -> Steps:
        """Make a move. All of it is reserved before it starts."""
        if self.keys.unplanned_stop_share:
            legs = self._with_unplanned_stops(legs)
        planned, releases_s = self.schedule(legs)
        if not planned:
            return
        interlocking, env = self.yard.interlocking, self.yard.env
        if self.keys.approach_unready_routes and (early := self._short_of_unready(planned, releases_s)):
            planned, releases_s = early
            interlocking.book(self.name, env.now, releases_s)
        else:
            yield from interlocking.reserve(self.name, releases_s, len(self.wagons))
        if self.leaving:
            self.yard.claims.release(self.name, self.leaving)
            self.leaving = []
        yield from self.follow(planned)

    def follow(self, planned: list[Planned]) -> Steps:
        """Drive the half-runs of a move that has just been reserved."""
        env, start_s = self.yard.env, self.yard.env.now
        for part in planned:
            yield env.timeout(max(0.0, start_s + part.start_s - env.now))
            self._log(part)
            if part.leg.freeing:
                del self.wagons[-len(part.leg.freeing.leave_m) :]
            yield env.timeout(part.run.time_s)
            self.position = part.end

    def consist(self, loco_leads: bool) -> Consist:
        return consist_of(self.model, self.wagons, loco_leads, self.train_brakes)

    def schedule(self, legs: list[Leg]) -> tuple[list[Planned], dict[int, float]]:
        """The half-runs of a move, and when it frees each resource, by time from its start."""
        planned: list[Planned] = []
        releases_s: dict[int, float] = {}
        position, forward, time_s = self.position, self._forward, 0.0
        held: list[int] = []  # what the consist stands on after the half-runs so far
        delay_s = 0.0  # so far, for a battery that lacks the energy
        for leg in legs:
            position = position.on(leg.line)
            if leg.to_m - position.head_m < _NO_MOVE_M:
                continue
            run, sets_route, resources, cleared_s, standing_on = self._time(leg, position)
            time_s += leg.pause_s + self.times.reverse_s * (position.loco_faces != forward)
            if sets_route:
                time_s += self.times.set_route_s
            if self.model.battery:
                before_s, delay_s = delay_s, self.supply.delay_s([*(part.run for part in planned), run])
                time_s += delay_s - before_s
            for resource in held:
                releases_s[resource] = time_s
            for resource, after_s in zip(resources, cleared_s, strict=True):
                releases_s[resource] = time_s + after_s
            forward = position.loco_faces
            gone_m = leg.freeing.length_m if leg.freeing else 0.0
            end = position.resized(leg.to_m - gone_m, position.length_m - gone_m)
            planned.append(Planned(leg, position, time_s, run, end))
            position, held, time_s = end, standing_on, time_s + run.time_s
        # A standing track is protected by its claim, so only what lies outside one stays locked.
        for resource in held:
            if resource not in self.yard.stand_on:
                releases_s[resource] = inf
        return planned, releases_s

    def _log(self, part: Planned) -> None:
        """Record a half-run that starts now."""
        start, run = part.start, self.supply.drive(part.run)
        origin, self.place = self.place, part.leg.line.name_at(part.end.head_m - 1e-3)
        all_t = self.model.vehicle.mass_t + mass_t(self.wagons)
        about = (self.operation, origin, self.place, part.leg.step, self.job)
        number = self.yard.recorder.halfrun(self.name, run, len(self.wagons), all_t, start.loco_faces, about)
        if self.yard.recorder.replay:
            self._log_move(start, run.trace, number, part.leg.freeing.at_m if part.leg.freeing else None)
        self._forward = start.loco_faces

    def _log_move(self, at: Position, trace: np.ndarray, number: int | None, freed_at_m: float | None = None) -> None:
        self.yard.recorder.move(
            self.name,
            "loco",
            at.line.ways,
            at.head_m,
            self.wagons if at.loco_leads else reversed(self.wagons),
            trace,
            halfrun=number,
            loco_m=self.own_m,
            loco_leads=at.loco_leads,
            freed_at_m=freed_at_m,
        )

    def _time(self, leg: Leg, start: Position) -> Timed:
        try:
            return self.yard.legs.time(leg, start, self.model, self.wagons, self.train_brakes, self.limit_kmh)
        except MovementError as error:
            where = f"from {self.place} to {leg.line.name_at(leg.to_m - 1e-3)}"
            raise MovementError(f"{self.name} at {self.yard.env.now:.0f} s, {where}: {error}") from None

    def _with_unplanned_stops(self, legs: list[Leg]) -> list[Leg]:
        broken, position = [], self.position
        for leg in legs:
            position = position.on(leg.line)
            chance, share = self._random.random(2).tolist()
            spare_m = leg.to_m - position.head_m - WORTH_STARTING_M
            if chance < self.keys.unplanned_stop_share and spare_m > 0:
                broken += _split(
                    leg, position.head_m + WORTH_STARTING_M / 2 + share * spare_m, self.times.unplanned_stop_s
                )
            else:
                broken.append(leg)
            position = position.resized(leg.to_m, position.length_m)
        return broken

    def _short_of_unready(
        self, planned: list[Planned], releases_s: dict[int, float]
    ) -> tuple[list[Planned], dict[int, float]] | None:
        """The move begun now, with a stop before the part that another move has yet to clear.

        That other move needs nothing more in order to end, so queueing behind it cannot deadlock.
        """
        interlocking, now_s = self.yard.interlocking, self.yard.env.now
        ready_s, last = interlocking.ready_at(self.name, releases_s)
        if not now_s < ready_s < inf or interlocking.window_in_the_way(self.name, ready_s, releases_s):
            return None
        unready = {r for r in releases_s if interlocking.ready_at(self.name, (r,))[0] > now_s}
        legs = [part.leg for part in planned]
        for k, part in enumerate(planned):
            tail_m = part.start.head_m - part.start.length_m
            met_m = [s[1] for s in part.leg.line.spans if s[0] in unready and s[2] > tail_m and s[1] < part.leg.to_m]
            if not met_m:
                continue
            stop_m = min(met_m) - SHORT_OF_SIGNAL_M
            if stop_m - part.start.head_m < WORTH_STARTING_M:
                return None
            if now_s + part.start_s + part.run.time_at_s([stop_m - part.start.head_m])[0] >= ready_s:
                return planned, releases_s
            first, _ = self.schedule([*legs[:k], _split(part.leg, stop_m, 0.0)[0]])
            stopped_s = now_s + first[-1].start_s + first[-1].run.time_s
            interlocking.note_wait(self.name, last, stopped_s, ready_s, len(self.wagons))
            return self.schedule([*legs[:k], *_split(part.leg, stop_m, max(0.0, ready_s - stopped_s)), *legs[k + 1 :]])
        return None


def _split(leg: Leg, stop_m: float, pause_s: float) -> list[Leg]:
    return [replace(leg, to_m=stop_m, closing=False), replace(leg, pause_s=pause_s)]
