"""One free cut behind another: the time that a switch needs between them, and catching up."""

from __future__ import annotations

from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from yardsim.physics import traces
from yardsim.sim.cuts import FreeCut
from yardsim.sim.lines import Line
from yardsim.track.parts import SWITCH_TYPES
from yardsim.track.plan import Plan

TOUCHING_S = 0.05  # cuts that are late by less than this have not yet parted after the crest


class Leaders:
    """The cuts that have gone ahead from one lead, of which only the last over each piece of track matters."""

    def __init__(self) -> None:
        self._last_over: dict[int, FreeCut] = {}  # by way

    def add(self, cut: FreeCut) -> None:
        self._last_over.update(dict.fromkeys(cut.line.ways, cut))

    def on(self, line: Line) -> list[FreeCut]:
        """The cuts that one on this line follows, in the order in which it parts from them."""
        return [cut for cut in dict.fromkeys(map(self._last_over.get, line.ways)) if cut]


class _Switch(NamedTuple):
    """Where the switch that parts two lines begins, where its middle is, and where one line is clear of the other."""

    start_m: float
    middle_m: float
    clear_m: float


@lru_cache(maxsize=2048)
def _switch_between(plan: Plan, line: Line, other: Line) -> _Switch | None:
    if (k := line.parting(other)) is None:
        return None
    way, at_m = line.ways[k], line.starts_m[k]
    length_m = SWITCH_TYPES[plan.nodes[plan.start_of(way)].switch_type].length_m
    return _Switch(at_m - length_m / 2, at_m, at_m + plan.clear_m(way))


def switch_start_m(plan: Plan, line: Line, other: Line) -> float:
    """Where the switch begins that parts two lines; without limit if they go to one track."""
    switch = _switch_between(plan, line, other)
    return switch.start_m if switch else inf


def switch_interval_s(plan: Plan, cut: FreeCut, ahead: FreeCut) -> float:
    """From when the cut ahead has left the middle of the switch that parts them until this one reaches the switch."""
    switch = _switch_between(plan, cut.line, ahead.line)
    return cut.reaches_s(switch.start_m) - ahead.reaches_s(switch.middle_m + ahead.length_m) if switch else inf


def too_early_s(plan: Plan, cut: FreeCut, ahead: FreeCut) -> np.ndarray:
    """By how much a cut gets to each point of its trace before the tail of the one ahead has left it.

    Where their ways part, that counts up to the fouling point.
    """
    return _compared(plan, cut, ahead, inf)[0]


def most_early_s(plan: Plan, cut: FreeCut, ahead: FreeCut, up_to_m: float = inf) -> float:
    """The greatest of `too_early_s`. For cuts that go to one track, it counts up to `up_to_m`."""
    return _compared(plan, cut, ahead, up_to_m)[1]


def _compared(plan: Plan, cut: FreeCut, ahead: FreeCut, up_to_m: float) -> tuple[np.ndarray, float]:
    switch, early_s = _switch_between(plan, cut.line, ahead.line), np.empty(cut.trace.shape[1])
    shared_m = switch.clear_m if switch else up_to_m
    return early_s, traces.compare(cut.trace, cut.head_m, ahead.trace, ahead.head_m, ahead.length_m, shared_m, early_s)


def closing_m_s(plan: Plan, cut: FreeCut, ahead: FreeCut) -> float | None:
    """The speed at which a cut runs into the one ahead; None if it does not."""
    early_s, most_s = _compared(plan, cut, ahead, inf)
    if most_s <= TOUCHING_S:
        return None
    first = (early_s > TOUCHING_S).argmax()
    return max(0.0, float(cut.trace[2, first]) - ahead.speed_m_s(cut.head_m + cut.trace[0, first] + ahead.length_m))


def keep_behind(plan: Plan, cut: FreeCut, ahead: FreeCut) -> None:
    """If a cut catches another up, note how fast, and let it run on behind for as long as they share the track."""
    early_s, most_s = _compared(plan, cut, ahead, inf)
    if most_s > 0:
        if (speed_m_s := closing_m_s(plan, cut, ahead)) is not None:
            cut.catch_up_m_s = max(cut.catch_up_m_s or 0.0, speed_m_s)
        traces.hold_back(cut.trace, early_s)
