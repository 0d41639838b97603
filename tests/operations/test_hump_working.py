"""Spacing, catch-ups, track equipment, the aim, and work at the far end of a track."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import yardsim
from yardsim.physics.aiming import impact_mj, weighed_aim_m_s
from yardsim.physics.alignment import Alignment
from yardsim.physics.rolling import Course, Retarder, Roll, Runner
from yardsim.scenario.equipment import equipment_for, track_equipment
from yardsim.sim.cuts import FreeCut
from yardsim.sim.following import keep_behind
from yardsim.sim.wagons import Wagon
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import wagon

SAFE = (5 / 3.6) ** 2 / 2
G_REDUCED = 9.81 * 80 / (80 + 4 * 0.42)


def hump(**changes):
    keys = {"traffic.wagons_per_day": 700, "run.warmup_days": 0, "traffic.no_hump_share": 0}
    result = yardsim.run("hump", changes=keys | {key.replace("__", "."): value for key, value in changes.items()})
    assert yardsim.audit(result).passed, yardsim.audit(result).problems
    return result


@pytest.mark.parametrize(("spread", "weight"), [(0.3, 1), (0.3, 5), (0.6, 2), (0.6, 0.3)])
def test_the_weighed_aim_has_the_least_expected_cost(spread, weight):
    def cost(mean):
        energy = np.linspace(-6, 7, 20_001)
        missed = weight * np.maximum(energy - SAFE, 0) + np.maximum(-energy, 0)
        return (missed * norm.pdf(energy, mean, spread)).sum()

    best = minimize_scalar(cost, bounds=(0, SAFE), method="bounded").x
    assert weighed_aim_m_s(spread, weight) ** 2 / 2 == pytest.approx(best, abs=0.003)


def test_the_spread_is_that_of_many_rolls():
    dice, level, arrivals = np.random.default_rng(1), Alignment(), []
    for misjudged, miss in dice.standard_normal((1500, 2)) * (0.2, 0.14):
        course = Course(Runner([wagon()], 1.5 - misjudged, misjudged_n_kn=misjudged), level, 0, 200)
        arrivals.append(course.roll(course.speeds_for(3.0)[1][0] + miss).speed_m_s ** 2 / 2)
    spread = Course(Runner([wagon()], 1.5), level, 0, 200).spread(0, 3.0, 0.14, 0.2)
    assert spread == pytest.approx(np.std(arrivals), rel=0.05)


def test_impact_is_the_energy_beyond_the_safe_speed():
    assert (impact_mj(240, 5), impact_mj(100, 7.2)) == (0, pytest.approx(100 * (2 - SAFE) / 1000))


@pytest.mark.parametrize(
    ("equipment", "height_m"),
    [("skids", 0.17 * 20 / 4), ("point-retarders", 4 * 0.5 * 100 / (80 * 9.81)), ("second-retarder", 0.6)],
)
def test_equipment_takes_out_its_energy_height_and_no_more(equipment, height_m):
    keys = yardsim.load_scenario("hump", {"hump.equipment": equipment}).settings.hump
    retarder = equipment_for(keys, [wagon()], (0, 600), 500)
    roll = Course(Runner([wagon()], 0.0), Alignment(), 0, 500, [retarder]).roll(6.0, aim_m_s=1.0)
    assert roll.speed_m_s**2 == pytest.approx(36 - 2 * G_REDUCED * height_m)


def test_the_equipment_is_counted_for_every_track():
    def counted(equipment):
        return track_equipment(yardsim.load_scenario("hump", {"hump.equipment": equipment}))

    assert (counted("none"), counted("second-retarder"), counted("skids")) == ((0, 0, 0), (13.8, 0, 0), (0, 0, 6))
    assert 0.5 * 23 * 900 < counted("point-retarders").point_retarders < 0.5 * 23 * 1300


def test_a_retarder_that_counts_less_on_the_next_holds_the_cut_back():
    for share in (0.8, 0.2):
        retarders = [Retarder(50, 70, 3.0), Retarder(300, 320, 1.0, share=share)]
        roll = Course(Runner([wagon()], 0.0), Alignment(), 0, 400, retarders).roll(6.0, aim_m_s=1.2)
        assert np.interp(200, roll.trace[0], roll.trace[2]) ** 2 == pytest.approx(
            1.44 + 2 * G_REDUCED * share, rel=0.01
        )


def test_a_catch_up_has_the_difference_of_the_two_speeds():
    yard = Yard(yardsim.load_scenario("flat"))
    stand = yard.stands["S1"]

    def steady(speed_m_s, later_s):
        along_m = np.linspace(0, 600, 101)
        trace = np.array([along_m, later_s + along_m / speed_m_s, np.full(101, speed_m_s)])
        wagons, line = [Wagon("", wagon(), "", 0.0)], yard.lines[(stand.ways[0],)]
        return FreeCut(wagons, stand, stand, line, 0.0, 600.0, Roll(600, True, speed_m_s, 0, trace), trace)

    ahead, fast, late = steady(2.0, 0), steady(3.5, 40), steady(3.5, 200)
    for cut in (fast, late):
        keep_behind(yard.plan, cut, ahead)
    assert (fast.catch_up_m_s, late.catch_up_m_s) == (pytest.approx(1.5), None)
    assert fast.reaches_s(300) == pytest.approx((300 + 14) / 2)  # it runs on behind


def test_spacing_prevents_missorts_and_slows_the_train():
    spaced, plain = (hump(rolling__throw_s=6, hump__spacing=spacing) for spacing in (True, False))
    assert spaced.summary["rolling"]["missorts"] < plain.summary["rolling"]["missorts"] / 2
    slowest = [
        r.table("moves").query("kind == 'cut'").speed_kmh.str.split().str[0].astype(float) for r in (spaced, plain)
    ]
    slowed = [speeds_kmh.between(2.9, 4.5).sum() for speeds_kmh in slowest]
    assert slowed[0] > 5 + slowed[1]


def test_equipment_softens_the_couplings_and_the_weight_trades_them_for_windows():
    equipped = hump().summary["rolling"]
    gentle, bold = (hump(hump__equipment="none", rolling__hard_coupling_weight=w).summary["rolling"] for w in (5, 0.2))
    assert equipped["share_above_5_kmh"] < 0.15 < gentle["share_above_5_kmh"] < bold["share_above_5_kmh"]
    assert equipped["windows"] < bold["windows"] < gentle["windows"]
