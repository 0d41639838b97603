"""A user's file as bytes and as text, whatever saved it."""

from __future__ import annotations

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from yardsim import code_pages
from yardsim.errors import InputError, warn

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
    """A file held in memory, so that a scenario can travel to another process with its tables.

    Whoever reads it and has to guess, or leaves something out, says so with `warn`.
    """

    name: str
    data: bytes = field(repr=False)
    encoding: str = ""  # the code page, should the text not be Unicode; empty to have it guessed
    warnings: list[str] = field(default_factory=list, init=False, repr=False, compare=False)

    @classmethod
    def read(cls, file: Source | Path | str, max_bytes: int = MAX_FILE_BYTES) -> Source:
        if isinstance(file, Source):
            return file
        try:
            with Path(file).open("rb") as stream:
                data = stream.read(max_bytes + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(str(file), f"cannot be read ({cause})", _remedy_for_name(str(file))) from None
        if len(data) > max_bytes:
            raise InputError(str(file), f"larger than {max_bytes // 10**6} MB", "Split it or trim it.")
        return cls(str(file), data)

    def warn(self, place: str, warning: str) -> None:
        """Tell the user now, and keep the warning for the summary of whatever is made from this file."""
        if (text := f"{place}: {warning}") not in self.warnings:
            self.warnings.append(text)
            warn(text)

    def text(self) -> str:
        known = _unicode_form(self.data, even_if_damaged=not self.encoding) or self.encoding
        encoding = known or code_pages.guess(self.data)
        try:
            text = self.data.decode(encoding)
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{self.name}, line {line}", f"not valid {encoding}", _SAVE_AS_UTF8) from None
        if "\0" in text:
            raise InputError(self.name, "not a text file", _SAVE_AS_UTF8)
        if not known:
            words = dict.fromkeys(word for word in re.findall(r"[^\s,;|\"=]{1,40}", text) if not word.isascii())
            self.warn(
                self.name,
                f"its code page is guessed to be {encoding}, which gives {', '.join(list(words)[:3]) or 'spaces'}. "
                "If that is wrong, save it as UTF-8, or name the code page in the scenario's key encoding.",
            )
        return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _remedy_for_name(name: str) -> str:
    if re.search(r"[\x00-\x1f]", name):
        return "In double quotes a backslash starts a code such as \\n or \\t. Write the path with / instead."
    if "\\" in name and os.sep != "\\":
        return "This is a Windows path. Put the file beside the scenario, and write folders with /."
    return "Check the name and folder."


def _unicode_form(data: bytes, *, even_if_damaged: bool) -> str:
    """The form of Unicode that the bytes are in. Empty if they are in none."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) // 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    lenient = data.decode("utf-8", errors="replace")
    broken = lenient.count("\ufffd") - data.count("\ufffd".encode())
    mostly_sound = broken and even_if_damaged and len(re.findall(r"[\x80-\u2fff]", lenient)) > broken
    return "utf-8" if not broken or mostly_sound else ""
