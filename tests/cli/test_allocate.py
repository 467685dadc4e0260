"""`allocate`, and allocations in `analyse` and `report`."""

import json
import shutil

import openpyxl
import pytest

from tests.commands import run

MODEL = """
components:
  Rack:
    components:
      Main: {malfunctions: [f], effort: 9}
      Monitor: {malfunctions: [f]}
  <b>=Lamp: {malfunctions: [f]}
hazards:
  Loss: {logic: Rack.Main.f AND Rack.Monitor.f, asil: D, dal: A}
  Dark: {logic: "`<b>=Lamp`.f", asil: A}
"""
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "model.yaml").write_text(MODEL, encoding="utf-8")
    return path


def test_json(model):
    result = run("allocate", model, "--scheme", "asil", "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["cost"], data["lower_bound"]) == (0, 60, 60)
    assert data["levels"] == {"<b>=Lamp": "A", "Rack.Main": "QM", "Rack.Monitor": "D"}
    assert data["reasons"]["Rack.Monitor"]["cut_set"] == ["Rack.Main.f", "Rack.Monitor.f"]


@pytest.mark.parametrize("flags", [[], ["--scheme", "asil", "--costs", "a,b"]])
def test_bad_flags(model, flags):
    assert run("allocate", model, *flags).exit_code == 2


def test_alternatives_and_markdown(model):
    model.write_text(MODEL.replace(", effort: 9", ""), encoding="utf-8")
    flags = "--scheme", "dal", "--alternatives", "5", "--markdown"
    result = run("allocate", model, *flags)
    assert "| 1 | Rack.Main: " in result.stdout and "| 2 |" not in result.stdout
    assert "no level: Dark" in result.stderr


@pytest.mark.parametrize("command", ["allocate --scheme asil", "analyse", "report -o"])
def test_a_broken_allocation_is_a_missed_target(model, command):
    model.write_text(MODEL.replace("  Rack:\n", "  Rack:\n    asil: A\n"), encoding="utf-8")
    name, *flags = command.split()
    result = run(name, model, *flags, *([model.parent / "out"] if name == "report" else []))
    assert result.exit_code == 1
    assert "Rack.Main.f · Rack.Monitor.f" in result.output and "Loss" in result.output


def test_workbook_and_json_of_a_report(model):
    folder = model.parent / "out"
    assert run("report", model, "-o", folder, "--costs", "0,1,2,3,4").exit_code == 0
    book = openpyxl.load_workbook(folder / "fmea.xlsx")
    assert ("Rack.Monitor", "D", 4) in [row[:3] for row in book["ASIL allocation"].values]
    assert ("Rack.Main", "C", 18) in [row[:3] for row in book["DAL allocation"].values]
    assert json.loads((folder / "dal-allocation.json").read_text())["cost"] == 22
    assert "<b>=Lamp" not in (folder / "index.html").read_text("utf-8").partition("<script type")[0]


def test_levels_from_a_table_and_beside_one(model):
    model.write_text(MODEL.replace("[f], effort: 9", "{f: {asil: D}}, effort: 9"), encoding="utf-8")
    table = model.with_name("data.csv")
    for text, level in (("event,rate\nRack.Main.f,1e-5", "D"), ("event,asil\nRack.Main.f,B", "B")):
        table.write_text(text, encoding="utf-8")
        result = run("allocate", model, "--scheme", "asil", "--data", table, "--json")
        assert json.loads(result.stdout)["levels"]["Rack.Main"] == level


def test_a_report_goes_by_event_if_the_model_does(model):
    events = "{f: {asil: B}, g: {asil: A}}, deviations: {O-out: g}, outputs: [out]"
    model.write_text(MODEL.replace("[f], effort: 9", events), encoding="utf-8")
    assert "ASILs by event" in run("report", model, "-o", model.parent).stdout
    assert "--by event" in run("allocate", model, "--scheme", "asil").stderr


@pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")
def test_levels_are_coloured_on_the_architecture(model):
    run("report", model, "-o", model.parent)
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.goto((model.parent / "index.html").as_uri())
        section = page.locator("#asil-allocation")
        assert section.locator(".canvas .letter").all_text_contents() == ["D", "A"]
        section.locator('[data-path="Rack"]').click()
        assert section.locator(".canvas .letter").all_text_contents() == ["QM", "D"]
        fills = section.locator(".canvas .marked rect").evaluate_all(
            "rects => rects.map(rect => getComputedStyle(rect).fill)"
        )
        assert len(set(fills)) == 2 and not faults
        assert page.locator("#architecture .marked").count() == 0
