"""run, check and audit."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim.cli.common import (
    FolderArgument,
    JsonOption,
    LanguageOption,
    PluginOption,
    ScenarioArgument,
    SetOption,
    progress,
    show,
    warn,
)
from yardsim.spelling import listed

app = typer.Typer()


@app.command()
def run(
    scenario: ScenarioArgument,
    out: Annotated[Path | None, typer.Option(help="The result folder. Without it only the summary is shown.")] = None,
    seed: Annotated[int | None, typer.Option(help="Overrides run.seed.")] = None,
    days: Annotated[int | None, typer.Option(help="Overrides run.days.")] = None,
    changes: SetOption = None,
    plugins: PluginOption = None,
    language: LanguageOption = "en",
    as_json: JsonOption = False,
) -> None:
    """Simulate a scenario and write its result folder."""
    from yardsim.api import runs
    from yardsim.operations.run import with_its_days
    from yardsim.scenario.scenario import load_scenario, parse_changes

    loaded = load_scenario(scenario, parse_changes(changes or ()), plugins or ())
    total = days or with_its_days(loaded).settings.run.days
    with progress("Days") as tell:
        result = runs.run(loaded, out, seed=seed, days=days, on_day=lambda day: tell(day, total), language=language)
    summary = result.summary
    warn(summary["warnings"])
    show(as_json, summary, [*_summary_lines(summary), *([f"Results      {out}"] if out else [])])


def _summary_lines(summary: dict[str, Any]) -> list[str]:
    s, runs = summary, summary["halfruns"]
    dwell = f", mean dwell {s['mean_dwell_h']:.1f} h" if s["mean_dwell_h"] is not None else ""
    per_wagon = f", {s['fuel_kg'] / s['wagons_out']:.2f} kg per wagon" if s["wagons_out"] else ""
    return [
        f"{s['name'] or 'Scenario'}: {s['days']} day{'s' * (s['days'] > 1)}, seed {s['seed']}",
        f"Wagons       {s['wagons_in']:,} in, {s['wagons_out']:,} out, {s['wagons_at_end']:,} left{dwell}",
        *_dwell_lines(s.get("dwell_by_flow_h", {})),
        f"Half-runs    {runs['total']:,}: {runs['working']:,} working, {runs['light']:,} light, "
        f"{runs['extra_working'] + runs['extra_light']:,} extra",
        f"Fuel         {s['fuel_kg']:,.0f} kg, of which {s['idle_fuel_kg']:,.0f} kg standing{per_wagon}",
        *([f"Electricity  {s['electricity_kwh']:,.0f} kWh"] if s["electricity_kwh"] else []),
        f"Locomotives  {s['locomotives']}, at work {s['utilization']:.0%} of the time",
        *(
            f"Crew         {name}: {crew['gangs']} gang{'s' * (crew['gangs'] > 1)}, at work {crew['utilization']:.0%} "
            f"of their hours, waited for {crew['waited_h']:.1f} h"
            for name, crew in s.get("crews", {}).items()
        ),
        *(f"{label:<13}{text}" for label, text in s.get("highlights", {}).items()),
        f"Cost         {s['cost']:,.0f} {s['currency']}".rstrip(),
        *(["Saturated    the station does not keep up with its traffic"] if s["saturated"] else []),
    ]


def _dwell_lines(by_flow_h: dict[str, float | None]) -> list[str]:
    """With one flow, the mean dwell says it all."""
    flows = [f"{flow} {hours:.1f} h" for flow, hours in by_flow_h.items() if hours is not None]
    return [f"Dwell        {', '.join(flows)}"] if len(flows) > 1 else []


@app.command()
def check(
    scenario: ScenarioArgument, changes: SetOption = None, plugins: PluginOption = None, as_json: JsonOption = False
) -> None:
    """Find unreachable tracks and impossible roles before a run."""
    from yardsim.api import runs
    from yardsim.scenario.scenario import parse_changes
    from yardsim.scenario.understood import understood_lines

    found = runs.check(scenario, parse_changes(changes or ()), plugins=plugins or ())
    warn(found.warnings)
    width = max([10, *map(len, found.tracks)])
    lines = [f"{role:<{width}} {listed(names, 24)}" for role, names in found.tracks.items()]
    kind = found.kind.replace("station", "mixed")
    head = f"A {kind} station with {found.track_km:g} km of track and {found.switches} switches; it can be run."
    show(as_json, {"ok": True, **found._asdict()}, [head, *understood_lines(found.traffic), *lines])


@app.command()
def audit(folder: FolderArgument, as_json: JsonOption = False) -> None:
    """Check a result folder from its files alone. A failed audit exits with 1."""
    from yardsim.records.audit import audit as audit_folder

    found, lines = audit_folder(folder), []
    for name, problems in found.problems.items():
        lines += [
            f"{'FAILED' if problems else 'ok':<7}{name}",
            *(f"       {problem}" for problem in problems),
        ]
    show(as_json, {"ok": found.passed, "problems": found.problems}, lines)
    if not found.passed:
        raise typer.Exit(1)
