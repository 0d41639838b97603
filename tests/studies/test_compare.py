"""Costs by hand, the break-even on known curves, the searches on a model yard, and the whole command."""

import csv
import json
import shutil

import pytest
from support import cli, cli_json

import yardsim
from yardsim.batch import processes
from yardsim.batch.ledger import LEDGER
from yardsim.batch.trial import Outcome
from yardsim.studies.compare.break_even import break_even, sensitivity
from yardsim.studies.compare.designs import Design, as_they_are, on_the_same_trains, price_warnings
from yardsim.studies.compare.fleets import Capacity, Point, find_capacity, find_point
from yardsim.studies.compare.irregularity import by_arrivals
from yardsim.studies.intervals import estimate
from yardsim.studies.yard_costs import Works, annuity, works_of, yearly_costs
from yardsim.track.plan_tables import write_parts

AMPLE = [estimate([4990, 5010])] * 2
T_FOR_TWO = 12.706  # Student's, from the tables


def flat(**changes):
    return yardsim.load_scenario("flat", {key.replace("__", "."): value for key, value in changes.items()})


@pytest.mark.parametrize("rate", [0, 0.06, 0.5])
def test_the_annuity_repays_the_price(rate):
    assert sum(annuity(rate, 30) / (1 + rate) ** year for year in range(1, 31)) == pytest.approx(1)


def test_each_cost_by_hand():
    costs = {"track_km": 100, "switch": 10, "hump": 500, "retarder_m": 50, "other_construction": 300}
    costs |= {"point_retarder": 0.5, "impact_mj": 7, "locomotive": 900, "locomotive_life_years": 30}
    costs |= {"battery_kwh": 2, "charger": 100, "charger_kw": 1, "battery_life_years": 5}
    costs |= {"life_years": 10, "discount_rate": 0, "upkeep_share": 0.01, "hump_upkeep_share": 0.05}
    costs |= {"retarder_mj": 0.5, "staff_hour": 2, "yard_posts": 1, "locomotive_posts": 2, "hump_posts": 3}
    scenario = flat(costs=costs, sorting__method="hump", prices={"fuel_kg": 3, "wagon_hour": 4, "locomotive_hour": 5})
    run = {"days": 5, "locomotives": 2, "fuel_kg": 100, "locomotive_hours": 240, "wagon_hours": 1000}
    run |= {"unsorted_wagon_hours": 200, "rolling_retarder_mj": 40, "rolling_impact_mj": 3, "electricity_cost": 10}
    # A year is 73 such runs. Tracks and the rest cost 1,500 + 200 + 300, and the hump 500 + 200 + 100.
    parts = {"fuel": 21_900, "locomotives": 87_600, "wagons": 292_000, "staff": 9 * 8760 * 2}
    parts |= {"upkeep": 20 + 40, "retarder_energy": 1460, "construction": 280}
    parts |= {"fleet": 2 * 30 + (800 + 100 + 250) / 5, "electricity": 730, "damage": 1533}
    assert yearly_costs(scenario, Works(15, 20, 4, True, 200, 1, 2, 400, 1, 250), run) == pytest.approx(
        parts | {"total": sum(parts.values()), "of_hump": 80 + 40, "of_queue": 58_400}
    )


def test_a_further_track_is_a_switch_at_each_open_end_and_its_length():
    for leads in (1, 2):
        before, after = (works_of(flat(plan__leads=leads, plan__receiving=2, plan__sorting=n)) for n in (8, 9))
        assert after.switches - before.switches == leads
        assert after.track_km - before.track_km > 0.85
        assert not after.hump and not after.retarder_m


def point(*totals, **sums):
    return Point(
        "ok", 1, (), [{"total": t, "of_hump": 0, "of_queue": 0, "fuel": 0, "wagons": 0, **sums} for t in totals]
    )


def straight_lines(volumes, noise=0.0):
    """1,000 + 5·V against 1,900 + 2·V, of which 600 is a hump: they cross at 300."""
    return [
        [point(1000 + 5 * v - noise, 1000 + 5 * v + noise, fuel=v, wagons=2 * v) for v in volumes],
        [point(1900 + 2 * v, 1900 + 2 * v, of_hump=600, wagons=v) for v in volumes],
    ]


