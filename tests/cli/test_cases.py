"""The acceptance cases, through the command line."""

import json
import re
from collections import Counter

import pytest

from tests.commands import ROOT, run

CASES = ROOT / "tests" / "cases"
TOLERANCES = {"unavailability": 1e-9, "failure_intensity": 1e-6, "expected_failures": 2e-6}


def near(value, tolerance):
    return None if value is None else pytest.approx(value, rel=tolerance, abs=0)


def products(hazard):
    listed = hazard["implicants"]["listed"]
    return sorted((sorted(entry["failed"]), sorted(entry["working"])) for entry in listed)


def assert_same_hazard(found, expected):
    assert found["coherent"] == expected["coherent"]
    for measure, tolerance in TOLERANCES.items():
        assert found[measure] == near(expected[measure], tolerance), measure
    assert products(found) == products(expected)
    orders = Counter(str(len(failed)) for failed, _ in products(expected))
    assert found["implicants"]["count"] == orders.total()
    assert +Counter(found["implicants"]["by_order"]) == orders
    for event, row in expected.get("importance", {}).items():
        for measure, value in row.items():
            assert found["importance"][event][measure] == near(value, 1e-6), (event, measure)


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_accepted(path):
    result = run("analyse", path.with_suffix(".yaml"), "--top", "all", "--method", "both", "--json")
    assert result.exit_code == 0, result.stderr
    found, expected = json.loads(result.stdout), json.loads(path.read_text("utf-8"))
    hazards = {hazard["name"]: hazard for hazard in found["hazards"]}
    for hazard in expected["hazards"]:
        assert_same_hazard(hazards[hazard["name"]], hazard)
    rows = {row["event"]: row for row in found["fmea"]}
    for row in expected["fmea"]:
        for effect in ("direct", "further", "prevents"):
            assert set(rows[row["event"]][effect]) == set(row[effect]), (row["event"], effect)


@pytest.mark.parametrize("path", sorted(CASES.glob("refused/*.yaml")), ids=lambda path: path.stem)
def test_refused(path):
    line, culprit = re.match(r"# line (\w+): (.+)", path.read_text("utf-8")).groups()
    result = run("analyse", path)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"{path.name}:" + ("" if line == "any" else f"{line}:") in result.stderr
    assert culprit in result.stderr
