"""Shortening distances across a yard where no working track lies along it, as a spur that leaves sideways needs."""

from __future__ import annotations

import numpy as np

_ALONG_SLOPE = 0.4  # a track that climbs less than this across the yard lies along it
_MARGIN_M = 15.0  # beside a track that lies along the yard, neighbours keep their distance
_LEFT_M = 10.0  # a band with no such track shrinks to a few times this
_WORTH_SQUEEZING = 0.6  # of the width before
_FAR_M = 1e7


def find_squeeze(working: list[np.ndarray]) -> np.ndarray | None:
    """Two rows, true and drawn distances across the yard, if that makes it much narrower. Points lie close together."""
    steps = [np.diff(line, axis=0) for line in working]
    along = [
        line[1:][abs(step[:, 1]) < _ALONG_SLOPE * abs(step[:, 0]), 1] for line, step in zip(working, steps, strict=True)
    ]
    every_m = np.concatenate(working)[:, 1]
    kept_m = np.unique(np.concatenate([*along, [every_m.min(), every_m.max()]]))
    true_m, drawn_m = [-_FAR_M], [-_FAR_M]
    for k in np.flatnonzero(np.diff(kept_m) > 2 * _MARGIN_M + _LEFT_M):
        low_m, high_m = kept_m[k] + _MARGIN_M, kept_m[k + 1] - _MARGIN_M
        start_m = drawn_m[-1] + low_m - true_m[-1]
        true_m += [low_m, high_m]
        drawn_m += [start_m, start_m + _LEFT_M * (1 + np.log((high_m - low_m) / _LEFT_M))]
    if true_m[-1] - drawn_m[-1] <= (1 - _WORTH_SQUEEZING) * np.ptp(every_m):
        return None
    return np.array([[*true_m, _FAR_M], [*drawn_m, drawn_m[-1] + _FAR_M - true_m[-1]]])
