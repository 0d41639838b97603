"""The [sorting] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from yardsim.settings import Settings


class SortingSettings(Settings):
    method: Literal["push-back", "kick", "hump"] = "push-back"
    resort_wagons: int = Field(10, ge=1, le=200)  # overflow wagons with room that are worth a trip
    resort_after_h: float = Field(4.0, ge=0, le=240)
