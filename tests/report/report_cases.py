"""What the tests of pages, stories and workbooks share."""

import shutil

from support import ROOT

RELEASED = ROOT / "tests" / "fixtures" / "format-1" / "result"


def released_copy(folder, **replacements):
    """The released folder, with (old, new) replaced in the tables named."""
    copy = shutil.copytree(RELEASED, folder / "copy")
    for name, (old, new) in replacements.items():
        file = copy / f"{name}.csv"
        assert old in file.read_text(encoding="utf-8")
        file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return copy
