"""One study on real processes and a real Dask cluster, with some of them killed."""

import contextlib
import json
import os
import queue
import shutil
import socket
import subprocess
import sys
import time

import pytest
from support import ROOT, cli

import yardsim
from yardsim.batch import cluster, processes
from yardsim.batch.ledger import LEDGER
from yardsim.studies.trials import replications

psutil = pytest.importorskip("psutil", reason="it comes with the dask extra")

OPTIONS = {"runs": 5, "vary": {"locomotives.count": [1, 2]}}
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
GIVE_UP_S = 180

# It has no main guard, as users' scripts have none.
HALTING_SCRIPT = f"""
import sys, time, yardsim

def halt(done, total):
    if done == 3:
        print("midway", flush=True)
        time.sleep({GIVE_UP_S})

yardsim.study(sys.argv[1], sys.argv[2], jobs=2, on_progress=halt, **{OPTIONS})
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A scenario that needs a file of its own."""
    folder = tmp_path_factory.mktemp("scenario")
    shutil.copy(ROOT / "yardsim" / "stock" / "chme3.toml", folder / "own.toml")
    (folder / "scenario.toml").write_text(
        '[locomotives]\nmodel = "own.toml"\n[traffic]\nwagons_per_day = 150\n[run]\nwarmup_days = 0\n'
    )
    return folder


@pytest.fixture(scope="module")
def expected(source, tmp_path_factory):
    out = tmp_path_factory.mktemp("one-job")
    assert not yardsim.study(source, out, jobs=1, **OPTIONS).summary["failed"]
    return (out / "runs.csv").read_bytes()


def wait_until(condition):
    deadline = time.monotonic() + GIVE_UP_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def own_workers():
    return [p for p in psutil.Process().children() if not ended(p) and "yardsim.batch.worker" in p.cmdline()]


def test_two_jobs_give_the_same_file_though_a_worker_is_lost(source, expected, tmp_path):
    def kill_one(done, total):
        if done == 2:
            assert len(own_workers()) == 2
            own_workers()[0].kill()

    yardsim.study(source, tmp_path, jobs=2, on_progress=kill_one, **OPTIONS)
    assert (tmp_path / "runs.csv").read_bytes() == expected
    assert not own_workers()


def test_a_run_that_kills_every_worker_is_a_failure(source, monkeypatch):
    monkeypatch.setattr(processes._Worker, "send", lambda worker, trial: worker.process.kill())
    with pytest.raises(yardsim.MovementError, match="died 3 times"):
        yardsim.study(source, runs=2, jobs=2)


def test_a_killed_study_continues(source, expected, tmp_path):
    (tmp_path / "script.py").write_text(HALTING_SCRIPT)
    out, told = tmp_path / "out", []
    command = [sys.executable, tmp_path / "script.py", source, out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as script:
        try:
            assert script.stdout.readline() == "midway\n"
            workers = psutil.Process(script.pid).children()
        finally:
            script.kill()
    assert len(workers) == 2
    wait_until(lambda: all(map(ended, workers)))
    assert {path.name for path in out.iterdir()} == {LEDGER, ".yardsim-lock"}  # the lock's file stops nobody now
    yardsim.study(source, out, jobs=1, on_progress=lambda done, total: told.append(done), **OPTIONS)
    assert told == list(range(3, 11))
    assert (out / "runs.csv").read_bytes() == expected


def test_a_worker_drops_its_run_when_its_parent_is_gone():
    replies = queue.SimpleQueue()
    worker = processes._Worker(replies, tell=False)
    try:
        worker.send(replications(yardsim.load_scenario("flat", {"run.days": 1000}), 1)[0])
        worker.process.stdin.close()
        assert replies.get(timeout=GIVE_UP_S) == (worker, None)
    finally:
        worker.end()


@contextlib.contextmanager
def dask_process(folder, *arguments):
    folder.mkdir()
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host=127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address=127.0.0.1:0"]  # of the health page, which is served regardless
    with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_dask_gives_the_same_file_though_workers_are_lost(source, expected, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    scenario = yardsim.load_scenario(shutil.copytree(source, tmp_path / "gone"))
    shutil.rmtree(tmp_path / "gone")
    out, card = tmp_path / "out", tmp_path / "scheduler.json"
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(dask_process(tmp_path / "s", "scheduler", "--port=0", "--scheduler-file", card))
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]

        with monkeypatch.context() as patch, pytest.raises(yardsim.InputError, match="no worker"):
            patch.setattr(cluster, "PATIENCE_S", 0.2)
            yardsim.study(scenario, out, scheduler=address, **OPTIONS)

        options = ["worker", address, "--nthreads=2", "--no-nanny", "--local-directory=."]
        workers = [stack.enter_context(dask_process(tmp_path / name, *options)) for name in "ab"]
        yardsim.study(
            scenario, out, scheduler=address, on_progress=lambda n, _: n == 2 and workers[0].kill(), **OPTIONS
        )
        assert workers[0].wait(GIVE_UP_S)
        assert (out / "runs.csv").read_bytes() == expected

        with (
            monkeypatch.context() as patch,
            pytest.raises(yardsim.InputError, match=f"has yardsim {yardsim.__version__}"),
        ):
            patch.setattr(cluster, "__version__", "99")
            yardsim.study(scenario, scheduler=address)

        with pytest.raises(yardsim.InputError, match="scheduler was lost"):
            monkeypatch.setattr(cluster, "CONNECT_S", 2.0)
            yardsim.study(scenario, runs=50, scheduler=address, on_progress=lambda n, _: n and scheduler.kill())


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        outcome = cli("study", "flat", "--out", tmp_path, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert outcome.code == 2 and "no scheduler answers" in outcome.err


def test_without_dask_the_remedy_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(yardsim.InputError, match=r"dask\[distributed\]"):
        yardsim.study("flat", tmp_path, scheduler="unused")
