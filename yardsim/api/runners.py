"""The designer's check of a hump."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yardsim.output import claimed
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.studies.runners.study import RunnerStudy


def runners(
    scenario: Scenario | Path | str, out: Path | str | None = None, *, changes: Mapping[str, Any] | None = None
) -> RunnerStudy:
    """Check a hump with a bad and a good runner, and write a folder with its page and curves if `out` is given."""
    study = RunnerStudy(load_scenario(scenario, changes))
    if out is not None:
        from yardsim.studies.runners.page import FILES, write_runner_study  # drawing is slow to import

        with claimed(out, FILES):
            write_runner_study(study, Path(out))
    return study
