"""A station's technology: the steps that are taken with standing vehicles at each stage, and their order."""

from __future__ import annotations

import re
import typing
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from yardsim.errors import InputError, suggest
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.staff import MAX_STEP_MIN, Stage, StepSettings, Vehicles
from yardsim.tables.reader import Column, optional, read_table

STAGES: tuple[str, ...] = typing.get_args(Stage)
_COLUMNS = [Column("at"), Column("name"), *optional("crew", "min", "min_per_wagon", "variation", "after", "vehicles")]
_AT_ONCE = ("-", "–", "—", "[]")  # in a table, where an empty `after` means the step before


class Procedure(NamedTuple):
    """The steps of one stage. Each has its `after` filled in, and stands behind the steps that it follows."""

    steps: Sequence[StepSettings] = ()

    def time_s(self, wagons: int) -> float:
        """The critical path, with mean times and no waiting for a crew."""
        end_min: dict[str, float] = {}
        for step in self.steps:
            start_min = max((end_min[name] for name in step.after or ()), default=0.0)
            end_min[step.name] = start_min + step.min + step.min_per_wagon * wagons
        return 60 * max(end_min.values(), default=0.0)


def procedures(scenario: Scenario) -> dict[tuple[str, str], Procedure]:
    """By stage, and by `wagons` or `coaches`. A freight stage with no steps has the one inspection of [times]."""
    settings, times = scenario.settings, scenario.settings.times
    listed = [(step, f"{scenario.origin}, key steps.{k}") for k, step in enumerate(settings.steps, 1)]
    listed += _read(scenario) if times.steps else []
    crews = [crew.name for crew in settings.crews]
    if len(set(crews)) < len(crews):
        raise scenario.error("crews", "a name stands twice", "Give each crew its own name.")
    for step, place in listed:
        if step.crew and step.crew not in crews:
            remedy = suggest(step.crew, crews) if crews else "Describe it under [[crews]]."
            raise InputError(place, f"there is no crew '{step.crew}'", remedy)
    usual_min = {
        "arrival": times.arrival_inspection_min,
        "transit": times.transit_inspection_min,
        "departure": times.departure_inspection_min,
    }
    found = {}
    for stage in STAGES:
        for vehicles in ("wagons", "coaches"):
            own = [pair for pair in listed if pair[0].at == stage and pair[0].vehicles in ("all", vehicles)]
            if not own and vehicles == "wagons" and stage in usual_min:
                own = [(StepSettings.model_validate({"at": stage, "name": "inspection", "min": usual_min[stage]}), "")]
            found[stage, vehicles] = _ordered(own)
    return found


def _ordered(listed: Sequence[tuple[StepSettings, str]]) -> Procedure:
    names, steps, graph = [step.name for step, _ in listed], {}, nx.DiGraph()
    for k, (step, place) in enumerate(listed):
        if step.name in steps:
            raise InputError(place, f"the step '{step.name}' stands twice at {step.at}", "Give each its own name.")
        after = tuple(names[max(0, k - 1) : k]) if step.after is None else step.after
        for name in after:
            if name not in names:
                raise InputError(place, f"there is no step '{name}' at {step.at} to follow", suggest(name, names))
        steps[step.name] = step.model_copy(update={"after": after})
        graph.add_node(step.name)
        graph.add_edges_from((name, step.name) for name in after)
    if not nx.is_directed_acyclic_graph(graph):
        circle = [edge[0] for edge in nx.find_cycle(graph)]
        cause = f"the steps wait for each other in a circle: {' → '.join([*circle, circle[0]])}"
        raise InputError(listed[names.index(circle[0])][1], cause, "Take one of them out of another's after.")
    return Procedure([steps[name] for name in nx.lexicographical_topological_sort(graph, key=names.index)])


def _read(scenario: Scenario) -> Iterator[tuple[StepSettings, str]]:
    rows = read_table(scenario.files[scenario.settings.times.steps], _COLUMNS)
    names = {row.text("name") for row in rows} | {step.name for step in scenario.settings.steps}
    for row in rows:
        if not row.has("min") and not row.has("min_per_wagon"):
            raise row.error("min", "the step has no time", "Fill in min, min_per_wagon or both.")
        after = row.text("after", "")
        several = [name.strip() for name in re.split("[;,+]", after) if name.strip()]
        step = {
            "at": row.choice("at", STAGES),
            "name": row.text("name"),
            "crew": row.name("crew", [crew.name for crew in scenario.settings.crews], ""),
            "min": row.number("min", 0, MAX_STEP_MIN, 0.0),
            "min_per_wagon": row.number("min_per_wagon", 0, MAX_STEP_MIN, 0.0),
            "variation": row.number("variation", 0, 3, 0.0),
            "after": None if not after else () if after in _AT_ONCE else [after] if after in names else several,
            "vehicles": row.choice("vehicles", typing.get_args(Vehicles), "all"),
        }
        yield StepSettings.model_validate(step), row.place
