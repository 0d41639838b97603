"""Warnings and what was understood reach the terminal, the summary and the page."""

import html
import json
import shutil
from pathlib import Path

from support import cli, cli_json

import yardsim

CASES = Path(__file__).parent / "cases"
UNUSED = "the column 'valid to' is not used"


def test_a_run_tells_in_every_place_and_once(tmp_path):
    outcome = cli("run", CASES / "far-date", "--out", tmp_path, "--set", "run.warmup_days=0")
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert outcome.err.count(UNUSED) == " ".join(summary["warnings"]).count(UNUSED) == 1
    assert UNUSED in page and "Київ 53%" in page
    assert summary["traffic"]["freight"]["wagons_per_day"] == 47


def test_check_says_what_was_understood():
    outcome = cli("check", CASES / "date-column")
    assert "1 train a day with 23.5 wagons" in outcome.out and "2 days from 2025-03-31" in outcome.out
    assert "2 destinations: Київ 53%, Одеса 47%" in outcome.out
    assert UNUSED in cli_json("check", CASES / "far-date")["warnings"][0]


def test_a_study_warns_once(tmp_path):
    outcome = cli(
        "study", CASES / "far-date", "--out", tmp_path, "--runs", 2, "--jobs", 1, "--set", "run.warmup_days=0"
    )
    assert (outcome.code, outcome.err.count(UNUSED)) == (0, 1)


def test_the_key_encoding_settles_the_code_page(tmp_path):
    folder = shutil.copytree(CASES / "control", tmp_path / "scenario")
    wagons = (folder / "wagons.csv").read_text(encoding="utf-8").replace("Київ", "Plzeň").replace("Одеса", "Brno")
    (folder / "wagons.csv").write_text(wagons, encoding="cp1250")
    assert "guessed" in yardsim.check(folder).warnings[0]
    found = yardsim.check(folder, {"encoding": "cp1250"})
    assert (found.warnings, found.traffic["freight"]["destinations"][0]["name"]) == ([], "Plzeň")
    assert "name a code page" in cli("check", folder, "--set", "encoding=cyrillic-ish").err.lower()
