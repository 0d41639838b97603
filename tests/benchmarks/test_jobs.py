"""How much faster a study is with 2 jobs than with 1. Run it on an otherwise idle machine."""

import math
import subprocess
import sys
import time

import pytest
from support import ROOT

from yardsim.batch.processes import cores

TARGET = 1.7
SHORTEST_S = 60
DAYS = 5


def timed_study(out, runs, jobs):
    """The whole command, from the interpreter's start to the page."""
    command = [sys.executable, "-m", "yardsim", "study", "flat", f"--out={out}", f"--days={DAYS}"]
    start_s = time.perf_counter()
    subprocess.run([*command, f"--runs={runs}", f"--jobs={jobs}"], cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - start_s


@pytest.mark.skipif(cores() < 2, reason="it takes two cores")
def test_two_jobs_against_one(tmp_path, capsys):
    timed_study(tmp_path / "compile", 1, 1)
    runs, one_s = 8, 0.0
    while one_s < SHORTEST_S:
        runs = 2 * math.ceil(runs * 0.75 * SHORTEST_S / one_s) if one_s else runs
        one_s = timed_study(tmp_path / f"one-{runs}", runs, 1)
    two_s = timed_study(tmp_path / "two", runs, 2)
    with capsys.disabled():
        print(f"\n{runs} runs of {DAYS} days: 1 job {one_s:.1f} s, 2 jobs {two_s:.1f} s, ratio {one_s / two_s:.2f}")
    assert (tmp_path / "two" / "runs.csv").read_bytes() == (tmp_path / f"one-{runs}" / "runs.csv").read_bytes()
    assert one_s / two_s >= TARGET
