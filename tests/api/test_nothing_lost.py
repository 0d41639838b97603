"""Result folders: whole or untouched, ours or left alone, and readable in later releases."""

import json
import os
import shutil

import pytest
from support import ROOT, cli, cli_json

import yardsim

QUICK = ("--set", "run.warmup_days=0", "--set", "traffic.wagons_per_day=80")
STORED = ROOT / "tests" / "fixtures" / "format-1"


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def earlier(tmp_path):
    assert cli("run", "flat", "--out", tmp_path / "run", *QUICK).code == 0
    return tmp_path / "run"


@pytest.mark.parametrize("where", ["yardsim.operations.run._summary", "yardsim.records.result.write_json"])
def test_an_interrupted_run_leaves_the_earlier_one_whole(earlier, tmp_path, monkeypatch, where):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = contents(earlier)
    monkeypatch.setattr(where, interrupt)
    for folder in (earlier, tmp_path / "new"):
        assert cli("run", "flat", "--out", folder, "--seed", 2, *QUICK).code == 130
    assert contents(earlier) == before
    assert "not a finished run" in cli("audit", tmp_path / "new").err


def test_a_file_that_cannot_be_replaced_rolls_everything_back(earlier, monkeypatch):
    def replace(source, target, real=os.replace):
        if source == earlier / "wagons.csv":
            raise PermissionError(13, "open in another program")
        real(source, target)

    before = contents(earlier)
    monkeypatch.setattr(os, "replace", replace)
    outcome = cli("run", "flat", "--out", earlier, "--seed", 2, *QUICK)
    assert (outcome.code, "open in another program" in outcome.err) == (2, True)
    assert contents(earlier) == before


def test_other_files_in_the_folder_stay(earlier):
    (earlier / "notes.txt").write_text("mine")
    assert cli_json("run", "flat", "--out", earlier, "--seed", 2, *QUICK)["seed"] == 2
    assert (earlier / "notes.txt").read_text() == "mine"


def test_a_scenario_folder_is_not_written_over(tmp_path):
    cli("new", tmp_path, "--from", "flat")
    before = contents(tmp_path)
    assert "was not written by yardsim" in cli("run", tmp_path, "--out", tmp_path).err
    assert "exists already" in cli("new", tmp_path, "--from", "hump").err
    assert contents(tmp_path) == before


def test_a_newer_format_is_refused(earlier):
    summary = json.loads((earlier / "summary.json").read_text())
    (earlier / "summary.json").write_text(json.dumps(summary | {"format": 2}))
    (earlier / "scenario.toml").write_text("format = 2\nkey_of_the_future = 1")
    for command in ("audit", "report", "check"):
        outcome = cli(command, earlier)
        assert (outcome.code, "format 2 is newer" in outcome.err) == (2, True)


def test_a_format_1_scenario_runs():
    result = yardsim.run(STORED / "scenario")
    assert yardsim.audit(result).passed
    assert (result.summary["wagons_in"], result.summary["assignment"]) == (27, {"Київ": ["01"], "Одеса": ["3а"]})


def test_a_format_1_result_opens_whole(tmp_path):
    folder = shutil.copytree(STORED / "result", tmp_path / "result")
    stored = yardsim.open_result(folder)
    assert yardsim.audit(stored).passed
    assert len(stored.table("halfruns")) == stored.summary["halfruns"]["total"] > 10
    assert cli("report", folder).code == 0
    assert cli_json("log", "summary", folder / "halfruns.csv")["halfruns"] == stored.summary["halfruns"]
    assert yardsim.run(folder).summary["wagons_in"] == stored.summary["wagons_in"]


@pytest.mark.parametrize("command", [("run", "flat"), ("halfrun", "--length", 100)])
def test_ctrl_c_inside_the_kernel_is_an_interrupt_and_no_fault(monkeypatch, command):
    def drive(*_):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr("yardsim.physics.rational.drive", drive)
    outcome = cli(*command)
    assert (outcome.code, "error" in outcome.err) == (130, False)
