"""Which destination should gather on which sorting track."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from yardsim.errors import suggest
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.traffic import Traffic
from yardsim.settings import FORMAT
from yardsim.studies.specialization import track_costs
from yardsim.studies.specialization.assignment import Demand, cheapest_assignment
from yardsim.studies.specialization.saving_check import SavingCheck
from yardsim.studies.specialization.track_costs import Flow, Rates, Terms, TrackFigures
from yardsim.studies.specialization.track_survey import Survey

MAX_TRACKS_FOR_GATHERING = 80

Assignment = dict[str, list[str]]


class Priced(NamedTuple):
    """An assignment with its cost per day."""

    tracks: Assignment  # the main track first
    terms: dict[str, Terms]  # by destination
    wear: float  # the part of the cost that is wear, in both throats

    @property
    def totals(self) -> Terms:
        return Terms(*np.sum(list(self.terms.values()), axis=0).tolist())

    @property
    def cost(self) -> float:
        return sum(self.totals)


class CostTable:
    """One destination, with a given number of tracks, on each track of the yard."""

    def __init__(self, survey: Survey, name: str, tracks: int, rates: Rates) -> None:
        self.flow, self.rates, stands = survey.flows[name]._replace(tracks=tracks), rates, survey.stands
        self.figures = [survey.figures(name, stand) for stand in stands]
        self.terms = np.array([track_costs.terms(self.flow, f, rates) if f else [np.inf] * 5 for f in self.figures])
        self.gathering = np.zeros((len(stands), len(stands)))  # [main, other]
        for main, other in np.ndindex(self.gathering.shape) if tracks > 1 else ():
            if main != other:
                minutes = survey.gathering_min(name, tracks, stands[other], stands[main])
                cost = track_costs.finishing_cost(self.flow, minutes, rates) if np.isfinite(minutes) else np.inf
                self.gathering[main, other] = cost

    def terms_on(self, tracks: Sequence[int]) -> Terms:
        """With the main track that suits them best."""
        terms = Terms(*self.terms[tracks].sum(axis=0).tolist())
        return terms._replace(finishing=terms.finishing + float(self.gathering[tracks][:, tracks].sum(axis=1).min()))

    def wear_on(self, tracks: Sequence[int]) -> float:
        curves = [sums for k in tracks if (f := self.figures[k]) for sums in (f.tail, f.hump)]
        trains = self.flow.wagons_per_day / self.flow.train_wagons / self.flow.tracks
        return trains * sum(track_costs.wear_per_train(sums, self.rates) for sums in curves)


@dataclass(frozen=True, repr=False)
class Specialization:
    """`scenario` has the cheapest assignment written in. A cost of None marks a pair that cannot be worked."""

    scenario: Scenario
    matrix: dict[str, dict[str, float | None]]
    best: Priced
    current: Priced
    flows: dict[str, Flow]
    figures: dict[str, dict[str, TrackFigures | None]]
    rates: Rates
    warnings: list[str]
    check: SavingCheck | None = None

    @property
    def moved(self) -> list[str]:
        """The destinations that get other tracks."""
        return [name for name, tracks in self.best.tracks.items() if set(tracks) != set(self.current.tracks[name])]

    @property
    def summary(self) -> dict[str, Any]:
        saving = self.current.cost - self.best.cost
        return {
            "format": FORMAT,
            "name": self.scenario.settings.name,
            "currency": self.scenario.settings.prices.currency,
            "matrix": self.matrix,
            "assignment": self.best.tracks,
            "cost": self.best.cost,
            "terms": self.best.totals._asdict(),
            "current_assignment": self.current.tracks,
            "current_cost": self.current.cost,
            "current_terms": self.current.totals._asdict(),
            "saving": saving,
            "saving_percent": 100 * saving / self.current.cost if self.current.cost else 0.0,
            "simulation": self.check._asdict() if self.check else None,
            "warnings": self.warnings,
        }


def cheapest_specialization(scenario: Scenario) -> Specialization:
    survey, rates, keys = Survey(scenario), Rates.of(scenario.settings), scenario.settings.specialization
    names, index = list(survey.flows), {stand.name: k for k, stand in enumerate(survey.stands)}
    counts = _track_counts(scenario, survey.current, list(index))
    now = {name: CostTable(survey, name, len(tracks), rates) for name, tracks in survey.current.items()}
    tables = {n: now[n] if counts[n] == now[n].flow.tracks else CostTable(survey, n, counts[n], rates) for n in names}
    current = _priced(survey.current, now, index)
    if stuck := [name for name, terms in current.terms.items() if not np.isfinite(sum(terms))]:
        cause = f"a train for {stuck[0]} cannot be gathered and moved from {', '.join(survey.current[stuck[0]])}"
        raise scenario.error("destinations", cause, "Make its trains shorter, or give it other tracks.")
    demands = []
    for name, table in tables.items():
        costs = table.terms.sum(axis=1)
        costs[[index[track] for track in keys.forbidden.get(name, ())]] = np.inf
        pinned, present = ([index[t] for t in tracks] for tracks in (keys.pinned.get(name, ()), survey.current[name]))
        demands.append(Demand(costs, counts[name], table.gathering, pinned, present))
    chosen = cheapest_assignment(demands)
    if chosen is None:
        cause = "the pinned and forbidden pairs leave some destination without a track that can be worked"
        raise scenario.error("specialization", cause, "Pin or forbid fewer tracks.")
    assignment = {name: [survey.stands[k].name for k in tracks] for name, tracks in zip(names, chosen, strict=True)}
    matrix = {}
    for (name, table), tracks in zip(tables.items(), chosen, strict=True):
        row = table.terms.sum(axis=1) + table.gathering[tracks[0]]
        matrix[name] = {track: float(row[k]) if np.isfinite(row[k]) else None for track, k in index.items()}
    best = _priced(assignment, tables, index)
    warnings = _warnings(scenario, list(tables.values()))
    if best.cost > current.cost * (1 + 1e-9):
        warnings.append("The current assignment is cheaper, but does not meet the pins, bans or track counts.")
    return Specialization(
        with_assignment(scenario, assignment),
        matrix,
        best,
        current,
        {name: table.flow for name, table in tables.items()},
        {name: dict(zip(index, table.figures, strict=True)) for name, table in tables.items()},
        rates,
        warnings,
    )


def with_assignment(scenario: Scenario, assignment: Mapping[str, Sequence[str]]) -> Scenario:
    """The same yard and traffic, with every destination listed and given its tracks."""
    listed = [d.model_dump(mode="json", exclude_unset=True) for d in scenario.settings.destinations]
    if not listed:
        seeded = not scenario.settings.traffic.timetable
        listed = [{"name": d.name, **({"share": d.share} if seeded else {})} for d in Traffic(scenario).destinations]
    return scenario.changed(
        {"destinations": [{**d, "tracks": list(assignment.get(d["name"], d.get("tracks", ())))} for d in listed]}
    )


def _priced(assignment: Assignment, tables: Mapping[str, CostTable], index: Mapping[str, int]) -> Priced:
    on = {name: [index[track] for track in tracks] for name, tracks in assignment.items()}
    terms = {name: tables[name].terms_on(tracks) for name, tracks in on.items()}
    return Priced(assignment, terms, sum(tables[name].wear_on(tracks) for name, tracks in on.items()))


def _track_counts(scenario: Scenario, current: Assignment, tracks: list[str]) -> dict[str, int]:
    """How many tracks each destination gets. Keys that name nothing, or contradict each other, are refused."""
    keys = scenario.settings.specialization
    for key in ("track_count", "pinned", "forbidden"):
        for name, value in getattr(keys, key).items():
            if name not in current:
                raise scenario.error(f"specialization.{key}", f"'{name}' is no destination", suggest(name, current))
            for track in value if key != "track_count" else ():
                if track not in tracks:
                    cause = f"'{track}' is not a sorting track"
                    raise scenario.error(f"specialization.{key}.{name}", cause, suggest(track, tracks))
    counts = {n: keys.track_count.get(n) or max(len(own), len(keys.pinned.get(n, ()))) for n, own in current.items()}
    pins = [track for pinned in keys.pinned.values() for track in pinned]
    for name, pinned in keys.pinned.items():
        place = f"specialization.pinned.{name}"
        if len(pinned) > counts[name]:
            raise scenario.error(place, f"{len(pinned)} tracks, but its track_count is {counts[name]}", "Pin fewer.")
        for track in pinned:
            if pins.count(track) > 1 or track in keys.forbidden.get(name, ()):
                cause = f"{track} is {'pinned twice' if pins.count(track) > 1 else 'forbidden to it too'}"
                raise scenario.error(place, cause, "Keep one of the two.")
    if sum(counts.values()) > len(tracks):
        cause = f"the destinations need {sum(counts.values())} sorting tracks, and the yard has {len(tracks)}"
        raise scenario.error("specialization.track_count", cause, "Ask for fewer, or add tracks.")
    if len(tracks) > MAX_TRACKS_FOR_GATHERING and max(*counts.values(), *map(len, current.values())) > 1:
        cause = f"a destination has several tracks in a yard of over {MAX_TRACKS_FOR_GATHERING} sorting tracks"
        raise scenario.error("specialization", cause, "Give each one track, or study the yard in parts.")
    return counts


def _warnings(scenario: Scenario, tables: Sequence[CostTable]) -> list[str]:
    pairs = [(table.flow, figures, table.rates) for table in tables for figures in table.figures if figures]
    negative = {
        "window-closing": sum(track_costs.window_min_per_wagon(flow, track) < 0 for flow, track, _ in pairs),
        "re-sorting": sum(track_costs.resorted_wagons_per_day(*pair) < 0 for pair in pairs),
    }
    warnings = [
        f"The {name} regression is outside its range for {count} of {len(pairs)} pairs; it is taken as zero there."
        for name, count in negative.items()
        if count
    ]
    if over := sum(track_costs.resorted_wagons_per_day(*pair) > pair[0].wagons_per_day > 0 for pair in pairs):
        warnings.append(f"For {over} pairs the re-sorting regression gives more wagons than arrive; do not trust it.")
    if unworkable := sum(len(table.figures) for table in tables) - len(pairs):
        warnings.append(f"For {unworkable} pairs the train cannot be moved to a departure track; they are ruled out.")
    if scenario.settings.sorting.method != "hump":
        warnings.append("The five terms were made for hump yards. They leave out the sorting half-runs of a flat one.")
    return warnings
