"""A leg is one half-run of a move. This works out how it is driven, and when it clears each section and switch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from yardsim.physics.consist import CLOSING_KMH, Consist
from yardsim.physics.forces import ALL_STAY, NO_LIMITS
from yardsim.physics.halfrun import HalfRun, Prices, integrate
from yardsim.physics.norm import keep_norm
from yardsim.scenario.scenario import Scenario
from yardsim.sim.lines import Line, Position
from yardsim.sim.wagons import EXACT_M, Wagon
from yardsim.stock.locomotive import LocomotiveModel
from yardsim.stock.vehicles import KMH

CLOSING_M = 5.0  # assumed: the last stretch before standing wagons is run at the closing speed
KEPT_LEGS = 3000  # about 20 MB
LEGS_ON_CREDIT = 300  # so many legs with wagons are kept before any of them is used again


class Freeing(NamedTuple):
    """The leading wagons run free during a half-run, each at its distance travelled in `leave_m`."""

    leave_m: list[float]
    length_m: float  # of those wagons
    slow: np.ndarray = NO_LIMITS
    notch: int | None = None
    at_m: float | None = None  # the point of the line at which all of them leave, if there is one


@dataclass(slots=True)
class Leg:
    """One half-run: the head goes along `line` to `to_m`."""

    line: Line
    to_m: float
    step: str
    closing: bool = False
    pause_s: float = 0.0  # standing before it, beyond reversing and route setting
    limit_kmh: float = inf
    freeing: Freeing | None = None


@dataclass(slots=True)
class Planned:
    leg: Leg
    start: Position
    start_s: float  # from the start of the move
    run: HalfRun
    end: Position


class Timed(NamedTuple):
    run: HalfRun
    sets_route: bool  # it enters a section or a switch
    resources: list[int]  # all that it uses
    cleared_s: list[float]  # when it clears each of them, by time from its start
    held: list[int]  # what the consist stands on at the end


def consist_of(model: LocomotiveModel, wagons: Sequence[Wagon], loco_leads: bool, train_brakes: bool) -> Consist:
    """`wagons` are listed from the locomotive outward."""
    vehicles = [wagon.vehicle for wagon in (wagons if loco_leads else reversed(wagons))]
    return Consist(vehicles, model, push=not loco_leads, train_brakes=train_brakes)


class LegTimer:
    """A station makes many legs again and again, such as light runs and the trips of a timetable, so they are kept.

    With seeded traffic, a leg with wagons seldom comes again. So each one kept must be paid for by a use.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._keys = scenario.settings.locomotives
        self._norm = scenario.norm
        stored_kwh = scenario.prices.electricity / scenario.settings.chargers.efficiency
        self._prices = scenario.prices._replace(electricity_kwh=stored_kwh)
        self._kept: dict[tuple[object, ...], Timed] = {}
        self._credit = LEGS_ON_CREDIT

    def time(
        self, leg: Leg, start: Position, model: LocomotiveModel, wagons: list[Wagon], brakes: bool, limit_kmh: float
    ) -> Timed:
        """`brakes` says whether the train brakes are connected, and `limit_kmh` is that of the job."""
        keys = self._keys
        usual_kmh = keys.light_kmh if not wagons else keys.hauling_kmh if start.loco_leads else keys.propelling_kmh
        limit_kmh = min(usual_kmh, limit_kmh, leg.limit_kmh)
        vehicles = b"".join([wagon.vehicle.row for wagon in wagons])
        place = round(start.head_m / EXACT_M), round(leg.to_m / EXACT_M)  # sums of lengths differ in their last digits
        key = (leg.line, *place, leg.closing, start.loco_leads, model, vehicles, brakes, limit_kmh)
        if not leg.freeing and (timed := self._kept.get(key)):
            self._credit += bool(wagons)
            return timed
        consist = consist_of(model, wagons, start.loco_leads, brakes)
        timed = _with_clearing(self._integrate(leg, start.head_m, consist, limit_kmh), start, leg.to_m)
        if not leg.freeing and (self._credit or not wagons):
            if len(self._kept) >= KEPT_LEGS:
                self._kept, self._credit = {}, LEGS_ON_CREDIT
            self._kept[key] = timed
            self._credit -= bool(wagons)
        return timed

    def _integrate(self, leg: Leg, head_m: float, consist: Consist, limit_kmh: float) -> HalfRun:
        distance_m, notch, norm_s = leg.to_m - head_m, self._keys.notch or None, None
        slow = np.array([[distance_m - CLOSING_M, inf, CLOSING_KMH / KMH]]) if leg.closing else NO_LIMITS
        coast_m, leave_m = None, ALL_STAY
        if leg.freeing:
            notch, slow, coast_m = leg.freeing.notch or notch, leg.freeing.slow, 0.0
            leave_m = np.full(len(consist.rows), inf)
            leave_m[: len(leg.freeing.leave_m)] = leg.freeing.leave_m
        else:
            norm_s = self._norm.time_s(distance_m, len(consist.wagons), consist.train_brakes)

        def drive(notch: int | None, coast_m: float | None, prices: Prices) -> HalfRun:
            return integrate(
                consist,
                distance_m,
                leg.line.alignment,
                head_m=head_m,
                notch=notch,
                coast_m=coast_m,
                limit_kmh=limit_kmh,
                prices=prices,
                hold=self._keys.hold,
                slow=slow,
                leave_m=leave_m,
                norm_s=norm_s,
            )

        if norm_s is not None and self._keys.driving == "norm":
            return keep_norm(drive, consist.locomotive, norm_s, notch)
        return drive(notch, coast_m, self._prices)


def _with_clearing(run: HalfRun, start: Position, to_m: float) -> Timed:
    tail_m, ahead_m, last_tail_m = (
        start.head_m - start.length_m,
        start.head_m - EXACT_M,
        to_m - start.length_m + EXACT_M,
    )
    from_m, to_m = tail_m + EXACT_M, to_m - EXACT_M
    sets_route, resources, travelled_m, held = False, [], [], []
    for resource, begin_m, end_m in start.line.spans:
        if end_m > from_m and begin_m < to_m:
            resources.append(resource)
            travelled_m.append(end_m - tail_m)
            sets_route = sets_route or begin_m >= ahead_m
            if end_m > last_tail_m:
                held.append(resource)
    return Timed(run, sets_route, resources, run.time_at_s(travelled_m).tolist(), held)
