"""Plans from CAD and GIS programs, and healthy files of formats that are not read."""

import io
import json
import math
import random
import zipfile
from itertools import pairwise

import ezdxf
import pyproj
import pytest
from drawn_maps import Sketch, ladder_yard
from support import cli, cli_json

import yardsim
from yardsim.importing.network.mending import usable_network
from yardsim.importing.sources.formats import read_map

pytestmark = pytest.mark.usefixtures("untried")


def drawing(plan, style="polylines", unit="m", version="R2010", layer="Tracks"):
    """A plan as a draughtsman might draw it, with names above the tracks and a frame around all."""
    scale, code = {"m": (1, 6), "mm": (1000, 4), "ft": (1 / 0.3048, 2), "none": (1, 0)}[unit]
    document, noise = ezdxf.new(version, units=code), random.Random(1)
    space = document.modelspace()

    def at(x, y):
        error_m = 0.15 * (style == "sloppy")
        return [scale * (5000 + value + noise.uniform(-error_m, error_m)) for value in (x, y)]

    steps = [step for section in plan.sections for step in pairwise(section.points) if math.dist(*step) > 0.01]
    if style == "long lines":  # straight through the switches, so that branches land in the middle of a line
        steps = merged(steps)
    for line in [section.points for section in plan.sections] if style == "polylines" else steps:
        if style == "polylines":
            space.add_polyline2d([at(*point) for point in line], dxfattribs={"layer": layer})
        else:
            space.add_line(*(at(*point) for point in line), dxfattribs={"layer": layer})
    for track in plan.tracks.values():
        points = max(map(plan.section_of, track.ways), key=lambda section: section.length_m).points
        (x, y), (to_x, to_y) = max(pairwise(points), key=lambda step: math.dist(*step))
        space.add_text(track.name, dxfattribs={"insert": at((x + to_x) / 2, (y + to_y) / 2 + 1), "layer": "Names"})
    space.add_polyline2d([at(x, y) for x in (-2e3, 6e3) for y in (-x / 10, x / 10)], close=True)
    return document


def merged(steps):
    lines = [[complex(*a), complex(*b)] for a, b in map(sorted, steps)]
    whole = []
    for start, end in sorted(lines, key=lambda line: line[0].real):
        for line in whole:
            if abs(line[1] - start) < 1e-6 and abs(((end - start) / (line[1] - line[0])).imag) < 1e-9:
                line[1] = end
                break
        else:
            whole.append([start, end])
    return [[(point.real, point.imag) for point in line] for line in whole]


def imported(document, folder, **options):
    document.saveas(folder / "plan.dxf", fmt=options.pop("fmt", "asc"))
    made = yardsim.import_map(folder / "yard", folder / "plan.dxf", **options)
    return yardsim.load_scenario(made.folder).plan, made


def between_switches_m(plan):
    """Parking at the end of a lead makes two sections of one, so those are joined again."""
    lengths_m, ends = [], {}
    for section in plan.sections:
        joint = next((n for n in (section.start, section.end) if plan.graph.degree(n) == 2), None)
        if joint in ends:
            lengths_m[ends[joint]] += section.length_m
        else:
            ends |= {joint: len(lengths_m)} if joint else {}
            lengths_m.append(section.length_m)
    return sorted(lengths_m)


@pytest.mark.parametrize(
    ("name", "style", "unit", "version"),
    [
        ("flat", "polylines", "m", "R2018"),
        ("flat", "long lines", "mm", "R2000"),
        ("flat", "sloppy", "ft", "R2010"),
        ("flat", "lines", "none", "R12"),
        ("hump", "long lines", "m", "R2010"),
        ("passenger", "lines", "m", "R2010"),
        ("district", "polylines", "m", "R2010"),
    ],
)
def test_a_bundled_plan_comes_back_with_its_switches_lengths_and_names(name, style, unit, version, tmp_path):
    plan = yardsim.load_scenario(name).plan
    back, made = imported(drawing(plan, style, unit, version), tmp_path, kind=name.replace("district", "flat"))
    assert len(back.switches) == made.junctions == len(plan.switches)
    for switch in (plan.nodes[switch] for switch in plan.switches):
        places = [(back.nodes[other].x_m - 5000, back.nodes[other].y_m - 5000) for other in back.switches]
        assert min(math.dist((switch.x_m, switch.y_m), place) for place in places) < 0.5
    assert between_switches_m(back) == pytest.approx(between_switches_m(plan), rel=0.01)
    for track in plan.with_role("receiving", "sorting", "departure", "platform", "depot"):
        length_m = max(back.length_m(way) for way in back.tracks[track.name].ways)
        assert length_m == pytest.approx(plan.length_m(track.ways[0]), rel=0.01)
    assert len(back.entries()) == len(plan.entries())
    assert not any("©" in note for note in made.notes)


