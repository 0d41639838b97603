"""`yardsim runners` against a hand calculation on a hump with one switch, and on the bundled one."""

import math

import pytest
from support import cli, cli_json

import yardsim
from yardsim.api.runners import runners
from yardsim.files import Source

# From the crest: 50 m at 30‰, a retarder of 20 m at 10‰, 80 m at 10‰, switch 1, and level tracks A and B.
SEGMENTS = """track,from,from_leg,to,to_leg,length_m,grade_permille,retarder_m
Hump,end,,top,,1000,0,
Hump,top,,r1,,50,-30,
Hump,r1,,r2,,20,-10,{power_m}
Hump,r2,,1,toe,80,-10,
A,1,straight,a,,1500,0,
B,1,side,b,,1500,0,"""
FOULING_M, START_M_S = 4.1 / math.sin(math.atan(1 / 9)), 5 / 3.6
SIDE_LOSS = 0.56 + 0.23 * math.degrees(math.atan(1 / 9))  # times v², in N/kN·m


def gravity(mass_t):
    return 9.81 * mass_t / (mass_t + 4 * 0.42)


def small_hump(power_m=3.0, **changes):
    tables = {
        "nodes": "node,kind\nend,\ntop,crest\nr1,\nr2,\n1,\na,\nb,",
        "segments": SEGMENTS.format(power_m=power_m),
        "tracks": "track,role\nHump,lead\nA,sorting\nB,sorting",
    }
    keys = {"plan": {name: name for name in tables}, "sorting": {"method": "hump"}, "rolling": {"front_drag_m2": 0}}
    files = {name: Source(f"{name}.csv", text.encode()) for name, text in tables.items()}
    study = runners(yardsim.Scenario(keys, files=files), changes=changes)
    return study, {(check.check, check.place.split(" at ")[0]): check for check in study.checks}


def time_s(mass_t, resistance, to_m, braked_m=0.0):
    """When the middle of a runner is `to_m` from the crest, by steps of 1 cm. The retarder acts over 20 + 14 m."""
    energy_m, total_s = START_M_S**2 / (2 * gravity(mass_t)), 0.0
    for step in range(round(100 * to_m)):
        at_m, speed = step / 100, math.sqrt(2 * gravity(mass_t) * energy_m)
        fall = 30 if at_m < 50 else 10 if at_m < 150 else 0
        switch = 0.56 * speed**2 / 31 * (abs(at_m - 150) < 15.5)
        energy_m += (fall - resistance - switch) / 1e5 - braked_m / 3400 * (43 <= at_m < 77)
        total_s += 0.01 / speed
    return total_s


def test_the_reach_of_the_bad_runner():
    at_switch_m = START_M_S**2 / (2 * gravity(25)) + 1.5 + 1.0 - 4.0 * 150 / 1000
    speed_squared = 2 * gravity(25) * (at_switch_m - 0.055)  # the mean over the switch, half of which is still falling
    found = small_hump()[1]
    for track, loss in (("A", 0.56), ("B", SIDE_LOSS)):
        middle_m = (at_switch_m - loss * speed_squared / 1000) / 0.004
        assert found["reach", track].value == pytest.approx(middle_m + 7 - FOULING_M, abs=0.5)


def test_cold_and_headwind_shorten_the_reach():
    """Over the level track, against w = a + b·(v + u)², the distance is an integral over the speed."""
    study, found = small_hump(**{"rolling.front_drag_m2": 12, "rolling.headwind_m_s": 1})
    assert study.summary["hard_weather"] == {"headwind_m_s": 1 + 2 * 2.5, "temperature_c": 8 - 2 * 5}
    curve, air = study.curves[0], 17.8 * 12 / (271 * 25)
    at_m, speed = next((m, kmh / 3.6) for m, kmh in zip(curve.distance_m, curve.speed_kmh, strict=True) if m > 180)
    speeds = [speed * (k + 0.5) / 1000 for k in range(1000)]
    left_m = sum(v * speed / (gravity(25) * (4.0 + air * (v + 6) ** 2)) for v in speeds)
    assert found["reach", "B"].value == pytest.approx(at_m + left_m - 150 - FOULING_M, abs=0.5)


def test_the_entry_speed_and_the_stopping_of_the_good_runner():
    found, start_m = small_hump()[1], START_M_S**2 / (2 * gravity(70))
    entry_m = start_m + (30 - 0.8) * 43 / 1000  # its middle is 7 m short of the retarder
    entry_kmh = 3.6 * math.sqrt(2 * gravity(70) * entry_m)
    assert found["entry speed", "retarder on Hump"].value == pytest.approx(entry_kmh, abs=0.05)
    needed_m = start_m + 1.5 + (10 * 27 - 0.8 * 77) / 1000  # until its tail leaves
    assert found["stopping", "A"].value == pytest.approx(needed_m, abs=0.02)
    assert [small_hump(needed_m + more_m)[0].passed for more_m in (0.05, -0.05)] == [True, False]


def test_the_interval_at_the_switch():
    """The tail of the first must pass the switch's middle, at 150 m, before the next meets its start at 134.5 m."""
    headway_s = 14 / START_M_S
    bad_clears_s, bad_comes_s = time_s(25, 4.0, 157), time_s(25, 4.0, 127.5)
    unbraked_s = headway_s + time_s(70, 0.8, 127.5) - bad_clears_s
    assert small_hump("")[1]["interval", "1"].value == pytest.approx(unbraked_s, abs=0.08)

    def worse_s(braked_m):
        before_s = headway_s + time_s(70, 0.8, 127.5, braked_m) - bad_clears_s
        return min(before_s, headway_s + bad_comes_s - time_s(70, 0.8, 157, braked_m))

    best_s = max(worse_s(k / 50) for k in range(10, 35))
    assert small_hump()[1]["interval", "1"].value == pytest.approx(best_s, abs=0.08)
    assert best_s > unbraked_s + 0.5


@pytest.mark.parametrize(
    ("change", "failing"),
    [
        ({"hump.speed_kmh": 12}, "interval"),
        ({"hump.runners.entry_kmh": 15}, "entry speed"),
        ({"hump.runners.bad_resistance_n_kn": 14}, "reach"),
        ({"hump.runners.bad_resistance_n_kn": 20}, "interval"),
    ],
)
def test_each_check_can_fail(change, failing):
    study = small_hump(**change)[0]
    assert not study.passed
    assert failing in {check.check for check in study.checks if not check.passed}


def test_the_command_checks_the_bundled_hump_and_draws_it(tmp_path):
    found = cli_json("runners", "hump", "--out", tmp_path)
    kinds = [check["check"] for check in found["checks"]]
    assert found["passed"]
    assert [kinds.count(kind) for kind in ("reach", "entry speed", "stopping", "interval")] == [23, 24, 23, 22]
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<svg") == 2
    rows = [line.split(",") for line in (tmp_path / "aims.csv").read_text(encoding="utf-8").splitlines()]
    bare = [(float(hard), float(windows)) for equipment, aim, hard, windows in rows if equipment == "none" and aim]
    assert bare == sorted(bare)
    assert bare == sorted(bare, key=lambda point: -point[1])


def test_a_yard_without_a_hump_is_refused():
    outcome = cli("runners", "flat")
    assert (outcome.code, "the plan has no crest" in outcome.err) == (2, True)
