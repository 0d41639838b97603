"""What the tests of pages, stories and workbooks share."""

import shutil
from functools import cache

from support import ROOT

import yardsim

RELEASED = ROOT / "tests" / "fixtures" / "format-1" / "result"


@cache
def mixed_station():
    """A day of `district` with a closure, a crew that is short of a gang, and a battery locomotive."""
    steps = [{"at": at, "name": "Огляд", "crew": "Оглядачі", "min": 25} for at in ("arrival", "transit", "departure")]
    changes = {
        "run.warmup_days": 0,
        "closures": [{"track": "9", "day": 1, "from": "14:00", "to": "17:00"}],
        "crews": [{"name": "Оглядачі", "count": 1}],
        "steps": steps,
        "times.steps": "",
        "fleet": [{"name": "Diesel", "model": "tem2"}, {"name": "Electric", "model": "battery"}],
        "locomotives.stop_after_min": 10,
    }
    return yardsim.run("district", changes=changes)


def released_copy(folder, **replacements):
    """The released folder, with (old, new) replaced in the tables named."""
    copy = shutil.copytree(RELEASED, folder / "copy")
    for name, (old, new) in replacements.items():
        file = copy / f"{name}.csv"
        assert old in file.read_text(encoding="utf-8")
        file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return copy
