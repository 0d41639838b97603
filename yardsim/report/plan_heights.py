"""The longitudinal profile of a plan: a route through the yard in bold, and every working track behind it."""

from __future__ import annotations

from collections import deque
from itertools import groupby

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from yardsim.report.geometry import ROLE_COLOURS, WORKING_ROLES, Drawing, at_share
from yardsim.report.language import number, tr
from yardsim.report.lettering import shortened, width_pt
from yardsim.report.style import GREY, INK, RED
from yardsim.track.plan import Plan
from yardsim.track.ways import direction, is_reversed, section_index, ways_of

_ROUTE_ROLES = set(WORKING_ROLES) - {"parking"}
_BEFORE_CREST_M, _AFTER_CREST_M = 150.0, 450.0
_MIN_RANGE_M = 2.0  # of the height axis, so that a nearly level yard looks level


def through_route(plan: Plan, drawing: Drawing) -> list[int]:
    """From left to right, over the crest or else a sorting track, between the farthest working tracks in line."""
    ahead = [way for way in plan.turns if np.diff(drawing.along([way])[[0, -1], 0])[0] >= 0]
    turns = plan.turns.subgraph(ahead)

    def rank(way: int) -> tuple[bool, bool, bool, float]:
        section = plan.section_of(way)
        return (
            _has_crest(plan, way),
            section.role in ("sorting", "platform"),
            section.role in WORKING_ROLES,
            section.length_m,
        )

    def cost(_: int, way: int, __: object) -> float:
        return plan.length_m(way) * (1 if plan.section_of(way).role in _ROUTE_ROLES else 3)

    def farthest(graph: nx.DiGraph, sign: int) -> list[int]:
        paths = nx.single_source_dijkstra_path(graph, anchor, weight=cost)
        ends = [way for way in paths if plan.section_of(way).role in _ROUTE_ROLES] or [anchor]
        return list(paths[max(ends, key=lambda way: (sign * drawing.lines[section_index(way)][:, 0]).max())])

    anchor = max(ahead, key=rank)
    return farthest(turns.reverse(copy=False), -1)[:0:-1] + farthest(turns, 1)


def hump_span_m(plan: Plan, drawing: Drawing, route: list[int]) -> list[tuple[float, float]]:
    """The stretch around the route's crest, if it has one, reaching farther on the side of the sorting tracks."""
    humps = [drawing.lines[section_index(way)] for way in route if _has_crest(plan, way)]
    if not humps or not drawing.crests:
        return []
    x_m = float(min(drawing.crests, key=lambda at: np.hypot(*(humps[0] - at).T).min())[0])
    sorting_m = [drawing.lines[section_index(way)][0, 0] for way in route if plan.section_of(way).role == "sorting"]
    leftward = bool(sorting_m) and sorting_m[0] < x_m
    return [
        (x_m - _AFTER_CREST_M, x_m + _BEFORE_CREST_M) if leftward else (x_m - _BEFORE_CREST_M, x_m + _AFTER_CREST_M)
    ]


def _has_crest(plan: Plan, way: int) -> bool:
    return any(plan.nodes[name].kind == "crest" for p in plan.section_of(way).pieces for name in (p.start, p.end))


def node_heights(plan: Plan, route: list[int]) -> tuple[dict[str, float], bool]:
    """Heights from the grades, outward from a route, and whether a surveyed height ties them down."""
    heights = {plan.start_of(route[0]): 0.0}
    queue, datum_m = deque(route), None
    while queue:
        way = queue.popleft()
        sign = direction(way)
        along_m = heights[plan.start_of(way)] + plan.profile_m(way)[1]
        names = [
            plan.start_of(way),
            *(p.start if is_reversed(way) else p.end for p in plan.section_of(way).pieces[::sign]),
        ]
        for name, height_m in zip(names, along_m.tolist(), strict=True):
            if datum_m is None and (surveyed_m := plan.nodes[name].height_m) is not None:
                datum_m = surveyed_m - height_m
        if names[-1] not in heights:
            heights[names[-1]] = float(along_m[-1])
            queue += plan.leaving[names[-1]]
    return {name: height_m + (datum_m or 0.0) for name, height_m in heights.items()}, datum_m is not None


