"""The passenger station: each operation by hand, the bundled station, and random stations."""

import pandas as pd
import pytest
from passenger_cases import random_station
from support import cli, cli_json

import yardsim

HEADER = "train,kind,arrival,departure,coaches,wash,repair,through_coaches,through_to,mail_coaches,mail_to,platform"


def station(folder, rows, **changes):
    """One quiet locomotive and the rows of a timetable, from an empty station."""
    (folder / "timetable.csv").write_text("\n".join([HEADER, *rows]))
    data = {"run": {"warmup_days": 0}, "locomotives": {"count": 1}, "passenger": {"timetable": "timetable.csv"}}
    return yardsim.Scenario(data, folder=folder).changed({k.replace("__", "."): v for k, v in changes.items()})


def worked(folder, rows, **changes):
    result = yardsim.run(station(folder, rows, **changes))
    assert yardsim.audit(result).passed
    return result


def loaded(result):
    return result.table("halfruns").query("wagons > 0")


def tracks_visited(result):
    kinds = ("Platform", "Depot", "Washer", "Stabling", "Mail", "Repair")
    words = loaded(result).to_track.str.extract(r"^(\w+) \d+$")[0]
    return [word for word in words if word in kinds]


def delays_min(result):
    trains = result.table("trains").query("direction == 'out'").set_index("train")
    return (trains.actual_s - trains.planned_s) / 60


@pytest.mark.parametrize(
    ("rows", "coaches", "visits", "done"),
    [
        (["1,home,1:00,7:00,12"], 12, ["Depot", "Platform"], "sets"),
        (["1,through,1:00,1:30,10,,,3,2", "2,through,4:00,4:30,9"], 3, ["Stabling", "Platform"], "through"),
        (["1,through,1:00,1:30,10,,,,,2,2", "2,through,4:00,4:30,9"], 2, ["Mail", "Platform"], "mail"),
    ],
)
def test_a_plain_operation_is_two_pull_outs_and_two_push_backs(tmp_path, rows, coaches, visits, done):
    result = worked(tmp_path, rows)
    runs = loaded(result)
    assert runs.wagons.tolist() == [coaches] * 4
    assert runs.direction.iloc[0] == runs.direction.iloc[2] != runs.direction.iloc[1] == runs.direction.iloc[3]
    assert tracks_visited(result) == visits
    assert {kind: count for kind, count in result.summary["passenger"]["operations"].items() if count} == {done: 1}
    assert (delays_min(result) == 0).all()


def test_through_coaches_change_trains_at_the_limit_for_passengers(tmp_path):
    result = worked(tmp_path, ["1,through,1:00,1:30,10,,,3,2,2,2", "2,through,4:00,4:40,9"], prices__wagon_hour=1000)
    assert result.table("wagons").groupby(["inbound_train", "outbound_train"]).size().to_dict() == {
        ("1", "1"): 10,
        ("1", "2"): 5,
        ("2", "2"): 9,
    }
    top_kmh = loaded(result).groupby("operation").max_speed_kmh.max()
    assert top_kmh["through coaches"] == 15 < top_kmh["mail and baggage"]


def test_a_set_crawls_through_the_washer_both_ways(tmp_path):
    result = worked(tmp_path, ["1,home,1:00,7:00,12,yes"], passenger__washing_kmh=2)
    assert tracks_visited(result) == ["Washer", "Depot", "Platform"]
    crawls = loaded(result).query("to_track == 'Washer 1' or from_track == 'Washer 1'")
    assert len(crawls) == 2
    assert (crawls.end_s - crawls.start_s > 12 * 24.5 / (2 / 3.6)).all()


def test_a_set_that_finds_the_washer_busy_is_washed_later(tmp_path):
    result = worked(tmp_path, ["1,home,1:00,7:00,12,yes", "3,home,1:05,7:30,11,yes"], locomotives__count=2)
    second = loaded(result).query("wagons == 11").to_track
    assert [name.split()[0] for name in second if name[-1].isdigit() and " " in name] == [
        *("Depot", "Washer", "Depot", "Platform")
    ]
    assert result.summary["passenger"]["operations"]["wash"] == 2


