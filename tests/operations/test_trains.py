"""Every kind of train at a small station: lines, priority, paths, limits, road locomotives and real days."""

import pytest
from small_station import DESTINATIONS, at_s, audited, row_of, station

import yardsim
from yardsim.operations.sorting import admission

BREAK_UP = "3001,break-up,02:10,,West,,,"
MIXED = ["3001,Kharkiv,10,4,80,14", "3001,Kyiv,6,4,23,14", "3001,Kharkiv,5,4,80,14"]


def test_each_kind_of_train_comes_and_leaves_by_its_own_line():
    trains = [
        BREAK_UP,
        "101,pass,03:05,,East,West,18,",
        "6402,stop,06:12,06:14,West,East,6,",
        "2044,transit,07:30,08:15,West,East,55,",
        "3451,exchange,10:00,11:30,East,West,,Kyiv",
        "3102,path,,13:20,,East,,Kharkiv",
    ]
    result = audited(station(trains, [*MIXED, "3451,Kyiv,3,4,70,14", "3451,Kharkiv,2,4,70,14", "3451,Kyiv,4,4,70,14"]))
    rows = result.table("trains")
    assert {(r.train, r.direction): (r.kind, r.line, r.wagons) for r in rows.itertuples()} == {
        ("3001", "in"): ("break-up", "West", 21),
        ("101", "in"): ("pass", "East", 18),
        ("101", "out"): ("pass", "West", 18),
        ("6402", "in"): ("stop", "West", 6),
        ("6402", "out"): ("stop", "East", 6),
        ("2044", "in"): ("transit", "West", 55),
        ("2044", "out"): ("transit", "East", 55),
        ("3451", "in"): ("exchange", "East", 9),
        ("3451", "out"): ("exchange", "West", 3 + 4 + 6),
        ("3102", "out"): ("path", "East", 10 + 5 + 2),
    }
    left = rows[rows.direction == "out"]
    assert list(left.actual_s) == pytest.approx(
        [at_s(t) for t in ("03:05", "06:14", "08:15", "11:30", "13:20")], abs=0.1
    )
    assert (row_of(result, "101").track, row_of(result, "6402").track) == ("I", "2")
    wagons = result.table("wagons")
    assert wagons.flow.value_counts().to_dict() == {"transit": 55 + 7, "sorted": 21 + 2}
    assert wagons[wagons.flow == "transit"].sorted_s.isna().all()
    transit_h = (55 * 0.75 + 7 * 1.5) / 62
    assert result.summary["dwell_by_flow_h"]["transit"] == pytest.approx(transit_h, abs=1e-3)
    assert (result.summary["trains"]["late_departures"], result.summary["warnings"]) == (0, [])


def test_other_moves_keep_out_of_the_routes_of_through_trains():
    """Freight trains and their road locomotives want the switches of the main line shortly before each hour."""
    passing = [f"{100 + k},pass,{k // 3:02}:{k % 3 * 20:02},,East,West,18," for k in range(1, 60)]
    transit = [f"{2000 + k},transit,{k:02}:53,,West,East,50," for k in range(18)]
    scenario = station([*passing, *transit], roles={"Engine": "engine"})
    rows = audited(scenario).table("trains").query("kind == 'pass'")
    assert (rows.actual_s - rows.planned_s).abs().max() < 0.1
    careless = yardsim.run(scenario, changes={"traffic.clear_ahead_min": 0}).table("switches")
    careful = yardsim.run(scenario).table("switches")

    def least_margin_s(held):
        held = held[held.switch == "1"].sort_values("from_s")
        first = held.holder.str.fullmatch(r"1\d\d")
        return (held.from_s - held.to_s.shift())[first & ~first.shift(fill_value=True)].min()

    assert least_margin_s(careless) < 300 <= least_margin_s(careful)


def test_stopping_trains_cross_on_a_loop_where_there_is_no_platform():
    trains = ["6401,stop,06:12,06:14,East,West,6,", "6402,stop,06:12,06:14,West,East,6,"]
    result = audited(station(trains, roles={"2": "running"}))
    assert sorted(row_of(result, name).track for name in ("6401", "6402")) == ["3", "I"]


