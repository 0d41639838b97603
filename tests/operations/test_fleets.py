"""Mixed fleets, stop-start, batteries and hybrids at work."""

import numpy as np
import pytest
import tomli_w
from small_yards import Bench, fork, scenario_of
from support import ROOT
from test_idle_locomotives import Carry

import yardsim
from yardsim.operations.dispatch import Dispatcher
from yardsim.operations.fleet import station_locomotives
from yardsim.operations.fleet_results import locomotive_rows
from yardsim.sim.yard import Yard

QUIET = {"traffic.wagons_per_day": 200, "run.warmup_days": 0.5}
WEAK = {"name": "Weak", "mass_t": 30, "axles": 2, "length_m": 9, "top_effort_kn": 25, "shoe_force_tf": 60}
WEAK |= {"engine_kw": 200, "idle_kg_h": 3, "rated_g_kwh": 230}


def run(changes, name="flat"):
    result = yardsim.run(name, changes=(QUIET if name == "flat" else {}) | changes)
    assert yardsim.audit(result).passed, yardsim.audit(result).problems
    return result


def duty(changes):
    """A day on which L1 carries a wagon at 01:00 and another at 03:00. Returns its row, half-runs and records."""
    bench = Bench(fork().changed({"times.shift_change_min": 0, "locomotives.park_after_min": 0} | changes))
    bench.place("A", 2)
    tasks = [Carry(bench, bench.loco, "A", "B", due_s) for due_s in (3600, 3 * 3600)]
    dispatcher = Dispatcher(bench.yard, bench.locos, tasks, 1e6, rule=dict)
    bench.yard.env.run(86_400)
    dispatcher.close()
    rows = bench.yard.recorder.rows
    assert bench.stands["B"].count == 2
    return locomotive_rows(dispatcher, rows["halfruns"])[0], rows["halfruns"], rows


def drawn_kwh(runs):
    """By hand, for the bundled battery and hybrid: traction, less braking, and the auxiliaries all day."""
    return sum(r.traction_mj / 0.85 - 0.6 * r.brake_mj for r in runs) / 3.6 + 8 * 24


def test_a_diesel_idles_whenever_it_stands():
    row, runs, _ = duty({})
    standing_h = 24 - sum(r.end_s - r.start_s for r in runs) / 3600
    assert row.fuel_kg == pytest.approx(sum(r.fuel_kg for r in runs) + 9 * standing_h)
    assert (row.co2_kg, row.nox_kg) == pytest.approx((3.16 * row.fuel_kg, 0.072 * row.fuel_kg), rel=1e-4)


def test_stop_start_by_hand():
    """It idles ten minutes at the start and after each of two trips, and is restarted for each."""
    row, runs, rows = duty({"locomotives.stop_after_min": 10})
    jobs_s = sum(bar.to_s - bar.from_s for bar in rows["activities"] if bar.kind == "loco")
    idling_s = 3 * 600 + jobs_s - sum(r.end_s - r.start_s for r in runs)
    assert row.restarts == 2
    assert row.idle_fuel_kg == pytest.approx(9 * idling_s / 3600 + 2 * 0.3, rel=1e-4)
    assert runs[0].start_s == pytest.approx(duty({})[1][0].start_s + 60)


def test_the_engine_stays_on_in_the_cold():
    assert duty({"locomotives.stop_after_min": 10, "rolling.temperature_c": 4})[0] == duty({})[0]


def test_a_battery_by_hand():
    """It ends the day full, so the grid has paid for all that it used."""
    row, runs, _ = duty({"locomotives.model": "battery"})
    assert row.electricity_kwh == pytest.approx(drawn_kwh(runs) / 0.92, rel=1e-3)
    assert (row.fuel_kg, row.co2_kg) == (0, pytest.approx(0.4 * row.electricity_kwh, abs=1e-3))
    row, runs, _ = duty({"locomotives.model": "battery", "chargers.count": 0})
    assert (row.electricity_kwh, row.lowest_charge_share) == (0, pytest.approx(1 - drawn_kwh(runs) / 800, abs=1e-3))


def test_a_hybrid_by_hand():
    row, runs, rows = duty({"locomotives.model": "hybrid"})
    charge_kwh = [r.charge_kwh for r in rows["charge"] if r.loco == "L1"]
    assert row.fuel_kg == pytest.approx((drawn_kwh(runs) + charge_kwh[-1] - charge_kwh[0]) / 0.9 * 0.215, rel=1e-3)
    assert (min(charge_kwh), max(charge_kwh)) == (0.4 * 200, 0.8 * 200)


