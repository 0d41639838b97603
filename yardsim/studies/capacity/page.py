"""The figure and the page of a capacity study. Each takes its summary, capacity.json."""

from __future__ import annotations

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yardsim.report.page import Page
from yardsim.report.study_figures import RING, curve, interval_bars, shown_handles
from yardsim.report.style import GREY, INK, colour, new_figure, styled
from yardsim.scenario.scenario import Scenario
from yardsim.studies.capacity.verdict import GAIN, NO_GAIN, gain_of, remedy_rows
from yardsim.studies.intervals import UNBROKEN, estimate_text
from yardsim.studies.sweep.page import add_failures, add_inputs


@styled()
def capacity_figure(summary: dict[str, Any]) -> Figure:
    """Mean dwell against volume, up to the capacity, and beside it what each remedy gains."""
    remedies = summary["remedies"]
    figure = new_figure(height_in=max(3.8, 1.4 + 0.3 * len(remedies)))
    handles = _draw_curve(figure.add_subplot(1, 1 + bool(remedies), 1), summary)
    if remedies:
        axes = figure.add_subplot(1, 2, 2, title="What each remedy gains", xlabel="Wagons a day")
        labels = [textwrap.fill(remedy["change"], 36, max_lines=2, placeholder="…") for remedy in remedies]
        interval_bars(axes, [(gain_of(remedy), remedy["verdict"] != NO_GAIN) for remedy in remedies], labels)
        handles += shown_handles("a gain or loss is shown", NO_GAIN)
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure


def _draw_curve(axes: Axes, summary: dict[str, Any]) -> list[Line2D]:
    found, own = summary["wagons_per_day"], summary["own_wagons_per_day"]
    points = [point for point in summary["curve"] if point["mean_dwell_h"]["mean"] is not None]
    curve(axes, [(point["wagons_per_day"], point["mean_dwell_h"]) for point in points], colour(0))
    handles = [axes.axvline(found, color=INK, linewidth=1, label=f"capacity: {found:,.0f}")]
    if None not in summary["interval"]:
        axes.axvspan(*summary["interval"], color=GREY, alpha=0.3, linewidth=0)
        handles.append(Line2D([], [], color=GREY, alpha=0.3, linewidth=8, label="its 95% interval"))
    if own:
        handles.append(axes.axvline(own, color=colour(1), linestyle=":", label=f"own traffic: {own:,.0f}"))
    if filling := [(p["wagons_per_day"], p["mean_dwell_h"]["mean"]) for p in points if p["filling"]]:
        handles += axes.plot(*zip(*filling, strict=True), marker="o", label="still filling", **RING)
    axes.set(title="Mean dwell, h", xlabel="Wagons a day", xlim=(0, 1.15 * max(found, own)))
    axes.set_ylim(bottom=0)
    return handles


def capacity_page(summary: dict[str, Any], scenario: Scenario, figure: Figure) -> Page:
    found, own, (low, high) = summary["wagons_per_day"], summary["own_wagons_per_day"], summary["interval"]
    page = Page(f"Capacity: {summary['name'] or 'station'}", f"{summary['runs']} runs of {summary['days']} days each")
    best = next((remedy for remedy in summary["remedies"] if remedy["verdict"] == GAIN), None)
    cards = [
        ("Capacity", f"{found:,.0f}", "wagons a day" + (f"; {low:,.0f} to {high:,.0f}" if high else "")),
        ("Own traffic", f"{own:,.0f}", f"wagons a day; {own / found:.0%} of the capacity"),
    ]
    if summary["remedies"]:
        gain = (
            (f"{best['gain_wagons_per_day']:+,.0f}", f"wagons a day; {best['change']}") if best else ("none", NO_GAIN)
        )
        cards.append(("Largest gain", *gain))
    page.headline(cards)
    page.finding(summary["verdict"])
    for warning in summary["warnings"]:
        page.finding(warning, warning=True)
    page.figure(figure, "Means with 95% intervals.")
    offered = f"while {summary['offered_wagons_per_day']:,.0f} wagons a day were offered, so that trains always waited"
    page.text(
        f"The capacity is what the station sent out {'at its peak' if summary['jams'] else offered}. "
        "It leaves no reserve: close to it, irregular trains wait long. " + " ".join(summary["notes"])
    )
    if summary["remedies"] or summary["not_tried"]:
        _add_remedies(page, summary)
    if summary["curve"]:
        _add_curve(page, summary)
    add_failures(page, summary["failed"], "The figures are of the other runs only.")
    add_inputs(page, scenario)
    return page


def _add_remedies(page: Page, summary: dict[str, Any]) -> None:
    page.heading("Remedies")
    page.text(
        "Each remedy was tried alone, on the same trains as the station without it. The gains do not add up, "
        "because something else sets the limit once one shortage is relieved. What a remedy costs is not counted."
    )
    header, *rows = remedy_rows(summary)
    if rows:
        page.table(header, rows)
    for remedy in summary["not_tried"]:
        page.text(f"Not measured: {remedy['change']} ({remedy['cause']}).")


def _add_curve(page: Page, summary: dict[str, Any]) -> None:
    page.heading("Dwell against volume")
    page.table(
        ["Wagons a day", "Mean dwell, h", "Locomotive utilization", "Saturated runs", "Still filling"],
        (
            [
                f"{p['wagons_per_day']:,.0f}",
                *(estimate_text(p[name], UNBROKEN) for name in ("mean_dwell_h", "utilization")),
                *(p["saturated"], p["filling"]),
            ]
            for p in summary["curve"]
        ),
    )
    page.text(
        "At a low volume wagons wait long for their train to fill. Close to the capacity they wait for the work, "
        "and runs of a few days understate that wait."
    )
