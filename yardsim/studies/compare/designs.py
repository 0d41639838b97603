"""Two freight scenarios put on an equal footing: the same trains, destinations, prices and length of run."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yardsim.errors import InputError
from yardsim.operations.run import check
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.scenario.schema.locomotives import MAX_LOCOMOTIVES
from yardsim.scenario.traffic import Traffic
from yardsim.sim.yard import Yard
from yardsim.studies.volume import has_freight

SIDES = ("first", "second")
DAYS = 7  # of a run, unless a scenario asks for more; a day is too short to show saturation
MIN_WARMUP_DAYS = 2.0

_COMMON = ("traffic", "prices", "run")
_SEARCHED = {"traffic.wagons_per_day": "Use --volumes.", "locomotives.count": "Leave it out."}
_MONEY = ("track_km", "switch", "hump", "retarder_m", "retarder_mj", "staff_hour")


@dataclass(eq=False)
class Design:
    name: str
    scenario: Scenario

    def at(self, wagons_per_day: float, locomotives: int) -> Scenario:
        return self.scenario.changed({"traffic.wagons_per_day": wagons_per_day, "locomotives.count": locomotives})

    def takes(self, locomotives: int) -> bool:
        """Whether the yard can be worked with that many locomotives at all."""
        try:
            return locomotives <= MAX_LOCOMOTIVES and bool(check(self.at(0, locomotives)))
        except InputError:
            return False


def paired(
    given: Sequence[Scenario | Path | str], common: Mapping[str, Any], own: Sequence[Mapping[str, Any]]
) -> tuple[list[Design], float, list[str]]:
    """The two designs, the larger of the volumes that they were drawn for, and notes on what was changed."""
    _refuse_idle_changes(common, own)
    scenarios = [load_scenario(scenario, {**common, **changes}) for scenario, changes in zip(given, own, strict=True)]
    for scenario in scenarios:
        if not has_freight(scenario):
            raise scenario.error("passenger", "a passenger station cannot be compared", "Give two freight yards.")
    names = _names(scenarios)
    traffics = [Traffic(scenario) for scenario in scenarios]
    donor = int(len(traffics[1].destinations) < len(traffics[0].destinations))
    keys, destinations = _seeded(traffics[donor])
    notes = [f"Both get the trains and the {len(destinations)} destinations of {names[donor]}."]
    if traffics[donor].timetable:
        notes.append("Its timetable was turned into seeded traffic with the same shares, cuts and mean train.")
    run = scenarios[0].settings.run.model_dump() | {
        "days": common.get("run.days", max(DAYS, *(s.settings.run.days for s in scenarios))),
        "warmup_days": common.get(
            "run.warmup_days", max(MIN_WARMUP_DAYS, *(s.settings.run.warmup_days for s in scenarios))
        ),
    }
    shared = {"traffic": keys, "run": run, "prices": scenarios[0].settings.prices.model_dump()}
    designs = []
    for name, scenario, traffic, changes in zip(names, scenarios, traffics, own, strict=True):
        fitted: dict[str, Any] = shared | {"destinations": _placed(destinations, traffic)}
        surplus, plan = len(traffic.destinations) - len(destinations), scenario.settings.plan
        if surplus and not plan.nodes and "plan.sorting" not in {**common, **changes}:
            fitted["plan.sorting"] = max(len(destinations), plan.sorting - surplus)
            fitted["destinations"] = _placed(destinations, None)
            notes.append(f"{name} is laid out with {fitted['plan.sorting']} sorting tracks, not {plan.sorting}.")
        designs.append(Design(name, scenario.changed(fitted)))
    rooms_m = []
    for design in designs:
        check(design.scenario)
        rooms_m.append(max(stand.room_m for stand in Yard(design.scenario).with_role("receiving")))
    for design in designs:
        design.scenario = design.scenario.changed({"traffic.max_inbound_m": min(keys["max_inbound_m"], *rooms_m)})
    return designs, max(traffic.wagons_per_day for traffic in traffics), notes


def price_warnings(given: Sequence[Scenario], names: Sequence[str]) -> list[str]:
    """Where prices that the user set are not the ones in use, or stand beside assumed ones on another scale."""
    prices, warnings = given[0].settings.prices, []
    if given[1].settings.prices != prices:
        warnings.append(f"The [prices] of {names[0]} are used for both; those of {names[1]} differ.")
    if not 1 / 3 <= prices.fuel_kg <= 3:
        for name, scenario in zip(names, given, strict=True):
            costs = scenario.settings.costs
            if left := [key for key in _MONEY if getattr(costs, key) == type(costs).model_fields[key].default]:
                warnings.append(
                    f"A kg of fuel costs {prices.fuel_kg:g}, but {name} has the assumed [costs] of a currency in "
                    f"which it costs 1. Set {', '.join(left)} in your currency."
                )
    return warnings


def _refuse_idle_changes(common: Mapping[str, Any], own: Sequence[Mapping[str, Any]]) -> None:
    for option, changes in zip(("--set", "--set-first", "--set-second"), (common, *own), strict=True):
        for key in changes:
            if key in _SEARCHED:
                raise InputError(f"{option} {key}", "a comparison varies this key itself", _SEARCHED[key])
            if option != "--set" and key.split(".")[0] in _COMMON:
                raise InputError(f"{option} {key}", "both designs share this key", "Use --set.")


def _names(scenarios: Sequence[Scenario]) -> list[str]:
    names = [scenario.settings.name for scenario in scenarios]
    if all(names) and names[0] != names[1]:
        return names
    return [f"{name or 'Yard'} ({side})" for name, side in zip(names, SIDES, strict=True)]


def _seeded(traffic: Traffic) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The [traffic] keys and destinations of traffic that can be had at any volume."""
    keys = traffic.keys.model_dump() | {"timetable": "", "wagon_list": ""}
    destinations = [d.model_dump(mode="json") for d in traffic.destinations if d.share]
    if not traffic.timetable:
        return keys, destinations
    loads = [load for train in traffic.timetable for load in train.loads]
    axle_t = [load.vehicle.mass_t / load.vehicle.axles for load in loads]
    loaded = [mass_t for mass_t in axle_t if mass_t > 6]
    keys |= {
        "inbound_wagons": min(200, round(len(loads) / len(traffic.timetable))),
        "loaded_share": len(loaded) / len(loads),
        "loaded_t_per_axle": min(30.0, sum(loaded) / len(loaded)) if loaded else keys["loaded_t_per_axle"],
        "eight_axle_share": sum(load.vehicle.axles == 8 for load in loads) / len(loads),
        "no_hump_share": sum(load.no_hump for load in loads) / len(loads),
    }
    cuts = Counter(
        name for train in traffic.timetable for name, _ in itertools.groupby(load.destination for load in train.loads)
    )
    for destination in destinations:
        wagons = destination["share"] * len(loads)
        destination["mean_cut_wagons"] = min(100.0, max(1.0, round(wagons / cuts[destination["name"]], 3)))
    return keys, destinations


def _placed(destinations: Sequence[dict[str, Any]], own: Traffic | None) -> list[dict[str, Any]]:
    """Each destination on the tracks that the design's own traffic gives to that name, if any."""
    tracks = {destination.name: list(destination.tracks) for destination in own.destinations} if own else {}
    return [destination | {"tracks": tracks.get(destination["name"], [])} for destination in destinations]
