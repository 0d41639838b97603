"""Speed as ratios of CPU time, with the two sides taking turns. `make bench` prints them.

A missed target is marked, not failed. For a quicker look, BENCH_ROUNDS sets the number of turns, BENCH_YEAR_DAYS
shortens the year, and BENCH_COMPARE adds options to both sides of the comparison.
"""

import compileall
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import MAPS, REFERENCE, ROOT, needs_maps

import yardsim

ROUNDS = int(os.environ.get("BENCH_ROUNDS", "3"))
YEAR_DAYS = int(os.environ.get("BENCH_YEAR_DAYS", "365"))
COMPARE = ["compare", "flat", "hump", *os.environ.get("BENCH_COMPARE", "").split()]
RELEASED = "74331e9"
LIBRARIES = "import numba, pandas, networkx, pydantic, matplotlib.figure"
HUMP_MONTH = """
import sys, time, yardsim
yardsim.run("hump", days=1, changes={"run.warmup_days": 0})
input("waiting\\n")
start_s = time.process_time()
result = yardsim.run("hump", days=30, on_day=lambda day: input("waiting\\n"))
result.write(sys.argv[1])
assert not result.summary["saturated"]
print((time.process_time() - start_s) / result.summary["wagons_in"])
"""

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads the kernel's counts for child processes")


