"""Checks of a result folder that use its files alone and none of the simulator.

A check is a function from the `Evidence` to the problems that it finds. `places` works out where every vehicle is,
`checks` has the checks of what happened, and `summary` those of the figures. `rounding` says how exact the records are.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from yardsim.errors import InputError
from yardsim.records.audit.checks import (
    agreement,
    bookings,
    closures,
    collisions,
    energy,
    handovers,
    movements,
    sidings,
    staff,
    timetable,
    trains,
    wagons,
)
from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.audit.summary import totals
from yardsim.records.result import SUMMARY, Records, open_result

MAX_LISTED = 10

CHECKS: dict[str, Callable[[Evidence], Problems]] = {
    "no wagon lost": wagons.no_wagon_lost,
    "no wagon missent": wagons.no_wagon_missent,
    "no switch held twice": bookings.no_switch_held_twice,
    "no track overfull": bookings.no_track_overfull,
    "no locomotive in two places": movements.no_locomotive_in_two_places,
    "every move legal": movements.every_move_legal,
    "no track shared": collisions.no_track_shared,
    "no fouling zone shared": collisions.no_fouling_zone_shared,
    "every switch held": collisions.every_switch_held,
    "no wagon jumps": handovers.no_wagon_jumps,
    "trains accounted for": trains.trains_accounted_for,
    "timetable kept": timetable.timetable_kept,
    "closures kept": closures.closures_kept,
    "sidings served": sidings.sidings_served,
    "no gang in two places": staff.no_gang_in_two_places,
    "steps taken": staff.steps_taken,
    "tables agree": agreement.tables_agree,
    "energy balanced": energy.energy_balanced,
    "batteries balanced": energy.batteries_balanced,
    "totals agree": totals.totals_agree,
}


class Audit(NamedTuple):
    """The problems found by each check, the first few of each."""

    problems: dict[str, list[str]]

    @property
    def passed(self) -> bool:
        return not any(self.problems.values())


def audit(result: Records | Path | str) -> Audit:
    """Check a run: wagons kept and sent right, vehicles apart, switches held, energy and totals."""
    run = Evidence(open_result(result))
    try:
        return Audit({name: list(islice(check(run), MAX_LISTED)) for name, check in CHECKS.items()})
    except (KeyError, TypeError, ValueError, IndexError) as error:
        cause = f"a record is damaged or a key of {SUMMARY} is missing ({error})"
        raise InputError(str(result), cause, "Run the scenario again.") from None
