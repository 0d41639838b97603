"""How long tracks and switches were occupied, against a count second by second."""

import numpy as np
import pytest
from report_cases import RELEASED

from yardsim.report.occupancy import section_shares, switch_shares
from yardsim.report.occupancy_figure import track_occupancy
from yardsim.report.run_tables import Tables

SECONDS = np.arange(86400) + 0.5


def counted_shares(run):
    lengths_m = [section["length_m"] for section in run.plan["sections"]]
    occupied = np.zeros((len(lengths_m), len(SECONDS)), bool)
    section_of = {track["name"]: track["ways"][0] // 2 for track in run.plan["tracks"]}
    for row in run.result.table("tracks").itertuples():
        occupied[section_of[row.track], row.time_s <= SECONDS] = row.wagons > 0
    moves = list(run.result.table("moves").itertuples())
    for k, move in enumerate(moves):
        times_s, travelled_m = (np.array(text.split(), float) for text in (move.time_s, move.travelled_m))
        next_s = next((later.start_s for later in moves[k + 1 :] if later.mover == move.mover), 86400)
        during = (move.start_s <= SECONDS) & ((next_s if move.kind == "loco" else move.start_s + times_s[-1]) > SECONDS)
        head_m = move.head_m + np.interp(SECONDS - move.start_s, times_s, travelled_m)
        tail_m, at_m = head_m - move.loco_m - sum(float(group.split(":")[2]) for group in move.wagons.split()), 0
        for section in (int(way) // 2 for way in move.ways.split()):
            occupied[section] |= during & (head_m > at_m + 0.01) & (tail_m < at_m + lengths_m[section] - 0.01)
            at_m += lengths_m[section]
    return occupied.mean(axis=1)


@pytest.mark.parametrize("part_rows", [7, 1000])
def test_sections_are_occupied_for_as_long_as_a_vehicle_is_on_them(part_rows, monkeypatch):
    monkeypatch.setattr("yardsim.report.run_tables.PART_ROWS", part_rows)
    run = Tables(RELEASED)
    counted = counted_shares(run)
    assert section_shares(run) == pytest.approx(counted, abs=10 / 86400)
    assert (counted > 0.001).sum() > 6


def test_the_figure_names_the_shares():
    run = Tables(RELEASED)
    holds = run.result.table("switches")
    name, share = max(switch_shares(run).items(), key=lambda item: item[1])
    assert share == pytest.approx(
        sum(row.to_s - row.from_s for row in holds.itertuples() if row.switch == name) / 86400
    )
    texts = [text.get_text() for text in track_occupancy(run).axes[0].texts]
    assert "01: 73%" in texts  # from its first wagons at 06:30 to the end of the day
    assert any(text.startswith(f"The busiest switches: {name} ({share:.0%})") for text in texts)
