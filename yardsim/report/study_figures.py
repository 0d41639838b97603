"""Figures of a study and of a comparison. Each takes the summary: study.json or comparison.json."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator, StrMethodFormatter

from yardsim.errors import InputError, suggest
from yardsim.report.style import GREY, INK, RED, colour, new_figure, styled

STUDY_FIGURES = {
    "fuel_kg": "Fuel, kg",
    "cost": "Operating cost",
    "cost_per_year": "Whole cost per year",
    "wagons_out": "Wagons sent out",
    "mean_dwell_h": "Mean dwell, h",
    "utilization": "Locomotive utilization",
    "passenger_late_departures": "Late departures",
}
COST_PARTS = {
    "construction": "Construction",
    "upkeep": "Upkeep",
    "staff": "Staff",
    "locomotives": "Locomotive-hours",
    "wagons": "Wagon-hours",
    "fuel": "Fuel",
    "retarder_energy": "Retarder energy",
}
PRICES = {"fuel": "Fuel", "wagon_hour": "A wagon-hour", "hump": "The hump", "construction": "Construction"}
MAX_LINES = 24
MAX_TICKS = 12

_Summary = dict[str, Any]


def shown_figures(summary: _Summary) -> list[str]:
    """Those of `STUDY_FIGURES` that a study has values for."""
    return [name for name in STUDY_FIGURES if any(_has(variant, name) for variant in summary["variants"])]


def _has(variant: dict[str, Any], name: str) -> bool:
    return variant["figures"].get(name, {}).get("mean") is not None


@styled()
def study_figure(summary: _Summary, names: Sequence[str] = ()) -> Figure:
    """Means and intervals against the first varied key, with a line for each combination of the others.

    `names` are columns of runs.csv; by default the main ones.
    """
    variants, names = summary["variants"], names or shown_figures(summary)
    known = dict.fromkeys(name for variant in variants for name in variant["figures"])
    for name in names:
        if name not in known:
            raise InputError("names", f"the study has no figure '{name}'", suggest(name, known))
    key, *others = summary["vary"] or [""]
    values = list(dict.fromkeys(variant["values"].get(key, "all runs") for variant in variants))
    numeric = all(type(value) in (int, float) for value in values)
    place = {value: value if numeric else k for k, value in enumerate(values)}
    lines: dict[str, list[tuple[float, dict[str, Any]]]] = {}
    for variant in variants:
        label = ", ".join(f"{other} = {variant['values'][other]}" for other in others)
        lines.setdefault(label, []).append((place[variant["values"].get(key, "all runs")], variant))
    shown = list(lines.items())[:MAX_LINES]
    handles = [Line2D([], [], color=colour(k), marker="o", label=label) for k, (label, _) in enumerate(shown) if label]
    marks = {"saturated": ("o", "has saturated runs"), "failed": ("X", "has failed runs, which the mean leaves out")}
    marks = {count: mark for count, mark in marks.items() if any(variant[count] for variant in variants)}
    ring: dict[str, Any] = {"linestyle": "", "markersize": 11, "markerfacecolor": "none", "markeredgecolor": RED}
    handles += [Line2D([], [], marker=marker, label=label, **ring) for marker, label in marks.values()]
    columns, rows = min(3, len(names)), math.ceil(len(names) / 3)
    across = max(1, min(4, 130 // max((len(str(handle.get_label())) + 8 for handle in handles), default=1)))
    figure = new_figure(height_in=2.7 * rows + 0.2 * math.ceil(len(handles) / across))
    for index, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, columns, index, title=STUDY_FIGURES.get(name, name), xlabel=key)
        for k, (_, line) in enumerate(shown):
            drawn = sorted(((x, v) for x, v in line if _has(v, name)), key=lambda point: point[0])
            _curve(axes, [(x, v["figures"][name]) for x, v in drawn], colour(k), joined=numeric)
            for count, (marker, _) in marks.items():
                marked = [(x, v["figures"][name]["mean"]) for x, v in drawn if v[count]]
                axes.plot([x for x, _ in marked], [y for _, y in marked], marker=marker, **ring)
        if not numeric:
            ticks = values[:: math.ceil(len(values) / MAX_TICKS)]
            labels = [textwrap.fill(str(value), 16, max_lines=2, placeholder="…") for value in ticks]
            axes.set_xticks([place[value] for value in ticks], labels, rotation=90 * (len(ticks) > 3))
            axes.set_xlim(-0.5, len(values) - 0.5)
        else:
            axes.update_datalim([(value, 0) for value in values], updatey=False)  # wholly failed ones too
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=all(value == int(value) for value in values)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if handles:
        title = f"The first {MAX_LINES} of {len(lines)} lines" if len(lines) > MAX_LINES else None
        figure.legend(handles=handles, loc="outside lower center", ncols=across, title=title)
    return figure


def _curve(axes: Axes, points: Sequence[tuple[float, dict[str, Any]]], shade: str, *, joined: bool = True) -> None:
    means = [found["mean"] for _, found in points]
    halves = [0.0 if found["high"] is None else max(0.0, found["high"] - found["mean"]) for _, found in points]
    axes.errorbar([x for x, _ in points], means, halves, fmt="o-" if joined else "o", color=shade, ms=4, capsize=3)


def _handled(design: dict[str, Any]) -> list[dict[str, Any]]:
    return [point for point in design["points"] if point["status"] == "ok"]


def _money(summary: _Summary, title: str) -> str:
    return f"{title}, {summary['currency']}" if summary["currency"] else title


@styled()
def cost_curves_figure(summary: _Summary) -> Figure:
    """Cost per year and per wagon against volume, with the capacities and the break-even."""
    figure, found = new_figure(height_in=4.2), summary["break_even_wagons_per_day"]
    for axes, name in zip(figure.subplots(1, 2), ("cost_per_year", "cost_per_wagon"), strict=True):
        handles = []
        for k, design in enumerate(summary["designs"]):
            _curve(axes, [(point["wagons_per_day"], point[name]) for point in _handled(design)], colour(k))
            handles.append(Line2D([], [], color=colour(k), marker="o", markersize=4, label=design["name"]))
            capacity = design["capacity_wagons_per_day"]["mean"]
            handles.append(axes.axvline(capacity, color=colour(k), linestyle=":", label=f"capacity: {capacity:,.0f}"))
        if found is not None:
            handles.append(axes.axvline(found, color=INK, linewidth=0.8, label=f"break-even: {found:,.0f}"))
            if None not in summary["break_even_interval"]:
                axes.axvspan(*summary["break_even_interval"], color=GREY, alpha=0.3, linewidth=0)
                handles.append(Line2D([], [], color=GREY, alpha=0.3, linewidth=8, label="its interval"))
        axes.set(title=_money(summary, name.replace("_", " ").capitalize()), xlabel="Wagons a day")
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_formatter(EngFormatter())
    figure.legend(handles=handles, loc="outside lower center", ncols=math.ceil(len(handles) / 2))
    return figure


@styled()
def cost_parts_figure(summary: _Summary) -> Figure:
    """The parts of the cost per wagon, for each design and volume."""
    figure, volumes = new_figure(height_in=3.8), summary["volumes"]
    panels = figure.subplots(1, 2, sharey=True)
    for axes, design in zip(panels, summary["designs"], strict=True):
        points = _handled(design)
        places, bottoms = [volumes.index(point["wagons_per_day"]) for point in points], [0.0] * len(points)
        for k, part in enumerate(COST_PARTS):
            heights = [
                p["cost_per_wagon"]["mean"] * p["parts_per_year"][part] / (p["cost_per_year"]["mean"] or 1)
                for p in points
            ]
            axes.bar(places, heights, 0.7, bottom=bottoms, color=colour(k + 2))
            bottoms = [bottom + height for bottom, height in zip(bottoms, heights, strict=True)]
        for place, point in enumerate(design["points"]):
            if point["status"] != "ok":
                axes.text(place, 0.03, point["status"], rotation=90, ha="center", transform=axes.get_xaxis_transform())
        step = math.ceil(len(volumes) / MAX_TICKS)
        axes.set_xticks(range(0, len(volumes), step), [f"{volume:g}" for volume in volumes[::step]])
        axes.set(title=design["name"], xlabel="Wagons a day", xlim=(-0.6, len(volumes) - 0.4))
        axes.grid(axis="x", visible=False)
    panels[0].set_ylabel(_money(summary, "Cost per wagon"))
    costs = [point["cost_per_wagon"]["mean"] for design in summary["designs"] for point in _handled(design)]
    panels[0].set_ylim(0, 1.05 * max(costs, default=0) or 1)
    handles = [Line2D([], [], color=colour(k + 2), lw=7, label=label) for k, label in enumerate(COST_PARTS.values())]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure


@styled()
def sensitivity_figure(summary: _Summary) -> Figure:
    """The break-even and its interval against a factor on each price. Hollow points are set by capacity."""
    figure, cases = new_figure(height_in=3.2), summary["sensitivity"]
    panels = figure.subplots(1, len(cases), sharey=True)
    for axes, (price, own) in zip(panels, cases.items(), strict=True):
        for place, case in enumerate(own):
            if (found := case["wagons_per_day"]) is None:
                axes.text(place, 0.03, "no crossing", rotation=90, ha="center", transform=axes.get_xaxis_transform())
                continue
            axes.vlines(place, case["low"] or found, case["high"] or found, color=GREY, linewidth=3)
            axes.plot(place, found, "o", color=INK, markerfacecolor=INK if case["set_by"] == "cost" else "white")
        axes.set_xticks(range(len(own)), [f"× {case['factor']:g}" for case in own])
        axes.set(title=PRICES[price], xlabel="Price", xlim=(-0.5, len(own) - 0.5))
    panels[0].set_ylabel("Break-even, wagons a day")
    handles = [
        Line2D([], [], marker="o", color=INK, linestyle="", label="the costs cross"),
        Line2D([], [], marker="o", color=INK, linestyle="", markerfacecolor="white", label="set by capacity"),
        Line2D([], [], color=GREY, linewidth=3, label="interval"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure
