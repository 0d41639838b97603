"""Switches, fouling points, curves and limits inferred from a drawing, against their closed forms."""

import math

import networkx as nx
import pytest
from drawn_maps import MAIN, YARD, Sketch

from yardsim.importing.network import points as network
from yardsim.importing.network.survey import BUFFER_END, LOOSE_END, MAIN_END, Survey
from yardsim.importing.network.tags import speed_kmh
from yardsim.importing.network.windows import window
from yardsim.importing.sources import formats as reading
from yardsim.track.ways import opposite


def surveyed(drawn, folder):
    graph = network.rail_graph(reading.read_map(drawn.save(folder)), None)
    return Survey(window(graph, 1))


def through_moves(survey, drawn):
    """The pairs of drawn points between which a vehicle can run without reversing."""
    plan, point = survey.plan, {f"n{k}": point for point, k in drawn.ids.items()}
    return {
        frozenset(point.get(name) for name in (plan.end_of(start), plan.end_of(end)))
        for start in survey.outlets
        for end in survey.outlets
        if nx.has_path(plan.turns, opposite(start), end)
    }


def crossing(slope, **sketch):
    x, y = (300, 300 * slope) if slope < 1 else (0, 300)
    ends = (-300, 0), (300, 0), (-x, -y), (x, y)
    return Sketch(**sketch).way(ends[0], (0, 0), ends[1]).way(ends[2], (0, 0), ends[3]), ends


@pytest.mark.parametrize("turn_deg", [0, 95, 180, 271])
@pytest.mark.parametrize(
    ("slope", "tags", "kind", "turns"),
    [
        (1 / 9, {}, "slip", 2),
        (1 / 2, {}, "diamond", 0),
        (math.inf, {}, "diamond", 0),
        (1 / 9, {"railway": "railway_crossing"}, "diamond", 0),
        (1 / 4, {"railway": "switch", "railway__switch": "double_slip"}, "slip", 2),
        (1 / 9, {"railway": "switch", "railway__switch": "single_slip"}, "single-slip", 1),
    ],
)
def test_a_crossing_is_what_its_tags_say_or_else_its_angle(slope, tags, kind, turns, turn_deg, tmp_path):
    drawn, ends = crossing(slope, turn_deg=turn_deg)
    survey = surveyed(drawn.tag((0, 0), **tags), tmp_path)
    assert survey.plan.nodes["n2"].kind == kind
    moves, straight = through_moves(survey, drawn), {frozenset(ends[:2]), frozenset(ends[2:])}
    assert straight <= moves and len(moves) == 2 + turns
    assert ("n2" in survey.guesses) == (not tags or kind == "single-slip")


def test_the_lines_of_a_bent_diamond_still_cross(tmp_path):
    ends = (-300, 0), (300, 20), (-300, -25), (300, 50)  # the straightest pair is the second and third
    drawn = Sketch().way(ends[0], (0, 0), ends[1]).way(ends[2], (0, 0), ends[3]).tag((0, 0), railway="railway_crossing")
    assert through_moves(surveyed(drawn, tmp_path), drawn) == {frozenset(ends[:2]), frozenset(ends[2:])}


def test_five_legs_join_only_those_that_face_each_other(tmp_path):
    drawn = crossing(1 / 9)[0].way((0, 0), (300, -30))
    moves = through_moves(surveyed(drawn, tmp_path), drawn)
    assert len(moves) == 2 * 3 and all(sum(x for x, _ in move) == 0 for move in moves)


def test_a_sharp_corner_is_a_switch_that_lacks_its_toe(tmp_path):
    drawn = Sketch().way((-500, 0), (-300, 0), (0, 0), (-300, 30)).way((-300, 0), (-200, -11))
    survey = surveyed(drawn, tmp_path)
    assert survey.guesses == {"n3": "toe"} and survey.plan.nodes["n3"].kind == "switch"
    moves = through_moves(survey, drawn)
    assert frozenset([(-500, 0), (-300, 30)]) not in moves and frozenset([None, (-300, 30)]) in moves


@pytest.mark.parametrize("frog", [6, 9, 11])
def test_the_fouling_point_is_where_the_tracks_are_four_metres_apart(frog, tmp_path):
    drawn = Sketch().way((-300, 0), (0, 0), (600, 0)).way((0, 0), (10 * frog, 10), (600, 10))
    plan = surveyed(drawn, tmp_path).plan
    assert plan.nodes["n2"].switch_type == f"1/{frog}"
    clear_m = sorted(map(plan.clear_m, plan.leaving["n2"]))
    assert clear_m[1:] == pytest.approx([4.1 * math.hypot(frog, 1)] * 2, abs=0.3)


def test_tracks_drawn_too_close_still_have_a_useful_length(tmp_path):
    drawn = Sketch().way((-300, 0), (0, 0), (600, 0)).way((0, 0), (27, 3), (600, 3))
    assert sorted(section.useful_m for section in surveyed(drawn, tmp_path).plan.sections)[1] > 570


def test_a_curve_keeps_its_angle_place_and_limit(tmp_path):
    arc = [(500 + 300 * math.sin(math.radians(d)), 300 - 300 * math.cos(math.radians(d))) for d in range(0, 91, 5)]
    drawn = Sketch().way((-200, 0), (0, 0), arc[0], maxspeed="80").way(*arc, (800, 900), maxspeed="25 mph")
    plan = surveyed(drawn.way((0, 0), (-200, 22)), tmp_path).plan
    pieces = max(plan.sections, key=lambda section: section.length_m).pieces
    assert sum(piece.length_m for piece in pieces) == pytest.approx(1100 + 150 * math.pi, abs=0.5)
    assert sum(piece.curve_deg for piece in pieces) == pytest.approx(90, abs=0.2)
    assert sum(piece.length_m for piece in pieces if piece.curve_deg < 0.1) > 1050
    assert sum(piece.length_m for piece in pieces if piece.speed_kmh == 80) == pytest.approx(500, abs=15)
    assert {piece.speed_kmh for piece in pieces} == {80, 40.2}


@pytest.mark.parametrize("text", ["none", "signals", "0", "nan", "9999", ""])
def test_a_limit_that_is_no_plausible_number_is_left_out(text):
    assert speed_kmh({"maxspeed": text}) is None


def test_track_ends_are_ranked_by_their_tags(tmp_path):
    drawn = Sketch().way((-900, 0), (0, 0), (90, 0), (900, 0), **MAIN)
    drawn.way((0, 0), (300, 30), **YARD).way((90, 0), (300, -30), **YARD).tag((300, 30), railway="buffer_stop")
    assert sorted(surveyed(drawn, tmp_path).outlets.values()) == [MAIN_END, MAIN_END, LOOSE_END, BUFFER_END]


def test_two_nodes_in_one_place_are_one_junction(tmp_path):
    drawn = Sketch().way((-300, 0), (0, 0), (0.01, 0), (300, 0)).way((-300, -30), (0, 0)).way((0.01, 0), (300, 30))
    assert len(through_moves(surveyed(drawn, tmp_path), drawn)) == 4
