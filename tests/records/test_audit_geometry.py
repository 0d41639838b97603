"""The geometric checks on movements that are written by hand, and their bounds against the kernel's full traces."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import yardsim
from yardsim.records.audit import CHECKS
from yardsim.records.audit.evidence import Evidence
from yardsim.records.rows import FILES, MoveRow, SwitchRow, TrackRow
from yardsim.sim.recorder import Recorder

# The toe T leads to the switch W, which parts into A and B. All are 200 m long; the fouling points are 40 m from W.
PLAN = {
    "sections": [
        {"name": "T", "start": "X", "end": "W", "length_m": 200, "clear_m": [0, 15]},
        {"name": "A", "start": "W", "end": "EA", "length_m": 200, "clear_m": [40, 0]},
        {"name": "B", "start": "EB", "end": "W", "length_m": 200, "clear_m": [0, 40]},
    ],
    "nodes": [{"name": name, "kind": "switch" if name == "W" else "buffer"} for name in ("X", "W", "EA", "EB")],
    "tracks": [{"name": "A", "ways": [2], "useful_m": 160}, {"name": "B", "ways": [4], "useful_m": 160}],
    "onward": [[2, 5], [], [], [1], [1], []],
}
T_TO_A, T_TO_B, A_TO_T = "0 2", "0 5", "3 1"
GEOMETRIC = ("every move legal", "no track shared", "no fouling zone shared", "every switch held")


def move(mover, ways, head_m, distance_m=0, start_s=0, kind="loco", wagons=""):
    """A movement at 1 m/s, with a sample every 10 m. A locomotive is 20 m long and propels its wagons."""
    samples = " ".join(map(str, [*range(0, int(distance_m), 10), distance_m]))
    loco_m = 20 * (kind != "cut")
    return MoveRow(mover, kind, None, start_s, ways, head_m, loco_m, 0, wagons, None, samples, samples, "1", "", "")


def rake(track, from_m, length_m=14, time_s=0):
    return TrackRow(track, time_s, 1, length_m, 160, f"{from_m} 0:1:{length_m}")


def hold(holder, from_s=0, to_s=86_400):
    return SwitchRow("W", holder, from_s, to_s)


def failed(*rows):
    def table(name):
        return pd.DataFrame([row for row in rows if type(row) is FILES[name]], columns=FILES[name]._fields)

    run = Evidence(SimpleNamespace(summary={"days": 1}, plan=PLAN, table=table))
    return {check for check in GEOMETRIC if list(CHECKS[check](run))}


TRACK, ZONE, HELD, LEGAL = {"no track shared"}, {"no fouling zone shared"}, {"every switch held"}, {"every move legal"}
PUSH = move("L1", T_TO_A, 100, 30, wagons="0:2:28"), hold("L1")


def cut(name, ways, distance_m, start_s, pace=1):
    """One of the two wagons of PUSH, which leaves at a time. It takes `pace` seconds for each metre."""
    row = move(name, ways, 100 + start_s - 14 * (name == "C2"), distance_m, start_s, "cut", "0:1:14")
    return row._replace(time_s=" ".join(str(pace * float(at_m)) for at_m in row.travelled_m.split()))


DAWDLER = cut("C1", T_TO_A, 120, 10)._replace(time_s="0 1 2 3 4 5 6 7 8 9 10 11 900")  # all but stops just past W

CASES = {
    "up to a rake": ([move("L1", "2", 70, 30), rake("A", 100)], set()),
    "half a metre into a rake": ([move("L1", "2", 70, 30.5), rake("A", 100)], TRACK),
    "through a rake between two samples": ([move("L1", "2", 70, 100), rake("A", 101, 2)], TRACK),
    "into a rake on a section that points the other way": ([move("L1", "5", 70, 30.5), rake("B", 86)], TRACK),
    "over the place of a rake that comes later": ([move("L1", "2", 70, 100), rake("A", 100, time_s=70)], set()),
    "into a standing locomotive": ([move("L1", "2", 70, 31), move("L2", "2", 120)], TRACK),
    "into the wagons of a standing locomotive": (
        [move("L1", "2", 70, 31, 50), move("L2", "3", 90, 10, wagons="0:2:28")],
        TRACK,
    ),
    "head on": ([move("L1", "2", 70, 100), move("L2", "3", 30, 100)], TRACK),
    "one behind the other": ([move("L1", "2", 70, 80), move("L2", "2", 91, 80)], set()),
    "over a held switch": ([move("L1", T_TO_A, 155, 120), hold("L1", 30, 105)], set()),
    "a hold that begins late": ([move("L1", T_TO_A, 155, 120), hold("L1", 41, 105)], HELD),
    "a hold that ends early": ([move("L1", T_TO_A, 155, 120), hold("L1", 30, 99)], HELD),
    "a hold in two parts": ([move("L1", T_TO_A, 155, 120), hold("L1", 30, 60), hold("L1", 60, 105)], set()),
    "a hold with a gap": ([move("L1", T_TO_A, 155, 120), hold("L1", 30, 60), hold("L1", 61, 105)], HELD),
    "standing on a switch after the hold": ([move("L1", T_TO_A, 155, 100), hold("L1", 30, 105)], HELD),
    "a rake at the fouling point": ([move("L1", T_TO_A, 155, 120), hold("L1"), rake("B", 146)], set()),
    "a rake beyond it": ([move("L1", T_TO_A, 155, 120), hold("L1"), rake("B", 146.5)], ZONE | HELD),
    "side by side": ([move("L1", A_TO_T, 100, 80), move("L2", T_TO_B, 230), hold("L1"), hold("L2")], ZONE),
    "from leg to leg": ([move("L1", "3 5", 100, 200), hold("L1")], LEGAL),
    "through a buffer stop": ([move("L1", "2", 100, 101)], LEGAL),
    "cuts that follow each other": ([*PUSH, cut("C1", T_TO_A, 200, 10), cut("C2", T_TO_B, 200, 20)], set()),
    "a cut whose place a second locomotive is heading for": (
        [move("L0", T_TO_A, 30, 140, 9), *PUSH[:1], hold("L1"), cut("C1", T_TO_A, 200, 10)],
        TRACK,  # L0 runs into L1, but the cut is still that of L1
    ),
    "a cut that overtakes on the same track": (
        [*PUSH, cut("C1", T_TO_A, 200, 28, pace=1), cut("C2", T_TO_A, 250, 29, pace=0.5)],
        TRACK,
    ),
    "a cut that draws level within the fouling points": (
        [
            *PUSH,
            DAWDLER,
            cut("C2", T_TO_B, 200, 20),
        ],
        ZONE,
    ),
}


@pytest.mark.parametrize(("rows", "checks"), CASES.values(), ids=CASES)
def test_a_movement_written_by_hand(rows, checks):
    assert failed(*rows) == checks


def test_every_point_of_the_full_traces_lies_within_the_bounds_from_the_samples(monkeypatch):
    traces, real = [], Recorder.move

    def keep(self, mover, kind, ways, head_m, wagons, trace, **keys):
        traces.append((self.env.now + trace[1], trace[0].copy()))
        real(self, mover, kind, ways, head_m, wagons, trace, **keys)

    monkeypatch.setattr(Recorder, "move", keep)
    result = yardsim.run("hump", changes={"run.days": 1, "run.warmup_days": 0, "traffic.wagons_per_day": 300})
    assert len(traces) == len(result.rows["moves"]) > 100
    motions = Evidence(result).motions
    rows = np.repeat(np.arange(len(traces)), [len(time_s) for time_s, _ in traces])
    time_s, travelled_m = map(np.concatenate, zip(*traces, strict=True))
    assert np.all(motions.least_m(rows, time_s) <= travelled_m)
    assert np.all(motions.most_m(rows, time_s) >= travelled_m)
