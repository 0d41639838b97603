"""What a half-run costs, against the notch and against the coast distance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from yardsim.report.style import BLUE, INK, MUTED, ORANGE, RED, RULE, new_figure, styled


class CostPoint(NamedTuple):
    """One way to drive a half-run. `time_cost` is the idle time of the wagons, and the locomotive's hours."""

    notch: int
    coast_m: float
    time_s: float
    fuel_kg: float
    fuel_cost: float
    time_cost: float
    cost: float


@styled()
def halfrun_cost_figure(
    by_notch: Sequence[CostPoint], by_coast: Sequence[CostPoint], length_m: float, notches: int, title: str = ""
) -> Figure:
    """Fuel, idle-time and total cost. Driving that does not reach the end is absent from the lists, and shaded."""
    figure = new_figure(height_in=4.2)
    left, right = figure.subplots(1, 2)
    coasts_m = {round(point.coast_m) for point in by_notch}
    coasting = f"{coasts_m.pop()} m of coasting" if len(coasts_m) == 1 else "each with its best coast"
    _curves(left, [point.notch for point in by_notch], by_notch, "o-", "notch {:.0f}")
    left.set(title=f"Against the notch, {coasting}", xlabel="Main notch", xlim=(0.5, notches + 0.5))
    left.set_xticks(range(1, notches + 1, 1 + notches // 17))
    reached = {point.notch for point in by_notch}
    failing = [(left, notch - 0.5, notch + 0.5) for notch in range(1, notches + 1) if notch not in reached]
    _curves(right, [point.coast_m for point in by_coast], by_coast, "-", "{:.0f} m")
    right.set(title=f"Against the coast, on notch {by_coast[0].notch}", xlim=(0, length_m))
    right.set_xlabel("Distance without power before the end, m")
    failing.append((right, by_coast[-1].coast_m, length_m))
    shades = [axes.axvspan(low, high, color=RULE, alpha=0.6, linewidth=0) for axes, low, high in failing]
    handles, labels = left.get_legend_handles_labels()
    figure.legend([*handles, shades[0]], [*labels, "Does not get there"], loc="outside lower center", ncols=5)
    figure.suptitle(title, color=MUTED, fontsize=10)
    return figure


def _curves(axes: Axes, along: Sequence[float], points: Sequence[CostPoint], style: str, form: str) -> None:
    for label, costs, colour in (
        ("Fuel", [point.fuel_cost for point in points], ORANGE),
        ("Idle time of wagons and locomotive", [point.time_cost for point in points], BLUE),
        ("Total", [point.cost for point in points], INK),
    ):
        axes.plot(along, costs, style, color=colour, markersize=4, label=label)
    cost, at = min(zip((point.cost for point in points), along, strict=True))
    axes.plot(at, cost, "o", color=RED, markerfacecolor="none", markersize=11, label="Cheapest", clip_on=False)
    axes.annotate(form.format(at), (at, cost), (0, 11), textcoords="offset points", ha="center", color=RED)
    # A train that barely arrives takes very long, and must not flatten the rest.
    axes.set(ylabel="Cost, at the given prices", ylim=(0, 1.15 * min(max(p.cost for p in points), 3 * cost) or 1))