def test_straight_lines_cross_where_they_should():
    volumes, half = [100, 250, 700], T_FOR_TWO * 6 / 3
    points = straight_lines(volumes, noise=6)
    assert break_even(volumes, points, AMPLE) == pytest.approx((0, 300, 300 - half, 300 + half, "cost", 1), abs=0.01)
    assert break_even(volumes, points[::-1], AMPLE) == break_even(volumes, points, AMPLE)._replace(cheaper=1)


def test_the_break_even_follows_each_price():
    volumes = [100, 250, 700]
    found = sensitivity(volumes, straight_lines(volumes), AMPLE)
    at = {price: [case["wagons_per_day"] for case in cases] for price, cases in found.items()}
    assert at["hump"] == [150, 200, 300, 500, None]
    assert at["fuel"] == at["wagon_hour"] == [400, 360, 300, 225, 150]


def test_no_crossing_and_an_open_interval():
    assert break_even([100, 250], straight_lines([100, 250]), AMPLE)[:2] == (0, None)
    assert break_even([400, 500], straight_lines([400, 500]), AMPLE)[:2] == (1, None)
    assert break_even([100, 250], [straight_lines([100, 250])[0]] * 2, AMPLE)[:2] == (None, None)
    assert break_even([1, 310], straight_lines([1, 310], noise=50), AMPLE)[1:4:2] == (pytest.approx(300), None)


def test_means_that_cross_within_their_noise_name_no_winner():
    assert break_even([290, 310], straight_lines([290, 310], noise=50), AMPLE)[:2] == (None, None)


def test_noise_that_is_common_to_both_designs_cancels():
    points = [[point(100, 900), point(300, 1100)], [point(200, 1000), point(200, 1000)]]
    assert break_even([100, 200], points, AMPLE)[1:4] == (150, 150, 150)


def test_a_saturated_yard_is_not_cheap():
    """A queue that costs 20,000 / (500 − V) uses up a saving of 1,000 at 480, and one of 2,000 at 490."""
    volumes, capacities = [300, 450, 600], [estimate([499, 501]), AMPLE[0]]
    queued = [point(*[20_000 / (500 - v)] * 2, of_queue=20_000 / (500 - v)) for v in volumes[:2]]
    points = [[*queued, Point("saturated")], [point(1000, 1000, of_hump=1000)] * 3]
    assert break_even(volumes, points, capacities) == pytest.approx((0, 480, 450, 512.7, "capacity", 0), abs=0.01)
    assert break_even(volumes, points, capacities, {"hump": 2}).wagons_per_day == pytest.approx(490)
    assert break_even(volumes, points, [capacities[0], estimate([504, 506])]).wagons_per_day is None


SENT = {1: 300, 2: 560, 3: 565, 4: 900, 5: 905, 6: 880}  # the most that a model yard sends out, by fleet


def model_run(volume, fleet):
    most = SENT[min(fleet, 6)]
    hours = 1e6 if volume >= most else 400 * volume / (most - volume)
    run = {"days": 1, "locomotives": fleet, "fuel_kg": 0, "locomotive_hours": 24 * fleet, "wagon_hours": hours}
    run |= {"came_per_day_sorted": volume, "left_per_day_sorted": min(volume, most)}
    return run | {
        "trains_queued_at_end": int(volume > most),
        "unsorted_wagon_hours": hours,
        "saturated": volume >= most,
    }


def on_model_yard(search, spoil=lambda request, k, run: Outcome(run)):
    answers = None
    try:
        while True:
            answers = [
                [spoil(r, k, model_run(r.labels["wagons_per_day"], r.labels["locomotives"])) for k in range(r.runs)]
                for r in search.send(answers)
            ]
    except StopIteration as stop:
        return stop.value


@pytest.fixture(scope="module")
def model_yard():
    design = Design("model", flat())
    return design, on_model_yard(find_capacity(design, 400, 3))


def test_capacity_is_found_past_a_plateau_and_above_the_first_overload(model_yard):
    assert (model_yard[1].wagons_per_day["mean"], model_yard[1].locomotives) == (900, 4)


def test_a_gain_that_the_first_seed_hides_is_found():
    def lucky_for_two(request, k, run):
        """On the first seed two locomotives send out as much as four, which in truth gain over half."""
        lucky = k == 0 and request.labels["locomotives"] == 2
        return Outcome(run | {"left_per_day_sorted": min(run["came_per_day_sorted"], 895)} if lucky else run)

    found = on_model_yard(find_capacity(Design("model", flat()), 600, 4), lucky_for_two)
    assert (found.wagons_per_day["mean"], found.locomotives) == (900, 4)


