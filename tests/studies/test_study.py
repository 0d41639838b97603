"""Replications and sweeps in one process: figures, failures, saved runs and refusals."""

import csv
import json
import shutil

import numpy as np
import pytest
from scipy import stats
from support import cli

import yardsim
from yardsim.batch import processes
from yardsim.batch.ledger import LEDGER
from yardsim.report.study_figures import study_figure
from yardsim.studies.intervals import estimate, estimate_text
from yardsim.studies.sweep.variation import parse_vary

SMALL = {"traffic.wagons_per_day": 120, "run.warmup_days": 0}
HOSTILE = "=1+1 <script>Київ</script>"
VARY = {"plan.sorting": [4, 8], "name": [HOSTILE]}  # four tracks are too few for the destinations
COMMAND = ["study", "flat", "--runs", 3, "--jobs", 1, *(f"--set={key}={value}" for key, value in SMALL.items())]
COMMAND += ["--vary", "plan.sorting=4,8", "--vary", f"name={HOSTILE}"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return folder, cli(*COMMAND, "--out", folder, "--json")


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "out")


@pytest.fixture
def performed(monkeypatch):
    """The seeds of the runs that are really simulated."""
    seeds, perform = [], processes.perform
    monkeypatch.setattr(processes, "perform", lambda trial: seeds.append(trial.work.seed) or perform(trial))
    return seeds


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def small_study(out=None, **options):
    return yardsim.study("flat", out, **{"runs": 3, "jobs": 1, "changes": SMALL, **options})


def test_a_row_is_the_run_of_its_seed(finished):
    rows = rows_of(finished[0] / "runs.csv")
    assert [(row["plan.sorting"], row["seed"]) for row in rows] == [(n, seed) for n in "48" for seed in "123"]
    alone = yardsim.run("flat", seed=2, changes=SMALL).summary
    assert float(rows[4]["fuel_kg"]) == alone["fuel_kg"]
    assert int(rows[4]["halfruns_total"]) == alone["halfruns"]["total"]
    assert len({row["fuel_kg"] for row in rows[3:]}) == 3


def test_means_have_students_interval(finished):
    fuel = [float(row["fuel_kg"]) for row in rows_of(finished[0] / "runs.csv")[3:]]
    low, high = stats.ttest_1samp(fuel, 0).confidence_interval(0.95)
    means = rows_of(finished[0] / "means.csv")[1]
    assert [float(means[f"fuel_kg{end}"]) for end in ("", "_low", "_high")] == pytest.approx([np.mean(fuel), low, high])


def test_one_run_has_no_interval():
    assert estimate([5, None]) == {"mean": 5, "low": None, "high": None}
    assert [estimate_text(estimate(values)) for values in ([], [5], [1, 3])] == ["–", "5.00", "2.00 ± 12.71"]


def test_failed_runs_are_listed_with_their_cause(finished):
    folder, outcome = finished
    cause, summary = "8 destinations need a sorting track", json.loads(outcome.out)
    assert outcome.code == 0
    assert [(run["seed"], cause in run["cause"]) for run in summary["failed"]] == [(1, True), (2, True), (3, True)]
    assert [(v["failed"], bool(v["figures"])) for v in summary["variants"]] == [(3, False), (0, True)]
    assert {(row["status"], row["fuel_kg"]) for row in rows_of(folder / "runs.csv")[:3]} == {("failed", "")}
    assert cause in outcome.err and cause in (folder / "report.html").read_text(encoding="utf-8")


def test_a_mean_that_lacks_runs_is_marked(monkeypatch):
    from yardsim.operations import run

    def stalling(scenario, simulate=run.simulate, **options):
        if scenario.settings.run.seed == 2:
            raise yardsim.MovementError("L1 stalls on S3")
        return simulate(scenario, **options)

    monkeypatch.setattr(run, "simulate", stalling)
    summary = small_study().summary
    assert summary["failed"] == [{"values": {}, "seed": 2, "cause": "L1 stalls on S3"}]
    assert "failed runs" in study_figure(summary).legends[0].get_texts()[0].get_text()
    with pytest.raises(yardsim.MovementError, match="L1 stalls on S3"):
        small_study(runs=1, changes={"run.seed": 2})


def test_names_stay_text(finished):
    assert rows_of(finished[0] / "runs.csv")[0]["name"] == f"'{HOSTILE}"
    page = (finished[0] / "report.html").read_text(encoding="utf-8")
    assert "<script>Київ" not in page and "&lt;script&gt;Київ" in page


def test_progress_counts_every_run():
    told = []
    small_study(on_progress=lambda *counts: told.append(counts))
    assert told == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_a_sweep_over_costs_prices_one_run(performed):
    runs = small_study(runs=1, vary={"costs.staff_hour": np.array([8, 9])}).table()
    assert performed == [1]
    assert runs.cost_per_year.diff()[1] == pytest.approx(4 * 8760, abs=1)  # two posts in the yard and two shunters


