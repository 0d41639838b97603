"""One train over the crest."""

import csv

import pytest
from support import REFERENCE, cli, cli_json

import yardsim
from yardsim.physics.alignment import Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.pushup import hardest_restart, push_up

ROWS = list(csv.DictReader((REFERENCE / "pushups-expected.csv").read_text().splitlines()))
DESIGN, APPROACH = REFERENCE / "design-train.csv", REFERENCE / "hump-approach.csv"
TEN = [yardsim.wagon()] * 10


@pytest.mark.parametrize("row", ROWS)
def test_reference_is_met_within_one_and_a_half_percent(row):
    files = ["--train", REFERENCE / row["train"], "--profile", REFERENCE / row["profile"]]
    options = ["--start", row["start_m"], "--speed", row["speed_kmh"], "--hold", row["hold"], "--at-speed"]
    run = cli_json("pushup", *files, *options)
    assert run["time_s"] == pytest.approx(float(row["time_s"]), rel=0.015)
    assert run["fuel_kg"] == pytest.approx(float(row["fuel_kg"]), rel=0.015)


@pytest.mark.parametrize("at_speed", [True, False])
@pytest.mark.parametrize("hold", ["blend", "step"])
@pytest.mark.parametrize("profile", [APPROACH, [(-900, -3), (-100, 12)], [(-900, 0), (-300, 9), (0, -40)]])
def test_energy_balances(at_speed, hold, profile):
    run = yardsim.pushup(DESIGN, profile, -341.4, hold=hold, at_speed=at_speed)
    spent_mj = run.brake_mj + run.resistance_mj + run.lift_mj + run.released_mj + run.final_mj
    assert run.traction_mj + run.initial_mj == pytest.approx(spent_mj, rel=1e-3)


def test_each_wagon_is_lifted_to_the_crest_and_no_farther():
    run = yardsim.pushup(TEN, [(-1000, 5), (0, -40)], -100, at_speed=True)
    wagons_t_m = sum(80 * (107 + 14 * k) for k in range(10))
    assert run.length_m == pytest.approx(233)
    assert run.lift_mj == pytest.approx((wagons_t_m + 123 * 233) * 0.005 * 9.81 / 1000)
    assert run.released_mj == pytest.approx(9 * (80 + 4 * 0.42) * (5 / 3.6) ** 2 / 2000)


def test_a_start_from_rest_takes_more_time_and_fuel():
    moving, resting = (yardsim.pushup(DESIGN, APPROACH, -341.4, at_speed=given) for given in (True, False))
    assert resting.time_s > moving.time_s + 10
    assert resting.fuel_kg > moving.fuel_kg
    assert resting.lowest_speed_kmh == pytest.approx(5)


def test_a_switch_costs_each_wagon_its_energy_height():
    plain = push_up(Consist(TEN, push=True), Alignment(), -100, at_speed=True)
    turning = push_up(Consist(TEN, push=True), Alignment(switches=[(-90, -60, 6)]), -100, at_speed=True)
    lost_m = (0.56 + 0.23 * 6) * (5 / 3.6) ** 2 / 1000
    assert turning.resistance_mj - plain.resistance_mj == pytest.approx(lost_m * 923 * 9.81 / 1000)


def test_the_hardest_restart_has_the_whole_train_on_the_rise():
    need_kn, at_m = hardest_restart(Consist(TEN, push=True), Alignment([(-900, 0), (-400, 10), (-200, 0)]), -600)
    starting_kn = 9.81 * (800 * 28 / 27 + 123 * 28 / 27.5) / 1000
    assert need_kn == pytest.approx(starting_kn + 923 * 9.81 * 0.010)
    assert -252 < at_m < -193


def test_a_speed_that_cannot_be_held_is_told():
    outcome = cli("pushup", "--train", DESIGN, "--profile", APPROACH, "--start", -20, "--speed", 25)
    assert outcome.code == 0
    assert "as little as" in outcome.err


def test_a_fall_too_steep_for_the_brake_is_refused_at_speed():
    with pytest.raises(yardsim.MovementError, match="run away"):
        yardsim.pushup(DESIGN, [(-900, -4), (-100, 12)], -341.4, at_speed=True)


def test_a_stall_names_its_place():
    with pytest.raises(yardsim.MovementError, match=r"stalls at \d+ m"):
        yardsim.pushup(TEN * 6, [(-2000, 0), (-600, 20)], -700, at_speed=True)


@pytest.mark.parametrize(
    ("start", "speed", "told"),
    [(341.4, 5, "Did you mean -341.4"), ("nan", 5, "start_m"), (-100, 0, "speed_kmh"), (-100, "inf", "speed_kmh")],
)
def test_bad_arguments_are_refused(start, speed, told):
    outcome = cli("pushup", "--train", DESIGN, "--profile", APPROACH, "--start", start, "--speed", speed)
    assert outcome.code == 2
    assert told in outcome.err


def test_a_train_needs_wagons():
    with pytest.raises(yardsim.InputError, match="no wagons"):
        yardsim.pushup([], APPROACH, -100)
