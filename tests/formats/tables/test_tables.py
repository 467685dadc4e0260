import subprocess
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from hiphops_nc import ModelError, export, load, load_version, watch
from hiphops_nc.model.laws import Exponential
from hiphops_nc.synthesis.preparation import prepare
from tests.commands import ROOT, run

MODEL = """
parameters: {k: 1e-3}
types:
  Pump: {malfunctions: {seized: {rate: k}}}
  Big: {type: Pump, malfunctions: {seized: {rate: 1}}}
  Skid: {components: {P: {type: Pump}, Q: {type: Big}}}
components: {A: {type: Skid}, B: {type: Skid}}
hazards: {H: A.P.seized AND A.Q.seized AND B.P.seized AND B.Q.seized}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text(MODEL)
    return tmp_path


def laws(table, model="m.yaml", **overrides):
    system, _ = prepare(load(model, data=table, **overrides))
    return {name: event.law for name, event in system.events.items()}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("event,Rate [FIT],MTTR (d)\nA.P.seized,2500.5,1\n", "utf-8"),
        ("Pumps, März\r\n\r\nEvent;rate (fit);mttr\r\n;;\r\nA.P.seized;2500,5;24\r\n", "cp1252"),
        ("event\trate [1/h]\tmttr\nA.P.seized\t2,5005E-06\t1 d\n", "utf-16"),
        ('sep=,\n,event,rate,mttr\n,A.P.seized, "2500,5 FIT" ,24\n', "utf-8-sig"),
    ],
)
def test_as_people_save_it(folder, text, encoding):
    (folder / "t.csv").write_bytes(text.encode(encoding))
    law = laws("t.csv")["A.P.seized"]
    assert (law.rate, law.repair_rate) == pytest.approx((2.5005e-6, 1 / 24), 1e-12, 0)


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("A.P.siezed;1", "A.P.seized"),
        ("A.P.seized;2,500", "thousands"),
        ("A.P.seized;2.500", "thousands"),
        ("A.P.seized;1.234,5", "thousands"),
        ("A.P.seized;1/2/2024", "date"),
        ("A.P.seized;n/a", "no number"),
        ("A.P.seized;1;2", "no heading"),
        ("A.P.seized;3 h", "not a rate"),
        ('A.P.seized;"1', "quotes"),
        (";1", "either an event"),
        ("B.P.seized;1", "already has a row"),
    ],
)
def test_refused_at_its_line(folder, row, says):
    (folder / "t.csv").write_text(f"event;rate [FIT]\nB.P.seized;1\n{row}\n")
    with pytest.raises(ModelError) as refused:
        laws("t.csv")
    [error] = refused.value.errors
    assert (error.place.file, error.place.line) == ("t.csv", 3)
    assert says in str(error)


def test_a_path_wins_over_a_type_which_reaches_derived_ones(folder):
    (folder / "t.csv").write_text("event,rate\nA.Q.seized,3\nPump.seized,2\n")
    rates = {name: law.rate for name, law in laws("t.csv").items()}
    assert rates == {"A.P.seized": 2, "A.Q.seized": 3, "B.P.seized": 2, "B.Q.seized": 2}


def test_set_wins_over_a_table(folder):
    (folder / "t.csv").write_text("parameter,value,remark\nk,0.25,x\n")
    assert laws("t.csv")["A.P.seized"] == Exponential(0.25)
    assert laws("t.csv", parameters={"k": 0.5})["A.P.seized"] == Exponential(0.5)
    assert [note.code for note in load("m.yaml", data="t.csv").notes] == ["unknown-column"]


def test_a_row_leaves_a_circumstance_one_unless_it_has_the_column(folder):
    def kinds(table):
        (folder / "t.csv").write_text(table)
        events = prepare(load("m.yaml", data="t.csv"))[0].events
        return [events[name].kind for name in "ab"]

    (folder / "m.yaml").write_text("malfunctions: {a: {rate: 1, failure: false}, b: {rate: 1}}")
    assert kinds("event,rate\na,2\nb,2\n") == ["circumstance", "rated"]
    assert kinds("event,rate,Failure\na,2,\nb,2,No\n") == ["rated", "circumstance"]
    assert kinds("event,rate,Failure\na,2,Ices up\nb,2,Burns\n") == ["circumstance", "rated"]
    assert kinds(export(load("m.yaml"), "table")) == ["circumstance", "rated"]
    with pytest.raises(ModelError, match=r"t.csv:3:3.*neither true nor false"):
        kinds("event,rate,failure\na,2,no\nb,2,flase\n")


def test_a_bypass_goes_through_a_table(folder):
    (folder / "t.csv").write_text(
        "event,rate,test_interval,Test duration [min]\nPump.seized,1,9,90"
    )
    assert laws("t.csv")["A.P.seized"].duration == 1.5
    (folder / "again.csv").write_text(export(load("m.yaml", data="t.csv"), "table"))
    assert laws("again.csv") == laws("t.csv")


STRESSED = """
parameters: {stress: 1, base: 1e-5, wide: {uniform: {low: 0, high: 1e-5}}}
phases: {climb: {duration: 10 h, set: {stress: 20}}, cruise: {duration: 10 h}}
types:
  Pump:
    parameters: {own: 2e-5 * stress, drawn: {uniform: {low: 0, high: 1e-5}}, fixed: 1e-6}
    malfunctions: {worn: {rate: own}, stuck: {rate: drawn}, leaks: {rate: fixed}}
