"""Writing the names of tracks and switches on a plan so that none covers another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from yardsim.report.geometry import WORKING_ROLES, Drawing, at_share, distances
from yardsim.report.language import tr
from yardsim.report.lettering import shortened, width_pt
from yardsim.report.style import INK, MUTED
from yardsim.track.plan import Plan, Track
from yardsim.track.ways import opposite

NAME_PT, _SWITCH_PT = 7.5, 5.5
_MAX_NAMED_SWITCHES = 80
_SHARES = (0.5, *(0.5 + sign * step / 24 for step in range(1, 12) for sign in (-1, 1)))
_CORNERS = [np.array([x, y]) for x in (0, -1, 1) for y in (1, -1)]
_PAPER = {"facecolor": "white", "edgecolor": "none", "boxstyle": "square,pad=0.1"}


def _inward(plan: Plan, drawing: Drawing, way: int) -> np.ndarray:
    """Points along the straightest way in from an entry."""
    ways = [way]
    while onward := [w for w in plan.onward[ways[-1]] if w not in ways]:
        ways.append(min(onward, key=lambda w: plan.turns.edges[ways[-1], w]["turn_deg"]))
    line = drawing.along(ways)
    return at_share(line, np.linspace(0, 1, 2 + int(distances(line)[-1] / 5)))


class Names:
    """Works in points. `scale` is points per metre along the yard and across it; a name covers a row of discs."""

    def __init__(self, axes: Axes, plan: Plan, drawing: Drawing, scale: np.ndarray) -> None:
        self._axes, self._plan, self._drawing, self._scale = axes, plan, drawing, scale
        self._taken = (
            np.array([*drawing.crests, *(ends.mean(axis=0) for ends in drawing.retarders)]).reshape(-1, 2) * scale
        )

    def write_tracks(self) -> int:
        """Returns how many working tracks found no room."""
        unnamed = 0
        for track in sorted(self._plan.tracks.values(), key=lambda t: (t.role not in WORKING_ROLES, t.useful_m)):
            line, working = self._drawing.along(list(track.ways)) * self._scale, track.role in WORKING_ROLES
            text = shortened(track.name)
            if working and distances(line)[-1] > 3 * width_pt(f"{text} · 000 m", NAME_PT):
                text += " · " + tr("{length} m", length=round(track.useful_m))
            style = {"color": INK if working else MUTED, "bbox": _PAPER}
            places = self._places(track, line, width_pt(text, NAME_PT))
            unnamed += not any(self._write(text, at, angle, NAME_PT, **style) for at, angle in places) and working
        return unnamed

    def write_lines(self) -> None:
        """The name of each line, where its track leaves the picture."""
        low, high = np.array(self._drawing.box).reshape(2, 2)
        for name in dict.fromkeys(node.line for node in self._plan.nodes.values() if node.line):
            ways = [way for way in self._plan.entries() if self._plan.nodes[self._plan.start_of(way)].line == name]
            points = _inward(self._plan, self._drawing, ways[0]) if ways else np.empty((0, 2))
            text, inside = shortened(name), points[((points > low) & (points < high)).all(axis=1)] * self._scale
            shifts = [np.array([x, y]) for y in (NAME_PT, -NAME_PT) for x in (0, 1, -1)]
            for at, shift in product(inside[:60], shifts):
                at = at + shift * [width_pt(text, NAME_PT + 1) * 0.7, 1]
                if self._write(text, at, 0, NAME_PT + 1, color=INK, weight="bold", bbox=_PAPER):
                    break

    def write_switches(self) -> None:
        """On a small plan, each switch that has room beside the tracks."""
        if len(self._plan.switches) > _MAX_NAMED_SWITCHES:
            return
        lines = [line * self._scale for line in self._drawing.lines]
        ink = np.vstack(
            [at_share(line, np.linspace(0, 1, min(2 + int(distances(line)[-1] / 2), 1000))) for line in lines]
        )
        for name in self._plan.switches:
            text, node = shortened(name, 12), self._drawing.nodes[name] * self._scale
            half = np.array([width_pt(text, _SWITCH_PT) / 2 + 0.5, _SWITCH_PT / 2 + 0.5])
            near = ink[(abs(ink - node) < 3 * half + 5).all(axis=1)]
            for at in (node + corner * (half + np.array([1.0, 2.0])) for corner in _CORNERS):
                if not (abs(near - at) < half).all(axis=1).any() and self._write(text, at, 0, _SWITCH_PT, color=MUTED):
                    break

    def _places(self, track: Track, line: np.ndarray, text_pt: float) -> Iterator[tuple[np.ndarray, float]]:
        """Along the track from its middle outward. A name that would hide it goes past its buffer stop, or above it."""
        if np.ptp(line[:, 0]) < 3 * text_pt:
            for way, end, other in ((track.ways[0], line[0], line[-1]), (opposite(track.ways[-1]), line[-1], line[0])):
                if self._plan.nodes[self._plan.start_of(way)].kind == "buffer":
                    yield end + np.array([math.copysign(text_pt / 2 + 4, end[0] - other[0]), 0]), 0.0
            if track.role == "lead":
                yield at_share(line, 0.5) + np.array([0, NAME_PT + 3]), 0.0
        for share in _SHARES:
            before, at, after = at_share(line, np.array([share - 0.02, share, share + 0.02]))
            yield at, (math.atan2(*(after - before)[::-1]) + math.pi / 2) % math.pi - math.pi / 2

    def _write(self, text: str, at: np.ndarray, angle: float, size_pt: float, **style: Any) -> bool:
        half_pt, box = max(0.0, width_pt(text, size_pt) / 2 - 1), self._drawing.box
        discs = at + np.outer(np.linspace(-half_pt, half_pt, 2 + int(half_pt / 2)), [math.cos(angle), math.sin(angle)])
        if (discs < box[:2] * self._scale).any() or (discs > box[2:] * self._scale).any():
            return False
        near = self._taken[(abs(self._taken - at) < half_pt + 2 * size_pt).all(axis=1)]
        if (np.linalg.norm(near[:, None] - discs, axis=2) < size_pt + 1).any():
            return False
        self._taken = np.vstack([self._taken, discs])
        style |= {"rotation": math.degrees(angle), "rotation_mode": "anchor", "size": size_pt, "zorder": 4}
        x_m, y_m = at / self._scale
        self._axes.text(x_m, y_m, text, ha="center", va="center_baseline", **style)
        return True
