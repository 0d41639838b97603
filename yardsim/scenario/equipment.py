"""What `hump.equipment` puts on each sorting track: how it brakes a cut, and how much of it there is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.physics.rolling import Retarder
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.hump import HumpSettings
from yardsim.stock.vehicles import G_M_S2, Vehicle
from yardsim.track.hump_profile import TRACK_RETARDER_M

# All are assumed.
COUNTED_SHARE = 0.5  # of its power is planned with, so that it can make up for a miss either way
POINT_RETARDER_KJ = 1.0  # taken from each axle that passes one
POINT_RETARDERS_RAISED_M = 100.0  # before the standing wagons; the others are lowered
SKID_FRICTION, SKID_SLIDE_M = 0.17, 20.0  # under the leading axle, and the longest slide
TRACKS_PER_SKID_POST = 4


class TrackEquipment(NamedTuple):
    """What has to be bought and staffed, beyond the retarders of the plan."""

    retarder_m: float = 0.0  # the energy height of all second retarders together
    point_retarders: int = 0
    skid_posts: int = 0  # each is staffed round the clock


def track_equipment(scenario: Scenario) -> TrackEquipment:
    keys, tracks = scenario.settings.hump, scenario.plan.with_role("sorting", "overflow")
    kind = keys.equipment if scenario.settings.sorting.method == "hump" else "none"
    if kind == "second-retarder":
        return TrackEquipment(retarder_m=round(len(tracks) * keys.second_retarder_m, 3))
    if kind == "point-retarders":
        return TrackEquipment(point_retarders=round(keys.point_retarders_per_m * sum(t.useful_m for t in tracks)))
    if kind == "skids":
        return TrackEquipment(skid_posts=-(-len(tracks) // TRACKS_PER_SKID_POST))
    return TrackEquipment()


def equipment_for(
    keys: HumpSettings, vehicles: Sequence[Vehicle], track_m: tuple[float, float], target_m: float
) -> Retarder | None:
    """How the equipment of a track that lies between `track_m` acts on a cut that is to couple at `target_m`."""
    if keys.equipment == "second-retarder":
        from_m = (sum(track_m) - TRACK_RETARDER_M) / 2
        return Retarder(from_m, from_m + TRACK_RETARDER_M, keys.second_retarder_m, share=COUNTED_SHARE)
    mass_t = cut_m = axles = 0.0
    for vehicle in vehicles:
        mass_t, cut_m, axles = mass_t + vehicle.mass_t, cut_m + vehicle.length_m, axles + vehicle.axles
    if keys.equipment == "point-retarders":
        length_m = POINT_RETARDERS_RAISED_M
        force_kn = POINT_RETARDER_KJ * keys.point_retarders_per_m * axles
    elif keys.equipment == "skids":
        length_m, force_kn = SKID_SLIDE_M, SKID_FRICTION * G_M_S2 * vehicles[0].mass_t / vehicles[0].axles
    else:
        return None
    from_m = max(target_m - length_m, track_m[0] + cut_m)
    height_m = force_kn * (target_m - from_m) / (G_M_S2 * mass_t)
    return Retarder(from_m, target_m, height_m, share=COUNTED_SHARE, at_head=True) if height_m > 0 else None
