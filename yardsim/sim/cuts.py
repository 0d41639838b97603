"""Free cuts as processes: each rolls by its own physics and comes to stand on a track."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

import numpy as np

from yardsim.clock import DAY_S
from yardsim.physics.aiming import SAFE_COUPLING_KMH, USUAL_AIM_KMH, impact_mj, weighed_aim_m_s
from yardsim.physics.kernel import TRACE_SPEED, TRACE_TIME
from yardsim.physics.rolling import Course, Roll, Runner, sample_resistance
from yardsim.physics.traces import value_at
from yardsim.records.rows import CutRow
from yardsim.scenario.randomness import stream
from yardsim.scenario.schema.hump import RollingSettings
from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, length_m, mass_t
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import KMH, Vehicle

MISSES = 6  # drawn for each cut, for the retarders that it passes
ROLLING = "rolling cuts"  # as a holder of track


@dataclass(slots=True, eq=False)
class FreeCut:
    """A cut's run, worked out before it is let go. Its `trace` counts time from the start of the push."""

    wagons: list[Wagon]  # from the leading end
    stand: Stand
    wanted: Stand
    line: Line
    head_m: float  # where the trace begins
    target_m: float  # the wagons that it is to meet, or the end of the track
    roll: Roll
    trace: np.ndarray
    catch_up_m_s: float | None = None  # the closing speed at which it runs into a cut ahead
    length_m: float = field(init=False)
    stop_m: float = field(init=False)  # of its leading end
    tail_m: float = field(init=False)
    mouth_m: float = field(init=False)  # of its track

    def __post_init__(self) -> None:
        self.length_m = length_m(self.wagons)
        self.stop_m = self.target_m if self.roll.arrived else self.head_m + float(self.trace[0, -1])
        self.tail_m = self.stop_m - self.length_m
        self.mouth_m = self.line.starts_m[-2] + self.stand.limits_m(self.line.ways[-1])[0]

    @property
    def in_the_clear(self) -> bool:
        return self.tail_m >= self.mouth_m

    def reaches_s(self, head_m: float) -> float:
        """When its leading end is at a point of the line."""
        return value_at(self.trace, TRACE_TIME, head_m - self.head_m)

    def speed_m_s(self, head_m: float) -> float:
        return value_at(self.trace, TRACE_SPEED, head_m - self.head_m)


