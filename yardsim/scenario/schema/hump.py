"""The [hump] and [rolling] keys of a scenario. All defaults are assumed."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from yardsim.settings import Settings
from yardsim.track.hump_profile import HumpProfile

Equipment = Literal["none", "second-retarder", "point-retarders", "skids"]
_PROFILE = HumpProfile()
Grades = tuple[tuple[Annotated[float, Field(ge=5, le=5000)], Annotated[float, Field(ge=-5, le=60)]], ...]


class RunnerSettings(Settings):
    """The two single wagons with which `yardsim runners` checks a hump, and its demands on them."""

    bad_mass_t: float = Field(25.0, ge=8, le=120)
    bad_resistance_n_kn: float = Field(4.0, ge=0, le=20)
    good_mass_t: float = Field(70.0, ge=8, le=120)
    good_resistance_n_kn: float = Field(0.8, ge=0, le=20)
    weather_sd: float = Field(2.0, ge=0, le=6)  # how far the weather is from the means of [rolling], in their SDs
    reach_m: float = Field(50.0, ge=0, le=1000)  # beyond the fouling point of its track
    entry_kmh: float = Field(25.2, ge=3, le=60)  # into a retarder: 7 m/s
    skid_entry_kmh: float = Field(16.2, ge=3, le=60)  # 4.5 m/s


class HumpSettings(Settings):
    locomotives: int = Field(0, ge=0, le=60)  # of locomotives.count; 0 is half of them
    speed_kmh: float = Field(5.0, ge=1, le=15)
    approach_kmh: float = Field(10.0, ge=1, le=25)
    trim_below_m: float = Field(200.0, ge=20, le=1500)  # free length at the mouth of a track
    spacing: bool = True  # by the retarders on the descent, and by slower humping
    slowest_kmh: float = Field(3.0, ge=1, le=15)  # to which humping slows for a pair of cuts
    spacing_margin_s: float = Field(1.0, ge=0, le=30)  # planned beyond what a switch needs
    equipment: Equipment = "none"  # of the sorting tracks, beyond the plan's retarders
    second_retarder_m: float = Field(0.6, gt=0, le=10)
    point_retarders_per_m: float = Field(0.5, gt=0, le=5)
    skid_error_kmh: float = Field(1.0, ge=0, le=5)  # SD of the speed that a skid leaves
    # The profile of a generated layout, as [length_m, falling permille] from the crest outward.
    approach: Grades = Field(_PROFILE.approach, min_length=1)
    descent: Grades = Field(_PROFILE.descent, min_length=1)
    track_permille: float = Field(_PROFILE.track_permille, ge=0, le=2.5)
    upper_retarder_m: float = Field(_PROFILE.upper_retarder_m, ge=0, le=10)
    track_retarder_m: float = Field(_PROFILE.track_retarder_m, ge=0, le=10)
    runners: RunnerSettings = RunnerSettings()

    def crew_of(self, count: int) -> int:
        """How many of `count` locomotives work the hump; the tail end keeps at least one of two or more."""
        return max(1, min(self.locomotives or count // 2, count - 1))


class RollingSettings(Settings):
    aim_kmh: float | None = Field(None, ge=0, le=15)  # a fixed aim, in place of a weighed one
    hard_coupling_weight: float | None = Field(None, ge=0.01, le=100)  # against a window, for choosing the aim
    speed_error_kmh: float = Field(0.5, ge=0, le=5)  # SD of the speed out of a retarder or a kick
    resistance_error_n_kn: float = Field(0.2, ge=0, le=3)  # SD of the estimate that the aim rests on
    throw_s: float = Field(1.0, ge=0, le=60)
    headwind_m_s: float = Field(0.0, ge=-25, le=25)
    wind_sd_m_s: float = Field(2.5, ge=0, le=15)
    temperature_c: float = Field(8.0, ge=-60, le=50)
    temperature_sd_c: float = Field(5.0, ge=0, le=20)
    front_drag_m2: float = Field(12.0, ge=0, le=50)  # Cx·S of a cut's first wagon
    next_drag_m2: float = Field(2.0, ge=0, le=50)  # and of each further one
    kick_kmh: float = Field(15.0, ge=3, le=25)
    kicks_in_series: int = Field(4, ge=1, le=10)  # the most cuts from one run-up
