"""The verb "hump": push cuts over the crest in one half-run and let them roll."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from itertools import accumulate
from math import inf
from typing import Any

import numpy as np
import simpy

from yardsim.physics.halfrun import HalfRun
from yardsim.physics.rolling import Course, Runner
from yardsim.sim.cuts import ROLLING, Cuts, FreeCut, target_m
from yardsim.sim.driving import Freeing, Leg, Planned
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import length_m
from yardsim.stock.vehicles import KMH
from yardsim.track.parts import SWITCH_TYPES

_ROLL_AT_LEAST_M = 1.0


class Humping:
    """One pass of a consist that stands on `lead`, behind the crest at `crest_m`.

    The runs are worked out before the push. It ends before the first cut that would not get clear of the
    ladder, or that would follow another onto a track with no room for it: there the operator stops the train.
    """

    def __init__(self, loco: Locomotive, lead: Lead, crest_m: float, cuts: Cuts, spare_m: dict[Stand, float]) -> None:
        """`spare_m` is the room that each track has for strays; it is used up here."""
        self.loco, self.lead, self.crest_m, self.cuts, self.spare_m = loco, lead, crest_m, cuts, spare_m
        self.yard, self.keys = loco.yard, loco.yard.settings.hump
        self.head_m = loco.position.on(lead.line).head_m
        self._last_on: dict[Stand, FreeCut] = {}
        self._last_over: dict[int, FreeCut] = {}  # by the way that leads up to a switch

    def push(self, cuts: Sequence[Cut]) -> Generator[simpy.Event, Any, list[FreeCut]]:
        """Hump as many of the leading `cuts` as can roll, and return those once they are off the ladder."""
        planned, releases_s = self._schedule(cuts, None)
        rolled = self._foresee(cuts, planned[0])
        if not rolled:
            return []
        if len(rolled) < len(cuts):
            foreseen_s = planned[0].start_s
            planned, releases_s = self._schedule(cuts[: len(rolled)], planned[0].run.notch)
            for cut in rolled:  # a shorter push may need no route set, and then it starts sooner
                cut.trace[1] += planned[0].start_s - foreseen_s
        for cut in rolled:
            beyond = [span[0] for span in cut.line.spans[:-1] if span[2] > self.crest_m]
            releases_s.update({r: inf for r in beyond if r not in self.yard.stand_on})
            if self.yard.interlocking.ready_at(ROLLING, [cut.stand.section])[0] > self.yard.env.now:
                releases_s[cut.stand.section] = 0.0  # a locomotive is still on its way out of the track
        env = self.yard.env
        yield from self.yard.interlocking.reserve(self.loco.name, releases_s, len(self.loco.wagons))
        self._keep_order(rolled)
        for cut in rolled:
            self.cuts.launch(cut, planned[0].start_s)
        cleared_s = env.now + max(float(cut.reaches_s(cut.mouth_m + length_m(cut.wagons))) for cut in rolled)
        yield from self.loco.follow(planned)
        self.loco.fan, self.loco.stand = (self.lead, self.lead.line), None
        yield env.timeout(max(0.0, cleared_s - env.now))
        return rolled

    def _schedule(self, cuts: Sequence[Cut], notch: int | None) -> tuple[list[Planned], dict[int, float]]:
        lengths_m = [wagon.length_m for cut in cuts for wagon in cut.wagons]
        up_m = self.crest_m - self.head_m
        leave_m = [up_m + end_m - own_m / 2 for end_m, own_m in zip(accumulate(lengths_m), lengths_m, strict=True)]
        slow = np.array([[up_m, inf, self.keys.speed_kmh / KMH]])
        freeing = Freeing(leave_m, sum(lengths_m), slow, notch, self.crest_m)
        limit_kmh = max(self.keys.approach_kmh, self.keys.speed_kmh)
        leg = Leg(self.lead.line, self.crest_m + freeing.length_m, "hump", limit_kmh=limit_kmh, freeing=freeing)
        return self.loco.schedule([leg])

    def _foresee(self, cuts: Sequence[Cut], push: Planned) -> list[FreeCut]:
        rolled: list[FreeCut] = []
        travelled_m = self.crest_m - self.head_m
        for cut in cuts:
            runner, cut_m = self.cuts.runner(cut.wagons), length_m(cut.wagons)
            free = self._run(cut, cut.stand, runner, push, travelled_m)
            leader = free and self._too_close_behind(free)
            if leader:
                room = self.spare_m.get(leader.stand, 0.0) >= cut_m
                free = self._run(cut, leader.stand, runner, push, travelled_m) if room else None
            if not free or not free.in_the_clear:
                break
            if leader:
                self.spare_m[leader.stand] -= cut_m
            for ahead in (*rolled[-1:], self._last_on.get(free.stand)):
                if ahead:
                    self._keep_behind(free, ahead)
            self._last_on[free.stand] = free
            self._last_over.update(dict.fromkeys(free.line.ways, free))
            rolled.append(free)
            travelled_m += cut_m
        return rolled

    def _run(self, cut: Cut, stand: Stand, runner: Runner, push: Planned, travelled_m: float) -> FreeCut | None:
        """The cut's run to a track. It is let go when its middle is on the crest."""
        line, half_m = self.lead.fan[stand], length_m(cut.wagons) / 2
        end_m = self._last_on[stand].tail_m if stand in self._last_on else target_m(line, stand)
        if end_m - self.crest_m - half_m < _ROLL_AT_LEAST_M:
            return None
        times_s, speeds = _passing(push.run, [travelled_m, travelled_m + half_m])
        roll = Course(runner, line.alignment, self.crest_m + half_m, end_m - self.crest_m - half_m).roll(
            speeds[1],
            pushed_m=half_m,
            retarders=line.retarders,
            aim_m_s=self.cuts.keys.aim_kmh / KMH,
            errors_m_s=self.cuts.speed_errors_m_s(len(line.retarders)),
        )
        trace = np.concatenate((roll.trace[:, :1], roll.trace), axis=1)
        trace[0, 1:] += half_m
        trace[1] += push.start_s + times_s[1]
        trace[1, 0], trace[2, 0] = push.start_s + times_s[0], speeds[0]
        return FreeCut(cut.wagons, stand, cut.stand, line, self.crest_m, end_m, roll, trace)

    def _too_close_behind(self, cut: FreeCut) -> FreeCut | None:
        """The earlier cut that is still on a switch which has to be thrown for this one."""
        plan, ways = self.yard.plan, cut.line.ways
        for k in range(len(self.lead.line.ways), len(ways)):
            ahead = self._last_over.get(ways[k - 1])
            if ahead and ahead.line.ways[k] != ways[k]:
                half_m = SWITCH_TYPES[plan.nodes[plan.start_of(ways[k])].switch_type].length_m / 2
                at_m = cut.line.starts_m[k]
                cleared_s = ahead.reaches_s(at_m + length_m(ahead.wagons))
                if cut.reaches_s(at_m - half_m) < cleared_s + self.cuts.keys.throw_s:
                    return ahead
        return None

    def _keep_order(self, rolled: list[FreeCut]) -> None:
        """Nor does a cut pass one of an earlier train that is still rolling on its track."""
        last = {cut.stand: self.cuts.last_into(cut.stand, cut.line) for cut in rolled}
        for cut in rolled:
            if ahead := last[cut.stand]:
                self._keep_behind(cut, ahead)
                last[cut.stand] = cut

    def _keep_behind(self, cut: FreeCut, ahead: FreeCut) -> None:
        """A cut that catches another up runs on behind it for as long as they share the track."""
        shared_m = inf if ahead.line is cut.line else self.lead.parting_m(cut.line, ahead.line)
        at_m = cut.head_m + cut.trace[0]
        late_s = np.where(at_m <= shared_m, ahead.reaches_s(at_m + length_m(ahead.wagons)) - cut.trace[1], 0.0)
        late_s[:2] = 0.0
        if late_s.max() > 0:
            cut.trace[1] += np.maximum.accumulate(late_s)
            held = np.flatnonzero(np.diff(np.maximum.accumulate(late_s)) > 0)
            cut.trace[2, held + 1] = np.diff(cut.trace[0])[held] / np.diff(cut.trace[1])[held]


def _passing(run: HalfRun, travelled_m: list[float]) -> tuple[list[float], list[float]]:
    return run.time_at_s(travelled_m).tolist(), run.speed_at_m_s(travelled_m).tolist()