def test_damaged_lines_and_further_seeds_are_all_that_is_run(folder, performed):
    before = rows_of(folder / "runs.csv")
    head, first, second, third = (folder / LEDGER).read_text().split("\n")
    (folder / LEDGER).write_text("\n".join([head, first, second.replace('"fuel_kg": ', '"fuel_kg": 1'), third[:99]]))
    small_study(folder, runs=4, vary={**VARY, "plan.sorting": [8]})
    assert performed == [2, 3, 4]
    assert rows_of(folder / "runs.csv")[:3] == before[3:]
    assert all(json.loads(line) for line in (folder / LEDGER).read_text().split("\n")[4:])


def test_ctrl_c_keeps_finished_runs_and_earlier_results(folder, monkeypatch):
    def interrupted(trial, perform=processes.perform):
        if trial.work.seed == 5 and trial.work.scenario.settings.plan.sorting == 8:
            raise KeyboardInterrupt
        return perform(trial)

    before = contents(folder)
    monkeypatch.setattr(processes, "perform", interrupted)
    outcome = cli(*COMMAND, "--out", folder, "--runs", 5)
    assert outcome.code == 130 and "same command continues" in outcome.err
    after = contents(folder)
    assert after.pop(folder / LEDGER).count(b"\n") == before.pop(folder / LEDGER).count(b"\n") + 1
    assert after == before


def test_a_changed_scenario_is_refused(folder):
    before = contents(folder)
    outcome = cli(*COMMAND, "--out", folder, "--set", "times.couple_s=30")
    assert outcome.code == 2 and "times.couple_s was 20.0 and is 30.0" in outcome.err
    assert contents(folder) == before


def test_a_changed_file_is_refused(tmp_path):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    (tmp_path / "trains.csv").write_text("train,arrival\nA,01:00\n")
    (tmp_path / "wagons.csv").write_text("train,destination,axles,mass_t,length_m,count\nA,X,4,80,14,5\n")
    (tmp_path / "scenario.toml").write_text('[traffic]\ntimetable = "trains.csv"\nwagon_list = "wagons.csv"\n')
    with pytest.raises(KeyboardInterrupt):
        yardsim.study(tmp_path, tmp_path / "out", jobs=1, on_progress=stop)
    (tmp_path / "trains.csv").write_text("train,arrival\nA,02:00\n")
    with pytest.raises(yardsim.InputError, match=r"the file trains\.csv differs"):
        yardsim.study(tmp_path, tmp_path / "out", jobs=1)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('{"format": 1', '{"format": 2', "newer"),
        (f'"{yardsim.__version__}"', '"0.0.1"', "runs of yardsim 0.0.1"),
        ('"study"', '"compare"', "runs of yardsim compare"),
        ('{"format"', "my notes", "not written by yardsim"),
    ],
)
def test_another_ledger_is_refused(folder, old, new, told):
    (folder / LEDGER).write_text((folder / LEDGER).read_text().replace(old, new, 1))
    outcome = cli(*COMMAND, "--out", folder)
    assert outcome.code == 2 and told in outcome.err


def test_a_foreign_file_is_found_before_any_run(tmp_path, performed):
    (tmp_path / "runs.csv").write_text("mine")
    for out in (tmp_path, tmp_path / "runs.csv", tmp_path / "runs.csv" / "below"):
        assert cli(*COMMAND, "--out", out).code == 2
    assert (tmp_path / "runs.csv").read_text() == "mine" and not performed


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (["--runs", 0], "--runs"),
        (["--runs", 100_001], "--runs"),
        (["--runs", 60_000, "--vary", "locomotives.count=1,2"], "the limit is 100,000"),
        ([f"--vary=times.{key}_s=1,2,3,4,5,6" for key in ("couple", "uncouple", "reverse", "set_route")], "1,000"),
        (["--vary", "locomotives.cont=1,2"], "Did you mean 'count'"),
        (["--vary", "locomotives.count=1,-2"], "locomotives.count"),
        (["--vary", "prices.fuel_kg=1,nan"], "prices.fuel_kg"),
        (["--vary", "locomotives.count=1,,2"], "not KEY=A,B"),
        (["--vary", "locomotives.count"], "not KEY=A,B"),
        (["--vary", "locomotives.count=1,1"], "stands twice"),
        (["--vary", "locomotives.count=1", "--vary", "locomotives.count=2"], "varied twice"),
        (["--vary", "hump.speed_kmh=4,6"], "no effect here, as sorting.method is push-back"),
        (["--jobs", 0], "--jobs"),
        (["--jobs", 2, "--scheduler", "unused"], "only one"),
        (["--jobs", 1, "--set", "plan.sorting=4"], "need a sorting track"),
    ],
)
def test_bad_options_are_refused_and_leave_nothing(tmp_path, options, told):
    outcome = cli("study", "flat", "--out", tmp_path / "out", *options)
    assert outcome.code == 2 and told in outcome.err
    assert not (tmp_path / "out").exists()


def test_values_as_typed():
    typed = ["a=1, 2.5", "b=push-back,kick", 'c="x,y","z"', 'd=["S1","S2"],["S3"]', "e=01,3а", "f=true,false"]
    expected = [[1, 2.5], ["push-back", "kick"], ["x,y", "z"], [["S1", "S2"], ["S3"]], ["01", "3а"], [True, False]]
    assert list(parse_vary(typed).values()) == expected
