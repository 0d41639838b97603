"""Figures of a comparison. Each takes its summary, comparison.json."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from yardsim.errors import InputError
from yardsim.report.study_figures import MAX_TICKS, curve, interval_bars, shown_handles
from yardsim.report.style import GREY, INK, colour, new_figure, styled
from yardsim.studies.compare.own_traffic import shown_figures
from yardsim.studies.intervals import NOT_SHOWN

COST_PARTS = {
    "construction": "Construction",
    "upkeep": "Upkeep",
    "staff": "Staff",
    "locomotives": "Locomotive-hours",
    "wagons": "Wagon-hours",
    "fuel": "Fuel",
    "retarder_energy": "Retarder energy",
    "fleet": "Fleet and chargers",
    "electricity": "Electricity",
    "damage": "Coupling damage",
}
PRICES = {
    "fuel": "Fuel",
    "wagon_hour": "A wagon-hour",
    "hump": "The hump",
    "construction": "Construction",
    "damage": "Coupling damage",
    "electricity": "Electricity",
}

_Summary = dict[str, Any]


def _handled(design: dict[str, Any]) -> list[dict[str, Any]]:
    return [point for point in design["points"] if point["status"] == "ok"]


def paid_parts(summary: _Summary) -> dict[str, str]:
    """Those of `COST_PARTS` that either design has."""
    points = [point for design in summary["designs"] for point in _handled(design)]
    return {part: label for part, label in COST_PARTS.items() if any(p["parts_per_year"].get(part) for p in points)}


def _require_curves(summary: _Summary) -> None:
    if not summary["volumes"]:
        raise InputError("summary", "the stations were compared at their own traffic only", "Use own_traffic_figure.")


def _money(summary: _Summary, title: str) -> str:
    return f"{title}, {summary['currency']}" if summary["currency"] else title


@styled()
def cost_curves_figure(summary: _Summary) -> Figure:
    """Cost per year and per wagon against volume, with the capacities and the break-even."""
    _require_curves(summary)
    figure, found = new_figure(height_in=4.2), summary["break_even_wagons_per_day"]
    for axes, name in zip(figure.subplots(1, 2), ("cost_per_year", "cost_per_wagon"), strict=True):
        handles = []
        for k, design in enumerate(summary["designs"]):
            curve(axes, [(point["wagons_per_day"], point[name]) for point in _handled(design)], colour(k))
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
    _require_curves(summary)
    figure, volumes, parts = new_figure(height_in=4.0), summary["volumes"], paid_parts(summary)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, design in zip(panels, summary["designs"], strict=True):
        points = _handled(design)
        places, bottoms = [volumes.index(point["wagons_per_day"]) for point in points], [0.0] * len(points)
        for k, part in enumerate(parts):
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
    handles = [Line2D([], [], color=colour(k + 2), lw=7, label=label) for k, label in enumerate(parts.values())]
    figure.legend(handles=handles, loc="outside lower center", ncols=5)
    return figure


@styled()
def sensitivity_figure(summary: _Summary) -> Figure:
    """The break-even and its interval against a factor on each price. Hollow points are set by capacity."""
    _require_curves(summary)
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


@styled()
def own_traffic_figure(summary: _Summary) -> Figure:
    """The second station minus the first, each at its own traffic, as a share of the first's figure."""
    if not (own := summary.get("own_traffic")):
        raise InputError("summary", "the stations were not compared as they are", "Compare with own_traffic=True.")
    first, second = own["stations"]
    bars, labels = [], []
    for name, label in shown_figures(own).items():
        found, base = own["difference"]["figures"].get(name), first["figures"].get(name, {}).get("mean")
        if found and base:
            shares = {end: None if value is None else 100 * value / base for end, value in found.items()}
            bars.append((shares, own["difference"]["verdicts"][name] != NOT_SHOWN))
            labels.append(label)
    figure = new_figure(8.0, 1.4 + 0.3 * len(bars))
    axes = figure.add_subplot(title=f"{second['name']} against {first['name']}", xlabel="Difference, %")
    interval_bars(axes, bars, labels)
    figure.legend(handles=shown_handles("a difference is shown", NOT_SHOWN), loc="outside lower center", ncols=2)
    return figure
