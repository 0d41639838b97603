"""What a fuel estimate has to assume, since the recorder does not know it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from yardsim.errors import InputError, require_within, suggest
from yardsim.stock.locomotive import LocomotiveModel

Vehicles = Literal["any", "coaches", "wagons"]

# Assumed gross masses. Four-axle wagons run from empty to 23.5 t an axle, and coaches lie between.
MASS_T = {"any": (22.0, 94.0), "coaches": (48.0, 64.0), "wagons": (22.0, 94.0)}


@dataclass(frozen=True)
class FuelAssumptions:
    """Every default is assumed, except that the half-run paper finds notch 4 of 8 rational."""

    vehicles: Vehicles = "any"
    mass_low_t: float | None = None  # the mean vehicle of a train weighs from this
    mass_high_t: float | None = None  # to this; left out, they follow `vehicles`
    grade_permille: float = 1.5  # the steepest mean grade of a half-run, up or down
    switches_per_km: float = 10.0  # the bounds take none and twice as many
    notch: int | None = None  # the usual one; left out, the locomotive's middle notch
    top_notch: int | None = None  # the highest that drivers use, if a half-run allows; left out, any
    coast_to_share: float = 0.5  # the usual driver brakes before coasting has left less of the top speed
    shift_h: float | None = None  # a longer stand is time off; left out, the run's or 12
    locomotive: LocomotiveModel | Path | str | None = None  # a bundled name or a file; left out, the run's or the ChME3

    def __post_init__(self) -> None:
        if self.vehicles not in MASS_T:
            raise InputError("vehicles", f"'{self.vehicles}' is not known", suggest(self.vehicles, MASS_T))
        low_t, high_t = self.mass_t
        require_within("lowest mass", low_t, 4, 160)
        require_within("highest mass", high_t, low_t, 160)
        require_within("grade", self.grade_permille, 0, 40)
        require_within("switches per km", self.switches_per_km, 0, 50)
        require_within("coast-to share", self.coast_to_share, 0, 1)
        if self.shift_h is not None:
            require_within("shift hours", self.shift_h, 1, 24)

    @property
    def mass_t(self) -> tuple[float, float]:
        low_t, high_t = MASS_T[self.vehicles]
        if self.mass_high_t is not None:
            low_t, high_t = min(low_t, self.mass_high_t), self.mass_high_t
        elif self.mass_low_t is not None:
            high_t = max(high_t, self.mass_low_t)
        return low_t if self.mass_low_t is None else self.mass_low_t, high_t
