"""Packed records read like the lists that they replace."""

import gc

import pytest

import yardsim
from yardsim.records import row_log
from yardsim.records.rows import SwitchRow
from yardsim.sim import recorder


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(row_log, "PACKED_ROWS", 100)


def test_a_packed_log_reads_like_a_list(small_pieces):
    rows, log = [SwitchRow(f"{k}", "Ш", k / 3, k + 0.5) for k in range(555)], row_log.RowLog(SwitchRow)
    log.fresh += rows
    log.pack()
    assert len(log.fresh) == 155
    assert list(log) == rows
    assert log == rows
    assert log != rows[::-1]
    for index in (0, 99, 100, 400, -1, slice(None), slice(50, 450), slice(500, 900), slice(None, None, -7)):
        assert log[index] == rows[index]
    assert log[7].holder == "Ш"
    with pytest.raises(IndexError):
        log[555]


def test_a_run_has_the_same_records_when_they_are_packed(small_pieces, monkeypatch):
    plain = yardsim.run("flat", days=2)
    monkeypatch.setattr(recorder, "PACKED_ABOVE_ROWS", 0)
    packed = yardsim.run("flat", days=2)
    assert all(isinstance(packed.rows[name], row_log.RowLog) for name in ("halfruns", "moves", "switches", "wagons"))
    assert packed.rows == plain.rows
    assert packed.summary == plain.summary
    assert packed.table("moves").equals(plain.table("moves"))


def test_a_run_leaves_the_garbage_collector_as_it_was():
    before, during = gc.get_threshold(), []
    yardsim.run("flat", changes={"run.warmup_days": 0}, on_day=lambda _: during.append(gc.get_threshold()[0]))
    assert during[0] >= 100_000
    assert gc.get_threshold() == before
