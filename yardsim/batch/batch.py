"""Many runs: each is taken from the ledger if it is there, else run and saved at once."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from typing import Self

from yardsim.batch.cluster import Cluster
from yardsim.batch.ledger import Ledger
from yardsim.batch.processes import Processes, cores
from yardsim.batch.trial import Outcome, Trial
from yardsim.errors import InputError, require_within, warn

MAX_RUNS = 100_000
MAX_JOBS = 256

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
        self.warnings: list[str] = []  # that the runs gave, each once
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
            for warning in outcome.warnings:
                if warning not in self.warnings:
                    self.warnings.append(warning)
                    warn(warning)
            self.tell()
        return [self._outcomes[trial.key] for trial in trials]

    def run_groups(self, groups: Sequence[Sequence[Trial]]) -> list[list[Outcome]]:
        """Run several lists of trials at once, so that they share the workers, and give the outcomes of each."""
        outcomes = iter(self.run([trial for group in groups for trial in group]))
        return [[next(outcomes) for _ in group] for group in groups]

    def tell(self) -> None:
        if self._on_progress:
            self._on_progress(self.done, self.expected)

    def finish(self) -> None:
        """Tell the progress that no more runs will come."""
        self.expected = self.done
        self.tell()
