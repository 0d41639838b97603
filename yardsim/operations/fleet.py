"""Putting the locomotives on their parking tracks."""

from __future__ import annotations

from collections.abc import Sequence

from yardsim.errors import InputError, suggest
from yardsim.scenario.fleet import Member
from yardsim.sim.locomotive import Locomotive, Parking
from yardsim.sim.stands import Stand
from yardsim.sim.yard import Yard
from yardsim.track.ways import opposite


def station_locomotives(yard: Yard, workplaces: Sequence[Stand], crews: Sequence[str] = ()) -> list[Locomotive]:
    """Put each on the parking track that it names, and spread the rest over those that reach all of `workplaces`.

    `crews` names each one's crew. There are no crews if the fleet says what it serves, or if locomotives share a
    track and can shut each other in. The longest comes first: a move that suits it suits them all.
    """
    fleet, (ways, unreached) = yard.scenario.fleet, _parking_ways(yard, workplaces)
    users: dict[Stand, list[Member]] = {stand: [] for stand in ways}

    def parking(stand: Stand, members: Sequence[Member]) -> Parking:
        return Parking(stand, ways[stand], max(member.model.vehicle.length_m for member in members))

    for member in sorted(fleet, key=lambda member: not member.parking):
        named = [stand for stand in ways if member.parking in ("", stand.name)]
        roomy = [stand for stand in named if parking(stand, [*users[stand], member]).places > len(users[stand])]
        if not roomy:
            raise _no_room(yard, member, named, unreached, sum(parking(stand, [member]).places for stand in named))
        users[min(roomy, key=lambda stand: len(users[stand]))].append(member)
    homes: dict[str, Parking] = {}
    for stand, members in users.items():
        if members:
            home = parking(stand, members)
            home.users = len(members)
            homes |= {member.name: home for member in members}
    if not crews or any(home.users > 1 for home in homes.values()) or any(member.serves for member in fleet):
        crews = [""] * len(fleet)
    locos = [Locomotive(yard, member.name, homes[member.name], crews[k]) for k, member in enumerate(fleet)]
    return sorted(locos, key=lambda loco: -loco.own_m)


def can_all_leave(locos: Sequence[Locomotive], entered_by: int) -> bool:
    """Whether every locomotive that enters a track along this way gets home by going back out the same end."""
    return all(loco.gets_home(opposite(entered_by)) for loco in locos)


def _parking_ways(yard: Yard, workplaces: Sequence[Stand]) -> tuple[dict[Stand, int], dict[str, str]]:
    """The way into each parking track that can be used, and for each of the others a track that it does not reach."""
    ways, unreached = {}, {}
    for stand in yard.with_role("parking"):
        missed = {way: [s for s in workplaces if not _reaches(yard, opposite(way), s)] for way in stand.ways}
        way = min(missed, key=lambda way: len(missed[way]), default=None)
        if way is not None and not missed[way]:
            ways[stand] = way
        else:
            unreached[stand.name] = missed[way][0].name if way is not None else "the yard"
    return ways, unreached


def _no_room(yard: Yard, member: Member, stands: Sequence[Stand], unreached: dict[str, str], places: int) -> InputError:
    scenario, own_m = yard.scenario, member.model.vehicle.length_m
    remedy = "Give a track the role parking, and keep a through track free with the role running."
    if not member.parking:
        cause = f"{len(scenario.fleet)} locomotives, but the parking tracks take {places}"
        if yard.settings.fleet:
            cause = f"the parking tracks have no room left for {member.name} ({own_m:g} m)"
        cause += "".join(f"; {name} has no sure way to {missed}" for name, missed in unreached.items())
        return scenario.error("fleet" if yard.settings.fleet else "locomotives.count", cause, remedy)
    if stands:
        cause, remedy = f"{member.parking} has no room left for {member.name} ({own_m:g} m)", "Name another track."
    elif member.parking in unreached:
        cause = f"{member.parking} has no sure way to {unreached[member.parking]}"
    else:
        cause = f"'{member.parking}' is not a parking track"
        remedy = suggest(member.parking, [stand.name for stand in yard.with_role("parking")])
    return scenario.error(f"{member.key}.parking", cause, remedy)


def _reaches(yard: Yard, way: int, stand: Stand) -> bool:
    return any(yard.router.route(way, entry, yard.model.vehicle.length_m) for entry in stand.ways)
