"""From a map to an audited day, with no editing."""

import re

import numpy as np
import pytest
from drawn_maps import MAIN, REAL_MAPS, YARD, Sketch, hump_yard, ladder_yard
from support import MAPS, cli, cli_json, needs_maps

import yardsim
from yardsim.importing import importer, trial
from yardsim.report.plan_figure import track_plan


def audited_day(folder, **options):
    result = yardsim.run(folder, **options)
    assert yardsim.audit(result).passed
    assert not result.summary["saturated"]
    return result


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    return cli_json("new", folder / "yard", "--osm", ladder_yard().save(folder)), folder / "yard"


def test_the_command_counts_the_map_and_writes_a_scenario_that_runs(small):
    told, folder = small
    sidings_m, ladders_m = sum(1230 - 90 * k for k in range(7)), 14 * np.hypot(45, 5)
    assert told["track_km"] == pytest.approx((3475 + sidings_m + ladders_m + 40 + 400) / 1000, abs=0.01)
    assert told["junctions"] == 2 + 1 + 2 * 6
    assert sorted(file.name for file in folder.iterdir()) == [
        "nodes.csv",
        "scenario.toml",
        "segments.csv",
        "tracks.csv",
    ]
    assert audited_day(folder).summary["wagons_out"] > 50


def test_the_stub_is_the_lead_the_main_line_stays_free_and_refs_name_the_tracks(small):
    told, folder = small
    scenario = yardsim.load_scenario(folder)
    plan = scenario.plan
    assert 350 < plan.tracks["Lead"].useful_m < 440
    assert sum(section.length_m for section in plan.sections if section.role == "main") > 1360 + 2 * 600
    assert len(plan.entries()) == 2
    standing = [track.name for track in plan.with_role("receiving", "sorting", "overflow", "departure")]
    assert len(standing) >= 6 and set(standing) <= {f"{k:02}а" for k in range(1, 8)}
    assert list(scenario.settings.notes) == told["notes"] and "OpenStreetMap contributors" in told["notes"][-1]


def test_an_existing_file_is_never_written_over(small, tmp_path):
    (tmp_path / "tracks.csv").write_text("mine")
    code, _, err = cli("new", tmp_path, "--osm", small[1].parent / "map.osm")
    assert code == 2 and "exists already" in err
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("tracks.csv", "mine")]


def test_another_form_of_the_map_gives_the_same_plan_and_the_guesses_are_printed(small, tmp_path, untried):
    (tmp_path / "map.json").write_text(ladder_yard().overpass(), encoding="utf-8")
    code, out, _ = cli("new", tmp_path / "yard", "--osm", tmp_path / "map.json")
    assert code == 0 and "Every role is a guess" in out
    for file in small[1].glob("*.csv"):
        assert (tmp_path / "yard" / file.name).read_bytes() == file.read_bytes()


def wayside_station():
    """Two loops and two stubs beside a single line."""
    drawn = Sketch().way((-900, 0), (0, 0), (45, 0), (655, 0), (700, 0), (1600, 0), **MAIN)
    drawn.way((0, 0), (45, 5), (655, 5), (700, 0), service="siding").way((45, 0), (90, -5), (610, -5), (655, 0))
    return drawn.way((-200, 5), (45, 5), **YARD).way((45, 5), (90, 10), (400, 10), **YARD)


SMALL_YARDS = {
    "three stubs": lambda: ladder_yard(3, through=False),
    "no lead": lambda: ladder_yard(5, lead=False, turn_deg=130),
    "no tags": lambda: ladder_yard(5, tagged=False, turn_deg=250, origin=(-70.0, -33.0)),
    "across the date line": lambda: ladder_yard(4, turn_deg=10, origin=(179.996, 66.0)),
    "wayside station": wayside_station,
}


@pytest.mark.parametrize("name", SMALL_YARDS)
def test_small_yards_run(name, tmp_path, untried):
    made = yardsim.import_map(tmp_path / "yard", SMALL_YARDS[name]().save(tmp_path))
    assert audited_day(made.folder).summary["wagons_out"] > 0


def test_a_box_chooses_between_two_yards_and_without_one_the_larger_wins(tmp_path, untried):
    drawn, other = ladder_yard(8), ladder_yard(4, tagged=False)
    points = {k: (x, y + 900) for (x, y), k in other.ids.items()}
    for nodes, _ in other.ways:
        drawn.way(*(points[node] for node in nodes))
    file, box = drawn.save(tmp_path), (*drawn.lon_lat(-700, 500), *drawn.lon_lat(1500, 1300))
    assert yardsim.import_map(tmp_path / "whole", file).tracks["sorting"][0].endswith("а")
    boxed = yardsim.import_map(tmp_path / "boxed", file, bbox=box)
    assert boxed.tracks["sorting"][0] == "S1" and boxed.junctions == 9


