"""Checks that tables which tell of the same thing tell the same.

The totals are worked out from halfruns.csv, wagons.csv, trains.csv, cuts.csv and activities.csv. These checks tie
those tables to moves.csv, which is held against the track.
"""

from __future__ import annotations

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems, each, overlapping
from yardsim.records.audit.rounding import LENGTH_M, SAMPLE_S, TIME_S
from yardsim.track.ways import section_index


def tables_agree(run: Evidence) -> Problems:
    yield from _halfruns_were_driven(run)
    yield from _halfruns_are_in_jobs(run)
    yield from _cuts_were_rolled(run)


def _halfruns_were_driven(run: Evidence) -> Problems:
    moves, runs = run.movements, run.table("halfruns")
    moves = moves[(moves.kind == "loco") & (moves.start_s >= 0) & (moves.end_s > moves.start_s)]
    unlogged = ~moves.halfrun.isin(runs.no) | moves.halfrun.duplicated()
    yield from each("moves", moves, unlogged, lambda r: f"{r.mover} makes a move that halfruns.csv does not have")
    moves = run.movements.dropna(subset="halfrun").drop_duplicates("halfrun")
    own = moves.set_index("halfrun").reindex(runs.no).set_axis(runs.index)
    same = (
        (own.mover == runs.loco)
        & (own.wagons == runs.wagons)
        & ((own.start_s - runs.start_s).abs() <= TIME_S)
        & ((own.end_s - runs.end_s).abs() <= SAMPLE_S)
        & ((own.distance_m - runs.length_m).abs() <= LENGTH_M)
    )
    yield from each("halfruns", runs, ~same, lambda r: f"half-run {r.no} is not as moves.csv has it")


def _halfruns_are_in_jobs(run: Evidence) -> Problems:
    """Utilization is the time in jobs, so a locomotive has one job at a time and moves in no other time."""
    jobs, runs = run.activities("loco"), run.table("halfruns")
    yield from each("activities", jobs, overlapping(jobs), lambda r: f"{r.place} has two jobs at {r.from_s} s")
    for loco, own in runs[runs.start_s < run.period_s].groupby("loco"):
        its = jobs[jobs.place == loco]
        until_s = np.append(-np.inf, its.to_s)[np.searchsorted(its.from_s, own.start_s + TIME_S)]
        outside = own.end_s.clip(upper=run.period_s) > until_s + TIME_S
        yield from each("halfruns", own, outside, lambda r: f"{r.loco} moves at {r.start_s} s, when it has no job")


def _cuts_were_rolled(run: Evidence) -> Problems:
    """The rows of cuts.csv and the ends of the cuts' moves match one to one, by track, wagons and time."""
    ends: dict[tuple[int, int], list[tuple[float, int]]] = {}
    for move in sorted((move for move in run.moves if move.kind == "cut"), key=lambda move: -move.end_s):
        section = section_index(run.layout.walks[move.walk].ways[-1])
        ends.setdefault((section, move.wagons), []).append((move.end_s, move.row))
    missed = []
    for cut in run.table("cuts").sort_values("time_s", kind="stable").itertuples():
        waiting = ends.get((run.layout.section_of(cut.track), cut.wagons), [])
        while waiting and waiting[-1][0] < cut.time_s - SAMPLE_S:
            missed.append(waiting.pop())
        if waiting and waiting[-1][0] <= cut.time_s + SAMPLE_S:
            waiting.pop()
        else:
            yield f"cuts.csv, row {cut.Index + 2}: no such cut comes to rest on {cut.track} in moves.csv"
    for end_s, row in sorted([*missed, *(end for waiting in ends.values() for end in waiting)]):
        if SAMPLE_S < end_s < run.period_s - SAMPLE_S:
            yield f"moves.csv, row {row + 2}: a cut comes to rest at {end_s:.0f} s that cuts.csv does not have"
