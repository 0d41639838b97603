"""new: a scenario to edit."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from yardsim.cli.common import JsonOption, show

app = typer.Typer()


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    name: Annotated[str, typer.Option("--from", help="The bundled scenario to copy.")] = "flat",
    as_json: JsonOption = False,
) -> None:
    """Make a scenario to edit."""
    from yardsim.api.runs import copy_scenario

    copy_scenario(folder, name)
    show(as_json, {"folder": str(folder)}, [f"Copied {name} to {folder}."])
