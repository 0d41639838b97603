"""Random yards worked by random fleets. Each must pass the audit or be refused, and no battery should run flat.

python tests/benchmarks/random_fleets.py [DAYS]
"""

import random
import sys
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from random_yards import KINDS, random_scenario

import yardsim
from yardsim.stock.locomotive import BUNDLED


def with_random_fleet(scenario, dice):
    fleet = [{"model": dice.choice([*BUNDLED, "battery"]), "units": dice.choice([1, 1, 1, 2])} for _ in scenario.fleet]
    for entry in fleet[1:]:
        if dice.random() < 0.3:
            entry["serves"] = dice.sample(["sorting", "humping", "forming", "placing", "home trainset"], 2)
    changes = {
        "locomotives.battery_kwh": dice.choice([30, 150, 400, 800]),
        "locomotives.stop_after_min": dice.choice(["never", 0, 10]),
        "locomotives.park_after_min": dice.choice([0, 180, 1440]),
        "locomotives.driving": dice.choice(["rational", "rational", "norm"]),
        "chargers.count": dice.choice([1, 6]),
        "chargers.power_kw": dice.choice([30, 300]),
    }
    return scenario.changed({"fleet": fleet, "run.warmup_days": min(0.25, scenario.settings.run.warmup_days)} | changes)


def outcome(kind, seed):
    try:
        result = yardsim.run(with_random_fleet(random_scenario(kind, seed), random.Random(f"fleet {kind} {seed}")))
    except yardsim.InputError:
        return "refused"
    except Exception:
        print(kind, seed, traceback.format_exc(limit=-3))
        return "FAILED"
    if problems := {check: found[:1] for check, found in yardsim.audit(result).problems.items() if found}:
        print(kind, seed, problems)
        return "FAILED"
    if flat := [warning for warning in result.summary["warnings"] if "ran flat" in warning]:
        print(kind, seed, flat)
        return "ran flat"
    return "passed"


if __name__ == "__main__":
    seeds = range(int(sys.argv[1] if sys.argv[1:] else 100) // len(KINDS))
    print(Counter(outcome(kind, seed) for kind in KINDS for seed in seeds))