def draw_profile(axes: Axes, strip: Axes, plan: Plan, drawing: Drawing, route: list[int], pt_per_m: float) -> None:
    """Heights against the plan's own x, and in `strip` the grade and length of each element of the route."""
    heights, surveyed = node_heights(plan, route)

    def line(way: int) -> np.ndarray:
        along_m, rise_m = plan.profile_m(way)
        x_m = at_share(drawing.along([way]), along_m / along_m[-1])[:, 0]
        return np.column_stack([x_m, heights[plan.start_of(way)] + rise_m])

    others = [s for s in plan.sections if s.role in WORKING_ROLES and s.start in heights]
    lines, colours = [line(ways_of(s.index)[0]) for s in others], [ROLE_COLOURS[s.role] for s in others]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.9, alpha=0.7))
    bold = [line(way) for way in route]
    axes.plot(*np.concatenate(bold).T, color=INK, linewidth=1.8)
    all_m = np.concatenate([*lines, *bold])[:, 1]
    middle_m, range_m = (all_m.min() + all_m.max()) / 2, max(float(np.ptp(all_m)), _MIN_RANGE_M)
    axes.set_ylim(middle_m - 0.6 * range_m, middle_m + 0.6 * range_m)
    axes.set_ylabel(tr("Height, m") if surveyed else tr("Relative height, m"))
    names = dict.fromkeys(s.name for s in map(plan.section_of, route) if s.role in WORKING_ROLES)
    over = " – ".join(shortened(name, 18) for name in list(names)[:6])
    title = tr("Profile along {tracks}", tracks=over) if over else tr("Profile along the longest track")
    axes.set_title(title if np.ptp(all_m) > 1e-9 else tr("{title} (the yard is level)", title=title))

    pieces = []  # grade, length, left, right
    for way, points in zip(route, bold, strict=True):
        sign = direction(way)
        for k, piece in enumerate(plan.section_of(way).pieces[::sign]):
            pieces.append((round(sign * (piece.grade_permille or 0), 1) + 0.0, piece.length_m, *points[k : k + 2, 0]))
            if piece.retarder_m:
                axes.plot(*points[k : k + 2].T, color=RED, linewidth=5, solid_capstyle="butt")
    _draw_grades(strip, pieces, pt_per_m)


def _draw_grades(strip: Axes, pieces: list[tuple[float, ...]], pt_per_m: float) -> None:
    strip.set(ylim=(0, 1), yticks=[0.27, 0.73], yticklabels=[tr("Length, m"), tr("Grade, ‰")])
    strip.tick_params(axis="y", length=0, labelsize=8)
    strip.grid(False)
    edges = []
    for grade, run in groupby(pieces, key=lambda piece: piece[0]):
        _, lengths_m, lefts_m, rights_m = zip(*run, strict=True)
        edges += [lefts_m[0], rights_m[-1]]
        left_m, right_m = np.clip(edges[-2:], *strip.get_xlim())
        texts = number(grade, "+g").replace("-", "−") if grade else "0", f"{sum(lengths_m):.0f}"
        room_pt = (right_m - left_m) * pt_per_m
        upright = max(width_pt(text, 7.5) for text in texts) + 2 < room_pt
        for y, text in zip((0.73, 0.27), texts, strict=True) if room_pt > 7 else ():
            style = {"fontsize": 7.5} if upright else {"fontsize": 6.5, "rotation": 90}
            strip.text((left_m + right_m) / 2, y, text, style, ha="center", va="center", clip_on=True)
    strip.vlines(edges, 0, 1, color=GREY, linewidth=0.6)
    strip.hlines([0.5, 1], edges[0], edges[-1], color=GREY, linewidth=0.6)
