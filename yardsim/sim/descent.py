"""One cut's way from the crest to its track: the retarders that it meets, its aim and its run."""

from __future__ import annotations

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
        cut_m = sum(vehicle.length_m for vehicle in runner.vehicles)
        self._half_m, self.from_m = cut_m / 2, crest_m + cut_m / 2
        self._course = Course(runner, line.alignment, self.from_m, target_m - self.from_m)
        near_m, far_m = (line.starts_m[-2] + at_m for at_m in stand.limits_m(line.ways[-1]))
        retarders = [(Retarder(*stretch), rolling.speed_error_kmh) for stretch in line.retarders]
        if equipment := equipment_for(hump, runner.vehicles, (near_m, far_m), target_m):
            retarders.append((equipment, hump.skid_error_kmh if hump.equipment == "skids" else rolling.speed_error_kmh))
        met = sorted(pair for pair in retarders if pair[0].to_m + cut_m > self.from_m and pair[0].from_m < target_m)
        misses = [runner.misses[k % len(runner.misses)] if runner.misses else 0.0 for k in range(len(met))]
        self.retarders = [r._replace(error_m_s=sd * miss / KMH) for (r, sd), miss in zip(met, misses, strict=True)]
        last_m, last_sd_kmh = (met[-1][0].to_m + cut_m, met[-1][1]) if met else (self.from_m, 0.0)
        self.aim_m_s = aim_m_s(rolling, self._course, min(last_m, target_m), last_sd_kmh)
        self.can_be_held_back = len(met) > 1

    def roll(self, speed_m_s: float, later_share: float = LATER_SHARE, *, believed: bool = False) -> Roll:
        """The run from the humping speed.

        With a smaller `later_share`, the first retarders leave less to the later ones, and so hold the cut back.
        """
        retarders = [r._replace(share=later_share) if later_share < r.share else r for r in self.retarders]
        return self._course.roll(
            speed_m_s, pushed_m=self._half_m, retarders=retarders, aim_m_s=self.aim_m_s, believed=believed
        )
