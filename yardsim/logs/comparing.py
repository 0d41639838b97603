"""Two logs side by side."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import ks_2samp

from yardsim.logs.log import Log
from yardsim.logs.reading import LogSource, read_log

QUANTITIES = ("duration_s", "max_speed_kmh", "wagons")
_PERCENTILES = {"min": 0, "p10": 10, "median": 50, "p90": 90, "max": 100}


def compare_logs(first: LogSource, second: LogSource, plot: Path | str | None = None) -> dict[str, Any]:
    """Counts by kind, extra share and the distributions of duration, top speed and wagons; `plot` gets a picture.

    `distance` is the Kolmogorov–Smirnov statistic of each quantity: 0 if alike, 1 if the two do not overlap.
    """
    logs = read_log(first), read_log(second)
    samples = [{name: np.array([getattr(e, name) for e in log.entries]) for name in QUANTITIES} for log in logs]
    sides = [_side(log, sample) for log, sample in zip(logs, samples, strict=True)]
    if plot is not None:
        from yardsim.report.log_figures import LogSample, log_comparison_figure
        from yardsim.report.style import save_figure

        drawn = [LogSample(s["name"], s["halfruns"], **sample) for s, sample in zip(sides, samples, strict=True)]
        save_figure(log_comparison_figure(drawn), plot)
    return {
        "first": sides[0],
        "second": sides[1],
        "distance": {name: _distance(samples[0][name], samples[1][name]) for name in QUANTITIES},
        "warnings": [*logs[0].warnings, *logs[1].warnings],
    }


def _side(log: Log, sample: dict[str, np.ndarray]) -> dict[str, Any]:
    summary = log.summary()
    side = {"name": log.name, "locomotives": len(log.by_loco)}
    side |= {key: summary[key] for key in ("halfruns", "extra_share", "moving_s")}
    for name, values in sample.items():
        found = {"mean": values.mean(), **{key: np.percentile(values, at) for key, at in _PERCENTILES.items()}}
        side[name] = {key: round(float(value), 2) for key, value in found.items()}
    return side


def _distance(first: np.ndarray, second: np.ndarray) -> float:
    return round(float(ks_2samp(first, second, method="asymp").statistic), 4)
