"""Half-run logs side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from yardsim.records.rows import HALFRUN_KINDS
from yardsim.report.style import colour, new_figure, styled

_PANELS = {
    "duration_s": ("Duration", "s"),
    "max_speed_kmh": ("Top speed", "km/h"),
    "wagons": ("Wagons", "wagons in the half-run"),
}
_LONGEST_NAME = 48


class LogSample(NamedTuple):
    """A log's counts by kind, and a value of each quantity for every half-run."""

    name: str
    halfruns: Mapping[str, int]
    duration_s: ArrayLike
    max_speed_kmh: ArrayLike
    wagons: ArrayLike


@styled()
def log_comparison_figure(logs: Sequence[LogSample]) -> Figure:
    """Kinds and distributions as shares of each log, so that a shift can be held against a month."""
    figure = new_figure(height_in=6.4)
    kinds, *panels = figure.subplots(2, 2).flat
    width = 0.8 / len(logs)
    for k, log in enumerate(logs):
        counts, total = [log.halfruns[kind] for kind in HALFRUN_KINDS], log.halfruns["total"]
        name = log.name if len(log.name) <= _LONGEST_NAME else f"…{log.name[-_LONGEST_NAME:]}"
        places = np.arange(len(counts)) - 0.4 + (k + 0.5) * width
        bars = kinds.bar(places, np.multiply(counts, 100 / total), width, color=colour(k))
        bars.set_label(f" {name} ({total:,} half-runs)")  # Matplotlib hides a label that starts with _
        kinds.bar_label(bars, [f"{count:,}" for count in counts], padding=2)
    kinds.set_xticks(range(len(HALFRUN_KINDS)), [kind.replace("_", " ") for kind in HALFRUN_KINDS])
    kinds.set(title="Kind, with counts", ylabel="% of half-runs", ymargin=0.12)
    kinds.grid(axis="x", visible=False)
    for axes, (quantity, (title, unit)) in zip(panels, _PANELS.items(), strict=True):
        samples = [np.asarray(getattr(log, quantity), dtype=float) for log in logs]
        edges = MaxNLocator(16, integer=True).tick_values(0, max(sample.max() for sample in samples) + 1)
        weights = [np.full(len(sample), 100 / len(sample)) for sample in samples]
        centred = np.asarray(edges) - 0.5 * (quantity == "wagons")
        axes.hist(samples, centred, weights=weights, color=[colour(k) for k in range(len(logs))])
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.set(title=title, xlabel=unit, ylabel="% of half-runs")
    figure.legend(loc="outside upper left", ncols=2)
    return figure
