"""The keys of [[sidings]] and [[closures]]. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

import datetime as dt
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from yardsim.scenario.hours import Clock, WorkingHours, clock_s
from yardsim.scenario.schema.traffic import MAX_DAYS
from yardsim.settings import Settings


class SidingSettings(Settings):
    name: str = Field(min_length=1)  # wagons with this destination are placed here
    tracks: tuple[str, ...] = Field(min_length=1)
    handling_min: float = Field(30.0, ge=0, le=10_000)  # for each placing, and so much more for each of its wagons:
    handling_min_per_wagon: float = Field(0.0, ge=0, le=1440)
    hours: WorkingHours = ()
    then: str = ""  # where the wagons go afterwards


class ClosureSettings(Settings):
    """Without `day` or `date`, a closure comes every day. One that ends before it begins runs through midnight."""

    switch: str = ""
    track: str = ""
    day: int | None = Field(None, ge=1, le=MAX_DAYS)
    date: dt.date | None = None
    from_: Clock = Field(alias="from")
    to: Clock
    to_day: int | None = Field(None, ge=1, le=MAX_DAYS)  # for a closure of several days

    @field_validator("date", mode="before")
    @classmethod
    def _day_first(cls, value: Any) -> Any:
        return dt.datetime.strptime(value, "%d.%m.%Y").date() if isinstance(value, str) and "." in value else value

    @model_validator(mode="after")
    def _one_place_and_time(self) -> Self:
        if bool(self.switch) == bool(self.track):
            raise ValueError("name either a switch or a track")
        if self.day and self.date:
            raise ValueError("give either day or date")
        if self.to_day and (not self.day or (self.to_day, clock_s(self.to)) <= (self.day, clock_s(self.from_))):
            raise ValueError("with to_day, give day too, and let the closure end after it begins")
        if not self.to_day and clock_s(self.from_) == clock_s(self.to):
            raise ValueError('from and to are the same time; for a whole day write "00:00" and "24:00"')
        if not self.day and not self.date and clock_s(self.to) - clock_s(self.from_) == 86_400:
            raise ValueError("this would close it for ever; give a day, or give the track the role closed")
        return self
