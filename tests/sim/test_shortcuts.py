"""What makes a run faster must not change it. Each shortcut is held against the long way."""

import random

import numpy as np
import pytest

import yardsim
from yardsim.operations.suitability import Suitability
from yardsim.operations.tasks import Holdup, TrackTask
from yardsim.physics.alignment import Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import Prices, integrate
from yardsim.sim import legs
from yardsim.sim.claims import Obstacle

DAYS = [
    ("flat", {"traffic.max_accumulation_h": 3, "plan.useful_m": 500, "sorting.resort_after_h": 1}),
    ("hump", {"traffic.wagons_per_day": 900}),
    ("district", {}),
    ("district", {"traffic.scale": 2}),
]


@pytest.mark.parametrize(("name", "changes"), DAYS)
def test_a_task_that_sleeps_misses_nothing(name, changes, monkeypatch):
    changes = changes | {"run.warmup_days": 0.3}
    sleeping = yardsim.run(name, changes=changes)
    monkeypatch.setattr(TrackTask, "sleep", lambda *_: None)
    assert yardsim.run(name, changes=changes).rows == sleeping.rows


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("flat", {"traffic.wagons_per_day": 2000, "locomotives.count": 5, "plan.useful_m": 500}),
        ("hump", {"traffic.wagons_per_day": 900, "plan.useful_m": 500, "plan.departure": 1}),
        ("flat", {"traffic.wagons_per_day": 700, "fleet": [{"model": "battery"}] * 3 + [{"model": "tem2"}]}),
    ],
)
def test_a_holdup_would_stop_the_locomotives_that_are_not_asked(name, changes, monkeypatch):
    real, spared = Suitability.job_for, []

    def checked(suitability, task, loco):
        found = real(suitability, task, loco)
        for other in suitability.locos if isinstance(found, Holdup) else ():
            idle = other.supply.resting_since_s is not None and not other.yard.claims.held_by(other.name)
            if idle and other is not loco and other.model is loco.model:
                spared.append(task.plan(other))
        return found

    monkeypatch.setattr(Suitability, "job_for", checked)
    yardsim.run(name, changes=changes | {"run.warmup_days": 0})
    assert len(spared) > 10
    assert all(isinstance(found, Obstacle) for found in spared)


def test_a_kept_leg_is_the_one_that_would_be_worked_out(monkeypatch):
    real, again = legs.LegTimer.time, []

    def checked(timer, *leg):
        kept, known = real(timer, *leg), timer._kept
        timer._kept = {}
        fresh, timer._kept = real(timer, *leg), known
        assert (kept.sets_route, kept.resources, kept.held) == (fresh.sets_route, fresh.resources, fresh.held)
        assert (kept.run.fuel_kg, *kept.cleared_s) == pytest.approx((fresh.run.fuel_kg, *fresh.cleared_s), rel=1e-4)
        again.append(id(kept))
        return kept

    monkeypatch.setattr(legs.LegTimer, "time", checked)
    yardsim.run("district", days=2, changes={"fleet": [{"model": "chme3"}, {"model": "tem2"}], "run.warmup_days": 0})
    assert len(set(again)) < 0.8 * len(again)


def test_no_notch_that_is_given_up_early_would_have_been_cheaper():
    """With its notch given, a half-run is searched in full. The final run is finer than the search, hence the 0.5%."""
    dice, chosen = random.Random(1), set()
    for _ in range(300):
        train = Consist([yardsim.wagon(4, dice.uniform(22, 94))] * dice.choice([0, 3, 12, 30]), train_brakes=True)
        length_m, prices = 10 ** dice.uniform(1.5, 3.3), Prices(locomotive_hour=10 ** dice.uniform(0.5, 2.3))
        path = Alignment([(at_m, dice.uniform(-3, 3)) for at_m in np.linspace(0, length_m, 4)])
        runs = [integrate(train, length_m, path, prices=prices, notch=notch) for notch in (None, *range(1, 9))]
        found, *each = (run.fuel_kg + run.time_s * prices.per_second(len(train.wagons)) for run in runs)
        assert found < 1.005 * min(each)
        chosen.add(runs[0].notch)
    assert len(chosen) > 2  # the middle notch, which goes first, does not always win
