"""True results pass, and each kind of false one is refuted."""

import copy
import json
import sys
from dataclasses import replace
from functools import cache

import pytest

from hiphops_nc import LimitError, ModelError, Settings, analyse, load, to_json, verify
from hiphops_nc.diagrams import diagram
from hiphops_nc.synthesis.network import Gate
from tests.commands import ROOT
from tests.markov import Random
from tests.random_models import random_model
from tests.written_models import hazards_in, model_of

CASES = sorted(path.with_suffix(".yaml") for path in (ROOT / "tests" / "cases").glob("*.json"))
SETTINGS = [Settings(), Settings(top=2), Settings(max_order=1), Settings(cut_sets=True, top=None)]


def result_of(model, **settings):
    return json.loads(to_json(analyse(model, Settings(**settings))))


@cache
def standby():
    model = load(ROOT / "systems" / "standby.yaml")
    return model, result_of(model)


def refuted(model, result):
    return {check.claim: check for check in verify(model, result).refuted}


def require_proven(verification):
    left = {"other figures", "failure laws", "events", "unfinished"}
    assert verification.verified, verification.refuted
    assert {check.outcome for check in verification.checks if check.claim not in left} == {"proven"}


def remove(family, index):
    gone = family["listed"].pop(index)
    family["count"] -= 1
    family["by_order"][str(len(gone["failed"]))] -= 1
    return gone


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_cases_are_proven(path):
    require_proven(verify(load(path)))


@pytest.mark.parametrize("seed", range(24))
def test_random_models_are_proven(seed):
    for model in (random_model(seed), Random(seed, phased=seed % 3 == 0).model):
        require_proven(verify(model, analyse(model, SETTINGS[seed % 4])))


@pytest.mark.parametrize("seed", range(6))
def test_results_without_a_diagram(seed, monkeypatch):
    def refuse(*_):
        raise LimitError("the memory limit was reached")

    monkeypatch.setattr(diagram, "build", refuse)
    assert verify(random_model(seed)).verified


@pytest.mark.parametrize("key", ["implicants", "causes"])
@pytest.mark.parametrize("seed", range(16))
def test_any_one_removed_is_found_again(seed, key):
    model = Random(seed, phased=False).model if seed % 2 else random_model(seed)
    true = result_of(model, top=None)
    for index in range(len(true["hazards"][-1][key]["listed"])):
        result = {**true, "hazards": [copy.deepcopy(true["hazards"][-1])]}
        gone = remove(result["hazards"][0][key], index)
        assert refuted(model, result)[f"count of {key}"].counterexample == tuple(gone["failed"])


def test_a_prime_that_the_cover_does_not_need():
    model = model_of("malfunctions: [a, b, c]\nhazards: {Top: a AND b OR NOT a AND c}")
    result = result_of(model)
    family = result["hazards"][0]["implicants"]
    remove(family, [entry["failed"] for entry in family["listed"]].index(["b", "c"]))
    assert "b · c is not listed" in refuted(model, result)["count of implicants"].detail


def first_with_not(hazard):
    return next(entry for entry in hazard["implicants"]["listed"] if entry["working"])


def masked(hazard):
    return next(entry for entry in hazard["causes"]["listed"] if entry["unless"])


def halve(owner, key):
    owner[key] /= 2


def miss(hazard):
    q = hazard.pop("unavailability")
    hazard["bounds"] = {"lower": 1.001 * q, "upper": 2 * q}


@pytest.mark.parametrize(
    ("change", "claim", "words"),
    [
        (lambda h: first_with_not(h)["working"].pop(), "implicants", "does not imply"),
        (lambda h: first_with_not(h)["working"].append("M.failed"), "implicants", "not prime"),
        (lambda h: first_with_not(h)["failed"].append("nobody"), "implicants", "not prime"),
        (lambda h: halve(first_with_not(h), "probability"), "implicants", "has the probability"),
        (lambda h: h["implicants"]["listed"].append(first_with_not(h)), "implicants", "twice"),
        (lambda h: h["implicants"]["listed"].pop(0), "count of implicants", "ranks above"),
        (lambda h: h["implicants"].update(count=99), "count of implicants", "do not agree"),
        (lambda h: masked(h)["failed"].append("M.failed"), "causes", "not minimal"),
        (lambda h: masked(h)["failed"].clear(), "causes", "does not cause"),
        (lambda h: masked(h)["unless"].pop(), "unless", "is not listed"),
        (lambda h: masked(h)["unless"].append(["M.failed"]), "unless", "does not mask"),
        (lambda h: halve(h, "unavailability"), "unavailability", "add up to"),
        (miss, "bounds", "add up to"),
        (lambda h: h["single_points"].pop(), "single_points", "is a single point"),
        (lambda h: h.update(min_order=2), "min_order", "has order 1"),
        (lambda h: h.update(min_order=0), "min_order", "nothing of order 0"),
        (lambda h: h.update(coherent=True), "coherent", "some further failures"),
    ],
)
def test_a_false_claim(change, claim, words):
    model, result = standby()
    result = copy.deepcopy(result)
    change(next(hazard for hazard in result["hazards"] if hazard["name"] == "Wrong output"))
    found = refuted(model, result)
    assert list(found) == [claim]
    assert words in found[claim].detail


