"""A built wheel holds all that a run needs. `make install-check` also installs it afresh, and from git."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

BUNDLED = ("district", "flat", "hump", "passenger")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for name in ("yardsim", "scenarios"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", source / "dist", source]
    subprocess.run(command, check=True, capture_output=True, cwd=source)
    return next((source / "dist").glob("*.whl"))


def test_the_wheel_has_every_file_of_the_package_and_the_scenarios(wheel):
    def files(folder):
        found = (file for file in (ROOT / folder).rglob("*") if file.is_file() and "__pycache__" not in file.parts)
        return [file.relative_to(ROOT / folder).as_posix() for file in found]

    wanted = {f"yardsim/{name}" for name in files("yardsim")} | {
        f"yardsim/bundled/{name}" for name in files("scenarios")
    }
    assert wanted - set(zipfile.ZipFile(wheel).namelist()) == set()


@pytest.mark.skipif(not os.environ.get("YARDSIM_INSTALL_CHECK"), reason="takes minutes; make install-check runs it")
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_a_clean_environment_runs_the_bundled_scenarios(wheel, origin, tmp_path):
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    tools = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    for command in (
        [sys.executable, "-m", "venv", tmp_path / "env"],
        [tools / "pip", "install", wheel if origin == "wheel" else f"git+{ROOT.as_uri()}"],
        *([tools / "yardsim", "run", name, "--out", f"{name}-day"] for name in BUNDLED),
    ):
        subprocess.run(command, check=True, cwd=tmp_path, env=env, capture_output=True)
    assert all((tmp_path / f"{name}-day" / "report.html").stat().st_size > 50_000 for name in BUNDLED)
