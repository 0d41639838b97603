"""Checks that every wagon is accounted for and leaves in the right train."""

from __future__ import annotations

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.result import SUMMARY


def no_wagon_lost(run: Evidence) -> Problems:
    summary, wagons = run.summary, run.table("wagons")
    counted = {
        "wagons_at_start": (wagons.arrived_s < 0).sum(),
        "wagons_in": (wagons.arrived_s >= 0).sum(),
        "wagons_out": wagons.departed_s.notna().sum(),
        "wagons_at_end": wagons.departed_s.isna().sum(),
    }
    for key, count in counted.items():
        if summary[key] != count:
            yield f"{SUMMARY} has {key} = {summary[key]}, but wagons.csv has {count}"
    on_tracks = run.table("tracks").groupby("track").wagons.last().sum()
    if on_tracks + summary["wagons_off_track_at_end"] != counted["wagons_at_end"]:
        yield (
            f"tracks.csv ends with {on_tracks} wagons and {summary['wagons_off_track_at_end']} are on the move "
            f"or outside, but wagons.csv leaves {counted['wagons_at_end']}"
        )
    tracks = run.table("tracks")
    miscounted = tracks.wagons != [state.wagons for state in run.rakes.rows]
    yield from each("tracks", tracks, miscounted, lambda r: f"the layout of {r.track} has not {r.wagons} wagons")
    yield from each("wagons", wagons, wagons.wagon.duplicated(), lambda r: f"wagon {r.wagon} stands twice")
    early = wagons.departed_s < wagons.arrived_s
    yield from each("wagons", wagons, early, lambda r: f"wagon {r.wagon} left before it came")


def no_wagon_missent(run: Evidence) -> Problems:
    wagons = run.table("wagons")
    gone = wagons[wagons.departed_s.notna()]
    yield from each(
        "wagons",
        gone,
        (gone.destination != gone.outbound_destination) | (gone.outbound_train == ""),
        lambda r: f"wagon {r.wagon} for {r.destination} left for '{r.outbound_destination}' in '{r.outbound_train}'",
    )
    for destination, groups in run.summary.get("groups", {}).items():
        bound = gone[(gone.destination == destination) & (gone.flow != "transit")].sort_values(
            ["outbound_train", "outbound_position"]
        )
        steps = bound.group.map({group: k for k, group in enumerate(groups)}).groupby(bound.outbound_train).diff()
        rising, falling = ((steps * sign > 0).groupby(bound.outbound_train).any() for sign in (1, -1))
        for train in rising.index[rising & falling]:
            yield f"wagons.csv: train {train} is not in station order"
