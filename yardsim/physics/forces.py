"""A train and a path turned into forces by distance, so that a step costs no loop over wagons."""

from __future__ import annotations

from math import inf

import numpy as np

from yardsim.physics import alignment as p
from yardsim.physics.compiling import compiled, subroutine
from yardsim.stock import vehicles as v

# Columns of the table. Row i describes the cell from S[i] to S[i + 1]; the last row only closes it.
# Resistance is R0 + R1·v + R2·v² and GRADE the mean pull of gravity, in kN; LIMIT is in m/s.
S, INERTIA, R0, R1, R2, GRADE, LIMIT, SHOE, START, HEIGHT = range(10)

RAMP_M = (10.0, 30.0)  # assumed: notch 1 up to the first, notch 2 up to the second
CELL_M = 8.0
MIN_CELLS, MAX_CELLS = 32, 160
_BEFORE_STOP_M = (0.1, 0.4, 1.0, 2.0, 3.5, 5.5)  # the brake's friction changes fastest just before rest
_SAME_M = 1e-6

NO_LIMITS = np.empty((0, 3))
ALL_STAY = np.empty(0)


@subroutine
def _insert(grid: np.ndarray, size: int, s_m: float) -> int:
    if not _SAME_M < s_m < grid[size - 1] - _SAME_M:
        return size
    at = size - 1
    while grid[at - 1] > s_m:
        at -= 1
    if s_m - grid[at - 1] < _SAME_M or grid[at] - s_m < _SAME_M:
        return size
    for i in range(size, at, -1):
        grid[i] = grid[i - 1]
    grid[at] = s_m
    return size + 1


@subroutine
def _fill(
    grid: np.ndarray,
    length_m: float,
    cells: int,
    from_m: np.ndarray,
    to_m: np.ndarray,
    caps: int,
    leave_m: np.ndarray,
    mark_m: float,
) -> int:
    """Even cells, cut again wherever a rule or the train changes. Returns the number of boundaries."""
    for i in range(cells + 1):
        grid[i] = length_m * i / cells
    size = _insert(grid, cells + 1, mark_m)
    for s_m in RAMP_M:
        size = _insert(grid, size, s_m)
    for s_m in _BEFORE_STOP_M:
        size = _insert(grid, size, length_m - s_m)
    for k in range(caps):
        size = _insert(grid, _insert(grid, size, from_m[k]), to_m[k])
    for j in range(len(leave_m)):
        size = _insert(grid, size, leave_m[j])
    return size


@subroutine
def _enter_changes(
    points: np.ndarray,
    k: int,
    centre_m: float,
    weight_kn: float,
    grid: np.ndarray,
    last: int,
    even_cell_m: float,
    pull_kn: np.ndarray,
    loss: np.ndarray,
) -> None:
    """Add how much one vehicle's pull and loss change from cell to cell. It starts on piece `k` of the track.

    They change only where it meets a new piece, and where it leaves the train, at boundary `last`.
    """
    i, s_m, slope, rate = 0, 0.0, 0.0, 0.0
    while s_m < grid[last]:
        i = max(i, int(s_m / even_cell_m) - 1)  # its cell is this one or a later one, as some cells are cut again
        while grid[i + 1] <= s_m:
            i += 1
        share = (grid[i + 1] - s_m) / (grid[i + 1] - grid[i])  # of the cell, that lies beyond the change
        more_kn, more_loss = weight_kn * (points[k, p.SLOPE] - slope), weight_kn * (points[k, p.LOSS_RATE] - rate)
        pull_kn[i] += share * more_kn
        pull_kn[i + 1] += (1 - share) * more_kn
        loss[i] += share * more_loss
        loss[i + 1] += (1 - share) * more_loss
        slope, rate, k = points[k, p.SLOPE], points[k, p.LOSS_RATE], k + 1
        s_m = points[k, p.X] - centre_m if k < len(points) - 1 else inf
    pull_kn[last] -= weight_kn * slope
    loss[last] -= weight_kn * rate


