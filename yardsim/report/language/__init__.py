"""The language of pages, figures and workbooks.

Text is written in English in the code, inside `tr(...)`, and looked up in the gettext catalogue of the language that
`in_language` has chosen. Whatever a catalogue lacks stays English. `python -m yardsim.report.language` lists it.
"""

from __future__ import annotations

import contextlib
import gettext
import io
import re
import string
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from yardsim.errors import InputError

LANGUAGES = ("en", "uk", "ru")
_DECIMAL_COMMA = str.maketrans({",": "\N{NO-BREAK SPACE}", ".": ","})  # in both Ukrainian and Russian
_language: ContextVar[str] = ContextVar("language", default="en")

# The (context, English text) of each look-up so far that found no translation, by language.
untranslated: dict[str, set[tuple[str, str]]] = {language: set() for language in LANGUAGES}


@contextlib.contextmanager
def in_language(language: str) -> Iterator[None]:
    """Whatever is drawn or written inside this block is in `language`: "en", "uk" or "ru"."""
    if language not in LANGUAGES:
        raise InputError(f"--language {language}", "no such language", f"Use one of: {', '.join(LANGUAGES)}.")
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> str:
    return _language.get()


def tr(message: str, /, **values: Any) -> str:
    """A message in the current language, with `values` put into its {fields} as by `str.format`."""
    text = translation("", message) or message
    return _Formatter().format(text, **values) if values else text


def tr_count(singular: str, plural: str, count: int, /, **values: Any) -> str:
    """The form of a message that suits `count`, which fills its field {count}."""
    return _Formatter().format(_catalogue(_language.get()).ngettext(singular, plural, count), count=count, **values)


def translatable(message: str) -> str:
    """Marks a constant for the catalogues. It is translated by `tr` where it is used."""
    return message


def term(word: str) -> str:
    """A word of the records, such as an operation. A user's own word stays as it is."""
    return translation("term", word.lower()) or word


def role_name(role: str) -> str:
    """For the tracks of a role. Some roles are spelt like an operation in English, but not in other languages."""
    return translation("role", role) or role


def translation(context: str, message: str) -> str | None:
    """What the current language's catalogue has for a message, if anything."""
    language = _language.get()
    if language == "en" or not message:
        return None
    catalogue = _catalogue(language)
    found = catalogue.pgettext(context, message) if context else catalogue.gettext(message)
    if found is message:  # gettext hands back the very string that it could not find
        untranslated[language].add((context, message))
        return None
    return found


def number(value: float, form: str = ",") -> str:
    """A number as `format` gives it, with the current language's decimal sign and thousands separator."""
    return localized(format(value, form))


def localized(digits: str) -> str:
    """The same for a number that is already written in the English way."""
    return digits if _language.get() == "en" else digits.translate(_DECIMAL_COMMA)


def fields_of(message: str) -> set[str]:
    """The names of a message's {fields}."""
    return set(re.findall(r"\{(\w+)", message))


def catalogue_file(language: str) -> Path:
    return Path(__file__).with_name(f"{language}.po")


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return value if isinstance(value, str) else number(value, format_spec)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    """Compiled from the .po file when it is first needed, so that no compiled copy can fall out of date."""
    if language == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with catalogue_file(language).open("rb") as stream:
        write_mo(compiled, read_po(stream))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