def python(*args, tree=ROOT, **variables):
    """What a new interpreter prints with the yardsim of `tree`, and the CPU seconds of it and its workers."""
    before, env = os.times(), os.environ | {"PYTHONPATH": str(tree), **variables}
    run = subprocess.run(
        [sys.executable, *map(str, args)], cwd=tree, env=env, capture_output=True, text=True, check=False
    )
    after = os.times()
    assert run.returncode == 0, run.stderr
    return run.stdout, after.children_user + after.children_system - before.children_user - before.children_system


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The tree of the first release, with its kernels compiled."""
    archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"this checkout lacks commit {RELEASED}")
    tree = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # early releases of Python 3.11 have none
        files.extractall(tree)
    compileall.compile_dir(tree / "yardsim", quiet=1)
    where, _ = python("-c", "import yardsim; yardsim.run('hump', days=1); print(yardsim.__file__)", tree=tree)
    assert Path(where.strip()).is_relative_to(tree)
    return tree


@pytest.fixture(scope="module")
def altrios_s():
    """A function that times the peer's move now."""
    python = os.environ.get("ALTRIOS_PYTHON")
    if not python:
        pytest.skip("ALTRIOS_PYTHON does not name an interpreter with altrios; make bench sets it up")
    script = Path(__file__).with_name("altrios_peer.py")
    with subprocess.Popen([python, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def measure(moves=300):
            print(moves, file=peer.stdin, flush=True)
            return float(peer.stdout.readline())

        yield measure


@pytest.fixture
def tell(capsys):
    def tell(work, ratio, most, detail):
        with capsys.disabled():
            print(f"\n{work}: {ratio:.2f} (at most {most:g}{'' if ratio <= most else ', MISSED'}); {detail}")

    return tell


def seconds(call):
    """By the clock, as for the peer. The median of many short calls leaves out those that were interrupted."""
    start_s = time.perf_counter()
    call()
    return time.perf_counter() - start_s


def month_s(scenario, folder, days=30, on_day=None, **changes):
    """CPU seconds for a run with its warm-up and written records, and its summary."""
    start_s = time.process_time()
    result = yardsim.run(scenario, days=days, changes=changes, on_day=on_day)
    result.write(folder)
    spent_s = time.process_time() - start_s
    assert yardsim.audit(result).passed
    assert not result.summary["saturated"]
    return spent_s, result.summary


def per_halfrun_s(scenario, folder, on_day=None):
    spent_s, summary = month_s(scenario, folder, on_day=on_day)
    return spent_s / summary["halfruns"]["total"]


def spread(ratios):
    return f"from {min(ratios):.2f} to {max(ratios):.2f} in {len(ratios)} turns"


@pytest.fixture(scope="module", autouse=True)
def compiled():
    """As after an installation and a first run."""
    compileall.compile_dir(ROOT / "yardsim", quiet=1)
    yardsim.run("hump", changes={"run.warmup_days": 0})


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


@pytest.mark.parametrize(("scenario", "most"), [("flat", 1), ("district", 1.5)])
def test_month_per_halfrun(altrios_s, tell, tmp_path, scenario, most):
    def ratio():
        peer_s = []
        ours_s = per_halfrun_s(scenario, tmp_path, lambda _: peer_s.append(altrios_s(30)))
        return ours_s / statistics.mean(peer_s)

    ratios = [ratio() for _ in range(ROUNDS)]
    tell(f"A {scenario} month per half-run, in ALTRIOS moves", statistics.median(ratios), most, spread(ratios))


def test_hump_month(released, tell, tmp_path):
    """The two take turns day by day, so that a change in the machine's load slows both alike."""

    def started(tree):
        command, env = [sys.executable, "-c", HUMP_MONTH, tmp_path / tree.name], os.environ | {"PYTHONPATH": str(tree)}
        return subprocess.Popen(command, cwd=tree, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def go_on(side):
        print(file=side.stdin, flush=True)
        return side.stdout.readline()

    def ratio():
        with started(ROOT) as ours, started(released) as theirs:
            said = [ours.stdout.readline(), theirs.stdout.readline()]
            while said == ["waiting\n"] * 2:
                said = [go_on(ours), go_on(theirs)]
        return float(said[0]) / float(said[1])

    ratios = [ratio() for _ in range(ROUNDS)]
    assert yardsim.audit(tmp_path / ROOT.name).passed
    tell(f"A hump month per wagon, against {RELEASED}", statistics.median(ratios), 0.5, spread(ratios))


@needs_maps
def test_neuss_month(tell, tmp_path):
    yardsim.import_map(tmp_path / "neuss", MAPS / "neuss-s11.osm.pbf")
    ratios = [
        per_halfrun_s(tmp_path / "neuss", tmp_path / "a") / per_halfrun_s("flat", tmp_path / "b") for _ in range(ROUNDS)
    ]
    tell("A Neuss month per half-run, against flat", statistics.median(ratios), 2, spread(ratios))


def test_ten_times_the_days(tell, tmp_path):
    short_s = statistics.median(month_s("flat", tmp_path)[0] for _ in range(ROUNDS))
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
        spent_s, summary = month_s("hump", tmp_path, **changes)
        return spent_s, summary["halfruns"]["total"] + summary["rolling"]["cuts"]

    (before_s, small), (large_s, large), (after_s, _) = sized(1), sized(10), sized(1)
    small_s, work = (before_s + after_s) / 2, f"2,000 wagons a day on {10 * tracks} tracks against 200 on {tracks}"
    tell(work, large_s / small_s, 12, f"{large_s:.1f} s against {small_s:.1f} s")
    tell("The same per half-run and cut", large_s / small_s * small / large, 1.2, f"{large} against {small}")


@needs_linux
@pytest.mark.parametrize(("cache", "most"), [("warm", 2), ("cold", 6)])
def test_start(tell, tmp_path, cache, most):
    def start_s(turn):
        empty_cache = {"NUMBA_CACHE_DIR": str(tmp_path / f"cache {turn}")} if cache == "cold" else {}
        return python("-m", "yardsim", "run", "flat", "--out", tmp_path / "out", **empty_cache)[1]

    turns = [(python("-c", LIBRARIES)[1], start_s(k), python("-c", LIBRARIES)[1]) for k in range(max(3, ROUNDS))]
    ratios = [2 * ours_s / (before_s + after_s) for before_s, ours_s, after_s in turns]
    work = f"run flat --out with a {cache} cache, against importing the libraries"
    tell(work, statistics.median(ratios), most, spread(ratios))


def test_compare(released, tell, tmp_path):
    """Both run at once, with one job each, so that a change in the machine's load slows them alike."""
    code = "import atexit, time; atexit.register(lambda: print(time.process_time())); "
    code += "from yardsim.cli import main; main()"

    def compared(tree):
        out = tmp_path / tree.name
        printed, _ = python("-c", code, *COMPARE, "--jobs=1", "--out", out, "--json", tree=tree)
        found, _, spent_s = printed.strip().rpartition("\n")
        assert json.loads(found)["designs"]
        return float(spent_s), len((out / "runs.csv").read_text(encoding="utf-8").splitlines()) - 1

    with ThreadPoolExecutor() as threads:
        (ours_s, ours), (released_s, theirs) = threads.map(compared, (ROOT, released))
    detail = f"{ours_s:.0f} s for {ours} runs against {released_s:.0f} s for {theirs}"
    tell(f"{' '.join(COMPARE)}, against {RELEASED}", ours_s / released_s, 0.4, detail)


@needs_linux
def test_memory_of_a_hump_year(tell, tmp_path):
    # The peak of getrusage is inherited from this process, so it is read from the kernel's own count.
    code = f"import sys, yardsim; yardsim.run('hump', sys.argv[1], days={YEAR_DAYS}); "
    code += "print(1024 * int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
    peak, spent_s = python("-c", code, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["wagons_at_start"] + summary["wagons_in"] == summary["wagons_out"] + summary["wagons_at_end"]
    assert not summary["saturated"]
    work = f"Peak memory of {YEAR_DAYS} days of hump with the page, in GB"
    tell(work, int(peak) / 1e9, 1, f"{summary['wagons_in']:,} wagons in {spent_s:.0f} s")
