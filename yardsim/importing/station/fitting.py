"""Giving a proposed station its trains, and fewer of them until it copes."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from yardsim.errors import InputError, MovementError
from yardsim.importing.draft import Draft
from yardsim.importing.station import timetable, wagons
from yardsim.importing.station.timetable import Timetable
from yardsim.importing.station.wagons import Freight
from yardsim.importing.trial import TRIAL_SEEDS, audited
from yardsim.operations.run import check
from yardsim.records.result import Result, row_log
from yardsim.sim.train_routes import TrainRoutes
from yardsim.sim.yard import Yard
from yardsim.spelling import listed

# All assumed.
SHARES = (1.0, 0.6, 0.3)  # of the wagons, in one trial after another
TRIAL_DAYS = 3
TRIAL_DELAY_MIN = 10  # trains come this late on average in the trials, so that they meet in other orders
MAX_DELAY_MIN = 120.0  # of any one departure
MAX_STAY_DAYS = 2.0  # the wagons in the station at the end are at most this many days' arrivals

_KINDS = {"pass": "passing", "stop": "stopping", "transit": "transit", "exchange": "pick-up", "break-up": "break-up"}
_log = logging.getLogger(__name__)

Sidings = Mapping[str, list[str]]  # the loading tracks, by the name of their siding


def fit_trains(draft: Draft, sidings: Sidings) -> list[str]:
    """Write a timetable and a wagon list that the station works, and return the notes on them."""
    routes, told = TrainRoutes(Yard(draft.scenario())), []

    def workable(some: Sidings, pick_ups: bool) -> bool:
        try:
            used = _write_trains(draft, routes, some, 1.0, pick_ups).sidings
            check(draft.scenario())
        except InputError as error:
            if not some and not pick_ups:
                raise
            _log.debug("Left out of a proposal: %s", error)
            return False
        return len(used) == len(some)

    pick_ups = True
    if not workable(sidings, pick_ups):  # keep what the simulator accepts
        workable({}, False)
        pick_ups = workable({}, True)
        kept = {name: tracks for name, tracks in sidings.items() if workable({name: tracks}, pick_ups)}
        idle = [track for name, tracks in sidings.items() if name not in kept for track in tracks]
        draft.parts.tracks = [replace(t, role="running") if t.name in idle else t for t in draft.parts.tracks]
        told += [f"Spurs that no wagons can be gathered for or moved to have no role: {listed(idle)}."] * bool(idle)
        told += ["No pick-up train is proposed, since none could be shunted."] * (not pick_ups)
        sidings = kept
    failure = MovementError("the station falls behind even with a few wagons")
    for share in SHARES:
        freight = _write_trains(draft, routes, sidings, share, pick_ups)
        scenario, late = draft.scenario(), {"run.days": TRIAL_DAYS, "traffic.delay_min": TRIAL_DELAY_MIN}
        trials = [*(scenario.changed(late | {"run.seed": seed}) for seed in TRIAL_SEEDS), scenario]
        try:
            if all(_copes(audited(trial)) for trial in trials):
                return [*told, _traffic_note(freight, draft)]
        except MovementError as error:
            _log.debug("A trial failed: %s", error)
            failure = error
    raise failure


def _write_trains(draft: Draft, routes: TrainRoutes, sidings: Sidings, share: float, pick_ups: bool) -> Freight:
    day = Timetable(routes)
    if not day.directions:
        raise MovementError("no freight train can both come and leave")
    freight = Freight(day, sidings, share, pick_ups)
    day.add_transit_trains()
    day.add_passing_and_stopping_trains()
    rows = sorted(day.rows, key=lambda row: row.arrival_min or row.departure_min or 0)
    draft.tables["timetable.csv"] = (timetable.HEADER, [timetable.cells(row) for row in rows])
    draft.tables["wagons.csv"] = (wagons.HEADER, freight.rows)
    draft.keys["traffic"] = {"timetable": "timetable.csv", "wagon_list": "wagons.csv"}
    draft.lists = {"destinations": freight.destinations, "sidings": freight.sidings}
    return freight


def _copes(result: Result) -> bool:
    summary = result.summary
    behind = summary["wagons_at_end"] > MAX_STAY_DAYS * summary["wagons_in"] / summary["days"]
    missed = any(path.outcome == "not made up in time" for path in row_log(result, "paths"))
    return not (summary["saturated"] or behind or missed or summary["trains"]["worst_delay_min"] > MAX_DELAY_MIN)


def _traffic_note(freight: Freight, draft: Draft) -> str:
    counts = Counter(row.kind for row in freight.timetable.rows)
    trains = ", ".join(f"{counts[kind]} {word}" for kind, word in _KINDS.items() if counts[kind])
    return (
        f"The trains are made up to fit the tracks. A day has these: {trains}. Paths for trains made here: "
        f"{counts['path']}. Shunting is done with {draft.keys['locomotives']['count']} ChME3. Put the real trains "
        "into timetable.csv and wagons.csv."
    )
