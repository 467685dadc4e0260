"""The front equals that of analysing every design separately."""

import math
from dataclasses import replace

import pytest

from hiphops_nc import (
    CommonCause,
    Component,
    Hazard,
    Malfunction,
    Model,
    ModelError,
    StopReason,
    explore,
)
from hiphops_nc.studies.explore.pareto_front import choose
from hiphops_nc.studies.workers.deadline import Deadline
from tests.design_spaces import chain, front_in, front_of, pair, random_space, separately, unit


def assert_true_front(model, objectives=None):
    rows = separately(model)
    result = explore(model, objectives=objectives)
    expected, found = front_of(rows, objectives), front_in(result)
    assert result.proven
    assert result.designs == result.evaluated == len(rows)
    assert len(result.pareto) == len(found)
    assert found.keys() == expected.keys()
    for design, values in found.items():
        assert values == pytest.approx({k: expected[design][k] for k in values}, rel=1e-11, abs=0)
    return result


def model_of(components, logic, connections=(), target=None, **more):
    return Model(
        system=Component(components=components, connections=connections),
        hazards={"Top": Hazard(logic=logic, target=target or {})},
        mission_time=1000.0,
        **more,
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_spaces(seed):
    assert assert_true_front(random_space(seed)).families == 1


@pytest.mark.parametrize("seed", [1, 2, 6])
def test_random_spaces_with_periodic_tests(seed):
    assert assert_true_front(random_space(seed, periodic=True)).periodic


@pytest.mark.parametrize("objectives", [["cost"], ["cost", "Vote"], ["weight", "Skew"]])
def test_chosen_objectives(objectives):
    assert_true_front(random_space(3), objectives)


def test_objectives_may_be_patterns():
    assert explore(chain(2), objectives=["L*", "cost"]).objectives == ("cost", "Loss", "Late loss")
    with pytest.raises(ModelError, match=r"there is no objective 'c\*'"):
        explore(chain(2), objectives=["c*"])


def test_an_order_is_screened_without_counting_circumstances():
    alone = unit(1e-4, logic="failed")
    wet = replace(alone, malfunctions={"failed": Malfunction(probability=0.3, failure=False)})
    options = {
        "pair": pair(alone, alone),
        "wet": pair(alone, wet),
        "triple": pair(wet, pair(alone, alone)),
    }
    model = model_of(
        {"P": replace(alone, alternatives=options)}, "O-P.out", target={"min_order": 2}
    )
    steps = []
    found = explore(model, progress=steps.append)
    assert [design.choices["P"] for design in found.pareto] == ["pair", "triple"]
    assert steps[-1] == "Confirmed 2 designs by separate analysis"


def test_a_time_limit_gives_the_front_so_far(monkeypatch):
    def run_out(message):
        if message.startswith("Evaluated"):
            monkeypatch.setattr(Deadline, "is_within", lambda *_: True)

    result = explore(chain(8), time_limit=1000, progress=run_out)
    assert (result.stopped_by, result.holds_the_front) == (StopReason.TIME, False)
    assert 0 < len(result.pareto) < result.evaluated < result.designs


@pytest.mark.parametrize(
    "target",
    [
        {"unavailability": 5e-4},
        {"failure_intensity": 5e-5},
        {"expected_failures": 0.05},
        {"min_order": 2},
        {"min_order": 3},
    ],
    ids=str,
)
def test_each_kind_of_target_constrains(target):
    def stage(rate):
        plain = unit(rate, mttr=10.0)
        triple = pair(plain, pair(plain, plain))
        return replace(plain, alternatives={"duplex": pair(plain, plain), "triple": triple})

    stages = {"P": stage(1e-4), "Q": stage(2e-5)}
    result = assert_true_front(model_of(stages, "O-Q.out", ["P.out -> Q.in"], target))
    assert result.pareto
    assert [verdict.measure for verdict in result.current.missed["Top"]] == list(target)


def test_a_target_binds_though_its_hazard_is_no_objective():
    plain = unit(1e-4, alternatives={"better": unit(1e-6, 5.0)})
    model = model_of({"P": plain}, "O-P.out", target={"unavailability": 0.01})
    assert [d.choices for d in explore(model, objectives=["cost"]).pareto] == [{"P": "better"}]


def test_a_target_applies_to_the_peak_of_a_hazard_that_rises_and_falls():
    # Q = (1 - exp(-λt))·exp(-λt) peaks at 1/4, and is nearly 0 at the end.
    passing = pair(unit(1e-2), unit(1e-2), logic="O-A.out AND NOT O-B.out")
    components = {"P": replace(passing, alternatives={"steady": unit(1e-4, 9.0)})}
    result = assert_true_front(model_of(components, "O-P.out", target={"unavailability": 0.2}))
    assert [design.choices for design in result.pareto] == [{"P": "steady"}]


def test_a_tested_design_is_judged_by_its_peak():
    tested = unit(1e-4, test_interval=999.0, alternatives={"untested": unit(5e-5)})
    result = explore(model_of({"P": tested}, "O-P.out"))
    assert result.current.unavailability["Top"] == pytest.approx(-math.expm1(-0.0999))
    assert [design.choices for design in result.pareto] == [{"P": "untested"}]


@pytest.mark.parametrize("total", ["cost", "weight"])
def test_an_unknown_amount_is_not_taken_as_nothing(total):
    vague = replace(unit(1e-6), **{total: "unknown"})
    with pytest.raises(ModelError, match=f"the {total} of P is unknown"):
        explore(model_of({"P": unit(1e-4, alternatives={"vague": vague})}, "O-P.out"))


def test_ties_are_all_kept_whatever_the_rounding():
    split = pair(unit(1e-4, 0.1), unit(2e-4, 0.2), logic="O-A.out OR O-B.out")
    result = explore(model_of({"P": unit(3e-4, 0.3, alternatives={"split": split})}, "O-P.out"))
    assert [design.cost for design in result.pareto] == [0.3, 0.3]


def test_each_instance_of_a_type_chooses_for_itself():
    pump = unit(1e-4, alternatives={"better": Component(type="Pump", cost=3.0)})
    types = {"Pump": pump, "Skid": pair(Component(type="Pump"), Component(type="Pump"), 10.0)}
    model = model_of({"S": Component(type="Skid")}, "O-S.out", types=types)
    result = explore(model)
    assert result.designs == 4
    assert [(d.choices, d.cost) for d in result.pareto] == [
        ({"S.A": "current", "S.B": "current"}, 12)
    ]
    assert result.pareto[0].unavailability["Top"] == pytest.approx(math.expm1(-0.1) ** 2)


def test_a_hazard_may_reach_into_a_choice():
    components = {
        "P": unit(1e-4, alternatives={"better": unit(1e-5, 2.0)}),
        "Q": unit(2e-4, alternatives={"duplex": pair(unit(2e-4), unit(2e-4))}),
    }
    result = assert_true_front(model_of(components, "O-Q.out AND NOT P.failed", ["P.out -> Q.in"]))
    assert result.families == 2


def test_a_name_inside_a_choice_is_not_taken_for_an_outer_one():
    model = model_of({"P": unit(1e-4, alternatives={"better": unit(1e-5, 2.0)})}, "P.failed")
    outer = replace(model.system, malfunctions={"failed": Malfunction(probability=0.5)})
    assert_true_front(replace(model, system=outer))


def test_an_option_may_reach_into_a_choice_inside_it():
    inner = unit(1e-4, alternatives={"better": unit(1e-5, 2.0)})
    duplex = pair(unit(1e-4), inner, logic="O-A.out AND B.failed")
    assert_true_front(model_of({"P": unit(1e-4, alternatives={"duplex": duplex})}, "O-P.out"))


def test_a_common_cause_may_reach_into_choices():
    guarded = unit(1e-4, 2.0, logic="failed")
    components = {name: unit(1e-4, alternatives={"guarded": guarded}) for name in "PQ"}
    model = model_of(
        {**components, "S": unit(1e-5)},
        "O-P.out AND O-Q.out",
        ["S.out -> P.in, Q.in"],
        common_causes={"both": CommonCause(members=["P.failed", "Q.failed"], beta=0.1)},
    )
    assert assert_true_front(model).families == 4


@pytest.mark.parametrize("setting", [{}, {"O": "least"}, {"O": "greatest"}], ids=str)
def test_loops_through_alternatives(setting):
    node = unit(1e-4, logic="failed OR ALL(O-in)")
    other = replace(unit(1e-5, 2.0, logic="failed OR ALL(O-in)"), loops=setting)
    components = {
        "S": unit(1e-3),
        "P": replace(node, alternatives={"other": other, "cut": unit(1e-3, 0.5, logic="failed")}),
        "Q": node,
    }
    wires = ["S.out, Q.out -> P.in", "P.out -> Q.in"]
    result = assert_true_front(model_of(components, "O-Q.out", wires))
    assert result.families == (3 if setting == {"O": "greatest"} else 1)


def test_a_negated_loop_that_no_single_design_has():
    source = unit(1e-4, logic="failed")
    inverter = unit(1e-4, 0.5, logic="failed AND NOT O-in")
    inner = Component(
        inputs=["a", "b"],
        outputs=["x", "y"],
        malfunctions={"failed": Malfunction(rate=1e-4)},
        deviations={"O-x": "failed OR O-a", "O-y": "failed"},
    )
    crossed = replace(inner, deviations={"O-x": "failed", "O-y": "O-b"}, cost=1.0)
    components = {
        "P": replace(inner, alternatives={"crossed": crossed}),
        "N": inverter,
        "S": source,
    }
    wires = ["P.x -> N.in", "N.out -> P.b", "P.y -> P.a"]
    assert_true_front(model_of(components, "O-P.y OR O-S.out", wires))


def test_nsga2_is_seeded_marked_unproven_and_finds_the_front_of_a_small_space():
    model, objectives = chain(6), ["cost", "Loss"]
    runs = [explore(model, objectives=objectives, exhaustive_limit=10, generations=8) for _ in "12"]
    assert runs[0] == runs[1]
    assert (runs[0].method, runs[0].proven) == ("nsga2", False)
    assert runs[0].evaluated <= 3**6
    true = front_in(explore(model, objectives=objectives)).keys()
    assert len(true & front_in(runs[0]).keys()) >= 0.8 * len(true)


def test_a_space_beyond_64_bits_is_counted_and_searched():
    result = explore(chain(41), objectives=["cost", "Loss"], generations=2)
    assert (result.designs, result.proven) == (3**41, False)
    assert set(result.pareto[0].choices.values()) == {"current"}


def test_an_interrupt_gives_the_front_of_the_designs_so_far():
    def interrupt(message):
        if message.startswith("Evaluated"):
            raise KeyboardInterrupt

    result = explore(chain(8), progress=interrupt)
    assert (result.stopped, result.proven) == ("interrupted", False)
    assert 0 < len(result.pareto) < result.evaluated < result.designs


def test_an_interrupt_never_lists_a_design_that_misses_a_target():
    def interrupt(message):
        if message.startswith(("Evaluated", "Confirmed")):
            raise KeyboardInterrupt

    model = chain(3)
    model = replace(model, hazards={"Loss": Hazard(logic="O-C2.out", target={"min_order": 3})})
    assert explore(model, progress=interrupt).pareto == ()


ODD = replace(unit(1e-4), inputs=["in", "extra"])
UNKNOWN = replace(unit(1e-4), malfunctions={"failed": Malfunction()})
ENDLESS = {"T": unit(1e-4, alternatives={"two": pair(Component(type="T"), Component(type="T"))})}


@pytest.mark.parametrize(
    ("alternatives", "logic", "expected"),
    [
        ({"odd": ODD}, "O-P.out", "odd"),
        ({"duplex": pair(unit(1e-4), unit(1e-4, alternatives={"odd": ODD}))}, "O-P.out", "ports"),
        ({"vague": UNKNOWN}, "O-P.out", "with P=vague: P.failed has no failure data"),
        ({"duplex": pair(unit(1e-4), unit(1e-4))}, "P.failed", "in the design P=duplex"),
        ({"current": unit(1e-4)}, "O-P.out", "current"),
        ({"more": pair(Component(type="T"), unit(1e-4))}, "O-P.out", "itself"),
    ],
)
def test_bad_spaces_are_refused_before_the_search(alternatives, logic, expected):
    steps = []
    types = ENDLESS if "more" in alternatives else {}
    model = model_of({"P": unit(1e-4, alternatives=alternatives)}, logic, types=types)
    with pytest.raises(ModelError, match=expected):
        explore(model, progress=steps.append)
    assert not any(step.startswith("Evaluated") for step in steps)


@pytest.mark.parametrize("choices", [{"C0": "triplex"}, {"C9": "duplex"}])
def test_an_unknown_choice_is_refused(choices):
    with pytest.raises(ModelError, match=r"triplex|C9"):
        choose(chain(2), choices)
