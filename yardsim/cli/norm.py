"""norm: the published count of half-runs."""

from __future__ import annotations

from typing import Annotated

import typer

from yardsim.cli.common import JsonOption, aligned, show

app = typer.Typer()


@app.command()
def norm(
    sets: Annotated[int, typer.Option(metavar="N", help="Home trainsets a day.")],
    through: Annotated[int, typer.Option(metavar="N", help="Groups of through coaches a day.")],
    mail: Annotated[int, typer.Option(metavar="N", help="Mail and baggage groups a day.")],
    repair: Annotated[int, typer.Option(metavar="N", help="Coaches for repair a day.")],
    wash: Annotated[int, typer.Option(metavar="N", help="Sets to wash a day.")],
    shift_share: Annotated[float, typer.Option(metavar="X", help="The shift's share of the day's work, 0 to 1.")],
    locomotives: Annotated[int, typer.Option(metavar="N", help="Locomotives that share the work.")],
    as_json: JsonOption = False,
) -> None:
    """The fewest half-runs that a passenger station needs, by the published formula."""
    from yardsim.records.norm import halfrun_norm

    found = halfrun_norm(sets, through, mail, repair, wash, shift_share, locomotives)
    labels = ("Working half-runs a day", "With the light ones", "In the shift", "Per locomotive and shift")
    show(as_json, found._asdict(), aligned(zip(labels, (f"{round(count, 1):,.10g}" for count in found), strict=True)))