def test_a_coach_is_cut_out_repaired_and_leaves_with_its_set(tmp_path):
    result = worked(tmp_path, ["1,home,1:00,7:50,12,,1"], passenger__repair_h=4)
    counts = loaded(result).query("operation == 'repair'").wagons.tolist()
    assert counts[0] > 1  # this seed's coach is inside the set
    assert counts == [counts[0]] * 2 + [counts[0] - 1] * 2 + [1] * 2
    shop = result.table("tracks").query("track.str.startswith('Repair') and time_s > 0")
    assert shop.wagons.tolist() == [1, 0]
    assert 4 * 3600 < shop.time_s.diff().iloc[-1] < 4.5 * 3600
    assert result.table("trains").wagons.tolist() == [12, 12]


def test_a_group_behind_another_is_dug_out(tmp_path):
    rows = ["1,through,1:00,1:30,5,,,,,1,3", "2,through,2:00,2:30,5,,,,,2,4"]
    result = worked(tmp_path, [*rows, "3,through,4:00,4:40,5", "4,through,6:00,6:40,5"], passenger__mail_tracks=1)
    assert loaded(result).wagons.tolist() == [1, 1, 2, 2, 3, 3, 2, 2, 2, 2]
    assert (delays_min(result) == 0).all()


def test_the_job_with_the_earlier_deadline_goes_first(tmp_path):
    """Both groups fall due during the locomotive's shift change, the one of the longer stop first."""
    rows = ["1,through,8:05,10:00,5,,,1,3", "2,through,8:10,8:45,5,,,2,3", "3,through,12:00,13:00,5"]
    assert loaded(worked(tmp_path, rows)).wagons.tolist()[:4] == [2, 2, 1, 1]


def test_shunting_gives_way_to_a_departure(tmp_path):
    """The set is ready to be drawn over the west throat just before the through train leaves by it."""
    rows = ["1,home,1:00,7:00,12,,,,,,,Platform 2", "3,through,0:50,1:14,5,,,,,,,Platform 1"]
    assert delays_min(worked(tmp_path, rows))["3"] == 0
    assert delays_min(worked(tmp_path, rows, passenger__route_ahead_min=0))["3"] > 1


def test_a_late_departure_is_reported(tmp_path):
    result = worked(tmp_path, ["1,home,1:00,2:00,12", "3,through,9:00,9:05,5"])
    found, delay_min = result.summary["passenger"], delays_min(result)["1"]
    assert 120 < delay_min < 180  # three hours of servicing in a turnaround of one
    assert (found["departures"], found["late_departures"]) == (2, 1)
    assert found["mean_delay_min"] == found["worst_delay_min"] == round(delay_min, 1)
    assert "servicing_h: 1." in result.summary["warnings"][0]
    assert not result.summary["saturated"]


@pytest.mark.parametrize(
    ("rows", "changes", "cause"),
    [
        (["1,home,1:00,7:00,30"], {"plan__useful_m": 300, "passenger__platform_tracks": 1}, "longest platform track"),
        (["1,home,1:00,7:00,12"], {"passenger__depot_tracks": 0}, "no track has the role depot"),
        (["1,home,1:00,7:00,12,yes"], {"passenger__washer_tracks": 0}, "no track has the role washer"),
        (["1,home,1:00,7:00,12,,1"], {"passenger__repair_tracks": 0}, "no track has the role repair"),
        (["1,through,1:00,2:00,5,,,,,12,1"], {}, "of 294 m, but the longest mail track takes"),
        (["1,through,1:00,2:00,5,,,1,2", "2,through,1:00,2:00,5,,,1,1"], {}, "waits for coaches of train 2"),
    ],
)
def test_check_names_what_is_impossible(tmp_path, rows, changes, cause):
    with pytest.raises(yardsim.InputError, match=f"timetable.csv, row 2: train 1 .*{cause}"):
        yardsim.check(station(tmp_path, rows, **changes))


def test_trains_made_from_volumes_are_cut_to_the_tracks():
    result = yardsim.run("passenger", changes={"plan.useful_m": 250, "run.warmup_days": 0})
    assert any("passenger.set_coaches is cut to 9" in warning for warning in result.summary["warnings"])
    assert result.table("trains").query("train in ['1', '3', '5', '7']").wagons.max() <= (250 - 18.22) // 24.5


