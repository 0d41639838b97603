"""Two scenarios put on an equal footing: the same prices and length of run, and for a break-even the same trains."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from yardsim.errors import InputError
from yardsim.operations.run import check, with_its_days
from yardsim.scenario.effect import has_freight
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.costs import MONEY_KEYS
from yardsim.scenario.schema.locomotives import MAX_LOCOMOTIVES
from yardsim.scenario.traffic import Traffic
from yardsim.sim.yard import Yard
from yardsim.studies.swapped_files import with_files
from yardsim.studies.volume import Volumes

SIDES = ("first", "second")
DAYS = 7  # of a run, unless a scenario asks for more; a day is too short to show saturation
MIN_WARMUP_DAYS = 2.0

_STAFFING = ("steps", "crews", "times.steps")
_OWN = "add --own-traffic to compare the two as they are"
_SEARCHED = {
    "traffic.wagons_per_day": f"Use --volumes, or {_OWN}.",
    "traffic.scale": f"Use --volumes, or {_OWN}.",
    "locomotives.count": f"Leave it out, or {_OWN}.",
}


@dataclass(eq=False)
class Design:
    name: str
    scenario: Scenario

    @cached_property
    def volumes(self) -> Volumes:
        return Volumes(self.scenario)

    def with_fleet(self, locomotives: int) -> Scenario:
        return self.scenario.changed({"locomotives.count": locomotives})

    def at(self, wagons_per_day: float, locomotives: int) -> Scenario:
        return self.with_fleet(locomotives).changed(self.volumes.keys(wagons_per_day))

    def takes(self, locomotives: int) -> bool:
        """Whether the yard can be worked with that many locomotives at all."""
        try:
            return locomotives <= MAX_LOCOMOTIVES and bool(check(self.with_fleet(locomotives)))
        except InputError:
            return False


def as_they_are(scenarios: Sequence[Scenario], common: Mapping[str, Any]) -> list[Design]:
    """Each with its own traffic and fleet, but with one length of run, one first seed and the prices of the first."""
    runs, once = (
        [with_its_days(s).settings.run for s in scenarios],
        not all(s.settings.traffic.repeat for s in scenarios),
    )
    run = runs[0].model_dump() | {
        "days": common.get("run.days", max(1 if once else DAYS, *(own.days for own in runs))),
        "warmup_days": common.get("run.warmup_days", max(MIN_WARMUP_DAYS, *(own.warmup_days for own in runs))),
    }
    shared = {"run": run, "prices": scenarios[0].settings.prices.model_dump()}
    return [Design(name, s.changed(shared)) for name, s in zip(_names(scenarios), scenarios, strict=True)]


def why_not_scalable(designs: Sequence[Design]) -> str:
    """What keeps the two from being run at other volumes, or an empty text."""
    for design in designs:
        if not has_freight(design.scenario) or (design.volumes.timetabled and not design.volumes.own):
            return f"{design.name} has no freight trains"
        if not design.scenario.settings.traffic.repeat:
            return f"the timetable of {design.name} runs only once"
    return ""


def same_traffic(designs: Sequence[Design]) -> bool:
    """Whether the two scenarios describe the same freight trains and wagons, whatever their files are called."""

    def traffic(scenario: Scenario) -> tuple[Any, ...]:
        keys = scenario.settings.traffic.model_dump()
        tables = [(name := keys.pop(key)) and scenario.files[name].data for key in ("timetable", "wagon_list")]
        return keys, tables, [d.model_dump(exclude={"tracks"}) for d in scenario.settings.destinations]

    return traffic(designs[0].scenario) == traffic(designs[1].scenario)


def on_the_same_trains(given: Sequence[Design], typed: Sequence[set[str]]) -> tuple[list[Design], list[str]]:
    """The two designs with the traffic of one of them, and notes on what was changed.

    A user's timetable goes before seeded traffic, and fewer destinations before more. A generated layout gets
    sorting tracks to match, unless their number is among the keys that the user has `typed` for that design.
    Steps and crews that only one of two unlike scenarios troubles to list must not count against it.
    """
    traffics = [Traffic(design.scenario) for design in given]
    donor = min((0, 1), key=lambda k: (not traffics[k].timetable, len(traffics[k].destinations)))
    source, needed = given[donor].scenario, len(traffics[donor].destinations)
    notes = [f"Both get the trains and the {needed} destinations of {given[donor].name}."]
    keys, files = source.settings.traffic.model_dump(), {}
    if keys["timetable"]:
        notes.append("At other volumes its freight trains run more or less often, each with its own wagons.")
        files = {f"shared/{keys[key]}": source.files[keys[key]] for key in ("timetable", "wagon_list") if keys[key]}
        keys |= {key: f"shared/{keys[key]}" for key in ("timetable", "wagon_list") if keys[key]}
    listed = [] if same_traffic(given) and keys["timetable"] else _destinations(source, traffics[donor])
    staffing: dict[str, Any] = {}
    staffed = [bool(d.scenario.settings.steps or d.scenario.settings.times.steps) for d in given]
    meant = same_traffic(given) or any(key.startswith(_STAFFING) for own in typed for key in own)
    if staffed[0] != staffed[1] and not meant:
        settings = source.settings
        staffing = {key: source.data.get(key, []) for key in ("steps", "crews")}
        staffing |= {"times.steps": settings.times.steps, "times.securing": settings.times.securing}
        files |= {name: source.files[name] for name in [settings.times.steps] if name}
        taken = "its steps and crews" if staffed[donor] else "the plain inspection times and no crews"
        notes.append(f"Only {given[staffed.index(True)].name} lists steps of work, so both get {taken}.")
    designs = []
    for design, traffic, own in zip(given, traffics, typed, strict=True):
        fitted: dict[str, Any] = {"traffic": keys, **staffing} | (
            {"destinations": _placed(listed, traffic)} if listed else {}
        )
        surplus, plan = len(traffic.destinations) - needed, design.scenario.settings.plan
        if surplus and not plan.nodes and "plan.sorting" not in own:
            fitted |= {"plan.sorting": max(needed, plan.sorting - surplus), "destinations": _placed(listed, None)}
            notes.append(f"{design.name} is laid out with {fitted['plan.sorting']} sorting tracks, not {plan.sorting}.")
        designs.append(Design(design.name, with_files(design.scenario, files, fitted)))
        check(designs[-1].scenario)
    if not keys["timetable"]:
        parks = [Yard(design.scenario).with_role("receiving", "receiving-departure") for design in designs]
        longest_m = min(keys["max_inbound_m"], *(max(stand.room_m for stand in park) for park in parks))
        designs = [Design(d.name, d.scenario.changed({"traffic.max_inbound_m": longest_m})) for d in designs]
    return designs, notes


def _destinations(scenario: Scenario, traffic: Traffic) -> list[dict[str, Any]]:
    """The destinations of a scenario, spelt out so that another can take them."""
    settings = scenario.settings
    if not settings.traffic.timetable and not settings.sidings:
        return [destination.model_dump(mode="json") for destination in traffic.destinations]
    return [destination.model_dump(mode="json") for destination in settings.destinations] or [
        {"name": d.name, "share": d.share or 1e-9} for d in traffic.destinations if d.name not in traffic.local
    ]


def _placed(destinations: Sequence[dict[str, Any]], own: Traffic | None) -> list[dict[str, Any]]:
    """Each destination on the tracks that the design's own traffic gives to that name, if any."""
    tracks = {destination.name: list(destination.tracks) for destination in own.destinations} if own else {}
    return [destination | {"tracks": tracks.get(destination["name"], [])} for destination in destinations]


