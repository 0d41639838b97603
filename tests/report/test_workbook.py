"""yardsim export, read back with another library than the one that wrote it."""

import openpyxl
import pandas as pd
import pytest
from report_cases import RELEASED, released_copy
from support import cli, cli_json

import yardsim
from yardsim import export
from yardsim.records.rows import FILES
from yardsim.report import workbook


def sheets(file):
    return pd.read_excel(file, sheet_name=None, engine="calamine", dtype=object, keep_default_na=False)


def test_the_workbook_holds_the_summary_and_every_table(tmp_path):
    assert cli_json("export", RELEASED, "--out", tmp_path / "run.xlsx") == {"file": str(tmp_path / "run.xlsx")}
    book, result = sheets(tmp_path / "run.xlsx"), yardsim.open_result(RELEASED)
    for name in FILES:
        table = result.table(name)
        assert list(book[name].columns) == list(table.columns)
        assert book[name].to_numpy().tolist() == table.astype(object).fillna("").to_numpy().tolist()
    assert "01" in set(book["tracks"].track)
    summary = {key: (label, value) for label, value, key in book["Summary"].to_numpy()}
    assert summary["fuel_kg"] == ("Fuel, kg", 222.409) and summary["halfruns.working"][1] == 15
    assert summary["assignment.Київ"][1] == "01"


def test_headings_and_terms_are_translated_but_names_are_not(tmp_path):
    book = sheets(export(RELEASED, tmp_path / "run.xlsx", language="uk"))
    assert book["Піврейси"]["Паливо, кг"].sum() == pytest.approx(222.409 - 210.08, abs=0.001)
    assert "формування" in set(book["Піврейси"]["Операція"]) and "Out 1" in set(book["Поїзди"]["Поїзд"])


def test_a_name_is_never_a_formula(tmp_path):
    copy = released_copy(tmp_path, wagons=("2001.1,Київ", "'=1+1\x07,#N/A"))
    first, second = openpyxl.load_workbook(export(copy, tmp_path / "run.xlsx"))["wagons"][2][:2]
    assert (first.value, first.data_type, second.value, second.data_type) == ("=1+1 ", "s", "#N/A", "s")


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_SHEET_ROWS", 20)
    book = sheets(export(RELEASED, tmp_path / "run.xlsx"))
    assert [*book["wagons"].wagon, *book["wagons 2"].wagon] == list(yardsim.open_result(RELEASED).table("wagons").wagon)
    assert len(book["wagons"]) == 19 and "wagons 3" not in book


def test_only_an_untouched_workbook_of_ours_is_replaced(tmp_path):
    file = export(RELEASED, export(RELEASED, tmp_path / "run.xlsx"))
    edited = openpyxl.load_workbook(file)
    edited.properties.lastModifiedBy = "An engineer"
    edited.save(file)
    before = file.read_bytes()
    for out, message in ((file, "not written by yardsim"), (tmp_path / "run.csv", ".xlsx")):
        outcome = cli("export", RELEASED, "--out", out)
        assert outcome.code == 2 and message in outcome.err
    assert file.read_bytes() == before
