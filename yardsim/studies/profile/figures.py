"""Drawings of push-up profiles and of their fuel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from yardsim.report.lettering import shortened
from yardsim.report.style import GREY, INK, MUTED, RULE, colour, new_figure, styled

Rows = Sequence[tuple[float, float]]


@styled()
def profiles_figure(
    profiles: Mapping[str, Rows], zones: Sequence[tuple[str, float, float]] = (), crest_height_m: float | None = None
) -> Figure:
    """Heights along each profile of (from_m, grade_permille) rows up to the crest at 0 m, with a grade strip each.

    `zones` are (name, from_m, to_m). Without `crest_height_m`, heights count from the crest.
    """
    strips_in = 0.4 * len(profiles)
    figure = new_figure(height_in=3.9 + strips_in)
    heights, strips = figure.subplots(2, 1, sharex=True, height_ratios=[3.2, strips_in])
    span_m = -min(rows[0][0] for rows in profiles.values())
    for k, (name, rows) in enumerate(profiles.items()):
        edges_m = np.array([*(from_m for from_m, _ in rows), 0.0])
        grades = np.array([grade for _, grade in rows])
        climbed_m = np.concatenate(([0.0], np.cumsum(np.diff(edges_m) * grades / 1000)))
        height_m = climbed_m - climbed_m[-1] + (crest_height_m or 0.0)
        outer = k in (0, len(profiles) - 1)
        heights.plot(edges_m, height_m, ".-", color=colour(k), linewidth=2 if outer else 1.2, label=f" {name}")
        strips.barh(k, np.diff(edges_m), 0.86, edges_m[:-1], color=colour(k), alpha=0.22, edgecolor=INK, linewidth=1)
        for from_m, length_m, grade in zip(edges_m, np.diff(edges_m), grades, strict=False):
            if length_m > 0.018 * span_m:
                text, size = f"{round(grade, 2):g}\n{length_m:.0f}", 8 if length_m > 0.035 * span_m else 6
                strips.text(from_m + length_m / 2, k, text, ha="center", va="center", fontsize=size)
    for k, (name, from_m, to_m) in enumerate(zone for zone in zones if zone[2] > zone[1]):
        heights.axvspan(from_m, to_m, color=RULE, alpha=0.45 * (k % 2), linewidth=0)
        heights.axvline(from_m, color=GREY, linewidth=0.6, linestyle=":")
        at = {"transform": heights.get_xaxis_transform(), "rotation": 90 * (to_m - from_m < 0.1 * span_m)}
        heights.text((from_m + to_m) / 2, 0.02, name, ha="center", va="bottom", color=MUTED, **at)
    heights.set(
        title="Push-up profiles", ylabel="Height, m" if crest_height_m is not None else "Height from the crest, m"
    )
    low_m, high_m = heights.get_ylim()
    heights.set_ylim(low_m - 0.08 * (high_m - low_m), high_m)  # room for the zones' names
    heights.legend(loc="upper left", ncols=1 + len(profiles) // 9)
    strips.set_yticks(range(len(profiles)), [shortened(name, 24) for name in profiles])
    strips.set(xlim=(-1.005 * span_m, 0.005 * span_m), ylim=(len(profiles) - 0.5, -0.5))
    strips.set_xlabel("Distance from the crest, m. Each element shows its grade in ‰ over its length in m")
    strips.grid(False)
    return figure


@styled()
def track_fuel_figure(fuel_kg: Mapping[str, Mapping[str, tuple[float, float]]]) -> Figure:
    """The (mean, SD) of the fuel per train, by profile and then by receiving track."""
    figure = new_figure(height_in=3.2)
    axes = figure.subplots()
    tracks = list(dict.fromkeys(track for by_track in fuel_kg.values() for track in by_track))
    width = 0.8 / len(fuel_kg)
    for k, (name, by_track) in enumerate(fuel_kg.items()):
        if by_track:
            at = np.array([tracks.index(track) for track in by_track]) + (k + 0.5) * width - 0.4
            means, sds = np.array(list(by_track.values())).T
            bars = {"ecolor": MUTED, "elinewidth": 0.8}
            axes.bar(at, means, 0.92 * width, yerr=sds, error_kw=bars, color=colour(k), label=f" {name}")
    axes.set_xticks(range(len(tracks)), tracks, rotation=90 * (sum(map(len, tracks)) > 90))
    axes.set(title="Fuel per train, mean and SD", xlabel="Receiving track", ylabel="kg")
    axes.grid(False, axis="x")
    figure.legend(loc="outside right upper")
    return figure
