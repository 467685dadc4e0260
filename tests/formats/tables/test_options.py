import json

import pytest
import yaml
from jsonschema import Draft7Validator

from hiphops_nc import ModelError, load, schema, watch
from tests.commands import run
from tests.formats.tables.reading import close, codes, error_of, loaded, rates

PLANT = "No,Tag,Value,Price\n1,R.open,0.3,5\n2,P.leaks,n/a,6\n3,R.short_circuit,0.5,7\n4,Q,0.1,8\n"
COLUMNS = {"event": "Tag", "probability": "Value", "ignore": ["No", "Price"]}
FLAGS = [
    *("--column", "event=Tag", "--column", "probability=value"),
    *("--column", "ignore=No", "--column", "ignore=Price", "--skip-unmatched"),
]
Q = 1 - 0.7 * 0.5


@pytest.fixture(autouse=True)
def plant(parts):
    (parts / "plant.csv").write_text(PLANT)
    model = (parts / "m.yaml").read_text()
    entry = {"file": "plant.csv", "columns": COLUMNS, "skip_unmatched": True}
    (parts / "own.yaml").write_text(model + yaml.safe_dump({"data": [entry]}))
    (parts / "bare.yaml").write_text(f"{model}data: plant.csv")


@pytest.mark.parametrize(
    "arguments", [["m.yaml", "--data", "plant.csv", *FLAGS], ["own.yaml"], ["bare.yaml", *FLAGS]]
)
def test_skipped_rows_are_counted(arguments):
    result = json.loads(run("analyse", *arguments, "--json").stdout)
    assert result["hazards"][0]["unavailability"] == close(Q)
    assert result["sources"][-1]["skipped_rows"] == 2
    assert "skipped 2 rows" in run("check", *arguments).stderr


def test_the_schema_has_the_options(parts):
    document = yaml.safe_load((parts / "own.yaml").read_text())
    assert Draft7Validator(schema()).is_valid(document)
    document["data"][0]["columns"]["evnet"] = "Tag"
    assert not Draft7Validator(schema()).is_valid(document)


def test_diff_and_watch_take_them():
    result = run("diff", "m.yaml", "m.yaml", "--data", "plant.csv", *FLAGS, "--json")
    assert "skipped-rows" in [each["code"] for each in json.loads(result.stdout)["warnings"]]
    update = next(watch("m.yaml", data="plant.csv", columns=COLUMNS, skip_unmatched=True))
    assert update.analysis.hazard("H").unavailability == close(Q)


def test_with_data_the_flags_leave_the_models_own_table_alone():
    with pytest.raises(ModelError, match="no header"):
        load("bare.yaml", data="plant.csv", columns=COLUMNS, skip_unmatched=True)


def test_options_with_no_table_are_refused():
    with pytest.raises(ModelError, match="there is none"):
        load("m.yaml", skip_unmatched=True)


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        ({"evnt": "Name"}, "did you mean 'event'"),
        ({"mttr": "Repair"}, "no heading 'Repair' for mttr\n  hint: it has 'Name'"),
        ({"rate": ["λ", "Base"]}, "several headings"),
        ({"rate": "Base x 1e6"}, "cannot take"),
    ],
)
def test_a_wrong_column(columns, says):
    assert says in error_of("Name,λ,Base,Base x 1e6\nR.open,1e-6,2,0.5", columns=columns)


@pytest.mark.parametrize(
    ("heading", "given"),
    [
        ("λDU [FIT]", "λDU"),
        ("λDU [FIT]", "λDU [FIT]"),
        ("λDU", "λDU [FIT]"),
        ("du_fit", "du_fit"),
        ("FIT undetected", "FIT undetected"),
        ("λ (undetected)", "λ (undetected) [FIT]"),
    ],
)
def test_a_chosen_column_has_its_unit_and_wins(heading, given):
    table = f"event,rate,{heading}\nR.open,1e-6,0.5"
    assert rates(table, columns={"rate": given}) == {"R.open": close(5e-10)}


def test_a_share_beside_several_rates_is_asked_about():
    table = "Part,Mode,Block failure rate [FIT],Distribution,Failure rate [FIT]\nR,open,8,0.5,4"
    assert "may or may not be a share" in error_of(table, columns={"rate": "Failure rate"})
    columns = {"rate": "Block failure rate", "share": "Distribution"}
    assert rates(table, columns=columns) == {"R.open": close(4e-9)}


@pytest.mark.parametrize("name", ["R.opne", "r.Open", "R"])
def test_a_skipped_row_that_is_nearly_an_event_gives_a_warning(name):
    table = f"event,rate\nV.sticks,1e-6\n{name},1e-6\n"
    notice, warning = loaded(table, skip_unmatched=True).notes
    assert (notice.is_notice, warning.is_notice) == (True, False)
    assert "may be meant for 'R.open'" in warning.message


def test_a_mode_that_the_model_lacks_is_only_counted():
    table = "event,rate\nR.open,1e-6\nR.opens,1e-6\nR.drift,1e-6"
    assert codes(table, skip_unmatched=True) == ["skipped-rows"]


def test_skipping_every_row_gives_a_warning():
    assert codes("event,rate\nX,1", skip_unmatched=True) == ["skipped-rows", "empty-table"]


def test_a_row_with_no_name_is_skipped_unless_it_may_go_on_from_one_that_is_read():
    table = "event,rate,mttr\nR.open,1e-6,\nX,1e-6,\n,,8"
    assert loaded(table, skip_unmatched=True).sources[-1].skipped_rows == 2
    assert error_of(table.replace("X", "V.sticks"), skip_unmatched=True).startswith("t.csv:4:3:")


def test_a_header_that_is_not_known_is_not_skipped():
    table = "event,rate [FIT]\nR.open,4\nValves,per year\nV.sticks,0.1"
    assert error_of(table, skip_unmatched=True).startswith("t.csv:3:1: this row may be a header")
