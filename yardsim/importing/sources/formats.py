"""Telling a map's format from its content, whatever the file is called, and handing it to its reader."""

from __future__ import annotations

import bz2
import gzip
import io
import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yardsim.errors import InputError
from yardsim.files import MAX_UNPACKED_BYTES, Source
from yardsim.importing.sources import geojson
from yardsim.importing.sources.osm import read_pbf, read_xml
from yardsim.importing.sources.overpass import read_overpass
from yardsim.importing.sources.railmap import AGAIN, SMALLER, TRACKS, RailMap
from yardsim.importing.sources.surfaces import Plane, parse_unit_m

MAX_MAP_BYTES = MAX_UNPACKED_BYTES
MAX_JSON_BYTES = 100_000_000  # it takes several times that in memory

_READ = "yardsim reads OpenStreetMap (XML, PBF or Overpass JSON), GeoJSON and DXF."
_FROM_GIS = "Open it in a GIS such as QGIS, and export the tracks as GeoJSON."
_FROM_CAD = "Save it as DXF in the CAD program."
_OTHERWISE = "Give the map that it was made from, or write the plan as tables of nodes, segments and tracks."
_TRACE = "Trace the tracks in a CAD program and save them as DXF, or write the plan as tables."
_DXF_START = re.compile(rb"(\xef\xbb\xbf)?\s*(999\s*\n.*\n\s*)*0\s*\n\s*SECTION|AutoCAD Binary DXF")

# Formats that are not read, by their first bytes, and by the root element of XML.
_FOREIGN_STARTS = {
    rb"AC1\d{3}|AC[12]\.\d": ("an AutoCAD DWG drawing", _FROM_CAD),
    rb"\x00\x00\x27\x0a": ("an ESRI Shapefile", _FROM_GIS),
    rb"SQLite format 3": ("a GeoPackage or another SQLite database", _FROM_GIS),
    rb"fgb\x03": ("a FlatGeobuf file", _FROM_GIS),
    rb"\xff\xe0\x04o5[mc]2": ("an o5m file", "Convert it to .osm.pbf with osmconvert."),
    rb"ISO-10303-21": ("an IFC or STEP model", _FROM_CAD),
    rb"%PDF": ("a PDF document", _TRACE),
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\x00|MM\x00\*": ("a picture", _TRACE),
    rb"\xd0\xcf\x11\xe0": ("an Office, Visio or MicroStation document", _TRACE),
    rb"7z\xbc\xaf|Rar!|\xfd7zXZ": ("a 7z, RAR or xz archive", "Unpack it first."),
}
_FOREIGN_ROOTS = {
    "railml": ("a railML file", _OTHERWISE),
    "infrastructure": ("a railML file", _OTHERWISE),
    "net": ("a SUMO network", _OTHERWISE),
    "nodes": ("a part of a SUMO network", _OTHERWISE),
    "edges": ("a part of a SUMO network", _OTHERWISE),
    "network": ("a MATSim network", _OTHERWISE),
    "landxml": ("a LandXML file", _FROM_CAD),
    "kml": ("a KML file", _FROM_GIS),
    "gpx": ("a GPX file", _FROM_GIS),
    "featurecollection": ("a GML file", _FROM_GIS),
    "svg": ("an SVG picture", _TRACE),
    "osmchange": ("a list of changes to OpenStreetMap", "Export the map itself."),
    "html": ("a web page, perhaps a server's error message", AGAIN),
}
_ZIPPED = {".shp": "a zipped ESRI Shapefile", ".kml": "a KMZ file"}


def read_map(file: Path | str, layers: Sequence[str] = (), units: str | float | None = None) -> RailMap:
    """`layers` are those of a DXF drawing. `units` is for a drawing, or for GeoJSON on a survey grid."""
    name, unit_m = str(file), None if units is None else parse_unit_m(units)
    data = _unpacked(name, Source.read(file, MAX_MAP_BYTES).data)
    if _DXF_START.match(data[:4000]):
        from yardsim.importing.sources.dxf import read_dxf  # ezdxf takes a while to import

        return read_dxf(name, data, layers, unit_m)
    rails = read_pbf(name, data) if b"OSMHeader" in data[:32] else _read_text(name, _text(name, data), unit_m)
    if layers:
        raise InputError("--layers", f"{name} is not a DXF drawing, so it has no layers", "Leave the option out.")
    if unit_m and not isinstance(rails.surface, Plane):
        raise InputError("--units", f"{name} is in degrees", "Leave the option out.")
    tracks = [nodes for nodes, tags in rails.ways if tags["railway"] in TRACKS]
    if not tracks:
        remedy = "Export a map with the station's tracks; trams, metros and disused lines are not read."
        raise InputError(name, "holds no lines" if rails.drawn else "holds no way tagged railway=rail", remedy)
    if not any(node in rails.where for nodes in tracks for node in nodes):
        remedy = "Export the ways with their nodes; in Overpass, end the query with `out geom;`."
        raise InputError(name, "gives no coordinates for its tracks", remedy)
    return rails