def test_a_short_list_with_a_wrong_count():
    model, _ = standby()
    result = result_of(model, top=1)
    family = result["hazards"][0]["causes"]
    family["count"] += 1
    family["by_order"]["2"] += 1
    assert "counts by order" in refuted(model, result)["count of causes"].detail


def test_a_changed_gate():
    model, _ = standby()
    analysis = analyse(model)
    true = analysis.network
    index = next(n for n, g in enumerate(true.nodes) if isinstance(g, Gate) and g.operator == "and")
    nodes = list(true.nodes)
    nodes[index] = replace(nodes[index], operator="or")
    network = replace(true, nodes=tuple(nodes))
    check = refuted(model, replace(analysis, network=network))["fault tree"]
    assert hazards_in(network, check.counterexample) != hazards_in(true, check.counterexample)


def test_a_changed_gate_that_shows_in_one_state_of_very_many():
    names = [f"e{number}" for number in range(60)]
    model = model_of(f"malfunctions: {names}\nhazards: {{Top: {' AND '.join(names)}}}")
    analysis = analyse(model)
    *events, top = analysis.network.nodes
    network = replace(analysis.network, nodes=(*events, replace(top, inputs=top.inputs[1:])))
    assert (
        len(refuted(model, replace(analysis, network=network))["fault tree"].counterexample) == 59
    )


def test_each_phase_is_checked():
    model = model_of("""
        phases: {climb: {duration: 10 h}, cruise: {duration: 100 h}}
        malfunctions: {a: {rate: 0.001}, b: {rate: 0.002}}
        hazards: {H: DURING(climb) AND (a OR b) OR DURING(cruise) AND a AND b}
    """)
    result = result_of(model)
    [hazard] = result["hazards"]
    climb, cruise = hazard["phases"]
    remove(climb["implicants"], 0)
    halve(climb, "unavailability")
    halve(cruise, "first_failure")
    halve(hazard, "mission_failure")
    assert {(check.phase, check.claim) for check in verify(model, result).refuted} == {
        *(("climb", "count of implicants"), ("climb", "unavailability")),
        *(("cruise", "first_failure"), (None, "mission_failure")),
    }


def test_a_q_that_the_samples_cannot_confirm_is_not_called_tested():
    likely = {f"e{number}": {"probability": 0.9} for number in range(40)}
    model = model_of(f"malfunctions: {likely}\nhazards: {{Top: NOT ({' OR '.join(likely)})}}")
    [check] = (check for check in verify(model).checks if check.claim == "unavailability")
    assert check.outcome == "unchecked"
    assert check.interval[0] <= 1e-40 <= check.interval[1]


def test_what_is_not_checked_is_listed():
    model, _ = standby()
    result = result_of(model, hazards=["No output"])
    result["hazards"][0]["a_new_figure"] = 1.0
    left = " ".join(c.detail for c in verify(model, result).checks if c.outcome == "unchecked")
    for name in ("a_new_figure", "importance", "expected_failures", "fmea", "Wrong output"):
        assert name in left


def test_with_no_solver_nothing_of_the_logic_is_claimed(monkeypatch):
    model, result = standby()
    monkeypatch.setitem(sys.modules, "pyeda.boolalg", None)
    outcomes = {check.claim: check.outcome for check in verify(model, result).checks}
    assert (outcomes["count of implicants"], outcomes["unavailability"]) == ("unchecked", "proven")


@pytest.mark.parametrize(
    "change",
    [
        lambda r: r.pop("events"),
        lambda r: r.update(format=2),
        lambda r: r["hazards"][0].update(unavailability="0.1"),
        lambda r: r["hazards"][0].update(bounds={"lower": 0}),
        lambda r: r["hazards"][0]["causes"].update(by_order={"one": 1}),
        lambda r: r["hazards"][0]["causes"]["listed"][0].update(failed="ab"),
        lambda r: r["hazards"][0]["causes"]["listed"][0].update(failed=[["a"]]),
    ],
)
def test_a_malformed_result_is_refused(change):
    model, result = standby()
    change(result := copy.deepcopy(result))
    with pytest.raises(ModelError) as refusal:
        verify(model, result)
    assert refusal.value.errors[0].code == "bad-result"


def test_a_hazard_that_comes_and_goes_is_not_held_to_the_ends_of_phases():
    model = model_of("""
        phases: {p: {duration: 10}, q: {duration: 100}}
        malfunctions: {x: {rate: 1e-3}, y: {probability: 0.1}}
        hazards: {H: DURING(q) AND y AND NOT x}
    """)
    assert not verify(model).refuted
