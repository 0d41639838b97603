"""The daily plan-schedule: a row for each track, lead and locomotive over 24 hours."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from yardsim.clock import DAY_S
from yardsim.errors import require_within
from yardsim.report.lettering import sentence_case, shortened, widest_pt, width_pt
from yardsim.report.measures import Run, Tables, tables
from yardsim.report.operation_colours import operation_colours
from yardsim.report.style import GREY, INK, MUTED, PAGE_WIDTH_IN, RULE, new_figure, styled
from yardsim.track.parts import FREIGHT_ROLES, PASSENGER_ROLES

_GROUPS = ("receiving", "platform", "hump", "lead", "sorting", "overflow", "departure")  # others follow
_ACCUMULATING = ("sorting", "overflow")
_WITH_TRAINS = ("receiving", "departure", "platform")
_ALWAYS_SHOWN = (*FREIGHT_ROLES, *PASSENGER_ROLES)
_ROWS_WITH_UNUSED = 80  # a longer schedule leaves out the tracks that were not used
_OCCUPIED, _ACCUMULATED = "#dfe5eb", "#b5d3ee"
_LABEL_PT, _NOTE_PT, _BAR_PT = 8.0, 6.0, 9.5
_RIGHT_PT, _AXIS_PT, _GROUP_PT = 36.0, 18.0, 68.0


class _Row(NamedTuple):
    kind: str
    place: str
    group: str
    label: str
    top_pt: float
    bottom_pt: float


@styled()
def plan_schedule(result: Run, day: int = 1) -> Figure:
    """One day's operations, with the wagons that stand on each track. Days count from 1."""
    run = tables(result)
    require_within("day", day, 1, run.summary["days"], whole=True)
    from_s = (day - 1) * DAY_S
    bars = pd.concat([_on_leads(run), run["activities"]]).query(f"to_s > {from_s} and from_s < {from_s + DAY_S}")
    bars = bars.assign(from_h=(bars.from_s - from_s).clip(lower=0) / 3600, to_h=(bars.to_s - from_s) / 3600)
    counts = _wagon_counts(run["tracks"], from_s)
    rows = _rows(run, bars, counts)
    used = set(bars.operation)
    colours = {name: colour for name, colour in operation_colours(run).items() if name in used}
    keys = {sentence_case(shortened(name)): colour for name, colour in colours.items()} | {"Occupied": _OCCUPIED}
    if any(row.group in _ACCUMULATING for row in rows):
        keys["Accumulation"] = _ACCUMULATED

    page_pt, body_pt = 72 * PAGE_WIDTH_IN, rows[-1].bottom_pt
    columns = max(1, int(page_pt // (widest_pt(keys, _LABEL_PT) + 28)))
    if sum(width_pt(key, _LABEL_PT) + 28 for key in keys) < page_pt:
        columns = len(keys)
    foot_pt = _AXIS_PT + 10 + 13 * -(-len(keys) // columns)
    left_pt = _GROUP_PT + widest_pt((row.label for row in rows), _LABEL_PT) + 10
    sheet_pt, hour_pt = foot_pt + body_pt + _AXIS_PT, (page_pt - left_pt - _RIGHT_PT) / 24
    figure = new_figure(PAGE_WIDTH_IN, sheet_pt / 72, layout=None)
    axes = figure.add_axes((left_pt / page_pt, foot_pt / sheet_pt, 24 * hour_pt / page_pt, body_pt / sheet_pt))
    axes.set(xlim=(0, 24), ylim=(body_pt, 0))
    axes.set_axis_off()
    _draw_frame(axes, rows, left_pt / hour_pt)
    _draw_wagons(axes, rows, counts)
    _draw_bars(axes, rows, bars, colours, hour_pt)
    handles = [Patch(facecolor=colour, label=label) for label, colour in keys.items()]
    figure.legend(handles=handles, loc="lower center", ncols=columns, fontsize=8, handlelength=1.2, columnspacing=1.4)
    return figure


def _on_leads(run: Tables) -> pd.DataFrame:
    """Half-runs onto and off a lead, as activities. A job that only reverses there does not book the lead."""
    log, leads = run["halfruns"], [track["name"] for track in run.plan["tracks"] if track["role"] == "lead"]
    place = log.to_track.where(log.to_track.isin(leads), log.from_track)
    bars = pd.DataFrame({"place": place, "kind": "lead", "operation": log.operation, "subject": ""})
    bars = bars.assign(from_s=log.start_s, to_s=log.end_s)[place.isin(leads)]
    booked = run["activities"].query("kind == 'lead'")[["place", "from_s", "to_s"]].sort_values("from_s")
    last = pd.merge_asof(bars.sort_values("from_s"), booked, on="from_s", by="place", suffixes=("", "_booked"))
    return last[~(last.to_s_booked > last.from_s)][bars.columns]


def _wagon_counts(tracks: pd.DataFrame, from_s: float) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """For each track that held wagons that day, the hours of its changes from 0 to 24 and the counts between them."""
    counts = {}
    for name, rows in tracks[tracks.time_s < from_s + DAY_S].groupby("track", sort=False):
        hours, wagons = (rows.time_s.to_numpy() - from_s) / 3600, rows.wagons.to_numpy()
        first = max(0, int(np.searchsorted(hours, 0, side="right")) - 1)
        if wagons[first:].any():
            counts[name] = np.append(hours[first:].clip(0), 24.0), wagons[first:]
    return counts


def _rows(run: Tables, bars: pd.DataFrame, counts: dict[str, Any]) -> list[_Row]:
    roles = {track["name"]: track["role"] for track in run.plan["tracks"]}
    groups = {("track", name): roles.get(name, "track") for name in counts}
    for kind, place in sorted(set(zip(bars.kind, bars.place, strict=True))):
        if kind != "loco":
            groups[kind, place] = roles.get(place, kind) if kind == "track" else kind
    idle = {("track", name): role for name, role in roles.items() if role in _ALWAYS_SHOWN}
    idle |= {("lead", name): "lead" for name, role in roles.items() if role == "lead"}
    places = {place for _, place in groups}
    idle = {key: group for key, group in idle.items() if key[1] not in places}
    if len(groups) + len(idle) <= _ROWS_WITH_UNUSED:
        groups |= idle
    for place in run["moves"].query("kind == 'loco'").mover.unique():
        groups["loco", place] = "locomotives"

    def order(key: tuple[str, str]) -> tuple[Any, ...]:
        group = groups[key]
        words = [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", key[1])]
        return key[0] == "loco", _GROUPS.index(group) if group in _GROUPS else len(_GROUPS), group, words

    bound_for = {track: name for name, tracks in run.summary.get("assignment", {}).items() for track in tracks}
    rows, top_pt = [], 0.0
    for kind, place in sorted(groups, key=order):
        group, label = groups[kind, place], shortened(place, 20)
        if kind == "track" and place in bound_for:
            label += f" · {shortened(bound_for[place], 16)}"
        tall_pt = 21.0 if group in _WITH_TRAINS else 18.0 if group in _ACCUMULATING else 14.5
        tall_pt = 12.0 if (kind, place) in idle else tall_pt
        rows.append(_Row(kind, place, group, label, top_pt, top_pt + tall_pt))
        top_pt += tall_pt
    return rows


def _draw_frame(axes: Axes, rows: list[_Row], left_h: float) -> None:
    body_pt = rows[-1].bottom_pt
    firsts = [row for k, row in enumerate(rows) if not k or row.group != rows[k - 1].group]
    fine = [[(hour, 0), (hour, body_pt)] for hour in range(25)] + [[(0, r.top_pt), (24, r.top_pt)] for r in rows]
    bold = [[(-left_h, y), (24, y)] for y in [*(row.top_pt for row in firsts), body_pt]]
    axes.add_collection(LineCollection(fine, colors=RULE, linewidths=0.5, zorder=0, clip_on=False))
    axes.add_collection(LineCollection(bold, colors=GREY, linewidths=0.7, zorder=4, clip_on=False))
    for hour in range(0, 25, 2):
        for y in (-7, body_pt + 9):
            axes.text(hour, y, f"{hour:02}:00", size=7.5, color=MUTED, ha="center", va="center")
    for row in firsts:
        axes.text(-left_h, row.top_pt + 9.5, sentence_case(row.group), size=_LABEL_PT, weight="bold", color=MUTED)
    for row in rows:
        axes.text(-0.15, (row.top_pt + row.bottom_pt) / 2 + 3, row.label, size=_LABEL_PT, ha="right")


def _draw_wagons(axes: Axes, rows: list[_Row], counts: dict[str, tuple[np.ndarray, np.ndarray]]) -> None:
    """Accumulation to one scale for all tracks, and a plain band for wagons that stand anywhere else."""
    held = [(row, *counts[row.place]) for row in rows if row.kind == "track" and row.place in counts]
    most = max((wagons.max() for row, _, wagons in held if row.group in _ACCUMULATING), default=1)
    steps, bands = [], []
    for row, hours, wagons in held:
        if row.group in _ACCUMULATING:
            levels_pt = row.bottom_pt - (row.bottom_pt - row.top_pt - 2) * wagons / most
            steps.append(np.column_stack([hours.repeat(2), [row.bottom_pt, *levels_pt.repeat(2), row.bottom_pt]]))
        else:
            edges = hours[np.flatnonzero(np.diff(wagons > 0, prepend=False, append=False))]
            bands += [_box(from_h, to_h, row, _BAR_PT) for from_h, to_h in edges.reshape(-1, 2)]
        axes.text(24.15, (row.top_pt + row.bottom_pt) / 2 + 2.5, f"max {wagons.max()}", size=6.5, color=MUTED)
    axes.add_collection(PolyCollection(steps, facecolors=_ACCUMULATED, edgecolors="#6f9fcc", linewidths=0.4))
    axes.add_collection(PolyCollection(bands, facecolors=_OCCUPIED, linewidths=0))


def _draw_bars(axes: Axes, rows: list[_Row], bars: pd.DataFrame, colours: dict[str, str], hour_pt: float) -> None:
    row_of = {(row.kind, row.place): row for row in rows}
    boxes: dict[str, list[np.ndarray]] = {name: [] for name in colours}
    written_to_h: dict[_Row, float] = {}
    last_train: dict[_Row, str] = {}
    for bar in bars.sort_values("from_s", kind="stable").itertuples():
        row, to_h = row_of[bar.kind, bar.place], min(bar.to_h, 24.0)
        tall_pt = 4.0 if row.group in _ACCUMULATING else _BAR_PT
        boxes[bar.operation].append(_box(bar.from_h, max(to_h, bar.from_h + 0.8 / hour_pt), row, tall_pt))
        text = shortened(re.sub(r" \(day -?\d+\)", "", bar.subject), 16)
        text_h = (width_pt(text, _NOTE_PT) + 2) / hour_pt
        if row.group in _WITH_TRAINS and bar.operation in ("arrival", "departure"):
            left_h = float(np.clip(bar.from_h if bar.operation == "arrival" else to_h - text_h, 0, 24 - text_h))
            left_h = max(left_h, written_to_h.get(row, 0.0))
            if left_h <= min(to_h, 24 - text_h) and (text != last_train.get(row) or bar.operation == "arrival"):
                written_to_h[row], last_train[row] = left_h + text_h + 2 / hour_pt, text
                axes.text(left_h, row.bottom_pt - _BAR_PT - 4.2, text, size=_NOTE_PT, color=INK)
        elif text and row.kind != "track" and text_h < to_h - bar.from_h:
            axes.text((bar.from_h + to_h) / 2, row.bottom_pt - 5, text, size=_NOTE_PT, color="white", ha="center")
    # A job may still hold a track that it has emptied when the next train runs in, so trains are drawn last.
    for name, found in sorted(boxes.items(), key=lambda item: item[0] in ("arrival", "inspection", "departure")):
        axes.add_collection(
            PolyCollection(found, facecolors=colours[name], edgecolors="white", linewidths=0.2, zorder=2)
        )


def _box(from_h: float, to_h: float, row: _Row, tall_pt: float) -> np.ndarray:
    foot_pt = row.bottom_pt - 2.5 * (row.group not in _ACCUMULATING)
    return np.array([(from_h, foot_pt), (to_h, foot_pt), (to_h, foot_pt - tall_pt), (from_h, foot_pt - tall_pt)])