def tabulate(
    path: p.Alignment,
    vehicles: np.ndarray,
    head_m: float,
    length_m: float,
    limit_m_s: float = inf,
    *,
    slow: np.ndarray = NO_LIMITS,
    leave_m: np.ndarray = ALL_STAY,
    mark_m: float = 0.0,
    train_brakes: bool = False,
    cell_m: float = 0.0,
) -> np.ndarray:
    """The force table of a movement whose leading end starts at `head_m` of the path.

    `slow` holds further limits as (from, to, m/s) and `leave_m` the point at which each vehicle
    leaves the train, both by distance travelled. `mark_m` becomes a cell boundary. `cell_m` = 0
    chooses the cell length. Each vehicle feels the track under its centre. With no `limit_m_s` the vehicles run free,
    and the track's limits do not hold either.
    """
    cells = max(MIN_CELLS, int(length_m / cell_m) if cell_m else min(MAX_CELLS, int(length_m / CELL_M)))
    limits = path.limits_m_s if limit_m_s < inf else NO_LIMITS
    most = cells + 2 + len(RAMP_M) + len(_BEFORE_STOP_M) + 2 * (len(limits) + len(slow)) + len(leave_m)
    table = np.zeros((most, 10))
    move = float(head_m), float(length_m), limit_m_s, float(mark_m)
    n = _tabulate(path.points, limits, vehicles, *move, slow, leave_m, train_brakes, cells, table, np.zeros((6, most)))
    return table[: n + 1]


@compiled
def _tabulate(
    points: np.ndarray,
    track_limits: np.ndarray,
    vehicles: np.ndarray,
    head_m: float,
    length_m: float,
    limit_m_s: float,
    mark_m: float,
    slow: np.ndarray,
    leave_m: np.ndarray,
    train_brakes: bool,
    cells: int,
    table: np.ndarray,
    work: np.ndarray,
) -> int:
    """Fill the table, and return its number of cells."""
    grid, pull_kn, loss, cap_from_m, cap_to_m, cap_m_s = work[0], work[1], work[2], work[3], work[4], work[5]
    train_m = 0.0
    for j in range(len(vehicles)):
        train_m += vehicles[j, v.LENGTH]
    used = 0
    for k in range(len(track_limits) + len(slow)):
        if k < len(slow):
            from_m, to_m, cap = slow[k, 0], slow[k, 1], slow[k, 2]
        else:  # a track's limit holds until the tail clears it
            row = k - len(slow)
            from_m, to_m = track_limits[row, 0] - head_m, track_limits[row, 1] - head_m + train_m
            cap = track_limits[row, 2]
        if cap < limit_m_s and to_m > 0 and from_m < length_m:
            cap_from_m[used], cap_to_m[used], cap_m_s[used] = from_m, to_m, cap
            used += 1
    n = _fill(grid, length_m, cells, cap_from_m, cap_to_m, used, leave_m, mark_m) - 1

    k = 0
    for i in range(n + 1):
        x_m = head_m + grid[i]
        while k < len(points) - 2 and points[k + 1, p.X] < x_m:
            k += 1
        table[i, HEIGHT] = points[k, p.HEIGHT] + points[k, p.SLOPE] * (x_m - points[k, p.X])

    front_m, first = head_m, len(points) - 2
    for j in range(len(vehicles)):
        centre_m, weight_kn = front_m - vehicles[j, v.LENGTH] / 2, vehicles[j, v.MASS] * v.G_M_S2
        front_m -= vehicles[j, v.LENGTH]
        while first > 0 and points[first, p.X] > centre_m:
            first -= 1
        last = n
        while len(leave_m) and last > 0 and grid[last] > leave_m[j] + _SAME_M:
            last -= 1
        _enter_changes(points, first, centre_m, weight_kn, grid, last, length_m / cells, pull_kn, loss)
        if last > 0:  # entered at its last cell here, and summed backwards below
            table[last - 1, INERTIA] += vehicles[j, v.INERTIA]
            table[last - 1, R0] += vehicles[j, v.R0]
            table[last - 1, R1] += vehicles[j, v.R1]
            table[last - 1, R2] += vehicles[j, v.R2]
            table[last - 1, START] += vehicles[j, v.START]
            if train_brakes or vehicles[j, v.POWERED]:
                table[last - 1, SHOE] += vehicles[j, v.SHOE]

    for i in range(n - 1, -1, -1):
        for column in (INERTIA, R0, R1, R2, SHOE, START):
            table[i, column] += table[i + 1, column]
    table[n, S] = length_m
    for i in range(n):
        step_m = grid[i + 1] - grid[i]
        table[i, S] = grid[i]
        table[i, GRADE] = pull_kn[i]
        table[i, R2] += loss[i] / 1000
        pull_kn[i + 1] += pull_kn[i]
        loss[i + 1] += loss[i]
        table[i, LIMIT] = limit_m_s
        for k in range(used):
            if cap_from_m[k] < grid[i] + step_m / 2 < cap_to_m[k]:
                table[i, LIMIT] = min(table[i, LIMIT], cap_m_s[k])
    return n