class Cuts:
    """The weather and the runners of a yard, and the count of what became of them."""

    def __init__(self, yard: Yard) -> None:
        self.yard, self.keys = yard, yard.settings.rolling
        self._skies = stream(yard.settings.run.seed, "weather")
        self._weather: list[tuple[float, float]] = []
        self._first_day, self._count = int(yard.env.now // DAY_S), 0
        self._last_into: dict[Stand, tuple[FreeCut, float]] = {}
        self.set_down = 0  # cuts that a locomotive had to take to their track, in the reported period

    def runner(self, wagons: list[Wagon]) -> Runner:
        """A cut in today's weather. Its draws depend on its first wagon, so that two designs see the same cuts."""
        day = int(self.yard.env.now // DAY_S) - self._first_day
        while len(self._weather) <= day:
            self._weather.append(sample_weather(self.keys, self._skies))
        random = stream(self.yard.settings.run.seed, f"rolling of {wagons[0].name}")
        return sample_runner(self.keys, [wagon.vehicle for wagon in wagons], self._weather[day], random)

    def note_set_down(self) -> None:
        self.set_down += self.yard.env.now >= 0

    def launch(self, cut: FreeCut, push_s: float) -> None:
        """Start a cut's process with the move that frees it, whose last half-run begins after `push_s`."""
        now_s = self.yard.env.now
        self.yard.interlocking.keep(cut.stand.section, ROLLING, now_s + float(cut.trace[1, -1]))
        self._last_into[cut.stand] = (cut, now_s)
        self.yard.env.process(self._roll(cut, push_s))

    def last_into(self, stand: Stand, line: Line) -> FreeCut | None:
        """The cut of an earlier move that is still rolling on a track, as seen now and along `line`."""
        if not stand.rolling:
            return None
        cut, launched_s = self._last_into[stand]
        shift_m, trace = line.length_m - cut.line.length_m, cut.trace.copy()
        trace[1] -= self.yard.env.now - launched_s
        return replace(cut, line=line, head_m=cut.head_m + shift_m, target_m=cut.target_m + shift_m, trace=trace)

    def _roll(self, cut: FreeCut, push_s: float) -> Steps:
        yard, env = self.yard, self.yard.env
        self._count += 1
        name, trace, start_s = f"Cut {self._count}", cut.trace.copy(), float(cut.trace[1, 0])
        trace[1] -= start_s
        yield env.timeout(push_s)
        cut.stand.put(cut.line.ways[-1], cut.tail_m - cut.line.starts_m[-2], cut.wagons[::-1], rolling=True)
        yield env.timeout(max(0.0, start_s - push_s))
        yard.recorder.move(name, "cut", cut.line.ways, cut.head_m, cut.wagons, trace)
        yield env.timeout(float(trace[1, -1]))
        cut.stand.come_to_rest(cut.wagons)
        yard.recorder.cut(
            CutRow(
                cut.stand.name,
                len(cut.wagons),
                cut.roll.speed_m_s * KMH if cut.roll.arrived else None,
                cut.target_m - cut.stop_m,
                env.now,
                mass_t(cut.wagons),
                cut.wanted.name,
                cut.roll.retarder_mj,
                None if cut.catch_up_m_s is None else cut.catch_up_m_s * KMH,
            )
        )

    def summary(self) -> dict[str, Any]:
        rows = list(self.yard.recorder.logs["cuts"])
        speeds = [row.coupling_kmh for row in rows if row.coupling_kmh is not None]
        closing = [row.catch_up_kmh for row in rows if row.catch_up_kmh is not None]
        hard, hard_catch_ups = (sum(speed > SAFE_COUPLING_KMH for speed in some) for some in (speeds, closing))
        hard_share = hard / max(1, len(speeds))
        impacts_mj = [impact_mj(row.mass_t, kmh) for row in rows for kmh in (row.coupling_kmh, row.catch_up_kmh) if kmh]
        mean_kmh, missorts = sum(speeds) / max(1, len(speeds)), sum(row.track != row.wanted_track for row in rows)
        windows = len(rows) - len(speeds)
        return {
            "rolling": {
                "cuts": len(rows),
                "mean_coupling_kmh": round(mean_kmh, 2) if speeds else None,
                "share_above_5_kmh": round(hard_share, 4),
                "hard_couplings": hard,
                "catch_ups": len(closing),
                "hard_catch_ups": hard_catch_ups,
                "impact_mj": round(sum(impacts_mj, 0.0), 3),
                "windows": windows,
                "window_m": round(sum(row.gap_m for row in rows), 1),
                "missorts": missorts,
                "set_down": self.set_down,
                "retarder_mj": round(sum(row.retarder_mj for row in rows), 2),
            },
            "highlights": {
                "Cuts": f"{len(rows):,} rolled, {windows:,} left a window, {missorts} missorted, "
                f"{self.set_down} set down",
                "Couplings": f"{mean_kmh:.1f} km/h on average, {hard_share:.0%} above {SAFE_COUPLING_KMH:g} km/h",
                "Catch-ups": f"{len(closing):,}, of which {hard_catch_ups:,} closed at over {SAFE_COUPLING_KMH:g} km/h",
            },
        }


def sample_weather(keys: RollingSettings, random: np.random.Generator) -> tuple[float, float]:
    """A day's headwind in m/s and temperature in °C."""
    wind, warmth = np.clip(random.standard_normal(2), -3, 3).tolist()
    return keys.headwind_m_s + keys.wind_sd_m_s * wind, keys.temperature_c + keys.temperature_sd_c * warmth


def sample_runner(
    keys: RollingSettings, vehicles: Sequence[Vehicle], weather: tuple[float, float], random: np.random.Generator
) -> Runner:
    """A cut with its own resistance, and with the errors of those who aim it."""
    misjudged, *misses = random.standard_normal(1 + MISSES).tolist()
    drag_m2 = keys.front_drag_m2 + keys.next_drag_m2 * (len(vehicles) - 1)
    resistance_n_kn = sample_resistance(vehicles, random)
    return Runner(vehicles, resistance_n_kn, drag_m2, *weather, keys.resistance_error_n_kn * misjudged, misses)


def aim_m_s(
    keys: RollingSettings, course: Course, from_m: float, speed_error_kmh: float, usual_weight: float | None = None
) -> float:
    """The coupling speed to aim for, when the cut's speed is last set with its leading end at `from_m`."""
    weight = keys.hard_coupling_weight or usual_weight
    if keys.aim_kmh is not None or weight is None:
        return (USUAL_AIM_KMH if keys.aim_kmh is None else keys.aim_kmh) / KMH
    spread = course.spread(from_m, USUAL_AIM_KMH / KMH, speed_error_kmh / KMH, keys.resistance_error_n_kn)
    return weighed_aim_m_s(spread, weight)


def target_m(line: Line, stand: Stand, depth_m: float = inf) -> float:
    """The point of a line at which a cut meets the standing wagons, or skids.

    Skids lie at the end of the track, or `depth_m` into it if its far end is being worked.
    """
    way = line.ways[-1]
    face_m = stand.face_m(way)
    return line.starts_m[-2] + min(depth_m, stand.limits_m(way)[1] if face_m is None else face_m)
