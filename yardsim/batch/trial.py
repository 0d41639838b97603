"""One run of many: what is sent to a worker, and the figures that come back."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from yardsim import __version__
from yardsim.errors import InputError, YardsimError
from yardsim.files import Source
from yardsim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from yardsim.records.result import Result

Figures = dict[str, Any]  # numbers and truth values by name; None where a run has none

_NOT_FIGURES = ("format", "seed")
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may have several threads


class Trial(NamedTuple):
    """Plain values only, so that it can be sent to a machine with another file system."""

    key: str  # equal for two trials exactly when they simulate the same
    data: dict[str, Any]
    origin: str
    files: dict[str, Source]
    seed: int
    version: str = __version__


class Outcome(NamedTuple):
    """The figures of a finished run, or the cause of a failed one."""

    figures: Figures
    cause: str = ""
    refusal: InputError | None = None


def without_costs(scenario: Scenario) -> Scenario:
    """What is simulated of a scenario: [costs] only prices the result."""
    return scenario.changed({"costs": {}})


def replications(scenario: Scenario, runs: int) -> list[Trial]:
    """Seeds count up from the scenario's, so the n-th runs of two variants get the same traffic."""
    first = scenario.settings.run.seed
    plain = without_costs(scenario).changed({"run.seed": 0})
    key = plain.fingerprint()
    return [Trial(f"{key}:{seed}", plain.data, plain.origin, plain.files, seed) for seed in range(first, first + runs)]


def perform(trial: Trial) -> Outcome:
    from yardsim.operations.run import simulate

    if trial.version != __version__:
        raise RuntimeError(f"a worker has yardsim {__version__}, not {trial.version}")
    try:
        scenario = Scenario(trial.data, trial.origin, files=trial.files).changed({"run.seed": trial.seed})
        with _ONE_AT_A_TIME:
            return Outcome(_figures(simulate(scenario)))
    except YardsimError as error:
        return Outcome({}, str(error), error if isinstance(error, InputError) else None)
    except Exception as error:
        return Outcome({}, f"Internal error: {error!r}. Please report it.")


def _figures(result: Result) -> Figures:
    summary, period_s = result.summary, 86_400 * result.summary["days"]
    figures = _numbers({key: value for key, value in summary.items() if key not in _NOT_FIGURES})
    sent = summary["wagons_out"]
    figures["fuel_kg_per_wagon"] = round(summary["fuel_kg"] / sent, 4) if sent else None
    figures["cost_per_wagon"] = float(f"{summary['cost'] / sent:.6g}") if sent else None
    if is_freight(result.scenario):
        unsorted_s = sum(
            max(0.0, next(t for t in (w.sorted_s, w.departed_s, period_s) if t is not None) - max(w.arrived_s, 0.0))
            for w in result.rows["wagons"]
        )
        figures["unsorted_wagon_hours"] = round(unsorted_s / 3600, 2)
    return figures


def _numbers(table: Mapping[str, Any], prefix: str = "") -> Figures:
    """The numbers of a summary, with halfruns.total as halfruns_total."""
    found: Figures = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            found |= _numbers(value, f"{prefix}{key}_")
        elif value is None or isinstance(value, int | float):
            found[prefix + key] = value
    return found


def is_freight(scenario: Scenario) -> bool:
    return scenario.settings.passenger is None
