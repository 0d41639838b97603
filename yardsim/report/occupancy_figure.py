"""The plan, coloured by how long each track and switch was occupied."""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING

import numpy as np

from yardsim.report.canvas import Canvas, box, disc
from yardsim.report.geometry import TRACK_SPACING_M, WORKING_ROLES, Drawing, at_share
from yardsim.report.language import tr
from yardsim.report.lettering import shortened, width_pt
from yardsim.report.occupancy import section_shares, switch_shares
from yardsim.report.run_tables import Run, Tables, tables
from yardsim.report.style import INK, MUTED, PAGE_WIDTH_PT
from yardsim.track.ways import section_index

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EDGES = (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)  # finer at the low end, where the switches are
_UNUSED = "#d5dbe1"
_SHADES = (_UNUSED, "#a9cdea", "#6cc3b0", "#c5d64a", "#f5b93b", "#ea7a26", "#cc3b35", "#6d1a4a")
_HEIGHT_PT, _FOOT_PT = (170.0, 1000.0), 44.0
_NAME_PT = 7.0
_SWITCHES_NAMED = 8
_PLACES = (0.5, 0.35, 0.65, 0.2, 0.8)  # shares of a track's length at which its name may stand


def track_occupancy(result: Run) -> Figure:
    """The plan by occupancy: a track counts while any vehicle is on it, and a switch while a route holds it."""
    return occupancy_canvas(tables(result)).figure()


def occupancy_canvas(run: Tables) -> Canvas:
    drawing, sections, held = Drawing(run.plan), section_shares(run), switch_shares(run)
    left, bottom, right, top = drawing.box
    height_pt = float(np.clip((top - bottom) * (_NAME_PT + 5) / TRACK_SPACING_M, *_HEIGHT_PT))
    scale = np.array([PAGE_WIDTH_PT / (right - left), -height_pt / (top - bottom)])
    lines = [(line - [left, top]) * scale for line in drawing.lines]
    used = sorted((name for name in held if name in drawing.nodes), key=lambda name: -held[name])
    canvas = Canvas(PAGE_WIDTH_PT, height_pt + _FOOT_PT)
    for shade in _SHADES:
        own = [line for line, share in zip(lines, sections, strict=True) if _shade(share) == shade]
        canvas.lines(own, shade, 0.9 if shade == _UNUSED else 2.4)
    for shade in _SHADES:
        places = [(drawing.nodes[name] - [left, top]) * scale for name in used if _shade(held[name]) == shade]
        canvas.polygons([disc(x, y, 2.6) for x, y in places], shade, INK, 0.4)
    canvas.polygons([box(0, height_pt, PAGE_WIDTH_PT, canvas.height_pt)], "white")  # hides lines that leave the plan
    _name_tracks(canvas, run, lines, sections, height_pt)
    _draw_key(canvas, [f"{shortened(name, 12)} ({_percent(held[name])})" for name in used[:_SWITCHES_NAMED]])
    return canvas


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def _shade(share: float) -> str:
    return _SHADES[min(bisect_left(_EDGES, share), len(_SHADES) - 1)]


def _name_tracks(canvas: Canvas, run: Tables, lines: list[np.ndarray], shares: np.ndarray, height_pt: float) -> None:
    """Each working track that has room, with the share of its longest section. A short one is named past its end."""
    taken: list[tuple[float, float, float]] = []
    stops = {node["name"] for node in run.plan["nodes"] if node["kind"] == "buffer"}
    for track in run.plan["tracks"]:
        section = max(map(section_index, track["ways"]), key=lambda k: np.ptp(lines[k][:, 0].clip(0, PAGE_WIDTH_PT)))
        if track["role"] not in WORKING_ROLES and (track["role"] != "main" or np.ptp(lines[section][:, 0]) < 150):
            continue
        text = f"{shortened(track['name'], 16)}: {_percent(shares[section])}"
        half_pt = width_pt(text, _NAME_PT) / 2 + 1
        line, places = lines[section], at_share(lines[section], np.array(_PLACES)).tolist()
        for end, other, node in ((line[0], line[-1], "start"), (line[-1], line[0], "end")):
            if run.plan["sections"][section][node] in stops and abs(end[0] - other[0]) < 5 * half_pt:
                places.insert(0, [end[0] + np.copysign(half_pt + 2, end[0] - other[0]), end[1] + 5.5])
        for x, y in places:
            x = min(max(x, half_pt), PAGE_WIDTH_PT - half_pt)
            if 9 < y < height_pt and all(abs(x - a) > half_pt + w or abs(y - b) > _NAME_PT for a, b, w in taken):
                taken.append((x, y, half_pt))
                canvas.text(x, y - 3, text, _NAME_PT, align="center")
                break


def _draw_key(canvas: Canvas, busiest: list[str]) -> None:
    title = tr("Share of the time occupied:")
    labels = [tr("never"), *(tr("up to {share:.0%}", share=edge) for edge in _EDGES[1:])]
    lefts_pt = np.cumsum([width_pt(title, 8) + 12, *(width_pt(label, 8) + 30 for label in labels[:-1])])
    y = canvas.height_pt - 27
    canvas.text(0, y, title, 8, MUTED)
    for left_pt, label, shade in zip(lefts_pt.tolist(), labels, _SHADES, strict=True):
        canvas.polygons([box(left_pt, y - 6, left_pt + 14, y)], shade)
        canvas.text(left_pt + 18, y, label, 8)
    if busiest:
        canvas.text(0, y + 17, tr("The busiest switches: {switches}", switches=", ".join(busiest)), 8, MUTED)
