"""Whole days of the flat yard."""

import itertools
import json
import shutil

import pytest
from support import cli, cli_json

import yardsim
from yardsim.scenario.traffic import Traffic
from yardsim.track.plan_tables import write_parts


@pytest.fixture(scope="module")
def day():
    return yardsim.run("flat")


@pytest.mark.parametrize(("locomotives", "days"), [(1, 3), (2, 15), (4, 3)])
def test_the_bundled_yard_keeps_up_and_passes_the_audit(locomotives, days):
    result = yardsim.run("flat", days=days, changes={"locomotives.count": locomotives, "traffic.day_variation": 0})
    assert yardsim.audit(result).passed
    assert result.summary["wagons_out"] / days == pytest.approx(400, rel=0.15)
    assert not result.summary["saturated"]
    if days == 15:  # Little's law
        stock = result.summary["wagon_hours"] / (24 * days)
        assert stock == pytest.approx(
            result.summary["wagons_out"] / (24 * days) * result.summary["mean_dwell_h"], rel=0.02
        )
        done = result.table("activities").operation.value_counts()
        assert done["shift change"] == 2 * 2 * days
        assert done["refuelling"] == pytest.approx(result.summary["fuel_kg"] / 3000, abs=2)


def test_each_cut_takes_a_pull_out_and_a_push_back(day):
    runs = day.table("halfruns")
    jobs = runs[(runs.operation == "sorting") & (runs.step != "shove")].groupby("job")
    whole = [list(job.step) for _, job in jobs][1:-1]
    assert len(whole) > 10
    for steps in whole:
        cuts = steps[steps.index("push-back") :]
        assert cuts == ["push-back", *["pull-out", "push-back"] * (len(cuts) // 2)]


def test_a_standing_locomotive_burns_idle_fuel():
    summary = yardsim.run("flat", changes={"traffic.wagons_per_day": 0}).summary
    assert (summary["fuel_kg"], summary["halfruns"]["total"]) == (2 * 24 * 9, 0)
    assert summary["cost"] == 2 * 24 * (9 + 25)


def test_rational_driving_costs_less_than_a_fixed_high_notch(day):
    fixed = yardsim.run("flat", changes={"locomotives.notch": 8})
    assert set(fixed.table("halfruns").notch) == {8}
    assert fixed.table("halfruns").fuel_kg.sum() > 1.1 * day.table("halfruns").fuel_kg.sum()  # standing burns the same


def test_trains_hold_switches_too(day):
    assert {holder.split()[0] for holder in day.table("switches").holder} == {"In", "Out", "L1", "L2"}


def test_too_much_traffic_gives_a_queue():
    result = yardsim.run("flat", changes={"traffic.wagons_per_day": 1500, "run.warmup_days": 1})
    assert result.summary["saturated"]
    assert result.summary["trains_queued_at_end"] > 10
    assert yardsim.audit(result).passed


def test_wagons_overflow_and_are_sorted_again():
    changes = {"plan.useful_m": 300, "plan.leads": 1, "traffic.wagons_per_day": 250, "traffic.mean_cut_wagons": 8}
    result = yardsim.run("flat", days=3, changes=changes)
    wagons = result.table("wagons")
    assert "re-sorting" in set(result.table("halfruns").operation)
    assert wagons[wagons.arrived_s < 86_400].departed_s.notna().all()


def test_the_yard_does_not_change_its_traffic(day):
    other = yardsim.run("flat", changes={"locomotives.count": 3, "sorting.method": "kick"})
    columns = ["wagon", "destination", "arrived_s", "mass_t"]
    mine, theirs = (result.table("wagons").query("arrived_s >= 0")[columns].values.tolist() for result in (day, other))
    assert mine == theirs


def test_seeded_traffic_has_the_stated_volume_and_mix():
    traffic = Traffic(yardsim.load_scenario("flat", {"traffic.day_variation": 0}))
    trains = list(itertools.islice(traffic.trains(0), 2000))
    loads = [load for train in trains for load in train.loads]
    assert len(loads) / trains[-1].arrival_s * 86_400 == pytest.approx(400, rel=0.001)
    assert sum(load.vehicle.axles == 8 for load in loads) / len(loads) == pytest.approx(0.1, abs=0.01)
    assert sum(load.vehicle.mass_t > 6 * load.vehicle.axles for load in loads) / len(loads) == pytest.approx(
        0.65, abs=0.02
    )
    for destination in traffic.destinations:
        share = sum(load.destination == destination.name for load in loads) / len(loads)
        assert share == pytest.approx(destination.share, abs=0.01)


def test_a_timetable_repeats_daily_and_its_result_runs_again_by_itself(tmp_path):
    folder = tmp_path / "yard"
    assert cli("new", folder, "--from", "flat").code == 0
    (folder / "t.csv").write_bytes("train;arrival\n2001;06:00\n2003;18:30".encode("cp1251"))
    wagons = "train;wagon;destination;axles;mass_t;length_m;count\n2001;0123;Київ;4;80,5;14;\n2003;;=Львів;8;44;21;9"
    (folder / "w.csv").write_bytes(wagons.encode("cp1251"))
    keys = "--set", "traffic.timetable=t.csv", "--set", "traffic.wagon_list=w.csv"
    first = cli_json("run", folder, "--out", tmp_path / "a", "--days", 2, *keys)
    shutil.rmtree(folder)
    again = cli_json("run", tmp_path / "a", "--out", tmp_path / "b")
    assert again | {"warnings": []} == first | {"warnings": []}  # these name the files, which were copied
    assert again == json.loads((tmp_path / "b" / "summary.json").read_text(encoding="utf-8"))
    assert (first["wagons_in"], first["destinations"]) == (20, ["Київ", "=Львів"])
    table = yardsim.open_result(tmp_path / "b").table("wagons").set_index("wagon")
    assert (table.arrived_s["0123"], table.arrived_s["0123/2"]) == (6 * 3600, 30 * 3600)
    assert cli("audit", tmp_path / "b").code == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("traffic.destinations=9", "9 destinations need a sorting track and 8 are free"),
        ('destinations=[{name="A", tracks=["R1"]}]', "'R1' is not a sorting track"),
        ("sorting.method=hmup", "key sorting.method"),
        ("locomotives.count=0", "key locomotives.count"),
        ("locomotives.count=true", "or false does not fit"),
        ("traffic.wagons_per_day=nan", "key traffic.wagons_per_day"),
        ("run.days=100000", "key run.days"),
        ("locomotives.notch=9", "ChME3 has no notch 9"),
        ("locomotives.model=none.toml", "none.toml is no file"),
        ("run.days.x=1", "no such key"),
    ],
)
def test_check_refuses_what_cannot_run(change, message):
    outcome = cli("check", "flat", "--set", change)
    assert outcome.code == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("tracks", "main,main", "main,closed", "no train can run"),
        ("tracks", "Lead W,lead", "Lead W,running", "no track has the role lead"),
        ("tracks", "P1,parking", "P1,sorting", "cannot be pushed from Lead W into P1"),
        ("tracks", ",parking", ",running", "the parking tracks take 0"),
        ("nodes", ",entry", ",buffer", "no train can run between an entry and the receiving track R1"),
    ],
)
def test_check_names_impossible_roles(tmp_path, table, old, new, message):
    write_parts(yardsim.load_scenario("flat", {"plan.leads": 1}).plan.parts, tmp_path)
    (tmp_path / "scenario.toml").write_text(
        "[plan]\n" + "\n".join(f'{n}="{n}.csv"' for n in ("nodes", "segments", "tracks"))
    )
    assert cli_json("check", tmp_path)["tracks"]["receiving"] == ["R1", "R2", "R3"]
    file = tmp_path / f"{table}.csv"
    file.write_bytes(file.read_bytes().replace(old.encode(), new.encode()))
    outcome = cli("check", tmp_path)
    assert outcome.code == 2
    assert message in outcome.err


def test_a_file_named_on_the_command_line_may_lie_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("train,arrival\n1,6:00")
    (tmp_path / "w.csv").write_text("train,destination,count,axles,mass_t,length_m\n1,X,7,4,80,14")
    keys = "--set", "traffic.timetable=t.csv", "--set", "traffic.wagon_list=w.csv"
    assert cli_json("run", "flat", *keys)["wagons_in"] == 7
