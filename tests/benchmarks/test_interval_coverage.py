"""How often the 95% intervals of small studies cover the long-run mean."""

import pytest

import yardsim

STUDIES, RUNS, DAYS = 200, 3, 2
LONG_RUNS, LONG_DAYS = 4, 150
FIGURES = {"mean_dwell_h": False, "wagon_hours": True, "fuel_kg": True, "wagons_out": True}  # True for a total
VARY = {"times.arrival_inspection_min": [20, 120]}

# A right interval covers 190 times of 200 on average, and fewer than 181 times in under 0.3% of such counts.
FEWEST, MOST = 181, 198

YARD = {
    "plan": {"sorting": 2, "leads": 1},
    "locomotives": {"count": 1},
    "run": {"warmup_days": 1},
    "traffic": {
        "wagons_per_day": 100,
        "arrivals": "poisson",
        "destinations": 2,
        "mean_cut_wagons": 12,
        "inbound_wagons": 16,
        "outbound_wagons": 16,
    },
}


def daily_means(seed, runs, days):
    """The estimates of the first variant and of the paired difference, with totals taken per day."""
    changes = {"run.seed": seed, "run.days": days}
    summary = yardsim.study(yardsim.Scenario(YARD), runs=runs, vary=VARY, changes=changes, jobs=1).summary
    return {
        (kind, name): {end: value / (days if total else 1) for end, value in found["figures"][name].items()}
        for kind, found in (("mean", summary["variants"][0]), ("difference", summary["differences"][0]))
        for name, total in FIGURES.items()
    }


def test_the_intervals_cover_the_long_run_mean(capsys):
    truth = daily_means(10**6, LONG_RUNS, LONG_DAYS)
    studies = [daily_means(1 + k * RUNS, RUNS, DAYS) for k in range(STUDIES)]
    covered = {key: sum(s[key]["low"] <= truth[key]["mean"] <= s[key]["high"] for s in studies) for key in truth}
    with capsys.disabled():
        for (kind, name), count in covered.items():
            print(f"\n{kind} of {name}: {count} of {STUDIES} cover {truth[kind, name]['mean']:.2f}", end="")
    assert [covered["mean", name] for name in FIGURES] == pytest.approx(
        [(FEWEST + MOST) / 2] * 4, abs=(MOST - FEWEST) / 2
    )