@pytest.mark.parametrize("changes", [{"locomotives.count": 1}, {"passenger.depot_tracks": 2}])
def test_too_much_traffic_saturates(changes):
    result = yardsim.run("passenger", changes={**changes, "run.warmup_days": 1})
    assert result.summary["saturated"]
    assert result.summary["passenger"]["overdue_at_end"] > 0 < result.summary["wagons_out"]
    assert yardsim.audit(result).passed


def test_a_train_many_hours_late_means_saturated_though_it_has_left(tmp_path):
    summary = worked(tmp_path, ["1,home,1:00,5:00,12"], passenger__servicing_h=11).summary
    assert summary["saturated"]
    assert summary["passenger"]["overdue_at_end"] == 0


DAYS = 12


@pytest.fixture(scope="module")
def bundled():
    return yardsim.run("passenger", days=DAYS)


def test_the_bundled_station_passes_the_audit_near_the_published_count(bundled):
    found = bundled.summary["passenger"]
    assert yardsim.audit(bundled).passed
    assert not bundled.summary["saturated"]
    assert 360 <= bundled.summary["halfruns"]["working"] / DAYS <= 440
    assert found["volumes"] == {"sets": 21, "through": 25, "mail": 19, "repair": 17, "wash": 18}
    assert {kind: count / DAYS for kind, count in found["operations"].items()} == pytest.approx(
        found["volumes"], abs=0.2
    )
    assert found["formula"] == {"working": 400, "total": 800, "per_shift": 480, "per_locomotive": 96}


def test_the_day_shift_is_counted_as_its_log_would_be(bundled):
    runs, found = bundled.table("halfruns"), bundled.summary["passenger"]
    following = runs.groupby("loco")[["direction", "wagons"]].shift(-1)
    extra = (runs.direction == following.direction) & (runs.wagons == following.wagons)
    by_day = (runs.start_s % 86400).between(8 * 3600, 20 * 3600, inclusive="left")
    assert found["simulated"]["per_locomotive"] == pytest.approx((by_day & ~extra).sum() / (5 * DAYS), abs=0.01)
    assert found["day_shift_per_locomotive"]["total"] == pytest.approx(by_day.sum() / (5 * DAYS), abs=0.01)
    assert by_day.mean() == pytest.approx(0.6, abs=0.03)


def test_no_train_leaves_early_or_shares_its_platform(bundled):
    trains = bundled.table("trains").sort_values("actual_s")
    assert (delays_min(bundled) >= 0).all()
    stops = trains[trains.train.str.match(r"\d{3}\b")].groupby("track")
    for _, rows in stops:
        paired = pd.concat([rows, rows.shift(-1).add_prefix("next_")], axis=1).dropna().query("direction == 'in'")
        assert (paired.train == paired.next_train).all()


def test_extra_half_runs_have_two_causes():
    def extra_working(**keys):
        changes = {f"locomotives.{key}": value for key, value in keys.items()} | {"run.warmup_days": 0}
        return yardsim.run("passenger", changes=changes).summary["halfruns"]["extra_working"]

    assert extra_working(approach_unready_routes=False, unplanned_stop_share=0) == 0
    assert extra_working(approach_unready_routes=True, unplanned_stop_share=0) > 0
    assert extra_working(approach_unready_routes=False, unplanned_stop_share=0.2) > 40


def test_the_command_reports_departures_and_the_norm():
    assert cli_json("check", "passenger")["kind"] == "passenger"
    out = cli("run", "passenger", "--set", "run.warmup_days=0").out
    assert "Departures" in out
    assert "the formula gives 96" in out


@pytest.mark.parametrize("seed", range(8))
def test_a_random_station_passes_the_audit_or_is_refused_with_a_cause(tmp_path, seed):
    try:
        result = yardsim.run(random_station(seed, tmp_path))
    except yardsim.InputError as error:
        assert error.cause.startswith("train ")
    else:
        assert yardsim.audit(result).passed
