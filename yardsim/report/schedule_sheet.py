"""Drawing rows of a plan-schedule over 24 hours."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise

import numpy as np

from yardsim.report.canvas import Canvas, Points, box
from yardsim.report.language import term, tr
from yardsim.report.lettering import sentence_case, shortened, widest_pt, width_pt
from yardsim.report.operation_colours import is_dark, operation_colours
from yardsim.report.run_tables import Tables
from yardsim.report.schedule_rows import ACCUMULATING, WITH_MANY_TRAINS, Day, Row
from yardsim.report.style import GREY, INK, MUTED, RULE
from yardsim.track.parts import TRAIN_ROLES

_OCCUPIED, _ACCUMULATED, _CLOSED = "#dfe5eb", "#b5d3ee", "#cd9cb9"
_LABEL_PT, _NOTE_PT, _BAR_PT, _THIN_PT = 8.0, 6.2, 9.5, 4.0
_RIGHT_PT, _AXIS_PT, _KEY_PT = 44.0, 18.0, 13.0
_THIN = ("engine stopped",)  # goes on beside other work in the same row
# A job may still hold a track that it has emptied when the next train runs in, so trains are drawn last.
_ON_TOP = ("arrival", "inspection", "departure", "passing", *_THIN)
_LETTERS_ON_END = 6


class Layout:
    """What all sheets of a day share: the colours and their legend, and the widths."""

    def __init__(self, run: Tables, day: Day, wide_pt: float) -> None:
        self.day, used = day, set(day.bars.operation)
        self.colours = {name: colour for name, colour in operation_colours(run).items() if name in used}
        self.keys = {sentence_case(shortened(term(name))): colour for name, colour in self.colours.items()}
        self.keys[tr("Occupied")] = _OCCUPIED
        if any(row.group in ACCUMULATING for row in day.rows):
            self.keys[tr("Accumulation")] = _ACCUMULATED
        self.key_places = _flowed([width_pt(key, _LABEL_PT) + 28 for key in self.keys], wide_pt)
        self.frame_pt = 2 * _AXIS_PT + 6 + _KEY_PT * (self.key_places[-1][1] + 1)  # all the height but the rows
        titled = [1.15 * width_pt(row.title, _LABEL_PT) + width_pt(row.label, _LABEL_PT) for row in _firsts(day.rows)]
        self.labels_pt = max(max(titled) + 8, widest_pt((row.label for row in day.rows), _LABEL_PT)) + 8
        self.hour_pt = (wide_pt - self.labels_pt - _RIGHT_PT) / 24
        gathering = [row.place for row in day.rows if row.group in ACCUMULATING and row.place in day.counts]
        self.most_wagons = max((day.counts[place][1].max() for place in gathering), default=1)


class Sheet:
    """Some rows of a day, with their top left corner at a point of a canvas."""

    def __init__(
        self, canvas: Canvas, layout: Layout, rows: Sequence[Row], left_pt: float = 0.0, top_pt: float = 0.0
    ) -> None:
        self.canvas, self.layout, self.left_pt = canvas, layout, left_pt
        edges_pt = list(accumulate((row.height_pt for row in rows), initial=top_pt + _AXIS_PT))
        self.spans = dict(zip(rows, pairwise(edges_pt), strict=True))  # the top and the bottom of each row
        self.top_pt, self.bottom_pt = edges_pt[0], edges_pt[-1]
        self.start_pt = left_pt + layout.labels_pt
        self.end_pt = self._x(24)
        self._written: dict[Row, tuple[float, str]] = {}  # how far each row has names, and the last of them

    def draw(self) -> None:
        self._draw_frame()
        self._draw_wagons()
        self._draw_bars()
        self._draw_keys()

    def _x(self, hour: float) -> float:
        return self.start_pt + min(hour, 24.0) * self.layout.hour_pt

    def _draw_frame(self) -> None:
        canvas, firsts = self.canvas, _firsts(self.spans)
        canvas.lines([[(self._x(hour), self.top_pt), (self._x(hour), self.bottom_pt)] for hour in range(25)], RULE, 0.5)
        canvas.lines([[(self.start_pt, y), (self.end_pt, y)] for y, _ in self.spans.values()], RULE, 0.5)
        groups_pt = [*(self.spans[row][0] for row in firsts), self.bottom_pt]
        canvas.lines([[(self.left_pt, y), (self.end_pt, y)] for y in groups_pt], GREY, 0.7)
        for hour in range(0, 25, 1 if self.layout.hour_pt > 30 else 2):
            for y in (self.top_pt - 4.5, self.bottom_pt + 11.5):
                canvas.text(self._x(hour), y, f"{hour:02}:00", 7.5, MUTED, align="center")
        for row in firsts:
            canvas.text(self.left_pt, self.spans[row][0] + 8.5, row.title, _LABEL_PT, MUTED, bold=True)
        for row, span in self.spans.items():
            canvas.text(self.start_pt - 4, sum(span) / 2 + 3, row.label, _LABEL_PT, align="right")

    def _draw_wagons(self) -> None:
        """Accumulation to one scale for all tracks, and a plain band for wagons that stand anywhere else."""
        steps, bands = [], []
        for row, (top_pt, bottom_pt) in self.spans.items():
            if row.kind != "track" or row.place not in self.layout.day.counts:
                continue
            hours, wagons = self.layout.day.counts[row.place]
            changes_pt = self.start_pt + hours * self.layout.hour_pt
            if row.group in ACCUMULATING:
                levels_pt = bottom_pt - (bottom_pt - top_pt - 2) * wagons / self.layout.most_wagons
                steps.append(np.column_stack([changes_pt.repeat(2), [bottom_pt, *levels_pt.repeat(2), bottom_pt]]))
            else:
                edges_pt = changes_pt[np.flatnonzero(np.diff(wagons > 0, prepend=False, append=False))]
                bands += [self._bar(row, from_pt, to_pt) for from_pt, to_pt in edges_pt.reshape(-1, 2)]
            note = tr("max {wagons}", wagons=int(wagons.max()))
            self.canvas.text(self.end_pt + 4, (top_pt + bottom_pt) / 2 + 2.5, note, 6.5, MUTED)
        self.canvas.polygons(steps, _ACCUMULATED, "#6f9fcc", 0.4)
        self.canvas.polygons(bands, _OCCUPIED)

    def _draw_bars(self) -> None:
        row_of = {(row.kind, row.place): row for row in self.spans}
        boxes: dict[str, list[Points]] = {name: [] for name in self.layout.colours}
        for bar in self.layout.day.bars.itertuples():
            from_pt, to_pt = self._x(bar.from_h), self._x(bar.to_h)
            if row := row_of.get((bar.kind, bar.place)):
                boxes[bar.operation].append(self._bar(row, from_pt, max(to_pt, from_pt + 1), bar.operation in _THIN))
                self._name_bar(row, bar.operation, bar.subject, from_pt, to_pt)
            if bar.kind == "closure" and (row := row_of.get(tuple(bar.place.split(" ", 1)))):
                self.canvas.polygons([self._bar(row, from_pt, to_pt)], _CLOSED)
        for name in sorted(boxes, key=lambda name: name in _ON_TOP):
            self.canvas.polygons(boxes[name], self.layout.colours[name], "white", 0.2)

    def _name_bar(self, row: Row, operation: str, subject: str, from_pt: float, to_pt: float) -> None:
        """A train's name stands above its bar, on end where trains are many. Another subject stands inside the bar."""
        if not (text := shortened(re.sub(r" \(day -?\d+\)", "", subject), 16)):
            return
        text_pt, bottom_pt = width_pt(text, _NOTE_PT) + 2, self.spans[row][1]
        above_pt, (written_pt, last) = bottom_pt - _BAR_PT - 4, self._written.get(row, (self.start_pt, ""))
        if row.group in WITH_MANY_TRAINS:
            wide_pt = _NOTE_PT + 0.4
            left_pt = max(from_pt - wide_pt / 2, written_pt)
            repeated = text == last and from_pt < written_pt + wide_pt
            if left_pt < min(to_pt + 1.5 * wide_pt, self.end_pt) and not repeated:
                self._written[row] = left_pt + wide_pt, text
                text = text if len(text) <= _LETTERS_ON_END else f"…{text[1 - _LETTERS_ON_END :]}"
                self.canvas.text(left_pt + 0.85 * wide_pt, above_pt, text, _NOTE_PT, on_end=True)
        elif row.group in TRAIN_ROLES and operation in ("arrival", "departure", "passing"):
            leaving, last_pt = operation == "departure", self.end_pt - text_pt
            left_pt = max(min(to_pt - text_pt if leaving else from_pt, last_pt), written_pt)
            if left_pt <= min(to_pt + text_pt / 2, last_pt) and not (leaving and text == last):
                self._written[row] = left_pt + text_pt + 2, text
                self.canvas.text(left_pt, above_pt, text, _NOTE_PT)
        elif row.kind != "track" and text_pt < to_pt - from_pt:
            colour = "white" if is_dark(self.layout.colours[operation]) else INK
            self.canvas.text((from_pt + to_pt) / 2, bottom_pt - 5, text, _NOTE_PT, colour, align="center")

    def _draw_keys(self) -> None:
        for (key, colour), (x_pt, line) in zip(self.layout.keys.items(), self.layout.key_places, strict=True):
            x, y = self.left_pt + x_pt, self.bottom_pt + _AXIS_PT + 8 + _KEY_PT * line
            self.canvas.polygons([box(x, y, x + 11, y + 7)], colour)
            self.canvas.text(x + 15, y + 6.5, key, _LABEL_PT)

    def _bar(self, row: Row, from_pt: float, to_pt: float, thin: bool = False) -> Points:
        """Where wagons accumulate, a bar is thin and lies at the foot of its row."""
        low = row.group in ACCUMULATING
        foot_pt = self.spans[row][1] - (0 if low else 2.5)
        return box(from_pt, foot_pt - (_THIN_PT if thin or low else _BAR_PT), to_pt, foot_pt)


def _firsts(rows: Iterable[Row]) -> list[Row]:
    """The first row of each group, which carries its title."""
    return [next(group) for _, group in groupby(rows, key=lambda row: row.group)]


def _flowed(widths_pt: list[float], wide_pt: float) -> list[tuple[float, int]]:
    """Where each of some items starts and on which line, when they are set like words."""
    places, x_pt, line = [], 0.0, 0
    for item_pt in widths_pt:
        if x_pt and x_pt + item_pt > wide_pt:
            x_pt, line = 0.0, line + 1
        places.append((x_pt, line))
        x_pt += item_pt
    return places
