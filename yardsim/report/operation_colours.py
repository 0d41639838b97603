"""One colour for each operation, the same in every figure of a run."""

from __future__ import annotations

from collections.abc import Collection

from matplotlib.colors import to_rgb

from yardsim.report.measures import STANDING
from yardsim.report.run_tables import Tables
from yardsim.report.style import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, PURPLE, RED

_FIXED = {
    "arrival": INK,
    "passing": "#5a5fe0",
    "stopping": "#c3aee0",
    "inspection": "#f2c14e",
    "sorting": BLUE,
    "humping": BLUE,
    "re-sorting": PURPLE,
    "trimming": ORANGE,
    "setting out": "#8fbce6",
    "forming": GREEN,
    "placing": "#25aec2",
    "handling": "#86cf8f",
    "repairing": "#f29a8a",
    "collecting": "#0f6b6b",
    "alighting": "#8fbce6",
    "home trainset": BLUE,
    "through coaches": GREEN,
    "mail and baggage": PURPLE,
    "repair": ORANGE,
    "washing": "#25aec2",
    "boarding": "#f2c14e",
    "departure": RED,
    "parking": "#c9a27e",
    "refuelling": "#8d5b3f",
    "shift change": "#5f7385",
    "closure": "#8f2463",
    STANDING: GREY,
}
_NEAR_A_FIXED_ONE = ("#1f3f7a",)


def operation_colours(run: Tables) -> dict[str, str]:
    """In the order of a legend: the usual operations as a wagon meets them, then any others."""
    return _assign({*run["activities"].operation.unique(), *run["halfruns"].operation.unique(), STANDING})


def is_dark(colour: str) -> bool:
    """Whether white lettering is easier to read on it than black."""
    red, green, blue = to_rgb(colour)
    return 0.3 * red + 0.59 * green + 0.11 * blue < 0.6


def _assign(names: Collection[str]) -> dict[str, str]:
    colours: dict[str, str] = {}
    spelt = {name.lower(): name for name in sorted(names)}  # a user's step may be called "Inspection"
    for name, colour in _FIXED.items():
        if name in spelt and colour not in colours.values():  # freight and passenger work share some colours
            colours[spelt[name]] = colour
    free = [colour for colour in COLOURS if colour not in (*colours.values(), *_NEAR_A_FIXED_ONE)]
    return colours | {name: free[k % len(free)] for k, name in enumerate(sorted(set(names) - set(colours)))}
