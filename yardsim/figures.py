"""The figures of the reports, as functions that return a Matplotlib figure.

Those of a run take what `yardsim.run` returns, or a result folder.
"""

from yardsim.report.charge_figure import charge_figure
from yardsim.report.charts import coupling_and_windows, day_by_day, dwell_and_waiting, fuel_and_notches, norm_and_count
from yardsim.report.language import in_language
from yardsim.report.log_figures import LogSample, log_comparison_figure
from yardsim.report.occupancy_figure import track_occupancy
from yardsim.report.plan_figure import track_plan
from yardsim.report.schedule import plan_schedule
from yardsim.report.study_figures import differences_figure, study_figure
from yardsim.report.style import save_figure
from yardsim.studies.capacity.page import capacity_figure
from yardsim.studies.compare.figures import (
    cost_curves_figure,
    cost_parts_figure,
    own_traffic_figure,
    sensitivity_figure,
)
from yardsim.studies.profile.figures import profiles_figure, track_fuel_figure
from yardsim.studies.runners.figures import aim_figure, runners_figure
from yardsim.studies.specialization.figures import cost_heat_map

__all__ = [
    "LogSample",
    "aim_figure",
    "capacity_figure",
    "charge_figure",
    "cost_curves_figure",
    "cost_heat_map",
    "cost_parts_figure",
    "coupling_and_windows",
    "day_by_day",
    "differences_figure",
    "dwell_and_waiting",
    "fuel_and_notches",
    "in_language",
    "log_comparison_figure",
    "norm_and_count",
    "own_traffic_figure",
    "plan_schedule",
    "profiles_figure",
    "runners_figure",
    "save_figure",
    "sensitivity_figure",
    "study_figure",
    "track_fuel_figure",
    "track_occupancy",
    "track_plan",
]
