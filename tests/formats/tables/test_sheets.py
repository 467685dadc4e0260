import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from hiphops_nc import ModelError, load
from hiphops_nc.formats.tables.sheets import text
from hiphops_nc.formats.tables.sheets import workbook as workbooks
from hiphops_nc.formats.tables.sheets.workbook import workbook_sheets
from tests.formats.tables.reading import error_of, loaded, rates, workbook

pytestmark = pytest.mark.usefixtures("parts")

ROWS = (["event", "rate"], ["R.open", 1e-6])


def rewritten(*changes):
    """The workbook of `ROWS`, with pieces of its sheet's XML replaced."""
    workbook(*ROWS).save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as old, zipfile.ZipFile("t.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).decode()
            for before, after in changes if name.endswith("sheet1.xml") else ():
                assert before in content
                content = content.replace(before, after)
            new.writestr(name, content)
    return load("m.yaml", data="t.xlsx").system.components["R"].malfunctions["open"].rate


def test_cells_are_those_that_openpyxl_reads(parts):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 25, ["a & <b>", 12, -1.5e-7, True, "two\nlines", None, "Größe"])
        sheet.write_rich_string(4, 0, "one ", book.add_format({"bold": True}), "two")
        sheet.write_formula(5, 800, "=1+1", None, 2)
        sheet.write_formula(5, 801, '="x"', None, "x")
    [ours] = workbook_sheets("t.xlsx", (parts / "t.xlsx").read_bytes())
    cells = (c for row in openpyxl.load_workbook("t.xlsx", data_only=True).active for c in row)
    assert {(n.number, at + 1): t for n in ours.lines for at, t in n.texts.items()} == {
        (cell.row, cell.column): str(cell.value) for cell in cells if cell.value is not None
    }


def test_a_date_as_a_source_is_shown_as_one():
    model = loaded(workbook(["event", "rate", "source"], ["R.open", 1e-6, date(2020, 1, 2)]))
    assert model.system.components["R"].malfunctions["open"].source.startswith("2020-01-02")


def test_a_raised_run_is_a_power():
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["event", "R.open"])
        sheet.write_rich_string(0, 1, "λ [/10", book.add_format({"font_script": 1}), "6", " h]")
        sheet.write(1, 1, 4)
    assert load("m.yaml", data="t.xlsx").system.components["R"].malfunctions["open"].rate == (
        "4e-06 /h"
    )


def test_far_cells_and_cells_with_no_reference():
    far = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    merged = '<mergeCells><mergeCell ref="C3:XFD1048576"/></mergeCells>'
    assert rewritten(("</sheetData>", far + merged)) == "1e-06"
    assert rewritten(*((f' r="{each}"', "") for each in ("1", "2", "A1", "B1", "A2"))) == "1e-06"


@pytest.mark.parametrize(
    "change",
    [
        ("</sheetData>", ""),
        ('r="B2"', 'r="7"'),
        ('r="B2"', 'r="B2" s="99"'),
        ("<worksheet", '<!DOCTYPE x [<!ENTITY e "1">]><worksheet'),
    ],
)
def test_a_damaged_workbook(change):
    with pytest.raises(ModelError, match=r"no \.xlsx workbook that can be read"):
        rewritten(change)


@pytest.mark.parametrize(("limit", "what"), [("ROWS", "3 rows"), ("CELLS", "3 cells")])
def test_limits(monkeypatch, limit, what):
    for module in (text, workbooks):
        monkeypatch.setattr(module, f"MAX_TABLE_{limit}", 3)
    rows = [*ROWS, ["V.sticks", 1], ["R.short_circuit", 1]]
    for table in ("\n".join(f"{name},{rate}" for name, rate in rows), workbook(*rows)):
        assert f"more than the limit of {what}" in error_of(table)


def test_empty_rows_do_not_count(monkeypatch):
    monkeypatch.setattr(text, "MAX_TABLE_ROWS", 2)
    monkeypatch.setattr(text, "MAX_TABLE_CELLS", 4)
    table = "event,rate\nR.open,1e-6\n" + ",,\n" * 9
    assert rates(table) == {"R.open": 1e-6}
    monkeypatch.setattr(text, "MAX_TABLE_LINES", 10)
    assert "limit of 10 lines" in error_of(table)


def test_many_unmatched_rows_are_one_error():
    with pytest.raises(ModelError) as refused:
        loaded("event,rate\n" + "".join(f"e{n},1\n" for n in range(1020)))
    assert len(refused.value.errors) == 21
    assert "1,000 more rows" in refused.value.errors[-1].message


def test_the_main_part_of_a_workbook_may_have_any_name(parts):
    workbook(["event", "rate"], ["R.open", 4e-6]).save("usual.xlsx")
    with zipfile.ZipFile("usual.xlsx") as usual, zipfile.ZipFile("t.xlsx", "w") as other:
        for name in usual.namelist():
            content = usual.read(name).replace(b"workbook.xml", b"book2.xml")
            other.writestr(name.replace("workbook.xml", "book2.xml"), content)
    assert load("m.yaml", data="t.xlsx").system.components["R"].malfunctions["open"].rate == "4e-06"
