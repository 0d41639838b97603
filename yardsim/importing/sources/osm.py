"""OpenStreetMap's own formats: XML and PBF."""

from __future__ import annotations

import contextlib
import re
from typing import Any
from xml.parsers import expat

import osmium

from yardsim.errors import InputError
from yardsim.importing.sources.overpass import refuse_broken_off
from yardsim.importing.sources.railmap import AGAIN, OSM_CREDIT, RailMap, is_wanted

_NODE_KEYS = ("railway", "railway:switch", "ref", "ele")
_Ids = set[tuple[str, int]]  # "n" or "w", and the number


def read_pbf(name: str, data: bytes) -> RailMap:
    return _read(name, data, "pbf", set())


def read_xml(name: str, text: str) -> RailMap:
    for remark in re.findall(r"<remark>(.*?)</remark>", text, re.DOTALL):
        refuse_broken_off(name, remark.strip())
    text = re.sub(r"^<\?xml[^>]*>", "", text)  # the text is decoded by now, so its declared encoding no longer holds
    text = re.sub(r"<osm(?=[\s>])(?![^>]*\bversion)", '<osm version="0.6"', text, count=1)
    return _read(name, text.encode(), "osm", _deleted_in_editor(text))


def _deleted_in_editor(text: str) -> _Ids:
    """JOSM keeps a deleted object in its file and marks it with an attribute, which osmium does not read."""
    found: _Ids = set()

    def element(kind: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete":
            found.add((kind[0], int(attributes.get("id", 0))))

    if re.search(r"""action\s*=\s*["']delete""", text):
        parser = expat.ParserCreate()
        parser.StartElementHandler = element
        with contextlib.suppress(expat.ExpatError, ValueError):  # osmium reads it next, and says where it is damaged
            parser.Parse(text, True)
    return found


def _read(name: str, data: bytes, form: str, deleted: _Ids) -> RailMap:
    def objects(kinds: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, form), kinds)

    def exists(item: Any) -> bool:
        return bool(item.visible) and not (deleted and (item.type_str(), item.id) in deleted)

    def locate(node: int, location: Any) -> None:
        if location.valid():
            rails.where[node] = (location.lon, location.lat)
        elif location.x != osmium.osm.Location().x:
            raise InputError(f"{name}, node {node}", "its coordinates are not on the globe", "Correct lat and lon.")

    rails, gone = RailMap(name, credit=OSM_CREDIT), 0
    try:
        items = objects(osmium.osm.NODE | osmium.osm.WAY)
        features = [items.header.get(f"pbf_optional_feature_{k}", "") for k in range(4)]
        if form == "pbf" and "LocationsOnWays" not in features:
            items = items.with_locations()  # may be a whole region: let osmium look the nodes up
        for item in items.with_filter(osmium.filter.KeyFilter("railway", "ele")):
            if not exists(item):
                gone += item.is_way() and is_wanted(item.tags)
            elif item.is_node():
                rails.node_tags[item.id] = {key: item.tags[key] for key in _NODE_KEYS if key in item.tags}
            elif is_wanted(item.tags):
                nodes = [(node.ref, node.location) for node in item.nodes]  # Overpass can put the coordinates here
                rails.add_way([node for node, _ in nodes], dict(item.tags))
                for node, location in nodes:
                    locate(node, location)
        lines = [*(nodes for nodes, _ in rails.ways), *rails.platforms]
        missing = {node for nodes in lines for node in nodes if node not in rails.where}
        if missing and (form != "pbf" or not rails.where or min(missing) < 0):
            for item in objects(osmium.osm.NODE):  # in any order, and with an editor's negative ids
                if item.id in missing and exists(item):
                    locate(item.id, item.location)
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(name, f"the map is damaged ({error})", AGAIN) from None
    if gone:
        rails.notes.append(f"Ways that the file marks as deleted are left out: {gone}.")
    return rails
