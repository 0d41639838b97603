"""Fuel from logs, against the integrator and against simulated shifts."""

import codecs
import itertools

import openpyxl
import pytest
from scipy.optimize import brentq
from scipy.stats import ks_2samp
from support import REFERENCE, cli, cli_json

import yardsim
from yardsim.logs.log import Entry
from yardsim.physics.alignment import Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import integrate

FRAGMENT = REFERENCE / "delta-fragment.csv"
KNOWN = {"vehicles": "wagons", "mass_low_t": 60, "mass_high_t": 60, "grade_permille": 0, "switches_per_km": 0}


@pytest.fixture(scope="module", params=["flat", "passenger"])
def folder(request, tmp_path_factory):
    out = tmp_path_factory.mktemp(request.param)
    yardsim.run(request.param, out, days=2, changes={"run.warmup_days": 0.5})
    return out


def log_of(wagons, *runs):
    """Half-runs of (duration, top speed), one every 1,000 s."""
    rows = [Entry("here", "", "", k * 1000, k * 1000 + s, wagons, kmh, "back") for k, (s, kmh) in enumerate(runs)]
    return yardsim.Log("made", tuple(rows))


def test_the_published_norm():
    given = "--sets 21 --through 25 --mail 19 --repair 17 --wash 18 --locomotives 5 --shift-share"
    found = cli_json("norm", *given.split(), 0.6)
    assert found == {"working": 400, "total": 800, "per_shift": 480, "per_locomotive": 96}
    assert [cli("norm", *given.split(), share).code for share in (60, "nan", -0.1)] == [2, 2, 2]


def test_every_row_of_the_fragment_gets_an_estimate():
    found = cli_json("log", "fuel", FRAGMENT)
    assert len(found["rows"]) == 10 and not found["impossible"]
    assert found["idle_fuel_kg"] == pytest.approx((3583 - 2158) * 9 / 3600, abs=1e-3)
    assert found["fuel_kg"] == pytest.approx(sum(r["fuel_kg"] for r in found["rows"]) + found["idle_fuel_kg"], abs=0.01)
    for row in found["rows"]:
        assert (row["duration_s"] - 1) * 9 / 3600 < row["fuel_kg_low"] < row["fuel_kg"] < row["fuel_kg_high"]
        assert 0 < row["length_m"] < row["duration_s"] * row["max_speed_kmh"] / 3.6


@pytest.mark.parametrize(("wagons", "notch"), [(0, 2), (5, 4), (20, 6)])
@pytest.mark.parametrize(("coast_m", "limit_kmh", "coast_to"), [(0, 15, 1.0), (500, 60, 0.0)])
def test_known_driving_gives_back_the_integrators_length_and_fuel(wagons, notch, coast_m, limit_kmh, coast_to):
    run = integrate(Consist([yardsim.wagon(4, 60)] * wagons), 900, notch=notch, coast_m=coast_m, limit_kmh=limit_kmh)
    assumed = yardsim.FuelAssumptions(**KNOWN, notch=notch, coast_to_share=coast_to)
    found = yardsim.log_fuel(log_of(wagons, (run.time_s, run.max_speed_kmh)), assumed)
    assert (found["length_m"], found["fuel_kg"]) == pytest.approx((900, run.fuel_kg), rel=0.02)


@pytest.mark.parametrize(("wagons", "mass_t"), [(0, 22), (3, 94), (15, 22), (15, 50), (30, 94)])
def test_the_bounds_hold_any_driving_within_the_assumptions(wagons, mass_t):
    consist = Consist([yardsim.wagon(4, mass_t)] * wagons)
    runs = [
        integrate(consist, length_m, Alignment([(0, grade)]), notch=notch, coast_m=coast_m, limit_kmh=limit_kmh)
        for length_m, grade, notch, coast_m, limit_kmh in itertools.product(
            (60, 700), (-1.5, 0, 1.5), (2, 4, 8), (0, None), (5, 25)
        )
    ]
    rows = yardsim.log_fuel(log_of(wagons, *((round(r.time_s), round(r.max_speed_kmh)) for r in runs)))["rows"]
    for run, row in zip(runs, rows, strict=True):
        assert row["possible"] and row["fuel_kg_low"] <= run.fuel_kg <= row["fuel_kg_high"]
        assert row["length_m_low"] <= run.length_m <= row["length_m_high"]


def test_an_impossible_row_is_flagged_and_still_counted(tmp_path):
    # 40 empty wagons and the locomotive at 40 km/h hold 62 MJ, more than 993 kW give in a minute.
    file = tmp_path / "log.csv"
    added = "79,15:20:00,15:21:00,40,40,н\n80,15:30:00,15:30:00,0,20,н\n81,15:31:00,15:31:00,0,0,н\n"
    file.write_text(FRAGMENT.read_text(encoding="utf-8") + added, encoding="utf-8")
    found, shown = cli_json("log", "fuel", file), cli("log", "fuel", file)
    assert found["impossible"] == ["79", "80"] and found["rows"][10]["fuel_kg"] > 60 * 9 / 3600
    assert "row 12: impossible" in shown.err and shown.out.count("impossible") == 2
    assert cli_json("log", "norm", file)["fuel_kg"] == pytest.approx(found["fuel_kg"], abs=1e-3)


