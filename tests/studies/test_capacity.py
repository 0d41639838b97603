"""Capacity against closed forms, remedies in stations that are short of one thing, and the search on a model."""

import json

import pytest
from support import cli, cli_json

import yardsim
from yardsim.batch.trial import Outcome
from yardsim.scenario.steps import procedures
from yardsim.studies.capacity.flows import sustained_by_run
from yardsim.studies.capacity.overload import Overloading
from yardsim.studies.capacity.remedies import usual_remedies
from yardsim.studies.capacity.twin_track import twin_name, with_twin
from yardsim.track.plan_tables import write_parts

# Trains of ten wagons in one cut, so that a day is few half-runs.
SMALL = {
    "name": "<b>Мала</b>",
    "plan": {"receiving": 2, "sorting": 1, "departure": 2, "useful_m": 450},
    "traffic": {"wagons_per_day": 20, "destinations": 1, "inbound_wagons": 10, "outbound_wagons": 10},
}
SHORT_RUNS = {"run.days": 2, "run.warmup_days": 1}


def small(**changes):
    return yardsim.Scenario(SMALL).changed({key.replace("__", "."): value for key, value in changes.items()})


def drawn(scenario, folder):
    """The same station with its plan as tables."""
    write_parts(scenario.plan.parts, folder)
    tables = {f"plan.{table}": str(folder / f"{table}.csv") for table in ("nodes", "segments", "tracks")}
    return scenario.changed({"plan": {}} | tables)


def best_remedy(scenario):
    found = yardsim.capacity(scenario, runs=2, curve=False, changes=SHORT_RUNS, jobs=1).summary
    assert not found["failed"] and not found["not_tried"]
    return found["remedies"][0]["change"]


