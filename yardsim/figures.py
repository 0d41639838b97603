"""The figures of the reports, as functions that return a Matplotlib figure.

All but `track_plan` take what `yardsim.run` returns, or a result folder.
"""

from yardsim.report.charts import coupling_and_windows, day_by_day, dwell_and_waiting, fuel_and_notches, norm_and_count
from yardsim.report.plan_figure import track_plan
from yardsim.report.schedule import plan_schedule
from yardsim.report.style import save_figure

__all__ = [
    "coupling_and_windows",
    "day_by_day",
    "dwell_and_waiting",
    "fuel_and_notches",
    "norm_and_count",
    "plan_schedule",
    "save_figure",
    "track_plan",
]