def test_assumptions_narrow_the_bounds_and_are_checked():
    wide, narrow = cli_json("log", "fuel", FRAGMENT), cli_json("log", "fuel", FRAGMENT, "--vehicles", "coaches")
    assert wide["fuel_kg_low"] < narrow["fuel_kg_low"] < narrow["fuel_kg_high"] < wide["fuel_kg_high"]
    mild = cli_json("log", "fuel", FRAGMENT, "--top-notch", 4)
    assert mild["fuel_kg"] == wide["fuel_kg"] and mild["fuel_kg_high"] < 2158 * 56.5 / 3600 < wide["fuel_kg_high"]
    for options in ("--mass-low 60 --mass-high 50", "--mass-high nan", "--notch 9", "--grade -1", "--shift-hours 0"):
        assert cli("log", "fuel", FRAGMENT, *options.split()).code == 2


def test_a_folder_and_its_table_count_as_the_summary_does(folder):
    counts = yardsim.open_result(folder).summary["halfruns"]
    assert [cli_json("log", "summary", file)["halfruns"] for file in (folder, folder / "halfruns.csv")] == [counts] * 2


@pytest.mark.parametrize(
    ("shift", "from_h", "name", "language"),
    [("day", 8, "a.csv", "en"), ("night", 20, "a.csv", "uk"), ("night", 20, "a.xlsx", "ru")],
)
def test_an_exported_shift_reads_back_and_gives_its_fuel(folder, tmp_path, shift, from_h, name, language):
    table, file = yardsim.open_result(folder).table("halfruns"), tmp_path / name
    for loco, own in table[table.start_s.between(from_h * 3600, (from_h + 12) * 3600)].groupby("loco"):
        told = cli_json(
            "log", "export", folder, "--out", file, "--loco", loco, "--shift", shift, "--language", language
        )
        counts, found = cli_json("log", "summary", file)["halfruns"], cli_json("log", "fuel", file)
        assert counts == told["halfruns"] and counts["total"] == len(own)
        standing_s = own.end_s.max() - own.start_s.min() - (own.end_s - own.start_s).sum()
        true_kg = own.fuel_kg.sum() + standing_s * 9 / 3600
        assert told["simulated_fuel_kg"] == pytest.approx(true_kg, abs=0.01)
        assert found["fuel_kg"] == pytest.approx(true_kg, rel=0.15)
        assert found["fuel_kg_low"] < true_kg < found["fuel_kg_high"] and not found["impossible"]


def test_the_export_is_the_papers_table_and_spares_the_records(folder, tmp_path):
    yardsim.export_log(folder, tmp_path / "a.csv", language="uk")
    header = FRAGMENT.read_bytes().splitlines()[0].replace(b",", b";")
    assert (tmp_path / "a.csv").read_bytes().splitlines()[0] == codecs.BOM_UTF8 + header
    assert cli("log", "export", folder, "--out", tmp_path / "a.xlsx").code == 0
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["B2"].value.hour >= 8
    assert "only part" in cli("log", "export", folder, "--out", tmp_path / "b.csv", "--day", 2, "--shift", 2).err
    for options in (["--out", folder / "halfruns.csv"], ["--out", tmp_path / "a.doc"], ["--day", 3], ["--shift", 3]):
        assert cli("log", "export", folder, "--out", tmp_path / "c.csv", *options).code == 2


def test_a_runs_norm_adds_up_to_its_fuel(folder):
    summary, norm = yardsim.open_result(folder).summary, cli_json("log", "norm", folder)
    assert not norm["estimated"] and norm["per_hour_kg"] * summary["locomotive_hours"] == pytest.approx(
        summary["fuel_kg"], rel=1e-4
    )
    for lines in (norm["by_kind"], norm["by_operation"]):
        moving_kg = sum(line["count"] * (line["each_kg"] or 0) for line in lines.values())
        assert moving_kg + summary["idle_fuel_kg"] == pytest.approx(summary["fuel_kg"], rel=1e-3)
    assert sum(norm["by_shift_kg"].values()) == pytest.approx(2 * norm["per_shift_kg"], rel=1e-2)
    assert "from 20:00" in cli("log", "norm", folder).out


def test_a_stop_loses_what_the_integrator_says():
    def held(length_m, kmh):
        return integrate(Consist([yardsim.wagon(4, 60)] * 10), length_m, notch=4, coast_m=0, limit_kmh=kmh)

    half = held(400, 15)
    whole = held(800, brentq(lambda kmh: held(800, kmh).time_s - 2 * half.time_s, 5, 15))
    norm = yardsim.fuel_norm(log_of(10, *[(half.time_s, 15)] * 2), yardsim.FuelAssumptions(**KNOWN, coast_to_share=1))
    assert norm["extra_fuel_kg"] == pytest.approx(half.fuel_kg, rel=0.02)
    assert norm["extra_lost_kg"] == pytest.approx(2 * half.fuel_kg - whole.fuel_kg, rel=0.05)


def test_compare(folder, tmp_path):
    found = cli_json("log", "compare", FRAGMENT, folder, "--out", tmp_path / "both.png")
    speeds = [25, 30, 5, 32, 18, 15, 16, 12, 20, 38], yardsim.open_result(folder).table("halfruns").max_speed_kmh
    assert found["distance"]["max_speed_kmh"] == pytest.approx(ks_2samp(*speeds).statistic, abs=1e-4)
    assert (found["first"]["extra_share"], found["first"]["duration_s"]["mean"]) == (0.3, 215.8)
    assert (tmp_path / "both.png").read_bytes().startswith(b"\x89PNG")
    assert "30.0%" in cli("log", "compare", FRAGMENT, FRAGMENT).out
