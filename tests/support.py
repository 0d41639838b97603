"""What several test modules share."""

import contextlib
import io
import json
from pathlib import Path
from typing import NamedTuple

import pytest

from yardsim.cli import main

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
MAPS = ROOT.parent / "shared" / "data"

needs_maps = pytest.mark.skipif(not MAPS.is_dir(), reason="the real track plans are not beside the checkout")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def cli(*args):
    """Run a command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as exit_:
        main([str(arg) for arg in args])
    return Outcome(exit_.value.code or 0, out.getvalue(), err.getvalue())


def cli_json(*args):
    outcome = cli(*args, "--json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)
