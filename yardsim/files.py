"""A user's file as bytes and as text, whatever saved it."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path

from yardsim.errors import InputError

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 300_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AS_UTF8 = "Save it as UTF-8 text or, if it is a table, as an .xlsx workbook."


@dataclass(frozen=True)
class Source:
    """A file held in memory, so that a scenario can travel to another process with its tables."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, file: Source | Path | str, max_bytes: int = MAX_FILE_BYTES) -> Source:
        if isinstance(file, Source):
            return file
        try:
            with Path(file).open("rb") as stream:
                data = stream.read(max_bytes + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(str(file), f"cannot be read ({cause})", "Check the name and folder.") from None
        if len(data) > max_bytes:
            raise InputError(str(file), f"larger than {max_bytes // 10**6} MB", "Split it or trim it.")
        return cls(str(file), data)

    def text(self) -> str:
        encoding = _encoding(self.data)
        try:
            text = self.data.decode(encoding)
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{self.name}, line {line}", f"not valid {encoding}", _SAVE_AS_UTF8) from None
        if "\0" in text:
            raise InputError(self.name, "not a text file", _SAVE_AS_UTF8)
        return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) // 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    lenient = data.decode("utf-8", errors="replace")
    broken = lenient.count("\ufffd")
    if not broken or len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > broken:
        return "utf-8"
    # Statistical detectors misjudge tables of a few words. Cyrillic words are runs of high bytes,
    # while a Western accent stands beside ASCII letters.
    runs = len(re.findall(rb"[\xc0-\xff]{2}", data))
    accents = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", data))
    return "cp1252" if accents > runs else "cp1251"
