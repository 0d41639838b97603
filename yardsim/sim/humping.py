"""The verb "hump": push cuts over the crest in one half-run and let them roll."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from itertools import accumulate
from math import inf
from typing import Any, NamedTuple

import numpy as np
import simpy

from yardsim.physics.aiming import USUAL_AIM_KMH
from yardsim.physics.rolling import LATER_SHARE, Roll, Runner
from yardsim.physics.traces import led_in
from yardsim.sim.cuts import ROLLING, Cuts, FreeCut, target_m
from yardsim.sim.descent import ROLL_AT_LEAST_M, Descent
from yardsim.sim.following import TOUCHING_S, Leaders, closing_m_s, keep_behind, most_early_s, switch_interval_s
from yardsim.sim.leads import Lead
from yardsim.sim.legs import Freeing, Leg, Planned
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import length_m
from yardsim.stock.vehicles import KMH

HOLDING_BACK_SHARES = (0.5, 0.2)  # assumed: in place of LATER_SHARE, for a cut that would come too close
SPACED_INTO_TRACK_M = 50.0  # assumed: cuts for one track are kept apart until the first is this far in
_SECOND_HALF = np.linspace(0.5, 1.0, 6)  # of a cut, as shares of its length


class Shot(NamedTuple):
    """How a cut is to be humped."""

    cut: Cut
    runner: Runner
    length_m: float
    travelled_m: float  # by the train, when the leading end of this cut reaches the crest
    later_share: float = LATER_SHARE
    slow: tuple[float, float, float] | None = None  # from and to a distance travelled, the train's speed in m/s


class Passage(NamedTuple):
    """How a push takes one cut over the crest."""

    on_crest_s: float  # when its leading end is there
    on_crest_m_s: float
    let_go_s: float  # when its middle is there
    let_go_m_s: float


class Humping:
    """One pass of a consist that stands on `lead`, behind the crest at `crest_m`.

    The cuts are first spaced by the runs that the operator expects. Their true runs are then worked out before the
    push. It ends before the first cut that would not get clear of the ladder, or that would follow another onto a
    track with no room for it: there the operator stops the train.
    """

    def __init__(self, loco: Locomotive, lead: Lead, crest_m: float, cuts: Cuts, spare_m: dict[Stand, float]) -> None:
        """`spare_m` is the room that each track has for strays; it is used up here."""
        self.loco, self.lead, self.crest_m, self.cuts, self.spare_m = loco, lead, crest_m, cuts, spare_m
        self.yard, self.keys = loco.yard, loco.yard.settings.hump
        self.up_m = crest_m - loco.position.on(lead.line).head_m
        self._descents: dict[tuple[float, Stand, float], Descent] = {}

    def push(self, cuts: Sequence[Cut]) -> Generator[simpy.Event, Any, list[FreeCut]]:
        """Hump as many of the leading `cuts` as can roll, and return those once they are off the ladder."""
        lengths_m = [length_m(cut.wagons) for cut in cuts]
        runners = [self.cuts.runner(cut.wagons) for cut in cuts]
        shots = list(map(Shot, cuts, runners, lengths_m, accumulate(lengths_m, initial=self.up_m)))
        planned, releases_s = self._schedule(shots, len(shots), None)
        if self.keys.spacing:
            shots = self._spaced(shots, planned[0])
            if any(shot.slow for shot in shots):
                planned, releases_s = self._schedule(shots, len(shots), planned[0].run.notch)
        count = len(shots)
        while len(rolled := self._foresee(shots[:count], planned[0])) < count:
            if not rolled:
                return []
            count = len(rolled)  # a shorter push brakes sooner, so the runs are worked out again
            planned, releases_s = self._schedule(shots, count, planned[0].run.notch)
        for cut in rolled:
            self.spare_m[cut.stand] = self.spare_m.get(cut.stand, 0.0) - cut.length_m * (cut.stand is not cut.wanted)
        for cut in {cut.stand: cut for cut in rolled}.values():  # the last for each track
            beyond = [span[0] for span in cut.line.spans[:-1] if span[2] > self.crest_m]
            releases_s.update({r: inf for r in beyond if r not in self.yard.stand_on})
            if self.loco.must_clear(cut.stand):
                releases_s[cut.stand.section] = float(cut.trace[1, -1])
            elif self.yard.interlocking.ready_at(ROLLING, [cut.stand.section])[0] > self.yard.env.now:
                releases_s[cut.stand.section] = 0.0  # a locomotive is still on its way out of the track
        env = self.yard.env
        yield from self.yard.interlocking.reserve(self.loco.name, releases_s, len(self.loco.wagons))
        self._keep_order(rolled)
        for cut in rolled:
            self.cuts.launch(cut, planned[0].start_s)
        cleared_s = env.now + max(cut.reaches_s(cut.mouth_m + cut.length_m) for cut in rolled)
        yield from self.loco.follow(planned)
        self.loco.fan, self.loco.stand = (self.lead, self.lead.line), None
        yield env.timeout(max(0.0, cleared_s - env.now))
        return rolled

    def _schedule(self, shots: Sequence[Shot], count: int, notch: int | None) -> tuple[list[Planned], dict[int, float]]:
        """The push that lets the first `count` cuts go."""
        lengths_m = [wagon.length_m for shot in shots[:count] for wagon in shot.cut.wagons]
        ends_m = zip(accumulate(lengths_m), lengths_m, strict=True)
        leave_m = [self.up_m + end_m - own_m / 2 for end_m, own_m in ends_m]
        slow = np.array([(self.up_m, inf, self.keys.speed_kmh / KMH), *(shot.slow for shot in shots if shot.slow)])
        freeing = Freeing(leave_m, sum(lengths_m), slow, notch, self.crest_m)
        limit_kmh = max(self.keys.approach_kmh, self.keys.speed_kmh)
        leg = Leg(self.lead.line, self.crest_m + freeing.length_m, "hump", limit_kmh=limit_kmh, freeing=freeing)
        return self.loco.schedule([leg])

    def _spaced(self, shots: list[Shot], push: Planned) -> list[Shot]:
        """The shots, changed so that no cut is expected to come too close to one ahead.

        The retarders on the descent hold such a cut back. If that is not enough, the train slows before it lets it go.
        """
        spaced, leaders, ends_m = list(shots), Leaders(), self._targets_m(shots)
        delayed_s, from_m = 0.0, self.up_m  # the train can slow for a cut from `from_m` on
        for k, (shot, passage) in enumerate(zip(shots, _passages(shots, push), strict=True)):
            stand, cut_m = shot.cut.stand, shot.length_m
            if (descent := self._descent(shot, stand, ends_m[stand])) is None:
                break
            ahead = leaders.on(self.lead.fan[stand])
            for share in (LATER_SHARE, *HOLDING_BACK_SHARES * descent.can_be_held_back):
                roll = descent.roll(passage.let_go_m_s, share, believed=True)
                expected = self._free_cut(shot, stand, ends_m[stand], roll, passage)
                expected.trace[1] += delayed_s
                lacking_s = self._lacking_s(expected, ahead)
                if lacking_s <= TOUCHING_S and not self._strikes(expected, ahead):
                    break
            if share != shot.later_share:
                spaced[k] = shot._replace(later_share=share)
            let_go_m, to_m = shot.travelled_m + cut_m / 2, shot.travelled_m + cut_m
            if lacking_s > TOUCHING_S:
                # The train stays slow until all of the cut is over the crest, as it would otherwise run into it.
                from_s, let_go_s, to_s = push.run.time_at_s([from_m, let_go_m, to_m]).tolist()
                slow_m_s = max((let_go_m - from_m) / (let_go_s - from_s + lacking_s), self.keys.slowest_kmh / KMH)
                spaced[k] = spaced[k]._replace(slow=(from_m, to_m, slow_m_s))
                expected.trace[1] += max(0.0, (let_go_m - from_m) / slow_m_s - (let_go_s - from_s))
                delayed_s += max(0.0, (to_m - from_m) / slow_m_s - (to_s - from_s))
            from_m = to_m if spaced[k].slow else let_go_m
            leaders.add(expected)
            ends_m[stand] = expected.tail_m
        return spaced

    def _lacking_s(self, cut: FreeCut, leaders: list[FreeCut]) -> float:
        """How much later a cut must come for each switch to be thrown in time, and to touch no cut ahead."""
        needed_s, lacking_s = self.cuts.keys.throw_s + self.keys.spacing_margin_s, 0.0
        plan, up_to_m = self.yard.plan, cut.mouth_m + SPACED_INTO_TRACK_M
        for ahead in leaders:
            short_s = needed_s - switch_interval_s(plan, cut, ahead)
            lacking_s = max(lacking_s, short_s, most_early_s(plan, cut, ahead, up_to_m))
        return lacking_s

    def _strikes(self, cut: FreeCut, leaders: list[FreeCut]) -> bool:
        """Whether a cut runs hard into the last one that went to its track, while that is still rolling."""
        ahead = next((other for other in leaders if other.stand is cut.stand), None)
        speed_m_s = ahead and closing_m_s(self.yard.plan, cut, ahead)
        return (speed_m_s or 0.0) > USUAL_AIM_KMH / KMH

    def _foresee(self, shots: Sequence[Shot], push: Planned) -> list[FreeCut]:
        """The true runs of the first cuts, up to one that cannot roll."""
        rolled: list[FreeCut] = []
        leaders, ends_m, spare_m = Leaders(), self._targets_m(shots), dict(self.spare_m)
        for shot, passage in zip(shots, _passages(shots, push), strict=True):
            free = self._run(shot, shot.cut.stand, ends_m, passage)
            leader = free and self._too_close_behind(free, leaders)
            if free and leader:
                room = spare_m.get(leader.stand, 0.0) >= free.length_m
                free = self._run(shot, leader.stand, ends_m, passage) if room else None
            if not free or not free.in_the_clear:
                break
            if leader:
                spare_m[leader.stand] -= free.length_m
            for ahead in leaders.on(free.line):
                keep_behind(self.yard.plan, free, ahead)
            leaders.add(free)
            ends_m[free.stand] = free.tail_m
            rolled.append(free)
        return rolled

    def _targets_m(self, shots: Sequence[Shot]) -> dict[Stand, float]:
        """Where the first cut for each track is to couple."""
        claims, lead = self.yard.claims, self.lead
        return {
            stand: target_m(lead.fan[stand], stand, claims.depth_m(self.loco.name, stand, lead.way_into(stand)))
            for stand in dict.fromkeys(shot.cut.stand for shot in shots)
        }

    def _descent(self, shot: Shot, stand: Stand, end_m: float) -> Descent | None:
        """Most cuts truly end where they were expected to, so each descent is kept for its second use."""
        if end_m - self.crest_m - shot.length_m / 2 < ROLL_AT_LEAST_M:
            return None
        key = (shot.travelled_m, stand, end_m)
        if key not in self._descents:
            line = self.lead.fan[stand]
            self._descents[key] = Descent(self.keys, self.cuts.keys, shot.runner, line, stand, self.crest_m, end_m)
        return self._descents[key]

    def _run(self, shot: Shot, stand: Stand, ends_m: dict[Stand, float], passage: Passage) -> FreeCut | None:
        if (descent := self._descent(shot, stand, ends_m[stand])) is None:
            return None
        roll = descent.roll(passage.let_go_m_s, shot.later_share)
        return self._free_cut(shot, stand, ends_m[stand], roll, passage)

    def _free_cut(self, shot: Shot, stand: Stand, end_m: float, roll: Roll, passage: Passage) -> FreeCut:
        """A cut with its run from when its leading end is on the crest, timed by the push."""
        trace = led_in(roll.trace, shot.length_m / 2, passage.on_crest_s, passage.on_crest_m_s, passage.let_go_s)
        return FreeCut(shot.cut.wagons, stand, shot.cut.stand, self.lead.fan[stand], self.crest_m, end_m, roll, trace)

    def _too_close_behind(self, cut: FreeCut, leaders: Leaders) -> FreeCut | None:
        """The earlier cut that is still on a switch which has to be thrown for this one."""
        plan, throw_s = self.yard.plan, self.cuts.keys.throw_s
        return next((ahead for ahead in leaders.on(cut.line) if switch_interval_s(plan, cut, ahead) < throw_s), None)

    def _keep_order(self, rolled: list[FreeCut]) -> None:
        """Keep each cut behind any cut of an earlier push that is still rolling on its track."""
        leaders, held = Leaders(), False
        for cut in rolled:
            earlier = self.cuts.last_into(cut.stand, cut.line)
            ends_s = cut.trace[1, -1]
            for ahead in [*([earlier] if earlier else []), *(leaders.on(cut.line) if held else [])]:
                keep_behind(self.yard.plan, cut, ahead)
            held = held or cut.trace[1, -1] > ends_s
            leaders.add(cut)


def _passages(shots: Sequence[Shot], push: Planned) -> list[Passage]:
    """A train that is still gaining speed pushes a cut on over the crest, so it leaves with the highest speed."""
    run, (front_m, cut_m) = push.run, np.array([(shot.travelled_m, shot.length_m) for shot in shots]).T
    on_crest_s, let_go_s = push.start_s + run.time_at_s(np.array([front_m, front_m + cut_m / 2]))
    let_go_m_s = run.speed_at_m_s(front_m + np.outer(_SECOND_HALF, cut_m)).max(axis=0)
    columns = np.array([on_crest_s, run.speed_at_m_s(front_m), let_go_s, let_go_m_s])
    return list(map(Passage._make, columns.T.tolist()))
