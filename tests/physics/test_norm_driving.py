"""The norm time, and driving to it, against the table and a brute-force search."""

import numpy as np
import pytest
from support import cli, cli_json

import yardsim
from yardsim.physics.norm import bundled_norm

HEADER = "up_to_m,a_min,b_brakes_on_min,b_brakes_off_min\n"


@pytest.mark.parametrize(
    ("length_m", "wagons", "brakes", "minutes"),
    [(50, 0, False, 0.56), (50.1, 0, False, 0.64), (500, 10, True, 1.72), (500, 10, False, 1.94), (3200, 0, True, 5.3)],
)
def test_the_norm_is_a_plus_b_times_the_wagons(length_m, wagons, brakes, minutes):
    assert bundled_norm().time_s(length_m, wagons, brakes) == pytest.approx(60 * minutes)


def drivings(length_m, train, **options):
    for notch in range(1, 9):
        for coast_m in np.linspace(0, 0.98 * length_m, 50):
            try:
                yield yardsim.halfrun(length_m, train, notch=notch, coast_m=coast_m, **options)
            except yardsim.MovementError:
                continue


@pytest.mark.parametrize("model", ["chme3", "battery"])
@pytest.mark.parametrize(("length_m", "wagons"), [(40, 0), (300, 0), (1500, 0), (900, 3), (1500, 10)])
def test_no_driving_keeps_the_norm_on_less(length_m, wagons, model):
    train = [yardsim.wagon(4, 50)] * wagons
    run = yardsim.halfrun(length_m, train, driving="norm", locomotive=model, train_brakes=True)
    keeping = [
        other for other in drivings(length_m, train, locomotive=model, train_brakes=True) if other.time_s <= run.norm_s
    ]
    assert run.time_s <= run.norm_s
    assert run.fuel_kg + run.battery_kwh <= 1.005 * min(other.fuel_kg + other.battery_kwh for other in keeping)


def test_a_train_that_cannot_keep_the_norm_is_driven_at_its_quickest():
    train = [yardsim.wagon(4, 90)] * 40
    run = yardsim.halfrun(300, train, driving="norm")
    assert run.time_s > run.norm_s
    assert run.time_s == pytest.approx(min(other.time_s for other in drivings(300, train)), rel=1e-3)


def test_a_users_table_replaces_the_norm(tmp_path):
    table = tmp_path / "norm.csv"
    table.write_text(HEADER + "100,1,0.1,0.2\n1000,3,0.1,0.2\n")
    found = cli_json("halfrun", "--length", 800, "--driving", "norm", "--norm-table", table)
    assert found["norm_s"] == 180
    assert bundled_norm().time_s(800, 0, False) < found["time_s"] <= 180
    changes = {"locomotives.norm_table": str(table), "locomotives.driving": "norm", "run.warmup_days": 0}
    yardsim.run("flat", changes=changes | {"traffic.wagons_per_day": 100}).write(tmp_path / "run")
    table.unlink()
    stored = yardsim.open_result(tmp_path / "run")
    runs = stored.table("halfruns").query("100 < length_m < 1000")
    assert np.allclose(runs.norm_s, 180 + 12 * runs.wagons)
    assert (runs.end_s - runs.start_s <= runs.norm_s + 0.02).all()
    assert stored.scenario.norm.time_s(800, 0, False) == 180


@pytest.mark.parametrize(
    ("rows", "named"),
    [("100,1,0,0\n", "two rows"), ("100,1,0,0\n50,2,0,0\n", "row 3"), ("100,2,0,0\n200,1,0,0\n", "a_min")],
)
def test_a_bad_table_is_refused(tmp_path, rows, named):
    (tmp_path / "norm.csv").write_text(HEADER + rows)
    outcome = cli("halfrun", "--length", 80, "--norm-table", tmp_path / "norm.csv")
    assert outcome.code == 2
    assert named in outcome.err