def test_a_battery_that_runs_flat_waits_for_help_and_is_never_negative():
    def carried(kwh):
        bench = Bench(fork().changed({"locomotives.model": "battery", "locomotives.battery_kwh": kwh}))
        bench.place("A", 20)
        bench.run(bench.carry("A", 20, "B"))
        bench.loco.supply.close(0)
        return bench.yard.env.now, bench.yard.recorder.rows["charge"]

    (usual_s, _), (flat_s, rows) = carried(800), carried(2)
    assert min(row.charge_kwh for row in rows) == 0
    assert flat_s - usual_s == pytest.approx(sum(row.rescue_kwh for row in rows) / 30 * 3600, abs=2 / 30 * 3600)


@pytest.mark.parametrize("model", ["battery", "hybrid"])
def test_each_battery_balances_and_keeps_to_its_chargers(model):
    changes = {"locomotives.battery_kwh": 150, "chargers.count": 1, "chargers.power_kw": 60}
    result = run({"locomotives.model": model} | changes)
    for loco, rows in result.table("charge").groupby("loco"):
        gained_kwh = rows.charger_kwh + rows.engine_kwh - rows.halfruns_kwh - rows.standing_kwh
        assert np.allclose(rows.charge_kwh.diff()[1:], gained_kwh[1:], atol=1e-3)
        assert rows.charge_kwh.between(15, 150).all()
        assert (rows.charger_kwh[1:] <= 60 * 0.92 * rows.time_s.diff()[1:] / 3600 + 1e-3).all()
        runs = result.table("halfruns").query("loco == @loco")
        assert rows.halfruns_kwh.sum() == pytest.approx(runs.battery_kwh.sum(), abs=0.05), loco
    plugged = result.table("activities").query("kind == 'charger'").sort_values("from_s")
    assert plugged.empty == (model == "hybrid")
    assert (plugged.from_s.to_numpy()[1:] >= plugged.to_s.to_numpy()[:-1]).all()


@pytest.mark.parametrize(
    "changes", [{"locomotives.battery_kwh": 5}, {"chargers.power_kw": 1, "locomotives.battery_kwh": 150}]
)
def test_too_small_a_battery_or_charger_is_lost_work(changes):
    result = run({"locomotives.model": "battery", "traffic.wagons_per_day": 400} | changes)
    assert result.summary["saturated"]
    assert "charge" in set(result.table("waits").cause)
    assert result.table("charge").charge_kwh.min() >= 0
    assert any("too small" in w for w in result.summary["warnings"]) == (changes["locomotives.battery_kwh"] == 5)


def test_each_locomotive_keeps_to_its_operations_and_its_track(tmp_path):
    fleet = [
        {"name": "Захід", "model": "tem2", "serves": ["sorting"], "parking": "P2"},
        {"name": "East", "model": "battery", "serves": ["forming"], "units": 2},
    ]
    run({"fleet": fleet}).write(tmp_path / "run")
    stored = yardsim.open_result(tmp_path / "run")
    runs, locos = stored.table("halfruns"), stored.table("locomotives")
    work = runs[runs.wagons > 0].groupby("loco").operation.agg(set)
    assert work.to_dict() == {"Захід": {"sorting"}, "East": {"forming"}}
    assert set(runs.query("operation == 'shift change' and loco == 'Захід'").groupby("job").to_track.last()) <= {"P2"}
    assert runs.query("wagons == 0").groupby("loco").mass_t.max().to_dict() == {"Захід": 122.4, "East": 240}
    assert locos.model.tolist() == ["tem2", "battery"]
    assert locos.fuel_kg.sum() == pytest.approx(stored.summary["fuel_kg"], abs=0.01)
    assert locos.cost.sum() + 0.5 * stored.summary["wagon_hours"] == pytest.approx(stored.summary["cost"], abs=0.05)
    assert yardsim.run(tmp_path / "run").summary["cost"] == stored.summary["cost"]


def test_a_weak_locomotive_takes_less(tmp_path):
    (tmp_path / "weak.toml").write_text(tomli_w.dumps(WEAK))
    result = run({"fleet": [{"model": str(tmp_path / "weak.toml")}, {"model": "sd40"}]})
    heaviest_t = result.table("halfruns").groupby("loco").mass_t.max()
    assert heaviest_t["L1"] < 25_000 / 9.81 / 1.9 < heaviest_t["L2"]
    result.write(tmp_path / "run")
    (tmp_path / "weak.toml").unlink()
    assert yardsim.open_result(tmp_path / "run").scenario.fleet[0].model.name == "Weak"


