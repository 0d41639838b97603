"""A plan as three tables that an engineer can edit: nodes, segments and tracks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path

from yardsim.errors import suggest
from yardsim.files import Source
from yardsim.output import write_csv
from yardsim.spelling import listed
from yardsim.tables.reader import Column, Row, optional, read_table
from yardsim.track.heights import MAX_GRADE_PERMILLE
from yardsim.track.parts import (
    LEG_NAMES,
    NODE_KINDS,
    ROLES,
    SWITCH_TYPES,
    Node,
    Parts,
    Point,
    Segment,
    TrackRow,
)

MAX_SEGMENT_M = 100_000.0
FAR_APART_RATIO, FAR_APART_M = 1.5, 20.0  # assumed: a typed length is doubted beyond this much of the drawn one
_FAR_M = 1e8
_LEGS = (*LEG_NAMES, *(f"{side}{line}" for line in range(1, 10) for side in "ab"))

_NODES = [Column("node"), *optional("x_m", "y_m", "kind", "height_m", "switch_type", "angle_deg", "line")]
_SEGMENTS = [
    Column("from"),
    Column("to"),
    *optional("segment", "track", "length_m", "from_leg", "to_leg", "grade_permille", "curve_deg", "radius_m"),
    *optional("speed_kmh", "retarder_m", "from_clear_m", "to_clear_m", "shape"),
]
_TRACKS = [Column("track", ("name", "назва", "название")), Column("role"), *optional("useful_m")]


def read_parts(nodes: Source, segments: Source, tracks: Source) -> Parts:
    lines: dict[str, None] = {}
    node_rows = [_node(row, lines) for row in read_table(nodes, _NODES)]
    names = dict.fromkeys(node.name for node in node_rows)
    where = {n.name: (n.x_m, n.y_m) for n in node_rows if n.x_m is not None and n.y_m is not None}
    segment_rows, track_rows = read_table(segments, _SEGMENTS), read_table(tracks, _TRACKS)
    pieces = [_segment(row, where, names) for row in segment_rows]
    with_roles = [_track(row) for row in track_rows]
    _spell_tracks_alike(segment_rows, pieces, with_roles)
    _warn_of_lengths(segments, segment_rows, pieces, where)
    return Parts(node_rows, pieces, with_roles)


def _spell_tracks_alike(rows: list[Row], pieces: list[Segment], with_roles: list[TrackRow]) -> None:
    """Give each segment's track the spelling that the table of tracks has for it."""
    names = dict.fromkeys(track.name for track in with_roles)
    spelt: dict[str, str] = {}
    for row, piece in zip(rows, pieces, strict=True):
        if piece.track and piece.track not in spelt:
            spelt[piece.track] = row.name("track", names)
        piece.track = spelt.get(piece.track, "")


def _track(row: Row) -> TrackRow:
    role = row.choice("role", ROLES, "running")
    return TrackRow(row.text("track"), role, _maybe(row, "useful_m", 1, 1e5), row.place)


def _maybe(row: Row, column: str, low: float, high: float) -> float | None:
    return row.number(column, low, high) if row.has(column) else None


def _node(row: Row, lines: dict[str, None]) -> Node:
    """`lines` has the lines named so far, so that the entries of one line share one spelling."""
    line = row.name("line", lines, "")
    lines[line] = None
    # A spreadsheet turns 1/9 into a date, so the frog number alone is accepted too.
    frogs = {name[2:]: name for name in SWITCH_TYPES}
    switch_type = frogs.get(row.text("switch_type", "9")) or row.choice("switch_type", SWITCH_TYPES)
    return Node(
        row.text("node"),
        _maybe(row, "x_m", -_FAR_M, _FAR_M),
        _maybe(row, "y_m", -_FAR_M, _FAR_M),
        row.choice("kind", ("", *NODE_KINDS), ""),
        _maybe(row, "height_m", -500, 6000),
        switch_type,
        _maybe(row, "angle_deg", 0.5, 90),
        row.place,
        line,
    )


