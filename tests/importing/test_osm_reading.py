"""Reading map files, counting their track, and refusing bad ones."""

import bz2
import gzip
import json

import osmium
import pytest
from drawn_maps import MAIN, Sketch, ladder_yard
from support import MAPS, cli, needs_maps

from yardsim import InputError
from yardsim.importing.network import points as network
from yardsim.importing.sources import formats as reading
from yardsim.importing.sources import railmap
from yardsim.importing.sources.surfaces import Globe


def counts(file, bbox=None):
    graph = network.rail_graph(reading.read_map(file), bbox and network.Box.parse(bbox, Globe()))
    return graph.size("length_m"), sum(legs > 2 for _, legs in graph.degree)


def turnout():
    drawn = Sketch().way((0, 0), (400, 0), (1000, 0), **MAIN).way((400, 0), (700, 400), railway__track_ref="3а")
    return drawn.way((0, 9), (400, 0), railway="tram").way((0, 3), (99, 3), railway="platform").tag((400, 0), ref="7")


def as_pbf(drawn, folder):
    with osmium.SimpleWriter(str(folder / "made.pbf")) as writer:
        for item in osmium.FileProcessor(str(drawn.save(folder))):
            writer.add(item)
    return (folder / "made.pbf").read_bytes()


FORMS = {
    "xml": lambda drawn, _: drawn.xml().encode(),
    "negative ids": lambda drawn, _: drawn.xml(sign=-1).encode(),
    "ways first": lambda drawn, _: drawn.xml(ways_first=True).encode(),
    "no version": lambda drawn, _: drawn.xml().replace(' version="0.6"', "").encode(),
    "utf-16": lambda drawn, _: drawn.xml().encode("utf-16"),
    "bz2": lambda drawn, _: bz2.compress(drawn.xml().encode()),
    "gz": lambda drawn, _: gzip.compress(drawn.xml().encode()),
    "pbf": as_pbf,
    "json": lambda drawn, _: drawn.overpass().encode("utf-8-sig"),
    "json with geometry": lambda drawn, _: drawn.overpass(geometry=True).encode(),
    "json with geometry only": lambda drawn, _: gzip.compress(drawn.overpass(ids=False, geometry=True).encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rails(form, tmp_path):
    (file := tmp_path / "карта").write_bytes(FORMS[form](turnout(), tmp_path))
    assert counts(file) == (pytest.approx(1500, abs=0.1), 1)
    rails = reading.read_map(file)
    assert rails.ways[1][1]["railway:track_ref"] == "3а"
    assert len(rails.platforms) == 1


def test_a_box_cuts_the_track_at_its_edge(tmp_path):
    drawn = turnout()
    file = drawn.save(tmp_path)
    west_south, east_north = drawn.lon_lat(100, -50), drawn.lon_lat(900, 200)
    assert counts(file, (*west_south, *east_north)) == (pytest.approx(800 + 250, abs=0.5), 1)
    no_node_inside = (*west_south, *drawn.lon_lat(300, 50))
    assert counts(file, no_node_inside) == (pytest.approx(200, abs=0.5), 0)


def test_a_way_is_not_joined_across_nodes_that_the_file_lacks(tmp_path):
    text = Sketch().way((0, 0), (100, 0), (200, 0), (300, 0), (450, 0)).xml()
    (file := tmp_path / "map.osm").write_text("\n".join(n for n in text.splitlines() if '<node id="3"' not in n))
    assert counts(file)[0] == pytest.approx(250, abs=0.1)


def test_track_drawn_twice_counts_once(tmp_path):
    assert counts(turnout().way((1000, 0), (400, 0)).save(tmp_path)) == (pytest.approx(1500, abs=0.1), 1)


XML, JSON = ladder_yard().xml().encode(), ladder_yard().overpass().encode()
WAY = {"type": "way", "tags": {"railway": "rail"}}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"track,role\n1,lead\n", "not an OpenStreetMap file"),
        (b"<html><body>Too many requests</body></html>", "a web page"),
        (XML[:-300], "damaged"),
        (XML.replace(b'lat="50.0', b'lat="95.0'), "not on the globe"),
        (XML.replace(b'lat="50.0', b'lat="north'), "damaged"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6">&a;</osm>', "damaged"),
        (XML.replace(b'v="rail"', b'v="tram"'), "no way tagged railway=rail"),
        (bz2.compress(XML)[:-40], "archive is damaged"),
        (gzip.compress(XML)[:60] + bytes(200), "archive is damaged"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f" + bytes(50), "damaged"),
        (JSON[:-9], "JSON is damaged"),
        (b'{"type": "FeatureCollection"}', "no list of `features`"),
        (b'{"type": "LineString", "coordinates": [[1], [2]]}', "feature 1"),
        (b'{"tracks": []}', "neither Overpass JSON nor GeoJSON"),
        (b'{"elements": [], "remark": "runtime error: Query timed out"}', "broke its answer off"),
        (b'{"elements": [3]}', "element 1"),
        (JSON.replace(b'"node"', b'"Node"', 1), "neither node nor way"),
        (json.dumps({"elements": [WAY | {"nodes": [1, 2]}]}).encode(), "no coordinates"),
        (json.dumps({"elements": [WAY | {"geometry": [{"lat": float("nan"), "lon": 1}]}]}).encode(), "globe"),
        (turnout().xml().encode(), "no usable flat yard in its 1.5 km"),
        (Sketch().way((0, 0), (0, 0)).xml().encode(), "no usable flat yard"),
        (Sketch().way((0, 0), (900, 0), (0, 900), (0, 0)).xml().encode(), "no usable flat yard"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_map_is_refused_with_its_cause_and_nothing_is_written(data, cause, tmp_path):
    (tmp_path / "map.osm").write_bytes(data)
    code, out, err = cli("new", tmp_path / "yard", "--osm", tmp_path / "map.osm", "--json")
    assert (code, out) == (2, "")
    assert cause in err and "map.osm" in err
    assert not (tmp_path / "yard").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--bbox", "1,2,3"], "not four numbers"),
        (["--bbox", "a,b,c,d"], "not four numbers"),
        (["--bbox", "nan,1,2,3"], "not on the globe"),
        (["--bbox", "31,49,29,51"], "west must be less"),
        (["--bbox", "49,29,51,31"], "tracks span 29.9833,50.0000,"),
        (["--kind", "humped"], "Did you mean 'hump'"),
        (["--from", "flat"], "cannot be combined"),
    ],
)
def test_bad_options_are_refused(options, cause, tmp_path):
    code, _, err = cli("new", tmp_path / "yard", "--osm", ladder_yard().save(tmp_path), *options)
    assert code == 2 and cause in err


def test_map_options_need_a_map(tmp_path):
    assert "only to a map" in cli("new", tmp_path / "yard", "--kind", "hump").err
    assert "cannot be read" in cli("new", tmp_path / "yard", "--osm", tmp_path / "none.osm").err


@pytest.mark.parametrize(
    ("limit", "value", "data", "cause"),
    [
        ("MAX_MAP_BYTES", 2000, XML, "larger than"),
        ("MAX_MAP_BYTES", 2000, bz2.compress(XML), "unpacks to more"),
        ("MAX_JSON_BYTES", 2000, JSON, "MB of JSON"),
        ("MAX_RAIL_POINTS", 10, XML, "more than 10 points"),
        ("MAX_RAIL_POINTS", 10, JSON, "more than 10 points"),
    ],
    ids=range(5),
)
def test_limits(limit, value, data, cause, tmp_path, monkeypatch):
    (tmp_path / "map").write_bytes(data)
    monkeypatch.setattr(reading if hasattr(reading, limit) else railmap, limit, value)
    with pytest.raises(InputError, match=cause):
        reading.read_map(tmp_path / "map")


@needs_maps
@pytest.mark.parametrize(
    ("name", "track_km", "junctions"),
    [
        ("neuss-s11.osm.pbf", 83.7, 168 + 9),
        ("haldensleben.overpass.json", 12.2, 32 + 1),
        ("minsk-pass.osm.bz2", 54.3, 110 + 7 + 1),
        ("cologne-railway.osm.pbf", 1540.8, 2771 + 211),
    ],
)
def test_real_maps_have_their_separately_counted_track(name, track_km, junctions):
    length_m, found = counts(MAPS / name)
    assert found == junctions
    assert length_m / 1000 == pytest.approx(track_km, abs=0.05 + 0.004 * track_km)  # rounding; sphere and ellipsoid