def test_a_weak_locomotive_leaves_the_hump_to_another(tmp_path):
    (tmp_path / "weak.toml").write_text(tomli_w.dumps(WEAK | {"top_effort_kn": 60}))
    fleet = [{"model": str(tmp_path / "weak.toml")}, {"model": "chme3"}]
    runs = run({"sorting.method": "hump", "fleet": fleet}).table("halfruns")
    assert set(runs.query("step == 'hump' and wagons > 30").loco) == {"L2"}


def test_a_locomotive_that_is_shut_in_is_let_out():
    segments = ["Lead,end,,1,toe,1000", "A,1,straight,a,,900", ",1,side,2,toe,50", "B,2,straight,b,,900"]
    segments += [",2,side,3,toe,50", "C,3,straight,c,,900", "P,3,side,p,,150"]
    tracks = ["Lead,lead", "A,stabling", "B,stabling", "C,stabling", "P,parking"]
    scenario = scenario_of(segments, tracks, fleet=[{"serves": ["carrying"]}, {"serves": ["repair"]}])
    bench = Bench.__new__(Bench)
    bench.yard = Yard(scenario)
    bench.stands, bench.locos = bench.yard.stands, station_locomotives(bench.yard, [])
    bench.place("A", 1)
    assert bench.locos[0].home.parked == ["L1", "L2"]
    Dispatcher(bench.yard, bench.locos, [Carry(bench, bench.locos[0], "A", "B")], 1e6, rule=dict)
    bench.yard.env.run(3600)
    assert bench.stands["B"].count == 1


@pytest.mark.parametrize(
    ("fleet", "named"),
    [
        ([{"name": "A"}, {"name": "A"}], "fleet.2.name"),
        ([{"model": "tem3"}], "fleet.1.model.*tem2"),
        ([{"parking": "S1"}], "fleet.1.parking"),
        ([{"units": 5}], "fleet.1.units"),
        ([{"battery_kwh": 100}], "has no battery"),
        ([{"serves": ["sortng", "forming"]}], "Did you mean 'sorting'"),
        ([{"serves": ["sorting"]}], "no locomotive serves forming"),
    ],
)
def test_a_bad_fleet_is_refused(fleet, named):
    with pytest.raises(yardsim.InputError, match=named):
        yardsim.check(yardsim.load_scenario("flat", {"fleet": fleet}))


def test_count_and_model_still_act_on_a_listed_fleet():
    listed = yardsim.load_scenario(
        "flat", {"fleet": [{"name": "A", "model": "tem2"}, {"name": "B", "model": "hybrid"}]}
    )

    def fleet(changes):
        return [f"{member.name} {member.label}" for member in listed.changed(changes).fleet]

    assert fleet({"locomotives.count": 1}) == ["A tem2"]
    assert fleet({"locomotives.count": 3}) == ["A tem2", "B hybrid", "L3 hybrid"]
    assert fleet({"locomotives.model": "sd40"}) == ["A sd40", "B sd40"]


def test_the_district_works_with_a_tem2_and_a_battery(tmp_path):
    result = run({"fleet": [{"model": "tem2"}, {"model": "battery"}], "run.warmup_days": 0.5}, "district")
    assert (result.table("locomotives").distance_km > 0).all()
    assert not result.summary["saturated"]
    with pytest.raises(yardsim.InputError, match="different models"):
        yardsim.fuel_norm(result)
    norm = yardsim.fuel_norm(yardsim.read_log(result, loco="L1"))
    assert norm["fuel_kg"] == pytest.approx(result.summary["fuel_kg"], abs=0.01)
    assert yardsim.export_log(result, tmp_path / "shift.csv", loco="L2")["simulated_fuel_kg"] == 0


def test_a_released_folder_has_the_new_tables_empty():
    (summary,) = (ROOT / "tests" / "fixtures" / "format-1").rglob("summary.json")
    stored = yardsim.open_result(summary.parent)
    assert stored.table("locomotives").empty
    assert stored.table("halfruns").norm_s.isna().all()
    assert sum(map(len, stored.parts("halfruns", 7))) == len(stored.table("halfruns"))
