"""A passenger station from a few numbers.

The platforms lie north of the main line, with a lead at each end. The east lead also serves the
stabling and mail sidings. The west lead also serves the depot, which lies to the south with its
washer, and has a third lead at its far end for the repair tracks. A station with freight has
its receiving and departure tracks beyond the platforms, and sorts from the east lead.
"""

from __future__ import annotations

import math
from dataclasses import replace

from yardsim.track.layouts.drafting import Draft, End
from yardsim.track.layouts.flat import named as yard_tracks
from yardsim.track.layouts.flat import throat
from yardsim.track.parts import Parts, TrackRow


def passenger_station(
    draft: Draft,
    roles: dict[str, int],
    freight: dict[str, int],
    *,
    useful_m: float,
    siding_m: float,
    lead_m: float,
    locomotives: int,
) -> Parts:
    """`roles` counts the tracks of each passenger role, and `freight` those of a yard beside them.

    Tracks for whole trains are not under `useful_m`.
    """
    named = {role: [(f"{role.title()} {k + 1}", role) for k in range(count)] for role, count in roles.items()}
    north = [("main", "main"), ("Station run", "running"), *named["platform"]]
    north += yard_tracks(freight, "receiving", "departure")
    sorting = yard_tracks(freight, "sorting", "overflow")
    sidings = [*named["stabling"], *named["mail"], *sorting] or [("Spur", "running")]
    length_m = 2 * (draft.pitch_m + len(north) * draft.run_m + draft.fouling_m) + useful_m
    length_m = max(
        length_m, lead_m + 2 * draft.fouling_m + len(sidings) * draft.run_m + (useful_m if sorting else siding_m)
    )
    west = throat(draft, "W", 0.0, 1, len(north), 1, lead_m, locomotives - locomotives // 2)
    east = throat(draft, "E", length_m, -1, len(north), len(sidings), lead_m, locomotives // 2)
    for (name, role), start, end in zip(north, west[0], east[0], strict=True):
        draft.join(start, end, name, role)
    for k, (track, start) in enumerate(zip(sidings, east[1], strict=True)):
        own_m = useful_m if track in sorting else siding_m
        draft.stub(start, length_m - draft.pitch_m - k * draft.run_m - draft.fouling_m - own_m, *track)
    y_m = -(max(len(sidings), locomotives // 2 + 1) + 1) * draft.spacing_m
    gate = draft.node("J", lead_m, y_m, "joint")
    draft.join(west[1][0], End(gate), "Depot neck", "running", 2 * math.degrees(math.atan(-y_m / lead_m)))
    _depot(draft, gate, named, useful_m, siding_m, lead_m)
    return draft.parts


def _depot(
    draft: Draft, gate: str, named: dict[str, list[tuple[str, str]]], useful_m: float, siding_m: float, lead_m: float
) -> None:
    washers, repairs = named["washer"], named["repair"]
    tracks = [("Depot run", "running"), *named["depot"]]
    x_m, y_m = draft.where[gate][0] + draft.pitch_m, draft.where[gate][1]
    west = draft.ladder("D", End(gate), (x_m, y_m), len(washers) + len(tracks), 1, -1)
    for k, (name, role) in enumerate(washers):
        # A set reaches the washer only when its tail has left the throat, so the crawl holds nobody up.
        door_m = x_m + k * draft.run_m + draft.fouling_m + useful_m
        door = draft.node("J", door_m, y_m - k * draft.spacing_m, "joint")
        draft.join(west[k], End(door), f"{name} approach", "running")
        draft.stub(End(door), door_m + useful_m, name, role)
    # The far ladder runs parallel to the near one, so that all depot tracks are about as long.
    rows = len(washers) + len(tracks) + len(repairs) - 1
    apex = (x_m + rows * draft.run_m + 2 * draft.fouling_m + useful_m, y_m - rows * draft.spacing_m)
    buffer = End(draft.node("B", apex[0] + lead_m + draft.pitch_m / 2, apex[1], "buffer"))
    if len(tracks) + len(repairs) == 1:
        draft.join(west[-1], buffer, *tracks[0])
        return
    first = len(draft.parts.segments)
    east = draft.ladder("R", buffer, apex, len(tracks) + len(repairs), -1, 1)
    draft.parts.segments[first].track = "Lead D"
    draft.parts.tracks.append(TrackRow("Lead D", "lead", lead_m))
    for track, start, end in zip(tracks, west[len(washers) :], east[::-1], strict=False):
        draft.join(start, end, *track)
    for k, track in reversed(list(enumerate(repairs[::-1]))):
        draft.stub(east[k], apex[0] - k * draft.run_m - draft.fouling_m - min(siding_m, useful_m), *track)


def with_washing_speed(parts: Parts, washing_kmh: float) -> Parts:
    """The plan with the crawl speed on each segment of a washer that has no lower limit of its own."""
    washers = {track.name for track in parts.tracks if track.role == "washer"}
    segments = [
        replace(segment, speed_kmh=min(segment.speed_kmh or washing_kmh, washing_kmh))
        if segment.track in washers
        else segment
        for segment in parts.segments
    ]
    return replace(parts, segments=segments)