def test_a_drawing_runs_audited_through_the_command(tmp_path):
    drawing(yardsim.load_scenario("flat", {"plan.sorting": 3}).plan).saveas(tmp_path / "план.dxf", fmt="bin")
    told = cli_json("new", tmp_path / "yard", "--map", tmp_path / "план.dxf", "--layers", "tracks")
    assert "Layers read as track: Tracks. Not read as track: 0." in " ".join(told["notes"])
    assert yardsim.audit(yardsim.run(tmp_path / "yard", changes={"run.warmup_days": 0})).passed


def network(document, folder, **options):
    document.saveas(folder / "plan.dxf")
    return usable_network(read_map(folder / "plan.dxf", **options), None)


def turnout(version="R2010"):
    document = ezdxf.new(version)
    document.modelspace().add_line((-500, 0), (500, 0))
    document.modelspace().add_line((0, 0), (400, 300))
    return document


def test_arcs_bulges_mirrored_arcs_and_blocks_have_their_true_length(tmp_path):
    document = turnout()
    space = document.modelspace()
    space.add_arc((-400, 300), 300, 270, 300)  # leaves the main line at a tangent
    space.add_arc((200, -200), 200, 45, 90, dxfattribs={"extrusion": (0, 0, -1)})  # lies at x = -200
    space.add_lwpolyline([(500, 0, 1), (500, 400, 0)], format="xyb")
    document.blocks.new("spur").add_line((0, 0), (50, 0))
    space.add_blockref("spur", (200, 0), dxfattribs={"rotation": -10, "xscale": 2, "yscale": 2})
    found = network(document, tmp_path)
    assert found.junctions == 4
    assert found.graph.size("length_m") == pytest.approx(1500 + 300 * math.pi + 100, abs=0.5)


def test_symbols_doubled_lines_and_other_layers_make_no_junction(tmp_path):
    document = turnout()
    space = document.modelspace()
    space.add_line((500, -2), (500, 2))  # a buffer stop
    space.add_line((-300, 0), (100, 0))  # drawn twice
    space.add_line((-100, -50), (-100, 50))  # a grid line
    space.add_line((-200, 0), (-100, 20), dxfattribs={"layer": "Кабель"})
    space.add_line((-200, 0), (-100, -20), dxfattribs={"layer": document.layers.add("Old").dxf.name})
    document.layers.get("Old").freeze()
    found = network(document, tmp_path)
    assert (found.track_km, found.junctions) == (1.5, 1)
    assert "Not read as track: Кабель, Old" in " ".join(found.graph.graph["notes"])
    assert network(document, tmp_path, layers=["0", "old"]).junctions == 2


def test_the_two_lines_of_a_scissors_crossover_meet(tmp_path):
    document = turnout()
    for line in ((-500, -5), (500, -5)), ((-300, 0), (-250, -5)), ((-300, -5), (-250, 0)):
        document.modelspace().add_line(*line)
    assert sorted(legs for _, legs in network(document, tmp_path).graph.degree if legs > 2) == [3] * 5 + [4]


@pytest.mark.parametrize("version", ["R2000", "R2018"])
def test_texts_name_tracks_and_switches_but_lengths_do_not(version, tmp_path):
    document = turnout(version)
    space = document.modelspace()
    space.add_mtext(r"{\fArial|b1;3а}", dxfattribs={"insert": (200, 153)})
    for text, at in (("L=500", (204, 153)), ("12", (1, -3)), ("II", (300, 2)), ("Север", (0, 200))):
        space.add_text(text, dxfattribs={"insert": at})
    graph = network(document, tmp_path).graph
    named = {(tags.get("railway:track_ref"), tags.get("usage")) for _, _, tags in graph.edges(data="tags")}
    assert named == {("3а", None), ("II", "main"), (None, None)}
    assert [tags["ref"] for _, tags in graph.nodes(data="tags") if tags] == ["12"]
    assert "not taken for names: L=500." in " ".join(graph.graph["notes"])


def test_a_layer_of_platforms_gives_platforms_but_a_track_on_it_stays_track(tmp_path):
    document = turnout()
    space, on_layer = document.modelspace(), {"dxfattribs": {"layer": "Платформы"}}
    space.add_line((-400, 1.9), (-100, 1.9), **on_layer)
    space.add_lwpolyline([(-450, 0), (-400, -5), (-100, -5), (-50, 0)], **on_layer)
    space.add_lwpolyline([(200, 0), (210, 0), (210, 1.1)], close=True)  # the symbol of a switch
    found = network(document, tmp_path)
    assert found.junctions == 3 and len(found.graph.graph["platforms"]) == 2 and not found.graph.graph["findings"]


