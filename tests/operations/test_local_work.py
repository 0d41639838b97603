"""Sidings and bad-order wagons."""

import pytest
from small_station import SEGMENTS, at_s, audited, row_of, station

import yardsim

ELEVATOR = {"name": "Elevator", "tracks": ["21"], "handling_min": 30, "handling_min_per_wagon": 12, "then": "Kharkiv"}


def handling(result):
    return result.table("activities").query("operation == 'handling'")


def test_wagons_are_placed_as_far_as_there_is_room_and_come_back_loaded():
    scenario = station(
        ["3001,break-up,02:10,,West,,,"], ["3001,Elevator,20,4,22,14"], sidings=[ELEVATOR], run={"days": 3}
    )
    wagons = (result := audited(scenario)).table("wagons")
    room = int((scenario.plan.tracks["21"].useful_m - 18.22) // 14)
    assert list(wagons.groupby("placed_s").size()) == [room, room, 20 - 2 * room][: -(-20 // room)]
    bars = handling(result)
    assert list(bars.to_s - bars.from_s) == pytest.approx(
        [60 * (30 + 12 * n) for n in wagons.groupby("placed_s").size()]
    )
    assert (wagons.collected_s > wagons.placed_s + 1800).all()
    assert set(zip(wagons.flow, wagons.siding, wagons.outbound_destination, wagons.mass_t, strict=True)) == {
        ("local", "Elevator", "Kharkiv", 80.0)
    }
    assert set(result.table("trains").query("direction == 'out'").line) == {"East"}


def test_handling_pauses_outside_the_working_hours():
    siding = ELEVATOR | {"hours": ["08:00", "09:00"], "handling_min": 90, "handling_min_per_wagon": 0}
    scenario = station(["3001,break-up,02:10,,West,,,"], ["3001,Elevator,3,4,80,14"], sidings=[siding], run={"days": 2})
    bars = handling(audited(scenario))
    assert list(zip(bars.from_s, bars.to_s, strict=True)) == [
        (at_s("08:00"), at_s("09:00")),
        (at_s("08:00", 2), at_s("08:30", 2)),
    ]


def test_the_wagon_list_overrides_where_a_wagon_goes_next():
    wagons = ["train,destination,count,axles,mass_t,length_m,next_destination,next_mass_t"]
    wagons += ["3001,Elevator,2,4,80,14,,", "3001,Elevator,1,4,80,14,Kyiv,55", "3001,Elevator,1,4,80,14,,"]
    table = audited(station(["3001,break-up,02:10,,West,,,"], wagons, sidings=[ELEVATOR], run={"days": 2})).table(
        "wagons"
    )
    assert list(zip(table.outbound_destination, table.mass_t, strict=True)) == [
        ("Kharkiv", 22),
        ("Kharkiv", 22),
        ("Kyiv", 55),
        ("Kharkiv", 22),
    ]


def test_placing_and_collecting_share_a_trip():
    standing = ["track,destination,count,axles,mass_t,length_m", "21,Kharkiv,4,4,80,14", "12,Elevator,5,4,22,14"]
    siding = ELEVATOR | {"tracks": ["21", "22"]}
    result = audited(station(["1,pass,12:00,,West,East,5,"], sidings=[siding], tables={"initial_wagons": standing}))
    first = result.table("halfruns").query("job == 1")
    assert list(dict.fromkeys(first.operation)) == ["placing", "collecting"]


def test_a_siding_that_faces_the_other_way_is_served_by_running_round():
    turned = {"21": "running", "22": "running", "Engine": "loading"}
    scenario = station(
        ["3001,break-up,02:10,,West,,,"],
        ["3001,Elevator,3,4,22,14"],
        roles=turned,
        segments=SEGMENTS.replace("Engine,8,side,depot,,120", "Engine,8,side,depot,,150")
        .replace(",6,toe,8,toe,40", ",6,toe,8,straight,40")
        .replace(",8,straight,2,side,50", ",8,toe,2,side,50"),
        sidings=[ELEVATOR | {"tracks": ["Engine"]}],
        run={"days": 2},
    )
    result = audited(scenario)
    assert result.summary["wagons_out"] == 3
    assert {"3", "4"} & set(result.table("halfruns").query("operation == 'placing'").to_track)


def test_a_pick_up_train_serves_a_station_that_has_no_lead():
    trains = ["3451,exchange,06:00,08:00,West,East,,Kharkiv", "3453,exchange,18:00,20:00,West,East,0,Kharkiv"]
    wagons = ["3451,Kharkiv,4,4,70,14", "3451,Elevator,2,4,22,14", "3451,Kharkiv,5,4,70,14"]
    result = audited(station(trains, wagons, roles={"Lead": "running"}, sidings=[ELEVATOR]))
    assert [row_of(result, name).wagons for name in ("3451", "3453")] == [9, 2]
    kept = result.table("wagons").query("flow == 'transit'").sort_values("outbound_position")
    assert list(kept.wagon) == [f"3451.{k}" for k in (1, 2, 3, 4, 7, 8, 9, 10, 11)]


def test_bad_order_wagons_are_repaired_and_go_on():
    wagons = ["train,destination,count,axles,mass_t,length_m,bad_order"]
    wagons += [
        f"{train},Kharkiv,{count},4,80,14,{bad}"
        for train in (3001, 2044)
        for count, bad in ((4, ""), (1, "yes"), (3, ""))
    ]
    trains = ["3001,break-up,02:10,,West,,,", "2044,transit,07:30,,West,East,,"]
    result = audited(station(trains, wagons, run={"days": 3}))
    table = result.table("wagons")
    assert list(table.dropna(subset="repaired_s").wagon) == ["3001.5", "2044.5"]
    assert (row_of(result, "2044").wagons, result.summary["wagons_out"]) == (7, 16)
    bars = result.table("activities").query("operation == 'repairing'")
    assert (set(bars.place), set(bars.to_s.sub(bars.from_s).round())) == ({"Repair"}, {3 * 3600})


@pytest.mark.parametrize(
    ("siding", "words"),
    [
        ({"tracks": ["10"]}, ["sidings.1.tracks", "role loading"]),
        ({"then": ""}, ["sidings.1.then", "nowhere to go"]),
        ({"then": "Elevator"}, ["sidings.1.then", "for ever"]),
        ({"then": "Kharkov"}, ["sidings.1.then", "Did you mean 'Kharkiv'"]),
        ({"hours": ["08:00"]}, ["sidings.1.hours"]),
    ],
)
def test_a_siding_that_cannot_work_is_refused(siding, words):
    with pytest.raises(yardsim.InputError) as refusal:
        yardsim.check(station(["3001,break-up,02:10,,West,,3,Elevator"], sidings=[ELEVATOR | siding]))
    assert [word for word in words if word not in str(refusal.value)] == []
