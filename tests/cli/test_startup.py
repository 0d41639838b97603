"""Starting quickly: light help, and a compiled cache that survives a read-only package."""

import os
import shutil
import subprocess
import sys

from support import ROOT, cli

import yardsim


def test_help_imports_nothing_heavy():
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); "
    code += "from yardsim.cli import main; main(['--help'])"
    out = subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True, text=True).stdout
    assert "halfrun" in out
    assert not {"numba", "numpy", "pandas", "matplotlib", "scipy"} & set(out.split())


def test_the_first_start_says_that_it_compiles_and_the_second_does_not(tmp_path):
    package = shutil.copytree(ROOT / "yardsim", tmp_path / "yardsim", ignore=shutil.ignore_patterns("__pycache__"))
    (package / "physics" / "__pycache__").touch()  # nothing can be written there, not even by the superuser
    env = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "PYTHONPATH")}
    env |= dict.fromkeys(("XDG_CACHE_HOME", "HOME"), str(tmp_path / "home"))
    command = [sys.executable, "-m", "yardsim", "halfrun", "--length", "100"]
    first, second = (subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True) for _ in range(2))
    assert "Compiling" in first.stderr
    assert (second.stderr, second.stdout, second.returncode) == ("", first.stdout, 0)


def test_every_public_name_exists():
    assert all(callable(getattr(yardsim, name)) for name in yardsim.__all__ if name != "figures")


def test_the_version_is_printed():
    assert cli("--version") == (0, f"yardsim {yardsim.__version__}\n", "")
