"""Which proposals to work out, and in what order to try them. Working one out takes many route searches."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

import networkx as nx

from yardsim.importing.network.survey import Survey
from yardsim.importing.network.windows import window, yard_centres
from yardsim.importing.roles.proposal import Proposal

# All assumed.
YARDS_COMPARED = 3
MAX_YARDS = 12
CLEARLY_BETTER = 1.1  # a place is judged in the first window that shows it, unless a later one shows more of it
RIVAL_SHARE = 0.6  # a candidate with less of the best one's promise waits until the better ones have failed


class Candidate(NamedTuple):
    """A place to build a proposal around. `place` is equal for the same place in two windows of a map."""

    promise: float
    place: Hashable
    work_out: Callable[[], Proposal | None]


class Kind(NamedTuple):
    candidates: Callable[[Survey], Iterable[Candidate]]
    compared: int  # how many proposals are worked out before the best of them is tried
    needs: str


def place_of(survey: Survey, way: int) -> Hashable:
    plan = survey.plan
    return plan.start_of(way), plan.end_of(way), round(plan.length_m(way))


def proposals(graph: nx.Graph, name: str, kind: Kind) -> Iterator[Proposal]:
    """The proposals for the largest few groups of sidings, best first; then those for the next few."""
    centres, seen = itertools.islice(yard_centres(graph, name), MAX_YARDS), set()
    while batch := list(itertools.islice(centres, YARDS_COMPARED)):
        windows: dict[frozenset[int], nx.Graph] = {}
        for part in (window(graph, centre) for centre in batch):
            windows.setdefault(frozenset(point for point, legs in part.degree if legs > 2), part)
        surveys = [Survey(part, main_runs_through=name != "hump") for points, part in windows.items() if points]
        found: dict[Hashable, Candidate] = {}
        for candidate in (candidate for survey in surveys for candidate in kind.candidates(survey)):
            if candidate.place not in found or candidate.promise > CLEARLY_BETTER * found[candidate.place].promise:
                found[candidate.place] = candidate
        rivals: list[Proposal] = []
        enough = 0.0
        for candidate in sorted(found.values(), key=lambda candidate: -candidate.promise):
            if len(rivals) == kind.compared or candidate.promise < enough:
                yield from sorted(rivals, key=lambda proposal: -proposal.score)
                rivals, enough = [], 0.0
            if candidate.place not in seen and (proposal := candidate.work_out()):
                seen.add(candidate.place)
                rivals.append(proposal)
                enough = enough or RIVAL_SHARE * candidate.promise
        yield from sorted(rivals, key=lambda proposal: -proposal.score)
