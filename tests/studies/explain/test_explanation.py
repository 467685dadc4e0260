"""`explain` against the paper's example, and against enumeration of states and orders."""

import json
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner

from hiphops_nc import (
    Component,
    Hazard,
    Malfunction,
    Model,
    Settings,
    StopReason,
    analyse,
    explain,
    load,
    to_json,
)
from hiphops_nc.budget import Budget
from hiphops_nc.cli.main import main
from hiphops_nc.studies.explain import effects, worked_examples
from hiphops_nc.studies.explain.explanation import Mitigation
from hiphops_nc.studies.explain.repair_advice import repair_advice, with_stops
from tests.enumeration import Architecture
from tests.random_models import random_model

CASES = Path(__file__).parents[2] / "cases"
STANDBY = str(CASES / "standby.yaml")


def flat(events, **hazards):
    return Model(
        system=Component(malfunctions=dict.fromkeys(events, Malfunction())),
        hazards={name: Hazard(logic=logic) for name, logic in hazards.items()},
    )


class Oracle:
    def __init__(self, model):
        self.truth = Architecture(model)
        self.events = self.truth.events
        self.recoverable = cache(self.recoverable)

    def present(self, failed):
        state = tuple(int(event in failed) for event in self.events)
        return {name for name, table in self.truth.hazards.items() if table[state]}

    def recoverable(self, failed):
        return not failed or any(
            self.present(failed - {event}) <= self.present(failed)
            and self.recoverable(failed - {event})
            for event in failed
        )

    def check(self, explanation):
        failed = frozenset(explanation.failed)
        now = self.present(failed)
        assert set(explanation.hazards) == now
        assert {m.force: (set(m.clears), set(m.causes)) for m in explanation.mitigations} == {
            event: (now - after, after - now)
            for event in self.events
            if now - (after := self.present(failed | {event}))
        }
        assert {repair.event for repair in explanation.unsafe_repairs} == {
            event for event in failed if self.present(failed - {event}) - now
        }
        assert explanation.stopped is None
        self.check_order(failed, explanation.repair_order)

    def check_example(self, state, example):
        failed = frozenset(state)
        now = self.present(failed)
        assert set(example.hazards) == now
        islands = [
            (event, now - after, after - now)
            for event in sorted(self.events)
            if now - (after := self.present(failed | {event}))
        ]
        found = [(m.force, set(m.clears), set(m.causes)) for m in example.islands]
        if example.is_counted:
            assert (found, example.more_islands) == (islands[:5], len(islands[5:]))
        assert all(island in islands for island in found)
        assert len(found) + example.more_islands <= len(islands)
        self.check_order(failed, example.repair_order)

    def check_order(self, failed, order):
        assert (order is not None) == self.recoverable(failed)
        if order is not None:
            assert sorted(order) == sorted(failed)
            states = [self.present(order[done:]) for done in range(len(order) + 1)]
            assert all(after <= before for before, after in pairwise(states))


def test_a_further_failure_turns_a_wrong_output_into_none():
    explanation = explain(load(STANDBY), ["S1.failed"])
    assert explanation.hazards == ("Wrong output",)
    assert explanation.mitigations == tuple(
        Mitigation(event, ("Wrong output",), ("No output",))
        for event in ("Input.failed", "S2.failed")
    )


def test_the_input_is_repaired_last():
    order = explain(load(STANDBY), ["Input.failed", "S1.failed"]).repair_order
    assert order == ("S1.failed", "Input.failed")


def test_two_dead_sensors_have_no_safe_order():
    explanation = explain(load(STANDBY), ["S1.failed", "S2.failed"])
    assert (explanation.repair_order, explanation.stopped) == (None, None)


def test_the_path_runs_from_the_event_to_the_hazard():
    path = explain(load(STANDBY), ["S1.failed"]).paths["Wrong output"]
    links = {link.name: link for link in path}
    assert path[0].causes == ("S1.failed",)
    assert path[-1].name == "Wrong output"
    assert links["Value-A1.out"].absent == ("Omission-A1.b",)
    assert not any("A2" in name for name in links)


def test_a_path_passes_through_a_condition_that_a_failure_took_away():
    model = flat("a", Top="NOT healthy")
    model = replace(model, system=replace(model.system, conditions={"healthy": "NOT a"}))
    path = explain(model, ["a"]).paths["Top"]
    assert [(link.name, link.present, link.causes, link.absent) for link in path] == [
        ("healthy", False, ("a",), ()),
        ("Top", True, (), ("healthy",)),
    ]


@pytest.mark.parametrize("seed", range(25))
def test_architectures_agree_with_enumeration(seed):
    model, choose = random_model(seed), random.Random(seed)
    oracle = Oracle(model)
    for _ in range(4):
        failed = choose.sample(oracle.events, choose.randint(0, len(oracle.events)))
        oracle.check(explain(model, failed))


@pytest.mark.parametrize("seed", range(60))
def test_tangled_logic_agrees_with_enumeration(seed):
    choose, events = random.Random(seed), list("abcdefg")

    def term():
        literals = [choose.choice([e, e, f"(NOT {e})"]) for e in choose.sample(events, 3)]
        return f"({' AND '.join(literals)})"

    model = flat(events, **{name: f"({term()} OR {term()} OR {term()})" for name in "XYZ"})
    Oracle(model).check(explain(model, events))


def traps(count):
    """Repairing an `a` first clears its hazard, and leaves `b` and `c` with no safe order."""
    hazards = {f"H{i}": f"a{i} OR (b{i} XOR c{i})" for i in range(count)}
    return [f"{letter}{i}" for i in range(count) for letter in "abc"], hazards


