"""pushup and profile: one train over the crest, and the approach that burns least."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from yardsim.cli.common import JsonOption, ScenarioArgument, SetOption, aligned, progress, show, warn

if TYPE_CHECKING:
    from yardsim.studies.profile.study import ProfileStudy

app = typer.Typer()


@app.command()
def pushup(
    train: Annotated[Path, typer.Option(help="Wagons from the leading end.")],
    profile: Annotated[Path, typer.Option(help="A table of from_m and grade_permille, with the crest at 0 m.")],
    start: Annotated[float, typer.Option(metavar="M", help="Where the leading end starts; negative.")],
    speed: Annotated[float, typer.Option(metavar="KMH", help="The humping speed.")] = 5.0,
    hold: Annotated[Literal["blend", "step"], typer.Option(help="How the speed is held.")] = "blend",
    at_speed: Annotated[bool, typer.Option("--at-speed", help="Start at the humping speed, not from rest.")] = False,
    locomotive: Annotated[str, typer.Option(help="A bundled name or a locomotive file.")] = "chme3",
    as_json: JsonOption = False,
) -> None:
    """Time and fuel of pushing one train over a hump."""
    from yardsim.api import pushups

    run = pushups.pushup(train, profile, start, speed, hold=hold, at_speed=at_speed, locomotive=locomotive)
    if run.lowest_speed_kmh < 0.99 * speed:
        warn([f"Wagons pass the crest at as little as {run.lowest_speed_kmh:.1f} km/h, not {speed:g}."])
    notches = [f"{notch or 'idle'}: {time_s:.0f} s" for notch, time_s in enumerate(run.notch_time_s) if time_s]
    lines = [
        f"{run.wagons} wagons ({run.mass_t:,.0f} t) over {run.length_m:.0f} m "
        f"in {run.time_s:.1f} s on {run.fuel_kg:.3f} kg of fuel",
        f"Time by notch  {', '.join(notches)}",
        f"Traction {run.traction_mj:.2f} MJ = brake {run.brake_mj:.2f} + resistance {run.resistance_mj:.2f} "
        f"+ lift {run.lift_mj:.2f} + motion gained {run.released_mj + run.final_mj - run.initial_mj:z.2f}",
    ]
    show(as_json, run._asdict(), lines)


@app.command()
def profile(
    scenario: ScenarioArgument,
    out: Annotated[Path | None, typer.Option(help="A folder for the page, the drawing and the tables.")] = None,
    variant: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A further profile to rate; may be repeated.")
    ] = None,
    search: Annotated[bool, typer.Option(help="Search for the best profile, or only rate the given ones.")] = True,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Push-up fuel of a hump's profile, and the admissible profile that burns least."""
    from yardsim.api.profiles import optimize_profile
    from yardsim.scenario.scenario import parse_changes

    variants = {str(file): file for file in variant or ()}
    with progress("Search") as tell:
        study = optimize_profile(
            scenario, out, variants=variants, search=search, changes=parse_changes(changes or ()), on_step=tell
        )
    warn(study.warnings)
    show(as_json, study.summary, [*_profile_lines(study), *([f"Results in {out}"] if out else [])])


def _profile_lines(study: ProfileStudy) -> list[str]:
    s, lines = study.summary, [f"{study.sample.describe()}."]
    for rated in study.profiles:
        rows = ", ".join(f"{round(grade, 3):g}‰ from {from_m:g} m" for from_m, grade in rated.profile)
        lines += ["", f"Profile {rated.name}: {rows}", *(aligned(rated.table()) if rated.overall else [])]
        lines += [f"Breaks the rule '{breach.rule}': {breach.detail}." for breach in rated.breaches]
    if study.best:
        lines += [
            "",
            f"The best profile saves {s['saving_kg_per_train']:.2f} kg per train ({s['saving_percent']:.1f}%), "
            f"or {s['saving_kg_per_year'] / 1000:,.1f} t a year on {s['trains_per_year']:,.0f} trains.",
        ]
    return lines
