"""The locomotives of a scenario, whether it lists them or only counts them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.scenario.schema.fleet import MAX_LOCOMOTIVES, FleetSettings
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.stock.locomotive import BUNDLED, LocomotiveModel, load_locomotive


class Member(NamedTuple):
    """One locomotive of the fleet. Its `model` describes all its coupled `units` together."""

    name: str
    label: str  # the bundled model's name, or the name in its file
    model: LocomotiveModel
    units: int
    parking: str
    serves: tuple[str, ...] | None
    key: str  # where the scenario describes it


def fleet_of(
    settings: ScenarioSettings, files: Mapping[str, Source], error: Callable[[str, str, str], InputError]
) -> tuple[Member, ...]:
    """Alike locomotives share one model."""
    shared = settings.locomotives

    @cache
    def model_of(name: str, capacity_kwh: float | None, units: int) -> LocomotiveModel:
        if units > 1:
            return model_of(name, capacity_kwh, 1).coupled(units)
        model = load_locomotive(files.get(name, name))
        return model.with_capacity(capacity_kwh) if capacity_kwh and model.battery else model

    members: dict[str, Member] = {}
    for k, keys in enumerate(settings.fleet or [FleetSettings()] * shared.count, 1):
        key, file = f"fleet.{k}" if settings.fleet else "locomotives", keys.model or shared.model
        name, model = keys.name.strip() or f"L{k}", model_of(file, keys.battery_kwh or shared.battery_kwh, keys.units)
        if name in members:
            raise error(f"{key}.name", f"another locomotive is called '{name}' too", "Give each its own name.")
        if keys.battery_kwh and not model.battery:
            raise error(f"{key}.battery_kwh", f"{model.name} has no battery", "Leave it out, or change the model.")
        if shared.notch > model.notches:
            cause = f"{model.name} has no notch {shared.notch}"
            raise error("locomotives.notch", cause, f"Give 1 to {model.notches}, or 0 for rational driving.")
        label = file.lower() if file.lower() in BUNDLED else model_of(file, None, 1).name
        members[name] = Member(name, label, model, keys.units, keys.parking, keys.serves, key)
    return tuple(members.values())


def follow_change(fleet: list[dict[str, Any]], key: str, value: Any) -> list[dict[str, Any]]:
    """A listed fleet after a change of `locomotives.count` or `locomotives.model`, which would else do nothing.

    A smaller count keeps the first locomotives, and a larger one adds more like the last. A model replaces them all.
    """
    if key == "locomotives.model":
        return [{name: kept for name, kept in entry.items() if name not in ("model", "battery_kwh")} for entry in fleet]
    if key == "locomotives.count" and value in range(1, MAX_LOCOMOTIVES + 1):
        like_last = {name: kept for name, kept in fleet[-1].items() if name not in ("name", "parking")}
        return fleet[: int(value)] + [dict(like_last) for _ in range(int(value) - len(fleet))]
    return fleet
