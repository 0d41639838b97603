"""Searches that choose their next runs from the results so far.

A search is a generator. It yields the runs that it needs next, is sent their outcomes, and returns what it found.
Many searches can therefore share the workers, and a test can answer a search from a formula.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, TypeVar

from yardsim.batch.batch import Batch
from yardsim.batch.trial import Outcome
from yardsim.scenario.scenario import Scenario
from yardsim.studies.findings import Row, run_row
from yardsim.studies.trials import Reader, replications, run_figures, seeds


class Request(NamedTuple):
    """Runs of a scenario on its first `runs` seeds. `labels` name them in runs.csv."""

    labels: Row
    scenario: Scenario
    runs: int
    read: Reader = run_figures
    stop_hopeless: bool = False


_Found = TypeVar("_Found")
Search = Generator[list[Request], list[list[Outcome]], _Found]


def together(searches: Sequence[Search[_Found]]) -> Search[list[_Found]]:
    """One search that takes a step of each at a time, and gives all their results."""
    results: list[Any] = [None] * len(searches)
    answers: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while True:
        asked = {}
        for k, answer in answers.items():
            try:
                asked[k] = searches[k].send(answer)
            except StopIteration as stop:
                results[k] = stop.value
        if not asked:
            return results
        outcomes = iter((yield [request for requests in asked.values() for request in requests]))
        answers = {k: [next(outcomes) for _ in requests] for k, requests in asked.items()}


class Searcher:
    """Does the runs that searches ask for, and keeps a row for each."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._rows: dict[tuple[Any, ...], Row] = {}

    @property
    def rows(self) -> list[Row]:
        """In the order in which the runs were first asked for."""
        return list(self._rows.values())

    def find(self, search: Search[_Found]) -> _Found:
        answers: Any = None
        while True:
            try:
                requests = search.send(answers)
            except StopIteration as stop:
                return stop.value
            groups = [replications(r.scenario, r.runs, read=r.read, stop_hopeless=r.stop_hopeless) for r in requests]
            answers = self._batch.run_groups(groups)
            for request, trials, outcomes in zip(requests, groups, answers, strict=True):
                for seed, trial, outcome in zip(seeds(request.scenario, request.runs), trials, outcomes, strict=True):
                    self._rows[*request.labels.values(), trial.key] = run_row(request.labels, seed, outcome)
