"""Paired differences, intervals only where something is random, precision, and the warnings of a study."""

import csv
import json
import shutil

import numpy as np
import pytest
from scipy import stats
from support import ROOT, cli

import yardsim
from yardsim.batch import processes
from yardsim.batch.trial import Outcome
from yardsim.operations.run import simulate
from yardsim.studies.intervals import estimate, estimate_text, runs_needed
from yardsim.studies.variants import described, is_filling, paired, warnings_about

SMALL = {
    "plan": {"sorting": 2, "leads": 1},
    "locomotives": {"count": 1},
    "traffic": {"wagons_per_day": 80, "destinations": 2, "mean_cut_wagons": 8, "inbound_wagons": 16},
    "run": {"warmup_days": 0},
}


def small(**changes):
    keys = {key.replace("__", "."): value for key, value in changes.items()}
    return yardsim.Scenario(SMALL).changed({"traffic.outbound_wagons": 16} | keys)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_differences_are_those_of_a_paired_t_test(tmp_path):
    vary = {"times.departure_inspection_min": [35, 155], "name": ["A", "B"]}
    found = yardsim.study(small(), tmp_path, runs=4, vary=vary, jobs=1)
    hours = found.table().wagon_hours.to_numpy().reshape(4, 4)
    same, slower, _ = rows_of(tmp_path / "differences.csv")
    assert (slower["times.departure_inspection_min"], slower["name"], slower["pairs"]) == ("155", "A", "4")
    expected = [np.mean(hours[2] - hours[0]), *stats.ttest_rel(hours[2], hours[0]).confidence_interval(0.95)]
    assert [float(slower[f"wagon_hours{end}"]) for end in ("", "_low", "_high")] == pytest.approx(expected)
    assert [float(same[f"wagon_hours{end}"]) for end in ("", "_low", "_high")] == [0, 0, 0]
    assert [d["verdicts"]["wagon_hours"] for d in found.summary["differences"][:2]] == ["no difference shown", "higher"]
    assert "no difference shown" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_pair_needs_both_runs_and_a_mean_alone_names_no_winner():
    def runs(*values):
        return [Outcome({}, "stall") if value is None else Outcome({"x": value}) for value in values]

    found = paired(runs(100, None, 300, 500), runs(101, 7, 302, 501.5))
    assert (found["pairs"], found["figures"]["x"]["mean"], found["verdicts"]["x"]) == (3, 1.5, "higher")
    assert paired(runs(1, 2, 3), runs(9, 1, 5))["verdicts"]["x"] == "no difference shown"
    assert paired(runs(1), runs(9))["verdicts"]["x"] == "no difference shown"


def test_a_key_may_be_varied_if_some_variant_uses_it():
    vary = {"sorting.method": ["push-back", "kick"], "rolling.kick_kmh": [14]}
    assert yardsim.study(small(traffic__wagons_per_day=1), runs=1, vary=vary, jobs=1).summary["runs"] == 2


def test_a_lone_variant_has_an_empty_table_of_differences(tmp_path):
    assert yardsim.study(small(), tmp_path, runs=1, jobs=1).table("differences").empty
    assert "fuel_kg_low" in (tmp_path / "differences.csv").read_text()


