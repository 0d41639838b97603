"""The integrator against closed forms, conservation of energy and exhaustive search."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import REFERENCE, cli, cli_json

import yardsim
from yardsim.files import Source
from yardsim.physics.alignment import Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import Prices, integrate
from yardsim.stock import locomotive
from yardsim.stock.vehicles import coach, wagon

DESIGN = yardsim.read_train(REFERENCE / "design-train.csv")
CHME3 = Path(locomotive.__file__).with_name("chme3.toml").read_text(encoding="utf-8")
SIMPLE = """
name = "Constant pull"
mass_t = 97.48
axles = 6
length_m = 15
engine_kw = 5000
idle_kg_h = 3.6
shoe_force_tf = 50
resistance_n_kn = [0, 0, 0]
adhesion = [1, 0, 1]
notches = [{ fuel_kg_h = 36, points = [[0, 50], [160, 50]] }]
"""


def effort_kn(notch, speed_kmh):
    return yardsim.load_locomotive().effort_kn[notch, round(speed_kmh / locomotive.EFFORT_STEP_KMH)]


def test_effort_follows_the_fits_with_the_three_corrections():
    assert effort_kn(3, 2) == pytest.approx(230 - 24.4 * 2)
    assert effort_kn(6, 10) == pytest.approx(397.34 * math.exp(-0.8))
    assert effort_kn(5, 40) == pytest.approx(399.2 / (math.e * 0.13 * 40))
    assert effort_kn(8, 0) == pytest.approx(362, abs=0.5)
    assert max(effort_kn(8, v) * v / 3.6 for v in range(60)) == pytest.approx(793, abs=1)


def test_a_locomotive_from_a_file_moves_as_the_closed_form_says(tmp_path):
    (tmp_path / "simple.toml").write_text(SIMPLE)
    args = "--length", 400, "--coast", 300, "--stop", "even", "--locomotive", tmp_path / "simple.toml"
    run = cli_json("halfrun", *args)  # 50 kN on 100 t over 100 m: 10 m/s after 20 s, then 60 s to stop
    assert (run["time_s"], run["max_speed_kmh"]) == pytest.approx((80, 36))
    assert (run["fuel_kg"], run["traction_mj"]) == pytest.approx((20 * 0.01 + 60 * 0.001, 5))


def test_a_locomotive_whose_speeds_are_in_the_wrong_unit_is_refused():
    text = CHME3.replace("decay_per_kmh = 0.06", "decay_per_kmh = 0.0167")
    with pytest.raises(yardsim.InputError, match=r"notches\.8.*kW at the rail"):
        yardsim.load_locomotive(Source("mine.toml", text.encode()))


def test_resistance_of_each_kind_of_vehicle():
    def at_10_kmh(vehicle):
        return np.polyval(vehicle.resistance_n_kn[::-1], 10)

    assert at_10_kmh(wagon(4, 80)) == pytest.approx(0.7 + 4.25 / 20)
    assert at_10_kmh(wagon(8, 160, 21)) == pytest.approx(0.7 + 6.59 / 20)
    assert at_10_kmh(wagon(4, 24)) == pytest.approx(1.464)
    assert at_10_kmh(coach(4, 56)) == pytest.approx(0.7 + 9.83 / 14)


def test_a_switch_takes_its_energy_height():
    def resistance_mj(switches):
        track = Alignment(switches=switches)
        return integrate(Consist([wagon()] * 5), 900, track, notch=8, coast_m=0, limit_kmh=18).resistance_mj

    lost_mj = (0.56 + 0.23 * 6.34) * 5**2 * 523 * 9.81 / 1e6
    assert resistance_mj([(400, 431, 6.34)]) - resistance_mj([]) == pytest.approx(lost_mj, rel=1e-3)


def test_lift_is_weight_times_rise():
    assert yardsim.halfrun(600, DESIGN, grade_permille=2).lift_mj == pytest.approx(2781 * 9.81 * 1.2 / 1000)


def test_holding_by_steps_burns_the_upper_notch():
    runs = [yardsim.halfrun(2000, DESIGN, notch=6, coast_m=0, speed_limit_kmh=10, hold=h) for h in ("blend", "step")]
    assert runs[0].time_s == runs[1].time_s
    assert runs[0].fuel_kg < runs[1].fuel_kg
    for run in runs:
        assert np.dot(run.notch_time_s, yardsim.load_locomotive().fuel_kg_s) == pytest.approx(run.fuel_kg)


def test_the_six_types():
    def kind(limit_kmh, coast_m):
        try:
            return yardsim.halfrun(900, DESIGN, notch=4, coast_m=coast_m, speed_limit_kmh=limit_kmh).type
        except yardsim.MovementError:
            return None

    for limit_kmh, start in ((40, "A"), (7, "AH")):
        low_m, high_m = 0, 900  # bisect for the longest coast that still arrives
        for _ in range(20):
            middle_m = (low_m + high_m) / 2
            low_m, high_m = (middle_m, high_m) if kind(limit_kmh, middle_m) else (low_m, middle_m)
        assert [kind(limit_kmh, m) for m in (0, 0.7 * low_m, low_m)] == [start + end for end in ("B", "CB", "C")]


def test_too_long_a_coast_stops_short():
    outcome = cli("halfrun", "--train", REFERENCE / "design-train.csv", "--length", 900, "--notch", 2, "--coast", 800)
    assert (outcome.code, "stops short at" in outcome.err) == (3, True)


def test_a_driver_notches_up_to_start_and_to_climb():
    run = yardsim.halfrun(300, DESIGN, notch=1, coast_m=0, grade_permille=5)
    assert [notch for notch, time_s in enumerate(run.notch_time_s) if time_s] == [0, 3]  # 166 kN are needed


@pytest.mark.parametrize("train", [[], DESIGN[:5], DESIGN], ids=len)
@pytest.mark.parametrize(("length_m", "limit_kmh"), [(40, 25), (500, 15), (1500, 40)])
@pytest.mark.parametrize("prices", [Prices(), Prices(1, 0.15, 0), Prices(1, 5, 200)])
def test_rational_driving_is_as_cheap_as_an_exhaustive_grid(train, length_m, limit_kmh, prices):
    consist, track = Consist(train), Alignment([(-600, -1.5), (100, 0), (250, 2.5)])

    def cost(**driving):
        try:
            run = integrate(consist, length_m, track, limit_kmh=limit_kmh, prices=prices, **driving)
        except yardsim.MovementError:
            return math.inf
        return run.fuel_kg * prices.fuel_kg + run.time_s * prices.per_second(len(train))

    grid = min(cost(notch=n, coast_m=m) for n in range(1, 9) for m in np.linspace(0, length_m, 201))
    assert cost() <= 1.005 * grid


@pytest.mark.parametrize("model", ["chme3", "battery"])
@pytest.mark.parametrize("notch", [6, 8])
def test_a_speed_limit_ahead_does_not_hide_the_best_coast(model, notch):
    """While a train brakes for a limit, every coast costs the same. The best one begins well before that."""
    engine, prices = Consist([], yardsim.load_locomotive(model)), Prices()
    for limit_m in range(100, 260, 7):
        track = Alignment(limits=[(limit_m, limit_m + 17.5, 25)])
        coasts_m = [None, *np.linspace(0, 255, 52)]
        runs = [integrate(engine, 293, track, notch=notch, coast_m=coast_m) for coast_m in coasts_m]
        found, *grid = (prices.energy_cost(engine.locomotive, run) + run.time_s * prices.per_second(0) for run in runs)
        assert found <= 1.01 * min(grid), limit_m


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    wagons=st.integers(0, 60),
    length_m=st.floats(0.01, 5000),
    grades=st.lists(st.floats(-25, 25), min_size=1, max_size=5),
    notch=st.none() | st.integers(1, 8),
    limit_kmh=st.floats(2, 60),
    brakes=st.booleans(),
)
def test_any_half_run_balances_its_energy_or_is_refused(wagons, length_m, grades, notch, limit_kmh, brakes):
    profile = [(150 * k - 100, grade) for k, grade in enumerate(grades)]
    try:
        run = yardsim.halfrun(
            length_m, [wagon()] * wagons, profile=profile, notch=notch, speed_limit_kmh=limit_kmh, train_brakes=brakes
        )
    except yardsim.MovementError as error:
        assert max(map(abs, grades)) > 2, error
        return
    parts_mj = [run.brake_mj, run.resistance_mj, run.lift_mj]
    assert run.traction_mj == pytest.approx(sum(parts_mj), abs=0.002 * sum(map(abs, parts_mj)) + 1e-4)
    assert 0 < run.max_speed_kmh <= limit_kmh + 1e-6
    assert run.time_s > length_m / (run.max_speed_kmh / 3.6) - 1


@pytest.mark.parametrize(
    "args",
    [("--length", -1), ("--length", "nan"), ("--length", 100, "--coast", 200), ("--length", 9, "--notch", 9)],
)
def test_implausible_arguments_are_refused(args):
    outcome = cli("halfrun", *args)
    assert (outcome.code, "not plausible" in outcome.err) == (2, True)


@pytest.mark.parametrize("notch", [1, 2, 3])
def test_a_low_notch_crawls_up_any_hill_that_the_top_one_can_climb(notch):
    for wagons in range(12):
        for grade in np.arange(2, 45, 0.7):
            hill = [(0, 1), (60, grade / 3), (130, grade), (200, -1)]
            run = yardsim.halfrun(400, [wagon(4, 30)] * wagons, notch=notch, profile=hill, train_brakes=True)
            assert run.traction_mj == pytest.approx(run.brake_mj + run.resistance_mj + run.lift_mj, rel=0.002)
