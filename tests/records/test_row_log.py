"""Records in columns read like the lists that they replace, and are written as the csv module would write them."""

import csv
import dataclasses
import gc
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import yardsim
from yardsim.operations import run as running
from yardsim.output import from_text, write_columns
from yardsim.records import row_log
from yardsim.records.result import row_log as row_log_of
from yardsim.records.rows import CutRow
from yardsim.sim import recorder


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(row_log, "PIECE_ROWS", 100)


def test_a_packed_log_reads_like_a_list(small_pieces):
    rows = [CutRow(f"Ш{k}", k, k / 3 if k % 4 else None, 0.0, k + 0.5, 80.0, "", 1e-5) for k in range(555)]
    log = row_log.RowLog(CutRow)
    for row in rows:
        log.add(row)
        log.pack()
    assert len(pickle.dumps(log)) < len(pickle.dumps(rows)) / 2
    assert (list(log), len(log)) == (rows, 555)
    for index in (0, 99, 100, 400, -1, slice(50, 450), slice(None, None, -7)):
        assert log[index] == rows[index]
    assert log.columns("wagons", first=95, end=305) == {"wagons": list(range(95, 305))}
    with pytest.raises(IndexError):
        log[555]


def test_rows_that_a_program_gives_are_completed_and_their_names_made_text():
    log = row_log.RowLog(CutRow, [(7, 1, None, 0, 5, 80, None, 0)] * 2)
    assert list(log) == [CutRow("7", 1, None, 0.0, 5.0, 80.0, "", 0.0, None)] * 2


def test_a_run_has_the_same_records_when_they_are_packed(monkeypatch):
    plain = yardsim.run("flat", days=2)
    monkeypatch.setattr(row_log, "PIECE_ROWS", 100)
    monkeypatch.setattr(recorder, "PACKED_ABOVE_ROWS", 0)
    packed = yardsim.run("flat", days=2)
    assert {type(piece) for _, piece in row_log_of(packed, "moves")._pieces} == {bytes}
    assert packed.table("moves").equals(plain.table("moves"))
    assert packed.summary == plain.summary
    for result in (packed, plain):
        result.rows["switches"].sort()  # a long run lists them day by day
    assert packed.rows == plain.rows


def test_a_run_has_the_same_records_when_wagons_are_written_as_they_go(monkeypatch):
    changes = {"run.days": 3, "run.warmup_days": 0.5, "locomotives.count": 1}
    at_the_end, written = yardsim.run("district", changes=changes), []
    monkeypatch.setattr(running, "GONE_WAGONS", 400)
    as_they_go = running.simulate(at_the_end.scenario, watch=lambda yard: written.append(yard.written_wagons))
    assert written[-1] >= 800 and at_the_end.summary["trains"]["wagons_that_missed_a_path"]
    assert (as_they_go.summary, as_they_go.rows) == (at_the_end.summary, at_the_end.rows)


def test_rows_are_plain_lists_whose_changes_count(tmp_path):
    result = yardsim.run("flat", changes={"run.warmup_days": 0})
    before = result.table("halfruns")
    assert type(result.rows) is dict and {type(rows) for rows in result.rows.values()} == {list}
    assert result.table("halfruns").equals(before)
    del result.rows["halfruns"][3:]
    dataclasses.replace(pickle.loads(pickle.dumps(result))).write(tmp_path)
    assert yardsim.open_result(tmp_path).table("halfruns").equals(before[:3])


@settings(deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.text(',"\n\r=+-@aШ '), st.floats(-1e18, 1e18) | st.none(), st.integers(-9, 9)), min_size=1)
)
def test_columns_are_written_so_that_the_csv_module_reads_them_back(tmp_path_factory, rows):
    file, (names, lengths, counts) = tmp_path_factory.getbasetemp() / "columns.csv", zip(*rows, strict=True)
    piece = {"name": names, "length_m": np.array(lengths, float), "count": counts}
    write_columns(file, {"name": str, "length_m": float, "count": int}, [piece, piece])
    with file.open(newline="", encoding="utf-8") as stream:
        header, *read = csv.reader(stream)
    assert header == list(piece)
    assert not any(name.startswith(tuple("=+-@")) for name, _, _ in read)
    assert [(from_text(a), float(b) if b else None, int(c)) for a, b, c in read] == 2 * rows


def test_a_run_leaves_the_garbage_collector_as_it_was():
    own, during = gc.get_threshold(), []
    gc.set_threshold(700)
    try:
        yardsim.run("flat", changes={"run.warmup_days": 0}, on_day=lambda _: during.append(gc.get_threshold()[0]))
        assert during[0] >= 100_000
        assert gc.get_threshold()[0] == 700
    finally:
        gc.set_threshold(*own)
