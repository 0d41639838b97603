"""The physics against a separate time-stepping solution of the same model."""

import csv

import pytest
from support import REFERENCE, cli_json

ROWS = list(csv.DictReader((REFERENCE / "halfruns-expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS)
def test_halfrun_is_within_one_percent(row):
    args = ["--length", row["length_m"], "--notch", row["notch"], "--coast", row["coast_m"]]
    args += [
        "--speed-limit",
        row["speed_limit_kmh"],
        "--stop",
        row["stop"],
        *["--push"] * (row["push"] == "yes"),
    ]
    for option in ("train", "profile"):
        args += [f"--{option}", REFERENCE / row[option]] if row[option] else []
    run = cli_json("halfrun", *args)
    for key in ("time_s", "fuel_kg", "max_speed_kmh"):
        assert run[key] == pytest.approx(float(row[key]), rel=0.01)
