"""Each design of `explore` has the figures and verdicts that `analyse` gives for a pick of it,
and the front is the true one by those.
"""

import random
import re
from copy import deepcopy
from itertools import product

import pytest

from hiphops_nc import analyse, choose, explore, export
from tests.design_spaces import front_of
from tests.mixed_models import is_dynamic, loaded, mixed_model
from tests.written_models import model_of

MEASURES = ("unavailability", "peak_intensity", "expected_failures", "mean_intensity", "min_order")
NO_FAULTS = ({"frequency": 1e-4}, {"probability": 0.3, "failure": False})


def with_alternatives(seed):
    """A mixed model in which two components have an alternative, and some options a level."""
    draw, model = random.Random(seed), mixed_model(seed)
    for name in draw.sample(list(model["components"]), 2):
        component = model["components"][name]
        if draw.random() < 0.7:
            _reach_by_ports(model, name)
        other = deepcopy(component)
        for event in sorted(other["malfunctions"].keys() - {"twin"}):
            rate = {"rate": 10 ** draw.uniform(-7, -3)}
            data = [rate, rate | {"mttr": 20}, rate | {"test_interval": 300}]
            no_faults = NO_FAULTS[is_dynamic(model) :]
            was, now = (
                other["malfunctions"][event],
                draw.choice(data if "exclusive" in other else [*data, *data, *no_faults]),
            )
            if "active" in was and "rate" in now and draw.random() < 0.7:
                now = now | {"active": was["active"], "dormancy": draw.choice([0, 0.3])}
            other["malfunctions"][event] = now
        for option, chance in ((component, 0.1), (other, 0.4)):
            option["cost"] = draw.randint(1, 4)
            if draw.random() < chance:
                option["asil"] = draw.choice(["QM", "B", "D"])
        component["alternatives"] = {"other": other}
    return model


def _reach_by_ports(model, name):
    """Selectors stand for a choice only if nothing outside names its events."""
    component = model["components"][name]
    events = component["malfunctions"]
    component.setdefault("outputs", []).extend(f"to_{event}" for event in events)
    component.setdefault("deviations", {}).update({f"O-to_{event}": event for event in events})
    for hazard in model["hazards"].values():
        hazard["logic"] = re.sub(rf"{name}\.(\w+)", rf"O-{name}.to_\1", hazard["logic"])


def set_reachable_targets(model, analysis, draw):
    """Limits that one design just meets, so that an estimate which is too high loses it."""
    for result in analysis.hazards:
        hazard = model["hazards"][result.name]
        measures = [*hazard.pop("target"), *MEASURES, *["mission_failure"] * bool(result.phases)]
        measure = draw.choice(measures)
        known = result.range_of("peak_unavailability" if measure == "unavailability" else measure)
        if known and known.upper and draw.random() < 0.6:
            hazard["target"] = {measure: float(known.upper)}


def analysis_of(model, choices):
    return analyse(model_of(export(choose(model, choices), "yaml")))


def figure_of(result):
    if result.phases:
        return result.range_of("mission_failure").upper
    return result.peak_unavailability if result.periodic else result.unavailability


def close_to(value):
    return value and pytest.approx(value, rel=1e-9, abs=0)


def compare(seed, folder):
    draw, written = random.Random(seed), with_alternatives(seed)
    paths = [name for name, keys in written["components"].items() if "alternatives" in keys]
    every = [dict(zip(paths, o, strict=True)) for o in product(["current", "other"], repeat=2)]
    set_reachable_targets(written, analysis_of(loaded(written, folder), draw.choice(every)), draw)
    model = loaded(written, folder)
    analyses = {frozenset(choices.items()): analysis_of(model, choices) for choices in every}
    rows = []
    for choices, analysis in analyses.items():
        cost = sum(instance.cost for instance in analysis.system.instances.values())
        values = {"cost": cost} | {each.name: figure_of(each) for each in analysis.hazards}
        rows.append((dict(choices), values, analysis.targets_met))
    objectives = ["cost", *draw.sample(sorted(model.hazards), draw.randint(0, 3))]
    found = explore(model, objectives=objectives)
    front = front_of(rows, objectives)
    assert found.proven and {frozenset(d.choices.items()) for d in found.pareto} == front.keys()
    for design in (found.current, *found.pareto):
        for result in analyses[frozenset(design.choices.items())].hazards:
            missed = [(v.measure, v.reason) for v in result.targets if not v.met]
            assert [(v.measure, v.reason) for v in design.missed.get(result.name, ())] == missed
            if result.name in found.hazards:
                q = result.peak_unavailability if result.periodic else result.unavailability
                assert design.unavailability[result.name] == close_to(q)
                assert design.ranked[result.name] == close_to(figure_of(result))
            for measure, value in design.figures.get(result.name, {}).items():
                assert value == close_to(result.value_of(measure))
    return found


@pytest.mark.parametrize("seed", range(10))
def test_the_front_is_that_of_separate_analyses(seed, tmp_path):
    compare(seed, tmp_path)
