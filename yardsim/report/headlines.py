"""The main figures of a run, as cards of (label, value, note) for its page and its workbook."""

from __future__ import annotations

from collections import Counter

from yardsim.report import measures
from yardsim.report.language import number, term, tr, tr_count
from yardsim.report.language.vocabulary import recorded
from yardsim.report.measures import amount
from yardsim.report.run_tables import Tables
from yardsim.sim.cuts import SAFE_COUPLING_KMH

Card = tuple[str, str | None, str]


def title(run: Tables) -> str:
    return recorded(run.summary["name"]) or tr("Station")


def subtitle(run: Tables) -> str:
    s = run.summary
    models = Counter(term(member.model.name) for member in run.result.scenario.fleet)
    facts = [
        tr_count("{count:,} day", "{count:,} days", s["days"]),
        *(
            tr_count("{count} {model} locomotive", "{count} {model} locomotives", count, model=model)
            for model, count in models.items()
        ),
        tr("seed {seed}", seed=s["seed"]),
    ]
    return " · ".join(facts)


def totals(run: Tables) -> list[Card]:
    s = run.summary
    out, dwell_h = s["wagons_out"], s["mean_dwell_h"]
    currency = tr("in {currency}", currency=s["currency"]) if s["currency"] else tr("in the units of the prices")
    return [
        (
            tr("Wagons sent out"),
            number(out),
            tr("{came:,} came in, {left:,} on hand at the end", came=s["wagons_in"], left=s["wagons_at_end"]),
        ),
        (
            tr("Mean dwell"),
            None if dwell_h is None else tr("{hours:.1f} h", hours=dwell_h),
            tr("{hours} wagon-hours in all", hours=amount(s["wagon_hours"])),
        ),
        (
            tr("Fuel per wagon"),
            tr("{mass} kg", mass=amount(s["fuel_kg"] / out)) if out else None,
            tr("{fuel:,.0f} kg in all", fuel=s["fuel_kg"]),
        ),
        (
            tr("Fuel per hour"),
            tr("{mass} kg", mass=amount(s["fuel_kg"] / s["locomotive_hours"])),
            tr("per locomotive, idling included"),
        ),
        *(
            [(tr("Electricity"), tr("{energy:,.0f} kWh", energy=s["electricity_kwh"]), tr("from the grid"))]
            if s.get("electricity_kwh")
            else []
        ),
        (
            tr("Cost"),
            amount(s["cost"]),
            tr("{cost} per wagon, {currency}", cost=amount(s["cost"] / out), currency=currency) if out else currency,
        ),
        (
            tr("Utilization"),
            number(s["utilization"], ".0%"),
            tr_count(
                "of the locomotives, in {count:,} half-run",
                "of the locomotives, in {count:,} half-runs",
                s["halfruns"]["total"],
            ),
        ),
    ]


def emissions(run: Tables) -> list[Card]:
    """Of a run that has them in its summary."""
    s = run.summary
    return [
        ("CO₂", tr("{mass} kg", mass=amount(s["co2_kg"])), tr("from fuel and electricity")),
        (tr("Nitrogen oxides"), tr("{mass} kg", mass=amount(s["nox_kg"])), tr("from the engines")),
        (tr("Particles"), tr("{mass} kg", mass=amount(s["particles_kg"])), tr("from the engines")),
    ]


def dwell(run: Tables) -> list[Card]:
    """A card for each flow of wagons."""
    return [
        (
            tr(measures.FLOWS[flow].name),
            tr("{hours:.1f} h", hours=sum(found.parts_h.values())),
            tr("mean dwell; sent out: {count:,}", count=found.wagons),
        )
        for flow, found in measures.dwell_by_flow(run).items()
    ]


def trains(run: Tables) -> list[Card]:
    """Of a run with timetabled departures."""
    found = run.summary["trains"]
    cards = _lateness(found)
    if run.result.scenario.settings.traffic.delay_min:
        cards.append((tr("Delayed here"), number(found["delayed_here"]), tr("trains whose delay grew in this station")))
    if found["paths"] or found["wagons_that_missed_a_path"]:
        cards += [
            (tr("Lapsed paths"), number(found["lapsed_paths"]), tr("of {count:,}", count=found["paths"])),
            (
                tr("Missed paths"),
                number(found["wagons_that_missed_a_path"]),
                tr("wagons that did not leave by the first path that they could have had"),
            ),
        ]
    return cards


def norm(run: Tables) -> list[Card]:
    """Of a run with passenger work."""
    found = run.summary["passenger"]
    formula, simulated = found["formula"]["per_locomotive"], found["simulated"]["per_locomotive"]
    with_extras = found["day_shift_per_locomotive"]["total"]
    return [
        (tr("Norm"), f"{formula:.0f}", tr("half-runs per locomotive and day shift, by the formula")),
        (tr("Simulated"), f"{simulated:.0f}", tr("the same count, without extra half-runs")),
        (tr("With extras"), f"{with_extras:.0f}", tr("as a recorder would count them")),
        *_lateness(found),
    ]


def _lateness(found: dict[str, float]) -> list[Card]:
    return [
        (tr("Late departures"), number(found["late_departures"]), tr("of {count:,}", count=found["departures"])),
        (
            tr("Mean delay"),
            tr("{minutes:.0f} min", minutes=found["mean_delay_min"]),
            tr("of a late train; {minutes:.0f} min at worst", minutes=found["worst_delay_min"]),
        ),
    ]


def rolling(run: Tables) -> list[Card]:
    """Of a run with free cuts."""
    cuts = run["cuts"]
    speeds, windows = cuts.coupling_kmh.dropna(), measures.window_lengths_m(run)
    fast, missorted = int((speeds > SAFE_COUPLING_KMH).sum()), int((cuts.track != cuts.wanted_track).sum())
    closing = cuts.catch_up_kmh.dropna()
    hard = tr("{count:,} of them above 5 km/h", count=int((closing > SAFE_COUPLING_KMH).sum()))
    return [
        (tr("Cuts"), number(len(cuts)), tr("{wagons:.1f} wagons each on average", wagons=cuts.wagons.mean())),
        (
            tr("Mean coupling speed"),
            tr("{speed} km/h", speed=number(speeds.mean(), ".1f")) if len(speeds) else None,
            tr("{count:,} coupled", count=len(speeds)),
        ),
        (
            tr("Above 5 km/h"),
            number(fast / len(speeds), ".1%") if len(speeds) else None,
            tr_count("{count:,} coupling", "{count:,} couplings", fast),
        ),
        (
            tr("Windows"),
            number(len(windows)),
            tr("{length:.0f} m long on average", length=windows.mean()) if len(windows) else "",
        ),
        *([(tr("Catch-ups"), number(len(closing)), hard)] if "catch_ups" in run.summary["rolling"] else []),
        (tr("Missorted cuts"), number(missorted), tr("{share:.1%} of all", share=missorted / len(cuts))),
    ]
