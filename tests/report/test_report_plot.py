"""The picture of a plan: its names, its axis and its profile."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support import cli, cli_json

import yardsim
from yardsim.records.result import plan_record
from yardsim.report.geometry import Drawing, distances
from yardsim.report.plan_heights import node_heights, through_route
from yardsim.track.parts import STANDING_ROLES
from yardsim.track.plan import Plan


def record(lines):
    """A plan record of separate sorting tracks, each given as complex points."""
    sections = [{"role": "sorting", "points": [[p.real, p.imag] for p in line]} for line in lines]
    return {"sections": sections, "nodes": []}


@pytest.mark.parametrize(("name", "changes"), [("flat", {"plan.sorting": 120}), ("hump", {}), ("passenger", {})])
def test_every_working_track_is_named_and_no_names_overlap(name, changes):
    figure = yardsim.plot(name, changes=changes)
    renderer = FigureCanvasAgg(figure).get_renderer()
    texts = figure.axes[0].texts
    tracks = yardsim.load_scenario(name, changes).plan.tracks.values()
    assert {t.name for t in tracks if t.role not in ("main", "running")} <= {
        t.get_text().split(" · ")[0] for t in texts
    }
    boxes = [text.get_window_extent(renderer).padded(-0.5) for text in texts if text.get_rotation() == 0]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("degrees", [0, 37, 90, 140, 200])
def test_a_diagonal_plan_is_turned_onto_its_axis(degrees):
    lines = [np.array([0, 800])[:: (-1) ** k] + 5j * k for k in range(6)]
    drawing = Drawing(record([line * np.exp(1j * np.radians(degrees)) + 4000 - 900j for line in lines]))
    assert np.ptp(np.vstack(drawing.lines), axis=0) == pytest.approx([800, 25], abs=0.1)


def test_a_curved_yard_is_straightened_and_keeps_its_spacing_and_length():
    angles = np.linspace(0.3, 1.5, 60)
    drawing = Drawing(record([radius_m * np.exp(1j * angles) for radius_m in (790, 795, 800, 805, 810)]))
    assert drawing.straightened and np.ptp(np.vstack(drawing.lines)[:, 1]) < 40  # the arc's own rise is 140 m
    assert distances(drawing.lines[2])[-1] == pytest.approx(800 * 1.2, rel=0.02)
    assert abs(np.diff([line[len(line) // 2, 1] for line in drawing.lines])) == pytest.approx([5] * 4, abs=0.2)


@pytest.mark.parametrize("name", ["flat", "hump", "passenger"])
def test_a_plan_without_coordinates_keeps_its_tracks_apart_and_near_their_length(name):
    parts = yardsim.load_scenario(name).plan.parts
    nodes = [replace(node, x_m=None, y_m=None) for node in parts.nodes]
    plan = Plan(replace(parts, nodes=nodes, segments=[replace(segment, shape=()) for segment in parts.segments]))
    drawing = Drawing(plan_record(plan))
    standing = [section for section in plan.sections if section.role in STANDING_ROLES]
    middles = [drawing.lines[section.index][1:3] for section in standing]
    for one, other in combinations(middles, 2):
        apart_along = min(one[:, 0]) > max(other[:, 0]) or min(other[:, 0]) > max(one[:, 0])
        assert apart_along or abs(one[0, 1] - other[0, 1]) > 5
    widths_m = [np.ptp(drawing.lines[section.index][:, 0]) for section in standing]
    assert widths_m == pytest.approx([section.length_m for section in standing], rel=0.1)


def test_the_profile_runs_over_the_crest_and_has_the_scenario_s_grades():
    scenario = yardsim.load_scenario("hump", {"hump.descent": [[25, 44], [80, 11], [250, 2]]})
    plan = scenario.plan
    route = through_route(plan, Drawing(plan_record(plan)))
    roles = [plan.section_of(way).role for way in route]
    assert roles.index("receiving") < roles.index("lead") < roles.index("sorting")
    assert not node_heights(plan, route)[1]
    strip, profile = sorted(yardsim.plot(scenario).axes, key=lambda axes: axes.get_position().y0)[:2]
    assert {"−44", "25", "−11"} <= {text.get_text() for text in strip.texts}
    x_m, height_m = profile.lines[0].get_data()
    crest = height_m.argmax()
    assert height_m[crest] - np.interp(x_m[crest] + 25, x_m, height_m) == pytest.approx(25 * 0.044, abs=0.01)


def test_the_command_writes_a_picture_or_says_why_not(tmp_path):
    file = tmp_path / "new" / "plan.png"
    assert cli_json("plot", "flat", "--out", file, "--set", "name=Сортувальна $1 and $2") == {"file": str(file)}
    assert file.read_bytes().startswith(b"\x89PNG")
    outcome = cli("plot", "flat", "--out", tmp_path / "plan.csv")
    assert outcome.code == 2 and ".svg" in outcome.err
