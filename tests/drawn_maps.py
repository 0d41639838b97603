"""Small made-up maps for the tests of map import, and a check of their drawing."""

import json
import math
from xml.sax.saxutils import quoteattr

import pyproj
import pytest

MAIN = {"usage": "main"}
YARD = {"service": "yard"}

# The real maps beside the checkout, with the options for each.
REAL_MAPS = {
    "Neuss": ("neuss-s11.osm.pbf", {}),
    "Haldensleben": ("haldensleben.overpass.json", {}),
    "Baltimore": ("baltimore-railway.osm.pbf", {}),
    "Krems": ("krems-railway.osm.pbf", {}),
    "Imperial": ("imperial-railway.osm.pbf", {}),
    "Ventimiglia": ("ventimiglia.geojson", {}),
    "Minsk": ("minsk-pass.osm.bz2", {"kind": "passenger"}),
    "Gremberg": ("cologne-railway.osm.pbf", {"kind": "hump", "bbox": "7.015,50.885,7.065,50.920"}),
    "Haldensleben station": ("haldensleben.overpass.json", {"kind": "station"}),
    "Krems station": ("krems-railway.osm.pbf", {"kind": "station"}),
}


class Sketch:
    """Ways drawn in metres. Points with the same coordinates are one node."""

    def __init__(self, turn_deg=0.0, origin=(30.0, 50.0)):
        self.ways, self.ids, self.node_tags = [], {}, {}
        self.turn_deg, self.origin = turn_deg, origin

    def way(self, *points, railway="rail", **tags):
        nodes = [self.ids.setdefault(point, len(self.ids) + 1) for point in points]
        self.ways.append((nodes, {"railway": railway, **{k.replace("__", ":"): v for k, v in tags.items()}}))
        return self

    def tag(self, point, **tags):
        self.node_tags[self.ids[point]] = {key.replace("__", ":"): value for key, value in tags.items()}
        return self

    def lon_lat(self, x, y):
        bearing_deg = math.degrees(math.atan2(x, y)) - self.turn_deg
        lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(*self.origin, bearing_deg, math.hypot(x, y))
        return round(lon, 7), round(lat, 7)

    def xml(self, sign=1, ways_first=False):
        def tags(pairs):
            return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs.items())

        nodes = [
            '<node id="{}" lon="{}" lat="{}">{}</node>'.format(
                sign * k, *self.lon_lat(*point), tags(self.node_tags.get(k, {}))
            )
            for point, k in self.ids.items()
        ]
        ways = [
            f'<way id="{sign * k}">' + "".join(f'<nd ref="{sign * node}"/>' for node in refs) + f"{tags(pairs)}</way>"
            for k, (refs, pairs) in enumerate(self.ways, 1)
        ]
        body = "\n".join(ways + nodes if ways_first else nodes + ways)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'

    def overpass(self, ids=True, geometry=False):
        where = {k: dict(zip(("lon", "lat"), self.lon_lat(*point), strict=True)) for point, k in self.ids.items()}
        nodes = self.node_tags if geometry else where
        elements = [{"type": "node", "id": k, **where[k], "tags": self.node_tags.get(k, {})} for k in nodes]
        for k, (refs, tags) in enumerate(self.ways, 1):
            way = {"type": "way", "id": k, "tags": tags} | ({"nodes": refs} if ids else {})
            elements.append(way | ({"geometry": [where[node] for node in refs]} if geometry else {}))
        return json.dumps({"elements": elements}, ensure_ascii=False)

    def save(self, folder):
        (folder / "map.osm").write_text(self.xml(), encoding="utf-8")
        return folder / "map.osm"


def ladder_yard(tracks=7, *, through=True, lead=True, tagged=True, **sketch):
    """A main line with 500 m sidings on a 1/9 ladder beside it, and a stub in line with the first of them."""
    main, yard = (MAIN, YARD) if tagged else ({}, {})
    west = [(45 * k, 5 * k + 5) for k in range(tracks)]
    east = [(600 + 90 * tracks - 45 * k, 5 * k + 5) if through else (45 * k + 550, 5 * k + 5) for k in range(tracks)]
    end = east[0][0] + 45
    drawn = Sketch(**sketch).way((-1200, 0), (-85, 0), *[(end, 0)] * through, (end + 1000, 0), **main)
    drawn.way((-85, 0), (-40, 5), *west, **yard)
    if through:
        drawn.way((end, 0), *east, **yard)
    if lead:
        drawn.way((-440, 5), (-40, 5), **yard).tag((-440, 5), railway="buffer_stop")
    for k, (start, stop) in enumerate(zip(west, east, strict=True), 1):
        drawn.way(start, stop, **yard, **({"railway__track_ref": f"{k:02}а"} if tagged else {}))
    return drawn


