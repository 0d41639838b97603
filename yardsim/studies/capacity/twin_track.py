"""One more track in a plan from tables, for an experiment: a copy of an existing track, laid beside it."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path

from yardsim.files import Source
from yardsim.scenario.scenario import Scenario
from yardsim.studies.swapped_files import with_files
from yardsim.track.parts import Node, Parts, Segment, TrackRow
from yardsim.track.plan import Plan
from yardsim.track.plan_tables import write_parts

LINK_M = 1.0  # from the old end of the track to the switch that parts it from its twin
_TABLES = ("nodes", "segments", "tracks")


def twin_name(track: str) -> str:
    return f"{track} (twin)"


def with_twin(scenario: Scenario, track: str) -> Scenario:
    """The scenario with a twin of a track. It has the same role, length and profile, and uses the same throats."""
    with tempfile.TemporaryDirectory() as folder:
        write_parts(_twinned(scenario.plan, track), Path(folder))
        names = {table: f"{table} with {twin_name(track)}.csv" for table in _TABLES}
        files = {name: Source(name, Path(folder, f"{table}.csv").read_bytes()) for table, name in names.items()}
    return with_files(scenario, files, {f"plan.{table}": name for table, name in names.items()})


def _twinned(plan: Plan, name: str) -> Parts:
    """A new switch goes in at each open end of the track, so that the two together take the old one's place."""
    track, twin = plan.tracks[name], twin_name(name)
    section = plan.sections[track.section]
    own = [replace(piece) for piece in section.pieces]
    copies = [
        replace(p, name=twin_name(p.name), start=twin_name(p.start), end=twin_name(p.end), track=twin) for p in own
    ]
    # The legs that the plan worked out from its drawing stay valid, since the links keep the track's first direction.
    nodes = [*plan.parts.nodes, *(replace(plan.nodes[p.end], name=twin_name(p.end)) for p in own[:-1])]
    links = []
    for end, at in (("start", 0), ("end", -1)):
        old = plan.nodes[getattr(own[at], end)]
        if old.kind == "buffer":
            nodes.append(replace(old, name=twin_name(old.name)))
            continue
        switch = f"{end} of {twin}"
        x_m, y_m = _just_inside(section.points if at == 0 else section.points[::-1], old)
        nodes.append(Node(switch, x_m, y_m, "switch", old.height_m, old.switch_type))
        leg = getattr(own[at], f"{end}_leg")
        links.append(Segment(f"link to the {switch}", old.name, switch, LINK_M, leg, "a1", 0.0))
        for pieces, leg in ((own, "b1"), (copies, "b2")):
            pieces[at] = replace(pieces[at], **{end: switch, f"{end}_leg": leg, f"{end}_clear_m": section.clear_m[at]})  # type: ignore[arg-type]
    replaced = {piece.name for piece in own}
    segments = [segment for segment in plan.parts.segments if segment.name not in replaced]
    return Parts(nodes, [*segments, *own, *copies, *links], [*plan.parts.tracks, TrackRow(twin, track.role)])


def _just_inside(points: list[tuple[float, float]], end: Node) -> tuple[float | None, float | None]:
    """Where to draw the new switch: the first bend of the track, or its middle."""
    if end.x_m is None:
        return None, None
    (x0, y0), (x1, y1) = points[0], next((point for point in points if point != points[0]), points[0])
    share = 1.0 if len(points) > 3 else 0.4
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)
