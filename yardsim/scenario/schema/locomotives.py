"""The [locomotives] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from yardsim.scenario.schema.fleet import MAX_LOCOMOTIVES as MAX_LOCOMOTIVES
from yardsim.scenario.schema.fleet import CapacityKwh, StopAfterMin
from yardsim.settings import Settings


class LocomotiveSettings(Settings):
    count: int = Field(2, ge=1, le=MAX_LOCOMOTIVES)
    model: str = "chme3"  # a bundled name or a file
    battery_kwh: CapacityKwh | None = None  # in place of the capacity in a model's file
    driving: Literal["rational", "norm"] = "rational"
    norm_table: str = ""  # a file in place of the bundled norm
    notch: int = Field(0, ge=0, le=32)  # 0 leaves the choice to `driving`
    hold: Literal["blend", "step"] = "blend"
    train_brakes: bool = False
    light_kmh: float = Field(60.0, ge=3, le=100)  # standard, like the next two
    hauling_kmh: float = Field(40.0, ge=3, le=100)
    propelling_kmh: float = Field(25.0, ge=3, le=100)
    refuel_after_kg: float = Field(3000.0, ge=50, le=50_000)
    stop_after_min: StopAfterMin = None  # without a job, before a diesel's engine is stopped; by default never
    keep_running_below_c: float = Field(5.0, ge=-60, le=50)  # of rolling.temperature_c
    park_after_min: float = Field(180.0, ge=0, le=1440)  # of waiting where a job ended; 0 parks at once
    shift_stagger_min: float = Field(0.0, ge=0, le=1440)  # between the shift changes of one locomotive and the next
    approach_unready_routes: bool = False
    unplanned_stop_share: float = Field(0.0, ge=0, le=1)
