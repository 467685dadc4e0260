"""What the terminal shows of more than ten hazards."""

import json

import pytest

from hiphops_nc.reports.text.terminal import Grid, table
from hiphops_nc.studies.analyse.hazard.causes import Masks
from tests.commands import run

SPECIAL = """\
  Severe: {logic: e1 AND e2, severity: 9}
  Open: {logic: unrated, target: {unavailability: 0.5}}
  Missed: {logic: e1 AND e3, target: {unavailability: 1e-9}}
  Met: {logic: e1 AND e4, target: {unavailability: 0.5}}
"""


@pytest.fixture
def write(tmp_path):
    """`Lost n` has a probability of n thousandths, less what the guard takes."""

    def write(count=30, more=SPECIAL, logic="e{n} AND NOT guard", head=""):
        events = ", ".join(f"e{n}: {{probability: {n / 1000}}}" for n in range(1, count + 1))
        hazards = "".join(f"  Lost {n}: {logic.format(n=n)}\n" for n in range(1, count + 1))
        path = tmp_path / "model.yaml"
        known = f"malfunctions: {{{events}, guard: {{probability: 0.5}}, unrated: {{}}}}"
        path.write_text(f"{head}{known}\nhazards:\n{hazards}{more}", "utf-8")
        return path

    return write


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def rows(result):
    """Those of the first table, with the sentence after it."""
    shown = lines(result)
    first = next(place for place, line in enumerate(shown) if line.startswith("──")) + 1
    return shown[first : shown.index("", first)]


def test_the_worst_come_first_on_one_screen(write, monkeypatch):
    monkeypatch.delattr(Masks, "causes")
    result = run("analyse", write())
    assert result.exit_code == 1
    assert rows(result)[:5] == [
        "Missed – 3e-6 0 2 0 target MISSED",
        "Open – unknown – 1 1 NOT JUDGED",
        "Severe 9 2e-6 0 2 0",
        "Lost 30 – 0.015 0 1 1",
        "Lost 29 – 0.0145 0 1 1",
    ]
    assert rows(result)[20] == "And 14 more; --top all lists them."
    assert "Targets: 1 of 3 met" in lines(result)
    assert "Missed peak unavailability ≤ 1e-9 3e-6 MISSED" in lines(result)
    assert lines(result)[-1].startswith("--hazard Missed gives")
    assert len(lines(result)) < 55


def test_top_sets_the_rows_and_no_missed_target_goes_unsaid(write):
    path = write(60, "", "{{logic: e{n}, target: {{unavailability: 1e-9}}}}")
    assert rows(run("analyse", path))[50].startswith("And 10 more, of which 10 miss a target")
    assert len(rows(run("analyse", path, "--top", "all"))) == 60


@pytest.mark.parametrize("flags", [["--details"], ["--cut-sets"], ["--only", "causes"], ["--tree"]])
def test_details_follow_the_summary(write, flags):
    shown = lines(run("analyse", write(12), *flags))
    assert shown[2] == "16 hazards, the worst first"
    assert sum(line.startswith("Hazard: ") for line in shown) == 16
    assert "1 0.012 e12 guard" in shown


def test_a_pattern_gives_ten_hazards_in_full(write):
    shown = lines(run("analyse", write(), "--hazard", "lost 1?"))
    assert [line for line in shown if line.startswith("Hazard: ")] == [
        f"Hazard: Lost {n} (non-coherent)" for n in range(10, 20)
    ]
    assert not any("worst first" in line for line in shown)


def test_phased_hazards_are_ranked_by_failure_in_any_phase(write):
    head = "phases: {one: {duration: 1}, two: {duration: 1}}\n"
    path = write(12, "  Early: guard AND DURING(one)\n", "e{n}", head)
    assert rows(run("analyse", path))[:2] == ["Early 0.5 1 1", "Lost 12 0.012 1 1"]


def test_a_usual_figure_that_is_not_reached_is_said(write):
    path = write(12, "  Steering: {logic: P.fails, asil: D}\n")
    part = "mission_time: 100\ncomponents: {P: {malfunctions: {fails: {rate: 1e-6}}}}\n"
    path.write_text(part + path.read_text("utf-8"), "utf-8")
    assert "The PMHF falls SHORT of the standard's for Steering." in lines(run("analyse", path))


def test_a_warning_that_many_share_is_counted(write):
    path = write(30, "", "e{n} AND NOT e{n}")
    said = run("analyse", path).stderr
    assert said.count("can never occur") == 3
    assert "and 27 more like it" in said
    assert run("analyse", path, "--details").stderr.count("can never occur") == 30
    warnings = json.loads(run("analyse", path, "--json").stdout)["warnings"]
    assert sum(each["code"] == "impossible-hazard" for each in warnings) == 30


def test_a_stop_that_many_share_is_said_once(write):
    result = run("analyse", write(30, ""), "--time-limit", "1e-9")
    assert (result.exit_code, result.stdout.count("STOPPED, analysis")) == (3, 1)
    assert "30 single points of failure" in result.stdout
    as_json = run("analyse", write(30, ""), "--time-limit", "1e-9", "--json")
    assert as_json.stderr.count("stopped:") == 1


@pytest.mark.parametrize("headers", [("Name", "Q", "Note"), ("", "", "")])
def test_a_table_that_fits_looks_as_rich_would_make_it(headers, monkeypatch):
    from rich.console import Console

    grid = table(headers, [("a · ¬b", "1e-9", ""), ("{c}", "0.25", "[bold]")], right=(1,))
    quick, console = grid.plain(80), Console(width=80, color_system=None, legacy_windows=False)
    assert table(headers, [("泵", "1", "")]).plain(80) is grid.plain(10) is None
    monkeypatch.setattr(Grid, "plain", lambda *_: None)
    with console.capture() as captured:
        console.print(grid)
    assert captured.get() == f"{quick}\n"
