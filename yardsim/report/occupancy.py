"""For how much of a run each section of track and each switch was occupied."""

from __future__ import annotations

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from yardsim.report.run_tables import Tables
from yardsim.track.ways import section_index

_APART_M = 1e6  # more than any move is long, so that the samples of all moves fit on one axis
_TOUCH_M = 0.2  # a vehicle that reaches no further into a section is not on it
_STAYING_KINDS = ("loco", "engine")  # these remain where a move ends, until their next one

Spans = np.ndarray  # rows of (section, from_s, to_s)


def switch_shares(run: Tables) -> dict[str, float]:
    """The share of the period for which each switch was held by a route."""
    held_s: Counter[str] = Counter()
    for part in run.parts("switches"):
        held_s.update((part.to_s - part.from_s).groupby(part.switch).sum().to_dict())
    return {name: time_s / run.period_s for name, time_s in held_s.items()}


def section_shares(run: Tables) -> np.ndarray:
    """The share of the period for which any vehicle stood or moved on each section of the plan."""
    lengths_m = np.array([section["length_m"] for section in run.plan["sections"]])
    moves, occupied_s, open_spans = run["moves"], np.zeros(len(lengths_m)), _standing(run)
    next_s = moves.start_s.groupby(moves.mover).shift(-1)
    next_s[moves.kind == "loco"] = next_s.fillna(run.period_s)
    next_s = next_s.where(moves.kind.isin(_STAYING_KINDS)).to_numpy()
    counted_s, done = 0.0, 0
    for part in run.parts("moves"):
        spans = np.vstack([open_spans, _moving(part, next_s[done : done + len(part)], lengths_m)])
        done += len(part)
        # No later move reaches back before `until_s`, so the time up to there can be counted and forgotten.
        until_s = float(np.clip(moves.start_s.to_numpy()[done:].min(initial=run.period_s), counted_s, run.period_s))
        occupied_s += _covered_s(spans, counted_s, until_s, len(lengths_m))
        counted_s, open_spans = until_s, spans[spans[:, 2] > until_s]
    return occupied_s / run.period_s


def _standing(run: Tables) -> Spans:
    changes = run["tracks"]
    sections = {track["name"]: section_index(track["ways"][0]) for track in run.plan["tracks"]}
    until_s = changes.time_s.groupby(changes.track).shift(-1).fillna(run.period_s)
    return np.column_stack([changes.track.map(sections), changes.time_s, until_s]).astype(float)[changes.wagons > 0]


def _moving(moves: pd.DataFrame, next_s: np.ndarray, lengths_m: np.ndarray) -> Spans:
    """From when the head of a move enters each section until its tail leaves it."""
    if moves.empty:
        return np.zeros((0, 3))

    @cache
    def sections_along(ways: str) -> np.ndarray:
        """Rows of (section, from_m, to_m)."""
        sections = [section_index(int(way)) for way in ways.split()]
        ends_m = lengths_m[sections].cumsum()
        return np.column_stack([sections, ends_m - lengths_m[sections], ends_m])

    routes = [sections_along(ways) for ways in moves.ways.tolist()]
    move = np.repeat(np.arange(len(moves)), [len(route) for route in routes])
    section, from_m, to_m = np.vstack(routes).T
    wagons_m = [sum(map(float, wagons.replace(":", " ").split()[2::3])) for wagons in moves.wagons.tolist()]
    head_m = moves.head_m.to_numpy()[move]
    enters_m, leaves_m = from_m - head_m, to_m - head_m + (moves.loco_m.to_numpy() + wagons_m)[move]

    counts = np.array([samples.count(" ") + 1 for samples in moves.time_s.tolist()])
    sampled = np.repeat(np.arange(len(moves)), counts)
    travelled_m = np.array(" ".join(moves.travelled_m.tolist()).split(), dtype=float)
    times_s = np.array(" ".join(moves.time_s.tolist()).split(), dtype=float) + moves.start_s.to_numpy()[sampled]
    way_m = travelled_m[counts.cumsum() - 1][move]

    def time_at_s(at_m: np.ndarray) -> np.ndarray:
        return np.interp(at_m.clip(0, way_m) + _APART_M * move, travelled_m + _APART_M * sampled, times_s)

    from_s = np.where(enters_m < 0, moves.start_s.to_numpy()[move], time_at_s(enters_m))
    to_s = np.where(leaves_m > way_m + _TOUCH_M, np.fmax(next_s[move], time_at_s(leaves_m)), time_at_s(leaves_m))
    past_crest = from_m > moves.freed_at_m.to_numpy()[move]  # wagons that get there are cuts, with moves of their own
    return np.column_stack([section, from_s, to_s])[(leaves_m > _TOUCH_M) & (enters_m < way_m - _TOUCH_M) & ~past_crest]


def _covered_s(spans: Spans, from_s: float, to_s: float, sections: int) -> np.ndarray:
    """For each section, the time between two moments that at least one span covers."""
    section = spans[:, 0].astype(int)
    starts_s, ends_s = (spans[:, 1:].clip(from_s, to_s) - from_s + (section * (to_s - from_s))[:, None]).T
    order = starts_s.argsort()
    reached_s = np.maximum.accumulate(np.append(0.0, ends_s[order]))
    new_s = (reached_s[1:] - np.maximum(starts_s[order], reached_s[:-1])).clip(0)
    return np.bincount(section[order], new_s, sections)
