"""Lists of labelled bars, two to a row of the page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from yardsim.report.canvas import Canvas, box
from yardsim.report.lettering import shortened, widest_pt
from yardsim.report.style import MUTED, PAGE_WIDTH_PT

TITLE_PT = 24.0
_ROW_PT, _GUTTER_PT, _BETWEEN_PT = 19.0, 30.0, 12.0
_PANEL_PT = (PAGE_WIDTH_PT - _GUTTER_PT) / 2
_LABEL_LETTERS = 34

Bars = Sequence[tuple[str, float, str, str]]  # label, value, the text beside the bar, colour


def bar_panels(panels: Mapping[str, Bars]) -> Canvas:
    """A panel for each title, with a scale of its own. One without bars is left out."""
    filled = [(title, bars) for title, bars in panels.items() if bars]
    pairs = [filled[k : k + 2] for k in range(0, len(filled), 2)]
    heights_pt = [TITLE_PT + _ROW_PT * max(len(bars) for _, bars in pair) + _BETWEEN_PT for pair in pairs]
    sheet_pt = max(TITLE_PT, sum(heights_pt) - _BETWEEN_PT)
    canvas = Canvas(PAGE_WIDTH_PT, sheet_pt)
    for k, (title, bars) in enumerate(filled):
        _draw_panel(canvas, title, bars, k % 2 * (_PANEL_PT + _GUTTER_PT), sum(heights_pt[: k // 2]))
    return canvas


def _draw_panel(canvas: Canvas, title: str, bars: Bars, left_pt: float, top_pt: float) -> None:
    labels = [shortened(label, _LABEL_LETTERS) for label, *_ in bars]
    _, values, notes, colours = zip(*bars, strict=True)
    foot_pt = left_pt + widest_pt(labels, 9) + 10
    room_pt = left_pt + _PANEL_PT - foot_pt - widest_pt(notes, 8.5) - 10
    canvas.text(left_pt, top_pt + TITLE_PT - 6, title, 10, bold=True)
    for k, (label, value, note, colour) in enumerate(zip(labels, values, notes, colours, strict=True)):
        middle_pt, end_pt = top_pt + TITLE_PT + (k + 0.5) * _ROW_PT, foot_pt + room_pt * value / (max(values) or 1.0)
        canvas.polygons([box(foot_pt, middle_pt - _ROW_PT / 3, end_pt, middle_pt + _ROW_PT / 3)], colour)
        canvas.text(left_pt, middle_pt + 3.3, label)
        canvas.text(end_pt + 5, middle_pt + 3.1, note, 8.5, MUTED)
