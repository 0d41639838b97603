"""A timetable unrolled over a run: each call at a platform, and the coaches that stay between two calls."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from yardsim.clock import DAY_S
from yardsim.errors import InputError
from yardsim.scenario.passenger_timetable import Service, Timetable
from yardsim.scenario.schema.passenger import PassengerSettings
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_RUN
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon

ROLE_OF = {"set": "depot", "through": "stabling", "mail": "mail"}


@dataclass(eq=False)
class Stay:
    """Coaches that one call leaves and another takes. `kind` is set, through or mail."""

    kind: str
    coaches: int
    length_m: float
    donor: Call
    taker: Call
    stand: Stand = field(init=False)
    way: int = field(init=False)  # by which a group is pushed in
    above_m: float = 0.0  # the most that will stand in front of it
    wagons: list[Wagon] = field(default_factory=list)


class Berth(NamedTuple):
    """A platform that suits a call, and the way by which each of its groups is reached there."""

    cost_m: float
    platform: Stand
    ways: dict[Stay, int]


@dataclass(eq=False)
class Call:
    """A use of a platform: a home train's arrival or its departure, or a through train's stop."""

    name: str
    service: Service
    at_s: float  # when it wants its platform
    arrives: bool
    departure_s: float | None
    runs: bool = True  # a timetable that runs once has later calls only as the reason for coaches to stay
    leaves: list[Stay] = field(default_factory=list)  # in the order of work, like the next
    takes: list[Stay] = field(default_factory=list)
    berths: list[Berth] = field(default_factory=list)  # the best first
    after: dict[Stay, tuple[Stay, Call]] = field(default_factory=dict)  # the move before, on that stay's track


def unroll(
    timetable: Timetable, keys: PassengerSettings, from_s: float, to_s: float, repeat: bool = True
) -> list[Call]:
    """The calls of the trains that arrive in a period, and of the later ones that take their coaches away."""
    cycle_s, made = timetable.cycle_s, dict[tuple[int, int], list[Call]]()
    services, departing = timetable.services, dict[str, list[int]]()
    for index, service in enumerate(services):
        departing.setdefault(service.departs_as, []).append(index)
    coaches = sum(s.coaches + sum(group.coaches for group in s.groups) for s in services)
    if coaches * (to_s - from_s) / cycle_s > MAX_WAGONS_PER_RUN:
        raise InputError("run.days", f"over {MAX_WAGONS_PER_RUN:,} coaches in all", "Run fewer days.")

    def calls_of(index: int, cycle: int) -> list[Call]:
        if (index, cycle) not in made:
            made[index, cycle] = _calls(services[index], cycle * cycle_s, keys)
        return made[index, cycle]

    def next_departure(train: str, after_s: float, donor: tuple[int, int]) -> tuple[int, int]:
        runs = [(k, math.floor((after_s - services[k].departure_s) / cycle_s) + 1) for k in departing[train]]
        runs = [(k, cycle + ((k, cycle) == donor and not services[k].home)) for k, cycle in runs]
        return min(runs, key=lambda run: services[run[0]].departure_s + run[1] * cycle_s)

    for cycle in range(math.floor(from_s / cycle_s), math.ceil(to_s / cycle_s) + 1) if repeat else [0]:
        for index, service in enumerate(services):
            arrival_s = service.arrival_s + cycle * cycle_s
            if not from_s <= arrival_s < to_s + 60 * keys.run_in_min:
                continue
            donor = calls_of(index, cycle)[0]
            for group in service.groups[::-1]:
                onward = next_departure(group.onward, arrival_s, (index, cycle))
                if services[onward[0]].arrival_s + onward[1] * cycle_s >= from_s:
                    taker = calls_of(*onward)[-1]
                    stay = Stay(group.kind, group.coaches, group.coaches * keys.coach_length_m, donor, taker)
                    donor.leaves.insert(0, stay)
                    taker.takes.append(stay)
    for (_, cycle), calls in made.items():
        for call in calls:
            call.runs = repeat or cycle == 0
    return sorted((call for calls in made.values() for call in calls), key=lambda call: call.at_s)


def _calls(service: Service, offset_s: float, keys: PassengerSettings) -> list[Call]:
    arrival_s, departure_s = service.arrival_s + offset_s, service.departure_s + offset_s
    day = int(arrival_s // DAY_S) + 1
    suffix, at_s = f" (day {day})" if day != 1 else "", arrival_s - 60 * keys.run_in_min
    if not service.home:
        return [Call(service.train + suffix, service, at_s, True, departure_s)]
    bring_s = max(arrival_s, departure_s - 60 * (keys.boarding_min + keys.job_min))
    arrival = Call(service.train + suffix, service, at_s, True, None)
    departure = Call(service.departs_as + suffix, service, bring_s, False, departure_s)
    stay = Stay("set", service.coaches, service.coaches * keys.coach_length_m, arrival, departure)
    arrival.leaves.append(stay)
    departure.takes.append(stay)
    return [arrival, departure]