def price_warnings(given: Sequence[Scenario], names: Sequence[str]) -> list[str]:
    """Where prices that the user set are not the ones in use, or stand beside assumed ones on another scale."""
    prices, warnings = given[0].settings.prices, []
    if given[1].settings.prices != prices:
        warnings.append(f"The [prices] of {names[0]} are used for both; those of {names[1]} differ.")
    if not 1 / 3 <= prices.fuel_kg <= 3:
        for name, scenario in zip(names, given, strict=True):
            costs = scenario.settings.costs
            if left := [key for key in MONEY_KEYS if getattr(costs, key) == type(costs).model_fields[key].default]:
                warnings.append(
                    f"A kg of fuel costs {prices.fuel_kg:g}, but {name} has the assumed [costs] of a currency in "
                    f"which it costs 1. Set {', '.join(left)} in your currency."
                )
    return warnings


def refuse_idle_changes(common: Mapping[str, Any], own: Sequence[Mapping[str, Any]], *, own_traffic: bool) -> None:
    """Refuse a key that the comparison would set again."""
    for option, changes in zip(("--set", "--set-first", "--set-second"), (common, *own), strict=True):
        for key in changes:
            table = "" if option == "--set" else key.split(".")[0]
            if key in _SEARCHED and not own_traffic:
                raise InputError(f"{option} {key}", "a comparison varies this key itself", _SEARCHED[key])
            if table in ("prices", "run"):
                raise InputError(f"{option} {key}", "both designs share this key", "Use --set.")
            if table == "traffic" and not own_traffic:
                raise InputError(f"{option} {key}", "both designs share this key", f"Use --set, or {_OWN}.")


def _names(scenarios: Sequence[Scenario]) -> list[str]:
    names = [scenario.settings.name for scenario in scenarios]
    if all(names) and names[0] != names[1]:
        return names
    return [f"{name or 'Yard'} ({side})" for name, side in zip(names, SIDES, strict=True)]
