"""The keys of [traffic] and [[destinations]]. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from yardsim.settings import Settings

MAX_DAYS = 1000
MAX_WAGONS_PER_DAY = 50_000
MAX_WAGONS_PER_RUN = 2_000_000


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
