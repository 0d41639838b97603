"""From a map to a mixed station that works its own timetable, with no editing."""

import csv

import pytest
from drawn_maps import REAL_MAPS, small_station
from support import MAPS, cli, cli_json, needs_maps

import yardsim
from yardsim.importing.station import fitting

ALL_KINDS = {"pass", "stop", "transit", "exchange", "break-up", "path"}


@pytest.fixture
def untried(monkeypatch):
    """The day that each test runs takes the place of the trials."""
    monkeypatch.setattr(fitting, "audited", lambda scenario: None)
    monkeypatch.setattr(fitting, "_copes", lambda result: True)


def worked(folder):
    """The result of a day, in which every row of the timetable has its train."""
    result = yardsim.run(folder, changes={"run.warmup_days": 1})
    assert yardsim.audit(result).passed and not result.summary["saturated"] and not result.summary["warnings"]
    with (folder / "timetable.csv").open(encoding="utf-8-sig") as stream:
        rows = {row["train"]: row for row in csv.DictReader(stream)}
    assert {train.train for train in result.rows["trains"]} == set(rows)
    for train in result.rows["trains"]:
        assert train.line == rows[train.train]["from" if train.direction == "in" else "to"]
    return result, {row["kind"] for row in rows.values()}


def roles_used(result, kind):
    tracks = result.scenario.plan.tracks
    return {tracks[train.track].role for train in result.rows["trains"] if train.kind == kind}


def proposed(folder, **drawn):
    return yardsim.import_map(folder / "station", small_station(**drawn).save(folder), kind="station")


def test_a_station_on_a_double_line_gets_every_role_and_every_kind_of_train(tmp_path):
    file = small_station(double=True, loops=5, stubs=4).save(tmp_path)
    told = cli_json("new", tmp_path / "station", "--osm", file, "--kind", "station")
    result, kinds = worked(tmp_path / "station")
    plan, tracks = result.scenario.plan, told["tracks"]
    assert kinds == ALL_KINDS and result.summary["kind"] == "station"
    assert [len(plan.gates[line]) for line in ("West", "East")] == [2, 2]
    assert {"I", "II"} <= set(tracks["main"]) and tracks["platform"] == ["P"]
    assert len(tracks["receiving-departure"]) > 1 and len(tracks["sorting"]) > 1 and tracks["lead"]
    assert [(siding.name, list(siding.tracks)) for siding in result.scenario.settings.sidings] == [
        ("Elevator", tracks["loading"])
    ]
    assert (roles_used(result, "pass"), roles_used(result, "stop")) == ({"main"}, {"platform"})
    assert set(result.summary["dwell_by_flow_h"]) == {"transit", "sorted", "local"}
    assert result.summary["trains"]["lapsed_paths"] == 0


@pytest.mark.parametrize(
    ("drawn", "lines", "kinds"),
    [
        ({"spurs": ("west",), "turn_deg": 90}, {"North", "South"}, ALL_KINDS),
        ({"spurs": (), "branch": True, "loops": 3, "turn_deg": -15}, {"West", "North-West", "East"}, ALL_KINDS),
        ({"terminus": True, "platform": "main", "spurs": ()}, {"West"}, ALL_KINDS - {"pass"}),
        ({"loops": 1, "stubs": 1, "lead": False, "spurs": ()}, {"West", "East"}, {"pass", "stop", "transit"}),
    ],
    ids=["a spur that faces the other way", "a junction", "a terminus", "a passing loop"],
)
def test_a_small_station_gets_the_trains_that_it_can_work(drawn, lines, kinds, tmp_path, untried):
    made = proposed(tmp_path, **drawn)
    result, found = worked(made.folder)
    assert found == kinds and {node.line for node in result.scenario.plan.nodes.values()} == {"", *lines}
    assert not drawn["spurs"] or result.summary["dwell_by_flow_h"]["local"] > 0


def test_a_main_track_at_a_platform_stays_a_main_track(tmp_path, untried):
    made = proposed(tmp_path, platform="main")
    assert "platform" not in made.tracks and "The platforms lie at main tracks" in " ".join(made.notes)
    assert roles_used(worked(made.folder)[0], "stop") == {"main"}


def test_a_station_that_falls_behind_gets_fewer_wagons(tmp_path, untried, monkeypatch):
    def wagons(folder):
        with (folder / "station" / "wagons.csv").open(encoding="utf-8-sig") as stream:
            return sum(int(row["count"]) for row in csv.DictReader(stream))

    (other := tmp_path / "other").mkdir()
    proposed(tmp_path, loops=3)
    verdicts = iter([False])
    monkeypatch.setattr(fitting, "_copes", lambda result: next(verdicts, True))
    proposed(other, loops=3)
    assert 0 < wagons(other) < 0.8 * wagons(tmp_path)


def test_a_timetable_of_the_users_is_not_written_over(tmp_path):
    (tmp_path / "timetable.csv").write_text("mine")
    code, _, err = cli("new", tmp_path, "--map", small_station().save(tmp_path), "--kind", "station")
    assert code == 2 and "exists already" in err and (tmp_path / "timetable.csv").read_text() == "mine"


@needs_maps
@pytest.mark.parametrize("place", ["Haldensleben station", "Krems station"])
def test_real_stations(place, tmp_path, untried):
    name, options = REAL_MAPS[place]
    made = yardsim.import_map(tmp_path, MAPS / name, **options)
    result, kinds = worked(tmp_path)
    assert kinds == ALL_KINDS and {"platform", "loading", "engine", "lead", "main"} <= set(made.tracks)
    assert roles_used(result, "pass") == {"main"} and "platform" in roles_used(result, "stop")
    assert not any(note.startswith("Warning") for note in made.notes)
