"""Putting the locomotives on their parking tracks."""

from __future__ import annotations

from collections.abc import Sequence

from yardsim.sim.locomotive import Locomotive, Parking
from yardsim.sim.stands import Stand
from yardsim.sim.yard import Yard
from yardsim.track.ways import opposite


def station_locomotives(yard: Yard, workplaces: Sequence[Stand], crews: Sequence[str] = ()) -> list[Locomotive]:
    """Spread them over the parking tracks, in the order listed, that reach all of `workplaces`.

    `crews` names each one's crew. Locomotives that share a track can shut each other in, so then all do any work.
    """
    own_m, count = yard.model.vehicle.length_m, yard.settings.locomotives.count
    parkings, unreached = [], ""
    for stand in yard.with_role("parking"):
        missed = {way: [s for s in workplaces if not _reaches(yard, opposite(way), s)] for way in stand.ways}
        way = min(missed, key=lambda way: len(missed[way]), default=None)
        if way is not None and not missed[way]:
            parkings.append(Parking(stand, way, own_m))
        else:
            unreached += f"; {stand.name} has no sure way to {missed[way][0].name if way is not None else 'the yard'}"
    places = sum(parking.places for parking in parkings)
    if places < count:
        raise yard.scenario.error(
            "locomotives.count",
            f"{count} locomotives, but the parking tracks take {places}{unreached}",
            "Give a track the role parking, and keep a through track free with the role running.",
        )
    homes = []
    for _ in range(count):
        homes.append(min((p for p in parkings if p.users < p.places), key=lambda parking: parking.users))
        homes[-1].users += 1
    if not crews or any(parking.users > 1 for parking in parkings):
        crews = [""] * count
    return [Locomotive(yard, f"L{k + 1}", home, crews[k]) for k, home in enumerate(homes)]


def can_all_leave(locos: Sequence[Locomotive], entered_by: int) -> bool:
    """Whether every locomotive that enters a track along this way gets home by going back out the same end."""
    return all(loco.gets_home(opposite(entered_by)) for loco in locos)


def _reaches(yard: Yard, way: int, stand: Stand) -> bool:
    return any(yard.router.route(way, entry, yard.model.vehicle.length_m) for entry in stand.ways)