def _segment(row: Row, where: dict[str, Point], names: Mapping[str, None]) -> Segment:
    start, end, shape = row.name("from", names), row.name("to", names), _shape(row)
    for column, name in (("from", start), ("to", end)):
        if name not in names:
            raise row.error(column, f"there is no node '{name}'", suggest(name, names))
    drawn_m = _drawn_m(start, shape, end, where)
    length_m = row.number("length_m", 0, MAX_SEGMENT_M, drawn_m)
    if row.has("curve_deg") and row.has("radius_m"):
        raise row.error("radius_m", "the curve is given twice", "Give either curve_deg or radius_m.")
    by_radius_deg = math.degrees(length_m / row.number("radius_m", 30, 1e6, math.inf))
    legs = [row.choice(column, ("", *_LEGS), "") for column in ("from_leg", "to_leg")]
    return Segment(
        row.text("segment", f"{start}–{end} (row {row.line})"),
        start,
        end,
        length_m,
        LEG_NAMES.get(legs[0], legs[0]),
        LEG_NAMES.get(legs[1], legs[1]),
        _maybe(row, "grade_permille", -MAX_GRADE_PERMILLE, MAX_GRADE_PERMILLE),
        row.number("curve_deg", 0, 3600, by_radius_deg),
        _maybe(row, "speed_kmh", 1, 400),
        row.text("track", ""),
        row.number("retarder_m", 0, 10, 0.0),
        _maybe(row, "from_clear_m", 0, 1000),
        _maybe(row, "to_clear_m", 0, 1000),
        shape,
        row.place,
    )


def _drawn_m(start: str, shape: tuple[Point, ...], end: str, where: dict[str, Point]) -> float | None:
    if start not in where or end not in where:
        return None
    return sum(math.dist(a, b) for a, b in pairwise((where[start], *shape, where[end])))


def _warn_of_lengths(source: Source, rows: list[Row], pieces: list[Segment], where: dict[str, Point]) -> None:
    """A typed length far from the drawn one is a slip, unless the drawing is only a sketch."""
    doubted = []
    for row, piece in zip(rows, pieces, strict=True):
        typed_m, drawn_m = piece.length_m, _drawn_m(piece.start, piece.shape, piece.end, where)
        if drawn_m is not None and max(typed_m, drawn_m) > FAR_APART_RATIO * min(typed_m, drawn_m) + FAR_APART_M:
            doubted.append(f"row {row.line} ({typed_m:g} m, drawn {drawn_m:.0f} m)")
    if doubted:
        source.warn(source.name, f"length_m is used, though it is far from the drawn length, in {listed(doubted)}.")


def _shape(row: Row) -> tuple[Point, ...]:
    try:
        numbers = [float(word.replace(",", ".")) for word in row.text("shape", "").strip("()").split()]
        if all(abs(number) < _FAR_M for number in numbers):
            return tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        pass
    raise row.error("shape", "not a list of points", "Write it as (x y x y …), in metres.")


def write_parts(parts: Parts, folder: Path) -> None:
    """Write nodes.csv, segments.csv and tracks.csv."""
    tables: dict[str, tuple[list[Column], Iterable[list[object]]]] = {
        "nodes": (_NODES, map(_node_cells, parts.nodes)),
        "segments": ([c for c in _SEGMENTS if c.name != "radius_m"], map(_segment_cells, parts.segments)),
        "tracks": (_TRACKS, ([track.name, track.role, _cell(track.useful_m)] for track in parts.tracks)),
    }
    for name, (columns, rows) in tables.items():
        write_csv(folder / f"{name}.csv", [column.name for column in columns], rows, for_excel=True)


def _cell(value: float | None, digits: int = 2) -> float | None:
    return None if value is None else round(value, digits) + 0.0


def _node_cells(n: Node) -> list[object]:
    frog = n.switch_type[2:] if n.switch_type != "1/9" else ""
    return [n.name, _cell(n.x_m), _cell(n.y_m), n.kind, _cell(n.height_m, 4), frog, _cell(n.angle_deg), n.line]


def _segment_cells(s: Segment) -> list[object]:
    shape = f"({' '.join(f'{x:.1f} {y:.1f}' for x, y in s.shape)})" if s.shape else ""
    return [
        *(s.start, s.end, s.name, s.track, _cell(s.length_m), s.start_leg, s.end_leg, _cell(s.grade_permille, 4)),
        *(_cell(s.curve_deg or None), s.speed_kmh, s.retarder_m or None),
        *(_cell(s.start_clear_m), _cell(s.end_clear_m), shape),
    ]
