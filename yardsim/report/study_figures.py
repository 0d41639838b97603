"""Figures of a study, each from its summary, and the ways to draw an interval that all studies share."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from yardsim.errors import InputError, suggest
from yardsim.report.style import GREY, INK, RED, colour, new_figure, styled

STUDY_FIGURES = {
    "fuel_kg": "Fuel, kg",
    "cost": "Operating cost",
    "cost_per_year": "Whole cost per year",
    "wagons_out": "Wagons sent out",
    "mean_dwell_h": "Mean dwell, h",
    "utilization": "Locomotive utilization",
    "electricity_kwh": "Electricity, kWh",
    "trains_late_departures": "Late departures",
    "passenger_late_departures": "Late passenger departures",
}
MAX_LINES = 24
MAX_TICKS = 12
RING: dict[str, Any] = {"linestyle": "", "markersize": 11, "markerfacecolor": "none", "markeredgecolor": RED}

_Summary = dict[str, Any]


def shown_figures(summary: _Summary) -> list[str]:
    """Those of `STUDY_FIGURES` that a study has values for."""
    variants = summary["variants"]
    names = [name for name in STUDY_FIGURES if any(_has(variant, name) for variant in variants)]
    electric = any(variant["figures"].get("electricity_kwh", {}).get("mean") for variant in variants)
    return [name for name in names if electric or name != "electricity_kwh"]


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
    marks = {
        "saturated": ("o", "has saturated runs"),
        "failed": ("X", "has failed runs, which the mean leaves out"),
        "filling": ("s", "is still filling"),
    }
    marks = {count: mark for count, mark in marks.items() if any(variant.get(count) for variant in variants)}
    handles += [Line2D([], [], marker=marker, label=label, **RING) for marker, label in marks.values()]
    columns, rows = min(3, len(names)), math.ceil(len(names) / 3)
    across = max(1, min(4, 130 // max((len(str(handle.get_label())) + 8 for handle in handles), default=1)))
    figure = new_figure(height_in=2.7 * rows + 0.2 * math.ceil(len(handles) / across))
    for index, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, columns, index, title=STUDY_FIGURES.get(name, name), xlabel=key)
        for k, (_, line) in enumerate(shown):
            drawn = sorted(((x, v) for x, v in line if _has(v, name)), key=lambda point: point[0])
            curve(axes, [(x, v["figures"][name]) for x, v in drawn], colour(k), joined=numeric)
            for count, (marker, _) in marks.items():
                marked = [(x, v["figures"][name]["mean"]) for x, v in drawn if v[count]]
                axes.plot([x for x, _ in marked], [y for _, y in marked], marker=marker, **RING)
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


@styled()
def differences_figure(summary: _Summary, names: Sequence[str] = ()) -> Figure:
    """Each later variant of a study minus the first, with the interval of the paired runs. `names` as above."""
    differences = summary.get("differences", [])[:MAX_LINES]
    names = names or [name for name in shown_figures(summary) if any(_has(found, name) for found in differences)]
    known = dict.fromkeys(name for found in differences for name in found["figures"])
    if not known:
        raise InputError("summary", "the study has no paired runs", "Vary a key over two or more values.")
    for name in names:
        if name not in known:
            raise InputError("names", f"the study has no figure '{name}'", suggest(name, known))
    columns, rows = min(3, len(names)), math.ceil(len(names) / 3)
    figure = new_figure(height_in=0.6 + rows * (0.75 + 0.26 * len(differences)))
    for index, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, index + 1, title=STUDY_FIGURES.get(name, name))
        bars = [(d["figures"].get(name), d["verdicts"].get(name) in ("higher", "lower")) for d in differences]
        interval_bars(axes, bars, [_values_text(found) if index % columns == 0 else "" for found in differences])
    more = len(summary["differences"]) - len(differences)
    title = f"Minus the variant {_values_text(summary['variants'][0])}" + f"; {more} more are not drawn" * bool(more)
    figure.legend(
        handles=shown_handles("a difference is shown", "no difference shown"),
        loc="outside lower center",
        ncols=2,
        title=title,
    )
    return figure


def _values_text(variant: dict[str, Any]) -> str:
    text = ", ".join(f"{key.rpartition('.')[2]} = {value}" for key, value in variant["values"].items())
    return text if len(text) <= 44 else f"{text[:43]}…"


def interval_bars(axes: Axes, bars: Sequence[tuple[dict[str, Any] | None, bool]], labels: Sequence[str]) -> None:
    """One estimate under the other, beside a line at zero. Each comes with whether it is shown to differ from zero."""
    for place, (found, shown) in enumerate(bars):
        if found and found["mean"] is not None:
            shade = colour(0) if shown else GREY
            if found["low"] is not None:
                axes.hlines(place, found["low"], found["high"], color=shade, linewidth=2)
            axes.plot(found["mean"], place, "o", color=shade, markerfacecolor=shade if shown else "white")
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set_yticks(range(len(bars)), labels)
    axes.set_ylim(len(bars) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:z,.10g}"))


def shown_handles(shown: str, not_shown: str) -> list[Line2D]:
    """The legend of `interval_bars`."""
    return [
        Line2D([], [], marker="o", color=colour(0), label=shown),
        Line2D([], [], marker="o", color=GREY, markerfacecolor="white", label=not_shown),
    ]


def curve(axes: Axes, points: Sequence[tuple[float, dict[str, Any]]], shade: str, *, joined: bool = True) -> None:
    means = [found["mean"] for _, found in points]
    halves = [0.0 if found["high"] is None else max(0.0, found["high"] - found["mean"]) for _, found in points]
    axes.errorbar([x for x, _ in points], means, halves, fmt="o-" if joined else "o", color=shade, ms=4, capsize=3)