def test_a_train_waits_for_its_path_and_a_path_with_too_few_wagons_lapses():
    destinations = [DESTINATIONS[0] | {"min_wagons": 12}, DESTINATIONS[1] | {"min_wagons": 12}]
    paths = ["3100,path,,02:30,,East,,", "3102,path,,19:00,,East,,", "3101,path,,12:00,,West,,Kyiv"]
    result = audited(station([BREAK_UP, *paths], MIXED, destinations=destinations))
    outcomes = {row.path: (row.outcome, row.wagons) for row in result.table("paths").itertuples()}
    assert outcomes == {"3100": ("too few wagons", 0), "3101": ("too few wagons", 0), "3102": ("used", 15)}
    assert row_of(result, "3102").actual_s == at_s("19:00")
    found = result.summary["trains"]
    assert (found["lapsed_paths"], found["wagons_that_missed_a_path"]) == (2, 6)  # 3100 left too soon to be missed


@pytest.mark.parametrize(("limit", "sizes"), [({"max_mass_t": 500}, [6, 6, 3]), ({"max_length_m": 100}, [7, 7, 1])])
def test_trains_keep_their_limits_and_the_rest_miss_the_path(limit, sizes):
    paths = [f"310{k},path,,{8 + 4 * k}:00,,East,,Kharkiv" for k in range(3)]
    result = audited(station([BREAK_UP, *paths], MIXED, destinations=[DESTINATIONS[0] | limit, DESTINATIONS[1]]))
    assert [row_of(result, f"310{k}").wagons for k in range(3)] == sizes
    assert result.table("wagons").missed_path.sum() == 15 - sizes[0]


def test_a_late_train_is_reported():
    result = audited(station(["2044,transit,07:30,07:40,West,East,40,"]))
    delay_min = (row_of(result, "2044", "in").actual_s + 30 * 60 - at_s("07:40")) / 60
    found = result.summary["trains"]
    assert (found["late_departures"], found["worst_delay_min"]) == (1, pytest.approx(delay_min, abs=0.06))


def test_road_locomotives_run_to_the_engine_track_and_back_and_hold_the_throat():
    trains = ["2044,transit,07:30,08:30,West,East,40,", "2045,transit,12:00,13:00,East,West,40,"]
    result = audited(station(trains, roles={"Engine": "engine"}))
    light = result.table("moves").query("kind == 'engine'")
    assert light.mover.nunique() == 4
    held = result.table("switches")
    assert set(held[held.switch == "8"].holder) >= set(light.mover)
    assert result.summary["halfruns"]["total"] == 0
    assert [row_of(result, name).actual_s for name in ("2044", "2045")] == [at_s("08:30"), at_s("13:00")]


def test_one_shared_track_does_not_lock_the_station():
    trains = [f"300{k},break-up,0{k}:00,,West,,," for k in range(1, 7)]
    wagons = [f"300{k},{to},20,4,60,14" for k in range(1, 7) for to in ("Kharkiv", "Kyiv")]
    scenario = station(trains, wagons, roles={"4": "running", "13": "running", "12": "running"}, run={"days": 2})
    assert audited(scenario).summary["wagons_out"] == 240


def test_a_dated_week_runs_once_from_the_wagons_that_stand_there():
    trains = [
        "train,kind,date,arrival,departure,from,to",
        *(f"3001,break-up,0{d}.03.2026,02:10,,West," for d in (2, 4, 8)),
    ]
    wagons = ["train,date,wagon,destination,axles,mass_t,length_m", "3001,02.03.2026,501,Kyiv,4,80,14"]
    wagons += ["3001,04.03.2026,501,Kharkiv,4,23,14", "3001,08.03.2026,502,Kharkiv,4,23,14"]
    standing = [
        "track,destination,count,axles,mass_t,length_m",
        "11,Kharkiv,5,4,80,14",
        "11,Kyiv,2,4,80,14",
        "3,Kyiv,4,4,80,14",
    ]
    result = audited(station(trains, wagons, tables={"initial_wagons": standing}))
    assert [result.summary[key] for key in ("days", "wagons_at_start", "wagons_in", "wagons_out")] == [7, 11, 3, 13]
    came = result.table("wagons").query("arrived_s >= 0")
    assert list(zip(came.wagon, came.inbound_train, came.arrived_s, strict=True)) == [
        ("501", "3001", at_s("02:10")),
        ("501/2", "3001/2", at_s("02:10", 3)),
        ("502", "3001/3", at_s("02:10", 7)),
    ]


