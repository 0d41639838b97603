"""A discrete-event railway yard simulator with traction physics.

The names in `__all__` are the public API, and each is imported on first use. All else is internal.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from yardsim.errors import DeadlockError, InputError, MovementError, YardsimError

__version__ = "0.1.0"

_HOMES = {
    "api.runs": ["run", "check", "copy_scenario"],
    "api.halfruns": ["halfrun"],
    "api.reports": ["plot", "write_report"],
    "api.pushups": ["pushup"],
    "api.halfrun_costs": ["halfrun_costs"],
    "api.profiles": ["optimize_profile"],
    "importing.importer": ["import_map"],
    "logs.assumptions": ["FuelAssumptions"],
    "logs.comparing": ["compare_logs"],
    "logs.export": ["export_log"],
    "logs.fuel": ["log_fuel"],
    "logs.fuel_norm": ["fuel_norm"],
    "logs.log": ["Log"],
    "logs.reading": ["read_log"],
    "records.norm": ["halfrun_norm"],
    "api.specializing": ["specialize"],
    "physics.halfrun": ["HalfRun", "Prices"],
    "records.audit": ["audit"],
    "records.result": ["Result", "open_result"],
    "scenario.scenario": ["Scenario", "load_scenario"],
    "stock.locomotive": ["load_locomotive"],
    "stock.vehicles": ["coach", "read_train", "wagon"],
    "studies.comparison": ["compare"],
    "studies.sweep": ["study"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = ["DeadlockError", "InputError", "MovementError", "YardsimError"]
__all__ += _HOME_OF


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'yardsim' has no attribute '{name}'")
    globals()[name] = getattr(import_module(f"yardsim.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
