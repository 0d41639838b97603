"""Free cuts as processes: each rolls by its own physics and comes to stand on a track."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yardsim.clock import DAY_S
from yardsim.physics.rolling import Roll, Runner, sample_resistance
from yardsim.records.rows import CutRow
from yardsim.scenario.randomness import stream
from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import KMH

SAFE_COUPLING_KMH = 5.0  # standard
ROLLING = "rolling cuts"  # as a holder of track


@dataclass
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

    @property
    def stop_m(self) -> float:
        return self.target_m if self.roll.arrived else self.head_m + float(self.trace[0, -1])

    @property
    def tail_m(self) -> float:
        return self.stop_m - length_m(self.wagons)

    @property
    def mouth_m(self) -> float:
        return self.line.starts_m[-2] + self.stand.limits_m(self.line.ways[-1])[0]

    @property
    def in_the_clear(self) -> bool:
        return self.tail_m >= self.mouth_m

    def reaches_s(self, head_m: Any) -> Any:
        """When its leading end is at some points of the line."""
        return np.interp(head_m - self.head_m, self.trace[0], self.trace[1])


class Cuts:
    """The weather and the runners of a yard, and the count of what became of them."""

    def __init__(self, yard: Yard) -> None:
        self.yard, self.keys = yard, yard.settings.rolling
        self._random = stream(yard.settings.run.seed, "rolling")
        self._skies = stream(yard.settings.run.seed, "weather")
        self._weather: list[tuple[float, float]] = []
        self._first_day, self._count = int(yard.env.now // DAY_S), 0
        self._last_into: dict[Stand, tuple[FreeCut, float]] = {}
        self.set_down = 0  # cuts that a locomotive had to take to their track, in the reported period

    def runner(self, wagons: list[Wagon]) -> Runner:
        keys, day = self.keys, int(self.yard.env.now // DAY_S) - self._first_day
        while len(self._weather) <= day:
            wind, warmth = np.clip(self._skies.standard_normal(2), -3, 3).tolist()
            self._weather.append(
                (keys.headwind_m_s + keys.wind_sd_m_s * wind, keys.temperature_c + keys.temperature_sd_c * warmth)
            )
        vehicles = [wagon.vehicle for wagon in wagons]
        drag_m2 = keys.front_drag_m2 + keys.next_drag_m2 * (len(wagons) - 1)
        misjudged = keys.resistance_error_n_kn * self._random.standard_normal()
        return Runner(vehicles, sample_resistance(vehicles, self._random), drag_m2, *self._weather[day], misjudged)

    def speed_errors_m_s(self, count: int) -> list[float]:
        return list((self._random.standard_normal(count) * self.keys.speed_error_kmh / KMH).tolist())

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
        name, trace = f"Cut {self._count}", cut.trace.copy()
        trace[1] -= cut.trace[1, 0]
        yield env.timeout(push_s)
        cut.stand.put(cut.line.ways[-1], cut.tail_m - cut.line.starts_m[-2], cut.wagons[::-1], rolling=True)
        yield env.timeout(max(0.0, float(cut.trace[1, 0]) - push_s))
        yard.recorder.move(name, "cut", cut.line.ways, cut.head_m, cut.wagons, trace)
        yield env.timeout(float(trace[1, -1]))
        cut.stand.come_to_rest(cut.wagons)
        if env.now >= 0:
            yard.recorder.rows["cuts"].append(
                CutRow(
                    cut.stand.name,
                    len(cut.wagons),
                    round(cut.roll.speed_m_s * KMH, 2) if cut.roll.arrived else None,
                    round(cut.target_m - cut.stop_m, 2),
                    round(env.now, 2),
                    sum(wagon.vehicle.mass_t for wagon in cut.wagons),
                    cut.wanted.name,
                    round(cut.roll.retarder_mj, 4),
                )
            )

    def summary(self) -> dict[str, Any]:
        rows = self.yard.recorder.rows["cuts"]
        speeds = [row.coupling_kmh for row in rows if row.coupling_kmh is not None]
        hard = sum(speed > SAFE_COUPLING_KMH for speed in speeds) / len(speeds) if speeds else 0.0
        mean_kmh, missorts = sum(speeds) / max(1, len(speeds)), sum(row.track != row.wanted_track for row in rows)
        windows = len(rows) - len(speeds)
        return {
            "rolling": {
                "cuts": len(rows),
                "mean_coupling_kmh": round(mean_kmh, 2) if speeds else None,
                "share_above_5_kmh": round(hard, 4),
                "windows": windows,
                "window_m": round(sum(row.gap_m for row in rows), 1),
                "missorts": missorts,
                "set_down": self.set_down,
                "retarder_mj": round(sum(row.retarder_mj for row in rows), 2),
            },
            "highlights": {
                "Cuts": f"{len(rows):,} rolled, {windows:,} left a window, {missorts} missorted, "
                f"{self.set_down} set down",
                "Couplings": f"{mean_kmh:.1f} km/h on average, {hard:.0%} above {SAFE_COUPLING_KMH:g} km/h",
            },
        }


def target_m(line: Line, stand: Stand) -> float:
    """The point of a line at which a cut meets the standing wagons, or the skids at the track's end."""
    way = line.ways[-1]
    face_m = stand.face_m(way)
    return line.starts_m[-2] + (stand.limits_m(way)[1] if face_m is None else face_m)
