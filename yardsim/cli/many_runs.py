"""Options and messages that the commands with many runs share."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim.cli.common import show, warn

MAX_FAILURES_TOLD = 20

JobsOption = Annotated[int | None, typer.Option(help="Local processes; by default one per core.")]
SchedulerOption = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")]
SeedOption = Annotated[int | None, typer.Option(help="The first seed; overrides run.seed.")]


def all_changes(assignments: list[str] | None, seed: int | None = None, days: int | None = None) -> dict[str, Any]:
    """The keys that --set, --seed and --days change."""
    from yardsim.scenario.scenario import parse_changes

    given = {"run.seed": seed, "run.days": days}
    return parse_changes(assignments or ()) | {key: value for key, value in given.items() if value is not None}


def show_study(as_json: bool, summary: dict[str, Any], lines: list[str], out: Path | None) -> None:
    """Print a study's warnings, its failed runs and its answer."""
    warn(summary["warnings"])
    _warn_of_failures(summary["failed"])
    show(as_json, summary, lines + ([f"Results: {out / 'report.html'}"] if out else []))


def _warn_of_failures(failed: list[dict[str, Any]]) -> None:
    by_cause: dict[str, list[dict[str, Any]]] = {}
    for run in failed:
        by_cause.setdefault(run["cause"], []).append(run)
    for cause, (run, *alike) in list(by_cause.items())[:MAX_FAILURES_TOLD]:
        where = "".join(f"{key}={value}, " for key, value in run["values"].items())
        warn([f"The run with {where}seed {run['seed']} failed{f', and {len(alike)} more' if alike else ''}: {cause}"])
    if len(by_cause) > MAX_FAILURES_TOLD:
        warn([f"{len(failed):,} runs failed in all; runs.csv lists each."])


@contextlib.contextmanager
def continuable(out: Path | None) -> Iterator[None]:
    """After Ctrl-C, say where the finished runs are."""
    try:
        yield
    except KeyboardInterrupt:
        if out:
            print(f"Stopped. Finished runs are saved in {out}, and the same command continues.", file=sys.stderr)
        raise typer.Exit(130) from None
