"""The track plan with names and roles, above its profile."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yardsim.records.result import plan_record
from yardsim.report.geometry import ROLE_COLOURS, TRACK_SPACING_M, WORKING_ROLES, Drawing
from yardsim.report.language import role_name, term, tr, tr_count
from yardsim.report.language.vocabulary import recorded
from yardsim.report.lettering import sentence_case, shortened, width_pt
from yardsim.report.plan_heights import draw_profile, hump_span_m, through_route
from yardsim.report.plan_names import NAME_PT, Names
from yardsim.report.style import INK, MUTED, RED, new_figure, styled
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.track.parts import JUNCTION_KINDS
from yardsim.track.plan import Plan

_WIDTH_PT, _HEIGHT_PT = (940.0, 2600.0), (270.0, 1600.0)  # the least and the most for the plan itself
_LEFT_PT, _RIGHT_PT, _HEAD_PT, _FOOT_PT = 68.0, 20.0, 78.0, 42.0
_PROFILE_PT, _STRIP_PT, _GAP_PT = 115.0, 50.0, 46.0
_MARKERS: dict[str, dict[str, Any]] = {
    "switch": {"marker": "o", "markersize": 2.6, "color": INK},
    "buffer stop": {"marker": "|", "markersize": 7, "markeredgewidth": 1.6, "color": INK},
    "entry": {"marker": "D", "markersize": 4.5, "color": INK, "markerfacecolor": "white"},
    "crest": {"marker": "^", "markersize": 8, "color": RED},
}


@styled()
def track_plan(scenario: Scenario | Path | str) -> Figure:
    """A scenario's plan and profile. The sheet grows with the number of tracks, so that names stay legible."""
    loaded = load_scenario(scenario)
    plan = loaded.plan
    drawing = Drawing(plan_record(plan))
    left, bottom, right, top = drawing.box
    height_pt = float(np.clip((top - bottom) * (NAME_PT + 3) / TRACK_SPACING_M, *_HEIGHT_PT))
    plan_pt = float(np.clip(1.3 * height_pt, *_WIDTH_PT))
    scale = np.array([plan_pt / (right - left), height_pt / (top - bottom)])
    if scale[1] < scale[0]:
        scale[0] = scale[1]
        right = left + plan_pt / scale[0]

    route = through_route(plan, drawing)
    spans_m = [(left, right), *hump_span_m(plan, drawing, route)]
    each_pt = _STRIP_PT + _PROFILE_PT + _GAP_PT
    sheet = np.array([_LEFT_PT + plan_pt + _RIGHT_PT, _FOOT_PT + each_pt * len(spans_m) + height_pt + _HEAD_PT])
    figure = new_figure(*(sheet / 72), layout=None)

    def panel(from_pt: float, tall_pt: float, from_m: float, to_m: float) -> Axes:
        axes = figure.add_axes((_LEFT_PT / sheet[0], from_pt / sheet[1], plan_pt / sheet[0], tall_pt / sheet[1]))
        axes.set_xlim(from_m, to_m)
        return axes

    axes = panel(sheet[1] - _HEAD_PT - height_pt, height_pt, left, right)
    axes.set_ylim(bottom, top)
    axes.set_axis_off()
    handles = _draw_tracks(axes, plan, drawing) + _draw_nodes(axes, plan, drawing)
    names = Names(axes, plan, drawing, scale)
    names.write_lines()
    unnamed = names.write_tracks()
    names.write_switches()
    for k, (from_m, to_m) in enumerate(reversed(spans_m)):
        foot_pt = _FOOT_PT + k * each_pt
        strip, profile = panel(foot_pt, _STRIP_PT, from_m, to_m), panel(foot_pt + _STRIP_PT, _PROFILE_PT, from_m, to_m)
        profile.tick_params(axis="x", length=0, labelbottom=False)
        draw_profile(profile, strip, plan, drawing, route, plan_pt / (to_m - from_m))
        if k == 0:
            strip.set_xlabel(tr("Distance along the yard, m"))
        if (from_m, to_m) != (left, right):
            profile.set_title(tr("The hump, enlarged"))

    facts = [
        tr("{length:.1f} km of track", length=sum(section.length_m for section in plan.sections) / 1000),
        tr_count("{count} switch", "{count} switches", len(plan.switches)),
        *([tr("widths stretched {times:.1f} times", times=scale[1] / scale[0])] if scale[1] > 1.05 * scale[0] else []),
        *([tr("turned by {angle:.0f}°", angle=abs(drawing.turned_deg))] if abs(drawing.turned_deg) >= 1 else []),
        *([tr("curves straightened")] if drawing.unbent else []),
        *([tr("wide gaps across the yard shortened")] if drawing.squeezed else []),
        *([tr_count("no room for {count} name", "no room for {count} names", unnamed)] if unnamed else []),
    ]
    x, line = _LEFT_PT / sheet[0], 1 / sheet[1]
    title = shortened(recorded(loaded.settings.name), 80) or tr("Track plan")
    figure.text(x, 1 - 26 * line, title, size=15, weight="bold")
    figure.text(x, 1 - 42 * line, "  ·  ".join(facts), color=MUTED)
    credits = [note for note in loaded.settings.notes if "©" in note]
    figure.text(1 - _RIGHT_PT / sheet[0], 4 * line, shortened(" ".join(credits), 160), color=MUTED, size=7, ha="right")
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (x, 1 - 50 * line), "borderaxespad": 0}
    entry_pt = sum(width_pt(str(handle.get_label()), 8) + 28 for handle in handles) / len(handles)
    columns = len(handles) if entry_pt * len(handles) < plan_pt else -(-len(handles) // 2)
    figure.legend(handles=handles, ncols=columns, fontsize=8, columnspacing=1.1, handlelength=1.5, **place)
    return figure


def _draw_tracks(axes: Axes, plan: Plan, drawing: Drawing) -> list[Line2D]:
    handles = []
    for role, colour in ROLE_COLOURS.items():
        if lines := [drawing.lines[section.index] for section in plan.sections if section.role == role]:
            working = role in WORKING_ROLES
            width = 2.0 if working else 1.0
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=1 + working))
            count = f" ({len(plan.with_role(role))})" * working
            handles.append(Line2D([], [], color=colour, linewidth=width, label=sentence_case(role_name(role)) + count))
    if drawing.retarders:
        axes.add_collection(LineCollection(drawing.retarders, colors=RED, linewidths=4.5, zorder=2))
        handles.append(Line2D([], [], color=RED, linewidth=4.5, label=tr("Retarder")))
    return handles


def _draw_nodes(axes: Axes, plan: Plan, drawing: Drawing) -> list[Line2D]:
    points: dict[str, list[np.ndarray]] = {kind: [] for kind in _MARKERS}
    points["crest"] += drawing.crests
    for name, at in drawing.nodes.items():
        kind = "switch" if plan.nodes[name].kind in JUNCTION_KINDS else plan.nodes[name].kind
        if kind in ("switch", "buffer", "entry") and (drawing.box[:2] <= at).all() and (at <= drawing.box[2:]).all():
            points[kind.replace("buffer", "buffer stop")].append(at)
    return [
        axes.plot(*np.array(found).T, linestyle="", zorder=3, label=sentence_case(term(kind)), **_MARKERS[kind])[0]
        for kind, found in points.items()
        if found
    ]
