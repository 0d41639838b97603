"""The [specialization] keys of a scenario. All defaults are assumed."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from yardsim.settings import Settings


class SpecializationSettings(Settings):
    # By destination.
    track_count: dict[str, Annotated[int, Field(ge=1, le=10, strict=True)]] = Field(
        {}
    )  # as many as it has now if left out
    pinned: dict[str, tuple[str, ...]] = Field({})
    forbidden: dict[str, tuple[str, ...]] = Field({})

    forming_utilization: float = Field(0.6, ge=0, le=1)
    working_fuel_kg_h: float = Field(22.8, ge=0, le=2000)  # a ChME3 on the US EPA switcher cycle
    wear_per_deg: float | None = Field(None, ge=0, le=1e9)  # per train; the price of 0.05 kg of fuel if left out
    wear_per_km: float | None = Field(None, ge=0, le=1e12)  # if left out, what makes a 1,000 m radius cost nothing
