"""Fitting names into a figure."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from matplotlib.font_manager import findfont, get_font

MAX_NAME_LETTERS = 28


def shortened(name: str, letters: int = MAX_NAME_LETTERS) -> str:
    """A name on one line. A long one loses its middle, since names tend to differ at the end."""
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    return name if len(name) <= letters else f"{name[: letters - 7]}…{name[-6:]}"


def width_pt(text: str, size_pt: float) -> float:
    return size_pt * sum(map(_width_em, text))


def widest_pt(texts: Iterable[str], size_pt: float) -> float:
    return max((width_pt(text, size_pt) for text in texts), default=0.0)


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


@cache
def _width_em(letter: str) -> float:
    font = get_font(findfont("DejaVu Sans"))
    if not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(100, 72)
    font.set_text(f"|{letter}|")
    with_letter = font.get_width_height()[0]
    font.set_text("||")
    return (with_letter - font.get_width_height()[0]) / 6400
