"""A phased hazard is ranked by its mission failure, and levels are constraints wherever written."""

import json
import math

import pytest

from hiphops_nc import explore, sweep
from tests.commands import run
from tests.written_models import model_of

EARLY = """
parameters: {rate: 1e-6}
phases: {takeoff: {duration: 1 h}, cruise: {duration: 9 h}}
components:
  Flap:
    outputs: [o]
    cost: 10
    malfunctions: {jam: {rate: rate}}
    deviations: {O-o: jam}
    alternatives:
      junk: {outputs: [o], cost: 9, malfunctions: {jam: {rate: 0.1}}, deviations: {O-o: jam}}
hazards:
  H: DURING(takeoff) AND O-Flap.o
"""
MENDED = EARLY.replace("rate: 0.1", "rate: 0.1, repair_rate: 10")
# With repair, the bound is the expected number of failures in the first hour.
ONSETS = 0.1 * (10 / 10.1 + 0.1 / 10.1**2 * -math.expm1(-10.1))


@pytest.mark.parametrize(("text", "junk"), [(EARLY, -math.expm1(-0.1)), (MENDED, ONSETS)])
def test_a_failure_in_an_early_phase_counts_on_the_front(text, junk):
    found = explore(model_of(text))
    assert found.ranked_by == "mission_failure"
    assert [design.ranked["H"] for design in found.pareto] == pytest.approx([junk, 1e-6], rel=1e-5)
    assert [design.unavailability["H"] for design in found.pareto] == [0, 0]


def test_a_sweep_and_its_sensitivity_follow_the_mission_failure():
    found = sweep(model_of(EARLY), "rate=0.1,0.2")
    expected = [-math.expm1(-0.1), -math.expm1(-0.2)]
    assert [point.ranked["H"] for point in found.points] == pytest.approx(expected)
    assert found.sensitivity[0].parameter == "rate"
    assert found.sensitivity[0].elasticity == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    "flags", [(), ("--choose", "Flap=junk", "--sweep", "rate=1,2")], ids=["front", "sweep"]
)
def test_each_medium_says_which_figure_it_shows(flags, tmp_path):
    model, page, table = (tmp_path / name for name in ("m.yaml", "m.html", "m.csv"))
    model.write_text(MENDED)
    shown = run("explore", model, *flags, "--html", page, "--csv", table, "--jobs", "1").stdout
    for text in (shown, page.read_text("utf-8")):
        assert "H: mission failure" in text and f"≤ {ONSETS:.4g}" in text
    heading, first = table.read_text("utf-8").splitlines()[:2]
    assert heading.endswith('"H: mission failure, at most"')
    assert float(first.split(",")[-1]) == pytest.approx(ONSETS, rel=1e-5)
    data = json.loads(run("explore", model, *flags, "--json", "--jobs", "1").stdout)
    assert data["ranked_by"] == "mission_failure"
    assert data["points" if flags else "pareto"][0]["ranked"] == pytest.approx({"H": ONSETS})


@pytest.mark.parametrize("data", ["rate: 1e-9", ""], ids=["data", "no data"])
@pytest.mark.parametrize(
    "bought",
    [
        "asil: QM, malfunctions: {f: {DATA}}",
        "malfunctions: {f: {asil: C, DATA}}",
        "type: Cheap",
        "conditions: {f: Core.f}, components: {Core: {type: Cheap}}",
    ],
)
def test_a_level_that_only_an_alternative_states(bought, data):
    text = f"""
        types: {{Cheap: {{asil: A, malfunctions: {{f: {{DATA}}}}}}}}
        components:
          Ecu:
            outputs: [o]
            cost: 10
            malfunctions: {{f: {{DATA}}}}
            deviations: {{O-o: f}}
            alternatives: {{bought: {{outputs: [o], cost: 1, deviations: {{O-o: f}}, {bought}}}}}
        hazards: {{H: {{logic: O-Ecu.o, asil: D}}}}
    """
    found = explore(model_of(text.replace("DATA", data)), objectives=["cost"], strict=True)
    assert [design.cost for design in found.pareto] == [10] and found.with_levels == ("H",)
    assert "no ASIL is given for Ecu=current" in found.warnings[-1].message
