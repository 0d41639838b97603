"""Names in messages: those that look alike, such as 3a with a Latin a and 3а with a Cyrillic, and lists of them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_ALIKE = str.maketrans("авеёкмнорстухіїïјѕ’ʼ`‘–—−", "abeekmhopctyxiiijs''''---")


def fold(heading: str) -> str:
    """A heading or keyword without its case, spaces and punctuation."""
    return re.sub(r"[^\w№#]|_", "", heading.casefold().replace("ё", "е"))


def outline(name: str) -> str:
    """What a name looks like. Two names have one outline if they differ only in case or in look-alike letters."""
    return unicodedata.normalize("NFC", name).casefold().translate(_ALIKE)


def difference(typed: str, meant: str) -> str:
    """A clause that tells two spellings with one outline apart, since the eye cannot."""
    for own, other in zip(typed, meant, strict=False):
        if own.isalpha() and other.isalpha() and _alphabet(own) != _alphabet(other):
            return f"the letter {own} in '{typed}' is {_alphabet(own)}, and in '{meant}' it is {_alphabet(other)}"
    return "they differ only in capitals" if typed.casefold() == meant.casefold() else "they look alike"


def listed(names: Iterable[object], most: int = 12, between: str = ", ") -> str:
    """The first few of some names, and how many more there are."""
    texts = [str(name) for name in names]
    return between.join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def _alphabet(letter: str) -> str:
    return unicodedata.name(letter, "other").split()[0].capitalize()
