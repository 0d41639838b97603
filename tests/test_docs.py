"""The manual: its commands and code run, its links lead somewhere, and its references are complete."""

import re
import shlex
import typing

import pytest
import typer
from support import ROOT, cli

import yardsim
from yardsim.cli import build_app
from yardsim.records.rows import FILES
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.settings import Settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def blocks(page):
    """The fenced blocks that are run or written: (language, file name, text)."""
    found = re.findall(
        r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    return [block for block in found if block[1] or block[0] in ("sh", "python")]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, text in blocks(page):
        if file:
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for words in filter(
                None, (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
            ):
                assert words[0] == "yardsim"
                outcome = cli(*words[1:])
                assert outcome.code == 0, (words, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def keys_of(model):
    for name, field in model.model_fields.items():
        yield field.alias or name
        for kind in (field.annotation, *typing.get_args(field.annotation)):
            if isinstance(kind, type) and not typing.get_args(kind) and issubclass(kind, Settings):
                yield from keys_of(kind)


def options_of(command):
    yield from (option for parameter in command.params for option in parameter.opts if option.startswith("--"))
    for name, inner in getattr(command, "commands", {}).items():
        yield name
        yield from options_of(inner)


def test_every_key_column_option_and_public_name_is_in_the_manual():
    columns = [column for row in FILES.values() for column in row._fields]
    names = [*keys_of(ScenarioSettings), *columns, *options_of(typer.main.get_command(build_app())), *yardsim.__all__]
    quoted = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`+([^`]+)`+", MANUAL))))
    assert sorted(set(names) - quoted) == []
