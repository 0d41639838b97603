"""The [times] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from yardsim.settings import Settings


class TimeSettings(Settings):
    steps: str = ""  # a table of steps, beside those of [[steps]]
    coupler: Literal["automatic", "screw", "dac"] = "automatic"
    couple_s: float = Field(20.0, ge=0, le=3600)
    uncouple_s: float = Field(20.0, ge=0, le=3600)
    screw_couple_s: float = Field(120.0, ge=0, le=3600)  # these four are published, in another simulator's example
    screw_uncouple_s: float = Field(180.0, ge=0, le=3600)
    dac_couple_s: float = Field(30.0, ge=0, le=3600)
    dac_uncouple_s: float = Field(30.0, ge=0, le=3600)
    reverse_s: float = Field(9.0, ge=0, le=3600)
    set_route_s: float = Field(10.0, ge=0, le=3600)
    securing: bool = False  # wagons that are left standing get skids
    skid_min: float = Field(0.12, ge=0, le=60)  # to lay or lift one
    walk_min_per_m: float = Field(0.01, ge=0, le=1)
    brake_test: bool = False  # train brakes are charged and tested before a shunting move uses them
    brake_test_min: float = Field(3.0, ge=0, le=120)
    brake_test_min_per_wagon: float = Field(0.14, ge=0, le=10)
    unplanned_stop_s: float = Field(30.0, ge=1, le=3600)
    arrival_inspection_min: float = Field(20.0, ge=0, le=600)
    departure_inspection_min: float = Field(35.0, ge=0, le=600)
    transit_inspection_min: float = Field(30.0, ge=0, le=600)
    repair_h: float = Field(3.0, ge=0, le=240)  # of a bad-order wagon
    finishing_min_per_wagon: float = Field(0.16, ge=0, le=5)
    shift_h: float = Field(12.0, ge=4, le=24)
    first_shift_at_h: float = Field(8.0, ge=0, lt=24)
    shift_change_min: float = Field(20.0, ge=0, le=120)
    refuel_min: float = Field(60.0, ge=0, le=600)

    @property
    def coupling_s(self) -> float:
        return {"automatic": self.couple_s, "screw": self.screw_couple_s, "dac": self.dac_couple_s}[self.coupler]

    @property
    def uncoupling_s(self) -> float:
        return {"automatic": self.uncouple_s, "screw": self.screw_uncouple_s, "dac": self.dac_uncouple_s}[self.coupler]
