"""Workbooks as spreadsheets and other programs save them."""

import datetime as dt
import random
from pathlib import Path

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from table_forms import book, parts_of, sizes, told, zipped

import yardsim
from yardsim.files import Source
from yardsim.tables import workbooks
from yardsim.tables.reader import Column, read_table

HEAD = ["count", "axles", "mass_t", "length_m"]
ROWS = [HEAD, [2, 4, 80, 14], [1, 4, 22, 14]]
TRAIN = [(4, 80, 14), (4, 80, 14), (4, 22, 14)]
SHEET = "xl/worksheets/sheet1.xml"


def with_count(cell, calculated=True):
    """The workbook of `ROWS`, with the XML of its first count replaced."""
    parts = parts_of(book(ROWS))
    before, _, after = parts[SHEET].partition('<c r="A2"')
    parts[SHEET] = f'{before}<c r="A2"{cell}</c>{after.partition("</c>")[2]}'
    if calculated:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace('fullCalcOnLoad="1"', "")
    return zipped(parts)


def test_a_formula_is_read_by_its_stored_value():
    assert sizes(with_count("><f>1+1</f><v>2</v>")) == TRAIN
    assert sizes(with_count("><f>1-1</f><v>0</v>")) == TRAIN[2:]
    assert sizes(with_count(' t="str"><f>""</f><v></v>')) == TRAIN[1:]
    assert sizes(with_count(' t="inlineStr"><is><r><t>0</t></r><r><t>2</t></r></is>')) == TRAIN


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (with_count(' t="e"><f>1/0</f><v>#DIV/0!</v>'), "cell A2 holds the error #DIV/0!"),
        (with_count("><f>1+1</f>"), "cell A2 holds a formula"),
        (with_count("><f>1+1</f><v>0</v>", calculated=False), "cell A2 holds a formula"),
    ],
)
def test_a_cell_without_a_value_is_refused(source, message):
    with pytest.raises(yardsim.InputError, match=message):
        sizes(source)


def test_faults_outside_the_data_do_no_harm():
    rows = [[*HEAD, "check"], [*ROWS[1], "#REF!"], [*ROWS[2], "=A3"], ["Разом", None, "=SUM(C2:C3)"]]
    assert sizes(book(rows)) == TRAIN


def test_a_merged_cell_covers_its_rows_but_makes_no_new_ones():
    assert sizes(book([HEAD, [2, 4, 80, 14], [1, None, 22]], ["B2:B3", "D2:D3"])) == TRAIN
    tall = [[*HEAD, "note"], [2, 4, 80, 14, "first line"], [None, None, None, None, "second line"], ROWS[2]]
    assert sizes(book(tall, [f"{letter}2:{letter}3" for letter in "ABCD"])) == TRAIN


def test_hidden_rows_and_far_cells_are_named():
    def change(sheet):
        sheet.row_dimensions[3].hidden = True
        sheet["XFD1048576"] = "x"

    source = book(ROWS, change=change)
    assert sizes(source) == TRAIN
    assert "hidden rows are read like the others: 3" in told(source) and "row 1048576" in told(source)


def test_dates_counted_from_1904():
    rows = [["train", "date"], [1, dt.date(2025, 3, 31)]]
    source = book(rows, change=lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904))
    assert read_table(source, [Column("train"), Column("date")])[0].date("date") == dt.date(2025, 3, 31)


def test_parts_named_with_other_capitals():
    parts = {name.replace("shared", "Shared"): data for name, data in parts_of(book(ROWS)).items()}
    assert sizes(zipped(parts)) == TRAIN


def test_cells_agree_with_calamine():
    draw = random.Random(1)
    makers = [
        lambda: None,
        lambda: draw.randrange(-99, 10**9),
        lambda: round(draw.uniform(-9, 999), draw.randrange(5)),
        lambda: draw.choice(["Київ", " 01 ", "a<b&c", True]),
        lambda: dt.time(draw.randrange(24), draw.randrange(60), draw.randrange(60)),
        lambda: dt.datetime(2025, 3, 1, 0, 0, 1) + dt.timedelta(minutes=draw.randrange(10**6)),
        lambda: dt.date(2025, 3, draw.randrange(1, 32)),
        lambda: dt.timedelta(minutes=draw.randrange(1, 3000)),
    ]
    source = book([[draw.choice(makers)() for _ in range(30)] for _ in range(20)])
    assert workbooks.sheets(source, 10**7)[0].rows == workbooks._older_sheets(source.data)[0].rows


def test_a_damaged_workbook_is_refused_or_read_but_never_crashes():
    draw, whole, refused = random.Random(2), parts_of(book(ROWS, ["D2:D3"])), 0
    for _ in range(150):
        name = draw.choice([name for name in whole if "theme" not in name and name.startswith("xl")])
        at = draw.randrange(len(whole[name]))
        try:
            sizes(zipped(whole | {name: whole[name][:at] + draw.choice(["", "9", "x", "-"]) + whole[name][at + 1 :]}))
        except yardsim.InputError:
            refused += 1
    assert refused > 20


def ods(first_count):
    def row(*cells, more=""):
        typed = (c if str(c)[0] == "<" else f"<t:table-cell><x:p>{c}</x:p></t:table-cell>" for c in cells)
        return f"<t:table-row {more}>{''.join(typed)}</t:table-row>"

    spaces = {"o": "office", "t": "table", "x": "text", "s": "style"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items())
    axles = '<t:table-cell t:number-rows-spanned="2" o:value-type="float" o:value="4"><x:p>4,0</x:p></t:table-cell>'
    gap = row('<t:table-cell t:number-columns-repeated="16384"/>', more='t:number-rows-repeated="1000000"')
    rows = row(*HEAD) + row(first_count, axles, 80, 14) + row(1, "<t:covered-table-cell/>", 22, 14) + gap
    content = f"""<o:document-content {declared}>
        <o:automatic-styles><s:style s:name="off"><s:table-properties t:display="false"/></s:style></o:automatic-styles>
        <o:body><o:spreadsheet><t:table t:name="old" t:style-name="off">{row(*HEAD)}{row(9, 4, 80, 14)}</t:table>
        <t:table t:name="new">{rows}</t:table></o:spreadsheet></o:body></o:document-content>"""
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def test_an_opendocument_workbook():
    assert sizes(ods(2)) == TRAIN
    with pytest.raises(yardsim.InputError, match="sheet new, row 2, column count: cell A2 holds the error"):
        sizes(ods('<t:table-cell t:formula="of:=1/0"><x:p>#ДЕЛ/0!</x:p></t:table-cell>'))
    with pytest.raises(yardsim.InputError, match="cell A2 holds a formula"):
        sizes(ods('<t:table-cell t:formula="of:=1+1"/>'))


def test_an_old_workbook():
    """The file has a hidden sheet, merged axles, and the error #N/A for its second count."""
    source = Source.read(Path(__file__).with_name("old-train.xls"))
    assert sizes(source) == TRAIN
    assert "'old' (hidden)" in told(source) and "an error cell looks empty, and these are read as empty: A3" in told(
        source
    )
