"""GeoJSON: an export of OpenStreetMap with its tags, or a station's own lines from a GIS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import pyproj

from yardsim.errors import InputError
from yardsim.importing.sources.overpass import refuse_broken_off
from yardsim.importing.sources.railmap import AGAIN, OSM_CREDIT, PLATFORMS, RailMap, Tags, fault_of, is_wanted, lon_lat
from yardsim.importing.sources.surfaces import Globe, Plane, Position

GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")
TYPES = ("FeatureCollection", "Feature", *GEOMETRIES)
_NAME_KEYS = ("track", "track_ref", "ref", "name", "number", "путь", "колія", "номер", "название", "назва")
_FAR_M = 1e8

_Shape = tuple[str, list[Any]]  # Point, LineString or Polygon, and the coordinates of one point, line or ring


def read_geojson(name: str, document: dict[str, Any], unit_m: float | None) -> RailMap:
    """With `unit_m`, the coordinates are taken to lie on a plane. Without a `railway` property, every line is track."""
    refuse_broken_off(name, str(document.get("remark", "")))
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise InputError(name, "the GeoJSON has no list of `features`", AGAIN)
    locate = _locator(name, document.get("crs"), unit_m)
    shapes: list[tuple[str, list[Position], list[float], Tags]] = []
    for number, feature in enumerate(features, 1):
        try:
            tags = _tags(feature.get("properties") or {})
            for kind, points in _shapes(feature if feature["type"] in GEOMETRIES else feature["geometry"]):
                heights_m = [float(point[2] or 0) if len(point) > 2 else 0.0 for point in points]
                shapes.append((kind, [locate(float(point[0]), float(point[1])) for point in points], heights_m, tags))
        except (AttributeError, KeyError, IndexError, TypeError, ValueError, OverflowError, RecursionError) as error:
            cause = fault_of(error)
            remedy = "Export it in WGS 84, or give --units m if its coordinates are metres on a survey grid."
            raise InputError(f"{name}, feature {number}", cause, remedy if "globe" in cause else AGAIN) from None

    rails = RailMap(name, Globe() if unit_m is None else Plane(unit_m), numbered=False)
    rails.drawn = not any(kind == "LineString" and "railway" in tags for kind, _, _, tags in shapes)
    if not rails.drawn or "openstreetmap" in str(document.get("copyright", "")).lower():
        rails.credit = OSM_CREDIT
    if rails.drawn:
        rails.notes.append("No line has the property `railway`, so every line was taken for track.")
    for kind, line, heights_m, tags in shapes:
        if kind == "Point":
            rails.tag_position(line[0], tags)
            if rails.drawn and (text := _own_name(tags)):
                rails.labels.append((text, line[0]))
            continue
        if rails.drawn and kind == "LineString" and "highway" not in tags:
            tags = {"railway": "rail", "railway:track_ref": _own_name(tags)} | tags
        if is_wanted(tags) and (kind == "LineString" or tags["railway"] in PLATFORMS):
            rails.add_line(line, tags)
            for at, height_m in zip(line, heights_m, strict=True):
                if height_m and kind == "LineString":  # a GIS writes 0 where it knows no height
                    rails.tag_position(at, {"ele": str(height_m)})
    return rails


def _locator(name: str, crs: Any, unit_m: float | None) -> Callable[[float, float], Position]:
    """What turns the file's coordinates into positions. Older GeoJSON may name a coordinate system."""

    def on_plane(x: float, y: float) -> Position:
        assert unit_m
        if not (abs(x * unit_m) < _FAR_M and abs(y * unit_m) < _FAR_M):
            raise ValueError(f"x {x:g}, y {y:g} is too far away")
        return round(x * unit_m, 3), round(y * unit_m, 3)

    if unit_m or not crs:
        return on_plane if unit_m else lon_lat
    try:
        system = crs["properties"].get("name") or f"EPSG:{crs['properties']['code']}"
        to_degrees = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
    except (AttributeError, KeyError, TypeError, pyproj.exceptions.ProjError):
        remedy = "Export it in WGS 84, or give --units m if its coordinates are metres."
        raise InputError(name, f"its coordinate system is not known ({str(crs)[:120]})", remedy) from None
    return lambda x, y: lon_lat(*to_degrees.transform(x, y))


def _tags(properties: dict[str, Any]) -> Tags:
    """Exporters put the tags among the properties, under `tags`, or into one text called `other_tags`."""
    nested = properties["tags"] if isinstance(properties.get("tags"), dict) else {}
    packed = dict(re.findall(r'"([^"]*)"=>"([^"]*)"', str(properties.get("other_tags", ""))))
    every = {**properties, **nested, **packed}
    return {key.lower(): str(value) for key, value in every.items() if value not in (None, "")}


def _own_name(tags: Tags) -> str:
    return next((tags[key].removesuffix(".0") for key in _NAME_KEYS if key in tags), "")


def _shapes(geometry: dict[str, Any] | None) -> Iterator[_Shape]:
    if geometry is None:
        return
    if geometry["type"] not in GEOMETRIES:
        raise ValueError(f"{geometry['type']!r} is no type of geometry")
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _shapes(member)
        return
    kind = geometry["type"].removeprefix("Multi")
    for part in filter(None, geometry["coordinates"] if kind != geometry["type"] else [geometry["coordinates"]]):
        yield kind, [part] if kind == "Point" else part[0] if kind == "Polygon" else part
