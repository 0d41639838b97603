"""The routes that one run has found, kept for the next run on the same track. A study makes hundreds of such runs.

A router is lent to one run at a time, so threads never share one. It comes back only from a run that has ended well,
as an interrupted run may have left a search half done. Its answers do not depend on what it was asked before.
"""

from __future__ import annotations

import threading
from collections.abc import Hashable

from yardsim.track.plan import Plan
from yardsim.track.routing import Router

KEPT_ROUTERS = 4

_spare: dict[Hashable, Router] = {}  # the one that came back longest ago is first
_lock = threading.Lock()


def borrow_router(plan: Plan) -> Router:
    with _lock:
        router = _spare.pop(_all_that_routes_depend_on(plan), None) or Router(plan)
    router.plan = plan
    return router


def give_back(router: Router) -> None:
    with _lock:
        _spare[_all_that_routes_depend_on(router.plan)] = router
        if len(_spare) > KEPT_ROUTERS:
            del _spare[next(iter(_spare))]


def _all_that_routes_depend_on(plan: Plan) -> Hashable:
    return tuple(
        (plan.start_of(way), plan.length_m(way), plan.clear_m(way), plan.section_of(way).role, *onward)
        for way, onward in enumerate(plan.onward)
    )
