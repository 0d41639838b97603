"""Freight timetables and wagon lists as people keep them, and what is said to be understood of them."""

import pytest

import yardsim
from yardsim.files import Source
from yardsim.scenario import passenger_timetable
from yardsim.scenario.steps import procedures
from yardsim.scenario.traffic import Traffic
from yardsim.scenario.understood import understood, understood_lines

LIST = "train,destination,count,axles,mass_t,length_m"
ONE_CUT = f"{LIST}\n1,Київ,5,4,80,14"
PASSENGER = "train,kind,arrival,departure,coaches"


def scenario(base="flat", **tables):
    """A bundled scenario with tables for keys such as traffic__timetable."""
    data = yardsim.load_scenario(base).data
    data = {**data, "run": {"days": 7}, "traffic": {}} if base == "flat" else data
    for key in tables:
        table, name = key.split("__")
        data = {**data, table: {**data.get(table, {}), name: key}}
    files = {key: Source(key, text.encode()) for key, text in tables.items()}
    return yardsim.Scenario(data, files=yardsim.load_scenario(base).files | files)


def read(timetable, wagons=ONE_CUT, **more):
    made = scenario(traffic__timetable=timetable, traffic__wagon_list=wagons, **more)
    traffic = Traffic(made)
    return traffic, "\n".join(warning for source in made.files.values() for warning in source.warnings)


def sizes(traffic):
    return [(train.arrival_s / 3600, len(train.loads)) for train in traffic.timetable]


def test_a_station_timetable_in_ukrainian_reads_like_the_english():
    english = (
        "train,kind,date,arrival,departure,from,to,wagons,length_m,destination\n"
        "101,pass,2026-03-02,03:05,,East,West,,700,\n2044,transit,2026-03-02,23:30,00:15,West,East,50,,\n"
        "3102,path,2026-03-03,,13:20,,East,,,Kharkiv"
    )
    ukrainian = (
        "№ поїзда;Вид;Дата;Прибуття;Відправлення;Звідки;Куди;Вагонів;Умовна довжина;Призначення\n"
        "101;прохід;02.03.2026;3.05;;east;West;;50;\n2044;Транзитний;02.03.2026;23-30;00-15;West;Eаst;50;;\n"
        "3102;нитка;03.03.2026;—;13.20;;East;;;KHARKIV"
    )
    first, second = (
        Traffic(scenario("district", traffic__timetable=text, traffic__wagon_list=LIST))
        for text in (english, ukrainian)
    )
    assert first.timetable == second.timetable
    assert [train.departure_s for train in first.timetable] == [None, 24.25 * 3600, 86400 + 48000]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("kind", "freight"), ("Тип", "збірний"), ("from", "Полтава"), ("departure", "next day"), ("track", "north")],
)
def test_a_column_of_remarks_is_named_and_not_refused(heading, cell):
    traffic, told = read(f"train,arrival,{heading}\n1,06:00,{cell}")
    assert (sizes(traffic), heading in told, "not used" in told) == ([(6, 5)], True, True)


@pytest.mark.parametrize("rows", ["1,06:00,trnsit", "1,06:00,break-up\n2,07:00,express"])
def test_a_slip_in_the_kind_is_refused(rows):
    with pytest.raises(yardsim.InputError, match="column kind"):
        read(f"train,arrival,kind\n{rows}")


@pytest.mark.parametrize("days", ["date\n1,06:00,31.03.2025\n1,06:00,01.04.2025", "day\n1,06:00,1\n1,06:00,2"])
def test_dates_in_the_wagon_list_tell_runs_apart(days):
    wagons = f"{LIST},date\n1,Київ,5,4,80,14,31.03.2025\n1,Київ,7,4,80,14,01.04.2025\n1,Київ,1,4,80,14,"
    traffic, told = read(f"train,arrival,{days}", wagons)
    assert sizes(traffic) == [(6, 6), (30, 8)]
    assert "row 4, column train: a row with no day or date comes with each of the 2 runs" in told


def test_dates_in_the_wagon_list_alone_are_named_as_unused():
    traffic, told = read("train,arrival\n1,06:00", f"{LIST},date\n1,Київ,5,4,80,14,last week")
    assert (sizes(traffic), "column date: it is not used" in told) == ([(6, 5)], True)


def test_a_gap_in_the_dates_is_named():
    assert "no train on 30 of the 32 days" in read("train,arrival\n1,01.03.2025 06:00\n1,01.04.2025 06:00")[1]


def test_one_destination_has_one_spelling_in_all_tables():
    standing = "track,destination,axles,mass_t,length_m\ns1,КИЇВ,4,80,14"
    traffic, _ = read("train,arrival,wagons,destination\n1,06:00,,\n2,07:00,9,Kиїв", traffic__initial_wagons=standing)
    assert [each.name for each in traffic.destinations] == ["Київ"]


def test_the_limit_of_wagons_a_day_holds_for_a_timetable():
    timetable = "train,arrival" + "".join(f"\n{k},06:00" for k in range(60))
    with pytest.raises(yardsim.InputError, match="60,000 wagons a day, and the limit is 50,000"):
        read(timetable, LIST + "".join(f"\n{k},Київ,1000,4,80,14" for k in range(60)))


def test_two_timetables_share_their_dates():
    made = scenario(
        traffic__timetable="train,date,arrival,wagons\n1,03.03.2026,06:00,5",
        passenger__timetable=f"{PASSENGER},date\n7,through,9:00,9:10,8,02.03.2026\n7,through,9:00,9:10,8,04.03.2026",
    )
    traffic, passenger = Traffic(made), passenger_timetable.read_timetable(made, made.settings.passenger)
    assert (traffic.timetable[0].arrival_s / 3600, [s.arrival_s / 3600 for s in passenger.services]) == (30, [9, 57])
    assert traffic.cycle_s == passenger.cycle_s == 3 * 86400


def test_a_passenger_train_at_midnight_comes_every_day():
    made = scenario("passenger", passenger__timetable=f"{PASSENGER},Откуда\n7,through,24:00,0:10,8,Минск")
    timetable = passenger_timetable.read_timetable(made, made.settings.passenger)
    (service,) = timetable.services
    assert (timetable.cycle_s, service.arrival_s, service.departure_s, service.from_line) == (86400, 0, 600, "")


def test_a_dash_starts_a_step_at_once():
    steps = "Етап;Операція;Тривалість, хв;Після\nприбуття;Огляд;20;\nприбуття;Документи;15;-\nприбуття;Кінець;1;Огляд"
    assert procedures(scenario(times__steps=steps))["arrival", "wagons"].time_s(40) == 21 * 60


def test_what_was_understood():
    made = scenario(
        traffic__timetable="train,date,arrival\n1,31.03.2025,06:00\n2,01.04.2025,06:00\n3,01.04.2025,09:00",
        traffic__wagon_list=f"{ONE_CUT}\n2,Одеса,12,4,80,14\n3,Одеса,3,4,80,14",
    )
    assert understood_lines(understood(made, Traffic(made))) == [
        "Traffic: 1.5 trains a day with 10 wagons. "
        "The timetable covers a cycle of 2 days from 2025-03-31, and then repeats.",
        "2 destinations: Київ 25%, Одеса 75%.",
    ]
