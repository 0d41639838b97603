"""Logs as people keep them."""

import datetime as dt

import openpyxl
import pytest
from support import REFERENCE, cli, cli_json

import yardsim

FRAGMENT = REFERENCE / "delta-fragment.csv"
UKRAINIAN, *ROWS = [line.split(",") for line in FRAGMENT.read_text(encoding="utf-8").splitlines()]
RUSSIAN = ["№ п/п", "Начало движения", "Конец движения", "Кол-во вагонов, шт.", "Макс. скорость, км/ч", "НАПРАВЛЕНИЕ"]
ENGLISH = ["No.", "Start time", "End time", "Number of wagons", "Top speed (km/h)", "Direction"]
COUNTS = {"total": 10, "working": 3, "light": 4, "extra_working": 3, "extra_light": 0}


def saved(folder, rows, separator=";", encoding="utf-8"):
    file = folder / "log.csv"
    file.write_bytes("\r\n".join(separator.join(row) for row in rows).encode(encoding))
    return file


def later(rows, hours, form="%H:%M:%S"):
    def moved(cell):
        return (dt.datetime.fromisoformat(f"2025-03-31 {cell}") + dt.timedelta(hours=hours)).strftime(form)

    return [[no, moved(start), moved(end), *rest] for no, start, end, *rest in rows]


def essence(file):
    entries = yardsim.read_log(file).entries
    return [(e.start_s - entries[0].start_s, e.duration_s, e.wagons, e.max_speed_kmh, e.direction) for e in entries]


def test_the_published_fragment():
    found = cli_json("log", "summary", FRAGMENT)
    assert (found["halfruns"], found["moving_s"], found["extra"]) == (COUNTS, 2158, ["71", "72", "75"])
    assert "2,158" in cli("log", "summary", FRAGMENT).out


@pytest.mark.parametrize("header", [UKRAINIAN, RUSSIAN, ENGLISH])
@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1251"), ("\t", "utf-16"), (";", "utf-8-sig")])
def test_languages_encodings_and_column_order(tmp_path, header, separator, encoding):
    rows = [["Протокол, ЧМЭ3"], [], *(row[::-1] for row in [header, *ROWS[:4], [""] * 6, *ROWS[4:]])]
    assert essence(saved(tmp_path, rows, separator, encoding)) == essence(FRAGMENT)


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H.%M.%S", "%I:%M:%S %p", "%d.%m.%Y %H:%M:%S", "%m/%d/%y %H:%M:%S"])
@pytest.mark.parametrize("hours", [9.5, 9.2])  # midnight within a half-run, and between two
@pytest.mark.parametrize("newest_first", [False, True])
def test_a_shift_past_midnight(tmp_path, form, hours, newest_first):
    rows = later(ROWS, hours, form)[:: -1 if newest_first else 1]
    assert essence(saved(tmp_path, [row[1:] for row in [UKRAINIAN, *rows]])) == essence(FRAGMENT)


def test_a_night_sorted_by_the_clock_is_put_back_by_its_numbers(tmp_path):
    rows = sorted(later(ROWS, 9.5), key=lambda row: row[1])
    assert essence(saved(tmp_path, [UKRAINIAN, *rows])) == essence(FRAGMENT)


@pytest.mark.parametrize("cell", ["time", "datetime", "timedelta", "share"])
def test_workbook_time_cells(tmp_path, cell):
    def typed(text):
        moment = dt.datetime.fromisoformat(text)
        since = moment - dt.datetime(2025, 3, 31)
        return {"time": moment.time(), "datetime": moment, "timedelta": since, "share": since.seconds / 86400}[cell]

    book = openpyxl.Workbook()
    book.active.append(UKRAINIAN)
    for no, start, end, wagons, speed, direction in later(ROWS, 9.5, "%Y-%m-%d %H:%M:%S"):
        book.active.append([int(no), typed(start), typed(end), int(wagons), int(speed), direction])
    book.save(tmp_path / "log.xlsx")
    assert essence(tmp_path / "log.xlsx") == essence(FRAGMENT)


