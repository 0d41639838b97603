"""The changes that are tried on a station to find what it is short of."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from yardsim.errors import InputError
from yardsim.operations.run import check
from yardsim.scenario.scenario import Scenario
from yardsim.studies.capacity.twin_track import twin_name, with_twin

SHORTER = 0.3  # assumed: the share of a time that better tools or methods could save
_TRACK_ROLES = ("receiving", "receiving-departure", "sorting", "departure")


class Remedy(NamedTuple):
    """`change` says it in words. `keys` are set in the scenario, after a twin of the track `twin` is laid, if any."""

    change: str
    keys: Mapping[str, Any]
    twin: str = ""

    def applied(self, scenario: Scenario) -> Scenario:
        """Raises `InputError` if the station cannot be worked that way."""
        changed = (with_twin(scenario, self.twin) if self.twin else scenario).changed(self.keys)
        check(changed)
        return changed


def usual_remedies(scenario: Scenario) -> list[Remedy]:
    """One more of each thing that the station has, and each of its main times shortened."""
    keys = scenario.settings.model_dump(mode="json")
    locomotives = [_with_parking(remedy, scenario) for remedy in _locomotives(scenario)]
    return [*locomotives, *_gangs(keys), *_tracks(scenario), *_sidings(keys), *_times(keys)]


def _locomotives(scenario: Scenario) -> Iterator[Remedy]:
    settings = scenario.settings
    count = settings.locomotives.count
    more = {"locomotives.count": count + 1}
    if settings.sorting.method != "hump" or count == 1:
        yield Remedy("one more locomotive", more)
    else:
        at_hump = settings.hump.crew_of(count)
        yield Remedy("one more locomotive at the hump", more | {"hump.locomotives": at_hump + 1})
        yield Remedy("one more locomotive at the tail end", more | {"hump.locomotives": at_hump})


def _with_parking(remedy: Remedy, scenario: Scenario) -> Remedy:
    """A further locomotive gets a place to park, if a plan from tables has none left."""
    parking = scenario.plan.with_role("parking")
    if scenario.settings.plan.nodes and parking:
        try:
            remedy.applied(scenario)
        except InputError:
            return remedy._replace(change=f"{remedy.change}, with a place to park", twin=parking[0].name)
    return remedy


def _gangs(keys: dict[str, Any]) -> Iterator[Remedy]:
    at_work = {step.get("crew") for step in keys.get("steps", ())}
    for k, crew in enumerate(keys.get("crews", ()), 1):
        if crew["name"] in at_work:
            yield Remedy(f"one more gang of {crew['name']}", {f"crews.{k}.count": crew["count"] + 1})
            if crew.get("hours"):
                yield Remedy(f"{crew['name']} on duty round the clock", {f"crews.{k}.hours": []})


def _tracks(scenario: Scenario) -> Iterator[Remedy]:
    plan = scenario.settings.plan
    for role in _TRACK_ROLES:
        if tracks := scenario.plan.with_role(role):
            if plan.nodes:
                longest = max(tracks, key=lambda track: track.useful_m).name
                yield Remedy(f"one more {role} track, beside {longest}", {}, longest)
            else:
                yield Remedy(f"one more {role} track", {f"plan.{role}": getattr(plan, role) + 1})
    if not plan.nodes and scenario.settings.sorting.method != "hump" and not scenario.settings.passenger:
        if plan.leads == 1:
            yield Remedy("a second lead", {"plan.leads": 2})
        if plan.lead_m < plan.useful_m:
            yield Remedy(f"leads of {plan.useful_m:g} m", {"plan.lead_m": plan.useful_m})


def _sidings(keys: dict[str, Any]) -> Iterator[Remedy]:
    for k, siding in enumerate(keys.get("sidings", ()), 1):
        name, tracks, prefix = siding["name"], siding["tracks"], f"sidings.{k}."
        yield Remedy(
            f"one more loading track at {name}", {f"{prefix}tracks": [*tracks, twin_name(tracks[0])]}, tracks[0]
        )
        yield from _shortened(f"handling at {name}", siding, prefix, "handling_min", "handling_min_per_wagon")
        if siding["hours"]:
            yield Remedy(f"{name} open round the clock", {f"{prefix}hours": []})


def _times(keys: dict[str, Any]) -> Iterator[Remedy]:
    steps, times = keys.get("steps", ()), keys["times"]
    for stage in dict.fromkeys(step["at"] for step in steps):
        own = [(k, step) for k, step in enumerate(steps, 1) if step["at"] == stage]
        changes = {}
        for k, step in own:
            changes |= _shorter(step, f"steps.{k}.", "min", "min_per_wagon")
        if changes:
            names = ", ".join(step["name"] for _, step in own)
            yield Remedy(f"{stage} steps {SHORTER:.0%} shorter ({names})", changes)
    for stage in ("arrival", "departure"):
        if not any(step["at"] == stage for step in steps):
            yield from _shortened(f"{stage} inspection", times, "times.", f"{stage}_inspection_min")
    yield from _shortened("coupling and uncoupling", times, "times.", "couple_s", "uncouple_s")
    if keys["sorting"]["method"] == "hump":
        yield Remedy("humping 1 km/h faster", {"hump.speed_kmh": keys["hump"]["speed_kmh"] + 1})


def _shortened(what: str, table: dict[str, Any], prefix: str, *names: str) -> Iterator[Remedy]:
    if changes := _shorter(table, prefix, *names):
        yield Remedy(f"{what} {SHORTER:.0%} shorter", changes)


def _shorter(table: dict[str, Any], prefix: str, *names: str) -> dict[str, Any]:
    return {prefix + name: round(table[name] * (1 - SHORTER), 4) for name in names if table[name]}
