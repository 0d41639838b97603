"""The public API. `__init__.py` reads this file and imports each name on first use."""

from . import figures as figures
from .api.halfrun_costs import halfrun_costs as halfrun_costs
from .api.halfruns import halfrun as halfrun
from .api.profiles import optimize_profile as optimize_profile
from .api.pushups import pushup as pushup
from .api.reports import export as export
from .api.reports import plot as plot
from .api.reports import trace_wagon as trace_wagon
from .api.reports import write_report as write_report
from .api.runs import check as check
from .api.runs import copy_scenario as copy_scenario
from .api.runs import run as run
from .api.specializing import specialize as specialize
from .errors import DeadlockError as DeadlockError
from .errors import InputError as InputError
from .errors import MovementError as MovementError
from .errors import YardsimError as YardsimError
from .importing.importer import import_map as import_map
from .logs.assumptions import FuelAssumptions as FuelAssumptions
from .logs.comparing import compare_logs as compare_logs
from .logs.export import export_log as export_log
from .logs.fuel import log_fuel as log_fuel
from .logs.fuel_norm import fuel_norm as fuel_norm
from .logs.log import Log as Log
from .logs.reading import read_log as read_log
from .operations.dispatch import Job as Job
from .operations.dispatch import Task as Task
from .physics.halfrun import HalfRun as HalfRun
from .physics.halfrun import Prices as Prices
from .plugin import Plugin as Plugin
from .records.audit import audit as audit
from .records.norm import halfrun_norm as halfrun_norm
from .records.result import Result as Result
from .records.result import open_result as open_result
from .scenario.scenario import Scenario as Scenario
from .scenario.scenario import load_scenario as load_scenario
from .stock.locomotive import load_locomotive as load_locomotive
from .stock.vehicles import coach as coach
from .stock.vehicles import read_train as read_train
from .stock.vehicles import wagon as wagon
from .studies.capacity.study import capacity as capacity
from .studies.compare.comparison import compare as compare
from .studies.sweep.sweep import study as study

__version__: str
