"""The daily plan-schedule: a row for each line, track, lead, locomotive and gang over 24 hours."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from yardsim.report import headlines
from yardsim.report.language import term, tr
from yardsim.report.lettering import sentence_case, shortened, widest_pt, width_pt
from yardsim.report.operation_colours import is_dark, operation_colours
from yardsim.report.run_tables import Run, Tables, tables
from yardsim.report.schedule_rows import ACCUMULATING, WITH_MANY_TRAINS, WITH_TRAINS, Day, Row, day_of
from yardsim.report.style import GREY, INK, MUTED, PAGE_WIDTH_IN, RULE, new_figure, styled

_OCCUPIED, _ACCUMULATED = "#dfe5eb", "#b5d3ee"
_LABEL_PT, _NOTE_PT, _BAR_PT = 8.0, 6.2, 9.5
_RIGHT_PT, _AXIS_PT, _KEY_PT = 44.0, 18.0, 13.0
_TRAIN_OPERATIONS = ("arrival", "inspection", "departure", "passing")

# A figure of the page is printed on A3, upright if it is tall. Its rows go on to a further sheet beyond this height.
_ROWS_ON_PAGE_PT = 940.0
# The PDF is drawn on A3 sheets that lie on their side. All lettering is larger there by `_A3_ZOOM`.
_A3_PT, _A3_MARGIN_PT, _A3_TITLE_PT, _A3_ZOOM = (1190.55, 841.89), 34.0, 22.0, 1.15
_MOST_STRETCH = 1.5  # of the rows, to fill a sheet


@styled()
def plan_schedule(result: Run, day: int = 1) -> Figure:
    """One day's operations, with the wagons that stand on each track. Days count from 1."""
    run = tables(result)
    found = day_of(run, day)
    return _Sheet(run, found, 72 * PAGE_WIDTH_IN).draw(found.rows)


@styled()
def page_sheets(run: Tables, day: int) -> list[Figure]:
    """The same, in as many figures as it takes for each to be legible when the page is printed."""
    found = day_of(run, day)
    sheet = _Sheet(run, found, 72 * PAGE_WIDTH_IN)
    return [sheet.draw(_fitted(rows, _ROWS_ON_PAGE_PT)) for rows in _divided(found.rows, _ROWS_ON_PAGE_PT)]


@styled()
def a3_sheets(run: Tables, day: int) -> list[Figure]:
    """The same on whole A3 sheets, each with a title."""
    found, (wide_pt, tall_pt) = day_of(run, day), ((size_pt - 2 * _A3_MARGIN_PT) / _A3_ZOOM for size_pt in _A3_PT)
    sheet = _Sheet(run, found, wide_pt, _A3_ZOOM)
    title = tr("{station}: plan-schedule, day {day}", station=shortened(headlines.title(run), 70), day=day)
    room_pt = tall_pt - _A3_TITLE_PT - sheet.frame_pt
    parts, figures = _divided(found.rows, room_pt), []
    for k, rows in enumerate(parts, 1):
        figure = sheet.draw(_fitted(rows, room_pt, _MOST_STRETCH), _A3_PT)
        left, top = _A3_MARGIN_PT / _A3_PT[0], 1 - (_A3_MARGIN_PT + 12) / _A3_PT[1]
        figure.text(left, top, title, size=14, weight="bold")
        figure.text(1 - left, top, tr("Sheet {sheet} of {sheets}", sheet=k, sheets=len(parts)), size=10, ha="right")
        figures.append(figure)
    return figures