@pytest.mark.parametrize("volume", [50, 200, 290, 400, 500, 540, 700, 890])
def test_the_fleet_is_the_cheapest_of_all(model_yard, volume):
    def total(fleet):
        scenario = model_yard[0].at(volume, fleet)
        return yearly_costs(scenario, works_of(scenario), model_run(volume, fleet))["total"]

    assert on_model_yard(find_point(*model_yard, volume, 3)).locomotives == min(SENT, key=total)


def test_a_fleet_that_fails_or_saturates_on_later_seeds_is_not_used(model_yard):
    def failing(request, k, run):
        return Outcome({}, "deadlock") if k == 2 and request.labels["locomotives"] == 1 else Outcome(run)

    def queued(request, k, run):
        return Outcome(run | {"saturated": k > 0})

    assert on_model_yard(find_point(*model_yard, 50, 3), failing).locomotives == 2
    assert on_model_yard(find_point(*model_yard, 50, 3), queued) == Point("saturated")
    assert on_model_yard(find_point(*model_yard, 50, 3), lambda *_: Outcome({}, "stall")) == Point("failed")
    assert on_model_yard(find_point(*model_yard, 900, 3)) == Point("saturated")


def paired(*scenarios, **common):
    return on_the_same_trains(as_they_are(scenarios, common), [set(), set()])


def test_unlike_yards_get_the_same_trains():
    other = flat(
        plan__useful_m=500, plan__sorting=13, traffic__destinations=12, traffic__mean_cut_wagons=9, run__seed=7
    )
    designs, notes = paired(other, flat(), **{"run.days": 1, "run.warmup_days": 0.1})
    columns = ["wagon", "destination", "arrived_s", "inbound_train", "mass_t"]
    first, second = (yardsim.run(d.at(250, 1)).table("wagons").query("arrived_s >= 0") for d in designs)
    assert len(first) > 50 and first[columns].values.tolist() == second[columns].values.tolist()
    assert first.destination.nunique() == 8
    assert designs[0].scenario.settings.plan.sorting == 9 and "9 sorting tracks, not 13" in notes[1]


def test_the_bundled_yards_meet_on_an_equal_footing():
    (level, hump), notes = paired(flat(), yardsim.load_scenario("hump"))
    for key in ("traffic", "steps", "crews", "prices", "run"):
        assert getattr(level.scenario.settings, key) == getattr(hump.scenario.settings, key)
    assert "no crews" in " ".join(notes)
    staffed = flat(steps=[{"at": "arrival", "name": "Papers", "min": 5}])
    assert paired(flat(), staffed)[0][1].scenario.settings.steps  # here the steps are what is compared


def own_yard(folder):
    """Two trains a day of 756 m, of six-axle wagons, on a plan from tables."""
    write_parts(flat(plan__sorting=2).plan.parts, folder)
    (folder / "trains.csv").write_text("train,arrival\nA,01:00\nB,09:00\n")
    cuts = ["A,Київ,30", "A,Львів,12", "B,Київ,42"]
    wagons = ["train,destination,count,axles,mass_t,length_m", *(f"{cut},6,60,18" for cut in cuts)]
    (folder / "wagons.csv").write_text("\n".join(wagons), encoding="utf-8")
    data = {"plan": {table: f"{table}.csv" for table in ("nodes", "segments", "tracks")}}
    data["traffic"] = {"timetable": "trains.csv", "wagon_list": "wagons.csv"}
    data["destinations"] = [{"name": "Київ", "tracks": ["S2"]}, {"name": "Львів"}]
    return yardsim.Scenario(data, folder=folder)


def test_a_users_own_trains_and_wagons_are_kept_at_any_volume(tmp_path):
    designs, _ = paired(flat(traffic__destinations=1), own_yard(tmp_path), **{"run.days": 1, "run.warmup_days": 0})
    for design, tracks in zip(designs, [(), ("S2",)], strict=True):
        wagons = yardsim.run(design.at(168, 2)).table("wagons")
        assert wagons.groupby("inbound_train").length_m.sum().tolist() == [756] * 4
        assert set(wagons.mass_t) == {60} and wagons.destination.value_counts().to_dict() == {"Київ": 144, "Львів": 24}
        assert design.scenario.settings.destinations[0].tracks == tracks


