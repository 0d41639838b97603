"""A plan turned onto its main axis, as every picture of it is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from yardsim.report.squeezing import find_squeeze
from yardsim.report.straightening import densified, find_spine, straightened
from yardsim.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from yardsim.track.parts import STANDING_ROLES
from yardsim.track.ways import direction, section_index

WORKING_ROLES = (*STANDING_ROLES, "lead")
ROLE_COLOURS = {
    "receiving": BLUE,
    "receiving-departure": "#5a5fcf",
    "sorting": GREEN,
    "overflow": "#8f9416",
    "departure": PURPLE,
    "loading": "#b8860b",
    "platform": "#17a2c4",
    "stabling": GREEN,
    "depot": PURPLE,
    "repair": RED,
    "washer": "#0f766e",
    "mail": "#c2569a",
    "lead": ORANGE,
    "parking": "#8d5b3f",
    "engine": "#d1495b",
    "main": "#46525f",
    "running": GREY,
    "closed": "#d5dbe1",
}
TRACK_SPACING_M = 5.3  # the usual distance between tracks, which pictures widen until a name fits into it
_WORTH_STRAIGHTENING = 0.8  # of the width before


class Drawing:
    """The `lines` of a plan record's sections, with x along the working tracks and 0 where these begin.

    `box` is (left, bottom, right, top) of the working part; the lines to the outside may reach beyond it.
    """

    def __init__(self, plan: Mapping[str, Any], *, straighten: bool = True) -> None:
        """A curved yard is unbent, and spurs that leave sideways are shortened, where that makes it much narrower.

        Without `straighten`, the plan is only turned.
        """
        self.plan = plan
        lines = [np.array(section["points"], dtype=float) @ [1, 1j] for section in plan["sections"]]
        chosen = {k for k, s in enumerate(plan["sections"]) if s["role"] in WORKING_ROLES} or set(range(len(lines)))
        working = [lines[k] for k in sorted(chosen)]
        self.turned_deg = -round(_axis_deg(working), 2)
        self._turn = np.exp(1j * np.radians(self.turned_deg))
        self._spine, self._origin = None, np.zeros(2)
        self._squeeze: np.ndarray | None = None
        points = np.concatenate(working)
        if straighten:
            others = [line * self._turn for k, line in enumerate(lines) if k not in chosen]
            turned_m = np.ptp(self._placed(points)[:, 1])
            self._spine = find_spine([line * self._turn for line in working], others)
            if np.ptp(self._placed(points)[:, 1]) > _WORTH_STRAIGHTENING * turned_m:
                self._spine = None
            self._squeeze = find_squeeze([self._placed(densified(line)) for line in working])
        self.unbent, self.squeezed = self._spine is not None, self._squeeze is not None
        self.straightened = self.unbent or self.squeezed  # so it is not the true shape
        self._origin = self._placed(points).min(axis=0)
        self.lines = [self._placed(densified(line) if self.straightened else line) for line in lines]
        self.nodes = {node["name"]: self.point(node["x_m"], node["y_m"]) for node in plan["nodes"]}
        self.crests = [self.nodes[node["name"]] for node in plan["nodes"] if node["kind"] == "crest"]
        self.retarders: list[np.ndarray] = []
        for section, line in zip(plan["sections"], self.lines, strict=True):
            inside_m = [at_m for at_m in section.get("crests_m", ()) if at_m < section["length_m"] - 0.1]
            self.crests += [at_share(line, at_m / section["length_m"]) for at_m in inside_m]
            self.retarders += [
                at_share(line, np.array(r) / section["length_m"]) for r in section.get("retarders_m", ())
            ]
        self.box = self._box(np.concatenate([self.lines[k] for k in chosen]))

    def point(self, x_m: float, y_m: float) -> np.ndarray:
        """Where a point of the plan is drawn."""
        return self._placed(np.array([complex(x_m, y_m)]))[0]

    def along(self, ways: list[int]) -> np.ndarray:
        return np.concatenate([self.lines[section_index(way)][:: direction(way)] for way in ways])

    def _placed(self, points: np.ndarray) -> np.ndarray:
        drawn = points * self._turn if self._spine is None else straightened(points * self._turn, self._spine)
        across_m = drawn.imag if self._squeeze is None else np.interp(drawn.imag, *self._squeeze)
        return np.column_stack([drawn.real, across_m]) - self._origin

    def _box(self, working: np.ndarray) -> tuple[float, float, float, float]:
        """The working tracks, the throats beside them, and loops such as a bypass that keep close."""
        low, high = working.min(axis=0), working.max(axis=0)
        reach = np.array([150.0, 12.0]) + 0.06 * (high - low)
        points = np.array([self.nodes[node["name"]] for node in self.plan["nodes"] if node["kind"] != "entry"] or [low])
        points = np.vstack([working, points[((points > low - reach) & (points < high + reach)).all(axis=1)]])
        low, high = points.min(axis=0), points.max(axis=0)
        loops = [
            line
            for line in self.lines
            if _within(line[[0, -1]], low, high) and _within(line, low - reach, high + reach)
        ]
        points = np.vstack([points, *loops])
        low, high = points.min(axis=0), points.max(axis=0)
        margin = np.array([20.0, TRACK_SPACING_M]) + [0.035, 0.015] * (high - low)
        left, bottom, right, top = np.concatenate([low - margin, high + margin]).round(1).tolist()
        return left, bottom, right, top


def _axis_deg(lines: list[np.ndarray]) -> float:
    """The median direction by length, so that ladders do not tilt the parallel tracks."""
    # Squaring a direction makes it equal to its opposite, so it does not matter which way a track was drawn.
    mean = np.angle(sum((line[-1] - line[0]) ** 2 for line in lines))
    steps = np.concatenate([np.diff(line) for line in lines])
    offsets = np.angle(steps**2 * np.exp(-1j * mean))
    order = offsets.argsort()
    along_m = abs(steps[order]).cumsum()
    return float(np.degrees(mean + offsets[order][along_m.searchsorted(along_m[-1] / 2)])) / 2


def _within(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> bool:
    return bool(((points >= low) & (points <= high)).all())


def distances(line: np.ndarray) -> np.ndarray:
    """From the start of a line to each of its points."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def at_share(line: np.ndarray, share: Any) -> np.ndarray:
    """The points that lie these shares of the way along a line."""
    along = distances(line)
    return np.stack([np.interp(share * along[-1], along, line[:, k]) for k in (0, 1)], axis=-1)
