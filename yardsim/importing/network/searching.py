"""Route searches for trying many sets of roles on one plan."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from functools import cache
from typing import Any

from yardsim.track.plan import Plan
from yardsim.track.routing import MAIN_LINE_WEIGHT, Blocked, Router
from yardsim.track.ways import section_index

_NOTHING: Blocked = frozenset()


class TryingRouter(Router):
    """Each role that is tried blocks other sections, and a plain router would work out every reversal anew."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._on_empty_plan = cache(self._find_on_empty_plan)

    def reversals(self, way: int, length_m: float, blocked: Blocked) -> list[Any]:
        found, sections = self._on_empty_plan(way, length_m)
        return found if sections.isdisjoint(blocked) else super().reversals(way, length_m, blocked)

    def _find_on_empty_plan(self, way: int, length_m: float) -> tuple[list[Any], Blocked]:
        found = super().reversals(way, length_m, _NOTHING)
        return found, frozenset(section_index(used) for _, (ways, _, _) in found for used in ways)

    def costs_m(self, starts: Iterable[int], length_m: float, most_m: float) -> dict[int, float]:
        """What it costs a consist on any of some ways to enter each other way, on an empty plan and up to a limit."""
        plan, found = self.plan, dict[int, float]()
        heap = [(0.0, False, way) for way in sorted(starts)]
        while heap and heap[0][0] < most_m:
            cost_m, entered, way = heapq.heappop(heap)
            if way not in found:
                if entered:
                    found[way] = cost_m
                    cost_m += plan.length_m(way) * (MAIN_LINE_WEIGHT if plan.section_of(way).role == "main" else 1)
                for following in plan.onward[way]:
                    heapq.heappush(heap, (cost_m, True, following))
                for back, (_, _, reversal_m) in self.reversals(way, length_m, _NOTHING):
                    heapq.heappush(heap, (cost_m + reversal_m, True, back))
        return found
