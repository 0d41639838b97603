"""Times, dates, numbers, names and code pages."""

import datetime as dt

import pytest
from table_forms import book, text, told

import yardsim
from yardsim.clock import Moment, cycle_s
from yardsim.errors import held_warnings, suggest
from yardsim.files import Source
from yardsim.settings import read_toml
from yardsim.tables.moments import day_of, first_date, moments
from yardsim.tables.reader import Column, optional, read_table

TIMETABLE = [Column("train"), *optional("arrival", "departure", "day", "date")]


def column(name, cells):
    source = text(f"train;{name}\n" + "\n".join(f"{k};{cell}" for k, cell in enumerate(cells, 7)))
    return read_table(source, [Column("train"), Column(name)])


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        (["6:10", "6.10", "06-10", "6,10", "0610", "6h10", "6 год 10 хв", "6:10 a.m.", "06.10.00"], [370] * 9),
        (["6.1", "15.45", "7"], [370, 945, 420]),
        (["24:00", "24.00", "01.01.1900 0:00", "1900-01-01 01:30:00", "12:00 AM"], [1440, 1440, 1440, 1530, 0]),
        (["0,256944444", "0,25", "1"], [370, 360, 1440]),
        (["31.03.2025 6.10", "2025-03-31T06:10:00+03:00", "45747.256944", "01.04.2025"], [370, 370, 370, 0]),
        (["06:10 31.03.2025", "0.25", "1.05"], [370, 25, 65]),
    ],
)
def test_times(cells, minutes):
    assert [row.clock_s("arrival") / 60 for row in column("arrival", cells)] == minutes


@pytest.mark.parametrize(
    "cells", [["6.25", "15.75"], ["0.25", "0.5"], ["0.25", "15:45"], ["6"], ["06.10.2025"], ["06:10-06:20"], ["370"]]
)
def test_what_may_not_be_a_time_is_refused(cells):
    with pytest.raises(yardsim.InputError, match="not a time"):
        column("arrival", cells)[0].clock_s("arrival")


@pytest.mark.parametrize(
    "cell",
    [
        "2025-03-31",
        "31.03.2025",
        "31.03.25",
        "31/03/2025",
        "3/31/25",
        "31-Mar-25",
        "March 31, 2025",
        "31 березня 2025 р.",
        "31 марта 2025 г.",
        "Пн, 31.03.2025",
        "20250331",
        "45747",
        "2025-03-31 00:00:00",
    ],
)
def test_dates(cell):
    assert column("date", [cell])[0].date("date") == dt.date(2025, 3, 31)


@pytest.mark.parametrize(
    ("cells", "message"),
    [(["03/04/2025", "04/05/2025"], "either number"), (["31.04.2025"], "not a date"), (["31.03"], "not a date")],
)
def test_doubtful_dates_are_refused(cells, message):
    with pytest.raises(yardsim.InputError, match=message):
        column("date", cells)[0].date("date")


def test_tables_share_their_first_date():
    source = text("train;date;arrival;departure\n1;02.04.2025;23:50;03.04.2025 00:20\n2;;24:00;—")
    rows, others = read_table(source, TIMETABLE), column("date", ["31.03.2025", "01.04.2025"])
    first = first_date(rows, others)
    assert [day_of(row, first) for row in others] == [1, 2]
    assert moments(rows, "arrival", first) == [Moment(3, 85800), Moment(3, 86400)]
    assert moments(rows, "departure", first) == [Moment(4, 1200), None]
    assert cycle_s(moments(rows, "arrival")) == 86400
    assert "row 3, column date: from here on" in told(source)


def test_the_column_day_may_hold_dates():
    rows = read_table(text("train;День;arrival\n1;31.03.2025;6:00\n2;02.04.2025;6:00"), TIMETABLE)
    assert [moment.day for moment in moments(rows, "arrival")] == [1, 3]


def test_a_slip_in_the_year_is_refused():
    with pytest.raises(yardsim.InputError, match="Check the year"):
        moments(column("arrival", ["31.03.2025 06:10", "01.04.2052 06:10"]), "arrival")


def test_time_cells_of_a_workbook():
    cells = [dt.time(6, 10), dt.timedelta(hours=24), dt.datetime(1900, 1, 1), dt.datetime(2025, 4, 1), 6.1]
    rows = read_table(book([["train", "arrival"], *enumerate(cells, 7)]), TIMETABLE)
    assert [row.clock_s("arrival") / 60 for row in rows] == [370, 1440, 1440, 0, 370]


def test_a_mark_that_may_set_off_thousands():
    def first(*cells, high=5000):
        row = column("length_m", cells)[0]
        return row.number("length_m", 0, high), told(row.table.source)

    with pytest.raises(yardsim.InputError, match=r"may be 1050 or 1\.05"):
        first("1,050", "850")
    assert first("1,050", "33,3") == first("1,050", "14", high=70) == first("1.050", "2.125") == (1.05, "")
    assert "read as 1.05, not 1050" in first("1.050", "850")[1]
    assert "read as 1.05, not 1050" in first("1,050", "1,200")[1]


def test_names_keep_their_digits_and_their_differences():
    rows = column("track", ["1-2", "3а", "3A", "ii"])
    with pytest.raises(yardsim.InputError, match="'1-2' is not known"):
        rows[0].choice("track", ["12"])
    assert rows[1].name("track", ["3a", "3а"]) == "3а"
    assert [row.name("track", ["3а", "ІІ"]) for row in rows] == ["1-2", "3а", "3а", "ІІ"]
    assert "the letter a in '3a' is Latin" in suggest("3a", ["3", "3а"])


@pytest.mark.parametrize(
    ("code_page", "words"),
    [
        *(("cp1251", words) for words in ("3а", "IIа 5б", "Київ Одеса", "МИНСК", "вп н", "Oдеса", "№ Магілёў", "Б")),
        *(("cp866", words) for words in ("Минск Гомель", "ОРША", "Брест Барановичи", "вп назад")),
        *(("koi8-u", words) for words in ("Київ Одеса", "Москва")),
        *(("cp1250", words) for words in ("Łódź Poznań", "Gdańsk Białystok", "Česká Třebová", "Košice Čierna Žilina")),
        *(("cp1252", words) for words in ("Köln Süd", "Liège", "Malmö Gävle", "León Coruña", "Città")),
        ("cp1257", "Rīga Šķirotava Liepāja"),
        ("cp1125", "Київ Львів Жмеринка"),
        ("kz1048", "Қарағанды Ақтөбе"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_named(code_page, words):
    source = text(f"track;length_m\n{words};5", code_page)
    assert words in source.text()
    assert "guessed" in told(source) and words.split()[0] in told(source)


def test_a_named_code_page_is_used_for_all_but_unicode():
    for data in ("Plzeň".encode("cp1250"), "Plzeň".encode(), "Plzeň".encode("utf-16")):
        source = Source("t.csv", data, "cp1250")
        assert (source.text(), source.warnings) == ("Plzeň", [])
    assert read_toml(text('encoding = "cp1250"\nname = "Plzeň"', "cp1250"))["name"] == "Plzeň"


def test_a_worker_can_hold_its_warnings_back(caplog):
    with held_warnings() as held:
        text("").warn("t.csv", "one.")
    text("").warn("t.csv", "two.")
    assert (held, caplog.messages) == (["t.csv: one."], ["Warning: t.csv: two."])
