"""The [times] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from pydantic import Field

from yardsim.settings import Settings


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
