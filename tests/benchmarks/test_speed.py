"""Speed as ratios measured in one run. `make bench` prints them; a missed target is marked, not failed."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import MAPS, REFERENCE, ROOT, needs_maps

import yardsim

ROUNDS = 5


@pytest.fixture(scope="module")
def altrios_s():
    """A function that times the peer's move now."""
    python = os.environ.get("ALTRIOS_PYTHON")
    if not python:
        pytest.skip("ALTRIOS_PYTHON does not name an interpreter with altrios; make bench sets it up")
    script = Path(__file__).with_name("altrios_peer.py")
    with subprocess.Popen([python, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def measure():
            print(300, file=peer.stdin, flush=True)
            return float(peer.stdout.readline())

        yield measure


@pytest.fixture
def tell(capsys):
    def tell(work, ratio, most, detail):
        with capsys.disabled():
            print(f"\n{work}: {ratio:.2f} (at most {most:g}{'' if ratio <= most else ', MISSED'}); {detail}")

    return tell


def seconds(call):
    start_s = time.perf_counter()
    call()
    return time.perf_counter() - start_s


def month_s(scenario, folder, days=30, **changes):
    """Seconds for a run with its warm-up and written records, and its count of logged half-runs."""
    start_s = time.perf_counter()
    result = yardsim.run(scenario, days=days, changes=changes)
    result.write(folder)
    spent_s = time.perf_counter() - start_s
    assert yardsim.audit(result).passed
    assert not result.summary["saturated"]
    return spent_s, result.summary["halfruns"]["total"]


def per_halfrun_s(scenario, folder):
    spent_s, count = month_s(scenario, folder)
    return spent_s / count


@pytest.fixture(scope="module", autouse=True)
def compiled():
    yardsim.run("flat")


@pytest.mark.parametrize(("driving", "most"), [({"notch": 5, "coast_m": 100}, 0.2), ({}, 1)], ids=["given", "rational"])
def test_one_move(altrios_s, tell, driving, most):
    train = yardsim.read_train(REFERENCE / "design-train.csv")

    def move():
        return yardsim.halfrun(500, train, speed_limit_kmh=15, **driving)

    assert move().time_s > 120
    pairs = [(statistics.median(seconds(move) for _ in range(300)), altrios_s()) for _ in range(3 * ROUNDS)]
    ratio = statistics.median(ours / peer for ours, peer in pairs)
    ours_s, peer_s = map(statistics.median, zip(*pairs, strict=True))
    work = f"One move, driving {'given' if driving else 'searched for'}, in ALTRIOS moves"
    tell(work, ratio, most, f"{ours_s * 1e6:.0f} µs against {peer_s * 1e6:.0f} µs")


def test_flat_month(altrios_s, tell, tmp_path):
    ratios = [per_halfrun_s("flat", tmp_path) / altrios_s() for _ in range(ROUNDS)]
    tell("A flat month per half-run, in ALTRIOS moves", statistics.median(ratios), 3, f"worst {max(ratios):.2f}")


@needs_maps
def test_neuss_month(tell, tmp_path):
    yardsim.import_map(tmp_path / "neuss", MAPS / "neuss-s11.osm.pbf")
    ratios = [
        per_halfrun_s(tmp_path / "neuss", tmp_path / "a") / per_halfrun_s("flat", tmp_path / "b") for _ in range(3)
    ]
    tell("A Neuss month per half-run, against flat", statistics.median(ratios), 2, f"worst {max(ratios):.2f}")


def test_ten_times_the_days(tell, tmp_path):
    short_s = statistics.median(month_s("flat", tmp_path)[0] for _ in range(3))
    long_s = month_s("flat", tmp_path, days=300)[0]
    tell("300 days against 30", long_s / short_s, 12, f"{long_s:.1f} s against {short_s:.1f} s")


@pytest.mark.parametrize("tracks", [2, 8])
def test_ten_times_the_yard(tell, tmp_path, tracks):
    """On the hump, since one lead of a flat yard cannot sort ten times the wagons however many tracks it has."""

    def sized(times):
        changes = {
            "destinations": [{"name": f"To {k}"} for k in range(tracks * times)],
            "traffic.wagons_per_day": 200 * times,
            "plan.sorting": tracks * times,
            "plan.overflow": (times + 2) // 3,
            "plan.receiving": (times + 1) // 2,
            "plan.departure": (times + 1) // 2,
            "locomotives.count": (times + 1) // 2,
        }
        return month_s("hump", tmp_path, **changes)

    small_s, small = min(sized(1) for _ in range(3))
    large_s, large = sized(10)
    detail = f"{large_s:.1f} s for {large} half-runs against {small_s:.1f} s for {small}"
    tell(f"2,000 wagons a day on {10 * tracks} tracks against 200 on {tracks}", large_s / small_s, 12, detail)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_of_a_hump_month(tell, tmp_path):
    # The peak of getrusage is inherited from this process, so it is read from the kernel's own count.
    code = "import sys, yardsim; yardsim.run('hump', sys.argv[1], days=30); "
    code += "print(1024 * int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
    run = subprocess.run([sys.executable, "-c", code, tmp_path], cwd=ROOT, check=True, capture_output=True, text=True)
    assert yardsim.audit(tmp_path).passed
    tell("Peak memory of a hump month with its report, in GB", int(run.stdout) / 1e9, 1, "audited")
