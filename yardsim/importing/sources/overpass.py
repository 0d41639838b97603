"""The JSON that Overpass answers with."""

from __future__ import annotations

from typing import Any

from yardsim.errors import InputError
from yardsim.importing.sources.railmap import AGAIN, OSM_CREDIT, RailMap, fault_of, is_wanted, lon_lat


def refuse_broken_off(name: str, remark: str) -> None:
    """Overpass ends an incomplete answer properly, and only a remark tells that tracks are missing."""
    if "error" in remark:
        raise InputError(name, f"Overpass broke its answer off ({remark[:200]})", "Ask again for a smaller area.")


def read_overpass(name: str, answer: dict[str, Any]) -> RailMap:
    refuse_broken_off(name, str(answer.get("remark", "")))
    rails, without_nodes = RailMap(name, credit=OSM_CREDIT), []
    for number, element in enumerate(answer["elements"], 1):
        try:
            tags = {str(key): str(value) for key, value in (element.get("tags") or {}).items()}
            if element["type"] not in ("node", "way") and ("lat" in element or "nodes" in element):
                raise ValueError(f"its type {element['type']!r} is neither node nor way")
            if element["type"] == "node" and "lat" in element:
                rails.where[int(element["id"])] = lon_lat(element["lon"], element["lat"])
                if tags:
                    rails.node_tags[int(element["id"])] = tags
            elif element["type"] == "way" and is_wanted(tags):
                nodes = [int(node) for node in element.get("nodes") or ()]
                line = [lon_lat(at["lon"], at["lat"]) if at else None for at in element.get("geometry") or ()]
                if line and len(nodes) != len(line):
                    without_nodes.append((line, tags))
                else:
                    rails.add_way(nodes, tags)
                    rails.where.update((node, at) for node, at in zip(nodes, line, strict=False) if at)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{name}, element {number}", fault_of(error), AGAIN) from None
    for line, tags in without_nodes:
        rails.add_line(line, tags)
    return rails
