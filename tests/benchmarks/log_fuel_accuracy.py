"""How near `log fuel` comes to the fuel of exported simulated shifts.

python tests/benchmarks/log_fuel_accuracy.py SCENARIO [--seeds N] [--vehicles KIND] [--set KEY=VALUE]...
"""

import argparse
import itertools
import tempfile
from pathlib import Path

import numpy as np

import yardsim
from yardsim.scenario.scenario import parse_changes


def shifts(run, assumptions, file):
    """For each locomotive's day and night shift: estimates and bounds as ratios to what was simulated."""
    table = run.table("halfruns")
    for loco, shift in itertools.product(sorted(set(table.loco)), ("day", "night")):
        try:
            window = yardsim.export_log(run, file, loco=loco, shift=shift)
        except yardsim.InputError as error:
            print(error.cause)
            continue
        true = table[(table.loco == loco) & (table.start_s >= window["from_s"]) & (table.start_s < window["to_s"])]
        found = yardsim.log_fuel(file, assumptions)
        rows = zip(found["rows"], true.fuel_kg, strict=True)
        yield (
            *(found[key] / window["simulated_fuel_kg"] for key in ("fuel_kg", "fuel_kg_low", "fuel_kg_high")),
            (found["fuel_kg"] - found["idle_fuel_kg"]) / true.fuel_kg.sum(),
            found["length_m"] / true.length_m.sum(),
            len(true),
            sum(not row["fuel_kg_low"] <= fuel_kg <= row["fuel_kg_high"] for row, fuel_kg in rows),
            len(found["impossible"]),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--vehicles", default="any")
    parser.add_argument("--set", action="append", default=[])
    given = parser.parse_args()
    assumptions, found = yardsim.FuelAssumptions(given.vehicles), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, given.seeds + 1):
            run = yardsim.run(given.scenario, seed=seed, days=2, changes=parse_changes(given.set))
            found += shifts(run, assumptions, Path(folder, "shift.csv"))
    *ratios, rows, outside, impossible = np.array(found).T
    for name, ratio in zip(("fuel", "low bound", "high bound", "fuel in motion", "distance"), ratios, strict=True):
        print(f"{name:<15} mean {ratio.mean() - 1:+.1%}, from {ratio.min() - 1:+.1%} to {ratio.max() - 1:+.1%}")
    print(f"{len(found)} shifts, {np.sum((ratios[1] > 1) | (ratios[2] < 1))} outside their bounds")
    print(f"{rows.sum():.0f} half-runs, {outside.sum():.0f} outside their bounds, {impossible.sum():.0f} flagged")


if __name__ == "__main__":
    main()
