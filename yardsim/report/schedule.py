"""The daily plan-schedule, for the screen and for paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import TYPE_CHECKING

import numpy as np

from yardsim.report import headlines
from yardsim.report.canvas import Canvas
from yardsim.report.language import tr
from yardsim.report.lettering import shortened
from yardsim.report.run_tables import Run, Tables, tables
from yardsim.report.schedule_rows import Day, Row, day_of
from yardsim.report.schedule_sheet import Layout, Sheet
from yardsim.report.style import PAGE_WIDTH_PT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For printing, it is drawn on A3 sheets that lie on their side. Everything is larger there by `_A3_ZOOM`.
_A3_ZOOM = 1.15
_A3_WIDE_PT, _A3_TALL_PT = 1190.55 / _A3_ZOOM, 841.89 / _A3_ZOOM
_MARGIN_PT, _TITLE_PT = 28.0, 20.0
_MOST_STRETCH = 1.5  # of the rows, to fill a sheet


def plan_schedule(result: Run, day: int = 1) -> Figure:
    """One day's operations, with the wagons that stand on each track. Days count from 1."""
    run = tables(result)
    return screen_sheet(run, day_of(run, day)).figure()


def screen_sheet(run: Tables, day: Day) -> Canvas:
    """As wide as the page, and as tall as its rows need."""
    layout = Layout(run, day, PAGE_WIDTH_PT)
    canvas = Canvas(PAGE_WIDTH_PT, sum(row.height_pt for row in day.rows) + layout.frame_pt)
    Sheet(canvas, layout, day.rows).draw()
    return canvas


def a3_sheets(run: Tables, day: Day) -> list[Canvas]:
    """On as few whole A3 sheets as hold it legibly, each with a title."""
    layout = Layout(run, day, _A3_WIDE_PT - 2 * _MARGIN_PT)
    title = tr("{station}: plan-schedule, day {day}", station=shortened(headlines.title(run), 70), day=day.number)
    room_pt = _A3_TALL_PT - 2 * _MARGIN_PT - _TITLE_PT - layout.frame_pt
    parts, sheets = _divided(day.rows, room_pt), []
    for k, rows in enumerate(parts, 1):
        canvas = Canvas(_A3_WIDE_PT, _A3_TALL_PT, _A3_ZOOM)
        Sheet(canvas, layout, _fitted(rows, room_pt), _MARGIN_PT, _MARGIN_PT + _TITLE_PT).draw()
        canvas.text(_MARGIN_PT, _MARGIN_PT + 10, title, 12, bold=True)
        number = tr("Sheet {sheet} of {sheets}", sheet=k, sheets=len(parts))
        canvas.text(_A3_WIDE_PT - _MARGIN_PT, _MARGIN_PT + 10, number, align="right")
        sheets.append(canvas)
    return sheets


def _divided(rows: Sequence[Row], most_pt: float) -> list[list[Row]]:
    """As few runs of rows as fit into a height, all about equally tall."""
    ends_pt = list(accumulate(row.least_pt for row in rows))
    spare_pt = max(row.least_pt for row in rows) * (ends_pt[-1] > most_pt)
    each_pt = ends_pt[-1] / math.ceil(ends_pt[-1] / (most_pt - spare_pt))
    parts = groupby(zip(rows, ends_pt, strict=True), key=lambda pair: (pair[1] - 1) // each_pt)
    return [[row for row, _ in part] for _, part in parts]


def _fitted(rows: Sequence[Row], room_pt: float) -> list[Row]:
    """Rows squeezed towards their least heights until they fit, or stretched if there is room."""
    usual_pt, least_pt = np.array([(row.height_pt, row.least_pt) for row in rows]).T
    if usual_pt.sum() > room_pt:
        heights_pt = least_pt + (usual_pt - least_pt) * (room_pt - least_pt.sum()) / (usual_pt - least_pt).sum()
    else:
        heights_pt = usual_pt * min(room_pt / usual_pt.sum(), _MOST_STRETCH)
    return [row._replace(height_pt=height_pt) for row, height_pt in zip(rows, heights_pt.tolist(), strict=True)]
