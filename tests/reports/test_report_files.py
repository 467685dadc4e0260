"""What the report's files hold."""

import csv
import json
from dataclasses import replace
from hashlib import sha256

import openpyxl
import pytest
from click.testing import CliRunner
from lxml import etree, html

from hiphops_nc import Hazard, analyse, report
from hiphops_nc.cli.report import command
from hiphops_nc.studies.results import Bounds, HazardResult, Implicants, Stop
from tests import report_models as models


def words(directory, path="//main"):
    page = html.fromstring((directory / "index.html").read_text(encoding="utf-8"))
    return " ".join(" ".join(part.text_content() for part in page.xpath(path)).split())


def fmea_rows(directory):
    with (directory / "fmea.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_writes_the_same_files_each_time(tmp_path):
    for name in "ab":
        result = CliRunner().invoke(command, [str(models.STANDBY), "-o", str(tmp_path / name)])
        assert result.exit_code == 0, result.output
    first, second = ({f.name: f.read_bytes() for f in (tmp_path / n).iterdir()} for n in "ab")
    assert first == second
    assert set(first) == {
        *("index.html", "results.json", "fmea.csv", "fmea.xlsx"),
        *("tree-no-output.svg", "tree-wrong-output.svg"),
    }
    assert len(json.loads(first["results.json"])["hazards"]) == 2
    assert sha256(models.STANDBY.read_bytes()).hexdigest() in words(tmp_path / "a")
    assert "What ignoring NOT would have cost" in words(tmp_path / "a")


def test_the_fmea_has_the_effects_of_the_paper(tmp_path):
    rows = fmea_rows(models.write_report(models.standby(), tmp_path))
    columns = "Effect", "Hazard", "Single point", "Co-failures (most probable)"
    assert {tuple(map(row.get, columns)) for row in rows if row["Event"] == "S1.failed"} == {
        ("direct", "Wrong output", "yes", ""),
        ("further", "No output", "no", "S2.failed"),
        ("prevents", "Wrong output", "yes", ""),
    }


def test_the_cost_of_ignoring_not_and_the_repair_advice(tmp_path):
    model = models.flat({"H": Hazard(logic="a AND NOT b")}, a=0.1, b=0.2)
    text = words(models.write_report(model, tmp_path))
    assert "Exact: unavailability 0.08." in text
    assert "Ignoring NOT: unavailability 0.1." in text
    assert "overstates the unavailability by 25 %" in text
    assert "a → b" in text
    assert "no rates given" in text
    sheet = openpyxl.load_workbook(tmp_path / "fmea.xlsx")["Implicants"]
    assert list(sheet.values)[1:] == [("H", 1, "a", "b", pytest.approx(0.08))]


@pytest.mark.parametrize(
    ("probability", "target", "outcome"),
    [
        (0.1, {"unavailability": 0.2}, "Target met for 1 hazard."),
        (0.3, {"unavailability": 0.2}, "Target missed for 1 hazard."),
        (None, {"unavailability": 0.2}, "Target not judged for 1 hazard."),
        (0.1, {}, "No target set for 1 hazard."),
    ],
)
def test_the_outcome_claims_only_what_was_judged(tmp_path, probability, target, outcome):
    models.write_report(
        models.flat({"H": Hazard(logic="a", target=target)}, a=probability), tmp_path
    )
    assert words(tmp_path, "//p[contains(@class, 'outcome')]") == outcome
    assert ("no failure data for a." in words(tmp_path)) == (probability is None)


def test_a_partial_list_says_what_it_leaves_out(tmp_path):
    model = models.flat({"H": Hazard(logic="a OR b OR c AND d")}, a=0.1, b=0.1, c=0.1, d=0.1)
    note = "3 prime implicants. 1 listed, 2 not listed."
    assert note in words(models.write_report(model, tmp_path, top=1))
    assert list(openpyxl.load_workbook(tmp_path / "fmea.xlsx")["Implicants"].values)[-1][2] == note
    models.write_report(model, tmp_path, max_order=1)
    assert "higher orders are left out" in words(tmp_path)


def test_stopped_work_is_not_shown_as_a_clean_result(tmp_path):
    analysis = analyse(models.flat({"H": Hazard(logic="a")}, a=0.1))
    stopped = HazardResult(
        name="H",
        bounds=Bounds(0.012349, 0.12341),
        implicants=Implicants(kind="prime", complete=False, count=None, by_order=None, listed=()),
        stopped=(Stop("decision diagram", "out of time"),),
    )
    row = replace(analysis.fmea[0], direct=(), undetermined=("H",))
    report(replace(analysis, hazards=(stopped,), fmea=(row,)), tmp_path)
    summary = words(tmp_path, "//*[@id='summary']")
    for phrase in ("A limit stopped", "0.01234 to 0.1235", "not determined", "out of time"):
        assert phrase in summary
    assert "Incomplete" in words(tmp_path)
    assert "unknown" in words(tmp_path, "//*[@id='fmea']//tbody")
    assert [(r["Effect"], r["Single point"]) for r in fmea_rows(tmp_path)] == [
        ("undetermined", "unknown")
    ]


def test_a_tree_too_large_for_the_page_is_whole_in_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr("hiphops_nc.reports.html_report._TREE_CHARACTERS", 0)
    models.write_report(models.chain(12), tmp_path)
    tree = json.loads(words(tmp_path, "//*[@id='data']"))["hazards"][0]["tree"]
    assert len(tree["sheets"]) == 1 < tree["total"]
    drawn = etree.parse(tmp_path / "tree-lost.svg").xpath("//text()")
    assert {f"C{number}.failed" for number in range(12)} <= set(drawn)


def test_users_text_stays_text(tmp_path):
    directory = models.write_report(models.full_of_markup(), tmp_path / "in" / "here")
    trees = list(tmp_path.rglob("*.svg"))
    assert [tree.parent for tree in trees] == [directory] * 3
    for tree in trees:
        assert not etree.parse(tree).xpath("//*[local-name()='script' or local-name()='img']")
    cells = {cell for row in fmea_rows(directory) for cell in row.values()}
    assert {"'=1+1", "'@SUM(A1)", "'-UP"} <= cells
    book = openpyxl.load_workbook(directory / "fmea.xlsx")
    kinds = {cell.value: cell.data_type for sheet in book for row in sheet.rows for cell in row}
    assert kinds["=1+1"] == kinds["<r>a & b</r> "] == "s"
    assert "f" not in kinds.values()


def test_models_trees_and_results_draw_themselves():
    model = models.standby()
    analysis = analyse(model)
    assert "A1" in etree.fromstring(model._repr_svg_()).xpath("//text()")
    tree = etree.fromstring(analysis.network.tree("Wrong output")._repr_svg_())
    assert "NOT" in tree.xpath("//text()")
    assert "NOT S2.failed" in html.fromstring(analysis._repr_html_()).text_content()
