"""new: a scenario to edit."""

from __future__ import annotations

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from yardsim.cli.common import JsonOption, show
from yardsim.errors import InputError

app = typer.Typer()


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    name: Annotated[
        str | None, typer.Option("--from", metavar="NAME", help="The bundled scenario to copy; flat if none is given.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--map", "--osm", metavar="FILE", help="A map or plan: OpenStreetMap, GeoJSON or DXF."),
    ] = None,
    bbox: Annotated[str | None, typer.Option(metavar="W,S,E,N", help="Use only this box of the map.")] = None,
    kind: Annotated[
        str | None,
        typer.Option(metavar="flat|hump|passenger|station", help="What to look for on the map; flat if not given."),
    ] = None,
    layers: Annotated[
        list[str] | None,
        typer.Option("--layers", "--layer", metavar="A,B", help="The layers of a DXF drawing that hold track."),
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="UNIT", help="A drawing's unit, such as m, mm or ft, or the metres in one.")
    ] = None,
    gauge: Annotated[int | None, typer.Option(metavar="MM", help="The gauge to use, if the map has several.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Make a scenario to edit, from a bundled one or from a map."""
    if file is None:
        options = {"--bbox": bbox, "--kind": kind, "--layers": layers or None, "--units": units, "--gauge": gauge}
        for option in [option for option, value in options.items() if value is not None]:
            remedy = "Add --map FILE, or copy a bundled scenario with --from NAME."
            raise InputError(option, "applies only to a map", remedy)
        from yardsim.api.runs import copy_scenario

        copy_scenario(folder, name := "flat" if name is None else name)
        show(as_json, {"folder": str(folder)}, [f"Copied {name} to {folder}."])
        return
    if name is not None:
        raise InputError(
            "--from", "cannot be combined with --map or --osm", "Give one of them; --kind says what a map shows."
        )
    from yardsim.importing.importer import import_map

    made = import_map(
        folder,
        file,
        bbox=bbox,
        kind="flat" if kind is None else kind,
        layers=",".join(layers or ()),
        units=units,
        gauge_mm=gauge,
    )
    roles = [(role, names) for role, names in made.tracks.items() if role not in ("running", "main")]
    width = max(len(role) for role, _ in roles)
    lines = [
        f"Read {made.track_km:,.1f} km of track with {made.junctions:,} junctions. Proposed tracks:",
        *(_wrapped(f"{role:<{width}} {', '.join(names)}", "  ", width + 3) for role, names in roles),
        "Guessed or assumed:",
        *(_wrapped(note, "  - ", 4) for note in made.notes),
        f"Wrote {folder}. Next: yardsim plot {folder} --out plan.png, and yardsim run {folder} --out DIR",
    ]
    for note in made.notes if as_json else ():
        if note.startswith("Warning"):
            print(note, file=sys.stderr)
    show(as_json, {**made._asdict(), "folder": str(folder)}, lines)


def _wrapped(text: str, start: str, indent: int) -> str:
    return textwrap.fill(text, 110, initial_indent=start, subsequent_indent=" " * indent)
