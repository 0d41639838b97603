"""Charts that sum up a whole run. Each takes a result or its folder."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from yardsim.clock import DAY_S
from yardsim.report import bar_charts, measures
from yardsim.report.bars import TITLE_PT
from yardsim.report.language import tr, tr_count
from yardsim.report.run_tables import Run, tables
from yardsim.report.style import BLUE, INK, MUTED, ORANGE, PAGE_WIDTH_IN, PAGE_WIDTH_PT, PURPLE, RED, new_figure, styled
from yardsim.sim.cuts import SAFE_COUPLING_KMH


def dwell_and_waiting(result: Run) -> Figure:
    """The parts of the mean dwell for each flow of wagons, and what wagons waited for."""
    return bar_charts.dwell_and_waiting(tables(result)).figure()


def fuel_and_notches(result: Run) -> Figure:
    """Fuel by operation, and the locomotives' time by notch."""
    return bar_charts.fuel_and_notches(tables(result)).figure()


def norm_and_count(result: Run) -> Figure:
    """A passenger station's half-runs by the published formula, beside those that were simulated."""
    return bar_charts.norm_and_count(tables(result)).figure()


@styled()
def coupling_and_windows(result: Run) -> Figure:
    """How fast free cuts met the standing wagons, and the gaps left by those that stopped short."""
    run = tables(result)
    speeds, gaps = run["cuts"].coupling_kmh.dropna(), measures.window_lengths_m(run)
    figure, (left, right) = _axes_row(2, 200.0)
    closing = run["cuts"].catch_up_kmh.dropna()
    edges = np.arange(0, max(SAFE_COUPLING_KMH + 2, speeds.max(), closing.max()) + 0.5, 0.5)
    # A bin holds its upper edge, so that exactly 5 km/h counts as within the limit.
    heights = np.histogram((speeds - 1e-9).clip(lower=0), edges)[0]
    left.bar(edges[:-1], heights, 0.46, align="edge", color=np.where(edges[:-1] < SAFE_COUPLING_KMH, BLUE, RED))
    if len(closing):
        caught = np.histogram((closing - 1e-9).clip(lower=0), edges)[0]
        left.plot(
            edges[:-1][caught > 0] + 0.23, caught[caught > 0], "D", color=INK, markersize=4, label=tr("Catch-ups")
        )
        left.legend()
    left.axvline(SAFE_COUPLING_KMH, color=RED, linewidth=0.9, linestyle="--")
    left.set_title(tr_count("Coupling speed of {count:,} cut", "Coupling speeds of {count:,} cuts", len(speeds)))
    left.set(xlabel=tr("Speed at coupling, km/h"), ylabel=tr("Cuts"))
    right.hist(gaps, list(MaxNLocator(24).tick_values(0, max(10.0, gaps.max()))), color=ORANGE, rwidth=0.92)
    right.set_title(tr_count("Window left by {count:,} cut", "Windows left by {count:,} cuts", len(gaps)))
    right.set(xlabel=tr("Length of the window, m"), ylabel=tr("Cuts"))
    for axes, values, note in ((left, speeds, tr("No cut coupled")), (right, gaps, tr("No cut stopped short"))):
        axes.set_xlim(left=0)
        if values.empty:
            axes.set_ylim(0, 1)
            axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", color=MUTED)
    return figure


@styled()
def day_by_day(result: Run) -> Figure:
    """Wagons sent out, wagons on hand and fuel for each day. A stock that keeps growing means saturation."""
    run = tables(result)
    summary, wagons, runs = run.summary, run["wagons"], run["halfruns"]
    edges = np.arange(summary["days"] + 1) * DAY_S

    def daily(times_s: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        return np.histogram(times_s, edges, weights=weights)[0]

    sent = daily(wagons.departed_s.dropna())
    standing_s = DAY_S * summary["locomotives"] - daily(runs.start_s, runs.end_s - runs.start_s)
    idle_kg = summary["idle_fuel_kg"] * standing_s / standing_s.sum()
    series = {
        tr("Wagons sent out"): sent,
        tr("Wagons on hand at midnight"): summary["wagons_at_start"] + np.cumsum(daily(wagons.arrived_s) - sent),
        tr("Fuel, kg"): daily(runs.start_s, runs.fuel_kg) + idle_kg,
    }
    figure, panels = _axes_row(3, 165.0)
    for axes, (title, values), colour in zip(panels, series.items(), (BLUE, PURPLE, ORANGE), strict=True):
        axes.stairs(values, np.arange(len(edges)) + 0.5, fill=True, color=colour, alpha=0.85)
        axes.set(title=title, xlabel=tr("Day"), xlim=(0.5, len(values) + 0.5), ylim=(0, max(1, 1.08 * values.max())))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    return figure


def _axes_row(count: int, height_pt: float) -> tuple[Figure, list[Axes]]:
    """Panels placed by hand, since a layout engine draws each figure twice."""
    figure, cell_pt = new_figure(PAGE_WIDTH_IN, height_pt / 72, layout=None), PAGE_WIDTH_PT / count
    tall = (height_pt - 36 - TITLE_PT) / height_pt
    boxes = [
        ((k * cell_pt + 50) / PAGE_WIDTH_PT, 36 / height_pt, (cell_pt - 64) / PAGE_WIDTH_PT, tall) for k in range(count)
    ]
    panels = [figure.add_axes(box) for box in boxes]
    for axes in panels:
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(False, axis="x")
    return figure, panels
