"""Making, checking and running scenarios."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from yardsim.errors import InputError, suggest
from yardsim.operations import run as running
from yardsim.output import claimed, refuse_occupied, writing
from yardsim.records.result import REPORT, RESULT_FILES, Result
from yardsim.report.language import in_language
from yardsim.scenario.plugins import Given
from yardsim.scenario.scenario import Scenario, bundled_folder, bundled_names, load_scenario


def run(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    seed: int | None = None,
    days: int | None = None,
    changes: Mapping[str, Any] | None = None,
    on_day: Callable[[int], object] | None = None,
    plugins: Iterable[Given] = (),
    language: str = "en",
) -> Result:
    """Simulate a scenario, and write the result folder if `out` is given.

    `changes` sets dotted keys, such as {"locomotives.count": 3}. `on_day` is told each finished day.
    `plugins` are your own rules, and `language` is that of the page: en, uk or ru.
    """
    given = {key: value for key, value in (("run.seed", seed), ("run.days", days)) if value is not None}
    loaded = load_scenario(scenario, {**(changes or {}), **given}, plugins)
    with in_language(language), claimed(out, RESULT_FILES):
        result = running.simulate(loaded, on_day)
        if out is not None:
            from yardsim.report.run_page import run_page  # Matplotlib and pandas load only for a page

            result.write(out, lambda stage: run_page(result).write(stage / REPORT))
    return result


def check(
    scenario: Scenario | Path | str, changes: Mapping[str, Any] | None = None, *, plugins: Iterable[Given] = ()
) -> running.Check:
    """Raise `InputError` for whatever would keep a scenario from running; otherwise describe it."""
    return running.check(load_scenario(scenario, changes, plugins))


def copy_scenario(folder: Path | str, name: str = "flat") -> Path:
    """Copy a bundled scenario into a folder, to edit."""
    if name not in bundled_names():
        raise InputError(f"--from {name}", "no such bundled scenario", suggest(name, bundled_names()))
    files = sorted(file for file in (bundled_folder() / name).iterdir() if file.is_file())
    refuse_occupied(Path(folder), [file.name for file in files])
    with writing(Path(folder)):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, Path(folder, file.name))
    return Path(folder)
