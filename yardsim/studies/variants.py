"""What the runs of a variant say: its means, its differences from another variant, and when not to trust them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from yardsim.batch.trial import Figures, Outcome
from yardsim.spelling import listed
from yardsim.studies.intervals import NOT_SHOWN, Estimate, difference, estimate, estimate_text, shown_sign
from yardsim.studies.trials import was_stopped

# Assumed limits above which a yard counts as still filling.
UNFILLED_SHARE = 0.02  # of the wagon-hours, lacking because the warm-up was short
GROWTH_SHARE = 0.2  # of the mean number of wagons in the yard, gained during a run
GROWTH_SHARE_WITHOUT_INTERVAL = 0.75
LEFT_BEHIND_SHARE = 0.05  # assumed: of the wagons sent out; keeping so many more than another variant biases the dwell

NOTHING_RANDOM = (
    "Every seed gives the same run, so there is no interval. The figures hold for this exact course of events, "
    "and a small change of the input may move them. Set traffic.delay_min to let the trains run late."
)


def described(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """The counts of a variant's runs, and the mean of each figure with its interval."""
    finished = [outcome.figures for outcome in outcomes if not outcome.cause]
    whole, random = _whole_runs(outcomes), is_random(outcomes)
    figures = {name: estimate(run.get(name) for run in whole) for name in _names(whole)}
    return {
        "runs": len(outcomes),
        "failed": len(outcomes) - len(finished),
        "saturated": sum(run["saturated"] for run in finished),
        "stopped": sum(map(was_stopped, finished)),
        "random": random,
        "filling": is_filling(whole),
        "figures": figures if random else _without_intervals(figures),
    }


def paired(first: Sequence[Outcome], second: Sequence[Outcome]) -> dict[str, Any]:
    """The second variant minus the first, over the seeds on which both finished, with a verdict on each figure."""
    pairs = [(a.figures, b.figures) for a, b in zip(first, second, strict=True) if not a.cause and not b.cause]
    if not _whole_runs(first) or not _whole_runs(second):
        pairs = []
    firsts, seconds = [a for a, _ in pairs], [b for _, b in pairs]
    figures = {
        name: difference((run.get(name) for run in firsts), (run.get(name) for run in seconds))
        for name in _names(firsts + seconds)
    }
    verdicts = {name: (NOT_SHOWN, "higher", "lower")[shown_sign(found)] for name, found in figures.items()}
    random = is_random(first) or is_random(second)
    return {
        "pairs": len(pairs),
        "random": random,
        "figures": figures if random else _without_intervals(figures),
        "verdicts": verdicts,
    }


def difference_text(found: dict[str, Any], name: str, space: str = " ") -> str:
    """One figure of `paired`, such as "+12 ± 30, no difference shown"."""
    figure = found["figures"].get(name)
    if not figure or figure["mean"] is None:
        return "–"
    return f"{estimate_text(figure, space, signed=True)}, {found['verdicts'][name]}"


def is_random(outcomes: Sequence[Outcome]) -> bool:
    """False if several seeds gave the very same run."""
    whole = _whole_runs(outcomes)
    return len(whole) < 2 or any(run != whole[0] for run in whole)


def is_filling(runs: Sequence[Figures]) -> bool:
    """Whether a freight yard had not reached its usual number of wagons when the reported days began.

    One sign is that wagons stay longer than the warm-up lasts. The other is that the yard ends its runs
    clearly fuller than it began them, which a slowly growing queue causes too.
    """
    if not runs or any("unfilled_wagon_hours" not in run for run in runs):
        return False
    wagon_hours = sum(run["wagon_hours"] for run in runs)
    if sum(run["unfilled_wagon_hours"] for run in runs) > UNFILLED_SHARE * wagon_hours:
        return True
    mean_wagons = wagon_hours / sum(24 * run["days"] for run in runs)
    growth = estimate(run["wagons_at_end"] - run["wagons_at_start"] for run in runs)
    if growth["low"] is None or growth["low"] == growth["high"]:
        return (growth["mean"] or 0.0) > GROWTH_SHARE_WITHOUT_INTERVAL * mean_wagons
    return shown_sign(growth) > 0 and (growth["mean"] or 0.0) > GROWTH_SHARE * mean_wagons


def warnings_about(variants: Sequence[dict[str, Any]], names: Sequence[str]) -> list[str]:
    """One warning for each kind of doubt about `described` variants. A lone variant's name may be empty."""
    doubts = {
        "The yard is still filling{}: the warm-up is too short for the traffic, or the queue keeps growing. "
        "Dwell and wagon-hours are then too low. Raise run.warmup_days.": [v["filling"] for v in variants],
        "Some runs end saturated{}. The figures of a saturated yard grow with the length of the run.": [
            v["saturated"] for v in variants
        ],
        "Hopeless runs were stopped{}. The other runs would flatter the yard, so no means are given.": [
            v["stopped"] for v in variants
        ],
        "Many more wagons are left in the yard at the end{}. Dwell counts only the wagons that were sent out, "
        "so compare wagon_hours, or raise the days.": _leave_more_behind(variants),
        "Nothing is random{}. " + NOTHING_RANDOM: [not v["random"] for v in variants],
    }
    warnings = []
    for text, flags in doubts.items():
        concerned = [name for name, flag in zip(names, flags, strict=True) if flag]
        named = listed(concerned, 5, "; ")
        if concerned:
            warnings.append(text.format("" if len(concerned) == len(variants) else f" with {named}"))
    return warnings


def _leave_more_behind(variants: Sequence[dict[str, Any]]) -> list[bool]:
    """For each variant, whether it ends clearly fuller than another that got as many wagons."""
    names = ("wagons_in", "wagons_out", "wagons_at_end")
    counts = [[variant["figures"].get(name, {}).get("mean") or 0.0 for name in names] for variant in variants]
    return [
        any(
            0 < came == other_came and left - other_left > LEFT_BEHIND_SHARE * sent
            for other_came, _, other_left in counts
        )
        for came, sent, left in counts
    ]


def _whole_runs(outcomes: Sequence[Outcome]) -> list[Figures]:
    """The runs that means may be taken of. If one was stopped, the others are the lucky ones, so none counts."""
    finished = [outcome.figures for outcome in outcomes if not outcome.cause]
    return [] if any(map(was_stopped, finished)) else finished


def _names(runs: Sequence[Figures]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run if name != "saturated"))


def _without_intervals(figures: dict[str, Estimate]) -> dict[str, Estimate]:
    return {name: found | {"low": None, "high": None} for name, found in figures.items()}
