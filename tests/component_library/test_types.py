"""Each shipped type, in every state of its inputs and malfunctions, against its behaviour."""

from itertools import product

import numpy as np
import pytest

from hiphops_nc import Component, Hazard, Malfunction, Model, check, library
from hiphops_nc.elaboration.types import Types
from hiphops_nc.formats.yaml.stock_library import shipped_libraries
from hiphops_nc.synthesis.network import Constant, Event
from hiphops_nc.synthesis.preparation import prepare
from tests.component_library.behaviours import BEHAVIOURS

TYPES = dict(library())
WHOLE = {name: Types(TYPES).named(name) for name in TYPES}
STOCK = sorted(set(TYPES) - set(library("textbook")) - set(library("modes")))
JOINING = {"Busbar", "LogicSolver", "Manifold", "Stage", "TrippingSolver", "Voter"}
ANY_CLASSES = [{kind for kind in kinds if kind} for kinds in product(*(("", k) for k in "OCV"))]
ONE_CLASS = [set(), {"O"}, {"C"}, {"V"}]
FEED = Component(
    outputs=["out"],
    malfunctions={f"gives_{kind}": Malfunction() for kind in "OCV"},
    deviations={f"{kind}-out": f"gives_{kind}" for kind in "OCV"},
)


def bench(name, width, parameters):
    """The type with `width` sources at each input, and a hazard for each output deviation."""
    inputs, outputs = WHOLE[name].inputs, WHOLE[name].outputs
    feeds = {f"{port}_{i}": port for port in inputs for i in range(width)}
    system = Component(
        components={"X": Component(type=name, parameters=parameters)} | dict.fromkeys(feeds, FEED),
        connections=[f"{feed}.out -> X.{port}" for feed, port in feeds.items()],
    )
    hazards = {f"{k} {port}": Hazard(logic=f"{k}-X.{port}") for port in outputs for k in "OCV"}
    return list(feeds), prepare(Model(system=system, types=TYPES, hazards=hazards))[1]


def evaluate(network, states):
    """Each hazard in each state, a state being a set of failed events."""
    values = []
    for node in network.nodes:
        if isinstance(node, Event):
            values.append(np.array([node.name in state for state in states]))
        elif isinstance(node, Constant):
            values.append(np.full(len(states), node.value))
        else:
            count = sum((values[i] for i in node.inputs), np.zeros(len(states), int))
            values.append(
                {
                    "and": count == len(node.inputs),
                    "or": count > 0,
                    "not": count == 0,
                    "xor": count % 2 == 1,
                    "atleast": count >= node.k,
                    "exactly": count == node.k,
                }[node.operator]
            )
    return {hazard: values[top] for hazard, top in network.tops.items()}


def compare(name, behaviour, *, width=1, classes=ANY_CLASSES, parameters=None):
    """Yields each state, hazard, the library's answer and the behaviour's."""
    feeds, network = bench(name, width, parameters or {})
    modes = [event[2:] for event in network.events if event.startswith("X.")]
    failures = [set(chosen) - {""} for chosen in product(*(("", mode) for mode in modes))]
    cases = list(product(failures, product(classes, repeat=len(feeds))))
    states = [
        {f"X.{mode}" for mode in failed}
        | {f"{feed}.gives_{k}" for feed, kinds in zip(feeds, inputs, strict=True) for k in kinds}
        for failed, inputs in cases
    ]
    found = evaluate(network, states)
    for row, (failed, inputs) in enumerate(cases):
        expected = behaviour(failed, inputs) if name in JOINING else behaviour(failed, *inputs)
        expected = expected if isinstance(expected, dict) else {"out": expected}
        for hazard, column in found.items():
            kind, port = hazard.split()
            yield states[row], hazard, column[row], kind in expected[port]


def disagreements(rows):
    return [(state, hazard) for state, hazard, found, expected in rows if found != expected][:3]


@pytest.mark.parametrize("name", sorted(set(TYPES) - {"Voter"}))
def test_truth_table(name):
    assert not disagreements(compare(name, BEHAVIOURS[name], width=3 if name in JOINING else 1))


@pytest.mark.parametrize(("k", "n"), [(2, 3), (1, 2), (2, 2), (2, 4), (3, 4), (3, 5)])
def test_voter_follows_the_kth_highest_source(k, n):
    def behaviour(failed, sources):
        return BEHAVIOURS["Voter"](failed, sources, k)

    rows = compare("Voter", behaviour, width=n, classes=ONE_CLASS, parameters={"k": k})
    assert not disagreements(rows)


@pytest.mark.parametrize("name", sorted(TYPES))
def test_type_is_described_and_has_no_rates_of_its_own(name):
    assert TYPES[name].description
    assert all(malfunction.description for malfunction in TYPES[name].malfunctions.values())
    _, network = bench(name, 3, {})
    assert all(event.law is None for event in network.events.values())


@pytest.mark.parametrize("name", STOCK)
def test_every_class_is_handled_at_every_input(name):
    part = WHOLE[name]
    system = Component(
        components={"X": Component(type=name)} | {f"F{i}": FEED for i in range(3)},
        connections=[f"F0.out, F1.out, F2.out -> X.{port}" for port in part.inputs],
    )
    hazards = {"lost": Hazard(logic=f"O-X.{part.outputs[0]} OR O-F0.out")}
    assert check(Model(system=system, types=TYPES, hazards=hazards)) == ()


def loop_ports():
    """Every input but the power of the electronics, whose loss those types negate."""
    electronics = {"Sensor", "Processor", "ComparatorPair"}
    return [
        (name, port)
        for name in STOCK
        for port in WHOLE[name].inputs
        if not (name in electronics and port == "power")
    ]


@pytest.mark.parametrize(("name", "looped"), loop_ports())
def test_type_can_stand_in_a_control_loop(name, looped):
    part = WHOLE[name]
    # A type that joins supplies must be told that this loop is feedback.
    loops = {"O": "least"} if part.loops.get("O") == "greatest" else {}
    output = "to_b" if looped == "from_a" else part.outputs[0]
    system = Component(
        components={
            "X": Component(type=name, loops=loops),
            "Gauge": Component(type="Sensor"),
            "Control": Component(type="ComparatorPair"),
            "Valve": Component(type="ShutoffValve"),
            "F": FEED,
        },
        connections=[
            f"X.{output} -> Gauge.in",
            "Gauge.out -> Control.in",
            "Control.out -> Valve.command",
            f"Valve.out -> X.{looped}",
            "F.out -> Gauge.power, Control.power, Valve.in",
            *(f"F.out -> X.{port}" for port in part.inputs),
        ],
    )
    hazards = {kind: Hazard(logic=f"{kind}-Valve.out") for kind in "OCV"}
    model_system, network = prepare(Model(system=system, types=TYPES, hazards=hazards))
    assert network.loops
    assert (*model_system.warnings, *network.warnings) == ()
    assert not any(column[0] for column in evaluate(network, [set()]).values())


def test_no_two_libraries_share_a_name():
    assert sum(len(library(name)) for name in shipped_libraries()) == len(TYPES)
