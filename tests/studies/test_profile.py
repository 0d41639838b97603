"""The profile study: its statistics, its rules and its search."""

import csv
import itertools
import json
import statistics
from dataclasses import replace

import numpy as np
import pytest
from support import cli, cli_json

import yardsim
from yardsim.operations.station import Station
from yardsim.physics.halfrun import integrate
from yardsim.physics.pushup import leaving_m, push_up
from yardsim.sim.yard import Yard
from yardsim.track.parts import Node
from yardsim.track.plan_tables import write_parts

EXISTING = [[-1000, 1.0], [-100, 8.0]]  # climbs 1.7 m
TRAINS = {"A": [(12, 85), (6, 22)], "B": [(40, 80)], "C": [(8, 22), (15, 70)]}  # (wagons, mass_t) from the head
SCENARIO = f"""
[traffic]
timetable = "timetable.csv"
wagon_list = "wagons.csv"
[profile]
trains = 3
existing = {EXISTING}
receiving_m = 750
throat_m = 150
push_up_m = 100
"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    (folder / "scenario.toml").write_text(SCENARIO)
    (folder / "timetable.csv").write_text("train,arrival\nA,01:00\nB,09:00\nC,17:00\n")
    rows = [f"{name},X,{count},4,{mass_t},14\n" for name, cuts in TRAINS.items() for count, mass_t in cuts]
    (folder / "wagons.csv").write_text("train,destination,count,axles,mass_t,length_m\n" + "".join(rows))
    return folder


def pushed_kg(profile, start_m=-250, **options):
    """Each train on its own, through the call for a single push-up."""
    trains = [[yardsim.wagon(4, t) for count, t in cuts for _ in range(count)] for cuts in TRAINS.values()]
    return [yardsim.pushup(train, profile, start_m, **{"at_speed": True, **options}).fuel_kg for train in trains]


def rated(small, changes=None, **variants):
    changes = {f"profile.{key}": value for key, value in (changes or {}).items()}
    return yardsim.optimize_profile(small, variants=variants, search=False, changes=changes)


def test_the_statistics_are_those_of_the_single_pushes(small):
    kg = pushed_kg(EXISTING)
    expected = (statistics.mean(kg), statistics.variance(kg), statistics.stdev(kg), max(kg), min(kg), 3)
    assert rated(small).existing.overall == pytest.approx(expected, rel=2e-3)


def test_start_speed_and_hold_reach_the_pushes(small):
    study = rated(small, {"start_m": -400, "speed_kmh": 7, "hold": "step", "at_speed": False})
    expected = pushed_kg(EXISTING, -400, speed_kmh=7, hold="step", at_speed=False)
    assert study.existing.fuel_kg == pytest.approx(statistics.mean(expected), rel=0.01)


def test_each_track_has_its_own_switches_and_curves(small):
    tracks = [{"name": "01"}, {"name": "3а", "turning_switches": 3}, {"name": "c", "curve_deg": 90}]
    existing = rated(small, {"tracks": tracks}).existing
    means = [existing.tracks[name].mean_kg for name in ("01", "3а", "c")]
    lost_by_curve, lost_by_switches = 0.23 * 90, 3 * (0.56 + 0.23 * 6.34)
    assert (means[2] - means[0]) / (means[1] - means[0]) == pytest.approx(lost_by_curve / lost_by_switches, rel=0.03)
    assert (existing.overall.mean_kg, existing.overall.pushes) == pytest.approx((statistics.mean(means), 9))


@pytest.mark.parametrize("hold", ["blend", "step"])
def test_the_search_is_no_worse_than_an_exhaustive_grid(small, hold):
    study = yardsim.optimize_profile(small, changes={"profile.elements": 3, "profile.hold": hold})
    grid = []
    for first_m, last_m, middle, top in itertools.product(
        range(-950, -149, 50), (-100, -75, -50), np.linspace(0, 2.5, 6), (8, 10, 12, 16, 20, 25)
    ):
        first = (1700 - middle * (last_m - first_m) + top * last_m) / (first_m + 1000)
        if 0 <= first <= 2.5:
            grid.append(study.sample.fuel_kg([(-1000, first), (first_m, middle), (last_m, top)]).mean())
    assert len(grid) > 300
    assert study.best.fuel_kg <= min(grid) * (1 + 1e-4)

    edges_m, grades = np.array([*(row[0] for row in study.best.profile), 0]), [row[1] for row in study.best.profile]
    assert np.diff(edges_m) @ grades == pytest.approx(1700, abs=0.5)
    assert edges_m[0] == -1000 and -100 <= edges_m[-2] <= -50 and min(np.diff(edges_m)) >= 49.9
    assert grades[-1] >= 8 and all(0 <= grade <= 2.5 for grade in grades[:-1])
    assert study.best.fuel_kg == pytest.approx(statistics.mean(pushed_kg(study.best.profile, hold=hold)), rel=0.01)


def test_long_elements_do_not_lengthen_the_steep_one(small):
    study = yardsim.optimize_profile(small, changes={"profile.elements": 2, "profile.shortest_element_m": 500})
    assert study.best.profile[-1] == pytest.approx((-50, 8), abs=0.1)


@pytest.mark.parametrize(
    ("profile", "rules"),
    [
        ([(-1000, 1.0), (-100, 8.0)], []),
        ([(-1000, 1.1), (-100, 8.0)], ["end heights"]),
        ([(-1000, 3.0), (-700, 0.0), (-100, 8.0)], ["yard grade"]),
        ([(-1000, -0.5), (-700, 1.75), (-100, 8.0)], ["yard grade"]),
        ([(-1000, 1.0), (-100, 9.0), (-50, 7.0)], ["coupler bunching"]),
        ([(-1000, 1.5), (-100, -1.0), (-50, 8.0)], ["push-up grade"]),
    ],
)
def test_a_broken_rule_is_named(small, profile, rules):
    assert [breach.rule for breach in rated(small, mine=profile).variants[0].breaches] == rules


@pytest.mark.parametrize(("grade", "restarts"), [(10.0, True), (10.2, False)])
def test_the_heaviest_train_must_restart_behind_its_start_too(small, grade, restarts):
    # 362 kN of adhesion move 3,323 t against 1.036 N/kN of starting resistance on up to 10.07‰.
    study = rated(small, mine=[(-1000, grade), (-400, 0)])
    assert ("restart" not in [breach.rule for breach in study.variants[0].breaches]) == restarts


def test_a_variant_that_stalls_a_train_is_reported_without_figures(small, tmp_path):
    (tmp_path / "wall.csv").write_text("from_m;grade_permille\n-1000;20,5\n")
    found = cli_json("profile", small, "--no-search", "--variant", tmp_path / "wall.csv", "--out", tmp_path / "out")
    assert found["variants"][0]["fuel_kg"] is None
    assert "stalls" in found["variants"][0]["breaches"][-1]["detail"]


def test_the_command_writes_its_folder(small, tmp_path):
    variant = 'profile.variants=[{name="=<script>x</script>", grades=[[-1000, 1.7]]}]'
    found = cli_json("profile", small, "--out", tmp_path, "--set", variant, "--set", "profile.elements=2")
    saving_kg = found["existing"]["fuel_kg"] - found["best"]["fuel_kg"]
    assert found["existing"]["profile"] == EXISTING
    assert found["saving_percent"] == pytest.approx(100 * saving_kg / found["existing"]["fuel_kg"])
    assert found["saving_kg_per_year"] == pytest.approx(saving_kg * 3 * 365)
    assert found["variants"][0]["fuel_kg"] < found["best"]["fuel_kg"]  # it burns less, but bunches no couplers
    assert json.loads((tmp_path / "profile.json").read_text(encoding="utf-8")) == found
    assert statistics.mean(pushed_kg(tmp_path / "best-profile.csv")) == pytest.approx(
        found["best"]["fuel_kg"], rel=2e-3
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "coupler bunching" in page and "<svg" in page and "<script>x" not in page
    rows = csv.DictReader((tmp_path / "statistics.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {row["profile"] for row in rows} == {"existing", "'=<script>x</script>", "best"}


def test_a_foreign_file_is_not_overwritten(small, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert cli("profile", small, "--out", tmp_path).code == 2
    assert (tmp_path / "report.html").read_text() == "mine"


def test_trains_that_do_not_fit_are_counted(small):
    assert "1 pushes are left out" in rated(small, {"start_m": -500}).warnings[0]


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ("profile.existing=[[-1000, 6]]", "the grade rules allow 0.40 to 4.75 m"),
        ("profile.existing=[[-100, 8], [-1000, 1]]", "rising distance"),
        ("profile.existing=[[0, 1], [900, 8]]", "from the crest"),
        ("profile.existing=[[-1000, nan]]", "finite"),
        ("profile.start_m=-900", "no train fits"),
        ("profile.tracks=[{name='a', turning_switches=9}]", "do not fit"),
        ("profile.variants=[{name='best', grades=[[-9, 1]]}]", "another profile has this name"),
        ("profile.speed=5", "speed_kmh"),
        ("profile={trains=5, throat_m=100}", "together"),
    ],
)
def test_bad_keys_are_refused(small, change, told):
    outcome = cli("profile", small, "--set", change)
    assert outcome.code == 2
    assert told in outcome.err


def test_baranovichi_has_the_published_geometry():
    study = yardsim.optimize_profile("baranovichi", search=False, changes={"profile.trains": 4})
    approach = study.approach
    assert list(study.existing.tracks) == [str(number) for number in range(81, 89)]
    assert (approach.length_m, approach.throat_m, approach.push_up_m) == pytest.approx((2262.9, 247.5, 93.9))
    assert approach.rise_m == pytest.approx(195.75 - 192.53)
    assert [[breach.rule for breach in rated.breaches] for rated in study.profiles] == [
        [],
        [],
        [],
        ["coupler bunching"],
    ]
    assert len(yardsim.check("baranovichi").tracks["receiving"]) == 8


def test_the_approach_comes_from_the_plan_when_no_key_gives_it():
    study = yardsim.optimize_profile("baranovichi", search=False, changes={"profile": {"trains": 4}})
    assert np.array(study.existing.profile) == pytest.approx(
        np.array([(-2262.9, 1.156), (-341.4, 1), (-93.9, 8)]), abs=0.15
    )
    assert (study.approach.push_up_m, study.approach.rise_m) == pytest.approx((94, 3.22), abs=0.01)
    means = [track.mean_kg for track in study.existing.tracks.values()]
    assert means[:7] == sorted(set(means[:7]))  # each track up the ladder lies farther from the crest

    # The same push on the line that a simulated day uses, with its switches and curves.
    yard = Yard(study.scenario)
    feed = Station(yard).sorting.sorter.routes.feeds[yard.stands["R8"]]
    consist, start_m = study.sample.trains[0].consist, study.sample.starts_m[7]
    ours = push_up(consist, study.approach.tracks[7].path(), start_m, at_speed=True)
    driving = {"notch": 8, "coast_m": 0, "limit_kmh": 5, "start_kmh": 5, "stop": "none"}
    theirs = integrate(
        consist,
        ours.length_m,
        feed.lead.line.alignment,
        head_m=feed.crest_m + start_m,
        leave_m=leaving_m(consist, start_m),
        **driving,
    )
    assert (ours.resistance_mj, ours.lift_mj) == pytest.approx((theirs.resistance_mj, theirs.lift_mj), rel=1e-4)


@pytest.mark.parametrize("name", ["flat", "passenger"])
def test_a_station_without_a_hump_is_refused(name):
    with pytest.raises(yardsim.InputError, match="no hump"):
        yardsim.optimize_profile(name)


def test_trains_that_are_drawn_back_first_start_behind_the_reversal(tmp_path):
    parts = yardsim.load_scenario("flat", {"locomotives.count": 1, "plan.lead_m": 800}).plan.parts
    k, link = next((k, s) for k, s in enumerate(parts.segments) if (s.start, s.start_leg) == ("W1", "b1"))
    parts.nodes.append(Node("Crest", 30.0, 0.0, "crest"))  # between the lead's switch and the sorting ladder
    parts.segments[k : k + 1] = [
        replace(link, end="Crest", end_leg="", length_m=30.0, grade_permille=15.0),
        replace(link, name="down", start="Crest", start_leg="", length_m=link.length_m - 30, grade_permille=-30.0),
    ]
    write_parts(parts, tmp_path)
    (tmp_path / "scenario.toml").write_text(
        'plan = {nodes = "nodes.csv", segments = "segments.csv", tracks = "tracks.csv"}\n'
        'locomotives.count = 1\nsorting.method = "hump"\nprofile.trains = 3\n'
    )
    study = yardsim.optimize_profile(tmp_path)
    assert study.existing.profile[1:] == [(-30, 15)]
    assert all(-50 < start_m < -30 for start_m in study.sample.starts_m)
    assert [breach.rule for breach in study.existing.breaches] == ["coupler bunching"]
    assert not study.best.breaches
