"""One cut's way from the crest to its track: the retarders that it meets, its aim and its run."""

from __future__ import annotations

from itertools import cycle

from yardsim.physics.rolling import LATER_SHARE, Course, Retarder, Roll, Runner
from yardsim.scenario.equipment import equipment_for
from yardsim.scenario.schema.hump import HumpSettings, RollingSettings
from yardsim.sim.cuts import aim_m_s
from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.stock.vehicles import KMH

ROLL_AT_LEAST_M = 1.0


class Descent:
    """The cut is let go when its middle is on the crest. Its leading end is then at `from_m` of the line."""

    def __init__(
        self,
        hump: HumpSettings,
        rolling: RollingSettings,
        runner: Runner,
        line: Line,
        stand: Stand,
        crest_m: float,
        target_m: float,
    ) -> None:
        cut_m = sum([vehicle.length_m for vehicle in runner.vehicles])
        self._half_m, self.from_m = cut_m / 2, crest_m + cut_m / 2
        near_m, far_m = stand.limits_m(line.ways[-1])
        track_m = line.starts_m[-2] + near_m, line.starts_m[-2] + far_m
        passed = [(Retarder(*stretch), rolling.speed_error_kmh) for stretch in line.retarders]
        if equipment := equipment_for(hump, runner.vehicles, track_m, target_m):
            passed.append((equipment, hump.skid_error_kmh if hump.equipment == "skids" else rolling.speed_error_kmh))
        self.retarders: list[Retarder] = []
        misses, last_m, last_sd_kmh = cycle(runner.misses or (0.0,)), self.from_m, 0.0
        for (from_m, to_m, height_m, _, share, at_head), sd_kmh in sorted(passed):
            if to_m + cut_m > self.from_m and from_m < target_m:
                self.retarders.append(Retarder(from_m, to_m, height_m, sd_kmh * next(misses) / KMH, share, at_head))
                last_m, last_sd_kmh = to_m + cut_m, sd_kmh
        self._course = Course(runner, line.alignment, self.from_m, target_m - self.from_m, self.retarders)
        self.aim_m_s = aim_m_s(rolling, self._course, min(last_m, target_m), last_sd_kmh)
        self.can_be_held_back = len(self.retarders) > 1

    def roll(self, speed_m_s: float, later_share: float = LATER_SHARE, *, believed: bool = False) -> Roll:
        """The run from the humping speed.

        With a smaller `later_share`, the first retarders leave less to the later ones, and so hold the cut back.
        """
        return self._course.roll(
            speed_m_s, pushed_m=self._half_m, aim_m_s=self.aim_m_s, later_share=later_share, believed=believed
        )
