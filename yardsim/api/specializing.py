"""The specialization of a yard's sorting tracks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from yardsim.batch.batch import Batch
from yardsim.errors import InputError, require_within
from yardsim.output import claimed
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.scenario.schema.traffic import MAX_DAYS
from yardsim.studies.specialization.page import FILES, write_specialization
from yardsim.studies.specialization.saving_check import check_saving
from yardsim.studies.specialization.study import Specialization, cheapest_specialization, with_assignment
from yardsim.studies.trials import open_ledger

MAX_RUNS = 1000
FIRST_RUNS, MOST_RUNS = 5, 40  # of each assignment, when no number is given
WAGONS_PER_RUN, MOST_DAYS = 4000, 20  # what the days of a run come to when they are left out


def specialize(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    runs: int | None = None,
    max_runs: int | None = None,
    days: int | None = None,
    changes: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_run: Callable[[int, int], object] | None = None,
) -> Specialization:
    """Find the cheapest assignment of destinations to sorting tracks, and check its saving by simulation.

    Both assignments are run `runs` times for `days`; 0 runs skip that. More runs follow, up to `max_runs`, if they
    can tell the saving from none. With neither number given, these are 5 and 40. `out` gets the page and the new
    scenario. `jobs` and `scheduler` are those of `study`. `on_run` is told the runs that are done, and their number.
    """
    loaded = load_scenario(scenario, changes)
    if max_runs is None:
        max_runs = MOST_RUNS if runs is None else runs
    runs = FIRST_RUNS if runs is None else runs
    require_within("runs", runs, 0, MAX_RUNS, whole=True)
    require_within("--max-runs", max_runs, runs, MAX_RUNS, whole=True)
    if runs == 1:
        raise InputError("runs", "one run gives no interval", "Give 2 or more, or 0 to skip the simulation.")
    if days is not None:
        require_within("days", days, 1, MAX_DAYS, whole=True)
    with claimed(out, FILES):
        found = cheapest_specialization(loaded)
        if runs and found.moved:
            wagons_per_day = sum(flow.wagons_per_day for flow in found.flows.values())
            days = days or min(MOST_DAYS, max(1, round(WAGONS_PER_RUN / wagons_per_day)))
            predicted = (found.current.cost - found.current.wear) - (found.best.cost - found.best.wear)
            current = with_assignment(loaded, found.current.tracks)
            counts = {"days": int(days), "runs": int(runs), "max_runs": int(max_runs)}
            with Batch(open_ledger(None, "specialize", []), jobs, scheduler, on_run, 0) as batch:
                found = replace(found, check=check_saving(current, found.scenario, predicted, batch, **counts))
        if out is not None:
            write_specialization(found, Path(out))
    return found
