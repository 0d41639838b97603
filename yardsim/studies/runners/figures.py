"""The curves of the design runners, and the trade-off between hard couplings and windows."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from yardsim.report.style import BLUE, GREEN, GREY, INK, MUTED, ORANGE, PURPLE, RED, RULE, colour, new_figure, styled
from yardsim.studies.runners.study import RunnerStudy

SHOWN_BEYOND_M = 200.0  # of the track, after the point that the bad runner must reach
_DISTANCE = "Leading end from the crest, m"
EQUIPMENT_NAMES = {
    "none": "No equipment",
    "second-retarder": "Second retarder",
    "point-retarders": "Point retarders",
    "skids": "Skids",
}


@styled()
def runners_figure(study: RunnerStudy) -> Figure:
    """Energy height and speed on the way to the hardest track, and time on the way to the tightest switch."""
    figure = new_figure(height_in=9.0)
    energy, speed, time = figure.subplots(3, 1)
    reach_m, retarders = study.marks_m
    shown_m = reach_m + SHOWN_BEYOND_M
    for curve, shade in zip(study.curves, (RED, BLUE, GREEN, PURPLE), strict=True):
        shown = curve.distance_m <= shown_m
        energy.plot(curve.distance_m[shown], curve.energy_m[shown], color=shade, label=curve.name)
        speed.plot(curve.distance_m[shown], curve.speed_kmh[shown], color=shade)
    rails = max(study.curves, key=lambda curve: curve.distance_m[-1])
    shown = rails.distance_m <= shown_m
    energy.plot(rails.distance_m[shown], rails.rail_m[shown], color=INK, linewidth=2, label="Rails")
    for axes in (energy, speed):
        for k, (from_m, to_m) in enumerate(retarders):
            axes.axvspan(from_m, to_m, color=RULE, linewidth=0, label=None if k else "Retarder")
        axes.axvline(reach_m, color=MUTED, linestyle=":", label="To be reached")
        axes.set(xlim=(0, shown_m), xlabel=_DISTANCE)
    speed.axhline(study.trials.keys.entry_kmh, color=ORANGE, linestyle="--", linewidth=1)
    speed.annotate(
        "Highest speed into a retarder", (shown_m, study.trials.keys.entry_kmh), ha="right", va="bottom", color=ORANGE
    )
    title = f"Energy height on the way to {study.hardest_track}: a runner stops where its line meets the rails"
    energy.set(title=title, ylabel="Height above the crest, m")
    energy.legend(loc="upper left", bbox_to_anchor=(1, 1))
    speed.set(title="Speed", ylabel="km/h", ylim=(0, None))
    _times(time, study)
    return figure


def _times(axes: Axes, study: RunnerStudy) -> None:
    """Each runner as a band from its leading end to its tail, so that the gap between two bands is their interval."""
    switch, at_m, curves = study.tightest or ("", study.marks_m[0], study.curves[:1])
    wagon_m = study.trials.wagon_m
    for curve, shade in zip(curves, (RED, GREEN, ORANGE), strict=False):
        shown = curve.distance_m <= at_m + 4 * wagon_m
        head_m = curve.distance_m[shown]
        axes.fill_betweenx(
            curve.time_s[shown], head_m - wagon_m, head_m, color=shade, alpha=0.6, linewidth=0, label=curve.name
        )
    if switch:
        axes.axvline(at_m, color=MUTED, linestyle=":", label=f"Switch {switch}")
    title = "Time to the switch with the shortest interval" if switch else "Time"
    axes.set(
        title=title, xlabel="Distance from the crest, m", ylabel="Time, s", xlim=(0, at_m + 3 * wagon_m), ylim=(0, None)
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


@styled()
def aim_figure(study: RunnerStudy) -> Figure:
    """Hard couplings against windows as the aim rises, for each kind of track equipment."""
    figure = new_figure(8.0, 5.0)
    axes = figure.subplots()
    for k, (equipment, name) in enumerate(EQUIPMENT_NAMES.items()):
        points = [point for point in study.aims if point.equipment == equipment and point.aim_kmh is not None]
        windows, hard = [point.window_share for point in points], [point.hard_share for point in points]
        axes.plot(windows, hard, "o-", color=colour(k), markersize=3, label=name)
        for point in points if equipment == "none" else ():
            at = (point.window_share, point.hard_share)
            axes.annotate(f"{point.aim_kmh:g} km/h", at, (5, 3), textcoords="offset points", color=MUTED, fontsize=8)
    for point in study.aims:
        if point.aim_kmh is None and point.equipment == study.trials.hump.equipment:
            at = (point.window_share, point.hard_share)
            axes.plot(*at, "o", color=INK, markerfacecolor="none", markersize=12, label="This scenario", clip_on=False)
    if not study.aims:
        axes.annotate(
            "No train is broken up in this scenario", (0.5, 0.5), xycoords="axes fraction", ha="center", color=GREY
        )
    axes.set(title="A higher aim trades windows for hard couplings", xlim=(0, None), ylim=(0, None))
    axes.set(xlabel="Cuts that leave a window", ylabel="Couplings above 5 km/h")
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.legend()
    return figure
