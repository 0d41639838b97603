"""Folders that release 0.1.0 wrote still open, pass the audit, give a report, run again and resume."""

import json
import shutil

import pandas as pd
import pytest
from support import ROOT, cli, cli_json

import yardsim
from yardsim.records.rows import FILES

RELEASED = ROOT / "tests" / "fixtures" / "release-0.1.0"


@pytest.fixture(params=["flat", "kick", "hump", "passenger"])
def stored(request, tmp_path):
    return shutil.copytree(RELEASED / request.param, tmp_path / "stored")


def test_a_result_opens_whole_and_passes_the_audit(stored):
    result = yardsim.open_result(stored)
    for name in FILES:
        table = result.table(name)
        if (stored / f"{name}.csv").exists():
            written = pd.read_csv(stored / f"{name}.csv")
            assert (len(table), set(written) - set(table)) == (len(written), set())
    assert result.summary["wagons_out"] > 0
    assert cli_json("audit", stored)["ok"]


def test_the_audit_still_follows_the_vehicles_of_a_released_result(stored):
    holds = pd.read_csv(stored / "switches.csv", dtype=str)
    holds[holds.holder != "L1"].to_csv(stored / "switches.csv", index=False)
    assert "L1 is on switch" in yardsim.audit(stored).problems["every switch held"][0]


@pytest.mark.parametrize("name", ["flat", "hump", "passenger"])
def test_a_result_gives_a_report(name, tmp_path):
    assert cli("report", RELEASED / name, "--out", tmp_path / "page.html").code == 0
    assert yardsim.open_result(RELEASED / name).summary["name"] in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_result_runs_again_with_the_same_traffic_and_no_other(stored):
    """The yard may be worked better than it was, but the same wagons come at the same times."""

    def traffic(result):
        wagons = result.table("wagons").query("arrived_s >= 0")
        return sorted(wagons[["wagon", "destination", "arrived_s", "mass_t", "length_m"]].itertuples(index=False))

    before, again = yardsim.open_result(stored), yardsim.run(stored)
    assert traffic(again) == traffic(before) != []
    assert again.summary["kind"] == before.summary["kind"]
    assert yardsim.audit(again).passed
    again.write(stored)  # over the released files
    assert yardsim.open_result(stored).summary == again.summary


def test_a_passenger_result_gains_no_freight_from_the_defaults_that_it_spells_out():
    assert "wagons_per_day" in (RELEASED / "passenger" / "scenario.toml").read_text(encoding="utf-8")
    again = yardsim.run(RELEASED / "passenger")
    assert set(again.table("wagons").length_m) == {again.scenario.settings.passenger.coach_length_m}


def test_a_study_that_was_cut_short_resumes_and_grows(tmp_path):
    study = shutil.copytree(RELEASED / "study", tmp_path / "study")
    before = pd.read_csv(study / "runs.csv")
    ledger = study / "finished-runs.jsonl"
    ledger.write_text("\n".join(ledger.read_text().splitlines()[:-1]))
    options = "--runs", 3, "--vary", "locomotives.count=1,2", "--jobs", 1
    summary = cli_json("study", study / "scenario", "--out", study, *options)
    assert (summary["runs"], summary["failed"]) == (6, [])
    assert summary == json.loads((study / "study.json").read_bytes())
    kept = pd.read_csv(study / "runs.csv").merge(before, on=["locomotives.count", "seed", "wagons_in"])
    assert len(kept) == len(before) == 4


def test_a_released_study_can_still_be_drawn():
    summary = json.loads((RELEASED / "study" / "study.json").read_bytes())
    assert yardsim.figures.study_figure(summary).axes
