"""Reading a passenger timetable, and making one from volumes."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest

import yardsim
from yardsim.scenario.passenger_timetable import Group, Service, in_day_shift, made_timetable, read_timetable

ENGLISH = "train,kind,arrival,departure,coaches,departs_as,wash,repair,through_coaches,through_to,mail_coaches,mail_to"
UKRAINIAN = (
    "Розклад\n№ поїзда;Вид;Прибуття;Відправлення;Вагонів;Відправляється як;Миття;Ремонт;"
    "Причіпні вагони;Причіпні до поїзда;Поштові вагони;Поштові до поїзда\n"
    "07а;місцевий;21:30;6:10;14;08а;так;2;;;1;\n\n101;Транзитний;23:50;00:20;12;;;;2;08а;;"
)
RUSSIAN = [
    "Поезд,Вид,Прибытие,Отправление,Вагонов,Отправляется как,Мойка,Ремонт,Прицепные вагоны,Прицепные к поезду,Почтовые",
    ["07а", "местный", dt.time(21, 30), dt.time(6, 10), 14, "08а", "да", 2, None, None, 1],
    [101, "транзитный", dt.time(23, 50), dt.time(0, 20), 12, None, None, None, 2, "08а"],
]
EXPECTED = [
    Service("07а", "08а", True, 77400, 108600, 14, (Group("mail", 1, "08а"),), 1, 2),
    Service("101", "101", False, 85800, 87600, 12, (Group("through", 2, "08а"),)),
]


def read(file):
    scenario = yardsim.Scenario({"passenger": {"timetable": file.name}}, folder=file.parent)
    return read_timetable(scenario, scenario.settings.passenger)


def test_three_languages_and_a_workbook_read_alike(tmp_path):
    rows = "07а,home,21:30,06:10,14,08а,yes,2,,,1,\n101,through,23:50,24:20,12,,,,2,08а,,"
    (tmp_path / "en.csv").write_text(f"{ENGLISH}\n{rows}", encoding="utf-8")
    (tmp_path / "uk.csv").write_text(UKRAINIAN, encoding="cp1251")
    book = openpyxl.Workbook()
    for row in (RUSSIAN[0].split(","), *RUSSIAN[1:]):
        book.active.append(row)
    book.save(tmp_path / "ru.xlsx")
    for name in ("en.csv", "uk.csv", "ru.xlsx"):
        assert [replace(service, place="") for service in read(tmp_path / name).services] == EXPECTED


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,local,1:00,2:00,5", "column kind: 'local' is not known"),
        ("2,through,2:00,1:55,5", "column departure: a through train would stand for 23.9 h"),
        ("2,through,1:00,2:00,0", "column coaches: 0 is not plausible"),
        ("2,through,1:00,2:00,5,,yes", "column wash: a through train does not go to the depot"),
        ("2,home,1:00,9:00,5,,,6", "column repair: 6 is not plausible"),
        ("2,through,1:00,2:00,5,,,,1", "column through_to: the cell is empty"),
        ("2,through,1:00,2:00,5,,,,1,1", "column through_to: no train departs as '1'"),
        ("2,through,1:00,2:00,5,,,,,,,10", "column mail_coaches: no coaches"),
        ("10,through,1:00,2:00,5", "column train: '10' is in row 2 too"),
        ("L1,through,1:00,2:00,5", "column train: 'L1' is the name of a locomotive"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "t.csv").write_text(f"{ENGLISH}\n1,home,1:00,9:00,5,10\n{row}")
    with pytest.raises(yardsim.InputError, match=f"row 3, {message}"):
        read(tmp_path / "t.csv")


def test_a_timetable_of_two_days_repeats_every_other_day(tmp_path):
    rows = "train,kind,arrival,departure,coaches,day\n1,home,9:00,22:00,5,1\n3,through,9:00,9:10,7,2"
    (tmp_path / "t.csv").write_text(rows)
    result = yardsim.run(yardsim.Scenario({"passenger": {"timetable": "t.csv"}}, folder=tmp_path), days=4)
    left = result.table("trains").query("direction == 'out'")
    assert left.train.tolist() == ["1", "3 (day 2)", "1 (day 3)", "3 (day 4)"]
    found = result.summary["passenger"]
    assert (found["volumes"]["sets"], found["day_shift_share"], found["formula"]["working"]) == (0.5, 0.5, 2)


@pytest.mark.parametrize("share", [0, 0.35, 0.6, 1])
def test_a_made_timetable_has_the_volumes_and_the_share(share):
    volumes = {"sets": 100, "through": 7, "mail": 30, "repair": 130, "wash": 18}
    scenario = yardsim.Scenario({"passenger": {**volumes, "day_shift_share": share}})
    timetable, times = made_timetable(scenario, scenario.settings.passenger), scenario.settings.times
    assert timetable.volumes() == volumes
    assert len({name for s in timetable.services for name in (s.train, s.departs_as)}) == 2 * 100 + 2 * 30
    assert sum(in_day_shift(s.arrival_s, times) for s in timetable.services if s.home) == 100 * share
    assert timetable.day_shift_share(times) == pytest.approx(share, abs=0.03)


def test_repairs_need_sets():
    with pytest.raises(yardsim.InputError, match="with sets = 0 make them 0 too"):
        yardsim.load_scenario("passenger", {"passenger.sets": 0})


def test_a_misspelt_ukrainian_heading_is_not_passed_over(tmp_path):
    (tmp_path / "t.csv").write_text(UKRAINIAN.replace("Ремонт", "Ремонти"), encoding="utf-8")
    with pytest.raises(yardsim.InputError, match="Did you mean 'ремонт'"):
        read(tmp_path / "t.csv")


def test_one_shift_of_24_hours_has_all_the_work():
    scenario = yardsim.Scenario({"passenger": {"sets": 24}, "times": {"shift_h": 24}})
    services = made_timetable(scenario, scenario.settings.passenger).services
    assert [service.arrival_s // 3600 for service in services if service.home] == list(range(24))
