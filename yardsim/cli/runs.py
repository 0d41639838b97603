"""run, check and audit."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim.cli.common import (
    FolderArgument,
    JsonOption,
    LanguageOption,
    ScenarioArgument,
    SetOption,
    progress,
    show,
    warn,
)

app = typer.Typer()


@app.command()
def run(
    scenario: ScenarioArgument,
    out: Annotated[Path | None, typer.Option(help="The result folder. Without it only the summary is shown.")] = None,
    seed: Annotated[int | None, typer.Option(help="Overrides run.seed.")] = None,
    days: Annotated[int | None, typer.Option(help="Overrides run.days.")] = None,
    changes: SetOption = None,
    language: LanguageOption = "en",
    as_json: JsonOption = False,
) -> None:
    """Simulate a scenario and write its result folder."""
    from yardsim.api import runs
    from yardsim.report.language import in_language
    from yardsim.scenario.scenario import load_scenario, parse_changes

    loaded = load_scenario(scenario, parse_changes(changes or ()))
    total = days or loaded.settings.run.days
    with in_language(language), progress("Days") as tell:
        summary = runs.run(loaded, out, seed=seed, days=days, on_day=lambda day: tell(day, total)).summary
    warn(summary["warnings"])
    show(as_json, summary, [*_summary_lines(summary), *([f"Results      {out}"] if out else [])])


def _summary_lines(summary: dict[str, Any]) -> list[str]:
    s, runs = summary, summary["halfruns"]
    dwell = f", mean dwell {s['mean_dwell_h']:.1f} h" if s["mean_dwell_h"] is not None else ""
    per_wagon = f", {s['fuel_kg'] / s['wagons_out']:.2f} kg per wagon" if s["wagons_out"] else ""
    return [
        f"{s['name'] or 'Scenario'}: {s['days']} day{'s' * (s['days'] > 1)}, seed {s['seed']}",
        f"Wagons       {s['wagons_in']:,} in, {s['wagons_out']:,} out, {s['wagons_at_end']:,} left{dwell}",
        f"Half-runs    {runs['total']:,}: {runs['working']:,} working, {runs['light']:,} light, "
        f"{runs['extra_working'] + runs['extra_light']:,} extra",
        f"Fuel         {s['fuel_kg']:,.0f} kg, of which {s['idle_fuel_kg']:,.0f} kg standing{per_wagon}",
        f"Locomotives  {s['locomotives']}, at work {s['utilization']:.0%} of the time",
        *(f"{label:<13}{text}" for label, text in s.get("highlights", {}).items()),
        f"Cost         {s['cost']:,.0f} {s['currency']}".rstrip(),
        *(["Saturated    the station does not keep up with its traffic"] if s["saturated"] else []),
    ]


@app.command()
def check(scenario: ScenarioArgument, changes: SetOption = None, as_json: JsonOption = False) -> None:
    """Find unreachable tracks and impossible roles before a run."""
    from yardsim.api import runs
    from yardsim.scenario.scenario import parse_changes

    found = runs.check(scenario, parse_changes(changes or ()))
    warn(found.warnings)
    lines = [f"{role:<10} {', '.join(names[:24])}{', …' * (len(names) > 24)}" for role, names in found.tracks.items()]
    head = f"A {found.kind} station with {found.track_km:g} km of track and {found.switches} switches; it can be run."
    show(as_json, {"ok": True, **found._asdict()}, [head, *lines])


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
