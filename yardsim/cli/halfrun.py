"""halfrun: one movement."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from yardsim.cli.common import JsonOption, show

if TYPE_CHECKING:
    from yardsim.api.halfrun_costs import HalfRunOptions

app = typer.Typer()


@app.command()
def halfrun(
    length: Annotated[float, typer.Option(metavar="M", help="Distance from rest to rest.")],
    train: Annotated[Path | None, typer.Option(help="Vehicles from the leading end; else a light engine.")] = None,
    notch: Annotated[int | None, typer.Option(help="Main notch; rational if left out.")] = None,
    coast: Annotated[
        float | None, typer.Option(metavar="M", help="Distance without power; rational if left out.")
    ] = None,
    speed_limit: Annotated[float | None, typer.Option(metavar="KMH", help="60 light, 40 hauling, 25 pushing.")] = None,
    grade: Annotated[float | None, typer.Option(metavar="PERMILLE", help="Uphill is positive.")] = None,
    profile: Annotated[Path | None, typer.Option(help="A table of from_m and grade_permille.")] = None,
    push: Annotated[bool, typer.Option("--push", help="The locomotive is at the rear.")] = False,
    stop: Annotated[Literal["late", "even"], typer.Option(help="Brake late, or slow evenly over the coast.")] = "late",
    hold: Annotated[Literal["blend", "step"], typer.Option(help="How a speed is held.")] = "blend",
    train_brakes: Annotated[bool, typer.Option("--train-brakes", help="The vehicles brake too.")] = False,
    locomotive: Annotated[str, typer.Option(help="A bundled name or a locomotive file.")] = "chme3",
    fuel_price: Annotated[float | None, typer.Option(help="Of a kg.")] = None,
    wagon_hour: Annotated[float | None, typer.Option(help="Its price.")] = None,
    locomotive_hour: Annotated[float | None, typer.Option(help="Its price, without fuel.")] = None,
    electricity_price: Annotated[float | None, typer.Option(help="Of a kWh.")] = None,
    driving: Annotated[
        Literal["rational", "norm"], typer.Option(help="Least cost, or least fuel within the norm time.")
    ] = "rational",
    norm_table: Annotated[Path | None, typer.Option(metavar="FILE", help="In place of the bundled norm.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the costs against notch and coast: .png, .svg or .pdf.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Time and fuel of one half-run."""
    from yardsim.api import halfruns
    from yardsim.physics.halfrun import Prices
    from yardsim.stock.locomotive import load_locomotive

    model = load_locomotive(locomotive)
    given = {
        "fuel_kg": fuel_price,
        "wagon_hour": wagon_hour,
        "locomotive_hour": locomotive_hour,
        "electricity_kwh": electricity_price,
    }
    options: HalfRunOptions = {
        "speed_limit_kmh": speed_limit,
        "grade_permille": grade,
        "profile": profile,
        "push": push,
        "stop": stop,
        "hold": hold,
        "train_brakes": train_brakes,
        "locomotive": model,
        "driving": driving,
        "norm_table": norm_table,
        "prices": Prices(**{name: price for name, price in given.items() if price is not None}),
    }
    run = halfruns.halfrun(length, train or (), notch=notch, coast_m=coast, **options)
    fuel, charge = f"{run.fuel_kg:.3f} kg of fuel", f"{run.battery_kwh:.3f} kWh from the battery"
    used = {"diesel": fuel, "battery": charge, "hybrid": f"{charge}, or {fuel}"}[model.kind]
    lines = [
        f"{run.length_m:g} m in {run.time_s:.1f} s on {used}, up to {run.max_speed_kmh:.1f} km/h",
        f"Type {run.type or 'none'}, notch {run.notch}, power off {run.coast_m:.0f} m before the end",
        f"Traction {run.traction_mj:.2f} MJ = brake {run.brake_mj:.2f} + resistance {run.resistance_mj:.2f} "
        f"+ lift {run.lift_mj:.2f}",
        f"The norm allows {run.norm_s:.1f} s",
        *([f"The notches of {model.name} are derived from its data sheet"] if model.derived else []),
    ]
    data = {key: value for key, value in run._asdict().items() if key != "trace"} | {"derived": model.derived}
    if plot:
        from yardsim.api.halfrun_costs import halfrun_costs

        costs = halfrun_costs(length, train or (), notch=notch, coast_m=coast, plot=plot, **options)
        data["by_notch"] = [point._asdict() for point in costs.by_notch]
        data["by_coast"] = [point._asdict() for point in costs.by_coast]
        lines.append(f"Costs against notch and coast are drawn in {plot}")
    show(as_json, data, lines)
