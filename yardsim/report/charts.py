"""Charts that sum up a whole run. Each takes a result or its folder."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from yardsim.clock import DAY_S
from yardsim.errors import InputError
from yardsim.report import measures
from yardsim.report.lettering import sentence_case, shortened, widest_pt, width_pt
from yardsim.report.measures import Run, amount, tables
from yardsim.report.operation_colours import operation_colours
from yardsim.report.style import BLUE, GREEN, GREY, MUTED, ORANGE, PAGE_WIDTH_IN, PURPLE, RED, new_figure, styled
from yardsim.sim.cuts import SAFE_COUPLING_KMH

_WAITS_SHOWN = 6
_WAIT_COLOURS = {"track": BLUE, "switch": PURPLE, "lead": ORANGE, "locomotive": GREEN}
_NORM_COUNTS = {
    "working": "Working, a day",
    "total": "With light ones",
    "per_shift": "In the day shift",
    "per_locomotive": "Per locomotive in it",
}
_NORM_OPERATIONS = {
    "sets": "Home trainsets",
    "through": "Through coaches",
    "mail": "Mail and baggage",
    "repair": "Repair",
    "wash": "Washing",
}
_PAGE_PT, _TITLE_PT, _ROW_PT, _GUTTER_PT = 72 * PAGE_WIDTH_IN, 24.0, 19.0, 30.0

Bars = Sequence[tuple[str, float, str, str]]  # label, value, the text beside the bar, colour


@styled()
def dwell_and_waiting(result: Run) -> Figure:
    """The parts of a wagon's mean dwell, and what wagons waited for."""
    run = tables(result)
    parts, waits = measures.dwell_parts_h(run), measures.waits(run)
    rows = [(sentence_case(w.label), w.wagon_hours, _WAIT_COLOURS.get(w.kind, GREY)) for w in waits]
    if len(rows) > _WAITS_SHOWN:
        rest = rows[_WAITS_SHOWN - 1 :]
        rows[_WAITS_SHOWN - 1 :] = [(f"{len(rest)} other causes", sum(row[1] for row in rest), GREY)]
    dwell = [(name, hours, BLUE) for name, hours in parts.items()]
    return _bar_panels(
        {"Mean dwell by part, h": _with_shares(dwell), f"Waiting by cause, {run.vehicle}-hours": _with_shares(rows)}
    )


@styled()
def fuel_and_notches(result: Run) -> Figure:
    """Fuel by operation, and the locomotives' time by notch."""
    run = tables(result)
    colours, (off_s, *notches_s) = operation_colours(run), run.summary["notch_time_s"]
    fuel = [(sentence_case(name), kg, colours[name]) for name, kg in measures.fuel_by_operation_kg(run).items()]
    times = [("Standing", run.summary["standing_s"] / 3600, GREY), ("Coasting, braking", off_s / 3600, "#8fbce6")]
    times += [(f"Notch {k}", time_s / 3600, BLUE) for k, time_s in enumerate(notches_s, 1)]
    return _bar_panels({"Fuel by operation, kg": _with_shares(fuel), "Time by notch, h": _with_shares(times)})


@styled()
def coupling_and_windows(result: Run) -> Figure:
    """How fast free cuts met the standing wagons, and the gaps left by those that stopped short."""
    run = tables(result)
    speeds, gaps = run["cuts"].coupling_kmh.dropna(), measures.window_lengths_m(run)
    figure, (left, right) = _axes_row(2, 200.0)
    edges = np.arange(0, max(SAFE_COUPLING_KMH + 2, speeds.max() if len(speeds) else 0) + 0.5, 0.5)
    # A bin holds its upper edge, so that exactly 5 km/h counts as within the limit.
    heights = np.histogram((speeds - 1e-9).clip(lower=0), edges)[0]
    left.bar(edges[:-1], heights, 0.46, align="edge", color=np.where(edges[:-1] < SAFE_COUPLING_KMH, BLUE, RED))
    left.axvline(SAFE_COUPLING_KMH, color=RED, linewidth=0.9, linestyle="--")
    left.set(title=f"Coupling speeds of {len(speeds):,} cuts", xlabel="Speed at coupling, km/h", ylabel="Cuts")
    right.hist(gaps, list(MaxNLocator(24).tick_values(0, max([10.0, *gaps]))), color=ORANGE, rwidth=0.92)
    right.set(title=f"Windows left by {len(gaps):,} cuts", xlabel="Length of the window, m", ylabel="Cuts")
    for axes, values, note in ((left, speeds, "No cut coupled"), (right, gaps, "No cut stopped short")):
        axes.set_xlim(left=0)
        if values.empty:
            axes.set_ylim(0, 1)
            axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", color=MUTED)
    return figure