def test_traffic_that_saturates_the_yard_is_lowered(small):
    slow = {"times.arrival_inspection_min": 600, "times.departure_inspection_min": 600}
    scenario = yardsim.load_scenario(small[1], {"traffic.wagons_per_day": 150, "traffic.inbound_wagons": 15, **slow})
    assert yardsim.run(scenario).summary["saturated"]
    volumes = trial.fitting_volumes(scenario)
    assert 0 < audited_day(scenario, changes=volumes).summary["wagons_in"] < 100


def test_a_proposal_that_fails_its_trial_gives_way_to_the_next(small, tmp_path, monkeypatch):
    tried = []

    def failing_once(scenario):
        tried.append(scenario.files["segments.csv"].data)
        if len(tried) == 1:
            raise yardsim.MovementError("stalled")
        return {}

    monkeypatch.setattr(importer, "fitting_volumes", failing_once)
    yardsim.import_map(tmp_path, small[1].parent / "map.osm")
    assert tried[0] != tried[1] == (tmp_path / "segments.csv").read_bytes()


def test_a_proposal_is_tried_on_several_seeds_and_one_bad_seed_lowers_its_traffic(small, monkeypatch):
    scenario, seeds = yardsim.load_scenario(small[1], {"traffic.wagons_per_day": 40}), set()

    def copes_but_for_one_seed(result):
        seeds.add(result.summary["seed"])
        return result.summary["seed"] != 3 or result.scenario.settings.traffic.wagons_per_day < 40

    monkeypatch.setattr(trial, "_copes", copes_but_for_one_seed)
    assert trial.fitting_volumes(scenario) == {"traffic.wagons_per_day": 30} and seeds == {2, 3}


@pytest.mark.parametrize("tagged", [True, False])
def test_the_crest_is_in_the_neck_before_the_fan(tagged, tmp_path, untried):
    made = yardsim.import_map(tmp_path / "yard", hump_yard(tagged).save(tmp_path), kind="hump")
    plan = yardsim.load_scenario(made.folder).plan
    points = plan.sections[plan.with_role("sorting")[0].section].points
    middle_m = (points[0][0] + points[-1][0]) / 2  # of the fan, which the drawing has at x = 500
    (crest,) = [node for node in plan.nodes.values() if node.kind == "crest"]
    assert abs(crest.x_m - middle_m) == pytest.approx(540 if tagged else 535, abs=2.5)
    side = np.sign(crest.x_m - middle_m)
    assert side < 0 or not tagged  # without tags, either neck will do
    for track in plan.with_role("receiving", "departure"):
        beyond_m = side * (np.mean(plan.sections[track.section].points, axis=0)[0] - middle_m)
        assert beyond_m > 600 if track.role == "receiving" else beyond_m < 0
    below = plan.with_role("sorting", "overflow")
    assert all(any(piece.retarder_m for piece in plan.sections[track.section].pieces) for track in below)
    assert f"Retarders: {len(below) * tagged} from the map" in " ".join(made.notes)
    light = {"traffic.wagons_per_day": 200, "run.warmup_days": 0}
    assert audited_day(made.folder, changes=light).summary["rolling"]["cuts"] > 20


def test_the_platform_tracks_are_those_beside_a_platform(tmp_path):
    drawn = ladder_yard(10).way((450, 2.5), (850, 2.5), railway="platform")
    drawn.way((450, 45), (850, 45), railway="platform", tram="yes")
    made = yardsim.import_map(tmp_path / "station", drawn.save(tmp_path), kind="passenger")
    assert made.tracks["platform"] and set(made.tracks["platform"]) <= {"Pl1", "01а", "02а"}
    done = audited_day(made.folder).summary["passenger"]["operations"]
    assert done["sets"] and done["through"] and done["mail"]


@needs_maps
@pytest.mark.parametrize(
    "place", [place for place, (_, options) in REAL_MAPS.items() if options.get("kind") != "station"]
)
def test_real_yards(place, tmp_path, untried):
    """The trial runs are what costs most. tests/benchmarks/test_real_maps.py has these maps with them."""
    name, options = REAL_MAPS[place]
    made = yardsim.import_map(tmp_path, MAPS / name, **options)
    assert audited_day(tmp_path, changes={"run.warmup_days": 0}).summary["wagons_out"] > 0
    scenario = yardsim.load_scenario(tmp_path)
    (cut_off,) = [note for note in made.notes if note.startswith("Track that goes on")] or [""]
    for track in scenario.plan.with_role("receiving", "sorting", "overflow", "departure", "platform"):
        section = scenario.plan.sections[track.section]
        assert not {section.start, section.end} & set(re.findall(r"B\d+", cut_off))
    assert options or not any(note.startswith("Warning") for note in made.notes)
    assert track_plan(scenario).get_figheight() < 20
