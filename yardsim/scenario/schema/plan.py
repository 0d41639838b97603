"""The [plan] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from yardsim.settings import Settings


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
    sorting_kmh: float | None = Field(None, ge=3, le=60)  # the limit on sorting and overflow tracks

    @model_validator(mode="after")
    def _all_tables_or_none(self) -> Self:
        if 0 < sum(map(bool, (self.nodes, self.segments, self.tracks))) < 3:
            raise ValueError("name all three tables (nodes, segments and tracks) or none")
        return self
