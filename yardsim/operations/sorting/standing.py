"""The wagons that stand in the station when a run begins."""

from __future__ import annotations

from collections.abc import Callable

from yardsim.errors import InputError
from yardsim.operations.sorting.forming import Forming
from yardsim.operations.tasks import Task
from yardsim.operations.trains.reception import wagon_of
from yardsim.scenario.wagon_lists import Standing
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import EXACT_M, length_m
from yardsim.track.parts import ARRIVAL_ROLES, FREIGHT_ROLES
from yardsim.track.ways import ways_of

JUST_BEFORE_S = 0.01  # they came before the period, so they count as on hand at its start


def place_standing(forming: Forming, sort: Callable[[Stand], None], tidying: Callable[[Stand], Task]) -> None:
    """Put them on their tracks, and see that each will be worked. Sidings and repair tracks look after their own."""
    yard, context, accumulation = forming.yard, forming.context, forming.accumulation
    by_track: dict[str, list[Standing]] = {}
    for listed in context.traffic.standing:
        by_track.setdefault(listed.track, []).append(listed)
    for name, own in by_track.items():
        place, role = f"{own[0].load.place}, column track", yard.plan.tracks[name].role
        if role not in (*FREIGHT_ROLES, "repair"):
            raise InputError(place, f"wagons cannot stand on {name}, a {role} track", "Name a freight track.")
        stand, now_s = yard.stands[name], yard.env.now
        wagons = [
            wagon_of(listed.load, f"{name} at the start.{k}", now_s - max(JUST_BEFORE_S, listed.waited_s))
            for k, listed in enumerate(own, 1)
        ]
        if length_m(wagons) > stand.room_m + EXACT_M:
            cause = f"the wagons on {name} are {length_m(wagons):.0f} m long, and it takes {stand.room_m:.0f} m"
            raise InputError(place, cause, "Move some of them to another track.")
        way = stand.ways[0] if stand.ways else ways_of(stand.section)[0]
        stand.put(way, stand.limits_m(way)[1] - length_m(wagons), wagons)
        yard.wagons += wagons
        for wagon in wagons:
            wagon.received_s = wagon.arrived_s
        accumulation.note_sorted(stand, wagons)
        if role in ARRIVAL_ROLES:
            sort(stand)
        elif role == "departure" and forming.adopt(stand):
            continue
        elif role in ("departure", "sorting") and stand not in accumulation.spare:
            context.tasks.append(tidying(stand))