@styled()
def norm_and_count(result: Run) -> Figure:
    """A passenger station's half-runs by the published formula, beside those that were simulated."""
    found = tables(result).summary.get("passenger")
    if found is None:
        raise InputError("norm_and_count", "this is not a passenger station's run", "Give a run of such a scenario.")
    per_operation = found["formula"]["working"] / (sum(found["volumes"].values()) or 1)

    def pair(label: str, norm: float, count: float) -> Bars:
        return [(label, norm, f"{norm:,.0f} norm", GREY), ("", count, f"{count:,.0f} simulated", BLUE)]

    totals = [pair(label, found["formula"][key], found["simulated"][key]) for key, label in _NORM_COUNTS.items()]
    parts = [
        pair(_NORM_OPERATIONS.get(key, key), per_operation * volume, found["working_by_operation"][key])
        for key, volume in found["volumes"].items()
    ]
    return _bar_panels({"Half-runs, extras aside": [*chain(*totals)], "Working half-runs a day": [*chain(*parts)]})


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
        "Wagons sent out": sent,
        "Wagons on hand at midnight": summary["wagons_at_start"] + np.cumsum(daily(wagons.arrived_s) - sent),
        "Fuel, kg": daily(runs.start_s, runs.fuel_kg) + idle_kg,
    }
    figure, panels = _axes_row(3, 165.0)
    for axes, (title, values), colour in zip(panels, series.items(), (BLUE, PURPLE, ORANGE), strict=True):
        axes.stairs(values, np.arange(len(edges)) + 0.5, fill=True, color=colour, alpha=0.85)
        axes.set(title=title, xlabel="Day", xlim=(0.5, len(values) + 0.5), ylim=(0, max(1, 1.08 * values.max())))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    return figure


def _axes_row(count: int, height_pt: float) -> tuple[Figure, list[Axes]]:
    """Panels placed by hand, since a layout engine draws each figure twice."""
    figure, cell_pt = new_figure(PAGE_WIDTH_IN, height_pt / 72, layout=None), _PAGE_PT / count
    tall = (height_pt - 36 - _TITLE_PT) / height_pt
    boxes = [((k * cell_pt + 50) / _PAGE_PT, 36 / height_pt, (cell_pt - 64) / _PAGE_PT, tall) for k in range(count)]
    panels = [figure.add_axes(box) for box in boxes]
    for axes in panels:
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(False, axis="x")
    return figure, panels


def _with_shares(rows: Sequence[tuple[str, float, str]]) -> Bars:
    total = sum(value for _, value, _ in rows) or 1.0
    return [(shortened(label), v, f"{amount(v)}  ({v / total:.0%})" if v else "0", colour) for label, v, colour in rows]


def _bar_panels(panels: Mapping[str, Bars]) -> Figure:
    """Lists of labelled bars side by side. One without bars is left out."""
    panels = {title: bars for title, bars in panels.items() if bars}
    body_pt = _ROW_PT * max(map(len, panels.values()), default=0)
    figure = new_figure(PAGE_WIDTH_IN, (body_pt + _TITLE_PT) / 72, layout=None)
    cell_pt = (_PAGE_PT + _GUTTER_PT) / 2
    for k, (title, bars) in enumerate(panels.items()):
        labels, values, notes, colours = zip(*bars, strict=True)
        box = (k * cell_pt / _PAGE_PT, 0, (cell_pt - _GUTTER_PT) / _PAGE_PT, body_pt / (body_pt + _TITLE_PT))
        axes, label_pt = figure.add_axes(box), widest_pt(labels, 9) + 10
        room_pt = cell_pt - _GUTTER_PT - label_pt - max(width_pt(note, 8.5) for note in notes) - 10
        per_pt = (max(values) or 1.0) / room_pt
        axes.barh(range(len(bars)), values, 0.66, color=colours)
        axes.set(xlim=(-label_pt * per_pt, (cell_pt - _GUTTER_PT - label_pt) * per_pt), title=title)
        axes.set_ylim(body_pt / _ROW_PT - 0.5, -0.5)
        axes.set_axis_off()
        for y, (label, value, note, _) in enumerate(bars):
            axes.text(-label_pt * per_pt, y, label, va="center_baseline")
            axes.text(value + 5 * per_pt, y, note, va="center_baseline", size=8.5, color=MUTED)
    return figure