def test_yards_that_cannot_take_the_same_trains_are_compared_as_they_are(tmp_path):
    short = flat(plan__useful_m=400, plan__sorting=2, traffic__destinations=2, traffic__wagons_per_day=30)
    options = {"runs": 2, "jobs": 1, "changes": {"run.days": 1, "run.warmup_days": 1}}
    summary = yardsim.compare(own_yard(tmp_path), short, **options).summary
    assert summary["break_even_wagons_per_day"] is None and "756 m" in summary["notes"][0]
    assert "different numbers of wagons" in summary["verdict"]
    with pytest.raises(yardsim.InputError, match="756 m"):
        yardsim.compare(own_yard(tmp_path), short, volumes=[50], **options)


def test_two_stations_at_their_own_traffic_are_paired_by_seed(tmp_path):
    small = {"plan.sorting": 2, "traffic.destinations": 2, "traffic.wagons_per_day": 80, "run.warmup_days": 0}
    command = ["compare", "flat", "flat", "--out", tmp_path, "--own-traffic", "--runs=2", "--days=1", "--jobs=1"]
    command += [*(f"--set={key}={value}" for key, value in small.items()), "--set-second=locomotives.count=3"]
    own = cli_json(*command)["own_traffic"]
    fuel = [
        yardsim.run("flat", seed=seed, changes=small | {"locomotives.count": count}).summary["fuel_kg"]
        for seed in (1, 2)
        for count in (2, 3)
    ]
    (row,) = csv.DictReader((tmp_path / "differences.csv").read_text(encoding="utf-8").splitlines())
    assert float(row["fuel_kg"]) == pytest.approx((fuel[1] - fuel[0] + fuel[3] - fuel[2]) / 2)
    assert own["same_volume"] and own["difference"]["verdicts"]["cost_per_year"] == "higher"
    assert own["verdict"] in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_break_even_is_followed_to_where_other_arrivals_move_it():
    """On a model, the first design's queue costs V a day in slots and 4·V with Poisson; the second pays a flat 400."""
    volumes, limit = [50, 150, 300, 500], Capacity(AMPLE[0], 1, {1: 5000})
    regular = flat(traffic__arrivals="slots", traffic__day_variation=0)
    designs = [Design(name, regular) for name in "AB"]

    def answer(request, k, run):
        volume, poisson = request.labels["wagons_per_day"], request.scenario.settings.traffic.arrivals == "poisson"
        hours = 400 if request.labels["design"] == "B" else volume * (4 if poisson else 1)
        return Outcome(run | {"wagon_hours": hours, "saturated": False})

    points = [[on_model_yard(find_point(d, limit, volume, 2), answer) for volume in volumes] for d in designs]
    found = on_model_yard(by_arrivals(designs, [limit] * 2, volumes, points, 2), answer)
    assert [(case["arrivals"], case["as_given"], case["wagons_per_day"]) for case in found] == [
        ("in slots", True, 400),
        ("Poisson", False, 100),
    ]


def test_equipment_and_the_fleet_are_counted_from_the_scenario():
    plain, skids, points = (
        works_of(flat(sorting__method="hump", hump__equipment=kind)) for kind in ("none", "skids", "point-retarders")
    )
    assert (plain.skid_posts, plain.point_retarders, plain.locomotives, plain.chargers) == (0, 0, 2, 0)
    assert skids.skid_posts > 0 and points.point_retarders > 0
    electric = works_of(flat(locomotives__model="battery"))
    assert electric.battery_kwh == 2 * yardsim.load_locomotive("battery").battery.capacity_kwh and electric.charger_kw


def test_prices_on_two_scales_are_pointed_out():
    assert not price_warnings([flat(), flat()], "AB")
    assert "those of B differ" in price_warnings([flat(), flat(prices__wagon_hour=2)], "AB")[0]
    told = price_warnings([flat(prices__fuel_kg=60, costs__track_km=3e7)] * 2, "AB")[0]
    assert "switch" in told and "track_km" not in told


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (["--volumes", "100;200"], "not a list of numbers"),
        (["--volumes", "100,nan"], "--volumes"),
        (["--volumes", "-5"], "--volumes"),
        (["--volumes", ",".join(map(str, range(1, 52)))], "Give 1 to 50"),
        (["--volumes", "100", "--own-traffic"], "only one"),
        (["--runs", 201], "--runs"),
        (["--set", "locomotives.count=3"], "varies this key itself"),
        (["--set-second", "prices.fuel_kg=2"], "both designs share this key"),
        (["--set-second", "costs.hump=-1"], "costs.hump"),
        (["--set-second", "plan.sorting=3"], "need a sorting track"),
    ],
)
def test_bad_options_are_refused_and_leave_nothing(tmp_path, options, told):
    outcome = cli("compare", "flat", "flat", "--out", tmp_path / "out", *options)
    assert outcome.code == 2 and told in outcome.err
    assert not (tmp_path / "out").exists()