@pytest.fixture(scope="module")
def one_departure_track(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capacity")
    small(plan__departure=1, times__departure_inspection_min=480).save(folder)
    command = ["capacity", folder, "--out", folder / "out", "--runs=2", "--days=4", "--jobs=1"]
    command += ["--set=run.warmup_days=1", "--remedy=times.couple_s=1;times.uncouple_s=1"]
    return command, folder / "out", cli_json(*command)


def test_one_track_sends_a_train_each_time_that_it_is_free_again(one_departure_track):
    # Each train of ten wagons holds the track for its 8 hours of inspection and under half an hour of moves.
    found = one_departure_track[2]
    assert 240 / 8.5 < found["wagons_per_day"] < 240 / 8 * 1.03
    assert found["interval"][0] < found["wagons_per_day"] < found["interval"][1]
    first, second, *others = found["remedies"]
    assert (first["change"], second["change"]) == ("one more departure track", "departure inspection 30% shorter")
    assert first["gain_wagons_per_day"] == pytest.approx(found["wagons_per_day"], rel=0.1)
    assert second["gain_wagons_per_day"] == pytest.approx(found["wagons_per_day"] * 0.3 / 0.7, rel=0.15)
    assert all(abs(other["gain_wagons_per_day"]) < 1 for other in others)
    assert {"times.couple_s": 1, "times.uncouple_s": 1} in [other["keys"] for other in others]


def test_the_folder_is_whole_and_the_command_continues(one_departure_track, monkeypatch):
    command, out, found = one_departure_track
    assert json.loads((out / "capacity.json").read_text(encoding="utf-8")) == found
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Мала" in page and "no gain shown" in page and "<svg" in page
    own = next(point for point in found["curve"] if point["wagons_per_day"] == 20)
    alone = [yardsim.run(out / "scenario", seed=seed).summary["mean_dwell_h"] for seed in (1, 2)]
    assert own["mean_dwell_h"]["mean"] == pytest.approx(sum(alone) / 2)
    monkeypatch.delattr("yardsim.batch.processes.perform")
    assert found["verdict"] in cli(*command).out


def test_a_station_short_of_locomotives(tmp_path):
    slow = small(locomotives__count=1, times__finishing_min_per_wagon=5, times__couple_s=3600, plan__sorting=2)
    scenario = drawn(slow.changed({"traffic.destinations": 2, "traffic.mean_cut_wagons": 30}), tmp_path)
    assert best_remedy(scenario).startswith("one more locomotive")


def test_a_drawn_station_short_of_receiving_tracks(tmp_path):
    scenario = drawn(small(plan__receiving=1, times__arrival_inspection_min=600), tmp_path)
    assert best_remedy(scenario) == "one more receiving track, beside R1"


def test_a_station_short_of_gangs():
    crews = [{"name": "Оглядачі"}, {"name": "Clerks"}]
    steps = [
        {"at": "arrival", "name": c["name"], "crew": c["name"], "min": m} for c, m in zip(crews, (400, 5), strict=True)
    ]
    assert best_remedy(small(crews=crews, steps=steps, plan__receiving=3)) == "one more gang of Оглядачі"


def test_steps_from_a_table_are_shortened_and_each_kind_of_locomotive_is_added(tmp_path):
    (tmp_path / "steps.csv").write_text("at,name,min\narrival,Papers,100\narrival,Wheels,20\n")
    fleet = [{"name": "A"}, {"name": "B"}, {"name": "C", "model": "tem2"}]
    scenario = small(times__steps=str(tmp_path / "steps.csv"), fleet=fleet)
    tried = {remedy.change: remedy.applied(scenario) for remedy in usual_remedies(scenario)}
    assert [[m.label for m in s.fleet[3:]] for name, s in tried.items() if "locomotive" in name] == [
        ["chme3"],
        ["tem2"],
    ]
    shorter = procedures(tried["arrival steps 30% shorter (Papers, Wheels)"])
    assert [shorter[stage, "wagons"].time_s(1) for stage in ("arrival", "departure")] == [84 * 60, 35 * 60]
    assert [name for name in tried if "inspection" in name] == ["departure inspection 30% shorter"]


@pytest.mark.parametrize(("method", "leads"), [("push-back", 1), ("hump", 2)])
def test_a_twin_track_has_the_length_and_profile_of_its_original(tmp_path, method, leads):
    scenario = drawn(small(sorting__method=method, plan__leads=leads), tmp_path)
    for name in ("R1", "S1"):
        twinned = with_twin(scenario, name)
        plans = [(scenario.plan, name), (twinned.plan, name), (twinned.plan, twin_name(name))]
        sections = [plan.sections[plan.tracks[track].section] for plan, track in plans]
        assert [s.useful_m for s in sections] == pytest.approx([sections[0].useful_m] * 3, abs=0.02)
        assert len({tuple((round(p.grade_permille, 2), p.retarder_m) for p in s.pieces) for s in sections}) == 1
        assert twinned.fingerprint() == with_twin(scenario, name).fingerprint()
    result = yardsim.run(twinned, changes={"destinations": [{"name": "A", "tracks": [twin_name("S1")]}]})
    assert result.summary["wagons_out"] and yardsim.audit(result).passed


def test_a_hump_yard_tries_a_locomotive_at_each_end():
    hump, tail = usual_remedies(yardsim.load_scenario("hump", {"locomotives.count": 4, "hump.locomotives": 2}))[:2]
    assert [(r.keys["locomotives.count"], r.keys["hump.locomotives"]) for r in (hump, tail)] == [(5, 3), (5, 2)]


def flows(**came_and_left):
    figures = {}
    for flow, (came, left) in came_and_left.items():
        figures |= {f"came_per_day_{flow}": came, f"left_per_day_{flow}": left}
    return Outcome(figures | {"trains_queued_at_end": int(left < came)})


def test_the_flow_that_falls_behind_sets_the_limit():
    assert sustained_by_run([flows(transit=(600, 480), sorted=(400, 320))]) == pytest.approx([800])
    assert sustained_by_run([flows(transit=(600, 600), sorted=(400, 320))]) == pytest.approx([800])
    assert sustained_by_run([flows(sorted=(900, 810), local=(100, 50)), Outcome({}, "stall")]) == [500, None]


def on_model(scenario, guess, sent):
    """The search for a capacity, answered by a formula for what is sent out at each volume."""
    search, answers = Overloading(scenario).settle(scenario, {}, guess, 3), None
    with pytest.raises(StopIteration) as stop:
        while True:
            (request,) = search.send(answers)
            offered = request.labels["wagons_per_day"]
            answers = [[flows(sorted=(offered, sent(offered)))] * request.runs]
    return stop.value.value


@pytest.mark.parametrize("limit", [7, 400, 9000, 1e6])
def test_the_search_finds_a_limit_far_from_its_guess(limit):
    found = on_model(small(), 30, lambda offered: min(offered, limit))
    assert (found.by_run, found.overloaded) == ([min(limit, 50_000)] * 3, limit < 50_000)


@pytest.mark.parametrize("guess", [400, 1500, 4000])
def test_the_search_on_a_timetable_with_and_without_a_jam(guess):
    district = yardsim.load_scenario("district")
    steady = on_model(district, guess, lambda offered: min(offered, 1800))
    assert (steady.mean, steady.jams) == (1800, False) and steady.offer.wagons_per_day < 1.5 * 1800
    jamming = on_model(district, guess, lambda offered: offered if offered <= 1800 else 0)
    assert jamming.jams and 1800 / 1.1 <= jamming.mean <= 1800


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["passenger"], "has none"),
        (["flat", "--runs=1"], "--runs"),
        (["flat", "--days=0"], "run.days"),
        (["flat", "--remedy=plan.sortin=9"], "Did you mean 'sorting'"),
        (["flat", "--remedy=plan.sorting=3"], "need a sorting track"),
        (["flat", "--remedy=run.days=3"], "no change of the station"),
        (["flat", "--remedy=hump.speed_kmh=7"], "no effect here"),
        (["flat", "--remedy=kicks"], "--remedy kicks: not KEY=VALUE"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(tmp_path, arguments, told):
    outcome = cli("capacity", *arguments, "--out", tmp_path / "out")
    assert outcome.code == 2 and told in outcome.err
    assert not (tmp_path / "out").exists()
