"""report.html: the page of one run, made from its records."""

from __future__ import annotations

from yardsim.report import charts, measures
from yardsim.report.assumptions import assumed_inputs
from yardsim.report.lettering import counted
from yardsim.report.measures import Run, Tables, amount, tables
from yardsim.report.page import Page
from yardsim.report.replay import Detail, detail_from, replay_data
from yardsim.report.schedule import plan_schedule

_SCRIPTS = ("common.js", "vehicles.js", "view.js", "painting.js", "replay.js", "trace.js", "log.js", "start.js")
_KINDS = {"flat": "Flat yard", "hump": "Hump yard", "passenger": "Passenger station"}


def run_page(result: Run, day: int = 1) -> Page:
    """The totals cover the whole run; the schedule, replay and log begin at `day`."""
    run = tables(result)
    s, detail, scenario = run.summary, detail_from(run, day), run.result.scenario
    kind = _KINDS.get(s["kind"], s["kind"])
    facts = [
        *([kind] if s["name"] not in ("", kind) else []),
        counted(s["days"], "day"),
        counted(s["locomotives"], f"{scenario.locomotive.name} locomotive"),
        f"seed {s['seed']}",
    ]
    page = Page(s["name"] or kind, " · ".join(facts))
    _headline(page, run)
    if s["days"] > 1:
        page.heading("Day by day")
        page.figure(charts.day_by_day(run))
    _detail(page, run, detail)
    _fuel(page, run)
    if len(run["cuts"]):
        _rolling(page, run)
    if "passenger" in s:
        _norm(page, run)
    page.heading("Assumed inputs")
    page.template("inputs.html", notes=scenario.settings.notes, groups=assumed_inputs(scenario, s["kind"]))
    return page


def _headline(page: Page, run: Tables) -> None:
    s = run.summary
    out, dwell_h, runs = s["wagons_out"], s["mean_dwell_h"], s["halfruns"]
    one, many = run.vehicle, "Coaches" if run.vehicle == "coach" else "Wagons"
    cost = f"{amount(s['cost'] / out)} per {one}, " if out else ""
    page.headline(
        [
            (f"{many} sent out", f"{out:,}", f"{s['wagons_in']:,} came in, {s['wagons_at_end']:,} on hand at the end"),
            ("Mean dwell", dwell_h and f"{dwell_h:.1f} h", f"{amount(s['wagon_hours'])} {one}-hours in all"),
            (f"Fuel per {one}", f"{amount(s['fuel_kg'] / out)} kg" if out else None, f"{s['fuel_kg']:,.0f} kg in all"),
            ("Fuel per hour", f"{amount(s['fuel_kg'] / s['locomotive_hours'])} kg", "per locomotive, idling included"),
            ("Cost", amount(s["cost"]), f"{cost}in {s['currency'] or 'the units of the prices'}"),
            ("Utilization", f"{s['utilization']:.0%}", f"of the locomotives, in {counted(runs['total'], 'half-run')}"),
        ]
    )
    if s["saturated"]:
        page.finding(
            "The station is saturated: it does not keep up with its traffic, so dwell and cost grow with every day.",
            warning=True,
        )
    page.finding(measures.what_limited(run))
    if s["warnings"]:
        more = f" And {len(s['warnings']) - 4} more in summary.json." * (len(s["warnings"]) > 4)
        page.finding(" ".join(s["warnings"][:4]) + more, warning=True)
    if out or measures.waits(run):
        caption = f"Dwell is that of the {many.lower()} sent out. Waiting is time in which due work could not go on."
        page.figure(charts.dwell_and_waiting(run), caption)


def _detail(page: Page, run: Tables, detail: Detail) -> None:
    days = run.summary["days"]
    page.heading("Plan-schedule")
    if detail != (1, days):
        shown = f"day {detail.first}" if detail.first == detail.last else f"days {detail.first} to {detail.last}"
        page.finding(
            f"The plan-schedule, replay and log show {shown} of {days}; “yardsim report DIR --day N” gives others. "
            "All other figures cover the whole run."
        )
    for day in range(detail.first, detail.last + 1):
        caption = "At the right is the largest number of vehicles that stood on each track."
        page.figure(plan_schedule(run, day), f"Day {day}. " * (days > 1) + caption)
    page.heading("Replay")
    page.template("replay.html", data=replay_data(run, detail))
    page.heading("Half-run log")
    page.template("log.html")
    page.include("run.css", *_SCRIPTS)


def _fuel(page: Page, run: Tables) -> None:
    s, log = run.summary, run["halfruns"]
    page.heading("Fuel and locomotives")
    page.figure(charts.fuel_and_notches(run))
    jobs = run["activities"].query("kind == 'loco' and operation not in ('shift change', 'refuelling')")
    working_s = (jobs.to_s - jobs.from_s).groupby(jobs.place).sum()
    rows = [
        [
            name,
            f"{len(own):,}",
            f"{(own.wagons > 0).sum():,}",
            f"{own.length_m.sum() / 1000:,.1f}",
            f"{(own.end_s - own.start_s).sum() / 3600:,.1f}",
            f"{own.fuel_kg.sum():,.0f}",
            f"{working_s.get(name, 0) / 3600 / (24 * s['days']):.0%}",
        ]
        for name in run["moves"].query("kind == 'loco'").mover.unique()
        for own in [log[log.loco == name]]
    ]
    header = ["Locomotive", "Half-runs", "With wagons", "Distance, km", "Moving, h", "Fuel moving, kg", "Utilization"]
    page.table(header, rows)


def _norm(page: Page, run: Tables) -> None:
    found = run.summary["passenger"]
    formula, simulated, late = found["formula"], found["simulated"], found["late_departures"]
    page.heading("Norm and departures")
    page.headline(
        [
            ("Norm", round(formula["per_locomotive"]), "half-runs per locomotive and day shift, by the formula"),
            ("Simulated", round(simulated["per_locomotive"]), "the same count, without extra half-runs"),
            ("With extras", round(found["day_shift_per_locomotive"]["total"]), "as a recorder would count them"),
            ("Late departures", f"{late:,}", f"of {found['departures']:,}"),
            (
                "Mean delay",
                f"{found['mean_delay_min']:.0f} min",
                f"of a late train; {found['worst_delay_min']:.0f} min at worst",
            ),
        ]
    )
    page.figure(
        charts.norm_and_count(run), "The formula allows four working and four light half-runs for each operation."
    )


def _rolling(page: Page, run: Tables) -> None:
    cuts = run["cuts"]
    speeds, windows = cuts.coupling_kmh.dropna(), measures.window_lengths_m(run)
    fast, missorted = int((speeds > charts.SAFE_COUPLING_KMH).sum()), int((cuts.track != cuts.wanted_track).sum())
    page.heading("Rolling cuts")
    page.headline(
        [
            ("Cuts", f"{len(cuts):,}", f"{cuts.wagons.mean():.1f} wagons each on average"),
            ("Mean coupling speed", f"{speeds.mean():.1f} km/h" if len(speeds) else None, f"{len(speeds):,} coupled"),
            ("Above 5 km/h", f"{fast / len(speeds):.1%}" if len(speeds) else None, counted(fast, "coupling")),
            ("Windows", f"{len(windows):,}", f"{windows.mean():.0f} m long on average" if len(windows) else ""),
            ("Missorted cuts", f"{missorted:,}", f"{missorted / len(cuts):.1%} of all"),
        ]
    )
    page.figure(charts.coupling_and_windows(run))
