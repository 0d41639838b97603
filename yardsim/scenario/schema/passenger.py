"""The [passenger] keys of a scenario. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from yardsim.settings import Settings

MAX_PER_DAY = 500
MAX_COACHES = 40


class PassengerSettings(Settings):
    """Either a timetable, or the volumes from which one is made."""

    timetable: str = ""

    # A day's volumes; these six are published.
    sets: int = Field(21, ge=0, le=MAX_PER_DAY)
    through: int = Field(25, ge=0, le=MAX_PER_DAY)
    mail: int = Field(19, ge=0, le=MAX_PER_DAY)
    repair: int = Field(17, ge=0, le=MAX_PER_DAY)
    wash: int = Field(18, ge=0, le=MAX_PER_DAY)
    day_shift_share: float = Field(0.6, ge=0, le=1)

    # The trains of a timetable made from volumes; each number of coaches is the largest.
    set_coaches: int = Field(16, ge=1, le=MAX_COACHES)
    train_coaches: int = Field(14, ge=1, le=MAX_COACHES)  # of a through train, without its groups
    through_coaches: int = Field(3, ge=1, le=MAX_COACHES)
    mail_coaches: int = Field(2, ge=1, le=MAX_COACHES)
    turnaround_h: float = Field(9.0, ge=1, le=18)
    connection_h: float = Field(3.0, ge=1, le=18)
    stop_min: float = Field(40.0, ge=1, le=240)

    # The work.
    coach_mass_t: float = Field(56.0, ge=10, le=100)
    coach_length_m: float = Field(24.5, ge=8, le=30)
    run_in_min: float = Field(3.0, ge=0, le=30)  # a train is at the entry this long before its arrival time
    route_ahead_min: float = Field(4.0, ge=0, le=30)  # a departure's route is set this long before
    alighting_min: float = Field(10.0, ge=0, le=120)
    boarding_min: float = Field(30.0, ge=0, le=240)
    job_min: float = Field(15.0, ge=1, le=120)  # what the dispatcher allows for one job
    brake_test_min: float = Field(5.0, ge=0, le=120)
    servicing_h: float = Field(3.0, ge=0, le=24)
    repair_h: float = Field(2.5, ge=0, le=24)
    mail_handling_min: float = Field(40.0, ge=0, le=1440)
    washing_kmh: float = Field(3.0, ge=1, le=15)
    occupied_kmh: float = Field(15.0, ge=3, le=60)  # standard: with passengers aboard
    late_after_min: float = Field(1.0, ge=0, le=120)

    # The tracks of a generated layout.
    platform_tracks: int = Field(7, ge=1, le=40)
    stabling_tracks: int = Field(4, ge=0, le=40)
    mail_tracks: int = Field(3, ge=0, le=40)
    depot_tracks: int = Field(11, ge=0, le=80)
    repair_tracks: int = Field(4, ge=0, le=40)
    washer_tracks: int = Field(1, ge=0, le=10)
    siding_m: float = Field(200.0, ge=50, le=1000)  # useful length of a stabling, mail or repair track

    @model_validator(mode="after")
    def _sets_to_work_on(self) -> Self:
        if not self.timetable and not self.sets and (self.repair or self.wash):
            raise ValueError("repair and wash are done on home trainsets, so with sets = 0 make them 0 too")
        return self
