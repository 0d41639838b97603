"""Runs of a scenario as trials for a batch, and the figures that are read from each run."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardsim.batch.ledger import Ledger
from yardsim.batch.trial import Figures, Trial
from yardsim.clock import DAY_S
from yardsim.operations import run as running
from yardsim.scenario.effect import has_freight
from yardsim.scenario.scenario import Scenario
from yardsim.studies.volume import freight_wagons

if TYPE_CHECKING:
    from yardsim.records.result import Result
    from yardsim.records.rows import WagonRow
    from yardsim.sim.yard import Yard

# Assumed: a run is hopeless once the wagons outside exceed both of these.
HOPELESS_DAYS_OF_TRAFFIC = 2.0
HOPELESS_WAGONS = 400

_NOT_FIGURES = ("format", "seed", "traffic")

Reader = Callable[["Result"], Figures]


def run_figures(result: Result) -> Figures:
    """Every number of the summary, and a few that follow from it or from the wagons."""
    summary, period_s = result.summary, DAY_S * result.summary["days"]
    figures = _numbers({key: value for key, value in summary.items() if key not in _NOT_FIGURES})
    sent = summary["wagons_out"]
    figures["fuel_kg_per_wagon"] = round(summary["fuel_kg"] / sent, 4) if sent else None
    figures["cost_per_wagon"] = float(f"{summary['cost'] / sent:.6g}") if sent else None
    if has_freight(result.scenario):
        wagons, warmup_s = freight_wagons(result), DAY_S * result.scenario.settings.run.warmup_days
        unsorted_s = sum(max(0.0, _sorted_s(wagon, period_s) - max(wagon.arrived_s, 0.0)) for wagon in wagons)
        # A wagon that has stayed longer than the warm-up has no counterpart at the start of the period.
        # The time by which such wagons exceed the warm-up estimates the wagon-hours that the period lacks.
        unfilled_s = sum(max(0.0, period_s - w.arrived_s - warmup_s) for w in wagons if w.departed_s is None)
        figures["unsorted_wagon_hours"] = round(unsorted_s / 3600, 2)
        if result.scenario.settings.traffic.repeat:  # a timetable that runs once starts as the user says
            figures["unfilled_wagon_hours"] = round(unfilled_s / 3600, 2)
    return figures


def _sorted_s(wagon: WagonRow, period_s: float) -> float:
    """When a wagon had got through the queue: it stood on its sorting track or, in transit, had been received."""
    done_s = wagon.received_s if wagon.flow == "transit" else wagon.sorted_s
    return next(time_s for time_s in (done_s, wagon.departed_s, period_s) if time_s is not None)


def _numbers(table: Mapping[str, Any], prefix: str = "") -> Figures:
    """The numbers of a summary, with halfruns.total as halfruns_total."""
    found: Figures = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            found |= _numbers(value, f"{prefix}{key}_")
        elif value is None or isinstance(value, int | float):
            found[prefix + key] = value
    return found


class _HopelessError(Exception):
    """Ends a run whose queue has grown beyond recovery."""


@dataclass(frozen=True)
class Run:
    """The work of a trial. The scenario travels whole, with its tables and plug-ins."""

    scenario: Scenario
    seed: int
    read: Reader
    stop_hopeless: bool

    def __call__(self) -> Figures:
        scenario = self.scenario.changed({"run.seed": self.seed})
        try:
            return self.read(
                running.simulate(scenario, replay=False, watch=_stop_if_hopeless if self.stop_hopeless else None)
            )
        except _HopelessError as stop:
            return {"saturated": True, "stopped_after_days": stop.args[0]}


def _stop_if_hopeless(yard: Yard) -> None:
    run, day = yard.settings.run, round(yard.env.now / DAY_S)
    arriving_per_day = (len(yard.wagons) + yard.written_wagons) / (run.warmup_days + day)
    if day < run.days and yard.underway > max(HOPELESS_WAGONS, HOPELESS_DAYS_OF_TRAFFIC * arriving_per_day):
        raise _HopelessError(day)


def was_stopped(figures: Figures) -> bool:
    """Whether a run was given up as hopeless. Such a run is saturated and has no other figures."""
    return "stopped_after_days" in figures


def without_costs(scenario: Scenario) -> Scenario:
    """What is simulated of a scenario: [costs] only prices the result."""
    return scenario.changed({"costs": {}})


def seeds(scenario: Scenario, runs: int) -> range:
    """Seeds count up from the scenario's, so the n-th runs of two variants get the same traffic."""
    return range(scenario.settings.run.seed, scenario.settings.run.seed + runs)


def replications(
    scenario: Scenario, runs: int, *, read: Reader = run_figures, stop_hopeless: bool = False
) -> list[Trial]:
    """A trial for each of the first `runs` seeds. `read` takes the figures from a finished run."""
    plain = running.with_its_days(without_costs(scenario)).changed({"run.seed": 0})
    key = f"{plain.fingerprint()}:{read.__name__}{':stopping' * stop_hopeless}"
    return [Trial(f"{key}:{seed}", Run(plain, seed, read, stop_hopeless)) for seed in seeds(scenario, runs)]


def open_ledger(folder: Path | None, command: str, scenarios: Sequence[Scenario]) -> Ledger:
    """The saved runs of a command. The ledger refuses a folder that was filled for other scenarios."""
    return Ledger(folder, command, [_described(scenario) for scenario in scenarios])


def _described(scenario: Scenario) -> dict[str, Any]:
    files = {f"the file {name}": hashlib.sha256(source.data).hexdigest() for name, source in scenario.files.items()}
    files |= {f"the file of the plug-in {k}": plugin.digest for k, plugin in enumerate(scenario.plugins, 1)}
    return dotted(scenario.settings.model_dump(mode="json")) | files


def dotted(table: Mapping[str, Any] | list[Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys as --set writes them."""
    flat: dict[str, Any] = {}
    for key, value in table.items() if isinstance(table, Mapping) else enumerate(table, 1):
        nested = isinstance(value, Mapping | list)
        flat |= dotted(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
