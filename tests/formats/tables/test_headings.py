import math

import pytest

from hiphops_nc import analyse
from tests.formats.tables.reading import close, codes, error_of, laws, loaded, rates, workbook

pytestmark = pytest.mark.usefixtures("parts")


@pytest.mark.parametrize(
    "table",
    [
        "Name,Failure rate\nR.open,4e-6",
        "ID,λ\nR.open,4e-6",
        "Basic Event,Lambda [1/h]\nR.open,4e-6",
        "Event ID,MTBF\nR.open,250000",
        "ID,Name,MTBF (h),Failure rate (FIT)\n7,R.open,251000,4000",
        "ID,Name,λ\nR.open,The resistor opens,4e-6",
        "Component,Failure mode,λ\nR,Open,4e-6",
        "Component,Event,Rate\nR,open,4e-6",
        "RefDes,Part,Value,Location,Mode,λ\nR,Resistor,10k,Board 2,open,4e-6",
        ",Name,λ\n0,R.open,4e-6",
        "Name,Type,Model,λ\nR.open,Basic event,Rate,4e-6",
        "Name,λ\nR.open,4e-6\nSubtotal pumps,4e-6\nTotal failure rate:,4e-6",
        "event,rate\nR.open,4e-6\nTOTAL,#REF!",
    ],
)
def test_usual_headings(table):
    assert rates(table) == {"R.open": close(4e-6)}


def test_probabilities_and_rates_in_one_table():
    found = laws("Event,Probability,Failure rate\nR.open,0.1,\nV.sticks,,1e-6")
    assert (found["R.open"].probability, found["V.sticks"].rate) == (0.1, 1e-6)


@pytest.mark.parametrize("remark", ["MTBF", "Failure rate [x]", "Mode share [%]", "Qty", "Name"])
def test_beside_the_keys_a_usual_heading_is_an_unknown_column(remark):
    table = f"event,rate,{remark}\nR.open,4e-6,50"
    assert (rates(table), codes(table)) == ({"R.open": 4e-6}, ["unknown-column"])


def test_events_may_be_named_as_headings_and_totals_are(parts):
    (parts / "m.yaml").write_text("parameters: {lambda: 3e-6}\nmalfunctions: [block, total]")
    assert rates("event,rate\nblock,lambda\ntotal,1e-6") == {"block": 3e-6, "total": 1e-6}


def test_the_working_beside_a_table_of_keys_is_left_out():
    book = workbook(["event", "rate"], ["R.open", 4e-6])
    sheet = book.create_sheet("Supplier")
    for row in (["Name", "Failure rate [FIT]"], ["V.sticks", 7]):
        sheet.append(row)
    assert (rates(book), codes(book)) == ({"R.open": 4e-6}, ["skipped-sheet"])
    assert rates(book, columns={"event": "Name"}) == close({"R.open": 4e-6, "V.sticks": 7e-9})


@pytest.mark.parametrize(
    "table",
    [
        "Component;Failure mode;λ [FIT];Mode share [%]\nR;open;8e5;75\nR;Short circuit;8e5;25",
        "Component;Failure mode;λ [FIT];Distribution\nR;open;8e5;75 %\n;short-circuit;;25%",
        "Part;Mode;MTBF;Share\nR;;1250;\n;open;;0,75\n;short_circuit;;0,25\nTotal;;1250;1",
        "Part;Mode;λ;Unit;Mode ratio\nR;open;800;FPMH;0.75\n;short_circuit;;;0.25\n;Total;;;1",
    ],
)
def test_modes_divide_their_components_rate(table):
    assert rates(table) == close({"R.open": 6e-4, "R.short_circuit": 2e-4})
    assert analyse(loaded(table)).hazard("H").unavailability == close(-math.expm1(-0.8))


def test_merged_cells_and_a_header_of_two_rows():
    book = workbook(
        ["Component", "Failure mode", "Failure rate", "Distribution"],
        [None, None, "FIT", None],
        ["R", "open", 8, 0.75],
        [None, "short circuit", None, 0.25],
        D3="0%",
        D4="0%",
    )
    for cells in ("A1:A2", "B1:B2", "D1:D2", "A3:A4", "C3:C4"):
        book.active.merge_cells(cells)
    assert rates(book) == close({"R.open": 6e-9, "R.short_circuit": 2e-9})


def test_a_quantity_counts_only_when_that_is_said():
    table = "Part,Mode,Qty,λ [FIT]\nR,open,3,4\nV,sticks,1,5"
    assert error_of(table).startswith("t.csv:2:3: the cell '3' is a quantity")
    assert rates(table, columns={"quantity": "Qty"}) == close({"R.open": 12e-9, "V.sticks": 5e-9})
    assert rates(table, columns={"ignore": "Qty"}) == close({"R.open": 4e-9, "V.sticks": 5e-9})


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ("Title\nIndex,Tag,Value\n1,R.open,3", "2:1: the table has no header: of the headings 'In"),
        ("Name,λDU,λDD\nR.open,1,2", "'λDU', 'λDD', none is a rate"),
        ("Part,Mode,λ\nX,R.open,1e-6", "no event 'X.R.open'"),
        ("Name,MTTF d\nR.open,1", "no header"),
        ("Name,λ,Failure rate\nR.open,1e-6,2e-6", "repeats the column rate"),
        ("Name,λ [FIT],MTBF\nR.open,4,250000", "does not go with the rate"),
        ("ID,Name,λ\nR.open,V.sticks,1e-6", "name different events"),
        ("Component,λ\nR,1e-6", "one of its modes: open, short_circuit"),
        ("Name,λ\nTotal loss,1e-6", "no event 'Total loss'"),
        ("Name,λ\nR.open,1e-6\n,1e-6", "write Total"),
        ("Part,Mode,FIT,Share\nR,open,8,1\nR,short_circuit,8,99", "2:4: the cell '1' has no unit"),
        ("Part,Mode,FIT,Share [%]\nR,open,8,0.4\nR,short_circuit,8,0.6", "fraction or per cent"),
        ("Part,Mode,FIT,Share [%]\nR,open,6,75\nR,short_circuit,2,25", "differ in rate"),
        ("Part,Mode,FIT,Share [%]\nR,open,6,175", "above 1"),
    ],
)
def test_refused(table, says):
    assert says in error_of(table)


@pytest.mark.parametrize(
    "rows",
    [
        "R,,8,\n,open,4,50\n,short_circuit,4,50",
        "R,open,4,50\nR,short_circuit,4,50\nC1,open,6,75\nC1,short,2,25",
    ],
)
def test_a_rate_that_is_already_divided_is_not_divided_again(rows):
    assert "differ in rate" in error_of(f"Part,Mode,FIT,Share [%]\n{rows}", skip_unmatched=True)
