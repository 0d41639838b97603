"""One writer to a folder at a time, and files with the folder's usual permissions."""

import os
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ROOT

import yardsim
from yardsim.output import MANIFEST, claimed, replacing, staged_folder

HOLD = "import sys; from yardsim.output import claimed\nwith claimed(sys.argv[1], []): print(flush=True); input()"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_claimed_folder_is_refused_until_its_holder_ends_even_by_a_kill(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD, tmp_path], cwd=ROOT, **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(yardsim.InputError, match="another yardsim command"), claimed(tmp_path, ["a"]):
            pass
        holder.kill()
    with claimed(tmp_path, ["a"]), staged_folder(tmp_path, last="a") as stage:
        (stage / "a").touch()
    assert names(tmp_path) == [MANIFEST, "a"]


def test_writers_that_start_together_leave_one_whole_result(tmp_path):
    start = threading.Barrier(4)

    def write(number):
        start.wait()
        with staged_folder(tmp_path / "out", last="z") as stage:
            for name in "abcdefgz":
                (stage / name).write_text(str(number))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert names(tmp_path / "out") == [MANIFEST, *"abcdefgz"]
    assert len({(tmp_path / "out" / name).read_text() for name in "abcdefgz"}) == 1


def test_a_single_file_survives_a_run_into_its_folder(tmp_path):
    with replacing(tmp_path / "plot.png") as scratch:
        scratch.touch()
        with staged_folder(tmp_path, last="a") as stage:
            (stage / "a").touch()
    assert names(tmp_path) == [MANIFEST, "a", "plot.png"]


def test_a_failed_job_leaves_no_folder(tmp_path):
    with pytest.raises(KeyError), claimed(tmp_path / "new" / "run", ["a"]):
        raise KeyError
    assert names(tmp_path) == []


def test_an_unwritable_folder_is_found_before_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr("yardsim.operations.run.simulate", None)
    (tmp_path / "file").touch()
    with pytest.raises(yardsim.InputError, match="cannot be written"):
        yardsim.run("flat", tmp_path / "file" / "run")


def test_scratch_folders_are_not_private(tmp_path):
    (tmp_path / "usual").mkdir()
    with staged_folder(tmp_path / "out", last="a") as stage, replacing(tmp_path / "b") as scratch:
        scratch.touch()
        assert len({stat.S_IMODE(os.stat(path).st_mode) for path in (stage, scratch.parent, tmp_path / "usual")}) == 1
