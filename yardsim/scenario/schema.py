"""The keys of scenario.toml. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from yardsim.scenario.hump_schema import HumpSettings, RollingSettings
from yardsim.scenario.passenger_schema import PassengerSettings
from yardsim.scenario.profile_schema import ProfileSettings
from yardsim.scenario.specialization_schema import SpecializationSettings
from yardsim.scenario.study_schema import CostSettings
from yardsim.settings import FORMAT, Settings

MAX_DAYS = 1000
MAX_WAGONS_PER_DAY = 50_000
MAX_WAGONS_PER_RUN = 2_000_000
MAX_LOCOMOTIVES = 60


class RunSettings(Settings):
    seed: int = Field(1, ge=0, lt=2**63)
    days: int = Field(1, ge=1, le=MAX_DAYS)
    warmup_days: float = Field(2.0, ge=0, le=30)
    saturated_after_h: float = Field(6.0, gt=0, le=24)  # of an unbroken queue at the end of the run


class PlanSettings(Settings):
    """Either the three tables, or the numbers for a generated layout."""

    nodes: str = ""
    segments: str = ""
    tracks: str = ""
    default_grade_permille: float = Field(0.0, ge=-10, le=10)
    receiving: int = Field(3, ge=1, le=60)
    sorting: int = Field(8, ge=1, le=300)
    overflow: int = Field(1, ge=0, le=30)
    departure: int = Field(2, ge=1, le=60)
    leads: int = Field(2, ge=1, le=2)
    switch_type: Literal["1/11", "1/9", "1/6"] = "1/9"
    useful_m: float = Field(850.0, ge=100, le=3000)
    lead_m: float = Field(450.0, ge=50, le=3000)
    spacing_m: float = Field(5.3, ge=4.5, le=12)  # standard

    @model_validator(mode="after")
    def _all_tables_or_none(self) -> Self:
        if 0 < sum(map(bool, (self.nodes, self.segments, self.tracks))) < 3:
            raise ValueError("name all three tables (nodes, segments and tracks) or none")
        return self


class LocomotiveSettings(Settings):
    count: int = Field(2, ge=1, le=MAX_LOCOMOTIVES)
    model: str = "chme3"  # a bundled name or a file
    notch: int = Field(0, ge=0, le=32)  # 0 is rational
    hold: Literal["blend", "step"] = "blend"
    train_brakes: bool = False
    light_kmh: float = Field(60.0, ge=3, le=100)  # standard, like the next two
    hauling_kmh: float = Field(40.0, ge=3, le=100)
    propelling_kmh: float = Field(25.0, ge=3, le=100)
    refuel_after_kg: float = Field(3000.0, ge=50, le=50_000)
    approach_unready_routes: bool = False
    unplanned_stop_share: float = Field(0.0, ge=0, le=1)


class TimeSettings(Settings):
    couple_s: float = Field(20.0, ge=0, le=3600)
    uncouple_s: float = Field(20.0, ge=0, le=3600)
    reverse_s: float = Field(9.0, ge=0, le=3600)
    set_route_s: float = Field(10.0, ge=0, le=3600)
    unplanned_stop_s: float = Field(30.0, ge=1, le=3600)
    arrival_inspection_min: float = Field(20.0, ge=0, le=600)
    departure_inspection_min: float = Field(35.0, ge=0, le=600)
    finishing_min_per_wagon: float = Field(0.16, ge=0, le=5)
    shift_h: float = Field(12.0, ge=4, le=24)
    first_shift_at_h: float = Field(8.0, ge=0, lt=24)
    shift_change_min: float = Field(20.0, ge=0, le=120)
    refuel_min: float = Field(60.0, ge=0, le=600)


class TrafficSettings(Settings):
    """Either a timetable with its wagon list, or the numbers for seeded traffic."""

    timetable: str = ""
    wagon_list: str = ""
    wagons_per_day: float = Field(400.0, ge=0, le=MAX_WAGONS_PER_DAY)
    destinations: int = Field(8, ge=1, le=300)  # used when none are listed
    inbound_wagons: int = Field(40, ge=1, le=200)
    max_inbound_m: float = Field(10_000.0, gt=0, le=10_000)  # the longest receiving track limits them too
    outbound_wagons: int = Field(40, ge=1, le=200)
    max_accumulation_h: float = Field(24.0, gt=0, le=240)
    mean_cut_wagons: float = Field(3.0, ge=1, le=100)
    loaded_share: float = Field(0.65, ge=0, le=1)
    eight_axle_share: float = Field(0.1, ge=0, le=1)
    no_hump_share: float = Field(0.0, ge=0, le=1)
    loaded_t_per_axle: float = Field(20.0, gt=6, le=30)
    empty_t_per_axle: float = Field(5.5, ge=2, le=6)
    train_speed_kmh: float = Field(25.0, ge=5, le=80)

    @model_validator(mode="after")
    def _both_tables_or_none(self) -> Self:
        if bool(self.timetable) != bool(self.wagon_list):
            raise ValueError("name both timetable and wagon_list, or neither")
        return self


class DestinationSettings(Settings):
    name: str = Field(min_length=1)
    share: float = Field(1.0, gt=0, le=1e6)  # of the wagons, relative to the other destinations
    tracks: tuple[str, ...] = ()
    outbound_wagons: int | None = Field(None, ge=1, le=200)
    mean_cut_wagons: float | None = Field(None, ge=1, le=100)
    groups: tuple[str, ...] = ()  # stations of a multi-group train, in order


class SortingSettings(Settings):
    method: Literal["push-back", "kick", "hump"] = "push-back"
    resort_wagons: int = Field(10, ge=1, le=200)  # overflow wagons with room that are worth a trip
    resort_after_h: float = Field(4.0, ge=0, le=240)


class PriceSettings(Settings):
    """In any one currency. The defaults are in kg of fuel; the locomotive-hour is without fuel."""

    currency: str = ""
    fuel_kg: float = Field(1.0, ge=0, le=1e9)
    wagon_hour: float = Field(0.5, ge=0, le=1e9)
    locomotive_hour: float = Field(25.0, ge=0, le=1e9)

    @model_validator(mode="after")
    def _something_to_weigh(self) -> Self:
        if not (self.fuel_kg or self.wagon_hour or self.locomotive_hour):
            raise ValueError("give at least one price above zero, for rational driving to weigh")
        return self


class ScenarioSettings(Settings):
    format: int = FORMAT
    name: str = ""
    notes: tuple[str, ...] = ()  # what was guessed or assumed, and credits; shown in the report
    run: RunSettings = RunSettings()
    plan: PlanSettings = PlanSettings()
    locomotives: LocomotiveSettings = LocomotiveSettings()
    times: TimeSettings = TimeSettings()
    traffic: TrafficSettings = TrafficSettings()
    destinations: tuple[DestinationSettings, ...] = ()
    sorting: SortingSettings = SortingSettings()
    hump: HumpSettings = HumpSettings()
    rolling: RollingSettings = RollingSettings()
    prices: PriceSettings = PriceSettings()
    costs: CostSettings = CostSettings()
    specialization: SpecializationSettings = SpecializationSettings()
    profile: ProfileSettings | None = None
    passenger: PassengerSettings | None = None

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.traffic.wagons_per_day * (self.run.days + self.run.warmup_days) > MAX_WAGONS_PER_RUN:
            raise ValueError(f"keep traffic.wagons_per_day times run.days under {MAX_WAGONS_PER_RUN:,} wagons")
        return self
