"""Our times beside the norms, with each difference split into its causes: the tables of docs/validation.md.

Run it as `python tests/benchmarks/against_norms.py [DAYS]`. Traffic is steady, and the seed is 1.
"""

import sys
from collections import defaultdict
from unittest import mock

import yardsim
from yardsim.physics.alignment import LEVEL
from yardsim.physics.consist import Consist
from yardsim.physics.forces import NO_LIMITS
from yardsim.physics.halfrun import integrate
from yardsim.physics.norm import bundled_norm
from yardsim.sim import driving, legs

DAYS = int(sys.argv[1]) if sys.argv[1:] else 10
STEADY = {"traffic.day_variation": 0}
CLOSING_UP_MIN = 0.06  # a wagon
SORTING_NORMS_MIN = {"push-back": (0.81, 0.40), "kick": (0.73, 0.34)}  # a cut, and a wagon


def show(title, rows):
    print(f"\n{title}")
    for name, value in rows.items():
        print(f"  {name:58}{value:8.2f}")


def halfruns(result):
    runs = result.table("halfruns")
    return runs.assign(minutes=(runs.end_s - runs.start_s) / 60, norm=runs.norm_s / 60)


def jobs(result, operation):
    """For each whole job of an operation: its half-runs, and when it began and ended."""
    runs, bars = halfruns(result), result.table("activities")
    bars = bars[(bars.kind == "loco") & (bars.operation == operation) & (bars.from_s > 0)]
    for bar in bars[bars.to_s < 86_400 * DAYS].itertuples():
        own = runs[(runs.loco == bar.place) & (runs.start_s >= bar.from_s) & (runs.start_s < bar.to_s)]
        if len(own):
            yield own, bar.from_s, bar.to_s


def waited_min(waits, loco, from_s, to_s):
    own = waits[waits.who == loco]
    return (own.to_s.clip(from_s, to_s) - own.from_s.clip(from_s, to_s)).sum() / 60


def half_run_causes():
    """Every half-run of two days is integrated again, with one more restraint lifted at each step."""
    calls = {}

    def noted(consist, length_m, path, **keys):
        run = integrate(consist, length_m, path, **keys)
        calls[id(run)] = (consist, length_m, path, keys, run)
        return run

    driven = []
    with (
        mock.patch.object(legs, "integrate", noted),
        mock.patch.object(driving.Driver, "_log", autospec=True) as log,
    ):
        log.side_effect = lambda driver, part: (driven.append(calls[id(part.run)]), LOG(driver, part))
        yardsim.run("flat", days=2, changes=STEADY | {"run.warmup_days": 1})
    totals = defaultdict(lambda: defaultdict(float))
    for consist, length_m, path, keys, run in driven:
        total = totals["with wagons" if consist.wagons else "light"]
        total["count"] += 1
        total["norm"] += bundled_norm().time_s(length_m, len(consist.wagons), False)
        total["as driven"] += run.time_s
        braked = Consist(consist.wagons, consist.locomotive, push=consist.push, train_brakes=True)
        for name, change in (
            ("top notch, no coasting", {"notch": 8, "coast_m": 0.0}),
            ("and no starting notches", {"start_kmh": 0.01}),
            ("and no crawl before wagons", {"slow": NO_LIMITS}),
            ("and no limits of the track", {"path": LEVEL}),
            ("and the train brakes on", {"consist": braked}),
        ):
            keys = {"consist": consist, "length_m": length_m, "path": path} | keys | change
            total[name] += integrate(**keys).time_s
    for kind, total in totals.items():
        count = total.pop("count")
        show(f"Mean half-run {kind}, s ({count:.0f} of them)", {name: time_s / count for name, time_s in total.items()})


