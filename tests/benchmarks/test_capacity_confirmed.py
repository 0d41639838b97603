"""Runs of 60 days hold `capacity` to its word: unsaturated 10% below it, and saturated 10% above."""

import pytest

import yardsim
from yardsim.studies.volume import Volumes

DAYS = 60


@pytest.mark.parametrize("name", ["flat", "hump", "district"])
def test_long_runs_confirm_the_capacity(name, capsys):
    scenario = yardsim.load_scenario(name)
    found = yardsim.capacity(scenario, remedies=False, curve=False, jobs=1).summary
    saturated = []
    with capsys.disabled():
        print(f"\n{name}: {found['wagons_per_day']} {found['interval']}", *found["warnings"], flush=True)
        for share in (0.9, 1.1):
            keys = Volumes(scenario).keys(share * found["wagons_per_day"]) | {"run.days": DAYS}
            print(f"At {share:.0%}, {keys}: ", end="", flush=True)
            (run,) = yardsim.study(scenario, runs=1, changes=keys, jobs=1).rows["runs"]
            saturated.append(run["saturated"])
            flow = f"{run['wagons_in'] / DAYS:.0f} in and {run['wagons_out'] / DAYS:.0f} out a day"
            print(f"{flow}, {run['trains_queued_at_end']} trains queued at the end", flush=True)
    assert saturated == [False, True]
