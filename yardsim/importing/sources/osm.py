"""The railway=rail ways of an OpenStreetMap file: XML, PBF or Overpass JSON, packed or not."""

from __future__ import annotations

import bz2
import gzip
import io
import json
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import osmium

from yardsim.errors import InputError
from yardsim.files import MAX_UNPACKED_BYTES, Source

MAX_MAP_BYTES = MAX_UNPACKED_BYTES
MAX_JSON_BYTES = 100_000_000  # it takes several times that in memory
MAX_RAIL_POINTS = 1_000_000

Tags = dict[str, str]
LonLat = tuple[float, float]

_AGAIN = "Download it again, as .osm, .osm.bz2, .osm.gz, .osm.pbf or Overpass JSON."
_SMALLER = "Cut the station out of it first, or ask Overpass for railway=rail alone."


@dataclass
class RailMap:
    """A way may name nodes that the file leaves out; they are not in `where`."""

    ways: list[tuple[list[int], Tags]] = field(default_factory=list)
    where: dict[int, LonLat] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    platforms: list[list[int]] = field(default_factory=list)


def read_map(file: Path | str) -> RailMap:
    """The format is told by the content, whatever the file is called."""
    name = str(file)
    data = _unpacked(name, Source.read(file, MAX_MAP_BYTES).data)
    if b"OSMHeader" in data[:32]:
        rails = _read_osm(name, data, "pbf")
    else:
        text = _text(name, data)
        if text.startswith("{"):
            rails = _read_overpass(name, text)
        else:  # the text is decoded by now, so its declared encoding no longer holds
            text = re.sub(r"^<\?xml[^>]*>", "", text)
            text = re.sub(r"<osm(?=[\s>])(?![^>]*\bversion)", '<osm version="0.6"', text, count=1)
            rails = _read_osm(name, text.encode(), "osm")
    rails.platforms = [nodes for nodes, tags in rails.ways if tags["railway"] != "rail"]
    rails.ways = [way for way in rails.ways if way[1]["railway"] == "rail"]
    if not rails.ways:
        remedy = "Export a map with the station's tracks; trams, metros and disused lines are not read."
        raise InputError(name, "holds no way tagged railway=rail", remedy)
    if not any(node in rails.where for nodes, _ in rails.ways for node in nodes):
        remedy = "Export the ways with their nodes; in Overpass, end the query with `out geom;`."
        raise InputError(name, "gives no coordinates for its tracks", remedy)
    return rails


def _unpacked(name: str, data: bytes) -> bytes:
    if not data.startswith((b"BZh", b"\x1f\x8b")):
        return data
    try:
        with (bz2.open if data.startswith(b"BZh") else gzip.open)(io.BytesIO(data)) as stream:
            data = stream.read(MAX_MAP_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(name, f"the archive is damaged ({error})", _AGAIN) from None
    if len(data) > MAX_MAP_BYTES:
        raise InputError(name, f"unpacks to more than {MAX_MAP_BYTES // 10**6} MB", _SMALLER)
    return data


def _text(name: str, data: bytes) -> str:
    if data[:2000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] not in (b"<", b"{"):
        raise InputError(name, "is not an OpenStreetMap file" if data.strip() else "is empty", _AGAIN)
    try:
        return Source(name, data).text().lstrip()
    except InputError as error:
        raise InputError(error.place, error.cause, _AGAIN) from None


def _wanted(tags: Any) -> bool:
    """A track, or a platform for trains."""
    if tags.get("railway") in ("platform", "platform_edge"):
        return tags.get("train") == "yes" or "yes" not in [tags.get(mode) for mode in ("tram", "subway", "light_rail")]
    return tags.get("railway") == "rail"


def _within_limit(name: str, points: int) -> int:
    if points > MAX_RAIL_POINTS:
        raise InputError(name, f"its tracks have more than {MAX_RAIL_POINTS:,} points", _SMALLER)
    return points


def _read_osm(name: str, data: bytes, form: str) -> RailMap:
    def objects(kinds: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, form), kinds)

    def locate(node: int, location: Any) -> None:
        if location.valid():
            rails.where[node] = (location.lon, location.lat)
        elif location.x != osmium.osm.Location().x:
            raise InputError(f"{name}, node {node}", "its coordinates are not on the globe", "Correct lat and lon.")

    rails, points, both = RailMap(), 0, osmium.osm.NODE | osmium.osm.WAY
    railway = osmium.filter.KeyFilter("railway")
    try:
        for item in objects(both).with_filter(railway):
            if item.is_node():
                rails.node_tags[item.id] = dict(item.tags)
            elif _wanted(item.tags) and item.visible:
                points = _within_limit(name, points + len(item.nodes))
                rails.ways.append(([node.ref for node in item.nodes], dict(item.tags)))
                for node in item.nodes:  # Overpass can put the coordinates here
                    locate(node.ref, node.location)
        if form == "pbf":  # may be a whole region: let osmium look the nodes up
            for item in objects(both).with_locations().with_filter(railway):
                for node in item.nodes if item.is_way() and _wanted(item.tags) else ():
                    locate(node.ref, node.location)
        missing = {node for nodes, _ in rails.ways for node in nodes if node not in rails.where}
        if missing and (form != "pbf" or not rails.where or min(missing) < 0):
            for item in objects(osmium.osm.NODE):  # in any order, and with an editor's negative ids
                if item.id in missing:
                    locate(item.id, item.location)
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(name, f"the map is damaged ({error})", _AGAIN) from None
    return rails


