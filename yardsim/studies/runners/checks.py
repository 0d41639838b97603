"""The four checks of a hump: reach, entry speed, stopping and the interval at each switch."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from yardsim.physics.rolling import Course, Retarder
from yardsim.sim.cuts import FreeCut
from yardsim.sim.following import TOUCHING_S, switch_interval_s, too_early_s
from yardsim.sim.stands import Stand
from yardsim.stock.vehicles import KMH
from yardsim.studies.runners.trials import Trials

REACH, ENTRY, STOPPING, INTERVAL = KINDS = ("reach", "entry speed", "stopping", "interval")
_HALVINGS = 14


class Check(NamedTuple):
    """One demand at one place. A reach or an interval must be at least `limit`, and the other two at most that."""

    check: str
    place: str
    value: float | None  # None if a runner does not get there
    limit: float
    unit: str
    passed: bool
    detail: str = ""

    @property
    def margin(self) -> float:
        if self.value is None:
            return -np.inf
        return self.value - self.limit if self.check in (REACH, INTERVAL) else self.limit - self.value

    def shown(self, number: float | None) -> str:
        """Its value or its limit as text, with the unit."""
        return "not reached" if number is None else f"{number:z.{2 if abs(number) < 10 else 1}f} {self.unit}"


def _check(kind: str, place: str, value: float | None, limit: float, unit: str, detail: str = "") -> Check:
    check = Check(kind, place, value, limit, unit, False, detail)
    return check._replace(value=value and round(value, 2), limit=round(limit, 2), passed=bool(check.margin >= 0))


def reach(trials: Trials, stand: Stand) -> Check:
    """How far past the fouling point of a track the bad runner gets, unbraked, in cold and headwind."""
    cut = trials.run(trials.bad, stand)
    beyond_m, track_m = cut.stop_m - trials.clear_m(stand), trials.end_m(stand) - trials.clear_m(stand)
    stops = f"it stops {cut.stop_m - trials.crest_m:.0f} m from the crest"
    detail = "it reaches the end of the track" if cut.roll.arrived else stops
    return _check(REACH, stand.name, beyond_m, min(trials.keys.reach_m, track_m), "m", detail)


def entry_speeds(trials: Trials) -> Iterator[Check]:
    """The good runner's highest speed into each retarder, when those before it brake as they do in service."""
    fastest: dict[tuple[int, float], Check] = {}
    for stand in trials.stands:
        (cut, retarders), line = trials.in_service(trials.good, stand), trials.lines[stand]
        for retarder in retarders:
            if retarder.at_head and trials.hump.equipment != "skids":
                continue  # point retarders take any speed
            way = line.ways[line.index_at((retarder.from_m + retarder.to_m) / 2)]
            name, from_m = trials.yard.plan.section_of(way).name, retarder.from_m - trials.crest_m
            place = f"{'skids' if retarder.at_head else 'retarder'} on {name} at {from_m:.0f} m"
            limit_kmh = trials.keys.skid_entry_kmh if retarder.at_head else trials.keys.entry_kmh
            check = _check(ENTRY, place, trials.entry_m_s(trials.good, cut, retarder) * KMH, limit_kmh, "km/h")
            fastest[way, from_m] = min(check, fastest.get((way, from_m), check), key=lambda found: found.margin)
    yield from fastest.values()


def stopping(trials: Trials, stand: Stand) -> Check:
    """The energy height that the plan's retarders must take out to stop the good runner by the end of the last."""
    retarders = trials.retarders(stand)
    power_m = sum(retarder.height_m for retarder in retarders)
    if not retarders:
        cut = trials.run(trials.good, stand)
        left_m = float(trials.energy_height_m(cut, cut.speed_m_s(trials.clear_m(stand))))
        return _check(STOPPING, stand.name, left_m, 0.0, "m", "there is no retarder on its way")

    left_at_m = retarders[-1].to_m + trials.wagon_m  # its tail leaves the last retarder
    course = Course(trials.good, trials.lines[stand].alignment, trials.from_m, left_at_m - trials.from_m)

    def stops(height_m: float) -> bool:
        braking = _scaled(retarders, height_m / power_m)
        return not course.roll_braked(trials.speed_m_s, braking, pushed_m=trials.wagon_m / 2).arrived

    # Twice the fall, with the speed at the crest, is more than any retarders can need.
    low_m, high_m = 0.0, 2 * float(np.ptp(trials.curve("", trials.run(trials.good, stand)).rail_m)) + 2.0
    for _ in range(_HALVINGS):
        middle_m = (low_m + high_m) / 2
        low_m, high_m = (low_m, middle_m) if stops(middle_m) else (middle_m, high_m)
    return _check(STOPPING, stand.name, high_m, power_m, "m")


