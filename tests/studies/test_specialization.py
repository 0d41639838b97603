"""Specialization on whole yards: the figures from their plans, the assignment, and its check by simulation."""

import csv
import itertools
import json

import pytest
from support import cli, cli_json

import yardsim
from yardsim.batch.trial import Outcome
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.scenario.traffic import Traffic
from yardsim.sim.yard import Yard
from yardsim.studies.specialization.saving_check import check_saving
from yardsim.studies.specialization.track_survey import Survey
from yardsim.track.plan_tables import write_parts

# The busiest destination has the farthest track.
SMALL = """
[run]
warmup_days = 0.5
[plan]
receiving = 2
sorting = 5
departure = 1
useful_m = 400
[locomotives]
count = 1
[traffic]
wagons_per_day = 120
inbound_wagons = 20
outbound_wagons = 20
[[destinations]]
name = "Київ"
share = 6
tracks = ["S5"]
[[destinations]]
name = "=<script>x</script>"
share = 3
tracks = ["S4"]
[[destinations]]
name = "Rest"
tracks = ["S1"]
"""
TRACKS = ["S1", "S2", "S3", "S4", "S5"]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    (folder / "scenario.toml").write_text(SMALL, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def written(small, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    return out, cli_json("specialize", small, "--out", out, "--runs", 2, "--days", 2, "--jobs", 1)


def predicted(scenario, **keys):
    return yardsim.specialize(scenario, runs=0, changes={"specialization": keys})


def test_the_assignment_is_the_cheapest_of_all(written):
    found = written[1]
    rows = list(found["matrix"].values())
    totals = {
        order: sum(row[track] for row, track in zip(rows, order, strict=True))
        for order in itertools.permutations(TRACKS, 3)
    }
    chosen = tuple(track for (track,) in found["assignment"].values())
    assert found["cost"] == pytest.approx(min(totals.values())) == totals[chosen]
    assert found["current_cost"] == pytest.approx(totals["S5", "S4", "S1"])
    assert found["current_cost"] > found["cost"] == pytest.approx(sum(found["terms"].values()))


def test_the_saving_is_simulated_on_the_same_traffic(small, written):
    out, found = written
    runs = [yardsim.run(scenario, seed=2, days=2) for scenario in (small, out)]
    assert runs[1].summary["assignment"] == found["assignment"]
    arrivals = [{(w.wagon, w.destination, w.arrived_s) for w in run.rows["wagons"] if w.arrived_s >= 0} for run in runs]
    assert arrivals[0] == arrivals[1] != set()
    costs = [s["cost"] - 25 * 48 * (1 - s["utilization"]) for s in (run.summary for run in runs)]
    assert found["simulation"]["savings"][1] == pytest.approx((costs[0] - costs[1]) / 2, abs=0.02)


@pytest.mark.parametrize(
    ("saving", "predicted", "pairs", "finding"),
    [(50, 50, 4, "saves"), (4, 4, 28, "saves"), (-4, 4, 28, "costs more"), (0.1, 0.1, 4, "no difference shown")],
)
def test_pairs_are_added_only_if_they_can_settle_the_check(small, saving, predicted, pairs, finding):
    class Model:
        """Both runs of a pair share a large noise, and differ by the saving and ±5."""

        def run_groups(self, groups):
            def run(fuel_kg):
                figures = dict.fromkeys(("utilization", "locomotive_hours", "wagon_hours", "saturated"), 0)
                return Outcome(figures | {"days": 1, "fuel_kg": fuel_kg})

            count = range(len(groups[0]))
            return [[run(1000 * k + saving + 5 * (-1) ** k) for k in count], [run(1000 * k) for k in count]]

    scenario = yardsim.load_scenario(small)
    check = check_saving(scenario, scenario, predicted, Model(), days=1, runs=4, max_runs=60)
    assert check.finding == finding and pairs <= len(check.savings) <= 1.3 * pairs
    assert ("It would take about" in check.text) == (saving == 0.1)


def test_the_folder_holds_the_page_and_the_matrix(written):
    out, found = written
    assert json.loads((out / "specialization.json").read_text(encoding="utf-8")) == found
    page = (out / "report.html").read_text(encoding="utf-8")
    assert found["simulation"]["text"] in page and "Київ" in page and "<svg" in page and "<script>x" not in page
    rows = list(csv.DictReader((out / "matrix.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[1]["destination"] == "'=<script>x</script>"
    assert float(rows[0]["S3"]) == pytest.approx(found["matrix"]["Київ"]["S3"], abs=1e-4)


def test_the_written_scenario_needs_no_further_change(written):
    again = yardsim.specialize(written[0])
    assert (again.moved, again.check) == ([], None)
    assert again.current.cost == pytest.approx(written[1]["cost"])


def test_the_move_to_departure_takes_what_it_takes_in_a_simulated_day(small):
    alike = {"traffic.loaded_share": 0, "traffic.eight_axle_share": 0, "plan.leads": 1, "run.days": 2}
    scenario = yardsim.load_scenario(small, alike)
    survey, runs = Survey(scenario), yardsim.run(scenario).table("halfruns")
    moves = runs[(runs.step == "deliver") & (runs.wagons == 20)].groupby("job")
    minutes = [(move.end_s.max() - move.start_s.min()) / 60 for _, move in moves if move.from_track.iloc[0] == "S5"]
    pauses_min = (9 + 10 + 20) / 60  # reversing and route setting before the first half-run, uncoupling after the last
    assert survey.figures("Київ", survey.stands[4]).out_min == pytest.approx(minutes[-1] + pauses_min, rel=0.1)


def test_pins_and_bans_are_kept(small, written):
    free = written[1]["assignment"]["Київ"]
    found = predicted(small, pinned={"Rest": ["S5"]}, forbidden={"Київ": free})
    allowed = [order for order in itertools.permutations(TRACKS, 3) if order[2] == "S5" and [order[0]] != free]
    best = min(allowed, key=lambda order: sum(row[t] for row, t in zip(found.matrix.values(), order, strict=True)))
    assert list(found.best.tracks.values()) == [[track] for track in best]


def test_a_destination_with_two_tracks_gets_the_cheapest_pair(small):
    found = predicted(small, track_count={"Київ": 2})
    pairs = {pair: predicted(small, pinned={"Київ": pair}).best for pair in [("S1", "S2"), ("S1", "S5"), ("S4", "S5")]}
    assert len(found.best.tracks["Київ"]) == 2
    assert found.best.cost <= min(priced.cost for priced in pairs.values()) + 1e-9
    assert found.best.cost == pytest.approx(
        sum(found.matrix[d][t] for d, own in found.best.tracks.items() for t in own)
    )
    finishing = {pair: priced.terms["Київ"].finishing for pair, priced in pairs.items()}
    assert finishing["S1", "S5"] > finishing["S1", "S2"] > found.current.terms["Київ"].finishing
    assert len(Accumulation(Yard(found.scenario), Traffic(found.scenario)).tracks["Київ"]) == 2


def test_a_plan_from_tables_and_a_timetable(small, tmp_path):
    parts = yardsim.load_scenario(small).plan.parts
    for segment in parts.segments:
        segment.grade_permille = {"S2": -0.8, "S3": -2.4}.get(segment.track, 0.0)
    write_parts(parts, tmp_path)
    (tmp_path / "trains.csv").write_text("train,arrival\n1,02:00\n2,14:00\n")
    cuts = ["1,A,3", "1,B,1", "1,A,1", "2,B,4", "2,A,2"]
    (tmp_path / "wagons.csv").write_text(
        "train,destination,count,axles,mass_t,length_m\n" + "".join(f"{cut},4,80,14\n" for cut in cuts)
    )
    (tmp_path / "scenario.toml").write_text(
        'plan = {nodes = "nodes.csv", segments = "segments.csv", tracks = "tracks.csv"}\nlocomotives.count = 1\n'
        'traffic = {timetable = "trains.csv", wagon_list = "wagons.csv", outbound_wagons = 10}\n'
    )
    found = yardsim.specialize(tmp_path, tmp_path / "out", runs=0)
    assert found.flows == {"A": pytest.approx((6, 10, 2, 3, 1)), "B": pytest.approx((5, 10, 2.5, 2.5, 1))}
    assert "more wagons than arrive" in " ".join(found.warnings)
    falls = [abs(figures.falling_permille) for figures in found.figures["A"].values()]
    assert falls == pytest.approx([0, 0.8, 2.4, 0, 0])
    assert yardsim.run(tmp_path / "out").summary["assignment"] == found.best.tracks


def test_a_hump_yard_has_its_fall_and_its_fan():
    changes = {"sorting.method": "hump", "plan.sorting": 3, "traffic.destinations": 2, "hump.descent": [[100, 20]]}
    found = yardsim.specialize("flat", runs=0, changes={**changes, "hump.track_permille": 2.0})
    figures = found.figures["Dest 1"].values()
    assert [track.falling_permille for track in figures] == pytest.approx([2.0] * 3, abs=0.01)
    assert all(round(track.hump.deg / 9.462, 2).is_integer() for track in figures)  # so many turns of a 1/6 switch
    assert len({round(track.hump.deg) for track in figures}) > 1
    assert "window-closing regression is outside its range for 6 of 6" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ('specialization.pinned.Rests=["S1"]', "Did you mean 'Rest'"),
        ('specialization.forbidden.Rest=["O1"]', "not a sorting track"),
        ('specialization.pinned={Rest=["S1"], "Київ"=["S1"]}', "pinned twice"),
        ('specialization={pinned.Rest=["S1"], forbidden.Rest=["S1"]}', "forbidden to it too"),
        ('specialization={pinned.Rest=["S1", "S2"], track_count.Rest=1}', "track_count is 1"),
        (f"specialization.forbidden.Rest={TRACKS}", "without a track"),
        ("specialization.track_count.Rest=4", "need 6 sorting tracks"),
        ("traffic.wagons_per_day=0", "no wagons"),
    ],
)
def test_impossible_demands_are_refused(small, change, told):
    outcome = cli("specialize", small, "--set", change)
    assert outcome.code == 2
    assert told in outcome.err


def test_a_users_scenario_is_never_overwritten(small):
    assert cli("specialize", small, "--out", small).code == 2
    assert (small / "scenario.toml").read_text(encoding="utf-8") == SMALL


def test_a_mixed_station_assigns_only_its_outbound_destinations():
    found = yardsim.specialize("district", runs=0)
    assert set(found.best.tracks) == {"Kharkiv", "Kyiv", "Hrebinka", "Lubny"}
    assert found.flows["Kyiv"].train_wagons <= 750 / 12  # the limit on its length, in the shortest wagons
    assert yardsim.check(found.scenario).kind == "station"


def test_a_passenger_station_is_refused():
    with pytest.raises(yardsim.InputError, match="no sorting tracks"):
        yardsim.specialize("passenger")
