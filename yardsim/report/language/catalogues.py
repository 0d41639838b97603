"""Keeping the catalogues whole: finding every text that a page can show, and those that lack a translation."""

from __future__ import annotations

import tempfile
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po
from pydantic import BaseModel

from yardsim.records.rows import FILES
from yardsim.report.assumptions import STUDY_TABLES
from yardsim.report.language import catalogue_file, fields_of, in_language, untranslated
from yardsim.report.language.vocabulary import SENTENCES, SUMMARY_KEYS, TERMS
from yardsim.report.run_page import run_page
from yardsim.report.run_tables import Tables
from yardsim.report.workbook import write_workbook
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.track.parts import ROLES

_SOURCES = [("**.py", "python"), ("**.js", "javascript"), ("**.html", "jinja2.ext:babel_extract")]
_OPTIONS = {"**.js": {"parse_template_string": "true"}}
_CALLS = {"tr": (1,), "translatable": (1,), "tr_count": (1, 2)}


def template() -> Catalog:
    """The texts in the code, the words of the records, and the names of keys and columns."""
    catalogue = Catalog()
    for _, _, text, *_ in extract_from_dir(Path(__file__).parents[1], _SOURCES, _OPTIONS, _CALLS):
        catalogue.add(text)
    for sentence in SENTENCES:
        catalogue.add(sentence)
    columns = [column for row in FILES.values() for column in row._fields]
    named = {
        "role": ROLES,
        "term": TERMS,
        "key": list(_keys(ScenarioSettings)),
        "field": [*FILES, *columns, *SUMMARY_KEYS],
    }
    for context, names in named.items():
        for name in names:
            catalogue.add(name, context=context)
    return catalogue


def updated(language: str, wanted: Catalog) -> Catalog:
    """A language's catalogue with an entry for each wanted text, and no others."""
    with catalogue_file(language).open("rb") as stream:
        catalogue = read_po(stream)
    catalogue.update(wanted, no_fuzzy_matching=True, update_creation_date=False)
    return catalogue


def save(catalogue: Catalog, language: str) -> None:
    for message in catalogue:
        message.flags -= {"python-format", "python-brace-format"}
    with catalogue_file(language).open("wb") as stream:
        write_po(stream, catalogue, width=120, no_location=True, ignore_obsolete=True)


def faults(catalogue: Catalog) -> Iterator[str]:
    """Each entry that has no translation, or one with other {fields} than the English."""
    for message in catalogue:
        if not message.id:
            continue
        english, forms = (_forms(text) for text in (message.id, message.string))
        if not all(forms):
            yield f"missing: {_named(message)}"
        elif any(fields_of(form) != fields_of(english[-1]) for form in forms):
            yield f"other fields: {_named(message)}"


def met_untranslated(language: str, folders: Iterable[str]) -> list[str]:
    """What stays English in the pages and workbooks of some runs. That includes the user's own words."""
    untranslated[language].clear()
    with in_language(language), tempfile.TemporaryDirectory() as scratch:
        for run in map(Tables, folders):
            run_page(run).html()
            write_workbook(run, Path(scratch, "run.xlsx"))
    return [f"met: {_named(Message(text, context=context))}" for context, text in sorted(untranslated[language])]


def _keys(table: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in table.model_fields.items():
        kinds = (field.annotation, *typing.get_args(field.annotation))
        inner = [kind for kind in kinds if typing.get_origin(kind) is None and isinstance(kind, type)]
        inner = [kind for kind in inner if issubclass(kind, BaseModel)]
        if (prefix or inner) and prefix + name not in STUDY_TABLES:
            yield prefix + name
            for kind in inner:
                yield from _keys(kind, f"{prefix}{name}.")


def _forms(text: object) -> list[str]:
    return list(text) if isinstance(text, tuple | list) else [str(text or "")]


def _named(message: Message) -> str:
    return f"[{message.context}] " * bool(message.context) + _forms(message.id)[0]