def test_nothing_random_gives_no_interval(tmp_path):
    (tmp_path / "trains.csv").write_text("train,arrival\nA,01:00\n")
    (tmp_path / "wagons.csv").write_text("train,destination,axles,mass_t,length_m,count\nA,X,4,80,14,5\n")
    keys = 'timetable = "trains.csv"\nwagon_list = "wagons.csv"\noutbound_wagons = 5\n'
    (tmp_path / "scenario.toml").write_text(f"[traffic]\n{keys}")
    outcome = cli("study", tmp_path, "--out", tmp_path / "out", "--runs=2", "--jobs=1", "--vary=times.couple_s=20,80")
    assert "±" not in outcome.out + (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "95%" not in outcome.out and "Nothing is random" in outcome.err and "filling" not in outcome.err
    for table in ("means", "differences"):
        row = rows_of(tmp_path / "out" / f"{table}.csv")[0]
        assert float(row["mean_dwell_h"]) > 0 and row["mean_dwell_h_low"] == row["mean_dwell_h_high"] == ""


def test_a_narrow_interval_is_not_written_as_zero():
    assert estimate_text({"mean": 10.9, "low": 10.896, "high": 10.904}) == "10.900 ± 0.004"
    assert estimate_text(estimate([10.9, 10.9, 10.9])) == "10.9"
    assert estimate_text({"mean": 0.002, "low": -3, "high": 3.004}, signed=True) == "+0.00 ± 3.00"


def test_runs_are_added_until_the_precision_is_reached():
    def half_width(**options):
        found = yardsim.study(small(), runs=5, jobs=1, **options).summary
        fuel = found["variants"][0]["figures"]["fuel_kg"]
        return fuel["high"] - fuel["mean"], found

    wanted = 0.6 * half_width()[0]
    half, found = half_width(precision=f"fuel_kg={wanted}")
    assert half <= wanted and found["runs"] > 5 and found["precision_reached"]
    _, found = half_width(precision=0.0001, max_runs=6)
    assert (found["runs"], found["precision_reached"]) == (6, False) and "not reached" in found["warnings"][-1]


def test_the_runs_needed_by_the_tables_of_t():
    # A deviation of 1 gives a half-width of 2.776/√5 with 5 runs, 2.120/√17 = 0.514 and 2.110/√18 = 0.497.
    assert runs_needed(5, 2.776 / 5**0.5, 0.5, 100) == 18


@pytest.mark.parametrize(
    ("precision", "told"),
    [("fine", "not a precision"), ("5", "below 100%"), ("cost=0", "not above 0"), ("fuel=1%", "mean 'fuel_kg'")],
)
def test_a_bad_precision_is_refused(precision, told):
    with pytest.raises(yardsim.InputError, match=told):
        yardsim.study(small(traffic__wagons_per_day=1), runs=1, precision=precision, jobs=1)


def test_a_short_warm_up_is_pointed_out():
    summary = yardsim.study(small(), runs=2, vary={"run.warmup_days": [0, 1.5]}, jobs=1).summary
    assert [variant["filling"] for variant in summary["variants"]] == [True, False]
    assert "still filling with run.warmup_days = 0:" in summary["warnings"][0]


def test_a_slowly_growing_queue_counts_as_filling():
    def runs(*gains):
        run = {"days": 10, "wagon_hours": 240 * 200, "unfilled_wagon_hours": 0, "wagons_at_start": 150}
        return [run | {"wagons_at_end": 150 + gain} for gain in gains]

    assert is_filling(runs(90, 110, 100))
    assert not is_filling(runs(-60, 200, 40)) and not is_filling(runs(9, 11, 10))


def test_a_hopeless_run_is_stopped_and_gives_no_mean():
    scenario, vary = small(run__days=3, traffic__wagons_per_day=160), {"times.arrival_inspection_min": [600]}
    overrun = scenario.changed({"plan.receiving": 1, "run.days": 30})
    found = yardsim.study(overrun, runs=1, vary=vary, stop_hopeless=True, jobs=1)
    run, variant = found.table().iloc[0], found.summary["variants"][0]
    # At most 2.4 trains of 16 wagons get in each day, so 400 wagons wait outside on the fourth day or so.
    assert run.status == "stopped" and 3 <= run.stopped_after_days <= 5
    assert (variant["saturated"], variant["figures"]) == (1, {})
    assert yardsim.study(scenario, runs=1, stop_hopeless=True, jobs=1).table().status[0] == "ok"


def test_a_run_without_the_replay_has_the_same_summary():
    scenario = small(sorting__method="hump")
    lean, full = simulate(scenario, replay=False), simulate(scenario)
    assert lean.summary == full.summary and full.rows["moves"] and not lean.rows["moves"]


def test_a_folder_of_the_first_release_opens_whole_and_is_never_mixed_with_new_runs(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "studies" / "first-release", tmp_path / "out")
    saved = [json.loads(line)["figures"] for line in (folder / "finished-runs.jsonl").read_text().split("\n")[1:]]
    seeds, perform = [], processes.perform
    monkeypatch.setattr(processes, "perform", lambda trial: seeds.append(trial.work.seed) or perform(trial))
    command = ["study", folder / "scenario", "--out", folder, "--vary=locomotives.count=1,2", "--jobs=1"]
    outcome = cli(*command, "--runs=2")
    assert outcome.code == 0 and "saved by the first release" in outcome.err and not seeds
    assert [float(row["fuel_kg"]) for row in rows_of(folder / "runs.csv")] == [run["fuel_kg"] for run in saved]
    assert "has changed" in cli(*command, "--set=times.couple_s=30").err
    for _ in range(2):
        assert cli(*command, "--runs=3").code == 0 and seeds == [1, 2, 3] * 2


@pytest.mark.parametrize(("came", "left", "warned"), [(1000, 200, True), (1000, 120, False), (2000, 200, False)])
def test_a_variant_that_leaves_wagons_behind_is_not_praised_for_its_dwell(came, left, warned):
    def variant(came, left):
        counts = {"wagons_in": came, "wagons_out": came - left, "wagons_at_end": left, "saturated": False}
        return described([Outcome(counts)])

    warnings = warnings_about([variant(came, left), variant(1000, 100)], ["one", "three"])
    assert [text.split(".")[0] for text in warnings] == [
        "Many more wagons are left in the yard at the end with one"
    ] * warned
