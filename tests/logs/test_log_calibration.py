"""`log calibrate` on simulated shifts. They share the estimate's physics, so this tests the fit and not the model."""

import tomllib

import numpy as np
import pytest
import tomli_w
from support import REFERENCE, cli, cli_json

import yardsim
from yardsim.logs.calibration import calibrate
from yardsim.stock.locomotive import locomotive_source

IDLE_KG_H, FACTOR = 11.0, 1.25
KEYS = {"light_kmh": 20, "hauling_kmh": 15, "propelling_kmh": 10, "unplanned_stop_share": 0.1}


def simulated_shifts(folder, volumes, seed=1):
    """(log, kg) of each shift of a thirstier ChME3, with 3% of noise in the readings."""
    keys = tomllib.loads(locomotive_source("chme3").text()) | {"idle_kg_h": IDLE_KG_H}
    for notch in keys["notches"]:
        notch["fuel_kg_h"] = IDLE_KG_H + FACTOR * (notch["fuel_kg_h"] - 9)
    (folder / "true.toml").write_text(tomli_w.dumps(keys))
    changes = {f"locomotives.{key}": value for key, value in KEYS.items()} | {"run.warmup_days": 0.5}
    changes["locomotives.model"] = str(folder / "true.toml")
    noise, shifts = np.random.default_rng(seed), []
    for volume in volumes:
        result = yardsim.run("flat", days=2, seed=seed, changes=changes | {"traffic.wagons_per_day": volume})
        for loco, day, shift in [(loco, *at) for loco in ("L1", "L2") for at in ((1, "day"), (1, "night"), (2, "day"))]:
            name = f"{volume}-{loco}-{day}-{shift}.csv"
            try:
                found = yardsim.export_log(result, folder / name, loco=loco, day=day, shift=shift)
            except yardsim.InputError:
                continue
            runs = [
                r for r in result.rows["halfruns"] if r.loco == loco and found["from_s"] <= r.start_s < found["to_s"]
            ]
            kg = sum(r.fuel_kg for r in runs) + IDLE_KG_H * (12 - sum(r.end_s - r.start_s for r in runs) / 3600)
            shifts.append((name, kg * (1 + 0.03 * noise.standard_normal())))
    return shifts


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shifts")
    return folder, simulated_shifts(folder, (100, 600))


def table(folder, rows, header="log,fuel_kg"):
    (folder / "shifts.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return folder / "shifts.csv"


def test_it_recovers_the_idle_rate_the_factor_and_the_driving(recorded):
    folder, shifts = recorded
    litres = [(name, 3000, round(3100 - kg / 0.84), 100) for name, kg in shifts]
    file = table(folder, litres, "log,tank_start_l,tank_end_l,refuelled_l")
    found = cli_json("log", "calibrate", file, "--out", folder / "fitted.toml")
    assert found["reliable"]
    assert found["idle_kg_h"] == pytest.approx(IDLE_KG_H, rel=0.05)
    assert found["traction_factor"] == pytest.approx(FACTOR, rel=0.15)
    assert 1 < found["left_out_error_percent"] < 6
    assert found["proposed"] == pytest.approx({f"locomotives.{key}": value for key, value in KEYS.items()}, abs=0.03)
    fitted, base = yardsim.load_locomotive(folder / "fitted.toml"), yardsim.load_locomotive("chme3")
    above_idle = found["traction_factor"] * (base.fuel_kg_s - base.idle_kg_s)
    assert fitted.fuel_kg_s == pytest.approx(found["idle_kg_h"] / 3600 + above_idle, rel=1e-4)


def test_exact_readings_give_the_values_back_for_a_data_sheet_model(recorded):
    folder, shifts = recorded
    assumed, rows = yardsim.FuelAssumptions(locomotive="tem2"), []
    for k, (name, _) in enumerate(shifts[:3] + shifts[-3:]):
        estimate = yardsim.log_fuel(folder / name, assumed)
        traction_kg = estimate["fuel_kg"] - 8 * (estimate["standing_s"] + estimate["moving_s"]) / 3600
        rows.append((name, 12 + k, 7 * (12 + k) + 0.9 * traction_kg))
    found = calibrate(table(folder, rows, "log,hours,fuel_kg"), folder / "tem2.toml", assumptions=assumed)
    assert (found["idle_kg_h"], found["traction_factor"]) == pytest.approx((7, 0.9), abs=1e-3)
    assert yardsim.load_locomotive(folder / "tem2.toml").derived


def test_it_says_when_the_shifts_are_too_few_or_too_alike(recorded):
    folder, shifts = recorded
    with pytest.raises(yardsim.InputError, match="too few"):
        calibrate(table(folder, shifts[:2]))
    found = calibrate(table(folder, shifts[:2] + shifts[-2:]), folder / "few.toml")
    assert not found["reliable"]
    assert "too few" in found["warnings"][0]
    assert not (folder / "few.toml").exists()
    for k in range(6):
        (folder / f"copy{k}.csv").write_bytes((REFERENCE / "delta-fragment.csv").read_bytes())
    with pytest.raises(yardsim.InputError, match="too alike"):
        calibrate(table(folder, [(f"copy{k}.csv", 110 + k) for k in range(6)]))
    found = calibrate(table(folder, [(f"copy{k}.csv", 11.5 + k / 5, 110 + k) for k in range(6)], "log,hours,fuel_kg"))
    assert any("too alike" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("log,hours", "12", "fuel is missing"),
        ("log,tank_start_l,tank_end_l", "1000,2500", "refuelled_l"),
        ("log,fuel_kg,fuel_l", "100,120", "in kg too"),
        ("log,hours,fuel_kg", "0.1,100", "column hours"),
    ],
)
def test_a_bad_shift_is_refused(recorded, header, cells, named):
    folder, shifts = recorded
    outcome = cli("log", "calibrate", table(folder, [(name, cells) for name, _ in shifts], header))
    assert outcome.code == 2
    assert named in outcome.err


def test_keys_proposed_from_one_log_make_the_simulated_log_more_like_it(recorded):
    folder, shifts = recorded
    station = yardsim.load_scenario("flat", {"run.warmup_days": 0, "traffic.wagons_per_day": 100})
    found = calibrate(folder / shifts[-1][0], scenario=station)
    before, after, recorded_share = found["likeness"].values()
    assert after["max_speed_kmh"] < before["max_speed_kmh"]
    assert after["extra_share"] == pytest.approx(recorded_share, abs=0.04)