def sorting_causes(method, **changes):
    """From when the wagons are on the lead; the norms leave out the run-in and the draw."""
    result = yardsim.run("flat", days=DAYS, changes=STEADY | {"sorting.method": method} | changes)
    waits, total = result.table("waits"), defaultdict(float)
    for runs, _, to_s in jobs(result, "sorting"):
        drawn = runs[runs.step == "draw"]
        from_s, own = drawn.end_s.max(), runs[runs.start_s >= drawn.end_s.max()]
        shoves = own.step.isin(["shove", "close up"])
        waited = waited_min(waits, runs.loco.iloc[0], from_s, to_s)
        total["wagons"] += drawn.wagons.iloc[-1]
        total["cuts set down"] += (own.step == "push-back").sum()
        total["ours"] += (to_s - from_s) / 60
        total["pull-outs, push-backs and kicks, by the half-run norm"] += own.norm[~shoves].fillna(0).sum()
        total["shoves, by the half-run norm"] += own.norm[shoves].sum()
        total["kicks"] += own.minutes[own.step == "kick"].sum()
        total["driving slower than the half-run norm"] += (own.minutes - own.norm)[own.step != "kick"].sum()
        total["  of that, in shoves"] += (own.minutes - own.norm)[shoves].sum()
        total["standing"] += (to_s - from_s) / 60 - own.minutes.sum() - waited
        total["waiting for a route"] += waited
    rows = {name: 40 * value / total["wagons"] for name, value in total.items()}
    rows["cuts"] = rows["cuts set down"] + 40 * result.summary.get("rolling", {}).get("cuts", 0) / total["wagons"]
    per_cut, per_wagon = SORTING_NORMS_MIN[method]
    rows["norm for sorting"], rows["norm for closing up"] = per_cut * rows["cuts"] + per_wagon * 40, CLOSING_UP_MIN * 40
    show(f"Sorting 40 wagons by {method} {changes or ''}, min", rows)


def hump_causes(**changes):
    result = yardsim.run("hump", days=DAYS, changes=STEADY | changes)
    waits, wagons = result.table("waits"), result.table("wagons")
    trains, speed_m_min = (wagons.arrived_s >= 0).sum() / 50, result.scenario.settings.hump.speed_kmh * 1000 / 60
    print(f"\nThe hump {changes or ''}: {result.summary['rolling']}")
    for operation in ("humping", "trimming", "re-sorting"):
        total = defaultdict(float)
        for runs, from_s, to_s in jobs(result, operation):
            waited = waited_min(waits, runs.loco.iloc[0], from_s, to_s)
            total["jobs"] += 1
            total["ours"] += (to_s - from_s) / 60
            total["standing"] += (to_s - from_s) / 60 - runs.minutes.sum() - waited
            total["waiting for the hump or a route"] += waited
            for step, own in runs.groupby("step"):
                total[step] += own.minutes.sum()
                total[f"{step}, by the half-run norm"] += own.norm.fillna(0).sum()
            total["tracks"] += runs.step.isin(["shove", "draw down"]).sum()
            if operation == "humping" and len(pushes := runs[runs.step == "hump"]):
                train_m = pushes.wagons.iloc[0] * wagons.length_m.mean()
                up_m = max(0.0, pushes.length_m.sum() - train_m)
                total["the train's length at the humping speed"] += train_m / speed_m_min
                total["push-up, by the half-run norm"] += bundled_norm().time_s(up_m, pushes.wagons.iloc[0], False) / 60
        show(f"{operation} for each 50 wagons, min", {name: value / trains for name, value in total.items()})
    runs = halfruns(result)
    show("Share of the distance", {"run to park": runs.length_m[runs.step == "park"].sum() / runs.length_m.sum()})


LOG = driving.Driver._log

if __name__ == "__main__":
    half_run_causes()
    sorting_causes("push-back")
    sorting_causes("push-back", **{"locomotives.driving": "norm"})
    sorting_causes("kick")
    sorting_causes("kick", **{"rolling.kicks_in_series": 1})
    hump_causes()
    hump_causes(**{"hump.spacing": False})
