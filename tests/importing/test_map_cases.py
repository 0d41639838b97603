"""Maps that differ from a plain yard in one thing. Each must be read rightly, and none silently."""

from pathlib import Path

import pytest
from drawn_maps import MAIN, YARD, Sketch, ladder_yard
from support import cli

import yardsim
from yardsim.importing.network import tags
from yardsim.track.ways import ways_of

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.usefixtures("untried")


@pytest.fixture
def read(tmp_path):
    def read(source, **options):
        file = source.save(tmp_path) if isinstance(source, Sketch) else CASES / source
        made = yardsim.import_map(tmp_path / "yard", file, **options)
        return yardsim.load_scenario(made.folder).plan, " ".join(made.notes)

    return read


def numbered(plan):
    return "".join(sorted(name for name in plan.tracks if name.isdigit()))


def section(plan, track):
    return plan.sections[plan.tracks[track].section]


def rise_eastward_m(plan, track):
    return sum(
        (1 if own.points[-1][0] > own.points[0][0] else -1) * piece.grade_permille * piece.length_m / 1000
        for own in map(plan.section_of, plan.tracks[track].ways)
        for piece in own.pieces
    )


@pytest.mark.parametrize(
    ("case", "tracks", "note"),
    [
        ("deleted-way", "1234", "marks as deleted are left out: 1"),
        (
            "disused",
            "123",
            "Disused or unbuilt track is left out: at longitude 30.006289, latitude 50.000192 (track 4)",
        ),
        ("mixed-gauge", "123", "another gauge is left out: at longitude 30.006289, latitude 50.000192 (track 4)"),
        ("missing-node", "12345", "lacks a node of its way: at longitude 30.004360, latitude 50.000240 (track 5"),
        ("gap", "12345", "were joined to it across the gap: at longitude 30.002963, latitude 50.000240"),
        ("buffer-midway", "12345", "cut at a buffer stop in the middle of its way: at longitude 30.006289"),
        ("narrow-gauge", "12345", "The track is narrow gauge"),
        ("incline", "12345", "2 points with a height"),
        ("maxspeed", "12345", "not used: maxspeed=0, maxspeed=signals"),
    ],
)
def test_each_case_has_its_tracks_and_its_note_and_runs(case, tracks, note, read, tmp_path):
    plan, notes = read(f"{case}.osm")
    assert numbered(plan) == tracks and note in notes
    assert yardsim.audit(yardsim.run(tmp_path / "yard", changes={"run.warmup_days": 0})).passed


def test_the_plain_yard_has_five_tracks_and_nothing_to_mend(read):
    plan, notes = read("base.osm")
    assert numbered(plan) == "12345"
    assert not any(words in notes for words in ("left out", "Warning", "nearly", "is cut", "not used"))


def test_an_answer_that_overpass_broke_off_is_refused(tmp_path):
    code, _, err = cli("new", tmp_path / "yard", "--osm", CASES / "timed-out.osm")
    assert code == 2 and "Query timed out" in err and not (tmp_path / "yard").exists()


def test_a_track_ends_at_its_buffer_stop_but_not_at_a_derailer(read):
    plan, _ = read("buffer-midway.osm")
    assert [section(plan, name).length_m for name in "54"] == pytest.approx([287, 738], abs=2)


def test_inclines_and_heights_are_read(read):
    plan, _ = read("incline.osm")
    assert rise_eastward_m(plan, "Lead") + rise_eastward_m(plan, "P1") == pytest.approx(-5.4, abs=0.05)
    assert rise_eastward_m(plan, "3") == pytest.approx(-0.0025 * section(plan, "3").length_m)
    assert {node.height_m for node in plan.nodes.values()} == {None, 100, 105.4}


def test_an_incline_counts_in_the_direction_of_its_way(read):
    drawn = ladder_yard(4, through=False)
    for k, (nodes, way_tags) in enumerate(drawn.ways[-2:]):
        nodes[:], way_tags["incline"] = nodes[:: (-1) ** k], "0,2 %"
    plan, _ = read(drawn)
    assert [rise_eastward_m(plan, name) for name in ("03а", "04а")] == pytest.approx([1.1, -1.1], abs=0.01)