def held_during(result, switch, from_s, to_s):
    return result.table("switches").query("switch == @switch and to_s > @from_s and from_s < @to_s")


def test_trains_go_round_a_closed_track_and_wait_for_a_closed_throat():
    trains = ["101,pass,10:00,,East,West,18,", "103,pass,15:00,,East,West,18,", "3001,break-up,14:30,,West,,,"]
    closures = [
        {"track": "3", "from": "00:00", "to": "23:00", "day": 1},
        {"switch": "3", "from": "09:00", "to": "11:00"},
    ]
    closures += [{"switch": "1", "day": 1, "from": "14:00", "to": "18:00"}]
    result = audited(station(trains, MIXED, closures=closures))
    assert (row_of(result, "101").track, row_of(result, "101").actual_s) == ("4", pytest.approx(at_s("10:00"), abs=0.1))
    assert row_of(result, "103").actual_s > at_s("18:00")
    assert row_of(result, "3001", "in").track == "4"
    assert held_during(result, "1", at_s("14:00"), at_s("18:00")).empty
    assert held_during(result, "3", at_s("09:00"), at_s("11:00")).empty


def test_days_of_waiting_for_a_closure_or_a_path_are_no_deadlock():
    closures = [{"switch": "13", "day": 1, "from": "01:00", "to_day": 3, "to": "01:00"}]
    trains = ["train,kind,day,arrival,departure,from,to", "3001,break-up,1,02:10,,West,", "3102,path,5,,12:00,,East"]
    result = audited(station(trains, MIXED, closures=closures))
    assert result.table("wagons").sorted_s.min() > at_s("01:00", 3)
    assert row_of(result, "3102").wagons == 15


def test_freight_and_passenger_work_share_the_locomotives():
    volumes = {"sets": 4, "through": 2, "mail": 2, "repair": 1, "wash": 2}
    changes = {f"passenger.{key}": value for key, value in volumes.items()} | {"run.warmup_days": 1}
    result = audited("passenger", changes=changes | {"traffic.wagons_per_day": 150, "locomotives.count": 1})
    assert {"sorting", "forming", "home trainset", "washing"} <= set(result.table("halfruns").operation)
    assert result.summary["kind"] == "station"
    assert not yardsim.run("passenger", changes=changes).table("wagons").flow.any()


@pytest.mark.parametrize(
    ("trains", "keys", "words"),
    [
        (["1,transit,07:30,,North,East,5,"], {}, ["row 2, column from", "North"]),
        (["1,transit,07:30,,West,East,80,"], {}, ["row 2", "1120 m"]),
        (["1,transit,07:30,07:10,West,East,5,"], {}, ["column departure", "before it comes"]),
        (["1,pass,07:30,,West,West,5,"], {}, ["row 2", "no route from West to West"]),
        (["1,pass,07:30,,West,East,5,", "1,pass,09:30,,West,East,5,"], {}, ["row 3", "stands twice"]),
        (["1,break-up,07:30,,West,,5,Kyiv", "2,path,,09:00,,West,,Kharkiv"], {}, ["row 3", "Kharkiv by East"]),
        (["1,break-up,07:30,,West,,5,Odesa"], {}, ["column destination", "Odesa"]),
        (
            ["1,pass,07:30,,West,East,5,"],
            {"closures": [{"switch": "70", "from": "1:00", "to": "2:00"}]},
            ["closures.1.switch"],
        ),
        (
            ["1,pass,07:30,,West,East,5,"],
            {"closures": [{"track": "3", "from": "25:00", "to": "2:00"}]},
            ["closures.1.from"],
        ),
    ],
)
def test_what_cannot_be_run_is_refused_with_its_place(trains, keys, words):
    with pytest.raises(yardsim.InputError) as refusal:
        yardsim.check(station(trains, **keys))
    assert [word for word in words if word not in str(refusal.value)] == []


def test_a_key_without_effect_is_named(tmp_path):
    scenario = station([BREAK_UP], MIXED, traffic={"wagons_per_day": 400}, hump={"speed_kmh": 6})
    warnings = " ".join(yardsim.check(scenario).warnings)
    assert "traffic.wagons_per_day has no effect" in warnings
    assert "hump.speed_kmh has no effect" in warnings
    station([BREAK_UP], MIXED).save(tmp_path, resolved=True)
    assert yardsim.check(tmp_path).warnings == []


