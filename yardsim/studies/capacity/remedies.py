"""The changes that are tried on a station to find what it is short of."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from yardsim.errors import InputError
from yardsim.operations.run import check
from yardsim.scenario.effect import idle_keys, why_idle
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.steps import procedures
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
    keys, idle = scenario.settings.model_dump(mode="json"), idle_keys(scenario)
    locomotives = [_with_parking(remedy, scenario) for remedy in _locomotives(scenario)]
    remedies = [*locomotives, *_gangs(scenario), *_tracks(scenario), *_sidings(keys), *_steps(scenario), *_times(keys)]
    return [remedy for remedy in remedies if remedy.twin or not all(why_idle(key, idle) for key in remedy.keys)]


def _locomotives(scenario: Scenario) -> Iterator[Remedy]:
    settings, count = scenario.settings, len(scenario.fleet)
    kinds: list[dict[str, Any]] = []
    for member, entry in zip(scenario.fleet, scenario.data.get("fleet", ()), strict=False):
        if (kind := {key: value for key, value in entry.items() if key not in ("name", "parking")}) not in kinds:
            kinds.append(kind)
            more = {"fleet": [*scenario.data["fleet"], kind | {"name": twin_name(member.name)}]}
            yield Remedy(f"one more locomotive like {member.name}", more)
    if kinds:
        return
    if settings.sorting.method != "hump" or count == 1:
        yield Remedy("one more locomotive", {"locomotives.count": count + 1})
        return
    at_hump = settings.hump.crew_of(count)
    for place, crew in (("hump", at_hump + 1), ("tail end", at_hump)):
        yield Remedy(f"one more locomotive at the {place}", {"locomotives.count": count + 1, "hump.locomotives": crew})


def _with_parking(remedy: Remedy, scenario: Scenario) -> Remedy:
    """A further locomotive gets a place to park, if a plan from tables has none left."""
    parking = scenario.plan.with_role("parking")
    if scenario.settings.plan.nodes and parking:
        try:
            remedy.applied(scenario)
        except InputError:
            return remedy._replace(change=f"{remedy.change}, with a place to park", twin=parking[0].name)
    return remedy


def _gangs(scenario: Scenario) -> Iterator[Remedy]:
    at_work = {step.crew for procedure in procedures(scenario).values() for step in procedure.steps}
    for k, crew in enumerate(scenario.settings.crews, 1):
        if crew.name in at_work:
            yield Remedy(f"one more gang of {crew.name}", {f"crews.{k}.count": crew.count + 1})
            if crew.hours:
                yield Remedy(f"{crew.name} on duty round the clock", {f"crews.{k}.hours": []})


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


def _steps(scenario: Scenario) -> Iterator[Remedy]:
    """All steps of one stage together. Steps from a table are spelt out as keys, so that they can be changed."""
    steps, spelt_out = [step.model_dump(mode="json") for step in scenario.settings.steps], {}
    if scenario.settings.times.steps:
        steps = list(_all_steps(scenario))
        spelt_out = {"times.steps": "", "steps": steps}
    for stage in dict.fromkeys(step["at"] for step in steps):
        own = {k: step for k, step in enumerate(steps, 1) if step["at"] == stage}
        changes: dict[str, Any] = {}
        for k, step in own.items():
            changes |= _shorter(step, f"steps.{k}.", "min", "min_per_wagon")
        if changes:
            names = ", ".join(dict.fromkeys(step["name"] for step in own.values()))
            yield Remedy(f"{stage} steps {SHORTER:.0%} shorter ({names})", spelt_out | changes)


def _all_steps(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """The listed steps as keys, without the inspection of [times] that stands in at a stage with none."""
    for (stage, vehicles), procedure in procedures(scenario).items():
        usual_min = getattr(scenario.settings.times, f"{stage}_inspection_min", None)
        stand_in = [(s.name, s.crew, s.min, s.min_per_wagon) for s in procedure.steps] == [
            ("inspection", "", usual_min, 0)
        ]
        if not stand_in and (vehicles == "wagons" or scenario.settings.passenger):
            yield from (step.model_dump(mode="json") | {"vehicles": vehicles} for step in procedure.steps)


def _times(keys: dict[str, Any]) -> Iterator[Remedy]:
    times = keys["times"]
    for stage in ("arrival", "transit", "departure"):
        yield from _shortened(f"{stage} inspection", times, "times.", f"{stage}_inspection_min")
    coupler = "" if times["coupler"] == "automatic" else f"{times['coupler']}_"
    yield from _shortened("coupling and uncoupling", times, "times.", f"{coupler}couple_s", f"{coupler}uncouple_s")
    if keys["sorting"]["method"] == "hump":
        yield Remedy("humping 1 km/h faster", {"hump.speed_kmh": keys["hump"]["speed_kmh"] + 1})


def _shortened(what: str, table: dict[str, Any], prefix: str, *names: str) -> Iterator[Remedy]:
    if changes := _shorter(table, prefix, *names):
        yield Remedy(f"{what} {SHORTER:.0%} shorter", changes)


def _shorter(table: dict[str, Any], prefix: str, *names: str) -> dict[str, Any]:
    return {prefix + name: round(table[name] * (1 - SHORTER), 4) for name in names if table[name]}
