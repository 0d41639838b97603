"""What a wagon stands on a track for, which is all that can be said of it while nothing is recorded."""

from __future__ import annotations

from typing import Any, NamedTuple

from yardsim.report.language import tr
from yardsim.report.run_tables import Tables
from yardsim.report.story.events import SAME_TIME_S
from yardsim.report.story.stays import GATHERING_ROLES, Stay
from yardsim.sim.wagons import BAD_ORDER


class Phase(NamedTuple):
    """A part of a stay. While a wagon is `left_alone`, the work on its track is for other wagons.

    `bound_for` is the destination or siding whose work it waits for, if any.
    """

    from_s: float
    to_s: float
    what: str
    left_alone: bool = False
    bound_for: str = ""


def phases_of(run: Tables, wagon: Any, stay: Stay) -> list[Phase]:
    role, during = run.roles.get(stay.track, ""), stay[:2]
    made_up = wagon.formed_s is not None and stay.to_s > wagon.formed_s + SAME_TIME_S
    if made_up or stay.to_s == wagon.departed_s:
        ready_s = min(max(stay.from_s, wagon.formed_s or stay.from_s), stay.to_s)
        leaving = Phase(ready_s, stay.to_s, tr("waiting to leave (no cause recorded)"))
        return [Phase(stay.from_s, ready_s, tr("standing")), leaving]
    if wagon.flow == "passenger":
        return [Phase(*during, tr("standing"), left_alone=not role)]
    if role == "loading":
        return _at_a_siding(stay, wagon.siding or wagon.destination, wagon.handled_s)
    if role == "repair":
        return _at_a_siding(stay, BAD_ORDER, wagon.repaired_s)
    if role and role not in GATHERING_ROLES:
        return [Phase(*during, tr("standing"))]
    past_sorting = wagon.sorted_s is not None and stay.from_s > wagon.sorted_s - SAME_TIME_S
    bound_for = run.gathers.get(stay.track) if stay.track else wagon.destination if past_sorting else None
    if bound_for not in (wagon.destination, wagon.siding, BAD_ORDER):
        return [Phase(*during, tr("waiting on a spare track to be sorted again"), left_alone=True)]
    what = tr("waiting to be placed") if bound_for in (wagon.siding, BAD_ORDER) else tr("accumulation")
    return [Phase(*during, what, True, bound_for or "")]


def _at_a_siding(stay: Stay, siding: str, done_s: float | None) -> list[Phase]:
    done_s = stay.to_s if done_s is None else min(max(done_s, stay.from_s), stay.to_s)
    return [
        Phase(stay.from_s, done_s, tr("waiting for work at the siding"), False, siding),
        Phase(done_s, stay.to_s, tr("waiting to be collected"), True, siding),
    ]
