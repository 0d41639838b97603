"""Unbending a curved yard, as station diagrams do: x runs along a spine that follows the tracks, and y across it.

Points are complex numbers.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

_STEP_M = 20.0
_LEAST_RADIUS_M = 250.0  # a tighter spine would fold the tracks on its inner side
_BEYOND_M = 400.0  # the spine is followed this far past the last working track
_ALONG_M, _ACROSS_M = 45.0, 110.0  # how far a track's direction bears on the spine's
_OTHER_WEIGHT = 0.01  # of a track that is not a working one
_STRAIGHT = 0.997  # agreement of directions above which there is nothing to unbend
_MAX_STEPS = 500


def densified(line: np.ndarray) -> np.ndarray:
    """The same line with points at most a step apart, so that it can bend."""
    parts = [np.linspace(a, b, min(int(abs(b - a) / _STEP_M), _MAX_STEPS) + 2)[1:] for a, b in pairwise(line)]
    return np.concatenate([line[:1], *parts])


def find_spine(working: list[np.ndarray], others: list[np.ndarray]) -> np.ndarray | None:
    """A line from left to right through the middle of the working tracks and parallel to them, if they curve."""
    if abs(_doubled(np.concatenate([np.diff(line) for line in working])).sum()) >= _STRAIGHT * _length_m(working):
        return None
    lines = [densified(line) for line in (*working, *others)]
    middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines])
    pulls = _doubled(np.concatenate([np.diff(line) for line in lines]))
    own = middles[: sum(len(line) - 1 for line in lines[: len(working)])]
    pulls[len(own) :] *= _OTHER_WEIGHT
    start = own[np.argmin(abs(own - own.mean()))]

    def turn(at: complex, heading: complex) -> float:
        seen = (middles - at) / heading
        weights = np.exp(-((seen.real / _ALONG_M) ** 2 + (seen.imag / _ACROSS_M) ** 2) / 2)
        return float(np.angle(pulls @ weights / heading**2 + 1e-4)) / 2

    def follow(heading: complex) -> list[complex]:
        points, most = [start], _STEP_M / _LEAST_RADIUS_M
        while len(points) < _MAX_STEPS and ((own - points[-1]) / heading).real.max() > -_BEYOND_M:
            points.append(points[-1] + _STEP_M * heading)
            turned = heading * np.exp(1j * np.clip(turn(points[-1], heading), -most, most))
            heading = turned if (turned / first).real * (heading / first).real > 0 else heading  # no doubling back
        return points

    first = complex(np.exp(1j * turn(start, 1)))
    return np.array(follow(-first)[:0:-1] + follow(first))


def straightened(points: np.ndarray, spine: np.ndarray) -> np.ndarray:
    """Each point's distance along the spine, and to the left of it."""
    nearest = np.abs(points[:, None] - spine).argmin(axis=1)
    tangents = np.gradient(spine)
    tangents /= abs(tangents)
    curvatures = np.gradient(np.unwrap(np.angle(tangents)))[nearest] / _STEP_M
    seen = (points - spine[nearest]) / tangents[nearest]
    # Near its nearest point the spine is an arc; past its ends it is straight.
    curvatures[(nearest == 0) | (nearest == len(spine) - 1)] = 0
    along_m = seen.real / np.clip(1 - curvatures * seen.imag, 0.3, None)
    return nearest * _STEP_M + along_m + 1j * (seen.imag - curvatures * along_m * seen.real / 2)


def _doubled(steps: np.ndarray) -> np.ndarray:
    """Steps with their angles doubled, which makes opposite directions equal."""
    return abs(steps) * np.exp(2j * np.angle(steps))


def _length_m(lines: list[np.ndarray]) -> float:
    return float(sum(abs(np.diff(line)).sum() for line in lines))
