"""The track plan with names and roles, above its profile."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yardsim.records.result import plan_record
from yardsim.report.geometry import ROLE_COLOURS, TRACK_SPACING_M, WORKING_ROLES, Drawing, at_share, distances
from yardsim.report.lettering import counted, sentence_case, shortened, width_pt
from yardsim.report.plan_heights import draw_profile, through_route
from yardsim.report.style import INK, MUTED, RED, new_figure, styled
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.track.parts import JUNCTION_KINDS
from yardsim.track.plan import Plan

_NAME_PT, _SWITCH_PT = 7.5, 5.5
_MAX_NAMED_SWITCHES = 80
_WIDTH_PT, _HEIGHT_PT = (940.0, 2600.0), (270.0, 2800.0)  # the least and the most for the plan itself
_LEFT_PT, _RIGHT_PT, _HEAD_PT, _FOOT_PT = 68.0, 20.0, 78.0, 42.0
_PROFILE_PT, _STRIP_PT, _GAP_PT = 125.0, 50.0, 38.0
_SHARES = (0.5, *(0.5 + sign * step / 24 for step in range(1, 12) for sign in (-1, 1)))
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
    height_pt = float(np.clip((top - bottom) * (_NAME_PT + 3) / TRACK_SPACING_M, *_HEIGHT_PT))
    plan_pt = float(np.clip(1.3 * height_pt, *_WIDTH_PT))
    scale = np.array([plan_pt / (right - left), height_pt / (top - bottom)])
    if scale[1] < scale[0]:
        scale[0] = scale[1]
        right = left + plan_pt / scale[0]

    sheet = np.array([_LEFT_PT + plan_pt + _RIGHT_PT, _FOOT_PT + _STRIP_PT + _PROFILE_PT + _GAP_PT + _HEAD_PT])
    sheet[1] += height_pt
    figure = new_figure(*(sheet / 72), layout=None)

    def panel(from_pt: float, tall_pt: float) -> Axes:
        axes = figure.add_axes((_LEFT_PT / sheet[0], from_pt / sheet[1], plan_pt / sheet[0], tall_pt / sheet[1]))
        axes.set_xlim(left, right)
        return axes

    strip, profile = panel(_FOOT_PT, _STRIP_PT), panel(_FOOT_PT + _STRIP_PT, _PROFILE_PT)
    strip.set_xlabel("Distance along the yard, m")
    profile.tick_params(axis="x", length=0, labelbottom=False)
    axes = panel(sheet[1] - _HEAD_PT - height_pt, height_pt)
    axes.set_ylim(bottom, top)
    axes.set_axis_off()
    handles = _draw_tracks(axes, plan, drawing) + _draw_nodes(axes, plan, drawing)
    unnamed = _write_names(axes, plan, drawing, scale)
    draw_profile(profile, strip, plan, drawing, through_route(plan, drawing), scale[0])

    facts = [
        f"{sum(section.length_m for section in plan.sections) / 1000:.1f} km of track",
        f"{len(plan.switches)} switch{'es' * (len(plan.switches) != 1)}",
        *([f"widths stretched {scale[1] / scale[0]:.1f} times"] if scale[1] > 1.05 * scale[0] else []),
        *([f"turned by {abs(drawing.turned_deg):.0f}°"] if abs(drawing.turned_deg) >= 1 else []),
        *(["curves straightened"] if drawing.straightened else []),
        *([f"no room for {counted(unnamed, 'name')}"] if unnamed else []),
    ]
    x, line = _LEFT_PT / sheet[0], 1 / sheet[1]
    figure.text(x, 1 - 26 * line, shortened(loaded.settings.name, 80) or "Track plan", size=15, weight="bold")
    figure.text(x, 1 - 42 * line, "  ·  ".join(facts), color=MUTED)
    credits = [note for note in loaded.settings.notes if "©" in note]
    figure.text(1 - _RIGHT_PT / sheet[0], 4 * line, shortened(" ".join(credits), 160), color=MUTED, size=7, ha="right")
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (x, 1 - 50 * line), "borderaxespad": 0}
    figure.legend(
        handles=handles, ncols=min(len(handles), 11), fontsize=8, columnspacing=1.3, handlelength=1.5, **place
    )
    return figure


def _draw_tracks(axes: Axes, plan: Plan, drawing: Drawing) -> list[Line2D]:
    handles = []
    for role, colour in ROLE_COLOURS.items():
        if lines := [drawing.lines[section.index] for section in plan.sections if section.role == role]:
            working = role in WORKING_ROLES
            width = 2.0 if working else 1.0
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=1 + working))
            count = f" ({len(plan.with_role(role))})" * working
            handles.append(Line2D([], [], color=colour, linewidth=width, label=sentence_case(role) + count))
    retarders = []
    for section in plan.sections:
        shares = np.cumsum([0.0, *(piece.length_m for piece in section.pieces)]) / section.length_m
        braking = [k for k, piece in enumerate(section.pieces) if piece.retarder_m]
        retarders += [at_share(drawing.lines[section.index], shares[k : k + 2]) for k in braking]
    if retarders:
        axes.add_collection(LineCollection(retarders, colors=RED, linewidths=4.5, zorder=2))
        handles.append(Line2D([], [], color=RED, linewidth=4.5, label="Retarder"))
    return handles


def _draw_nodes(axes: Axes, plan: Plan, drawing: Drawing) -> list[Line2D]:
    points: dict[str, list[np.ndarray]] = {kind: [] for kind in _MARKERS}
    for name, node in plan.nodes.items():
        kind = "switch" if node.kind in JUNCTION_KINDS else node.kind.replace("buffer", "buffer stop")
        at = drawing.nodes.get(name, None if node.x_m is None else drawing.point(node.x_m, node.y_m or 0.0))
        if kind in points and at is not None and (drawing.box[:2] <= at).all() and (at <= drawing.box[2:]).all():
            points[kind].append(at)
    return [
        axes.plot(*np.array(found).T, linestyle="", zorder=3, label=sentence_case(kind), **_MARKERS[kind])[0]
        for kind, found in points.items()
        if found
    ]


def _write_names(axes: Axes, plan: Plan, drawing: Drawing, scale: np.ndarray) -> int:
    """Write each name along its track where no other is. Returns how many working tracks found no room."""
    low, high = drawing.box[:2] * scale, drawing.box[2:] * scale
    taken = np.empty((0, 2))  # a name covers a row of discs, in points

    def write(text: str, at: np.ndarray, angle: float, size_pt: float, **style: Any) -> bool:
        nonlocal taken
        half_pt = max(0.0, width_pt(text, size_pt) / 2 - 1)
        offsets = np.linspace(-half_pt, half_pt, 2 + int(half_pt / 2))
        discs = at + np.outer(offsets, [math.cos(angle), math.sin(angle)])
        if (discs < low).any() or (discs > high).any():
            return False
        if (np.linalg.norm(taken[:, None] - discs, axis=2) < size_pt + 1).any():
            return False
        taken = np.vstack([taken, discs])
        style |= {"rotation": math.degrees(angle), "rotation_mode": "anchor", "size": size_pt, "zorder": 4}
        x_m, y_m = at / scale
        axes.text(x_m, y_m, text, ha="center", va="center_baseline", **style)
        return True

    unnamed = 0
    paper = {"facecolor": "white", "edgecolor": "none", "boxstyle": "square,pad=0.1"}
    for track in sorted(plan.tracks.values(), key=lambda track: (track.role not in WORKING_ROLES, track.useful_m)):
        line, working = drawing.along(list(track.ways)) * scale, track.role in WORKING_ROLES
        text = shortened(track.name)
        if working and distances(line)[-1] > 3 * width_pt(f"{text} · 000 m", _NAME_PT):
            text += f" · {track.useful_m:.0f} m"
        for share in _SHARES:
            before, at, after = at_share(line, np.array([share - 0.02, share, share + 0.02]))
            angle = (math.atan2(*(after - before)[::-1]) + math.pi / 2) % math.pi - math.pi / 2
            if write(text, at, angle, _NAME_PT, color=INK if working else MUTED, bbox=paper):
                break
        else:
            unnamed += working
    for name in plan.switches if len(plan.switches) <= _MAX_NAMED_SWITCHES else ():
        text = shortened(name, 12)
        legs = [drawing.along([way])[1] - drawing.nodes[name] for way in plan.leaving[name]]
        legs_pt = [leg * scale / (np.linalg.norm(leg * scale) or 1) for leg in legs]
        corners = [np.array([x, y]) for x in (0, -1, 1) for y in (1, -1)]
        free = min(corners, key=lambda c: round(max(leg @ c for leg in legs_pt) / math.hypot(*c), 2))
        write(
            text, drawing.nodes[name] * scale + free * [width_pt(text, _SWITCH_PT) / 2, 6], 0, _SWITCH_PT, color=MUTED
        )
    return unnamed