def _divided(rows: Sequence[Row], most_pt: float) -> list[list[Row]]:
    """As few runs of rows as fit into a height, all about equally tall."""
    ends_pt = list(accumulate(row.least_pt for row in rows))
    spare_pt = max(row.least_pt for row in rows) * (ends_pt[-1] > most_pt)
    each_pt = ends_pt[-1] / math.ceil(ends_pt[-1] / (most_pt - spare_pt))
    parts = groupby(zip(rows, ends_pt, strict=True), key=lambda pair: (pair[1] - 1) // each_pt)
    return [[row for row, _ in part] for _, part in parts]


def _fitted(rows: Sequence[Row], room_pt: float, most_stretch: float = 1.0) -> list[Row]:
    """Rows squeezed towards their least heights until they fit, or stretched if there is room."""
    usual_pt, least_pt = np.array([(row.height_pt, row.least_pt) for row in rows]).T
    if usual_pt.sum() > room_pt:
        heights_pt = least_pt + (usual_pt - least_pt) * (room_pt - least_pt.sum()) / (usual_pt - least_pt).sum()
    else:
        heights_pt = usual_pt * min(room_pt / usual_pt.sum(), most_stretch)
    return [row._replace(height_pt=height_pt) for row, height_pt in zip(rows, heights_pt.tolist(), strict=True)]


class _Sheet:
    """Draws rows of a day. Across, the unit is an hour; downward it is a point, which `zoom` enlarges."""

    def __init__(self, run: Tables, day: Day, wide_pt: float, zoom: float = 1.0) -> None:
        self.day, self.wide_pt, self.zoom = day, wide_pt, zoom
        used = set(day.bars.operation)
        self.colours = {name: colour for name, colour in operation_colours(run).items() if name in used}
        self.keys = {sentence_case(shortened(term(name))): colour for name, colour in self.colours.items()}
        self.keys[tr("Occupied")] = _OCCUPIED
        if any(row.group in ACCUMULATING for row in day.rows):
            self.keys[tr("Accumulation")] = _ACCUMULATED
        self.key_places = _flowed([width_pt(key, _LABEL_PT) + 28 for key in self.keys], wide_pt)
        self.frame_pt = 2 * _AXIS_PT + 6 + _KEY_PT * (self.key_places[-1][1] + 1)  # all the height but the rows
        firsts = [next(rows) for _, rows in groupby(day.rows, key=lambda row: row.group)]
        titled_pt = max(1.15 * width_pt(row.title, _LABEL_PT) + width_pt(row.label, _LABEL_PT) + 8 for row in firsts)
        self.left_pt = max(titled_pt, widest_pt((row.label for row in day.rows), _LABEL_PT)) + 8
        self.hour_pt = (wide_pt - self.left_pt - _RIGHT_PT) / 24

    def draw(self, rows: Sequence[Row], paper_pt: tuple[float, float] | None = None) -> Figure:
        edges_pt = [0.0, *accumulate(row.height_pt for row in rows)]
        self.spans = dict(zip(rows, pairwise(edges_pt), strict=True))  # the top and the bottom of each row
        size_pt = self.zoom * np.array([self.wide_pt, edges_pt[-1] + self.frame_pt])
        paper = np.array(paper_pt or size_pt)
        margin_pt, head_pt = (_A3_MARGIN_PT, self.zoom * _A3_TITLE_PT) if paper_pt else (0.0, 0.0)
        figure = new_figure(*(paper / 72), layout=None)
        corner = np.array([margin_pt, paper[1] - margin_pt - head_pt - size_pt[1]])
        self.axes = figure.add_axes((*(corner / paper), *(size_pt / paper)))
        self.axes.set_xlim(-self.left_pt / self.hour_pt, 24 + _RIGHT_PT / self.hour_pt)
        self.axes.set_ylim(edges_pt[-1] + self.frame_pt - _AXIS_PT, -_AXIS_PT)
        self.axes.set_axis_off()
        self._draw_frame(edges_pt[-1])
        self._draw_wagons()
        self._draw_bars()
        self._draw_keys(edges_pt[-1] + _AXIS_PT + 6)
        return figure

    def _write(self, hour: float, y_pt: float, text: str, size_pt: float, **style: Any) -> None:
        self.axes.text(hour, y_pt, text, size=self.zoom * size_pt, **style)

    def _draw_frame(self, body_pt: float) -> None:
        left_h = self.left_pt / self.hour_pt
        firsts = [next(rows) for _, rows in groupby(self.spans, key=lambda row: row.group)]
        fine = [[(hour, 0), (hour, body_pt)] for hour in range(25)]
        fine += [[(0, top_pt), (24, top_pt)] for top_pt, _ in self.spans.values()]
        bold = [[(-left_h, y), (24, y)] for y in [*(self.spans[row][0] for row in firsts), body_pt]]
        self.axes.add_collection(LineCollection(fine, colors=RULE, linewidths=0.5, zorder=0))
        self.axes.add_collection(LineCollection(bold, colors=GREY, linewidths=0.7, zorder=4))
        for hour in range(0, 25, 1 if self.zoom > 1 else 2):
            for y in (-4.5, body_pt + 11.5):
                self._write(hour, y, f"{hour:02}:00", 7.5, color=MUTED, ha="center")
        for row in firsts:
            self._write(-left_h, self.spans[row][0] + 9, row.title, _LABEL_PT, weight="bold", color=MUTED)
        for row, span in self.spans.items():
            self._write(-0.15, sum(span) / 2 + 3, row.label, _LABEL_PT, ha="right")

    def _draw_wagons(self) -> None:
        """Accumulation to one scale for all tracks, and a plain band for wagons that stand anywhere else."""
        counts = self.day.counts
        gathering = [row.place for row in self.day.rows if row.group in ACCUMULATING and row.place in counts]
        most = max((counts[place][1].max() for place in gathering), default=1)
        steps, bands = [], []
        for row, (top_pt, bottom_pt) in self.spans.items():
            if row.kind != "track" or row.place not in counts:
                continue
            hours, wagons = counts[row.place]
            if row.group in ACCUMULATING:
                levels_pt = bottom_pt - (bottom_pt - top_pt - 2) * wagons / most
                steps.append(np.column_stack([hours.repeat(2), [bottom_pt, *levels_pt.repeat(2), bottom_pt]]))
            else:
                edges = hours[np.flatnonzero(np.diff(wagons > 0, prepend=False, append=False))]
                bands += [self._box(from_h, to_h, row, _BAR_PT) for from_h, to_h in edges.reshape(-1, 2)]
            note = tr("max {wagons}", wagons=int(wagons.max()))
            self._write(24.15, (top_pt + bottom_pt) / 2 + 2.5, note, 6.5, color=MUTED)
        self.axes.add_collection(PolyCollection(steps, facecolors=_ACCUMULATED, edgecolors="#6f9fcc", linewidths=0.4))
        self.axes.add_collection(PolyCollection(bands, facecolors=_OCCUPIED, linewidths=0))

    def _draw_bars(self) -> None:
        row_of = {(row.kind, row.place): row for row in self.spans}
        boxes: dict[str, list[np.ndarray]] = {name: [] for name in self.colours}
        self._written: dict[Row, tuple[float, str]] = {}  # up to which hour each row has names, and the last of them
        closed = []
        for bar in self.day.bars.itertuples():
            if row := row_of.get((bar.kind, bar.place)):
                to_h, tall_pt = min(bar.to_h, 24.0), 4.0 if row.group in ACCUMULATING else _BAR_PT
                boxes[bar.operation].append(
                    self._box(bar.from_h, max(to_h, bar.from_h + 1 / self.hour_pt), row, tall_pt)
                )
                self._name_bar(row, bar.operation, bar.subject, bar.from_h, to_h)
            if bar.kind == "closure" and (row := row_of.get(tuple(bar.place.split(" ", 1)))):
                closed.append(self._box(bar.from_h, min(bar.to_h, 24.0), row, _BAR_PT))
        self.axes.add_collection(PolyCollection(closed, facecolors=self.colours.get("closure"), alpha=0.45, zorder=1.5))
        # A job may still hold a track that it has emptied when the next train runs in, so trains are drawn last.
        for name, found in sorted(boxes.items(), key=lambda item: item[0] in _TRAIN_OPERATIONS):
            style = {"facecolors": self.colours[name], "edgecolors": "white", "linewidths": 0.2, "zorder": 2}
            self.axes.add_collection(PolyCollection(found, **style))

    def _name_bar(self, row: Row, operation: str, subject: str, from_h: float, to_h: float) -> None:
        """A train's name stands above its bar, on end where trains are many. Another subject stands inside the bar."""
        text, bottom_pt = shortened(re.sub(r" \(day -?\d+\)", "", subject), 16), self.spans[row][1]
        text_h, above_pt = (width_pt(text, _NOTE_PT) + 2) / self.hour_pt, bottom_pt - _BAR_PT - 4
        written_h, last = self._written.get(row, (0.0, ""))
        if not text:
            return
        if row.group in WITH_MANY_TRAINS:
            wide_h = (_NOTE_PT + 0.4) / self.hour_pt
            left_h = max(from_h - wide_h / 2, written_h)
            if left_h < min(to_h + 1.5 * wide_h, 24) and not (text == last and from_h < written_h + wide_h):
                self._written[row] = left_h + wide_h, text
                self._write(
                    left_h,
                    above_pt,
                    text if len(text) <= 6 else f"…{text[-5:]}",
                    _NOTE_PT,
                    rotation=90,
                    ha="left",
                    va="bottom",
                )
        elif row.group in WITH_TRAINS and operation in ("arrival", "departure", "passing"):
            left_h = max(min(from_h if operation != "departure" else to_h - text_h, 24 - text_h), written_h)
            if left_h <= min(to_h + text_h / 2, 24 - text_h) and (text != last or operation != "departure"):
                self._written[row] = left_h + text_h + 2 / self.hour_pt, text
                self._write(left_h, above_pt, text, _NOTE_PT)
        elif row.kind != "track" and text_h < to_h - from_h:
            colour = "white" if is_dark(self.colours[operation]) else INK
            self._write((from_h + to_h) / 2, bottom_pt - 5, text, _NOTE_PT, color=colour, ha="center")

    def _draw_keys(self, top_pt: float) -> None:
        boxes = []
        for key, (x_pt, line) in zip(self.keys, self.key_places, strict=True):
            left_h, y = (x_pt - self.left_pt) / self.hour_pt, top_pt + _KEY_PT * line
            right_h = left_h + 11 / self.hour_pt
            boxes.append([(left_h, y + 2), (right_h, y + 2), (right_h, y + 9), (left_h, y + 9)])
            self._write(right_h + 4 / self.hour_pt, y + 8.5, key, _LABEL_PT)
        self.axes.add_collection(PolyCollection(boxes, facecolors=list(self.keys.values()), linewidths=0))

    def _box(self, from_h: float, to_h: float, row: Row, tall_pt: float) -> np.ndarray:
        foot_pt = self.spans[row][1] - 2.5 * (row.group not in ACCUMULATING)
        return np.array([(from_h, foot_pt), (to_h, foot_pt), (to_h, foot_pt - tall_pt), (from_h, foot_pt - tall_pt)])


def _flowed(widths_pt: list[float], wide_pt: float) -> list[tuple[float, int]]:
    """Where each of some items starts and on which line, when they are set like words."""
    places, x_pt, line = [], 0.0, 0
    for item_pt in widths_pt:
        if x_pt and x_pt + item_pt > wide_pt:
            x_pt, line = 0.0, line + 1
        places.append((x_pt, line))
        x_pt += item_pt
    return places