def test_locomotives_are_counted_apart(tmp_path):
    rows = [[*UKRAINIAN, "Тепловоз"], *([*row, loco] for row in ROWS for loco in ("01", "1"))]
    found = cli_json("log", "summary", saved(tmp_path, rows))
    assert {loco: each["halfruns"] for loco, each in found["locomotives"].items()} == {"01": COUNTS, "1": COUNTS}
    assert cli_json("log", "summary", tmp_path / "log.csv", "--loco", "01")["halfruns"] == COUNTS
    assert cli("log", "summary", tmp_path / "log.csv", "--loco", "2").code == 2


def test_a_date_column_with_merged_cells_and_time_off(tmp_path):
    days = [[*row, date * (row is ROWS[0])] for date in ("31.03.2025", "02.04.2025") for row in ROWS]
    found = yardsim.log_fuel(saved(tmp_path, [[*UKRAINIAN, "Дата"], *days]))
    assert found["standing_s"] == 2 * (3583 - 2158)
    assert "row 12: the 47.0 h before it count as time off" in found["warnings"][-1]


def test_dates_that_may_be_read_two_ways_are_refused(tmp_path):
    rows = [[*UKRAINIAN, "Date"], [*ROWS[0], "03/04/2025"], [*ROWS[1], "04/04/2025"]]
    assert "either number may be the month" in cli("log", "summary", saved(tmp_path, rows)).err


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        (1, "", "empty"),
        (1, "14:61:00", "not a time"),
        (1, "14:25:00", "before row 4 ends"),
        (2, "14:20:00", "ends before it starts"),
        (2, "19:35:31", "over 3 hours"),
        (3, "-1", "not plausible"),
        (3, "1,5", "whole number"),
        (4, "nan", "finite"),
        (4, "320", "not plausible"),
        (5, "вбік", "not a direction"),
    ],
)
def test_a_row_that_cannot_be_right_is_named(tmp_path, column, cell, cause):
    rows = [list(row) for row in ROWS]
    rows[3][column] = cell
    file = saved(tmp_path, [UKRAINIAN, *rows])
    refused = cli("log", "summary", file)
    assert refused.code == 2 and "row 5" in refused.err and cause in refused.err
    kept = cli_json("log", "summary", file, "--skip-bad")
    assert kept["moving_s"] == 2158 - 356 and "row 5" in kept["warnings"][0]


def test_bad_rows_are_named_together(tmp_path):
    rows = [[*row[:5], "?"] if row[0] in ("70", "77") else row for row in ROWS]
    error = cli("log", "fuel", saved(tmp_path, [UKRAINIAN, *rows])).err
    assert "row 3," in error and "row 10," in error


def test_a_mistyped_hour_is_named_and_does_not_turn_the_day(tmp_path):
    log = yardsim.read_log(saved(tmp_path, [UKRAINIAN, *ROWS[:5], *later(ROWS[5:6], -10), *ROWS[6:]]))
    assert "row 7" in log.warnings[0]
    assert log.entries[-1].end_s == 15 * 3600 + 16 * 60 + 8


def test_a_row_of_totals_is_named(tmp_path):
    log = yardsim.read_log(saved(tmp_path, [UKRAINIAN, *ROWS, ["Разом:", "", "", "42", "", ""]]))
    assert len(log.entries) == 10 and "row 12" in log.warnings[0]


def test_a_second_sheet_of_half_runs_is_not_dropped(tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, ROWS[:5]), (book.create_sheet(), ROWS[5:])):
        for row in [UKRAINIAN, *rows]:
            sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    assert "several sheets" in cli("log", "summary", tmp_path / "log.xlsx").err


def test_a_stand_of_most_of_a_shift_is_named(tmp_path):
    found = yardsim.log_fuel(saved(tmp_path, [UKRAINIAN, *later(ROWS[:1], -10), *ROWS[1:]]))
    assert "row 3: the 10.0 h before it count as idling" in found["warnings"][0]
    assert found["standing_s"] == 36_000 + 3583 - 2158
