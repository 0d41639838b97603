"""What every reader gives: polylines that are described in OpenStreetMap's tags, whatever the file's format."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from yardsim.errors import InputError
from yardsim.importing.sources.surfaces import Globe, Position, Surface

MAX_RAIL_POINTS = 1_000_000
OSM_CREDIT = (
    "Map data © OpenStreetMap contributors, under the Open Database License (ODbL): openstreetmap.org/copyright."
)
AGAIN = "Download or export it again."
SMALLER = "Cut the station out of it first, or ask Overpass for railway=rail alone."

# Values of the tag `railway`. Track that is out of use is read only so that a note can say that it was left out.
TRACKS = ("rail", "narrow_gauge")
OUT_OF_USE = ("disused", "construction", "preserved")
PLATFORMS = ("platform", "platform_edge")

Tags = dict[str, str]


@dataclass
class RailMap:
    """Ways are lists of node numbers. A way may name nodes that the file leaves out; they are not in `where`.

    In a format that is not `numbered`, lines are joined by where they lie before they are counted. A map is `drawn`
    if it is somebody's own plan of one station. Lines that touch or cross then meet too, and none is pruned away.
    `labels` are texts on it, and `notes` say what the reader chose or left out.
    """

    name: str
    surface: Surface = field(default_factory=Globe)
    drawn: bool = False
    numbered: bool = True
    credit: str = ""
    ways: list[tuple[list[int], Tags]] = field(default_factory=list)
    platforms: list[list[int]] = field(default_factory=list)
    where: dict[int, Position] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    labels: list[tuple[str, Position]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _points: int = 0
    _node_at: dict[Position | None, int] = field(default_factory=dict)
    _last_node: int = 0

    def add_way(self, nodes: list[int], tags: Tags) -> None:
        self._points += len(nodes)
        if self._points > MAX_RAIL_POINTS:
            raise InputError(self.name, f"its tracks have more than {MAX_RAIL_POINTS:,} points", SMALLER)
        if tags["railway"] in PLATFORMS:
            self.platforms.append(nodes)
        else:
            self.ways.append((nodes, tags))

    def add_line(self, line: Iterable[Position | None], tags: Tags) -> None:
        """A way without node numbers. It meets other ways where they share a position."""
        self.add_way([self.node_at(at) for at in line], tags)

    def node_at(self, at: Position | None) -> int:
        """The node at a position, which is made if there is none. None stands for a node that the file lacks."""
        if not self._node_at:
            self._node_at = {known: node for node, known in self.where.items()}
            self._last_node = max([0, *self.where, *(node for nodes, _ in self.ways for node in nodes)])
        if at not in self._node_at:
            self._node_at[at] = self._last_node = self._last_node + 1
            if at:
                self.where[self._last_node] = at
        return self._node_at[at]

    def tag_position(self, at: Position, tags: Tags) -> None:
        self.node_tags.setdefault(self.node_at(at), {}).update(tags)


def is_wanted(tags: Any) -> bool:
    """Whether a way is a track, or a platform for trains."""
    if tags.get("railway") in PLATFORMS:
        return tags.get("train") == "yes" or "yes" not in [tags.get(mode) for mode in ("tram", "subway", "light_rail")]
    return tags.get("railway") in (*TRACKS, *OUT_OF_USE)


def fault_of(error: Exception) -> str:
    """Why an element of a JSON map could not be read."""
    return f"it has no {error}" if isinstance(error, KeyError) else f"it cannot be read ({error})"


def lon_lat(lon: Any, lat: Any) -> Position:
    """A position rounded as OpenStreetMap stores it, to about a centimetre."""
    lon, lat = float(lon), float(lat)
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"lon {lon:g}, lat {lat:g} is not on the globe")
    return round(lon, 7), round(lat, 7)
