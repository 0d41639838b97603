"""A picture whose parts are placed by hand, in points from the top left.

A page gets it as SVG, which is written directly and many times faster than through Matplotlib. A Python user and a PDF
file get the same parts as a Matplotlib figure.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from yardsim.report.style import INK, new_figure, styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Points = Sequence[Sequence[float]] | np.ndarray
_ANCHORS = {"left": "", "center": ' text-anchor="middle"', "right": ' text-anchor="end"'}


class _Shapes(NamedTuple):
    """Lines, or polygons if they have a `fill`."""

    outlines: list[Points]
    fill: str
    stroke: str
    width_pt: float


class _Text(NamedTuple):
    x_pt: float
    y_pt: float
    text: str
    size_pt: float
    colour: str
    align: str
    bold: bool
    on_end: bool


class Canvas:
    """Later shapes cover earlier ones, and all lettering lies on top. `zoom` enlarges the whole picture."""

    def __init__(self, width_pt: float, height_pt: float, zoom: float = 1.0) -> None:
        self.width_pt, self.height_pt, self.zoom = width_pt, height_pt, zoom
        self._shapes: list[_Shapes] = []
        self._texts: list[_Text] = []

    def lines(self, lines: Iterable[Points], colour: str, width_pt: float) -> None:
        self._shapes.append(_Shapes(list(lines), "", colour, width_pt))

    def polygons(self, polygons: Iterable[Points], colour: str, edge: str = "", edge_pt: float = 0.0) -> None:
        self._shapes.append(_Shapes(list(polygons), colour, edge, edge_pt))

    def text(
        self,
        x_pt: float,
        y_pt: float,
        text: str,
        size_pt: float = 9.0,
        colour: str = INK,
        *,
        align: Literal["left", "center", "right"] = "left",
        bold: bool = False,
        on_end: bool = False,
    ) -> None:
        """The point is on the baseline. Text that stands `on_end` reads upward."""
        self._texts.append(_Text(x_pt, y_pt, text, size_pt, colour, align, bold, on_end))

    def svg(self) -> str:
        font = "'DejaVu Sans', Verdana, sans-serif"
        parts = [f'<svg viewBox="0 0 {self.width_pt:.1f} {self.height_pt:.1f}" font-family="{font}">']
        for outlines, fill, stroke, width_pt in self._shapes:
            path = "".join(_path(outline) + "z" * bool(fill) for outline in outlines)
            edge = f' stroke="{stroke}" stroke-width="{width_pt:g}"' if stroke else ""
            parts.append(f'<path fill="{fill or "none"}"{edge} d="{path}"/>' if path else "")
        for x, y, text, size_pt, colour, align, bold, on_end in self._texts:
            place = f'transform="translate({x:.1f} {y:.1f}) rotate(-90)"' if on_end else f'x="{x:.1f}" y="{y:.1f}"'
            style = f'font-size="{size_pt:g}" fill="{colour}"{_ANCHORS[align]}' + ' font-weight="bold"' * bold
            parts.append(f"<text {place} {style}>{escape(text, quote=False)}</text>")
        return "".join([*parts, "</svg>"])

    @styled()
    def figure(self) -> Figure:
        from matplotlib.collections import LineCollection, PolyCollection

        figure = new_figure(self.zoom * self.width_pt / 72, self.zoom * self.height_pt / 72, layout=None)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, self.width_pt), ylim=(self.height_pt, 0), xticks=[], yticks=[])
        axes.set_axis_off()
        for outlines, fill, stroke, width_pt in self._shapes:
            style: dict[str, Any] = {"edgecolors": stroke or "none", "linewidths": self.zoom * width_pt, "zorder": 1}
            shapes = [np.asarray(outline) for outline in outlines]
            axes.add_collection(
                PolyCollection(shapes, facecolors=fill, **style) if fill else LineCollection(shapes, **style)
            )
        for x, y, text, size_pt, colour, align, bold, on_end in self._texts:
            style = {"size": self.zoom * size_pt, "color": colour, "ha": align, "weight": "bold" if bold else "normal"}
            axes.text(x, y, text, rotation=90 * on_end, rotation_mode="anchor", **style)
        return figure


def box(left: float, top: float, right: float, bottom: float) -> Points:
    return (left, top), (right, top), (right, bottom), (left, bottom)


def disc(x: float, y: float, radius: float) -> Points:
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def _path(points: Points) -> str:
    listed = points.tolist() if isinstance(points, np.ndarray) else points
    return "M" + " ".join([f"{x:.1f} {y:.1f}" for x, y in listed])
