"""The keys of [traffic] and [[destinations]]. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from yardsim.settings import Settings

MAX_DAYS = 1000
MAX_TRAIN_WAGONS = 200
MAX_WAGONS_PER_DAY = 50_000
MAX_WAGONS_PER_RUN = 2_000_000


class TrafficSettings(Settings):
    """Either a timetable with its wagon list, or the numbers for seeded traffic."""

    timetable: str = ""
    wagon_list: str = ""
    initial_wagons: str = ""
    repeat: bool = True
    scale: float = Field(1.0, ge=0.01, le=50)  # how often each freight train and path of a timetable runs
    arrivals: Literal["slots", "poisson"] = "slots"
    day_variation: float = Field(0.0, ge=0, le=1)  # coefficient of variation of a day's volume
    delay_min: float = Field(0.0, ge=0, le=600)  # mean lateness of timetabled trains
    bad_order_share: float = Field(0.0, ge=0, le=1)  # of the wagons that are taken off trains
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
    through_speed_kmh: float = Field(80.0, ge=5, le=250)  # of passing and stopping trains, where the track allows it
    left_hand: bool = False  # trains keep to the left on a double line
    clear_ahead_min: float = Field(5.0, ge=0, le=30)  # shunting is off their route this long before they come
    form_ahead_min: float = Field(75.0, ge=5, le=1440)  # allowed for making a train up, before its departure steps
    path_tolerance_min: float = Field(60.0, ge=0, le=600)  # a path lapses if making up has not begun this long after
    connection_min: float = Field(180.0, ge=0, le=1440)  # a wagon could have had a path this long after it came
    late_after_min: float = Field(1.0, ge=0, le=120)

    @model_validator(mode="after")
    def _list_needs_timetable(self) -> Self:
        if self.wagon_list and not self.timetable:
            raise ValueError("name the timetable whose trains the wagon_list describes")
        return self


class DestinationSettings(Settings):
    name: str = Field(min_length=1)
    share: float = Field(1.0, gt=0, le=1e6)  # of the wagons, relative to the other destinations
    tracks: tuple[str, ...] = ()
    to: str = ""  # the line by which its trains leave
    outbound_wagons: int | None = Field(None, ge=1, le=MAX_TRAIN_WAGONS)
    min_wagons: int = Field(1, ge=1, le=MAX_TRAIN_WAGONS)  # with fewer, a path lapses
    max_mass_t: float | None = Field(None, ge=20, le=50_000)  # of the wagons, like the next
    max_length_m: float | None = Field(None, ge=10, le=10_000)
    mean_cut_wagons: float | None = Field(None, ge=1, le=100)
    groups: tuple[str, ...] = ()  # stations of a multi-group train, in order
