"""The cost of each destination on each track, as a heat map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from yardsim.report.lettering import shortened
from yardsim.report.style import INK, MUTED, ORANGE, RED, new_figure, styled

Pairs = Mapping[str, Sequence[str]]  # tracks by destination
MAX_NUMBERED_TRACKS = 26


@styled()
def cost_heat_map(
    matrix: Mapping[str, Mapping[str, float | None]],
    assignment: Pairs,
    current: Pairs | None = None,
    forbidden: Pairs | None = None,
) -> Figure:
    """Cells show the daily cost. Their colour is its excess over the row's cheapest, which is what decides."""
    names, tracks = list(matrix), list(next(iter(matrix.values())))
    costs = np.array([list(row.values()) for row in matrix.values()], dtype=float)
    excess = costs - np.nanmin(costs, axis=1, keepdims=True)
    figure = new_figure(height_in=min(16.0, 2.0 + 0.33 * len(names)))
    axes = figure.subplots()
    top = float(np.nanmax(excess)) or 1.0
    mesh = axes.imshow(excess, cmap="Blues", vmin=0, vmax=top, aspect="auto", interpolation="nearest")
    figure.colorbar(mesh, ax=axes, pad=0.015, aspect=30, label="Above the row's least")
    if len(tracks) <= MAX_NUMBERED_TRACKS and len(names) <= 40:
        most = np.nanmax(costs)
        digits, size = int(most < 1000) + int(most < 10), min(8.5, 850 / len(tracks) / max(6.0, np.log10(most + 1) + 2))
        for (row, column), cost in np.ndenumerate(costs):
            ink = "white" if excess[row, column] > 0.6 * top else INK
            text = "–" if np.isnan(cost) else f"{cost:.{digits}f}"
            axes.text(column, row, text, ha="center", va="center", color=ink, fontsize=size)
    marks: list[tuple[str, Pairs | None, float, dict]] = [
        ("Forbidden", forbidden, 0.5, {"edgecolor": MUTED, "hatch": "///", "linewidth": 0}),
        ("Cheapest assignment", assignment, 0.47, {"edgecolor": RED, "linewidth": 2}),
        ("Current", current, 0.38, {"edgecolor": ORANGE, "linewidth": 1.5, "linestyle": "--"}),
    ]
    for _, pairs, half, look in marks:
        for name, track in ((name, track) for name, own in (pairs or {}).items() for track in own):
            wide = (0.5 + half) / 2
            corner = (tracks.index(track) - wide, names.index(name) - half)
            axes.add_patch(Rectangle(corner, 2 * wide, 2 * half, fill=False, clip_on=False, zorder=3, **look))
    handles = [Patch(fill=False, label=label, **look) for label, pairs, _, look in marks if pairs]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    across, down = 1 + len(tracks) // 70, 1 + len(names) // 90
    upright = len(tracks) * (max(map(len, tracks)) + 1) > 110
    axes.set_xticks(range(0, len(tracks), across), tracks[::across], rotation=90 * upright)
    axes.set_yticks(range(0, len(names), down), [shortened(n) for n in names[::down]])
    axes.set(title="Daily cost of each destination on each track", xlabel="Sorting track")
    axes.grid(False)
    return figure
