"""Poisson arrivals, days of different volume, late running, and scaled timetables."""

import itertools

import numpy as np
import pytest
from scipy import stats

import yardsim
from yardsim.scenario.hours import Hours
from yardsim.scenario.timetable import FREIGHT_KINDS, KINDS
from yardsim.scenario.traffic import Traffic

DAY_S = 86_400


def trains_of(name, days, kinds=("break-up",), **keys):
    traffic = Traffic(yardsim.load_scenario(name, {f"traffic.{key}": value for key, value in keys.items()}))
    return list(itertools.takewhile(lambda train: train.arrival_s < days * DAY_S, traffic.trains(0.0, kinds=kinds)))


def daily(trains):
    return np.bincount([int(train.arrival_s // DAY_S) for train in trains], [train.vehicles for train in trains])


def test_poisson_gaps_are_exponential_and_keep_the_volume():
    trains = trains_of("flat", 150, arrivals="poisson", day_variation=0, inbound_wagons=2, wagons_per_day=20)
    gaps_s = np.diff([train.arrival_s for train in trains])
    assert stats.kstest(gaps_s, "expon", (0, DAY_S / 10)).pvalue > 0.05


@pytest.mark.parametrize("name", ["flat", "district"])
def test_a_day_varies_by_the_stated_coefficient(name):
    keys = {"arrivals": "slots", "inbound_wagons": 5, "wagons_per_day": 200} if name == "flat" else {"delay_min": 0}
    steady = daily(trains_of(name, 10, FREIGHT_KINDS, day_variation=0, **keys))
    varied = daily(trains_of(name, 150, FREIGHT_KINDS, day_variation=0.3, **keys))
    assert varied.mean() == pytest.approx(steady.mean(), rel=0.08)
    assert varied.std() / varied.mean() == pytest.approx(0.3, abs=0.06)


def test_trains_are_late_by_the_stated_mean_and_come_in_that_order():
    trains = trains_of("district", 20, KINDS, delay_min=12)
    assert np.mean([train.late_s for train in trains if train.kind != "path"]) == pytest.approx(720, rel=0.08)
    assert not any(train.late_s for train in trains if train.kind == "path")
    assert (np.diff([train.arrival_s + train.late_s for train in trains]) >= 0).all()


@pytest.mark.parametrize("scale", [0.5, 1.3, 3])
def test_scaling_keeps_a_timetables_own_wagons_and_its_pattern(scale):
    plain, scaled = (trains_of("district", 20, scale=factor, delay_min=0, day_variation=0) for factor in (1, scale))
    assert daily(scaled).sum() == pytest.approx(scale * daily(plain).sum(), rel=0.02)
    assert {train.loads for train in scaled} == {train.loads for train in plain}
    own_s = {train.loads: train.arrival_s % DAY_S for train in plain}
    assert all(0 <= (train.arrival_s - own_s[train.loads]) % DAY_S < 3 * 3600 for train in scaled)
    assert len({train.name for train in scaled}) == len(scaled)


def test_working_hours_agree_with_counting_minutes():
    hours = Hours(["22:00", "06:00", "12:00", "13:30"])
    on_duty = [m % 1440 >= 1320 or m % 1440 < 360 or 720 <= m % 1440 < 810 for m in range(6 * 1440)]
    for from_min, work_min in itertools.product(range(0, 1440, 97), (1, 90, 571, 1500)):
        end_min = next(m + 1 for m, done in enumerate(np.cumsum(on_duty[from_min:]), from_min) if done == work_min)
        assert hours.spells(60 * from_min, 60 * work_min)[-1][1] == 60 * end_min
        assert hours.on_duty_s(60 * from_min, 60 * end_min) == 60 * work_min
