"""Checks that wagons get onto a track, and off it, only with a train, a locomotive or as a cut."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.places.bodies import Move, with_next
from yardsim.records.audit.places.layout import Layout
from yardsim.records.audit.places.rakes import State
from yardsim.records.audit.rounding import PLACE_M, SAMPLE_S

Stretches = dict[int, tuple[float, float]]  # by section, from and to as distances from its start


class Handover(NamedTuple):
    """Within a time, a mover leaves `wagons` on a section; a negative number is taken, and None is not known."""

    from_s: float
    to_s: float
    section: int
    wagons: int | None


def no_wagon_jumps(run: Evidence) -> Problems:
    tracks = run.table("tracks")
    untimely = ~tracks.time_s.between(0, run.period_s)
    yield from each("tracks", tracks, untimely, lambda r: f"the time {r.time_s} s is not in the reported period")
    handovers: dict[int, list[Handover]] = defaultdict(list)
    for move, found in _all_handovers(run):
        if isinstance(found, str):
            yield f"moves.csv, row {move.row + 2}: {move.mover} {found}"
        else:
            handovers[found.section].append(found)
    for section, states in run.rakes.states.items():
        yield from _unexplained(run, states, sorted(handovers[section], key=lambda handover: handover.from_s))
    for move in run.vehicles.strays:
        yield f"moves.csv, row {move.row + 2}: {move.mover} starts where no locomotive is propelling wagons"
    yield from _cuts_leave_the_leading_end(run)


def _all_handovers(run: Evidence) -> Iterator[tuple[Move, Handover | str]]:
    """What each mover leaves and takes, and in words whatever it leaves or takes where tracks.csv has no wagons."""
    layout = run.layout
    for move in run.moves:
        if move.kind in ("train", "cut") and move.wagons and move.row not in run.through_rows:
            starts_at_rest, ends_at_rest = run.at_rest(move) if move.kind == "train" else (False, True)
            if starts_at_rest:
                taken = _stretches(layout, move, move.wagon_ends_m, 0.0)
                yield from _hand_over(run, move, (move.start_s, move.start_s), {}, taken, -move.wagons)
            if ends_at_rest:
                left = _stretches(layout, move, move.wagon_ends_m, move.distance_m)
                yield from _hand_over(run, move, (move.end_s, move.end_s), left, {}, move.wagons)
    for journey in run.vehicles.journeys.values():
        for move, following in with_next(journey):
            if move.kind == "loco":
                yield from _between_moves(run, move, following)


def _between_moves(run: Evidence, move: Move, following: Move | None) -> Iterator[tuple[Move, Handover | str]]:
    freed = [cut for cut, _ in run.vehicles.releases.get(move.row, ())]
    front_m, rear_m = move.wagon_ends_m
    came = _stretches(run.layout, move, (front_m - sum(cut.length_m for cut in freed), rear_m), move.distance_m)
    goes = _stretches(run.layout, following, following.wagon_ends_m, 0.0) if following else {}
    if following and move.start_s >= 0:
        left = move.wagons - sum(cut.wagons for cut in freed) - following.wagons
        yield from _hand_over(run, move, (move.end_s, following.start_s), came, goes, left)
        return
    # Before its first move of the period, and after its last, it is not recorded what a locomotive does.
    for section in {*came, *goes, *_stretches(run.layout, move, move.loco_ends_m, move.distance_m)}:
        yield move, Handover(move.end_s - SAMPLE_S, following.start_s + SAMPLE_S if following else inf, section, None)


def _hand_over(
    run: Evidence, move: Move, times_s: tuple[float, float], came: Stretches, goes: Stretches, wagons: int
) -> Iterator[tuple[Move, Handover | str]]:
    """A mover's wagons cover `came` at the first time and `goes` at the second. It has `wagons` fewer by then."""
    from_s, to_s = times_s[0] - SAMPLE_S, times_s[1] + SAMPLE_S
    changed = []
    for section in {**came, **goes}:
        for own, other, verb in ((came, goes, "leaves"), (goes, came, "takes")):
            for stretch in _without(own.get(section), other.get(section)):
                changed.append(section)
                if from_s > 0 and to_s < run.period_s and not run.rakes.cover(section, stretch, from_s, to_s):
                    where = f"{stretch[0]:.1f} m along {run.layout.names[section]}"
                    yield move, f"{verb} wagons {where} at about {to_s:.0f} s, but tracks.csv has none there"
    if wagons and not changed:
        yield move, f"has {abs(wagons)} wagons {'fewer' if wagons > 0 else 'more'} at {to_s:.0f} s, in the same length"
    for section in {**came, **goes}:
        own_wagons = 0 if section not in changed else wagons if len(set(changed)) == 1 else None
        yield move, Handover(from_s, to_s, section, own_wagons)


def _unexplained(run: Evidence, states: list[State], handovers: list[Handover]) -> Problems:
    """During handovers that overlap in time, a track gains what they leave. At other times it stays as it is."""
    spells: list[Handover] = []
    for handover in handovers:
        if spells and handover.from_s <= spells[-1].to_s:
            last = spells.pop()
            wagons = None if last.wagons is None or handover.wagons is None else last.wagons + handover.wagons
            handover = Handover(last.from_s, max(last.to_s, handover.to_s), last.section, wagons)
        spells.append(handover)
    times_s, done = [state.time_s for state in states], 1
    for from_s, to_s, _, wagons in [*spells, Handover(inf, inf, 0, None)]:
        first, end = max(bisect_left(times_s, from_s), done), max(bisect_right(times_s, to_s), done)
        for before, state in pairwise(states[done - 1 : first]):
            if state.time_s > 0 and not before.same_wagons(state):
                yield f"tracks.csv, row {state.row + 2}: the wagons change at {state.time_s} s, with no mover there"
        gained, done = states[end - 1].wagons - states[first - 1].wagons, end
        if wagons is not None and gained != wagons and from_s > 0 and to_s < run.period_s:
            yield (
                f"tracks.csv, row {states[end - 1].row + 2}: the track has gained {gained} wagons "
                f"from {from_s:.0f} s to {to_s:.0f} s, but moves.csv leaves {wagons} on it"
            )


def _cuts_leave_the_leading_end(run: Evidence) -> Problems:
    rows = []
    for row, releases in run.vehicles.releases.items():
        front_m = run.moves[row].front_m
        for cut, at_m in releases if run.moves[row].start_s >= 0 else ():
            rows.append((cut.row, row, cut.start_s, at_m - front_m))
            front_m -= cut.length_m
    cuts, pushes, start_s, travelled_m = np.array(rows).reshape(-1, 4).T
    least_m, most_m = (bound(pushes.astype(int), start_s) for bound in (run.motions.least_m, run.motions.most_m))
    for row in cuts[(travelled_m < least_m - PLACE_M) | (travelled_m > most_m + PLACE_M)].astype(int):
        yield f"moves.csv, row {row + 2}: {run.moves[row].mover} does not start at the leading end of its consist"


def _stretches(layout: Layout, move: Move, ends_m: tuple[float, float], travelled_m: float) -> Stretches:
    return layout.walks[move.walk].stretches(ends_m[1] + travelled_m, ends_m[0] + travelled_m)


def _without(own: tuple[float, float] | None, other: tuple[float, float] | None) -> list[tuple[float, float]]:
    """The parts of a stretch that lie outside another, and are longer than rounding could make them."""
    if own is None:
        return []
    parts = [own] if other is None else [(own[0], min(own[1], other[0])), (max(own[0], other[1]), own[1])]
    return [(from_m, to_m) for from_m, to_m in parts if to_m - from_m > 2 * PLACE_M]
