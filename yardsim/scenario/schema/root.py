"""The keys of scenario.toml. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Any, Self

from pydantic import Field, model_validator

from yardsim.scenario.schema.costs import CostSettings
from yardsim.scenario.schema.fleet import MAX_LOCOMOTIVES, ChargerSettings, EmissionSettings, FleetSettings
from yardsim.scenario.schema.hump import HumpSettings, RollingSettings
from yardsim.scenario.schema.locomotives import LocomotiveSettings
from yardsim.scenario.schema.passenger import PassengerSettings
from yardsim.scenario.schema.plan import PlanSettings
from yardsim.scenario.schema.prices import PriceSettings
from yardsim.scenario.schema.profile import ProfileSettings
from yardsim.scenario.schema.sorting import SortingSettings
from yardsim.scenario.schema.specialization import SpecializationSettings
from yardsim.scenario.schema.staff import CrewSettings, StepSettings
from yardsim.scenario.schema.station import ClosureSettings, SidingSettings
from yardsim.scenario.schema.times import TimeSettings
from yardsim.scenario.schema.traffic import (
    MAX_DAYS,
    MAX_TRAIN_WAGONS,
    MAX_WAGONS_PER_RUN,
    DestinationSettings,
    TrafficSettings,
)
from yardsim.settings import FORMAT, CodePage, Settings


class RunSettings(Settings):
    seed: int = Field(1, ge=0, lt=2**63)
    days: int = Field(1, ge=1, le=MAX_DAYS)
    warmup_days: float = Field(2.0, ge=0, le=30)
    saturated_after_h: float = Field(6.0, gt=0, le=24)  # of an unbroken queue at the end of the run


class ScenarioSettings(Settings):
    format: int = FORMAT
    name: str = ""
    notes: tuple[str, ...] = ()  # what was guessed or assumed, and credits; shown in the report
    encoding: CodePage = ""  # of the files that are not Unicode; empty to have it guessed
    ran_with: tuple[str, ...] = ()  # the names of plug-ins, as a reminder; nothing is loaded from them
    run: RunSettings = RunSettings()
    plan: PlanSettings = PlanSettings()
    locomotives: LocomotiveSettings = LocomotiveSettings()
    fleet: tuple[FleetSettings, ...] = Field((), max_length=MAX_LOCOMOTIVES)
    chargers: ChargerSettings = ChargerSettings()
    emissions: EmissionSettings = EmissionSettings()
    times: TimeSettings = TimeSettings()
    traffic: TrafficSettings = TrafficSettings()
    destinations: tuple[DestinationSettings, ...] = ()
    sidings: tuple[SidingSettings, ...] = ()
    closures: tuple[ClosureSettings, ...] = ()
    crews: tuple[CrewSettings, ...] = ()
    steps: tuple[StepSettings, ...] = ()
    sorting: SortingSettings = SortingSettings()
    hump: HumpSettings = HumpSettings()
    rolling: RollingSettings = RollingSettings()
    prices: PriceSettings = PriceSettings()
    costs: CostSettings = CostSettings()
    specialization: SpecializationSettings = SpecializationSettings()
    profile: ProfileSettings | None = None
    passenger: PassengerSettings | None = None

    @model_validator(mode="before")
    @classmethod
    def _defaults_that_follow_from_other_keys(cls, data: Any) -> Any:
        traffic, run, listed = data.get("traffic", {}), data.get("run", {}), data.get("destinations", ())
        if not isinstance(traffic, dict) or not isinstance(run, dict) or not isinstance(listed, list | tuple):
            return data
        if data.get("passenger") is not None and not listed and not traffic.get("timetable"):
            data = {**data, "traffic": {"wagons_per_day": 0.0, **traffic}}  # freight only where it is asked for
        if traffic.get("repeat") is False:
            data = {**data, "run": {**run, "warmup_days": 0.0}}
        if "outbound_wagons" not in traffic and listed:  # a stated mass or length is not undercut by a default count
            limited = [isinstance(d, dict) and bool(d.get("max_mass_t") or d.get("max_length_m")) for d in listed]
            pairs = zip(listed, limited, strict=True)
            data = {
                **data,
                "destinations": [{"outbound_wagons": MAX_TRAIN_WAGONS, **d} if on else d for d, on in pairs],
            }
        return data

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.traffic.wagons_per_day * (self.run.days + self.run.warmup_days) > MAX_WAGONS_PER_RUN:
            raise ValueError(f"keep traffic.wagons_per_day times run.days under {MAX_WAGONS_PER_RUN:,} wagons")
        return self

    @model_validator(mode="before")
    @classmethod
    def _a_listed_fleet_sets_the_count(cls, data: Any) -> Any:
        fleet, keys = data.get("fleet"), data.get("locomotives", {})
        if isinstance(fleet, list | tuple) and 0 < len(fleet) <= MAX_LOCOMOTIVES and isinstance(keys, dict):
            return {**data, "locomotives": {**keys, "count": len(fleet)}}
        return data
