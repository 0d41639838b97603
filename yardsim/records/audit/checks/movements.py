"""Checks that each move could be made, and that it begins where its vehicles were."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.places.bodies import Move
from yardsim.records.audit.places.layout import Layout
from yardsim.records.audit.rounding import PLACE_M, SAMPLE_S, TIME_S
from yardsim.track.ways import is_reversed, opposite, section_index


def every_move_legal(run: Evidence) -> Problems:
    """A move goes forward along ways that join, and is off their ends only beyond an entry."""
    layout, moves = run.layout, run.moves
    wrong_turns = [layout.wrong_turn(walk) for walk in layout.walks]
    for move in moves:
        walk, where = layout.walks[move.walk], f"moves.csv, row {move.row + 2}: {move.mover}"
        freed_m = sum(cut.length_m for cut, _ in run.vehicles.releases.get(move.row, ()))
        whole = move.start_s >= 0 and move.end_s <= run.period_s  # otherwise not all its cuts are recorded
        front_m = move.front_m - freed_m if whole or move.kind != "loco" else move.loco_ends_m[0]
        over_m = front_m + move.distance_m - walk.starts_m[-1]
        if not run.motions.sound[move.row] or not np.isfinite(move.start_s + move.rear_m):
            yield f"{where} has times or distances that are missing or go backward"
        elif wrong_turns[move.walk]:
            yield f"{where} goes {wrong_turns[move.walk]}, which no switch allows"
        elif move.rear_m < -PLACE_M and layout.line_at(walk.ways[0]) is None:
            yield f"{where} starts {-move.rear_m:.1f} m before the first of its ways"
        elif over_m > PLACE_M and layout.line_at(opposite(walk.ways[-1])) is None:
            yield f"{where} runs {over_m:.1f} m beyond the last of its ways"


def no_locomotive_in_two_places(run: Evidence) -> Problems:
    runs = run.table("halfruns").sort_values(["loco", "start_s"], kind="stable")
    before = runs.groupby("loco")[["end_s", "to_track"]].shift()
    overlap = (runs.start_s < before.end_s - TIME_S) | ~(runs.end_s > runs.start_s)
    yield from each("halfruns", runs, overlap, lambda r: f"{r.loco} makes two half-runs at {r.start_s} s")
    jump = before.end_s.notna() & (runs.from_track != before.to_track)
    yield from each("halfruns", runs, jump, lambda r: f"{r.loco} starts from {r.from_track} but was elsewhere")
    for journey in run.vehicles.journeys.values():
        for move, following in pairwise(journey):
            where = f"moves.csv, row {following.row + 2}: {move.mover}"
            stopped, starts = _spots(run.layout, move, move.distance_m), _spots(run.layout, following, 0.0)
            if following.start_s < move.end_s - SAMPLE_S:
                yield f"{where} starts before its last move has ended"
            elif not any(abs(starts.get(section, np.inf) - at_m) < 2 * PLACE_M for section, at_m in stopped.items()):
                yield f"{where} does not start where it stopped"


def _spots(layout: Layout, move: Move, travelled_m: float) -> dict[int, float]:
    """The middle of the locomotive as an offset into its section; into two if it lies at a joint."""
    walk, along_m = layout.walks[move.walk], sum(move.loco_ends_m) / 2 + travelled_m
    return {
        section_index(way): to_m - along_m if is_reversed(way) else along_m - from_m
        for way, (from_m, to_m) in zip(walk.ways, pairwise(walk.starts_m), strict=True)
        if from_m - 2 * PLACE_M <= along_m <= to_m + 2 * PLACE_M
    }
