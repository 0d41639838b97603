"""pushup and profile: one train over the crest, and the approach that burns least."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

import typer

from yardsim.cli.common import JsonOption, show, warn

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
