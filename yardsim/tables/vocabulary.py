"""Looking words up in vocabulary.toml, which holds the Ukrainian, Russian and English headings and values."""

from __future__ import annotations

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from yardsim.spelling import fold, outline

_SIGNS = str.maketrans({"‰": "permille", "%": "percent", "°": "deg"})
_CLOCKS = ("arrival", "departure", "start", "end")
_COUNTS = ("count", "axles", "wagons", "coaches", "length_wagons")
_NOUN_AFTER = re.compile(r" (track|колія|путь|train|поїзд|поезд)$", re.IGNORECASE)
LONGEST_ENDING = 3


@lru_cache(maxsize=8192)
def key(word: str) -> str:
    """What is left of a word when case, spaces, punctuation and look-alike letters are set aside."""
    return fold(outline(word.translate(_SIGNS))) or word.strip()


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _words(listed: str) -> list[str]:
    return [word.strip() for word in listed.split("|") if word]


def headings(column: str) -> list[str]:
    """The other headings of a column, the clearest first."""
    return _words(_tables()["headings"].get(column, ""))


def unit_of(column: str) -> str:
    """The name of a column's unit in the vocabulary. Empty for a column of names."""
    ending = column.rpartition("_")[2]
    if column in _CLOCKS or column in _COUNTS:
        return "clock" if column in _CLOCKS else "pieces"
    return ending if ending in _tables()["units"] else ""


@cache
def units(unit: str | None = None) -> frozenset[str]:
    """The keys of the ways to write a unit; by default, any unit."""
    listed = [words for name, words in _tables()["units"].items() if unit in (name, None)]
    return frozenset(key(word) for words in listed for word in _words(words))


@lru_cache(maxsize=1024)
def meanings(column: str, cell: str) -> tuple[str, ...]:
    """The English values that a cell of a column may stand for."""
    typed = key(_NOUN_AFTER.sub("", cell))
    return tuple(
        value
        for value, words in _tables()["values"].get(column.rpartition("_")[2], {}).items()
        if any(_is_form_of(typed, word) for word in (value, *_words(words)))
    )


def _is_form_of(typed: str, word: str) -> bool:
    if word.endswith("*"):
        return typed.startswith(key(word)) and len(typed) <= len(key(word)) + LONGEST_ENDING
    return typed == key(word)


@cache
def _label(*kinds: str) -> re.Pattern[str]:
    words = "|".join(re.escape(outline(word)) for kind in kinds for word in _words(_tables()["rows"][kind]))
    # "Разом з" means "together with". A spreadsheet labels its own subtotals "2001 Total".
    return re.compile(rf"(\d+ )?({words})(?![^\W\d]|-\w| {outline('(з|із)')} )")


def is_total_label(cell: str) -> bool:
    return bool(_label("totals", "totals_or_names").match(outline(cell)))


def may_be_name(label: str) -> bool:
    """Whether the label of a row of totals could also be the name of a place or a firm."""
    return not _label("totals").match(outline(label))