def _foreign(name: str, what: str, remedy: str) -> InputError:
    return InputError(name, f"is {what}, which is not read", f"{remedy} {_READ}")


def _unpacked(name: str, data: bytes) -> bytes:
    try:
        if data.startswith(b"PK\x03\x04"):
            members = zipfile.ZipFile(io.BytesIO(data)).namelist()
            for suffix, what in _ZIPPED.items():
                if any(member.lower().endswith(suffix) for member in members):
                    raise _foreign(name, what, _FROM_GIS)
            if "[Content_Types].xml" in members:
                raise _foreign(name, "an Office or Visio document", _OTHERWISE)
            raise _foreign(name, "a ZIP archive", "Unpack it first.")
        if data.startswith((b"BZh", b"\x1f\x8b")):
            with (bz2.open if data.startswith(b"BZh") else gzip.open)(io.BytesIO(data)) as stream:
                data = stream.read(MAX_MAP_BYTES + 1)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(name, f"the archive is damaged ({error})", AGAIN) from None
    if len(data) > MAX_MAP_BYTES:
        raise InputError(name, f"unpacks to more than {MAX_MAP_BYTES // 10**6} MB", SMALLER)
    return data


def _text(name: str, data: bytes) -> str:
    for start, (what, remedy) in _FOREIGN_STARTS.items():
        if re.match(start, data):
            raise _foreign(name, what, remedy)
    if not data.strip():
        raise InputError(name, "is empty", AGAIN)
    if data[:2000].lstrip(b"\xef\xbb\xbf\xff\xfe\0\x1e \t\r\n")[:1] not in (b"<", b"{", b"["):
        if name.lower().endswith((".dbf", ".prj", ".cpg")):
            raise _foreign(name, "a part of an ESRI Shapefile", _FROM_GIS)
        raise InputError(name, "is not an OpenStreetMap file, GeoJSON or DXF", "Give a map in one of these formats.")
    try:
        return Source(name, data).text().lstrip()
    except InputError as error:
        raise InputError(error.place, error.cause, AGAIN) from None


def _read_text(name: str, text: str, unit_m: float | None) -> RailMap:
    if text.startswith("<"):
        head = re.sub(r"<!--.*?(-->|$)", "", text[:200_000], flags=re.DOTALL)
        root = re.search(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", head)
        if root and root[1] != "osm":
            raise _foreign(name, *_FOREIGN_ROOTS.get(root[1].lower(), (f"XML of the kind <{root[1]}>", _OTHERWISE)))
        return read_xml(name, text)
    document = _json(name, text)
    if isinstance(document.get("elements"), list):
        return read_overpass(name, document)
    if document.get("type") in geojson.TYPES:
        return geojson.read_geojson(name, document, unit_m)
    if document.get("type") == "Topology":
        raise _foreign(name, "a TopoJSON file", _FROM_GIS)
    if "geometryType" in document:
        raise _foreign(name, "an ESRI JSON file", _FROM_GIS)
    if "track_sections" in document:
        raise _foreign(name, "a RailJSON file", _OTHERWISE)
    raise InputError(name, "is JSON, but neither Overpass JSON nor GeoJSON", _READ)


def _json(name: str, text: str) -> dict[str, Any]:
    """The document. Features in a bare list, or one on each line, count as a collection."""
    if len(text) > MAX_JSON_BYTES:
        raise InputError(name, f"more than {MAX_JSON_BYTES // 10**6} MB of JSON", SMALLER)
    decoder, between, found, at = json.JSONDecoder(), re.compile(r"[\s\x1e]*"), [], 0
    try:
        while (gap := between.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            found += value if isinstance(value, list) else [value]
    except (ValueError, RecursionError) as error:
        raise InputError(name, f"the JSON is damaged ({error})", AGAIN) from None
    if found and all(isinstance(value, dict) and value.get("type") == "Feature" for value in found):
        return {"type": "FeatureCollection", "features": found, "crs": found[0].get("crs")}
    return found[0] if len(found) == 1 and isinstance(found[0], dict) else {}