class Following(NamedTuple):
    """A bad runner, a good one and a bad one again, humped in a row, and the switch that parts the good one."""

    switch: str
    cuts: tuple[FreeCut, FreeCut, FreeCut]
    braked_m: float  # taken out of the good runner on the descent
    intervals_s: tuple[float, float] | None  # before and behind the good runner; None if one does not clear the switch

    @property
    def interval_s(self) -> float:
        return min(self.intervals_s) if self.intervals_s else -np.inf


def followings(trials: Trials) -> list[Following]:
    """For each switch, the worse of its two cases, with the good runner on the one leg or on the other."""
    worst: dict[str, Following] = {}
    tried: set[tuple[int, int]] = set()
    shortest_first = sorted(trials.stands, key=trials.clear_m)
    for bad_to, good_to in permutations(shortest_first, 2):
        bad_line, good_line = trials.lines[bad_to], trials.lines[good_to]
        k = bad_line.parting(good_line)
        if k is not None and (legs := (bad_line.ways[k], good_line.ways[k])) not in tried:
            tried.add(legs)
            found = _following(trials, trials.yard.plan.start_of(legs[0]), bad_to, good_to, bad_line.starts_m[k])
            worst[found.switch] = min(found, worst.get(found.switch, found), key=lambda case: case.interval_s)
    return list(worst.values())


def _following(trials: Trials, switch: str, bad_to: Stand, good_to: Stand, switch_m: float) -> Following:
    """The case in which the retarders before the switch brake the good runner as much as is best."""
    first, last = (trials.run(trials.bad, bad_to, later_s=k * trials.headway_s) for k in (0, 2))
    retarders = [retarder for retarder in trials.retarders(good_to) if retarder.from_m < switch_m]

    def case(share: float) -> Following:
        good = trials.run(trials.good_beside_bad, good_to, _scaled(retarders, share), trials.headway_s)
        held = share > 0 and good.stop_m < trials.clear_m(good_to) + trials.wagon_m  # it must still get into its track
        through = min(first.stop_m, good.stop_m) > switch_m + trials.wagon_m and not held
        intervals_s = (_interval_s(trials, good, first), _interval_s(trials, last, good)) if through else None
        return Following(switch, (first, good, last), share * sum(r.height_m for r in retarders), intervals_s)

    # More braking lengthens the interval before the good runner and shortens the one behind it.
    low, high, cases = 0.0, 1.0, [case(0.0), case(1.0)]
    for _ in range(_HALVINGS if retarders else 0):
        cases.append(found := case(middle := (low + high) / 2))
        too_little = found.intervals_s and found.intervals_s[0] < found.intervals_s[1]
        low, high = (middle, high) if too_little else (low, middle)
    return max(cases, key=lambda found: found.interval_s)


def _interval_s(trials: Trials, cut: FreeCut, ahead: FreeCut) -> float:
    """The interval at the switch. If the two touch before they are clear of each other, it is the time that lacks."""
    plan = trials.yard.plan
    early_s, interval_s = float(too_early_s(plan, cut, ahead).max()), switch_interval_s(plan, cut, ahead)
    return min(interval_s, -early_s) if early_s > TOUCHING_S else interval_s


def interval(trials: Trials, case: Following) -> Check:
    if case.intervals_s is None:
        return _check(INTERVAL, case.switch, None, trials.rolling.throw_s, "s", "a runner stops before it is through")
    before_s, behind_s = case.intervals_s
    detail = f"braked by {case.braked_m:.2f} m, the good runner has {before_s:z.1f} s ahead, {behind_s:z.1f} s behind"
    return _check(INTERVAL, case.switch, case.interval_s, trials.rolling.throw_s, "s", detail)


def _scaled(retarders: list[Retarder], share: float) -> list[Retarder]:
    return [retarder._replace(height_m=share * retarder.height_m) for retarder in retarders]
