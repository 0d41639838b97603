"""Choosing a move: from either end of a consist, to any of several goals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

from yardsim.track.routing import LENGTH_CLASS_M, Blocked, Route, Router
from yardsim.track.ways import opposite

MAX_CONSIST_M = 4000.0
_NEAR_M = 0.05


@dataclass(slots=True)
class Start:
    ways: tuple[int, ...]  # under the consist, in the direction of leaving
    loco_leads: bool
    to_end_m: float = 0.0


@dataclass(slots=True)
class Goal:
    ways: tuple[int, ...]  # the way to enter, and any that follow it
    loco_leads: bool | None  # None takes either end first
    stop_m: float = 0.0  # of the head, from the start of the first way
    closing: bool = False  # it ends against standing wagons


@dataclass(slots=True)
class Choice:
    cost_m: float
    start: Start
    goal: Goal
    route: Route


def cheapest(
    router: Router,
    starts: Sequence[Start],
    goals: Sequence[Goal],
    length_m: float,
    blocked: Blocked | None = None,
    below_m: float = inf,
) -> Choice | None:
    """The cheapest move, if one costs less than `below_m`."""
    best, least_m = None, below_m
    for start in starts:
        for goal in goals:
            turned = None if goal.loco_leads is None else goal.loco_leads != start.loco_leads
            within_m = least_m - start.to_end_m - goal.stop_m
            if route := router.route(start.ways[-1], goal.ways[0], length_m, turned, blocked, within_m):
                cost_m = start.to_end_m + route.cost_m + goal.stop_m
                if cost_m < least_m:
                    best, least_m = (start, goal, route), cost_m
    return best and Choice(least_m, *best)


def longest_m(
    router: Router, starts: Sequence[Start], goals: Callable[[float], Sequence[Goal]], most_m: float
) -> float:
    """The longest consist up to `most_m` that can make a move whatever stands in the yard; 0 if none."""
    low_m, high_m, jumped = 0.0, min(most_m, MAX_CONSIST_M), True
    if cheapest(router, starts, goals(high_m), high_m):
        return high_m
    while high_m - low_m > _NEAR_M:
        # Lengths at which searches are shared come first: whole classes, then just past what the last route takes.
        middle_m = (low_m + high_m) / 2
        if (whole_m := round(middle_m / LENGTH_CLASS_M) * LENGTH_CLASS_M) > low_m and whole_m < high_m:
            middle_m = whole_m
        elif jumped:
            middle_m = low_m + _NEAR_M / 2
        if choice := cheapest(router, starts, goals(middle_m), middle_m):
            fits_m = min(choice.route.max_length_m, high_m)
            jumped = fits_m > middle_m and bool(cheapest(router, starts, goals(fits_m), fits_m))
            low_m = fits_m if jumped else middle_m
        else:
            high_m = middle_m
    return low_m


def hauling_out(way: int) -> Start:
    """How a locomotive that came in along `way` leaves with the wagons."""
    return Start((opposite(way),), True)
