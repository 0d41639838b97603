"""Checks that no switch or track is given out beyond what it can take."""

from __future__ import annotations

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.rounding import LENGTH_M, TIME_S


def no_switch_held_twice(run: Evidence) -> Problems:
    held = run.table("switches").sort_values(["switch", "from_s", "to_s"])
    busy_until_s = held.groupby("switch").to_s.cummax().groupby(held.switch).shift()
    yield from each(
        "switches",
        held,
        (held.from_s < busy_until_s - TIME_S) | ~(held.to_s >= held.from_s),
        lambda r: f"{r.holder} takes switch {r.switch} at {r.from_s} s, while it is held",
    )


def no_track_overfull(run: Evidence) -> Problems:
    tracks = run.table("tracks")
    yield from each(
        "tracks",
        tracks,
        ~tracks.used_m.between(0, tracks.useful_m + LENGTH_M) | (tracks.wagons < 0),
        lambda r: f"track {r.track} holds {r.wagons} wagons, {r.used_m} m, on {r.useful_m} m",
    )
    laid_m = [sum([rake.to_m - rake.from_m for rake in state.rakes]) for state in run.rakes.rows]
    other = (tracks.used_m - laid_m).abs() > LENGTH_M
    yield from each("tracks", tracks, other, lambda r: f"the layout of {r.track} is not {r.used_m} m long")
    planned_m = tracks.track.map({name: track["useful_m"] for name, track in run.layout.tracks.items()})
    other = (tracks.useful_m - planned_m).abs() > LENGTH_M
    yield from each("tracks", tracks, other, lambda r: f"plan.json does not give {r.track} {r.useful_m} m")
