"""The figures of docs/fleet.md, and those on norm driving in docs/half-run.md. All are for one day.

python tests/benchmarks/fleet_figures.py [flat] [hump] [district]
"""

import sys

import yardsim

FLEETS = [
    *({"model": model, "driving": driving} for model in ("chme3", "chme3-sheet") for driving in ("rational", "norm")),
    {"stop_after_min": 10},
    {"model": "hybrid"},
    {"model": "battery"},
]


def run(name, days, keys):
    result = yardsim.run(name, days=days, changes={f"locomotives.{key}": value for key, value in keys.items()})
    totals = ("fuel_kg", "idle_fuel_kg", "electricity_kwh", "co2_kg", "cost")
    print(name, keys, {key: round(result.summary[key] / days) for key in totals}, result.summary["mean_dwell_h"], "h")
    return result.table("halfruns")


def flat():
    for keys in FLEETS:
        runs = run("flat", 10, keys)
        time_s, light = runs.end_s - runs.start_s, runs.wagons == 0
        over = [round(time_s[part].sum() / runs.norm_s[part].sum(), 2) for part in (light, ~light)]
        print("  time over norm, light and with wagons:", *over, f"kept: {(time_s <= runs.norm_s + 0.02).mean():.0%}")
        print("  notches:", runs.notch.value_counts(normalize=True).round(2).sort_index().to_dict())


def hump():
    for keys in ({}, {"park_after_min": 0}):
        runs = run("hump", 3, keys)
        all_m = runs.length_m.sum()
        shares = [runs.length_m[rows].sum() / all_m for rows in (runs.step == "park", runs.operation == "parking")]
        print(f"  {all_m / 3000:.0f} km, {shares[0]:.1%} to park, {shares[1]:.1%} without the runs to a service")


def district():
    result = yardsim.run("district", days=30, changes={"fleet": [{"model": "tem2"}, {"model": "battery"}]})
    print("district, 30 days: audit passed", yardsim.audit(result).passed, result.summary["warnings"])
    print(result.table("locomotives").T)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("flat", "hump", "district"):
        {"flat": flat, "hump": hump, "district": district}[name]()
