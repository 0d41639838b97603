"""Pages, figures and workbooks in Ukrainian and Russian."""

import re

import pytest
from report_cases import RELEASED
from support import ROOT, cli_json

import yardsim
from yardsim.report.language import catalogues, in_language, number, term, tr, tr_count, translation
from yardsim.report.language.vocabulary import recorded
from yardsim.report.run_tables import Tables
from yardsim.report.schedule import a3_sheets
from yardsim.report.schedule_rows import day_of


@pytest.fixture(scope="module")
def wanted():
    return catalogues.template()


@pytest.mark.parametrize("language", ["uk", "ru"])
def test_every_translation_has_the_fields_of_its_english(wanted, language):
    assert [fault for fault in catalogues.faults(catalogues.updated(language, wanted)) if "missing" not in fault] == []


def test_a_text_without_translation_stays_english_and_is_listed(wanted):
    with in_language("uk"):
        assert tr("A new text about {length:.1f} m", length=1.25) == "A new text about 1,2 m"
        assert term("My own step") == "My own step"
    catalogue = catalogues.updated("uk", wanted)
    catalogue.add("A new text")
    catalogue.add("A wrong {field}", "{поле}")
    assert {"missing: A new text", "other fields: A wrong {field}"} <= set(catalogues.faults(catalogue))


def test_plurals_numbers_and_warnings_follow_the_language():
    with in_language("uk"):
        days = [tr_count("{count:,} day", "{count:,} days", count) for count in (1, 2, 5, 11, 21)]
        assert days == ["1 доба", "2 доби", "5 діб", "11 діб", "21 доба"]
        assert number(1234.5) == "1\N{NO-BREAK SPACE}234,5"
        assert recorded("Trains for {Київ} leave short: their tracks take 500 m.").startswith("Поїзди на {Київ} ")
    assert number(1234.5) == "1,234.5"


def test_the_terms_are_those_of_the_glossary():
    lines = (ROOT / "docs" / "glossary.md").read_text(encoding="utf-8").splitlines()
    glossary = {cells[1]: cells[2:4] for line in lines if len(cells := re.split(r" ?\| ?", line)) > 4}
    shared = ["cut", "pull-out", "push-back", "kick", "lead", "humping", "trimming", "re-sorting", "home trainset"]
    for k, language in enumerate(["uk", "ru"]):
        with in_language(language):
            assert [translation("term", word) for word in shared] == [glossary[word][k] for word in shared]


@pytest.mark.parametrize("language", ["uk", "ru"])
def test_a_page_has_no_english_left(language, tmp_path):
    cli_json("report", RELEASED, "--out", tmp_path / "page.html", "--language", language)
    html = (tmp_path / "page.html").read_text(encoding="utf-8")
    text = re.sub(r"<(script|style).*?</\1>|<[^>]*>|«yardsim .*?»|\w+\.csv", " ", html, flags=re.DOTALL)
    assert set(re.findall(r"\b[a-z]{3,}\b", text)) <= {"yardsim"}
    assert f'<html lang="{language}">' in html


def test_run_takes_the_language(tmp_path):
    cli_json("run", RELEASED.parent / "scenario", "--out", tmp_path, "--language", "ru")
    assert "Суточный план-график" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "sorting" in set(yardsim.open_result(tmp_path).table("halfruns").operation)


def test_a_long_schedule_goes_onto_several_a3_sheets_with_every_row_once(tmp_path):
    run = Tables(RELEASED)
    names = [f"T{k}" for k in range(70)]
    run.roles |= dict.fromkeys(names, "sorting")
    sheets = [sheet.figure() for sheet in a3_sheets(run, day_of(run, 1))]
    texts = [text for sheet in sheets for text in sheet.axes[0].texts]
    assert len(sheets) == 2 and sorted(text.get_text() for text in texts if text.get_text() in names) == sorted(names)
    assert min(text.get_size() for text in texts) >= 7
    assert (sheets[0].get_size_inches() * 25.4).round().tolist() == [420, 297]
    assert b"/Creator (yardsim)" in yardsim.write_report(RELEASED, tmp_path / "day.pdf", language="uk").read_bytes()