def test_a_wrong_unit_a_wrong_layer_and_half_a_file_are_refused(tmp_path):
    document, file = turnout(), tmp_path / "plan.dxf"
    document.units = 4
    document.saveas(file)
    assert "states the unit mm" in cli("new", tmp_path / "yard", "--map", file).err
    assert network(document, tmp_path, units="0.5").track_km == 0.75
    assert "no line is on a layer 'Rails'" in cli("new", tmp_path / "yard", "--map", file, "--layers", "Rails").err
    file.write_bytes(file.read_bytes()[:-2000])
    assert "breaks off" in cli("new", tmp_path / "yard", "--map", file).err


def features(drawn, place=None, properties=lambda tags: tags):
    where = {node: place(*point) if place else drawn.lon_lat(*point) for point, node in drawn.ids.items()}
    shapes = [("LineString", [where[node] for node in nodes], tags) for nodes, tags in drawn.ways]
    shapes += [("Point", where[node], tags) for node, tags in drawn.node_tags.items()]
    return [
        {"type": "Feature", "properties": properties(tags), "geometry": {"type": kind, "coordinates": coordinates}}
        for kind, coordinates, tags in shapes
    ]


def collection(members, **more):
    return json.dumps({"type": "FeatureCollection", "features": members, **more})


def in_mercator(drawn):
    to_metres = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    return collection(features(drawn, lambda x, y: to_metres.transform(*drawn.lon_lat(x, y))), crs=crs)


GEOJSON = {
    "overpass-turbo": lambda drawn: collection(features(drawn)),
    "nested tags": lambda drawn: collection(features(drawn, properties=lambda tags: {"id": 1, "tags": tags})),
    "a feature a line": lambda drawn: "".join(f"\x1e{json.dumps(feature)}\n" for feature in features(drawn)),
    "web mercator": in_mercator,
}


@pytest.mark.parametrize("form", GEOJSON)
def test_geojson_gives_the_same_plan_as_the_map_that_it_was_exported_from(form, tmp_path):
    (tmp_path / "map.json").write_text(GEOJSON[form](ladder_yard(4)), encoding="utf-8")
    yardsim.import_map(tmp_path / "geojson", tmp_path / "map.json")
    yardsim.import_map(tmp_path / "osm", ladder_yard(4).save(tmp_path))
    for file in (tmp_path / "osm").iterdir():
        assert (tmp_path / "geojson" / file.name).read_bytes() == file.read_bytes()


def test_geojson_lines_are_joined_where_an_end_lands_on_another(tmp_path):
    drawn = Sketch().way((0, 0), (900, 0)).way((300, 0.3), (600, 40)).way((600.4, 40), (900, 40))
    (tmp_path / "map.json").write_text(collection(features(drawn)))
    found = usable_network(read_map(tmp_path / "map.json"), None)
    assert (found.junctions, [finding.kind for finding in found.graph.graph["findings"]]) == (1, ["joined"] * 2)


def test_a_stations_own_lines_on_a_survey_grid_need_their_unit(tmp_path):
    own = features(
        ladder_yard(4), lambda x, y: (x + 4e5, y + 5e6), lambda tags: {"Name": tags.get("railway:track_ref")}
    )
    (file := tmp_path / "plan.geojson").write_text(collection(own))
    assert "give --units m" in cli("new", tmp_path / "yard", "--map", file).err
    made = yardsim.import_map(tmp_path / "yard", file, units="m")
    plan = yardsim.load_scenario(made.folder).plan
    assert made.junctions == 9 and plan.length_m(plan.tracks["02а"].ways[0]) == pytest.approx(870, abs=0.01)


def zipped(member):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(member, "")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b'<?xml version="1.0"?>\n<!-- <osm> -->\n<railML xmlns="https://www.railml.org/schemas/3.2"/>', "railML"),
        ('<?xml version="1.0"?><r:railml xmlns:r="x"/>'.encode("utf-16"), "railML"),
        (b'<!-- generated by netconvert -->\n<net version="1.9"><edge id="a"/></net>', "SUMO"),
        (b"\0\0\x27\x0a" + bytes(96), "Shapefile"),
        (zipped("tracks/rail.shp"), "Shapefile"),
        (b"AC1032" + bytes(90), "DWG"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"<kml/>", "KML"),
        (b"%PDF-1.7", "PDF"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (b"<timetable/>", "XML of the kind <timetable>"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_healthy_file_of_another_format_is_named_and_not_called_damaged(data, what, tmp_path):
    (tmp_path / "plan").write_bytes(data)
    code, _, err = cli("new", tmp_path / "yard", "--map", tmp_path / "plan")
    assert code == 2 and what in err and "which is not read" in err
