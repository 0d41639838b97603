"""The cheapest assignment of tracks to destinations, as an integer programme solved to proven optimality."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from yardsim.errors import MovementError

TIME_LIMIT_S = 300.0
_SCALE, _TIE = 1e6, 1e-3  # the dearest choice costs the first, and leaving a present track the second


class Demand(NamedTuple):
    """A destination, with tracks as indices. An infinite cost rules a track or a pair out."""

    costs: np.ndarray  # by track
    tracks: int = 1
    gathering: np.ndarray | None = None  # [main, other]: what each further track adds
    pinned: Collection[int] = ()
    present: Collection[int] = ()  # kept where another track would cost the same

    def added(self, main: int, track: int) -> float:
        return 0.0 if self.gathering is None or track == main else float(self.gathering[main, track])


def cheapest_assignment(demands: Sequence[Demand]) -> list[list[int]] | None:
    """The tracks of each destination, its main one first; None if no assignment meets the demands."""
    # A variable (d, main, track) says that destination d has `track`, and that its main track is `main`.
    choices = [
        (d, main, track, cost)
        for d, demand in enumerate(demands)
        for usable in [np.flatnonzero(np.isfinite(demand.costs)).tolist()]
        for main in usable
        for track in (usable if demand.tracks > 1 else [main])
        if np.isfinite(cost := demand.costs[track] + demand.added(main, track))
    ]
    if not choices:
        return None
    column = {choice[:3]: k for k, choice in enumerate(choices)}
    entries: dict[Any, list[tuple[int, float]]] = defaultdict(list)
    bounds: dict[Any, tuple[float, float]] = {("one main", d): (1, 1) for d in range(len(demands))}
    bounds |= {("pin", d, track): (1, 1) for d, demand in enumerate(demands) for track in demand.pinned}
    for (d, main, track), k in column.items():
        entries["taken", track].append((k, 1))
        entries["pin", d, track].append((k, 1))
        entries["others", d, main].append((k, 1 - demands[d].tracks if track == main else 1))
        bounds["taken", track], bounds["others", d, main] = (0, 1), (0, 0)
        if track == main:
            entries["one main", d].append((k, 1))
        elif demands[d].tracks > 2:  # implied for whole numbers, but it tightens the relaxation
            entries["with main", k], bounds["with main", k] = [(k, 1), (column[d, main, main], -1)], (-1, 0)
    rows, columns, values = np.array([(r, k, v) for r, key in enumerate(bounds) for k, v in entries[key]]).T
    matrix = sparse.csr_matrix((values, (rows.astype(int), columns.astype(int))), shape=(len(bounds), len(choices)))
    costs = np.array([choice[3] for choice in choices])
    moved = np.array([track not in demands[d].present for d, _, track in column])
    found = optimize.milp(
        costs * _SCALE / (abs(costs).max() or 1.0) + _TIE * moved,
        constraints=optimize.LinearConstraint(matrix, *np.array(list(bounds.values())).T),
        integrality=np.ones(len(choices)),
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": TIME_LIMIT_S},
    )
    if found.status == 2:
        return None
    if not found.success:
        raise MovementError(f"No assignment was proven the cheapest ({found.message}) Pin some tracks.")
    chosen = sorted((d, track != main, track) for (d, main, track), k in column.items() if found.x[k] > 0.5)
    return [[track for owner, _, track in chosen if owner == d] for d in range(len(demands))]
