"""The manual: its commands and code run, its links lead somewhere, and its references are complete."""

import re
import shlex
from itertools import pairwise

import pytest
import typer
from support import ROOT, cli

import yardsim
from docs import write_keys
from yardsim.cli import build_app
from yardsim.records.rows import FILES
from yardsim.scenario.schema.root import ScenarioSettings

INDEX = ROOT / "docs" / "README.md"
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(INDEX.parent.rglob("*.md"))]}
COMMANDS = typer.main.get_command(build_app())
OPTIONS_WITH_KEYS = ("--set", "--set-first", "--set-second", "--vary", "--remedy")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, *languages):
    """The fenced blocks in these languages, and those that are files: (language, file name, text)."""
    found = re.findall(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)
    return [block for block in found if block[1] or block[0] in languages]


def command_lines(text):
    lines = (shlex.split(line.removeprefix("$ "), comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words for words in lines if words]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh", "python")], ids=name_of)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, text in blocks(page, "sh", "python"):
        if file:
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for words in command_lines(text):
                assert words[0] == "yardsim"
                outcome = cli(*words[1:])
                assert outcome.code == 0, (words, outcome.err)


def keys_of(table, prefix=""):
    for name, field in table.model_fields.items():
        yield prefix + (field.alias or name)
        if inner := write_keys.inner_table(field.annotation):
            yield from keys_of(inner, f"{prefix}{name}.")


def test_the_commands_that_are_too_long_to_run_have_real_options_and_keys():
    texts = [text for page in PAGES for _, file, text in blocks(page, "console") if not file]
    lines = [words[1:] for text in texts for words in command_lines(text) if words[0] == "yardsim"]
    assert lines
    keys = set(keys_of(ScenarioSettings))
    for words in lines:
        command, rest = COMMANDS, words
        while hasattr(command, "commands"):
            command, rest = command.commands[rest[0]], rest[1:]
        options = {option for parameter in command.params for option in parameter.opts + parameter.secondary_opts}
        assert {word for word in rest if word.startswith("--")} <= options, words
        changes = [value for option, value in pairwise(rest) if option in OPTIONS_WITH_KEYS]
        named = {re.sub(r"\.\d+", "", one.partition("=")[0]) for change in changes for one in change.split(";")}
        assert named <= keys, words


def links(page):
    """The file and the anchor of each link to our own files."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page])
    return [((page.parent / target).resolve() if target else page, anchor) for target, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        assert file.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in anchors, file


def test_the_index_leads_to_every_page():
    listed = {file for file, _ in links(INDEX)}
    assert [name_of(page) for page in PAGES if page.name != "README.md" and page.resolve() not in listed] == []


def test_the_reference_of_keys_is_what_the_schema_gives():
    assert PAGES[write_keys.PAGE] == write_keys.page(), "docs/keys.md is stale. Run `make docs`."


def options_of(command):
    yield from (option for parameter in command.params for option in parameter.opts if option.startswith("--"))
    for name, inner in getattr(command, "commands", {}).items():
        yield name
        yield from options_of(inner)


def test_every_key_column_option_and_public_name_is_in_the_manual():
    keys = [key.rpartition(".")[2] for key in keys_of(ScenarioSettings)]
    columns = [column for row in FILES.values() for column in row._fields]
    names = [*keys, *columns, *options_of(COMMANDS), *yardsim.__all__]
    quoted = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`+([^`]+)`+", "\n".join(PAGES.values())))))
    assert sorted(set(names) - quoted) == []
