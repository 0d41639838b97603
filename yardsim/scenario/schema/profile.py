"""The [profile] keys of a scenario. Distances count from the crest, so they are negative; defaults are assumed."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from yardsim.settings import Settings
from yardsim.track.heights import MAX_GRADE_PERMILLE

MAX_APPROACH_M = 10_000.0
MAX_SAMPLE_TRAINS = 5000
MAX_VARIANTS = 50

Rows = tuple[tuple[float, float], ...]


def checked_rows(rows: Rows) -> Rows:
    if not rows or any(a[0] >= b[0] for a, b in pairwise(rows)):
        raise ValueError("list [from_m, grade_permille] rows by rising distance")
    if not all(-3 * MAX_APPROACH_M <= from_m < 0 for from_m, _ in rows):
        raise ValueError(f"count from_m from the crest, between {-3 * MAX_APPROACH_M:.0f} and 0")
    if not all(abs(grade) <= MAX_GRADE_PERMILLE for _, grade in rows):
        raise ValueError(f"keep each grade within ±{MAX_GRADE_PERMILLE:g} per mille")
    return rows


Grades = Annotated[Rows, AfterValidator(checked_rows)]


class ThroatRoute(Settings):
    """What a train from one receiving track meets in the throat."""

    name: str = Field(min_length=1)
    straight_switches: int = Field(0, ge=0, le=50)
    turning_switches: int = Field(0, ge=0, le=50)
    curve_deg: float = Field(0.0, ge=0, le=360)


class Variant(Settings):
    name: str = Field(min_length=1)
    grades: Grades


class ProfileSettings(Settings):
    # The approach. Without the first three it is taken from the plan.
    existing: Grades | None = None
    receiving_m: float | None = Field(None, ge=100, le=MAX_APPROACH_M)
    throat_m: float | None = Field(None, ge=0, le=MAX_APPROACH_M)
    push_up_m: float | None = Field(None, ge=10, le=MAX_APPROACH_M)
    tracks: tuple[ThroatRoute, ...] = Field((), max_length=60)
    crest_height_m: float | None = Field(None, ge=-500, le=6000)
    far_height_m: float | None = Field(None, ge=-500, le=6000)

    # The pushes.
    trains: int = Field(300, ge=2, le=MAX_SAMPLE_TRAINS)
    speed_kmh: float | None = Field(None, ge=1, le=25)  # the hump's own if left out
    start_m: float | None = Field(None, ge=-3 * MAX_APPROACH_M, le=0)  # the hump end of each track if left out
    at_speed: bool = True  # published
    hold: Literal["blend", "step"] | None = None  # the locomotives' own if left out
    trains_per_year: float | None = Field(None, gt=0, le=1e6)  # from the traffic if left out

    # The rules.
    bunching_m: float = Field(50.0, ge=0, le=1000)
    bunching_permille: float = Field(8.0, ge=0, le=MAX_GRADE_PERMILLE)
    yard_min_permille: float = Field(0.0, ge=-20, le=20)
    yard_max_permille: float = Field(2.5, ge=-20, le=20)
    push_up_max_permille: float = Field(25.0, gt=0, le=MAX_GRADE_PERMILLE)
    height_tolerance_m: float = Field(0.05, ge=0.005, le=1)

    # The search.
    elements: int = Field(4, ge=2, le=8)
    shortest_element_m: float = Field(50.0, ge=5, le=1000)
    variants: tuple[Variant, ...] = Field((), max_length=MAX_VARIANTS)

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        given = [value is not None for value in (self.existing, self.receiving_m, self.throat_m)]
        if (any(given) or self.tracks) and not (all(given) and self.push_up_m):
            raise ValueError("give existing, receiving_m, throat_m and push_up_m together, or leave all to the plan")
        if self.far_height_m is not None and self.crest_height_m is None:
            raise ValueError("give crest_height_m with far_height_m")
        if not self.yard_min_permille <= self.yard_max_permille <= self.push_up_max_permille:
            raise ValueError("keep yard_max_permille between yard_min_permille and push_up_max_permille")
        if self.bunching_permille > self.push_up_max_permille:
            raise ValueError("keep bunching_permille at or below push_up_max_permille")
        for rows in (self.tracks, self.variants):
            if len({row.name for row in rows}) < len(rows):
                raise ValueError("give each of the tracks, and each of the variants, its own name")
        return self
