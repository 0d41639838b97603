"""One free cut behind another: the time that a switch needs between them, and catching up."""

from __future__ import annotations

from math import inf

import numpy as np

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
        found = [self._last_over[way] for way in line.ways if way in self._last_over]
        return list({id(cut): cut for cut in found}.values())


def parting(line: Line, other: Line) -> int | None:
    """The index of the first way that two lines from one lead do not share; None if they go to one track."""
    return next((k for k, (a, b) in enumerate(zip(line.ways, other.ways, strict=False)) if a != b), None)


def switch_start_m(plan: Plan, line: Line, other: Line) -> float:
    """Where the switch begins that parts two lines; without limit if they go to one track."""
    k = parting(line, other)
    if k is None:
        return inf
    return line.starts_m[k] - SWITCH_TYPES[plan.nodes[plan.start_of(line.ways[k])].switch_type].length_m / 2


def switch_interval_s(plan: Plan, cut: FreeCut, ahead: FreeCut) -> float:
    """From when the cut ahead has left the middle of the switch that parts them until this one reaches the switch."""
    k = parting(cut.line, ahead.line)
    if k is None:
        return inf
    reached_s = cut.reaches_s(switch_start_m(plan, cut.line, ahead.line))
    return float(reached_s - ahead.reaches_s(cut.line.starts_m[k] + ahead.length_m))


def too_early_s(plan: Plan, cut: FreeCut, ahead: FreeCut, up_to_m: float = inf) -> np.ndarray:
    """By how much a cut gets to each point of its trace before the tail of the one ahead has left it.

    Where their ways part, that counts up to the fouling point.
    """
    k = parting(cut.line, ahead.line)
    shared_m = up_to_m if k is None else cut.line.starts_m[k] + plan.clear_m(cut.line.ways[k])
    at_m = cut.head_m + cut.trace[0]
    early_s = np.full(len(at_m), -inf)
    at_m = np.minimum(at_m[2 : int(np.searchsorted(at_m, shared_m)) + 1], shared_m)
    early_s[2 : 2 + len(at_m)] = ahead.reaches_s(at_m + ahead.length_m) - cut.reaches_s(at_m)
    return early_s


def closing_m_s(cut: FreeCut, ahead: FreeCut, early_s: np.ndarray) -> float | None:
    """The speed at which a cut that is `early_s` too early runs into the one ahead; None if it does not."""
    if early_s.max() <= TOUCHING_S:
        return None
    first = int(np.argmax(early_s > TOUCHING_S))
    return max(0.0, float(cut.trace[2, first]) - ahead.speed_m_s(cut.head_m + cut.trace[0, first] + ahead.length_m))


def keep_behind(plan: Plan, cut: FreeCut, ahead: FreeCut) -> None:
    """If a cut catches another up, note how fast, and let it run on behind for as long as they share the track."""
    early_s = np.maximum(too_early_s(plan, cut, ahead), 0.0)
    if not early_s.any():
        return
    if (speed_m_s := closing_m_s(cut, ahead, early_s)) is not None:
        cut.catch_up_m_s = max(cut.catch_up_m_s or 0.0, speed_m_s)
    held_s = np.maximum.accumulate(early_s)
    cut.trace[1] += held_s
    held = np.flatnonzero(np.diff(held_s) > 0)
    cut.trace[2, held + 1] = np.diff(cut.trace[0])[held] / np.diff(cut.trace[1])[held]
