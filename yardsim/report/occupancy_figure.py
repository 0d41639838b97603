"""The plan, coloured by how long each track and switch was occupied."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from yardsim.report.geometry import TRACK_SPACING_M, WORKING_ROLES, Drawing, at_share
from yardsim.report.language import tr
from yardsim.report.lettering import shortened, width_pt
from yardsim.report.occupancy import section_shares, switch_shares
from yardsim.report.run_tables import Run, Tables, tables
from yardsim.report.style import INK, MUTED, PAGE_WIDTH_IN, new_figure, styled
from yardsim.track.parts import JUNCTION_KINDS
from yardsim.track.ways import section_index

_EDGES = (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)  # finer at the low end, where the switches are
_UNUSED = "#d5dbe1"
_SHADES = (_UNUSED, "#a9cdea", "#6cc3b0", "#c5d64a", "#f5b93b", "#ea7a26", "#cc3b35", "#6d1a4a")
_PAGE_PT, _HEIGHT_PT, _FOOT_PT = 72 * PAGE_WIDTH_IN, (170.0, 1000.0), 44.0
_NAME_PT = 7.0
_SWITCHES_NAMED = 8
_PLACES = (0.5, 0.35, 0.65, 0.2, 0.8)  # shares of a track's length at which its name may stand


@styled()
def track_occupancy(result: Run) -> Figure:
    """A track counts as occupied while any vehicle is on it, and a switch while a route holds it."""
    run = tables(result)
    drawing, sections, held = Drawing(run.plan), section_shares(run), switch_shares(run)
    left, bottom, right, top = drawing.box
    height_pt = float(np.clip((top - bottom) * (_NAME_PT + 5) / TRACK_SPACING_M, *_HEIGHT_PT))
    scale = np.array([_PAGE_PT / (right - left), height_pt / (top - bottom)])

    def placed(points: np.ndarray) -> np.ndarray:
        return (points - [left, bottom]) * scale

    figure = new_figure(PAGE_WIDTH_IN, (height_pt + _FOOT_PT) / 72, layout=None)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, _PAGE_PT), ylim=(-_FOOT_PT, height_pt))
    axes.set_axis_off()
    order = sections.argsort(kind="stable")
    lines, shades = [placed(drawing.lines[k]) for k in order], [_shade(sections[k]) for k in order]
    axes.add_collection(LineCollection(lines, colors=shades, linewidths=np.where(sections[order] > 0, 2.4, 0.9)))
    axes.fill_between([0, _PAGE_PT], -_FOOT_PT, 0, color="white", zorder=4)  # hides lines that leave the plan
    switches = {n["name"]: placed(drawing.nodes[n["name"]]) for n in run.plan["nodes"] if n["kind"] in JUNCTION_KINDS}
    if used := sorted((name for name in switches if name in held), key=held.__getitem__):
        x, y = np.array([switches[name] for name in used]).T
        axes.scatter(x, y, 26, [_shade(held[name]) for name in used], edgecolors=INK, linewidths=0.4, zorder=3)
    _name_tracks(axes, run, [placed(line) for line in drawing.lines], sections, height_pt)
    _draw_key(axes, [f"{shortened(name, 12)} ({_percent(held[name])})" for name in used[::-1][:_SWITCHES_NAMED]])
    return figure


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def _shade(share: float) -> str:
    return _SHADES[min(int(np.searchsorted(_EDGES, share)), len(_SHADES) - 1)]


def _name_tracks(axes: Axes, run: Tables, lines: list[np.ndarray], shares: np.ndarray, height_pt: float) -> None:
    """Each working track that has room, with the share of its longest section in view. A short one is named past its stop."""
    taken: list[tuple[float, float, float]] = []
    stops = {node["name"] for node in run.plan["nodes"] if node["kind"] == "buffer"}
    for track in run.plan["tracks"]:
        section = max(map(section_index, track["ways"]), key=lambda k: np.ptp(lines[k][:, 0].clip(0, _PAGE_PT)))
        if track["role"] not in WORKING_ROLES and (track["role"] != "main" or np.ptp(lines[section][:, 0]) < 150):
            continue
        text = f"{shortened(track['name'], 16)}: {_percent(shares[section])}"
        half_pt = width_pt(text, _NAME_PT) / 2 + 1
        line, places = lines[section], at_share(lines[section], np.array(_PLACES)).tolist()
        for end, other, node in ((line[0], line[-1], "start"), (line[-1], line[0], "end")):
            if run.plan["sections"][section][node] in stops and abs(end[0] - other[0]) < 5 * half_pt:
                places.insert(0, [end[0] + np.copysign(half_pt + 2, end[0] - other[0]), end[1] - 5.5])
        for x, y in places:
            x = min(max(x, half_pt), _PAGE_PT - half_pt)
            if 0 < y < height_pt - 9 and all(abs(x - a) > half_pt + w or abs(y - b) > _NAME_PT for a, b, w in taken):
                taken.append((x, y, half_pt))
                axes.text(x, y + 3, text, size=_NAME_PT, ha="center", zorder=5)
                break


def _draw_key(axes: Axes, busiest: list[str]) -> None:
    title = tr("Share of the time occupied:")
    labels = [tr("never"), *(tr("up to {share:.0%}", share=edge) for edge in _EDGES[1:])]
    lefts_pt = np.cumsum([width_pt(title, 8) + 12, *(width_pt(label, 8) + 30 for label in labels[:-1])])
    axes.text(0, -17, title, size=8, color=MUTED, zorder=5)
    axes.hlines([-14] * len(labels), lefts_pt, lefts_pt + 14, colors=_SHADES, linewidths=6, zorder=5)
    for left_pt, label in zip(lefts_pt, labels, strict=True):
        axes.text(left_pt + 18, -17, label, size=8, zorder=5)
    if busiest:
        text = tr("The busiest switches: {switches}", switches=", ".join(busiest))
        axes.text(0, -34, text, size=8, color=MUTED, zorder=5)