def test_an_order_is_found_among_sixty_events_where_greed_fails():
    events, hazards = traps(20)
    order = explain(flat(events, **hazards), events).repair_order
    assert sorted(order) == sorted(events)
    for i in range(20):
        assert order.index(f"a{i}") > min(order.index(f"b{i}"), order.index(f"c{i}"))


def test_one_deadlock_among_sixty_events_is_proved():
    events, hazards = traps(20)
    events += ["x", "y"]
    explanation = explain(flat(events, Stuck="x XOR y", **hazards), events)
    assert (explanation.repair_order, explanation.stopped) == (None, None)


def test_a_limit_is_not_taken_for_no_order():
    explanation = explain(load(STANDBY), ["S1.failed"], time_limit=1e-9)
    assert explanation.stopped_by is StopReason.TIME
    assert json.loads(to_json(explanation))["stopped_by"] == "time_limit"
    assert explanation.hazards == ("Wrong output",)
    assert "repair_order" not in json.loads(to_json(explanation))
    result = run("--failed", "S1.failed", "--time-limit", "1e-9")
    assert result.exit_code == 3
    assert "no safe" not in result.stdout


@pytest.mark.parametrize("seed", range(15))
def test_advice_gives_a_least_example_for_every_repair_critical_event(seed):
    model = random_model(seed)
    oracle = Oracle(model)
    sizes = range(len(oracle.events) + 1)
    states = [frozenset(state) for size in sizes for state in combinations(oracle.events, size)]
    for hazard, advice in repair_advice(analyse(model)).items():
        onsets = {
            (event, state)
            for state in states
            for event in state
            if hazard in oracle.present(state - {event}) - oracle.present(state)
        }
        assert {item.event for item in advice} == {event for event, _ in onsets}
        for item in advice:
            example = frozenset(item.state)
            assert [s for event, s in onsets if event == item.event and s <= example] == [example]
            oracle.check_example(item.state, item.example)


@pytest.mark.parametrize("most_failures", [1, 10])
@pytest.mark.parametrize("seed", range(8))
def test_advice_from_one_hazard_of_each_behaviour_holds_for_all(seed, most_failures, monkeypatch):
    monkeypatch.setattr(worked_examples, "_HAZARDS_ALIKE", 1)
    monkeypatch.setattr(worked_examples, "_MOST_FAILURES", most_failures)
    monkeypatch.setattr(effects, "_STATES_AT_ONCE", 3)
    choose, events = random.Random(seed), list("abcdefg")
    forms = "(({} AND (NOT {})) OR {})", "({} XOR ({} AND {}))", "({} AND {} AND (NOT {}))"
    logic = (choose.choice(forms).format(*choose.sample(events, 3)) for _ in range(6))
    model = flat(events, **{f"H{n}": each for n, each in enumerate(logic)})
    oracle = Oracle(model)
    items = [item for advice in repair_advice(analyse(model)).values() for item in advice]
    assert items
    for item in items:
        oracle.check_example(item.state, item.example)


def test_a_supply_that_feeds_everything_does_not_widen_a_hazard_s_searches(monkeypatch):
    sizes, search = [], worked_examples.safe_repair_order

    def measured(network, *others):
        sizes.append(len(network.nodes))
        return search(network, *others)

    monkeypatch.setattr(worked_examples, "safe_repair_order", measured)
    for count in (20, 200):
        events = ["supply", *(f"{kind}{n}" for kind in "wd" for n in range(count))]
        lost = {f"Lost{n}": f"supply OR d{n}" for n in range(count)}
        wrong = {f"Wrong{n}": f"w{n} AND NOT supply" for n in range(count)}
        analysis = analyse(flat(events, **lost, **wrong), Settings(hazards=["Wrong7"]))
        [item] = repair_advice(analysis)["Wrong7"]
        assert item.example.hazards == tuple(lost)
        assert item.example.repair_order == ("w7", "supply")
    assert sizes[0] == sizes[1]


def test_advice_names_the_limit_that_stopped_it():
    analysis = analyse(load(STANDBY))
    for budget, reason in (Budget(1e-9), StopReason.TIME), (Budget().at_most(1), StopReason.EFFORT):
        stops = with_stops(analysis, repair_advice(analysis, budget)).hazard("Wrong output").stopped
        assert [(stop.part, stop.reason) for stop in stops] == [("repair advice", reason)]


def test_advice_says_which_examples_it_left_out():
    advice = repair_advice(analyse(load(STANDBY)), most=1)["Wrong output"]
    assert [item.example is None for item in advice] == [False] + [True] * (len(advice) - 1)
    assert "first 1" in advice[-1].omitted


def run(*arguments):
    return CliRunner().invoke(main, ["explain", STANDBY, *arguments])


def test_json_has_null_where_there_is_no_order():
    data = json.loads(run("--failed", "S1.failed,S2.failed", "--json").stdout)
    assert (data["hazards"], data["repair_order"], data["mitigations"]) == (["No output"], None, [])


@pytest.mark.parametrize("form", [(), ("--markdown",)])
def test_tables_say_that_there_is_no_order(form):
    result = run("--failed", "S1.failed", "--failed", "S2.failed", *form)
    assert result.exit_code == 0
    assert "no safe repair order" in result.stdout


def test_an_unknown_event_is_named_with_a_hint():
    result = run("--failed", "S1.faild")
    assert result.exit_code == 2
    assert "S1.faild" in result.stderr
    assert "S1.failed" in result.stderr
