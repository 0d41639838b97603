"""Many runs: each is taken from the ledger if it is there, else run and saved at once."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from yardsim.batch.cluster import Cluster
from yardsim.batch.ledger import Ledger
from yardsim.batch.processes import Processes, cores
from yardsim.batch.trial import Outcome, Trial
from yardsim.errors import InputError, MovementError, require_within
from yardsim.output import write_csv

if TYPE_CHECKING:
    import pandas as pd

MAX_RUNS = 100_000
MAX_JOBS = 256

Row = dict[str, Any]
Progress = Callable[[int, int], object]


class Batch:
    """Use it in a `with` block, which ends the workers. `expected` is the total that progress starts from."""

    def __init__(
        self, ledger: Ledger, jobs: int | None, scheduler: str | None, on_progress: Progress | None, expected: int
    ) -> None:
        if jobs is not None:
            require_within("--jobs", jobs, 1, MAX_JOBS, whole=True)
        if scheduler is not None and not scheduler.strip():
            raise InputError("--scheduler", "the address is empty", "Give one, or leave the option out.")
        if jobs is not None and scheduler:
            raise InputError("--jobs", "counts local processes, which --scheduler does not use", "Give only one.")
        self._workers = Cluster(scheduler) if scheduler else Processes(int(jobs or cores()))
        self._ledger, self._on_progress, self.expected = ledger, on_progress, expected
        self._outcomes: dict[str, Outcome] = {}
        if ledger.runs:
            logging.getLogger("yardsim").info("Continuing with the %d runs saved before.", len(ledger.runs))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()

    @property
    def done(self) -> int:
        return len(self._outcomes)

    def run(self, trials: Sequence[Trial]) -> list[Outcome]:
        """The outcomes in the order of `trials`. A failure is not saved, so the next command tries it again."""
        saved = self._ledger.runs
        self._outcomes |= {trial.key: Outcome(saved[trial.key]) for trial in trials if trial.key in saved}
        due = {trial.key: trial for trial in trials if trial.key not in self._outcomes}
        self.expected = max(self.expected, self.done + len(due))
        self.tell()
        for trial, outcome in self._workers.outcomes(list(due.values())):
            if not outcome.cause:
                self._ledger.save(trial.key, outcome.figures)
            self._outcomes[trial.key] = outcome
            self.tell()
        return [self._outcomes[trial.key] for trial in trials]

    def tell(self) -> None:
        if self._on_progress:
            self._on_progress(self.done, self.expected)


@dataclass(repr=False)
class Findings:
    """What a study or comparison found. `summary` is its JSON object, and `rows` has each of its CSV files."""

    summary: dict[str, Any]
    rows: dict[str, list[Row]]

    def table(self, name: str = "runs") -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.rows[name])

    def write_tables(self, folder: Path) -> None:
        for name, rows in self.rows.items():
            header = list(dict.fromkeys(column for row in rows for column in row))
            write_csv(folder / f"{name}.csv", header, ([row.get(column) for column in header] for row in rows))


def run_row(labels: Row, trial: Trial, outcome: Outcome) -> Row:
    """A row of runs.csv. Even a study whose runs all failed has the column fuel_kg."""
    status = "failed" if outcome.cause else "ok"
    return {**labels, "seed": trial.seed, "status": status, "cause": outcome.cause, "fuel_kg": None, **outcome.figures}


def estimate_columns(estimates: dict[str, dict[str, float | None]]) -> Row:
    """The columns NAME, NAME_low and NAME_high."""
    return {
        name if end == "mean" else f"{name}_{end}": value and float(f"{value:.8g}")
        for name, estimate in estimates.items()
        for end, value in estimate.items()
    }


def all_failed(outcomes: Sequence[Outcome], what: str) -> Exception:
    return outcomes[0].refusal or MovementError(f"Every run of {what} failed. The first: {outcomes[0].cause}")
