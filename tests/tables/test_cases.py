"""Each folder of `cases` stands for a kind of file that was once misread, or refused for the wrong reason."""

import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import pytest
from support import ROOT, cli, cli_json

import yardsim
from yardsim.scenario.traffic import Traffic
from yardsim.stock.vehicles import read_train

CASES = Path(__file__).parent / "cases"
DAILY = [("06:10", 23), ("15:45", 24)]

# Each train of the first two days, with its hour counted from the first midnight, and its number of wagons.
ARRIVALS = {
    **dict.fromkeys(
        [
            *("control", "count-heading", "wagons-heading", "ru-headings", "arrival-dot", "hidden-sheet"),
            *("totals-row", "note-in-margin", "far-date", "lookalike-destination", "enc-cp1250-pl", "enc-cp866"),
        ],
        (*DAILY, ("30:10", 23), ("39:45", 24)),
    ),
    **dict.fromkeys(["date-column", "arrival-datetime"], (("06:10", 23), ("39:45", 24))),
    **dict.fromkeys(["arrival-2400", "arrival-2400-cell"], (("00:00", 23), DAILY[1], ("24:00", 23), ("39:45", 24))),
    "merged-day": (("30:10", 23), ("39:45", 24)),
    "merged-train": (("06:10", 19), ("15:45", 15), ("30:10", 19), ("39:45", 15)),
    "wagon-returns": (("06:10", 2), ("15:45", 1), ("30:10", 2), ("39:45", 1)),
}
DESTINATIONS = {"enc-cp1250-pl": {"Łódź", "Poznań"}, "enc-cp866": {"Минск", "Гомель"}}
WARNINGS = {
    "hidden-sheet": ["'old' (hidden)"],
    "totals-row": ["row 7: the row ('Итого') is not used"],
    "note-in-margin": ["D2 ('check with dispatcher')"],
    "far-date": ["the column 'valid to' is not used"],
    "lookalike-destination": [
        "'Oдеса' is read as 'Одеса'; the letter O in 'Oдеса' is Latin",
        "'КИЇВ' is read as 'Київ'",
    ],
    "enc-cp1250-pl": ["guessed to be cp1250"],
    "enc-cp866": ["guessed to be cp866"],
    "cp1251-3a": ["guessed to be cp1251"] * 2,
    "lookalike-3a": ["in '3a' it is Latin"],
    "track-case": ["'lead' is read as 'Lead'"],
    "xy-headings": ["'x' is read in metres"],
}
PLANS = {"cp1251-3a": "3а", "lookalike-3a": "3a", "track-case": "3", "xy-headings": "3", "ignored-plan-columns": "3"}
TRAINS = {"two-row-header": 27, "totals-as-wagon": 3}
LOGS = {"latin-i-log": 10, "stray-corner": 1, "stray-last-row": 1}
REFUSED = {
    "error-cell": "wagons.xlsx, row 2, column count: cell C2 holds the error #N/A",
    "uncached-formula": "wagons.xlsx, row 2, column count: cell C2 holds a formula",
    "windows-path": "Write a Windows path with /",
    "two-sheet-log": "several sheets hold such a table (Sheet, night)",
}


def test_every_case_is_tested():
    assert {folder.name for folder in CASES.iterdir()} == {*ARRIVALS, *PLANS, *TRAINS, *LOGS, *REFUSED}


def assert_warnings(case, scenario):
    found = [warning for source in scenario.files.values() for warning in source.warnings]
    assert all(part in warning for part, warning in zip(WARNINGS.get(case, []), found, strict=True))


@pytest.mark.parametrize("case", ARRIVALS)
def test_timetables_and_wagon_lists(case):
    scenario = yardsim.load_scenario(CASES / case)
    traffic = Traffic(scenario)
    trains = takewhile(lambda train: train.arrival_s < 2 * 86400, traffic.trains(0))
    found = [(f"{t.arrival_s // 3600:02.0f}:{t.arrival_s // 60 % 60:02.0f}", len(t.loads)) for t in trains]
    assert tuple(found) == ARRIVALS[case]
    assert {each.name for each in traffic.destinations} == DESTINATIONS.get(case, {"Київ", "Одеса"})
    assert_warnings(case, scenario)


@pytest.mark.parametrize(
    ("case", "days", "wagons"), [("date-column", 2, 47), ("arrival-2400", 4, 188), ("wagon-returns", 2, 6)]
)
def test_whole_runs(case, days, wagons):
    result = yardsim.run(CASES / case, days=days)
    assert (result.summary["wagons_in"], yardsim.audit(result).passed) == (wagons, True)


@pytest.mark.parametrize("case", PLANS)
def test_plans(case):
    scenario = yardsim.load_scenario(CASES / case)
    assert PLANS[case] in yardsim.check(scenario).tracks["sorting"]
    assert {segment.track for segment in scenario.plan.parts.segments} - {""} == set(scenario.plan.tracks)
    assert (scenario.plan.nodes["West"].x_m, scenario.plan.nodes["3"].height_m) == (-700, 100.2)
    assert_warnings(case, scenario)


def test_plan_columns_under_other_headings():
    plan = yardsim.load_scenario(CASES / "ignored-plan-columns").plan
    assert {segment.speed_kmh for segment in plan.parts.segments} == {10}
    assert plan.tracks["1"].useful_m == pytest.approx(300)


@pytest.mark.parametrize("case", TRAINS)
def test_trains(case):
    assert [vehicle.axles for vehicle in read_train(next((CASES / case).iterdir()))] == [4] * TRAINS[case]


@pytest.mark.parametrize("case", LOGS)
def test_logs(case):
    assert cli_json("log", "summary", next((CASES / case).iterdir()))["halfruns"]["total"] == LOGS[case]


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_a_stray_cell_needs_no_memory():
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (300_000_000,) * 2)\n"
        "from yardsim.tables.reader import Column, read_table\n"
        "print([len(read_table(file, [Column('start')])) for file in sys.argv[1:]])"
    )
    files = sorted(CASES.glob("stray-*/log.xlsx"))
    assert subprocess.run([sys.executable, "-c", code, *files], cwd=ROOT, capture_output=True).stdout == b"[1, 1]\n"


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    outcome = cli("log", "summary", CASES / case / "log.xlsx") if "log" in case else cli("run", CASES / case)
    assert (outcome.code, REFUSED[case] in outcome.err) == (2, True), outcome.err


def test_a_command_without_a_scenario_warns_on_stderr():
    outcome = cli("halfrun", "--length", 500, "--train", CASES / "totals-as-wagon" / "train.csv", "--json")
    assert outcome.err.count("row 5: the row ('Total') is not used") == 1