@pytest.mark.parametrize("name", ["flat", "hump", "passenger", "district"])
def test_the_bundled_scenarios_have_no_idle_keys(name):
    assert [text for text in yardsim.check(name).warnings if "no effect" in text] == []


@pytest.mark.parametrize("locomotives", [1, 3])
def test_the_district_station_keeps_its_timetable(locomotives):
    result = audited("district", days=2, changes={"locomotives.count": locomotives, "traffic.delay_min": 0})
    came = result.table("trains").query("direction == 'in'").kind.value_counts().to_dict()
    assert came == {"pass": 80, "transit": 24, "stop": 20, "break-up": 8, "exchange": 4}
    assert not result.summary["saturated"]
    assert set(result.table("wagons").siding) == {"", "Elevator", "Freight yard", "Oil depot"}
    passing = result.table("trains").query("kind == 'pass'")
    assert set(zip(passing.direction, passing.line, passing.track, strict=True)) == {
        ("in", "West", "I"),
        ("out", "East", "I"),
        ("in", "East", "II"),
        ("out", "West", "II"),
    }


def test_on_a_double_line_trains_keep_to_their_own_side_and_do_not_weave():
    """In `district`, platform 4 lies beside the westbound track II, and platform 3 beside the eastbound track I."""
    result = yardsim.run("district", changes={"run.warmup_days": 0, "traffic.delay_min": 0})
    assert (row_of(result, "6401").track, row_of(result, "6402").track) == ("4", "3")
    held = result.table("switches").astype({"switch": str})
    assert set(held[held.holder == "6401"].switch) == {"2", "8", "12", "11", "7", "1"}


def test_a_queue_of_transit_trains_does_not_take_the_last_track_for_ever():
    transit = [f"{2000 + k},transit,{3 + k // 12:02}:{k % 12 * 5:02},,West,East,30," for k in range(200)]
    result = audited(station([BREAK_UP, *transit], MIXED, traffic={"max_accumulation_h": 2}))
    assert result.summary["trains_queued_at_end"] > 0
    assert sorted(result.table("trains").query("kind == 'formed'").wagons) == [6, 15]


def test_the_room_on_which_a_pick_up_train_got_the_last_track_is_kept_for_it():
    """Two trains fill both sorting tracks. If the third were sorted onto the spare one, no train could ever leave."""
    trains = [f"{name},break-up,{at},,West,,," for name, at in ((3001, "00:10"), (3003, "02:00"), (3005, "08:00"))]
    trains += ["3451,exchange,08:11,11:30,East,West,,Kyiv", "3102,path,,16:00,,East,,", "3101,path,,20:00,,West,,"]
    wagons = ["3001,Kharkiv,45,4,80,14", "3003,Kyiv,45,4,23,14", "3005,Kyiv,30,4,23,14", "3451,Kharkiv,8,4,70,14"]
    left = audited(station(trains, wagons, roles={"12": "running"})).table("trains").query("direction == 'out'")
    assert list(left.train) == ["3451", "3102", "3101"]
    assert list(left.actual_s) == pytest.approx([at_s(time) for time in ("11:30", "16:00", "20:00")], abs=0.1)


def test_break_up_trains_that_wait_outside_keep_an_overloaded_station_from_jamming(monkeypatch):
    def sent():
        return yardsim.run("district", changes={"traffic.scale": 4, "run.warmup_days": 0.5}).summary["wagons_out"]

    with_ways_out = sent()
    monkeypatch.setattr(admission, "WAYS_OUT_SHARE", 0.0)
    assert with_ways_out > 1.2 * sent()


def test_a_train_that_only_came_late_was_not_delayed_here():
    """The passing trains have a clear road. The transit train's 5 minutes are too few for its inspection."""
    passing = [f"{100 + k},pass,{k:02}:00,,East,West,18," for k in range(1, 12, 2)]
    scenario = station([*passing, "2044,transit,15:30,15:35,West,East,55,"], traffic={"delay_min": 10})
    found = audited(scenario).summary["trains"]
    assert found["late_by_kind"]["pass"] > 2
    assert found["delayed_here"] == 1