def test_heights_that_cannot_be_those_of_the_rails_are_left_out_with_a_note(read):
    plan, notes = read(ladder_yard(4).tag((0, 5), ele="100").tag((45, 10), ele="112 m"))
    assert "so they are left out" in notes and "112 m" in notes
    assert not any(piece.grade_permille for own in plan.sections for piece in own.pieces)


def test_limits_are_read_in_every_spelling(read):
    plan, _ = read("maxspeed.osm")
    limits = [min(piece.speed_kmh or 999 for piece in section(plan, name).pieces) for name in "12345"]
    assert limits == [16.1, 15, tags.WALKING_KMH, 10, 7.5]


@pytest.mark.parametrize(
    ("text", "permille"), [("-12‰", -12), ("1.5%", 15), ("+2", 20), ("1°", 17.455), ("up", None), ("40%", None)]
)
def test_an_incline_may_be_in_any_unit(text, permille):
    assert tags.incline_permille({"incline": text}) == pytest.approx(permille, abs=0.001)


def test_a_gauge_can_be_chosen_and_1524_is_1520(read, tmp_path):
    drawn = ladder_yard(9, through=False)
    for k, (_, way_tags) in enumerate(drawn.ways[-9:]):
        way_tags["gauge"] = "1435" if k < 4 else ("1520", "1524")[k % 2]
    assert "1520 mm is used" in " ".join(yardsim.import_map(tmp_path / "most", drawn.save(tmp_path)).notes)
    assert sorted(name for name in read(drawn, gauge_mm=1435)[0].tracks if "а" in name) == ["01а", "02а", "03а", "04а"]
    assert (
        "The map has 1435 mm, 1520 mm" in cli("new", tmp_path / "no", "--map", tmp_path / "map.osm", "--gauge", 750).err
    )


def test_a_wider_gap_is_named_but_not_joined(read):
    plan, notes = read(ladder_yard(4).way((300, 22), (600, 40), **YARD, railway__track_ref="9"))
    assert "9" not in plan.tracks and "left apart" in notes and "(track 9, 2.0 m)" in notes


def test_a_yard_without_tags_gets_a_warning(read):
    assert "Warning: No chosen track is tagged as a yard track or siding" in read(ladder_yard(5, tagged=False))[1]


def test_roles_keep_off_a_tourist_line_and_a_platform(read):
    drawn = ladder_yard(7, lead=False).way((-900, 60), (-200, 10), (-40, 5), usage="tourism")
    drawn.way((1230, 5), (1500, 5), **YARD).way((450, 37), (800, 37), railway="platform")
    plan, notes = read(drawn)
    assert (
        min(x for way in plan.tracks["Lead"].ways for x, _ in plan.section_of(way).points)
        > section(plan, "01а").points[0][0]
    )
    assert plan.tracks["07а"].role == "running" and "Warning" not in notes


def test_trains_stay_on_the_yards_side_of_the_main_line(read):
    drawn = ladder_yard(7)
    drawn.ways.pop(0)
    drawn.way((-1200, 0), (-300, 0), (-85, 0), (1275, 0), (1400, 0), (2300, 0), **MAIN)
    plan, _ = read(drawn.way((-300, 0), (-255, -5), (1355, -5), (1400, 0), service="siding", railway__track_ref="far"))
    assert plan.tracks["far"].role == "running"


def test_a_track_with_a_role_keeps_both_throats_though_a_larger_yard_lies_beside_it(read):
    """The larger yard cannot be worked, and its window ends in the middle of the other."""
    drawn = ladder_yard(6).way((-1200, 0), (-1500, 0), (-1700, 200), (-1500, 400), (-100, 400), **MAIN)
    for k in range(8):
        drawn.way((-100 + 45 * k, 400 + 5 * k), (-55 + 45 * k, 405 + 5 * k), (900, 405 + 5 * k), **YARD)
    plan, _ = read(drawn)
    through = [track for track in plan.tracks.values() if track.name.endswith("а") and track.role != "running"]
    assert len(through) > 3 and all(plan.onward[way] for track in through for way in ways_of(track.section))


def test_track_that_pruning_cuts_off_is_named(read):
    drawn = ladder_yard(5, through=False).way((730, 25), (900, 60), (900, 900), (900, 1500), service="spur")
    plan, notes = read(drawn.way((730, 25), (800, 25), **YARD))
    (stub,) = [name for name, node in plan.nodes.items() if f"buffer stop in the plan: {name}." in notes]
    assert plan.nodes[stub].kind == "buffer"