# Long cuts, slow uncoupling and slow inspection make an overloaded day few half-runs.
COMMAND = ["compare", "flat", "hump", "--volumes=60,550", "--runs=2", "--days=1", "--jobs=1", "--no-other-arrivals"]
COMMAND += ["--set=traffic.arrivals=slots", "--set=traffic.day_variation=0"]
COMMAND += ["--set=run.warmup_days=0.5", "--set=traffic.mean_cut_wagons=6", "--set-first=times.uncouple_s=2400"]
COMMAND += ["--set-second=name=<script>Гірка</script>", "--set-second=plan.receiving=2"]
COMMAND += ["--set-second=times.arrival_inspection_min=120"]


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    return folder, cli_json(*COMMAND, "--out", folder)


def test_flat_is_cheaper_until_it_saturates(compared):
    summary = compared[1]
    level, hump = summary["designs"]
    assert [p["status"] for p in level["points"] + hump["points"]] == ["ok", "saturated", "ok", "ok"]
    assert "cost_per_year" not in level["points"][1]
    low, high = summary["break_even_interval"]
    assert 60 <= low < summary["break_even_wagons_per_day"] < level["capacity_wagons_per_day"]["mean"] <= high
    assert summary["break_even_set_by"] == "capacity" and "Capacity, not cost" in summary["verdict"]
    assert hump["works"]["hump"] and hump["points"][0]["parts_per_year"]["retarder_energy"] > 0
    assert level["points"][0]["parts_per_year"]["retarder_energy"] == 0


def test_the_files_agree_with_a_run_of_the_saved_design(compared):
    folder, summary = compared
    assert json.loads((folder / "comparison.json").read_text(encoding="utf-8")) == summary
    row = list(csv.DictReader((folder / "costs.csv").read_text(encoding="utf-8").splitlines()))[2]
    keys = {"traffic.wagons_per_day": 60, "locomotives.count": int(row["locomotives"])}
    costs = [yardsim.run(folder / "second", seed=seed, changes=keys).summary["cost"] for seed in (1, 2)]
    operating = sum(float(row[f"{part}_per_year"]) for part in ("fuel", "locomotives", "wagons"))
    assert operating == pytest.approx(365 * sum(costs) / 2, rel=1e-5)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script>Гірка" not in page and "&lt;script&gt;Гірка" in page and "(assumed)" in page


def test_a_dearer_hump_moves_the_break_even_up_without_a_new_run(compared, tmp_path, monkeypatch):
    monkeypatch.delattr(processes, "perform")
    shutil.copy(compared[0] / LEDGER, tmp_path)
    doubled = [
        "--set-second=costs.hump=3e6",
        "--set-second=costs.retarder_m=3e5",
        "--set-second=costs.point_retarder=300",
    ]
    outcome = cli(*COMMAND, *doubled, "--out", tmp_path)
    dearer = json.loads((tmp_path / "comparison.json").read_text(encoding="utf-8"))["break_even_wagons_per_day"]
    assert dearer > compared[1]["break_even_wagons_per_day"]
    assert dearer == pytest.approx(compared[1]["sensitivity"]["hump"][3]["wagons_per_day"], abs=0.1)
    assert f"about {dearer:,.0f} wagons a day" in outcome.out
    assert "has changed" in cli(*COMMAND, "--set=prices.fuel_kg=2", "--out", tmp_path).err


def test_a_passenger_station_has_no_break_even():
    with pytest.raises(yardsim.InputError, match="two freight yards"):
        yardsim.compare("flat", "passenger", volumes=[100])
    quiet = {f"passenger.{key}": 1 for key in ("sets", "through", "mail", "repair", "wash")}
    quiet |= {"run.days": 1, "run.warmup_days": 0}
    summary = yardsim.compare("passenger", "passenger", runs=2, changes=quiet, jobs=1).summary
    assert summary["break_even_wagons_per_day"] is None and summary["verdict"].startswith("No difference is shown")
