"""The verb "kick": speed up, let the leading cut go, and brake behind it. One run-up may serve several cuts."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import simpy

from yardsim.sim.cuts import ROLLING, Cuts, FreeCut
from yardsim.sim.legs import Leg
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.run_up import RunUps
from yardsim.sim.stands import Cut


def kick(loco: Locomotive, leading: Sequence[Cut], cuts: Cuts) -> Generator[simpy.Event, Any, int]:
    """Kick as many of the `leading` cuts to their tracks as one run-up serves, and return how many that were.

    Nothing happens if the first would not get clear of the ladder, or if braking would take the consist about as far
    as pushing that cut home.
    """
    assert loco.fan
    lead, claims = loco.fan[0], loco.yard.claims
    run_up = RunUps(loco, leading[: cuts.keys.kicks_in_series], cuts).longest()
    if run_up is None:
        return 0
    for cut in run_up.cuts:
        claims.deepen(loco.name, cut.stand, cut.line.ways[-1], cut.stop_m - cut.line.starts_m[-2])
    yield from loco.travel(run_up.pull_out)  # while the cuts of the last run-up are still rolling
    yield from _let_go(loco, run_up.leg, run_up.cuts, cuts)
    loco.fan, loco.stand = (lead, run_up.leg.line), None
    return len(run_up.cuts)


def _let_go(loco: Locomotive, leg: Leg, kicked: list[FreeCut], cuts: Cuts) -> Generator[simpy.Event, Any, None]:
    """Reserve the run-up together with the ways of its cuts, and make it."""
    yard = loco.yard
    planned, releases_s = loco.schedule([leg])
    kicked = [replace(cut, trace=cut.trace.copy()) for cut in kicked]
    cleared_s: dict[int, float] = {}  # when the last cut has left each piece of the ladder
    for cut in kicked:
        cut.trace[1] += planned[0].start_s
        for resource, from_m, to_m in cut.line.spans:
            if to_m > cut.head_m - cut.length_m and from_m < cut.stop_m and resource not in yard.stand_on:
                cleared_s[resource] = max(cleared_s.get(resource, 0.0), cut.reaches_s(to_m + cut.length_m))
        if not loco.has_to_itself(cut.stand):
            releases_s[cut.stand.section] = max(releases_s.get(cut.stand.section, 0.0), float(cut.trace[1, -1]))
    for resource, time_s in cleared_s.items():
        releases_s[resource] = max(releases_s.get(resource, 0.0), time_s)
    yield from yard.interlocking.reserve(loco.name, releases_s, len(loco.wagons))
    for resource in cleared_s:
        yard.interlocking.keep(resource, ROLLING, yard.env.now)
    for cut in kicked:
        cuts.launch(cut, planned[0].start_s)
    # The consist stops on track that a cut has yet to leave, and its next move would give that track up.
    free_s = yard.env.now + max((time_s for r, time_s in cleared_s.items() if releases_s[r] == inf), default=0.0)
    yield from loco.follow(planned)
    yield yard.env.timeout(max(0.0, free_s - yard.env.now))