def hump_yard(tagged=True):
    """Four receiving tracks, a neck, eight sorting tracks and three departure tracks in line, beside a main line."""
    drawn = Sketch().way((-2200, -5), (-1045, -5), (1945, -5), (3000, -5), **MAIN)
    drawn.way((-1045, -5), (-1000, 0), **YARD).way((1900, 0), (1945, -5), **YARD)
    drawn.way((-100, 0), (-40, 0), (0, 0), **YARD).way((1000, 0), (1060, 0), **YARD)
    for from_m, to_m, count in ((-1000, -100, 5), (0, 1000, 9), (1060, 1900, 4)):
        west = [(from_m + 30 * k, 5 * k) for k in range(count)]
        east = [(to_m - 30 * k, 5 * k) for k in range(count)]
        drawn.way(*west, **YARD).way(*east, **YARD)
        for start, stop in zip(west, east, strict=True):
            brake = (start[0] + 70, start[1])
            drawn.way(start, brake, stop, **YARD)
            if tagged and count == 9:
                drawn.tag(brake, railway="rail_brake")
    return drawn.tag((-40, 0), railway="hump_yard") if tagged else drawn


def small_station(
    double=False, loops=2, stubs=2, lead=True, spurs=("east",), platform="loop", terminus=False, branch=False, **sketch
):
    """A main line along y = 0, with loops and then stubs on a ladder north of it, and a platform loop south of it.

    A spur leaves the outermost loop toward the "east" or the "west". A `platform` may lie at the "main" track.
    """
    drawn, south = Sketch(**sketch), -5 * double
    west = [(45 * k, 5 * k) for k in range(loops + stubs + 1)]
    east = [(1000 - 45 * k, 5 * k) for k in range(loops + 1)]
    line = [(-1500, 0), (-300, 0), (-200, 0), (-100, 0), west[0], east[0], (1100, 0), (1200, 0), (1300, 0), (2500, 0)]
    drawn.way(*line[: 7 if terminus else None], **MAIN)
    if terminus:
        drawn.tag((1100, 0), railway="buffer_stop")
    if double:
        drawn.way(*[(x, south) for x in (-1500, -255, -245, -100, 1100, 1245, 1255, 2500)], **MAIN)
        for x, to_x in ((-300, -255), (-200, -245), (1300, 1255), (1200, 1245)):
            drawn.way((x, 0), (to_x, south), service="crossover")
    if branch:
        drawn.way((-200, 0), (-400, 25), (-1200, 500), usage="branch")
    drawn.way(*west, **YARD).way(*east, **YARD)
    for k in range(1, loops + 1):
        middle = [(350, 5 * k), (650, 5 * k)]
        drawn.way(west[k], *middle, east[k], service="siding", railway__track_ref=str(k + 2))
    for k in range(loops + 1, loops + stubs + 1):
        drawn.way(west[k], (330 + 20 * k, 5 * k), **YARD, railway__track_ref=str(k + 10))
    if lead:
        drawn.way((-180 if branch else -350, 5), west[1], **YARD)
    if "east" in spurs:
        drawn.way(east[loops], (east[loops][0] + 60, 5 * loops + 6), (1250, 120), service="spur", name="Elevator")
    if "west" in spurs:
        drawn.way(east[loops], (800, 5 * loops + 15), (640, 150), service="spur", usage="industrial")
    if platform == "loop":
        loop = [(-100, south), (-55, south - 5), (1055, south - 5), (1100, south)]
        drawn.way(*loop, service="siding", railway__track_ref="P")
    if platform:
        y = south - 2 - 5 * (platform == "loop")
        drawn.way((350, y), (650, y), railway="platform")
    return drawn


def test_a_sketch_is_drawn_to_scale():
    drawn = Sketch(turn_deg=40)
    assert pyproj.Geod(ellps="WGS84").inv(*drawn.lon_lat(100, 0), *drawn.lon_lat(400, 400))[2] == pytest.approx(
        500, abs=0.05
    )
