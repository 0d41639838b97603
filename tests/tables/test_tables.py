"""Tables as people keep them."""

import io
import zipfile

import openpyxl
import pytest

import yardsim
from yardsim import files
from yardsim.files import Source
from yardsim.output import write_csv
from yardsim.tables import reader
from yardsim.tables.reader import Column, read_table

COLUMNS = [Column("track"), Column("length_m")]
CLEAN = "track,length_m\n01,1250.5\n3а,33.3\nКолія №2,7\n"
EXPECTED = [("01", 1250.5), ("3а", 33.3), ("Колія №2", 7)]


def read(data):
    rows = read_table(Source("t.csv", data.encode() if isinstance(data, str) else data), COLUMNS)
    return [(row.text("track"), row.number("length_m", 0, 5000)) for row in rows]


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes only"])
    sheet = book.create_sheet()
    for row in [["Колії станції"], [], ["Track", "Length_m"], *EXPECTED]:
        sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251")),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1\u00a0250"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        CLEAN.replace("track,length_m", " TRACK , Length (m) ").replace(",3", ", 3"),
        "Tracks, as surveyed\n\n" + CLEAN.replace("\n", "\n,\n\n"),
        "sep=;\nlength_m;note;track\n1250.5;;01\n33.3;x;3а\nlength_m;note;track\n7;;Колія №2",
        workbook(),
    ],
    ids=range(12),
)
def test_every_dress_reads_like_the_clean_table(data):
    assert read(data) == EXPECTED


def test_western_accents_are_not_taken_for_cyrillic():
    assert read("track,length_m\nKöln Süd,5".encode("cp1252")) == [("Köln Süd", 5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("track,length_m\nA,33,3", "row 2: the row has more cells than the header"),
        ("track;length_m\nA;1.250\nB;33,3", "row 2, column length_m: '1.250' is ambiguous"),
        *(
            (f"track,length_m\nA,1\nB,{cell}", "row 3, column length_m")
            for cell in ("nan", "inf", "1e999", "-1", "9 m", "")
        ),
        ("track,length_km\nA,1", "'length_km' is not known. Did you mean 'length_m'"),
        ("track,length_m,length_m\nA,1,2", "stands twice"),
        ("track\nA", "no column length_m"),
        ("track,length_m\n", "no rows"),
        ("", "empty"),
        (b"PK\x03\x04 not a workbook", "not a readable workbook"),
        (bytes(range(256)) * 9, "t.csv"),
    ],
)
def test_what_cannot_be_right_is_named(text, message):
    with pytest.raises(yardsim.InputError, match=message):
        read(text)


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(yardsim.InputError, match="larger than 50 MB"):
        read_table(tmp_path / "big.csv", COLUMNS)
    monkeypatch.setattr(reader, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(10**6 + 1))
    with pytest.raises(yardsim.InputError, match="unpacks to more than"):
        read_table(tmp_path / "big.xlsx", COLUMNS)


def test_a_name_is_written_as_text_and_read_back(tmp_path):
    write_csv(tmp_path / "t.csv", ["track", "length_m"], [["=1+1", 5], ["-3", 6]])
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == ["'=1+1,5", "'-3,6"]
    assert read((tmp_path / "t.csv").read_bytes()) == [("=1+1", 5), ("-3", 6)]
