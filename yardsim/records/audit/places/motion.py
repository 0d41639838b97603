"""What the samples of moves.csv prove about how far each move has got at any time.

Between two samples a vehicle's place is not recorded. It is only known that the vehicle does not go backward and does
not exceed the top speed of its move. So each move has two curves: the *slow* one waits at a sample for as long as it
can and the *fast* one hurries on to the next. The true movement lies between them, and the audit reports only what
holds for every movement that does.

The methods take arrays, with one entry for each question, and answer all of them at once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from yardsim.records.audit.rounding import PLACE_M, SAMPLE_S, SPEED_KMH
from yardsim.stock.vehicles import KMH

if TYPE_CHECKING:
    import pandas as pd

STILL = -1  # in place of a move's index, for something that never moves
ANY_SPEED_KMH = 360.0  # stands for a top speed that is not recorded; nothing in a station is as fast


def ranges(firsts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of many ranges in one array, and before it the index of the range that each belongs to."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts - firsts)[owners]


class Motions:
    """The rows of moves.csv as curves. `sound` is false for a row whose samples go backward or are not numbers."""

    def __init__(self, moves: pd.DataFrame, halfruns: pd.DataFrame) -> None:
        time_s, self._counts = _samples(moves.time_s)
        travelled_m, counts = _samples(moves.travelled_m)
        if not (counts.all() and np.array_equal(counts, self._counts)):
            raise ValueError("a row of moves.csv has not as many times as distances")
        self._firsts = np.cumsum(counts) - counts
        row, lasts = np.repeat(np.arange(len(counts)), counts), self._firsts + counts - 1
        step_s, step_m = np.diff(time_s, prepend=0.0), np.diff(travelled_m, prepend=0.0)
        step_s[self._firsts], step_m[self._firsts] = time_s[self._firsts], travelled_m[self._firsts]
        forward = (step_s >= 0) & (step_m >= 0) & np.isfinite(step_s + step_m)
        self.sound = np.logical_and.reduceat(forward, self._firsts)
        step_s, step_m = np.where(forward, step_s, 0.0), np.where(forward, step_m, 0.0)
        self.start_s = np.append(moves.start_s.to_numpy(), 0.0)
        self._sample_s = self.start_s[row] + time_s

        # The curves of all moves are laid end to end, a second and a metre apart, so that one look-up serves them all.
        step_s[self._firsts] += 1.0
        step_m[self._firsts] += 1.0
        at_s, at_m = np.cumsum(step_s), np.cumsum(step_m)
        self._zero_s, self._zero_m = at_s[self._firsts], at_m[self._firsts]
        self.duration_s, self.distance_m = at_s[lasts] - self._zero_s, at_m[lasts] - self._zero_m
        self.end_s = self.start_s + self.duration_s
        running_s = np.minimum(step_m / _top_speeds_m_s(moves, halfruns)[row], step_s)
        running_s[self._firsts] = step_s[self._firsts]
        self._slow = _woven(at_s - running_s, at_s), _woven(at_m - step_m, at_m)
        self._fast = _woven(at_s - step_s + running_s, at_s), _woven(at_m, at_m)

    def least_m(self, move: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        """How far each move has surely got at a time."""
        return self._travelled_m(self._slow, move, time_s - SAMPLE_S) - PLACE_M

    def most_m(self, move: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        """How far each move can have got at a time."""
        return self._travelled_m(self._fast, move, time_s + SAMPLE_S) + PLACE_M

    def surely_past_s(self, move: np.ndarray, travelled_m: np.ndarray) -> np.ndarray:
        """From when each move has surely travelled a distance: -inf if it has from the start, inf if it never has."""
        return self._time_s(self._slow, move, travelled_m + PLACE_M) + SAMPLE_S

    def surely_short_s(self, move: np.ndarray, travelled_m: np.ndarray) -> np.ndarray:
        """Until when each move has surely not travelled a distance."""
        return self._time_s(self._fast, move, travelled_m - PLACE_M) - SAMPLE_S

    def sample_times_s(self, move: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The times of all samples of some moves, and before them the index in `move` that each belongs to."""
        owners, samples = ranges(self._firsts[move], self._counts[move])
        return owners, self._sample_s[samples]

    def _travelled_m(self, curve: tuple[np.ndarray, np.ndarray], move: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        into_s = np.clip(time_s - self.start_s[move], 0.0, self.duration_s[move])
        return np.asarray(np.interp(self._zero_s[move] + into_s, *curve) - self._zero_m[move])

    def _time_s(self, curve: tuple[np.ndarray, np.ndarray], move: np.ndarray, travelled_m: np.ndarray) -> np.ndarray:
        time_s = np.interp(self._zero_m[move] + travelled_m, curve[1], curve[0]) - self._zero_s[move]
        outside = [travelled_m <= 0, travelled_m >= self.distance_m[move]]
        return np.select(outside, [-np.inf, np.inf], self.start_s[move] + time_s)


def _samples(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of a column of lists, and how many each row has. A last row with a single 0 is added for STILL."""
    rows = [text.split() for text in column.tolist()] + [["0"]]
    return np.array([float(number) for row in rows for number in row]), np.array([len(row) for row in rows])


def _top_speeds_m_s(moves: pd.DataFrame, halfruns: pd.DataFrame) -> np.ndarray:
    """A half-run has its top speed in halfruns.csv, and a main-line move among its samples. A cut's is unknown."""
    logged_kmh = dict(zip(halfruns.no.tolist(), halfruns.max_speed_kmh.tolist(), strict=True))
    top_kmh = np.append(moves.halfrun.map(logged_kmh).to_numpy(float), np.nan)
    trains = np.flatnonzero(moves.kind.isin(["train", "engine"]))
    top_kmh[trains] = [max(map(float, text.split())) for text in moves.speed_kmh.iloc[trains]]
    return np.asarray((np.where(top_kmh >= 0, top_kmh, ANY_SPEED_KMH) + SPEED_KMH) / KMH)


def _woven(between: np.ndarray, at_samples: np.ndarray) -> np.ndarray:
    """The corners of a curve: one on the way to each sample, and then the sample."""
    return np.maximum.accumulate(np.column_stack((between, at_samples)).ravel())
