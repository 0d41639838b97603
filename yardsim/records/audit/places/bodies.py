"""Where every vehicle is, worked out from moves.csv, tracks.csv and plan.json.

A *body* is a row of coupled vehicles during a time in which none joins it or leaves it. It is a train, a free cut, a
rake on a track, or a locomotive with its wagons, moving or standing.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from yardsim.records.audit.places.layout import Layout
from yardsim.records.audit.places.motion import STILL, Motions
from yardsim.records.audit.places.rakes import Rake, Rakes, State, read_groups
from yardsim.records.audit.rounding import PLACE_M, SAMPLE_S
from yardsim.track.ways import ways_of

if TYPE_CHECKING:
    import pandas as pd

NOBODY = ""  # holds the switches for a rake
ANYBODY = "*"  # holds them for a cut that was let go in the warm-up, by a move that is not recorded


class Move(NamedTuple):
    """A row of moves.csv. `front_m` and `rear_m` are the ends of all its vehicles on its walk, at the start."""

    row: int
    mover: str
    kind: str
    walk: int
    start_s: float
    end_s: float
    distance_m: float
    front_m: float
    rear_m: float
    loco_m: float
    loco_leads: bool
    wagons: int

    @property
    def length_m(self) -> float:
        return self.front_m - self.rear_m

    @property
    def wagon_ends_m(self) -> tuple[float, float]:
        if self.loco_leads:
            return self.front_m - self.loco_m, self.rear_m
        return self.front_m, self.rear_m + self.loco_m

    @property
    def loco_ends_m(self) -> tuple[float, float]:
        if self.loco_leads:
            return self.front_m, self.front_m - self.loco_m
        return self.rear_m + self.loco_m, self.rear_m


class Body(NamedTuple):
    """Its ends are at `front_m` and `rear_m` of its walk, plus the distance that its `move` has travelled."""

    name: str
    holder: str  # who must hold the switches under it
    row: int  # of moves.csv, or of tracks.csv for a rake
    move: int
    walk: int
    from_s: float
    to_s: float
    front_m: float
    rear_m: float

    @property
    def source(self) -> str:
        return f"{'tracks' if self.move == STILL else 'moves'}.csv, row {self.row + 2}"


class Release(NamedTuple):
    """A cut leaves the consist of a move. Its leading end is then `at_m` along the walk of that move."""

    cut: Move
    at_m: float


def with_next(moves: list[Move]) -> Iterator[tuple[Move, Move | None]]:
    """Each move with the one after it, and the last with None."""
    return zip(moves, [*moves[1:], None], strict=False)


def read_moves(table: pd.DataFrame, layout: Layout, motions: Motions) -> list[Move]:
    columns = [table[name].tolist() for name in ("mover", "kind", "ways", "head_m", "loco_m", "loco_leads", "wagons")]
    spans = zip(motions.start_s.tolist(), motions.end_s.tolist(), motions.distance_m.tolist(), strict=True)
    moves = []
    for row, (mover, kind, ways, head_m, loco_m, leads, groups) in enumerate(zip(*columns, strict=True)):
        wagons, wagons_m = read_groups(groups)
        consist = head_m, head_m - loco_m - wagons_m, loco_m, bool(leads), wagons
        moves.append(Move(row, mover, kind, layout.number_of(ways), *next(spans), *consist))
    return moves


class Vehicles:
    """All `bodies` of a run, and how its cuts and locomotives follow on from each other."""

    def __init__(self, moves: list[Move], motions: Motions, rakes: Rakes, layout: Layout) -> None:
        self._layout, self._motions, self._rakes = layout, motions, rakes
        self.bodies: list[Body] = []
        self.journeys: dict[str, list[Move]] = defaultdict(list)  # the moves of each locomotive, in order
        self.releases: dict[int, list[Release]] = defaultdict(list)  # by the row of the move that frees them
        self.strays: list[Move] = []  # cuts that no consist let go
        self._add_rakes()
        in_order = sorted(moves, key=lambda move: move.start_s)
        for move in in_order:
            if move.kind in ("loco", "engine"):
                self.journeys[move.mover].append(move)
        shunters = {name: journey for name, journey in self.journeys.items() if journey[0].kind == "loco"}
        self._starts_s = {name: [move.start_s for move in journey] for name, journey in shunters.items()}
        for move in in_order:
            if move.kind == "cut":
                holder = self._find_pusher(move)
                if layout.has_fouling_points:  # release 0.1.0 had none, and did not always protect its cuts
                    self._add(move, move.start_s, move.end_s, (move.front_m, move.rear_m), holder)
            elif move.kind not in ("loco", "engine"):
                self._add(move, move.start_s, move.end_s, (move.front_m, move.rear_m))
        for journey in self.journeys.values():
            for move, following in with_next(journey):
                self._add_standing(move, self._add_running(move), following)

    def _add(self, move: Move, from_s: float, to_s: float, ends_m: tuple[float, float], holder: str = "") -> None:
        if to_s > from_s:
            self.bodies.append(
                Body(move.mover, holder or move.mover, move.row, move.row, move.walk, from_s, to_s, *ends_m)
            )

    def _add_rakes(self) -> None:
        """A rake is one body for as long as the rows of its track repeat it."""
        for section, states in self._rakes.states.items():
            name, walk = f"a rake on {self._layout.names[section]}", self._layout.number_of(str(ways_of(section)[0]))
            since: dict[Rake, State] = {}
            for state in [*states, State(0, inf, [], 0)]:
                ended, since = since, {}
                for rake in state.rakes:
                    since[rake] = ended.pop(rake, state)
                for rake, first in ended.items():
                    self.bodies.append(
                        Body(name, NOBODY, first.row, STILL, walk, first.time_s, state.time_s, rake.to_m, rake.from_m)
                    )

    def _find_pusher(self, cut: Move) -> str:
        """The locomotive that is propelling wagons over the place where a cut starts, at the time when it does.

        If two are on their way over that place, it is the one whose leading end is nearer to it.
        """
        found = list(self._pushes_over(cut))
        if not found:
            self.strays += [cut] if cut.start_s >= 0 else []
            return ANYBODY
        move, at_m = min(found, key=lambda push: self._miss_m(push[0], push[1], cut.start_s)) if found[1:] else found[0]
        self.releases[move.row].append(Release(cut, at_m))
        return move.mover

    def _pushes_over(self, cut: Move) -> Iterator[tuple[Move, float]]:
        """Each such move, with the place along its own walk."""
        own = self._layout.walks[cut.walk]
        k = min(max(bisect_left(own.starts_m, cut.front_m - PLACE_M) - 1, 0), len(own.ways) - 1)
        for name, starts_s in self._starts_s.items():
            journey = self.journeys[name]
            latest = bisect_right(starts_s, cut.start_s + SAMPLE_S)
            for move in journey[max(latest - 2, 0) : latest]:
                walk = self._layout.walks[move.walk]
                if cut.start_s <= move.end_s + SAMPLE_S and not move.loco_leads and own.ways[k] in walk.ways:
                    at_m = walk.starts_m[walk.ways.index(own.ways[k])] + cut.front_m - own.starts_m[k]
                    if move.rear_m < at_m < move.front_m + move.distance_m + 2 * PLACE_M:
                        yield move, at_m

    def _miss_m(self, move: Move, at_m: float, time_s: float) -> float:
        """How far the leading end of a consist surely is from a place at a time."""
        front_m = move.front_m - sum(cut.length_m for cut, _ in self.releases.get(move.row, ()))
        when = np.array([move.row]), np.array([time_s])
        least_m, most_m = front_m + self._motions.least_m(*when)[0], front_m + self._motions.most_m(*when)[0]
        return float(max(least_m - at_m, at_m - most_m, 0.0))

    def _add_running(self, move: Move) -> tuple[float, float]:
        """Add a consist, shorter after each cut that leaves it, and return its ends when the last has left.

        Not all cuts of the warm-up are recorded, so only the locomotive is followed in a move that starts in it.
        """
        if move.start_s < 0:
            self._add(move, move.start_s, move.end_s, move.loco_ends_m)
            return move.loco_ends_m
        from_s, front_m = move.start_s, move.front_m
        for cut, _ in self.releases.get(move.row, ()):
            self._add(move, from_s, cut.start_s, (front_m, move.rear_m))
            from_s, front_m = cut.start_s, front_m - cut.length_m
        self._add(move, from_s, move.end_s, (front_m, move.rear_m))
        return front_m, move.rear_m

    def _add_standing(self, move: Move, ends_m: tuple[float, float], following: Move | None) -> None:
        """Add a locomotive between two moves. A road locomotive leaves the plan with its last move.

        It has the wagons that it came with until the rakes of its track change, and those that it leaves with from
        the last such change. In between, its wagons are taken to be the rakes.
        """
        if following is None and move.kind == "engine":
            return
        until_s = following.start_s if following else inf
        under = self._layout.walks[move.walk].stretches(ends_m[1] + move.distance_m, ends_m[0] + move.distance_m)
        if following:
            under |= self._layout.walks[following.walk].stretches(following.rear_m, following.front_m)
        changes_s = [s for k in under for s in self._rakes.changes_s(k, move.end_s - SAMPLE_S, until_s + SAMPLE_S)]
        first_s = min(max(min(changes_s, default=until_s), move.end_s), until_s)
        last_s = max(min(max(changes_s, default=until_s), until_s), first_s) if following else inf
        self._add(move, move.end_s, first_s, ends_m)
        self._add(move, first_s, last_s, move.loco_ends_m)
        if following:
            self._add(following, last_s, until_s, (following.front_m, following.rear_m))
