"""Guessing the code page of text that is not Unicode.

Statistical detectors need more than the few words that a table holds. Here each code page is tried with each of its
alphabets, and the reading whose words look least odd wins. All weights are assumed; only their order matters much.
"""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple


class _Alphabet(NamedTuple):
    common: str
    rare: str = ""


_EAST_SLAVIC = [
    _Alphabet("оаеинтсрвлкмдпу", "яыьгзбчйхжшюцщэфъёіў"),
    _Alphabet("оаиніветрсклудмп", "язьгбчйхжшюцщєїфґ"),
]
_KAZAKH = [_Alphabet("аеынітрлдсқкмоу", "ғңөүұәһбгжзийпшяьчхцвфюэщ")]
_WESTERN = [
    _Alphabet("äöüß", "é"),
    _Alphabet("éèàç", "êâîôûëïùœ"),
    _Alphabet("áéíóñ", "úü"),
    _Alphabet("ãçáéóí", "õâêôúà"),
    _Alphabet("àè", "ìòùé"),
    _Alphabet("åäöæø", "é"),
]
_CENTRAL = [
    _Alphabet("łóąęńśż", "źć"),
    _Alphabet("áíéěčřšžý", "ůúňťďľôä"),
    _Alphabet("áéóöőü", "íúű"),
    _Alphabet("ăşţ", "âî"),
    _Alphabet("čšžć", "đ"),
]
_BALTIC = [_Alphabet("ėšžųūč", "ąęį"), _Alphabet("āēīšū", "čģķļņž"), _Alphabet("äõüö", "šž")]

# Each code page with its alphabets and a handicap, which settles a tie in favour of the more usual one.
_CODE_PAGES = {
    "cp1251": (_EAST_SLAVIC, 0.0),
    "cp1252": (_WESTERN, 0.5),
    "cp1250": (_CENTRAL, 1.0),
    "cp866": (_EAST_SLAVIC, 2.0),
    "cp1257": (_BALTIC, 2.0),
    "cp1125": (_EAST_SLAVIC, 3.0),
    "koi8-u": (_EAST_SLAVIC, 4.0),
    "kz1048": (_KAZAKH, 4.0),
    "mac-cyrillic": (_EAST_SLAVIC, 5.0),
}
_USUAL_SIGNS = "\xa0№°‰–—«»“”„’…€×"
_LATIN_TWINS = "aceiopxyABCEHIKMOPTX"  # typed for Cyrillic letters
_MOST_WORDS = 300


def guess(data: bytes) -> str:
    """The name of the code page in which `data` reads best."""
    words = list(dict.fromkeys(word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not word.isascii()))

    def oddness(code_page: str) -> float:
        alphabets, handicap = _CODE_PAGES[code_page]
        read = [word[:40].decode(code_page, errors="replace") for word in words[:_MOST_WORDS]]
        return handicap + min(sum(_oddness(word, alphabet) for word in read) for alphabet in alphabets)

    return min(_CODE_PAGES, key=oddness)


def _oddness(word: str, alphabet: _Alphabet) -> float:
    letters = [sign for sign in word if not sign.isascii() and sign not in _USUAL_SIGNS]
    latin = [sign for sign in word if sign.isascii()]
    odd = sum(
        3 if sign.lower() in alphabet.common else 4.5 if sign.lower() in alphabet.rare else 12 for sign in letters
    )
    odd += 3 * (len(word) - len(letters) - len(latin))
    odd += 6 * sum(a.islower() and b.isupper() for a, b in pairwise(word))
    odd += 6 * len(re.findall(r"\w[№°‰«“„…€×]\w", word))
    if "а" in alphabet.common:  # Cyrillic words have no Latin letters, but for a few look-alikes
        odd += sum(1 if sign in _LATIN_TWINS else 5 for sign in latin) if letters else 0
    else:  # accented letters stand among plain ones
        odd += 4 * max(0, len(letters) - 2 * len(latin))
    return odd
