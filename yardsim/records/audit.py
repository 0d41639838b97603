"""Checks of a result folder that use its files alone and none of the simulator."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from yardsim.errors import InputError
from yardsim.records.result import SUMMARY, Records, open_result
from yardsim.records.rows import count_kinds, halfrun_kinds
from yardsim.track.ways import is_reversed, section_index

if TYPE_CHECKING:
    import pandas as pd

TIME_S = 0.011  # times are written to 0.01 s
LENGTH_M = 0.1
ENERGY_SHARE, ENERGY_MJ = 0.005, 0.0005  # what the steps of the integration and the rounding may leave over
MAX_LISTED = 10

Problems = Iterator[str]


class Audit(NamedTuple):
    """The problems found by each check, the first few of each."""

    problems: dict[str, list[str]]

    @property
    def passed(self) -> bool:
        return not any(self.problems.values())


def audit(result: Records | Path | str) -> Audit:
    """Check a run: wagons kept and sent right, switches, tracks, locomotives, energy and totals."""
    records = open_result(result)
    try:
        return Audit({name: list(islice(check(records), MAX_LISTED)) for name, check in CHECKS.items()})
    except (KeyError, TypeError, ValueError, IndexError) as error:
        cause = f"a record is damaged or a key of {SUMMARY} is missing ({error})"
        raise InputError(str(result), cause, "Run the scenario again.") from None


def _each(file: str, frame: pd.DataFrame, bad: Any, say: Callable[[Any], str]) -> Problems:
    for row in frame[bad].itertuples():
        yield f"{file}.csv, row {row.Index + 2}: {say(row)}"


def _no_wagon_lost(records: Records) -> Problems:
    summary, wagons = records.summary, records.table("wagons")
    counted = {
        "wagons_at_start": (wagons.arrived_s < 0).sum(),
        "wagons_in": (wagons.arrived_s >= 0).sum(),
        "wagons_out": wagons.departed_s.notna().sum(),
        "wagons_at_end": wagons.departed_s.isna().sum(),
    }
    for key, count in counted.items():
        if summary[key] != count:
            yield f"{SUMMARY} has {key} = {summary[key]}, but wagons.csv has {count}"
    on_tracks = records.table("tracks").groupby("track").wagons.last().sum()
    if on_tracks + summary["wagons_off_track_at_end"] != counted["wagons_at_end"]:
        yield (
            f"tracks.csv ends with {on_tracks} wagons and {summary['wagons_off_track_at_end']} are on the move "
            f"or outside, but wagons.csv leaves {counted['wagons_at_end']}"
        )
    yield from _each("wagons", wagons, wagons.wagon.duplicated(), lambda r: f"wagon {r.wagon} stands twice")
    early = wagons.departed_s < wagons.arrived_s
    yield from _each("wagons", wagons, early, lambda r: f"wagon {r.wagon} left before it came")


def _no_wagon_missent(records: Records) -> Problems:
    wagons = records.table("wagons")
    gone = wagons[wagons.departed_s.notna()]
    yield from _each(
        "wagons",
        gone,
        (gone.destination != gone.outbound_destination) | (gone.outbound_train == ""),
        lambda r: f"wagon {r.wagon} for {r.destination} left for '{r.outbound_destination}' in '{r.outbound_train}'",
    )
    for destination, groups in records.summary.get("groups", {}).items():
        bound = gone[gone.destination == destination].sort_values(["outbound_train", "outbound_position"])
        steps = bound.group.map({group: k for k, group in enumerate(groups)}).groupby(bound.outbound_train).diff()
        rising, falling = ((steps * sign > 0).groupby(bound.outbound_train).any() for sign in (1, -1))
        for train in rising.index[rising & falling]:
            yield f"wagons.csv: train {train} is not in station order"


def _no_switch_held_twice(records: Records) -> Problems:
    held = records.table("switches").sort_values(["switch", "from_s", "to_s"])
    busy_until_s = held.groupby("switch").to_s.cummax().groupby(held.switch).shift()
    yield from _each(
        "switches",
        held,
        (held.from_s < busy_until_s - TIME_S) | ~(held.to_s >= held.from_s),
        lambda r: f"{r.holder} takes switch {r.switch} at {r.from_s} s, while it is held",
    )


def _no_track_overfull(records: Records) -> Problems:
    tracks = records.table("tracks")
    yield from _each(
        "tracks",
        tracks,
        ~tracks.used_m.between(0, tracks.useful_m + LENGTH_M) | (tracks.wagons < 0),
        lambda r: f"track {r.track} holds {r.wagons} wagons, {r.used_m} m, on {r.useful_m} m",
    )


def _no_locomotive_in_two_places(records: Records) -> Problems:
    runs = records.table("halfruns").sort_values(["loco", "start_s"], kind="stable")
    before = runs.groupby("loco")[["end_s", "to_track"]].shift()
    overlap = (runs.start_s < before.end_s - TIME_S) | ~(runs.end_s > runs.start_s)
    yield from _each("halfruns", runs, overlap, lambda r: f"{r.loco} makes two half-runs at {r.start_s} s")
    jump = before.end_s.notna() & (runs.from_track != before.to_track)
    yield from _each("halfruns", runs, jump, lambda r: f"{r.loco} starts from {r.from_track} but was elsewhere")
    lengths_m = [section["length_m"] for section in records.plan["sections"]]
    moves = records.table("moves")
    stood: dict[str, dict[int, float]] = {}
    for row in moves[moves.kind == "loco"].itertuples():
        ways = [int(way) for way in row.ways.split()]
        ahead_m = 0 if row.loco_leads else sum(float(group.split(":")[2]) for group in row.wagons.split())
        centre_m = row.head_m - ahead_m - row.loco_m / 2
        start = _spots(ways, lengths_m, centre_m)
        if row.mover in stood and not any(
            abs(start.get(section, np.inf) - at_m) < 5 * LENGTH_M for section, at_m in stood[row.mover].items()
        ):
            yield f"moves.csv, row {row.Index + 2}: {row.mover} does not start where it stopped"
        stood[row.mover] = _spots(ways, lengths_m, centre_m + float(row.travelled_m.rsplit(" ", 1)[-1]))


def _spots(ways: list[int], lengths_m: list[float], along_m: float) -> dict[int, float]:
    """A point of some ways as an offset into its section; into two if it lies at a joint."""
    spots = {}
    for way in ways:
        length_m = lengths_m[section_index(way)]
        if -1 <= along_m <= length_m + 1:
            spots[section_index(way)] = length_m - along_m if is_reversed(way) else along_m
        along_m -= length_m
    return spots


def _energy_balanced(records: Records) -> Problems:
    runs = records.table("halfruns")
    spent = runs[["brake_mj", "resistance_mj", "lift_mj", "released_mj"]]
    allowed_mj = ENERGY_MJ + ENERGY_SHARE * spent.abs().sum(axis=1)
    yield from _each(
        "halfruns",
        runs,
        ~((runs.traction_mj - spent.sum(axis=1, skipna=False)).abs() <= allowed_mj),
        lambda r: f"traction of {r.traction_mj} MJ does not equal braking, resistance, lift and release",
    )


def _totals_agree(records: Records) -> Problems:
    summary, runs = records.summary, records.table("halfruns")
    counts = count_kinds(halfrun_kinds(list(zip(runs.loco, runs.direction, runs.wagons, strict=True))))
    if counts != summary["halfruns"]:
        yield f"{SUMMARY} counts the half-runs as {summary['halfruns']}, but halfruns.csv has {counts}"
    fuel_kg = runs.fuel_kg.sum() + summary["idle_fuel_kg"]
    if not abs(fuel_kg - summary["fuel_kg"]) <= 0.01:
        yield f"{SUMMARY} has fuel_kg = {summary['fuel_kg']}, but half-runs and idling make {fuel_kg:.3f}"


CHECKS: dict[str, Callable[[Records], Problems]] = {
    "no wagon lost": _no_wagon_lost,
    "no wagon missent": _no_wagon_missent,
    "no switch held twice": _no_switch_held_twice,
    "no track overfull": _no_track_overfull,
    "no locomotive in two places": _no_locomotive_in_two_places,
    "energy balanced": _energy_balanced,
    "totals agree": _totals_agree,
}
