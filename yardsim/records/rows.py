"""One flat record per event. Each class is a file of the result folder, and its fields are the columns.

Times count in seconds from the start of the reported period. A field with a default may be missing from the folder of
an earlier release.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

FLOWS = ("transit", "sorted", "local")
NOT_WORK = ("shift change", "refuelling")  # operations that do not count toward a locomotive's utilization
HALFRUN_KINDS = ("working", "light", "extra_working", "extra_light")
_TWO_DIGITS = [f"{number:02}" for number in range(60)]


class HalfRunRow(NamedTuple):
    no: int
    start: str
    end: str
    wagons: int
    max_speed_kmh: float
    direction: str
    loco: str
    start_s: float
    end_s: float
    operation: str
    from_track: str
    to_track: str
    length_m: float
    mass_t: float  # with the locomotive
    notch: int
    coast_m: float
    fuel_kg: float
    traction_mj: float
    brake_mj: float
    resistance_mj: float
    lift_mj: float
    released_mj: float
    type: str
    step: str
    job: int
    norm_s: float | None = None  # the norm time; a half-run that frees cuts has none
    battery_kwh: float = 0.0  # drawn, less what braking gave back


class LocomotiveRow(NamedTuple):
    loco: str
    model: str
    fuel_kg: float
    electricity_kwh: float  # from the grid
    lowest_charge_share: float | None
    kind: str  # diesel, battery or hybrid
    units: int
    capacity_kwh: float | None
    distance_km: float
    working_s: float
    standing_s: float
    engine_off_s: float
    restarts: int
    idle_fuel_kg: float  # burned while standing, with the restarts
    energy_cost: float
    cost: float  # with its locomotive-hours
    co2_kg: float
    nox_kg: float
    particles_kg: float


class ChargeRow(NamedTuple):
    """A battery's charge, with what has flowed out of it and into it since the same locomotive's previous row."""

    loco: str
    time_s: float
    charge_kwh: float
    halfruns_kwh: float
    standing_kwh: float
    charger_kwh: float
    engine_kwh: float
    rescue_kwh: float


class MoveRow(NamedTuple):
    """Where a locomotive, train or free cut went. Lists are separated by spaces.

    The leading end starts `head_m` along `ways`. `wagons` lists groups from the leading end as
    destination:count:length_m, with the destination as an index into the summary's list.
    The last five columns sample the movement, by time from `start_s`.
    """

    mover: str
    kind: str  # loco, train, engine or cut
    halfrun: int | None
    start_s: float
    ways: str
    head_m: float
    loco_m: float  # the locomotive's length; 0 without one
    loco_leads: int
    wagons: str
    freed_at_m: float | None  # wagons whose centre passes this point of the ways have run free
    time_s: str
    travelled_m: str
    speed_kmh: str
    notch: str
    height_m: str


class WagonRow(NamedTuple):
    wagon: str
    destination: str
    arrived_s: float  # at the station's entry, before any wait for a track
    departed_s: float | None
    inbound_train: str
    outbound_train: str
    outbound_destination: str
    received_s: float | None
    sorted_s: float | None
    formed_s: float | None
    group: str
    outbound_position: int | None
    mass_t: float
    length_m: float
    flow: str = ""  # transit, sorted or local; empty for a coach
    siding: str = ""
    placed_s: float | None = None
    collected_s: float | None = None
    repaired_s: float | None = None
    handled_s: float | None = None  # when a siding or the repair track was last done with it
    first_path_s: float | None = None  # the first departure that it could have had
    missed_path: int = 0
    places: str = ""  # each change of place as section:time_s, with no section when it was taken off a track


class SwitchRow(NamedTuple):
    switch: str
    holder: str
    from_s: float
    to_s: float


class TrackRow(NamedTuple):
    track: str
    time_s: float
    wagons: int
    used_m: float
    useful_m: float
    layout: str  # rakes separated by |, each its distance from the section's start and then its groups


class CutRow(NamedTuple):
    track: str
    wagons: int
    coupling_kmh: float | None
    gap_m: float
    time_s: float
    mass_t: float
    wanted_track: str  # differs from `track` after a missort
    retarder_mj: float
    catch_up_kmh: float | None = None  # the closing speed at which it ran into the cut ahead


class ActivityRow(NamedTuple):
    """A bar of the plan-schedule."""

    place: str
    kind: str  # loco, track, lead, line, closure or crew
    operation: str
    from_s: float
    to_s: float
    subject: str


class WaitRow(NamedTuple):
    who: str
    kind: str  # switch, track, lead, locomotive, crew, path or closure
    cause: str
    from_s: float
    to_s: float
    wagons: int


class TrainRow(NamedTuple):
    train: str
    direction: str  # in or out
    track: str
    planned_s: float
    actual_s: float
    wagons: int
    kind: str = ""  # as in the timetable; `formed` for a train that goes when it is ready; `home` or `through`
    line: str = ""


class PathRow(NamedTuple):
    """A departure slot of the timetable, and what became of it."""

    path: str
    line: str
    destination: str
    planned_s: float
    outcome: str  # used, too few wagons, or not made up in time
    wagons: int


FILES: dict[str, Any] = {
    "halfruns": HalfRunRow,
    "locomotives": LocomotiveRow,
    "charge": ChargeRow,
    "moves": MoveRow,
    "wagons": WagonRow,
    "switches": SwitchRow,
    "tracks": TrackRow,
    "cuts": CutRow,
    "activities": ActivityRow,
    "waits": WaitRow,
    "trains": TrainRow,
    "paths": PathRow,
}
LATER_FILES = ("paths", "locomotives", "charge")  # which the folder of an earlier release lacks


def clock(time_s: float) -> str:
    seconds = round(time_s) % 86_400
    return f"{_TWO_DIGITS[seconds // 3600]}:{_TWO_DIGITS[seconds // 60 % 60]}:{_TWO_DIGITS[seconds % 60]}"


def halfrun_kinds(log: Sequence[tuple[str, str, int]]) -> list[str]:
    """The kind of each (locomotive, direction, wagons), in order of time.

    A half-run is extra if the same locomotive's next one has the same direction and wagon count.
    """
    following: dict[str, tuple[str, int]] = {}
    kinds = []
    for loco, direction, wagons in reversed(log):
        extra = following.get(loco) == (direction, wagons)
        kinds.append("extra_" * extra + ("working" if wagons else "light"))
        following[loco] = (direction, wagons)
    return kinds[::-1]


def count_kinds(kinds: Iterable[str]) -> dict[str, int]:
    listed = list(kinds)
    return {"total": len(listed), **{kind: listed.count(kind) for kind in HALFRUN_KINDS}}