def _read_overpass(name: str, text: str) -> RailMap:
    if len(text) > MAX_JSON_BYTES:
        raise InputError(name, f"more than {MAX_JSON_BYTES // 10**6} MB of JSON", _SMALLER)
    try:
        answer = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(name, f"the JSON is damaged ({error})", _AGAIN) from None
    if not isinstance(answer.get("elements"), list):
        raise InputError(name, "has no list of `elements`, so it is not Overpass JSON", _AGAIN)
    if "error" in str(answer.get("remark", "")):
        raise InputError(name, f"Overpass broke its answer off ({answer['remark']})", "Ask again for a smaller area.")
    rails, drawn, points = RailMap(), [], 0
    for number, element in enumerate(answer["elements"], 1):
        try:
            tags = {str(key): str(value) for key, value in (element.get("tags") or {}).items()}
            if element["type"] not in ("node", "way") and ("lat" in element or "nodes" in element):
                raise ValueError(f"its type {element['type']!r} is neither node nor way")
            if element["type"] == "node" and "lat" in element:
                rails.where[int(element["id"])] = _lon_lat(element)
                if tags:
                    rails.node_tags[int(element["id"])] = tags
            elif element["type"] == "way" and _wanted(tags):
                nodes = [int(node) for node in element.get("nodes") or ()]
                line = [_lon_lat(point) if point else None for point in element.get("geometry") or ()]
                points = _within_limit(name, points + max(len(nodes), len(line)))
                if line and len(nodes) != len(line):
                    drawn.append((line, tags))
                else:
                    rails.ways.append((nodes, tags))
                    rails.where.update((node, at) for node, at in zip(nodes, line, strict=False) if at)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else f"it cannot be read ({error})"
            raise InputError(f"{name}, element {number}", cause, _AGAIN) from None
    _join_by_position(rails, drawn)
    return rails


def _lon_lat(point: dict[str, Any]) -> LonLat:
    lon, lat = float(point["lon"]), float(point["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"lon {lon:g}, lat {lat:g} is not on the globe")
    return round(lon, 7), round(lat, 7)


def _join_by_position(rails: RailMap, drawn: list[tuple[list[LonLat | None], Tags]]) -> None:
    """Ways without node ids meet where they share a position."""
    unknown = max([0, *rails.where, *(node for nodes, _ in rails.ways for node in nodes)]) + 1
    node_at: dict[LonLat | None, int] = {at: node for node, at in rails.where.items()}
    node_at[None], last = unknown, unknown
    for line, tags in drawn:
        for at in line:
            if at and at not in node_at:
                node_at[at] = last = last + 1
                rails.where[last] = at
        rails.ways.append(([node_at[at] for at in line], tags))
