"""The cheapest legal move for a consist of a given length, reversals and run-rounds included."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from yardsim.track.parts import STANDING_ROLES
from yardsim.track.plan import Plan

REVERSAL_COST_M = 150.0  # assumed: a stop and a restart take about as long as running this far
MAIN_LINE_WEIGHT = 2.0  # assumed: shunting keeps off the main line where it can
LENGTH_CLASS_M = 100.0  # consists within one class share a search
FIT_M = 1e-6
_ROUNDING_M = 5e-8  # a sum of lengths that falls short of a class by less than this belongs to it
_MAX_SEARCHES = 4000
_UNREACHED = (math.inf, -1, None)

Blocked = frozenset[int]  # sections that cannot be run through
_Reversal = tuple[tuple[int, ...], float, float]  # ways run onto, the room on them, the cost
_Step = tuple[float, int, _Reversal | None]  # the added cost, the state that it leads to, and how


@dataclass(frozen=True)
class Route:
    """One tuple of ways per half-run; each begins with the ways under the consist.

    `pivots[k]` is where in `legs[k]` the track begins that the consist runs onto to reverse.
    `cost_m` counts from the end of the first way to the start of the last.
    """

    legs: tuple[tuple[int, ...], ...]
    pivots: tuple[int, ...]
    cost_m: float
    max_length_m: float
    through: frozenset[int]  # sections passed or reversed on


def cheapest_of(routes: Iterable[Route | None]) -> Route | None:
    return min(filter(None, routes), key=lambda route: route.cost_m, default=None)


class Router:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.closed: Blocked = frozenset(s.index for s in plan.sections if s.role == "closed")
        self.standing: Blocked = self.closed | {s.index for s in plan.sections if s.role in STANDING_ROLES}
        self._cost_m = [s.length_m * (MAIN_LINE_WEIGHT if s.role == "main" else 1) for s in plan.sections]
        self._searches: dict[tuple[int, float, Blocked], _Search] = {}
        self._steps: dict[tuple[float, Blocked], dict[int, list[_Step]]] = {}  # shared by the searches from all starts

    def route(
        self,
        start: int,
        goal: int,
        length_m: float,
        turned: bool | None = None,
        blocked: Blocked | None = None,
        within_m: float = math.inf,
    ) -> Route | None:
        """From standing on the way `start` to entering the way `goal`.

        `turned` says whether the end that leads at first must trail at the goal; None takes either.
        Without `blocked`, every track on which vehicles may stand is avoided, so the route always holds.
        A caller that has no use for a route which costs more than `within_m` may get None for it, and sooner.
        """
        blocked = self.standing if blocked is None else blocked
        class_m = (length_m + _ROUNDING_M) // LENGTH_CLASS_M * LENGTH_CLASS_M
        route = self._search(start, class_m, blocked).route(goal, turned, within_m)
        if route is None or route.max_length_m >= length_m - FIT_M:
            return route
        if turned is None:
            return cheapest_of(self.route(start, goal, length_m, turn, blocked, within_m) for turn in (False, True))
        route = self._search(start, round(length_m, 7), blocked).route(goal, turned, within_m)
        return route if route and route.max_length_m >= length_m - FIT_M else None

    def straight(self, start: int, goal: int, blocked: Blocked | None = None) -> Route | None:
        """A route without reversal, as a train or a rolling cut needs. Those from one start form a tree."""
        return self._search(start, math.inf, self.standing if blocked is None else blocked).route(goal, False)

    def shortest_straight(self, starts: Iterable[int], goals: Sequence[int]) -> Route | None:
        """The cheapest route without reversal from any of some ways to any of some others."""
        return cheapest_of(self.straight(start, goal) for start in starts for goal in goals)

    def _search(self, start: int, length_m: float, blocked: Blocked) -> _Search:
        key = (start, length_m, blocked)
        if (search := self._searches.get(key)) is None:
            if len(self._searches) > _MAX_SEARCHES:
                self._searches.clear()
                self._steps.clear()
            search = self._searches[key] = _Search(self, *key, self._steps.setdefault(key[1:], {}))
        return search

    def reversals(self, way: int, length_m: float, blocked: Blocked) -> list[tuple[int, _Reversal]]:
        """The ways that can be entered by running past the end of `way` and setting back."""
        plan, found = self.plan, []
        for beyond in plan.onward[way] if length_m < math.inf else ():
            others = [back for back in plan.onward[beyond ^ 1] if back != way ^ 1]
            clear_m = plan.clear_m(beyond)
            need_m = length_m + clear_m
            if others and (room := self.room(beyond, need_m, need_m + LENGTH_CLASS_M, blocked)):
                weight = MAIN_LINE_WEIGHT if plan.section_of(beyond).role == "main" else 1
                cost_m = REVERSAL_COST_M + weight * (length_m + 2 * clear_m)
                found += [(back, (room[0], room[1] - clear_m, cost_m)) for back in others]
        return found

    def room(
        self, first: int, need_m: float, wanted_m: float, blocked: Blocked
    ) -> tuple[tuple[int, ...], float] | None:
        """Free track from `first` on, and its length: `wanted_m` if there is, else the longest of at least `need_m`."""
        plan = self.plan
        best: tuple[tuple[int, ...], float] = ((), 0.0)
        farthest_m: dict[int, float] = {}
        stack: list[tuple[tuple[int, ...], float]] = [((first,), 0.0)]
        while stack and best[1] < wanted_m:
            ways, before_m = stack.pop()
            way = ways[-1]
            if way >> 1 in blocked or farthest_m.get(way, -1.0) >= before_m:
                continue
            farthest_m[way] = before_m
            end, room_m = plan.end_of(way), before_m + plan.length_m(way)
            loops = any(plan.start_of(earlier) == end for earlier in ways)
            if loops:
                room_m -= plan.clear_m(way ^ 1)
            if room_m > best[1]:
                best = (ways, room_m)
            if not loops:
                onward = sorted(plan.onward[way], key=lambda w: (plan.section_of(w).role == "lead", -w))
                stack += [((*ways, following), room_m) for following in onward]
        return best if best[0] and best[1] >= need_m - FIT_M else None


class _Search:
    """Dijkstra from one way over (way, turned), taken only as far as the goals asked for need."""

    def __init__(
        self, router: Router, start: int, length_m: float, blocked: Blocked, steps: dict[int, list[_Step]]
    ) -> None:
        self.router, self.start, self.length_m, self.blocked, self.steps = router, start, length_m, blocked, steps
        self.best: dict[int, tuple[float, int, _Reversal | None]] = {}  # so far: the cost, the state before, and how
        self.routes: dict[tuple[int, bool | None], Route | None] = {}
        self.heap: list[tuple[float, int, int]] = []
        self.pushed = 0
        self._expand(2 * start, -1, 0.0)

    def route(self, goal: int, turned: bool | None, within_m: float = math.inf) -> Route | None:
        """With `turned` None it is the cheaper of the two, so the search need not go on to the dearer."""
        if (key := (goal, turned)) in self.routes:
            return self.routes[key]
        best, heap, costs_m = self.best, self.heap, self.router._cost_m
        one, other = (2 * goal, 2 * goal + 1) if turned is None else (2 * goal + turned,) * 2
        while heap and heap[0][0] <= best.get(one, _UNREACHED)[0] and heap[0][0] <= best.get(other, _UNREACHED)[0]:
            if heap[0][0] > within_m + FIT_M:
                return None
            cost_m, _, state = heapq.heappop(heap)
            if cost_m == best[state][0] and state >> 2 not in self.blocked:
                self._expand(state, state, cost_m + costs_m[state >> 2])
        found = one if best.get(one, _UNREACHED)[0] <= best.get(other, _UNREACHED)[0] else other
        self.routes[key] = self._trace(found) if found in best else None
        return self.routes[key]

    def _expand(self, state: int, label: int, cost_m: float) -> None:
        way, turned, best = state >> 1, state & 1, self.best
        if way not in self.steps:
            self.steps[way] = [(0.0, 2 * onward, None) for onward in self.router.plan.onward[way]]
            reversals = self.router.reversals(way, self.length_m, self.blocked)
            self.steps[way] += [(reversal[2], 2 * back + 1, reversal) for back, reversal in reversals]
        for added_m, following, reversal in self.steps[way]:
            following ^= turned
            if cost_m + added_m < best.get(following, _UNREACHED)[0]:
                best[following] = (cost_m + added_m, label, reversal)
                self.pushed += 1
                heapq.heappush(self.heap, (cost_m + added_m, self.pushed, following))

    def _trace(self, goal: int) -> Route:
        steps, state = [], goal
        while state >= 0:
            _, before, reversal = self.best[state]
            steps.append((state >> 1, reversal))
            state = before
        legs, pivots, max_length_m = [[self.start]], [], math.inf
        for way, reversal in reversed(steps):
            if reversal:
                pivots.append(len(legs[-1]))
                legs[-1] += reversal[0]
                legs.append([room ^ 1 for room in reversed(reversal[0])])
                max_length_m = min(max_length_m, reversal[1])
            legs[-1].append(way)
        max_length_m = min(max_length_m, *map(self._shortest_loop_m, legs))
        through = frozenset([way >> 1 for leg in legs for way in leg][1:-1])
        return Route(tuple(map(tuple, legs)), tuple(pivots), self.best[goal][0], max_length_m, through)

    def _shortest_loop_m(self, ways: list[int]) -> float:
        """The longest consist that does not run into its own tail."""
        plan, along_m, shortest_m = self.router.plan, 0.0, math.inf
        if len(set(map(plan.start_of, ways[1:]))) == len(ways) - 1:  # it passes no node twice
            return shortest_m
        left_at_m: dict[str, float] = {}
        for way in ways[1:-1]:
            left_at_m[plan.start_of(way)] = along_m + plan.clear_m(way)
            along_m += plan.length_m(way)
            if plan.end_of(way) in left_at_m:
                shortest_m = min(shortest_m, along_m - plan.clear_m(way ^ 1) - left_at_m[plan.end_of(way)])
        return shortest_m