components: {P: {type: Pump}}
malfunctions: {a: {rate: base * stress}, b: {rate: wide}}
hazards: {H: a OR b OR P.worn OR P.stuck OR P.leaks}
"""


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ("event,rate\na,1e-5", ["'base', so --set", "'stress', so they do not follow"]),
        ("event,rate\na,1e-5 * stress", ["'base'"]),
        ("event,rate\nb,1e-5", ["distribution 'wide'"]),
        ("event,rate\nPump.worn,1e-5", ["'P.worn' that depended on the parameter 'stress'"]),
        ("event,rate\nP.stuck,1e-5", ["distribution 'Pump.drawn'"]),
        ("parameter,value\nP.own,1e-5", ["phase 'climb'"]),
        ("parameter,value\nwide,1e-5", ["distribution 'wide'"]),
        ("parameter,value\nstress,2", []),
        ("event,rate\nP.leaks,1e-5", []),
    ],
)
def test_a_notice_where_a_row_cuts_data_off(folder, table, told):
    (folder / "m.yaml").write_text(STRESSED)
    (folder / "t.csv").write_text(table)
    notes = load("m.yaml", data="t.csv").notes
    for note, words in zip(notes, told, strict=True):
        assert (note.is_notice, note.place.file, note.place.line) == (True, "t.csv", 2)
        assert words in note.message


@pytest.mark.parametrize(
    ("alternative", "told"),
    [
        ("{type: J}", "'X[j].f'"),
        ("{components: {Y: {alternatives: {deep: {type: J}}}}}", "'X[j].Y[deep].f'"),
        ("{type: J, alternatives: {again: {type: Endless}, broken: {type: Absent}}}", "'X[j].f'"),
        ("{type: J, parameters: {stress: 2}}", None),
    ],
)
def test_a_notice_where_a_row_cuts_only_an_alternative_off(folder, alternative, told):
    (folder / "m.yaml").write_text(f"""
parameters: {{stress: 1}}
phases: {{climb: {{duration: 10 h, set: {{stress: 20}}}}}}
types:
  J: {{malfunctions: {{f: {{rate: 1e-5 * stress}}}}}}
  Endless: {{components: {{Z: {{alternatives: {{z: {{type: Endless}}}}}}}}}}
components: {{X: {{alternatives: {{j: {alternative}}}}}}}
""")
    (folder / "t.csv").write_text("event,rate\nJ.f,1e-5")
    messages = [note.message for note in load("m.yaml", data="t.csv").notes]
    assert [told in each and "phase 'climb'" in each for each in messages] == [True] * bool(told)


def workbook(*cells):
    book = openpyxl.Workbook()
    book.active.append(["event", "probability [%]"])
    book.active.append(["A.P.seized", *cells])
    return book


def test_a_percentage_is_read_as_it_is_shown():
    book = workbook(0.25)
    book.active["B2"].number_format = "0%"
    book.save("t.xlsx")
    assert laws("t.xlsx")["A.P.seized"].probability == 0.25


@pytest.mark.parametrize(
    ("value", "says"), [("=1+1", "no stored value"), (date(2020, 1, 2), "date"), ("#N/A", "error")]
)
def test_a_cell_with_no_number(value, says):
    workbook(value).save("t.xlsx")
    with pytest.raises(ModelError, match=f"t.xlsx:2:2.*{says}"):
        laws("t.xlsx")


def test_the_zero_that_a_program_stores_for_a_formula_is_no_value():
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["event", "rate"])
        sheet.write_row(1, 0, ["A.P.seized", "=1e-6*2"])
    with pytest.raises(ModelError, match="no stored value"):
        laws("t.xlsx")


@pytest.mark.parametrize("table", ["t.csv", "t.tsv", "t.xlsx"])
@pytest.mark.parametrize("model", ["systems/overpressure-trip", "tests/cases/failure-data"])
def test_an_exported_table_changes_nothing(model, table):
    path = ROOT / f"{model}.yaml"
    assert run("export", path, "--to", "table", "-o", table).exit_code == 0
    assert laws(table, path) == laws((), path)


def test_yaml_export_holds_the_table(folder):
    (folder / "t.csv").write_text("event,rate\nA.Q.seized,3\nPump.seized,2\n")
    (folder / "whole.yaml").write_text(export(load("m.yaml", data="t.csv"), "yaml"))
    assert laws((), "whole.yaml") == laws("t.csv")


def test_watch_and_revisions_follow_the_table(folder):
    (folder / "m.yaml").write_text(f"{MODEL}data: [t.csv]\n")
    (folder / "t.csv").write_text("event,probability\nPump.seized,0.5\n")
    for command in ("init", "add .", "-c user.name=a -c user.email=a@example.org commit -m one"):
        subprocess.run(["git", *command.split()], check=True, capture_output=True)
    updates = watch("m.yaml")
    assert next(updates).analysis.hazard("H").unavailability == 0.5**4
    (folder / "t.csv").write_text("event,probability\nPump.seized,0.25\n")
    assert next(updates).analysis.hazard("H").unavailability == 0.25**4
    old = load_version("HEAD:m.yaml")
    assert old.types["Pump"].malfunctions["seized"].probability == "0.5"
    assert [source.path for source in old.sources] == ["m.yaml", "t.csv"]
