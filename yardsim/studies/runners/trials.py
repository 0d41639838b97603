"""The design runners on a scenario's hump. A *runner* is a single wagon with a stated resistance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yardsim.operations.sorting.hump_routes import HumpRoutes
from yardsim.physics.consist import vehicle_rows
from yardsim.physics.rolling import Course, Retarder, Roll, Runner
from yardsim.scenario.scenario import Scenario
from yardsim.sim.cuts import FreeCut
from yardsim.sim.descent import Descent
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import G_M_S2, INERTIA, KMH, wagon


class Weather(NamedTuple):
    headwind_m_s: float
    temperature_c: float

    def describe(self) -> str:
        wind = "headwind" if self.headwind_m_s >= 0 else "tailwind"
        return f"{self.temperature_c:g} °C and a {wind} of {abs(self.headwind_m_s):g} m/s"


class Curve(NamedTuple):
    """A run, by the distance of the leading end from the crest. Heights are above the crest."""

    name: str
    distance_m: np.ndarray
    time_s: np.ndarray
    speed_kmh: np.ndarray
    rail_m: np.ndarray  # the height of the rails under its middle
    energy_m: np.ndarray  # that, plus the height that its speed is worth


class Trials:
    """Rolls runners from the crest, where each is let go at the humping speed, toward empty tracks."""

    def __init__(self, scenario: Scenario) -> None:
        self.yard, self.hump, self.rolling = Yard(scenario), scenario.settings.hump, scenario.settings.rolling
        self.keys, self.stands = self.hump.runners, self.yard.with_role("sorting", "overflow")
        if not self.stands or not scenario.plan.crests():
            cause = "the plan has no crest" if self.stands else "no track has the role sorting"
            remedy = "Give a scenario with a hump above its sorting tracks, such as the bundled hump."
            raise scenario.error("plan", cause, remedy)
        routes = HumpRoutes(self.yard, self.stands)
        self.lines, self.crest_m = routes.back.fan, routes.crest_on(routes.back)
        self.speed_m_s, keys, rolling = self.hump.speed_kmh / KMH, self.keys, self.rolling
        wind_m_s, warmth_c = keys.weather_sd * rolling.wind_sd_m_s, keys.weather_sd * rolling.temperature_sd_c
        self.hard = Weather(rolling.headwind_m_s + wind_m_s, rolling.temperature_c - warmth_c)
        self.easy = Weather(rolling.headwind_m_s - wind_m_s, rolling.temperature_c + warmth_c)
        self.bad = self._runner(keys.bad_mass_t, keys.bad_resistance_n_kn, self.hard)
        self.good = self._runner(keys.good_mass_t, keys.good_resistance_n_kn, self.easy)
        self.good_beside_bad = self._runner(keys.good_mass_t, keys.good_resistance_n_kn, self.hard)
        self.wagon_m = self.bad.vehicles[0].length_m
        self.from_m = self.crest_m + self.wagon_m / 2  # the leading end of a runner that is let go
        self.headway_s = self.wagon_m / self.speed_m_s

    def _runner(self, mass_t: float, resistance_n_kn: float, weather: Weather) -> Runner:
        return Runner([wagon(4, mass_t)], resistance_n_kn, self.rolling.front_drag_m2, *weather)

    def clear_m(self, stand: Stand) -> float:
        """The fouling point at which a track begins, along its line."""
        return self.lines[stand].starts_m[-2] + self.yard.plan.clear_m(self.lines[stand].ways[-1])

    def end_m(self, stand: Stand) -> float:
        return self.lines[stand].starts_m[-2] + stand.limits_m(self.lines[stand].ways[-1])[1]

    def retarders(self, stand: Stand) -> list[Retarder]:
        """Those of the plan between the crest and the end of a track."""
        return [Retarder(*stretch) for stretch in self.lines[stand].retarders if stretch[1] > self.from_m]

    def run(self, runner: Runner, stand: Stand, braking: Sequence[Retarder] = (), later_s: float = 0.0) -> FreeCut:
        """A runner that is let go after `later_s`, and braked with all the power of the retarders in `braking`."""
        course = Course(runner, self.lines[stand].alignment, self.from_m, self.end_m(stand) - self.from_m)
        return self._cut(runner, stand, course.roll_braked(self.speed_m_s, braking, pushed_m=self.wagon_m / 2), later_s)

    def in_service(self, runner: Runner, stand: Stand) -> tuple[FreeCut, list[Retarder]]:
        """A runner that is braked as in a day's work, for the far end of its track; and the retarders that it meets."""
        descent = Descent(self.hump, self.rolling, runner, self.lines[stand], stand, self.crest_m, self.end_m(stand))
        return self._cut(runner, stand, descent.roll(self.speed_m_s), 0.0), descent.retarders

    def entry_m_s(self, runner: Runner, cut: FreeCut, retarder: Retarder) -> float:
        """The speed of a run into a retarder. It is rolled on from the last point before, as the next one is braked."""
        before = max(0, int(np.searchsorted(cut.head_m + cut.trace[0], retarder.from_m)) - 1)
        head_m, speed_m_s = cut.head_m + cut.trace[0, before], float(cut.trace[2, before])
        if retarder.from_m <= head_m or not speed_m_s:
            return speed_m_s
        return Course(runner, cut.line.alignment, head_m, retarder.from_m - head_m).roll(speed_m_s).speed_m_s

    def _cut(self, runner: Runner, stand: Stand, roll: Roll, later_s: float) -> FreeCut:
        trace, wagons = roll.trace.copy(), [Wagon("runner", runner.vehicles[0], "", 0.0)]
        trace[1] += later_s
        return FreeCut(wagons, stand, stand, self.lines[stand], self.from_m, self.end_m(stand), roll, trace)

    def energy_height_m(self, cut: FreeCut, speed_m_s: float | np.ndarray) -> np.ndarray:
        """The height that a speed is worth to a runner, whose wheels turn too."""
        vehicle = cut.wagons[0].vehicle
        return np.square(speed_m_s) / 2 * vehicle_rows([vehicle])[0, INERTIA] / (vehicle.mass_t * G_M_S2)

    def curve(self, name: str, cut: FreeCut) -> Curve:
        head_m, height_m = cut.head_m + cut.trace[0], cut.line.alignment.height_m
        rail_m = np.array([height_m(at_m - self.wagon_m / 2) for at_m in head_m]) - height_m(self.crest_m)
        energy_m = rail_m + self.energy_height_m(cut, cut.trace[2])
        return Curve(name, head_m - self.crest_m, cut.trace[1], cut.trace[2] * KMH, rail_m, energy_m)
