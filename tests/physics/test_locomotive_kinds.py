"""Locomotives from data sheets, with batteries and in multiple, against hand calculations."""

import numpy as np
import pytest
import tomli_w
from small_yards import fork, scenario_of
from support import cli

import yardsim
from yardsim.physics.rating import movable
from yardsim.stock.locomotive import BUNDLED, EFFORT_STEP_KMH
from yardsim.track.ruling_grade import RulingGrade

BODY = {"name": "Test", "mass_t": 60, "axles": 4, "length_m": 12, "top_effort_kn": 150}
SHEET = BODY | {"engine_kw": 500, "idle_kg_h": 5, "rated_g_kwh": 230, "transmission": "hydraulic"}
PACK = {"capacity_kwh": 100, "power_kw": 400, "charge_kw": 5000, "efficiency": 0.8, "auxiliary_kw": 6}
TRAIN = [yardsim.wagon()] * 10


def load(tmp_path, keys):
    (tmp_path / "test.toml").write_text(tomli_w.dumps({k: v for k, v in keys.items() if v is not None}))
    return yardsim.load_locomotive(tmp_path / "test.toml")


def test_a_data_sheet_gives_the_notches(tmp_path):
    model = load(tmp_path, SHEET)
    assert model.derived
    assert not yardsim.load_locomotive("chme3").derived
    assert model.effort_kn[8, 0] == 150
    assert model.effort_kn[4, round(18 / EFFORT_STEP_KMH)] == pytest.approx(0.35 * 500 * 0.7 / 5)
    assert 3600 * model.fuel_kg_s[[0, 4, 8]] == pytest.approx([5, 5 + 0.35 * 110, 115])


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        (SHEET | {"rated_g_kwh": None}, "rated_g_kwh"),
        (SHEET | {"idle_kg_h": 150}, "rise from idle"),
        (SHEET | {"notch_shares": [0.5, 0.2, 1]}, "rising order"),
        (SHEET | {"rated_g_kwh": None, "notch_fuel_kg_h": [10, 20]}, "8 values"),
        (SHEET | {"battery": PACK}, "idle_kg_h"),
        (BODY | {"battery": PACK, "engine_kw": 100}, "rated_g_kwh"),
        (BODY | {"battery": PACK | {"engine_on_share": 0.9}}, "engine_off_share"),
    ],
)
def test_a_sheet_that_does_not_hold_together_is_refused(tmp_path, keys, named):
    with pytest.raises(yardsim.InputError, match=named):
        load(tmp_path, keys)


def test_a_wrong_name_lists_the_bundled_models():
    for words in (
        ["halfrun", "--length", 9, "--locomotive", "tem3"],
        ["check", "flat", "--set", "locomotives.model=x"],
    ):
        outcome = cli(*words)
        assert outcome.code == 2
        assert all(name in outcome.err for name in BUNDLED)


def test_a_battery_gives_traction_and_auxiliaries_less_what_braking_returns(tmp_path):
    for share in (0.0, 0.5):
        model = load(tmp_path, BODY | {"battery": PACK | {"regeneration": share}})
        run = yardsim.halfrun(600, TRAIN, notch=6, coast_m=300, locomotive=model)
        by_hand_kwh = (run.traction_mj / 0.8 - share * run.brake_mj) / 3.6 + 6 * run.time_s / 3600
        assert (run.battery_kwh, run.fuel_kg) == (pytest.approx(by_hand_kwh), 0)


def test_a_steady_haul_on_a_battery_by_hand(tmp_path):
    """Ten km at 18 km/h up 3‰. A wagon resists with 0.7 + (3 + 1.8 + 0.81)/20 N/kN, the locomotive with 2.1772."""
    model = load(tmp_path, BODY | {"battery": PACK})
    short, long = (
        yardsim.halfrun(m, TRAIN, notch=8, coast_m=0, speed_limit_kmh=18, grade_permille=3, locomotive=model)
        for m in (1000, 11_000)
    )
    force_kn = 9.81 * (800 * (0.9805 + 3) + 60 * (2.1772 + 3)) / 1000
    assert long.battery_kwh - short.battery_kwh == pytest.approx(force_kn * 10 / 3.6 / 0.8 + 6 * 10 / 18, rel=2e-3)


def test_braking_returns_no_more_than_the_battery_takes(tmp_path):
    keys = PACK | {"charge_kw": 10, "auxiliary_kw": 0, "regeneration": 1}
    run = yardsim.halfrun(600, TRAIN, notch=8, coast_m=0, locomotive=load(tmp_path, BODY | {"battery": keys}))
    returned_kwh = run.traction_mj / 3.6 / 0.8 - run.battery_kwh
    assert returned_kwh == pytest.approx(10 * run.notch_time_s[0] / 3600, rel=0.05)


@pytest.mark.parametrize("model", ["battery", "hybrid", "tem2"])
@pytest.mark.parametrize("price", [1, 10])
def test_driving_is_rational_at_the_price_of_the_energy_used(model, price):
    prices, model = yardsim.Prices(price, 0.5, 25), yardsim.load_locomotive(model)
    a_kwh = {"battery": 0.15 * price, "hybrid": 0.0, "diesel": 0.0}[model.kind]

    def cost(**driving):
        try:
            run = yardsim.halfrun(500, TRAIN, locomotive=model, prices=prices, **driving)
        except yardsim.MovementError:
            return np.inf
        return price * run.fuel_kg + a_kwh * run.battery_kwh + run.time_s * (10 * 0.5 + 25) / 3600

    assert cost() <= 1.005 * min(cost(notch=k, coast_m=m) for k in range(1, 9) for m in range(0, 500, 10))


def test_two_units_move_twice_the_train_alike_on_twice_the_fuel():
    one = yardsim.load_locomotive("tem2")
    single = yardsim.halfrun(400, TRAIN, notch=5, coast_m=100, locomotive=one)
    double = yardsim.halfrun(400, 2 * TRAIN, notch=5, coast_m=100, locomotive=one.coupled(2))
    assert (double.time_s, double.fuel_kg) == pytest.approx((single.time_s, 2 * single.fuel_kg))


def test_the_ruling_grade_is_the_greatest_mean_under_a_consist():
    rows = ["Lead,end,,m,,400,0", "Lead,m,,1,toe,100,10", "A,1,straight,a,,200,4", "B,1,side,b,,900,-1"]
    plan = scenario_of(rows, ["Lead,lead", "A,sorting", "B,sorting"]).plan
    grades = RulingGrade(plan, with_hump=True).permille(np.array([50.0, 100, 200, 300, 600]))
    assert grades == pytest.approx([10, 10, 7, 6, 3])
    assert RulingGrade(fork().plan, with_hump=True).permille(np.array([300.0])) == 0


def test_what_a_locomotive_is_rated_for_starts_and_much_more_stalls(tmp_path):
    model, wagons = load(tmp_path, SHEET), [yardsim.wagon()] * 60
    count = movable(model, wagons, lambda length_m: 8 + 0 * length_m)
    assert count == int((150 - 60 * 9.81 * (9 + 28 / 22) / 1000) / (80 * 9.81 * (9 + 28 / 27) / 1000))
    assert yardsim.halfrun(200, wagons[:count], grade_permille=8, locomotive=model).time_s > 0
    with pytest.raises(yardsim.MovementError, match="stalls"):
        yardsim.halfrun(200, wagons[: count + 4], grade_permille=8, locomotive=model)
