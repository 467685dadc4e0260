"""What a pass of `diff --fail-on-worse` promises, on random edits of random models."""

import copy
import random
import re
from contextlib import suppress

import pytest

from hiphops_nc import Settings, analyse, diff
from hiphops_nc.errors import ModelError
from tests.mixed_models import TABLE, events_of, is_dynamic, loaded, mixed_model

CHANCES = ("probability", "revealed", "share", "beta", "dormancy")
LEVELS = {"asil": ["QM", "A", "B", "C", "D"], "dal": ["E", "D", "C", "B", "A"]}
NO_DATA = [{"rate": 1e-3}, {"rate": 1e-2, "mttr": 50}, {"probability": 0.6}, {"frequency": 1e-4}]


def pick(choose, mapping):
    return choose.choice(list(mapping.values())) if mapping else {}


def scaled(choose, keys, key):
    factor = choose.choice([0.1, 0.5] if key in CHANCES else [0.01, 0.5, 2, 100])
    value = keys[key]
    keys[key] = f"({value}) * {factor}" if isinstance(value, str) else value * factor


def numbers_of(model):
    """Each mapping and key that holds a quantity of failure data."""
    entries = [*events_of(model).values(), *model.get("common_causes", {}).values()]
    known = (*CHANCES, "rate", "frequency", "mttr", "test_interval", "test_duration")
    return [(keys, key) for keys in entries for key in keys if key in known]


def change_a_number(choose, model):
    if numbers := numbers_of(model):
        scaled(choose, *choose.choice(numbers))


def change_a_parameter(choose, model):
    scaled(choose, model["parameters"], choose.choice(["stress", "peak"]))


def change_the_mission(choose, model):
    if "phases" in model:
        scaled(choose, pick(choose, model["phases"]), "duration")
    elif choose.random() < 0.5:
        del model["mission_time"]
    else:
        scaled(choose, model, "mission_time")


def change_the_flights(choose, model):
    model["flight_time"] = choose.choice([1, 10, None])


def change_the_logic(choose, model):
    for hazard in model["hazards"].values():
        event, terms = choose.choice(list(events_of(model))), hazard["logic"].split(" OR ")
        fewer = " OR ".join(terms[1:] or terms)
        more = [f"{hazard['logic']} {how} {event}" for how in ("AND", "AND NOT", "OR")]
        hazard["logic"] = choose.choice([fewer, *more])


def change_the_targets(choose, model):
    for target in (hazard["target"] for hazard in model["hazards"].values()):
        if not target:
            continue
        measure = choose.choice(list(target))
        if choose.random() < 0.3:
            del target[measure]
        elif measure in ("sil", "min_order", "hardware_fault_tolerance"):
            target[measure] = choose.randint(1, 3)
        elif measure in ("spfm", "lfm"):
            target[measure] = choose.random()
        else:
            scaled(choose, target, measure)


def change_a_standard(choose, model):
    hazard = pick(choose, model["hazards"])
    key, values = choose.choice([*LEVELS.items(), ("demand", ["low", "high"])])
    hazard[key] = choose.choice([*values, None])
    hazard["target"] = hazard["target"] if hazard[key] else {}


def change_a_level(choose, model):
    scheme = choose.choice(list(LEVELS))
    pick(choose, model["components"])[scheme] = choose.choice([*LEVELS[scheme], None])


def change_the_modes(choose, model):
    component = pick(choose, model["components"])
    if not component.pop("exclusive", None):
        component["exclusive"] = [name for name in component["malfunctions"] if name != "twin"]


def change_a_claim(choose, model):
    event, group = pick(choose, events_of(model)), pick(choose, model.get("common_causes"))
    keys, key, value = choose.choice(
        [(event, "failure", False), (event, "revealed", choose.random()), (group, "residual", True)]
    )
    keys[key] = None if keys.get(key) is value else value


def add_a_safe_fault(choose, model):
    data = {"rate": choose.choice([1e-9, 1e-3, "base"]), "safe": True}
    pick(choose, model["components"])["malfunctions"]["harmless"] = data


def change_the_table(choose, model):
    plain = [event for event, data in events_of(model).items() if data.keys() == {"rate"}]
    model[TABLE] = "event,rate\n" + "".join(f"{e},{choose.random() / 1e4}\n" for e in plain[:1])


def change_the_standby(choose, model):
    for data in (data for data in events_of(model).values() if "active" in data):
        other = [{"dormancy": 0.9}, {"active": f"NOT {data['active']}"}]
        data |= choose.choice([*other, {"active": None, "dormancy": None}])


def change_the_orders(choose, model):
    for hazard in model["hazards"].values():
        other = choose.choice([r"\1(\3, \2)", r"POR(\2, \3)", r"(\2 AND \3)"])
        hazard["logic"] = re.sub(r"(PAND|POR)\((\S+), (\S+)\)", other, hazard["logic"])


EDITS = [
    *(change_a_number, change_a_parameter, change_the_mission, change_the_flights),
    *(change_the_logic, change_the_targets, change_a_standard, change_a_level),
    *(change_the_modes, change_a_claim, add_a_safe_fault, change_the_table),
]


def starting_model(choose, seed):
    model = mixed_model(seed)
    model["parameters"]["peak"] = 5
    if "phases" in model:
        pick(choose, model["phases"])["set"] = {"stress": "peak"}
    else:
        model["mission_time"] = 8760  # which is also the one that is assumed
    for scheme, letters in LEVELS.items():
        if choose.random() < 0.5:
            for owner in (*model["components"].values(), *model["hazards"].values()):
                owner.setdefault(scheme, choose.choice(letters[1:]))
    for hazard in model["hazards"].values():
        if choose.random() < 0.3:
            measure = choose.choice(["expected_failures", "failure_intensity"])
            hazard["target"][measure] = 10 ** choose.uniform(-6, 0)
    for edit in (change_the_flights, add_a_safe_fault, change_a_claim):
        if choose.random() < 0.25:
            edit(choose, model)
    return model


def hide_some_data(choose, model):
    for number, (keys, key) in enumerate(numbers_of(model)):
        if choose.random() < 0.25:
            keys[key] = f"{key}_{number}"
            model["parameters"][keys[key]] = "unknown"
    if choose.random() < 0.5:
        model["parameters"]["base"] = "unknown"
    if choose.random() < 0.3:
        pick(choose, events_of(model)).clear()


def with_values(model, seed):
    """The same values for the same unknowns, whichever version they are in."""
    model = copy.deepcopy(model)
    for name, value in model["parameters"].items():
        choose = random.Random(f"{seed} {name}")
        if value == "unknown":
            is_time = name.startswith(("mttr", "test"))
            exponent = choose.uniform(1, 3) if is_time else choose.uniform(-6, -2)
            model["parameters"][name] = (
                choose.random() if name.startswith(CHANCES) else 10**exponent
            )
    for name, data in events_of(model).items():
        if not data.keys() - {"failure", "revealed"}:
            data.update(random.Random(f"{seed} {name}").choice(NO_DATA))
    return model


def without_nulls(value):
    if not isinstance(value, dict):
        return value
    return {key: without_nulls(each) for key, each in value.items() if each is not None}


def edited(choose, model, seed):
    new = copy.deepcopy(model)
    for edit in [EDITS[seed % len(EDITS)], *choose.sample(EDITS, choose.choice([0, 0, 1]))]:
        edit(choose, new)
    if is_dynamic(model):
        choose.choice([change_the_standby, change_the_orders, lambda *_: None])(choose, new)
    return without_nulls(model), without_nulls(new)


def objections(old, new, folder, hazards=None):
    """By hazard. An edit may leave no valid model, and then there is no verdict."""
    with suppress(ModelError):
        found = diff(loaded(old, folder, "old"), loaded(new, folder, "new"), hazards=hazards)
        return {hazard.name: hazard.worse + hazard.unjudged for hazard in found.hazards}
    return {}


def passed(old, new, folder):
    return [name for name, reasons in objections(old, new, folder).items() if not reasons]


def check_any_values(seed, folder):
    """The number of passes that were put to the test."""
    choose = random.Random(seed)
    model = starting_model(choose, seed)
    hide_some_data(choose, model)
    old, new = edited(choose, model, seed)
    hazards, tested = passed(old, new, folder), 0
    for values in range(2 if hazards else 0):
        found = objections(with_values(old, values), with_values(new, values), folder, hazards)
        assert not any(found.values()), (seed, values, found)
        tested += len(found)
    return tested


def held_to(old, new):
    """The new design under the old demands. A level that it no longer states is the lowest."""
    held = copy.deepcopy(new)
    for name, hazard in held["hazards"].items():
        held["hazards"][name] = {**old["hazards"][name], "logic": hazard["logic"]}
    for name, component in held["components"].items():
        for scheme in LEVELS.keys() & old["components"][name].keys():
            component.setdefault(scheme, LEVELS[scheme][0])
    for name, group in held.get("common_causes", {}).items():
        group["residual"] = old["common_causes"][name].get("residual", False)
    return held


def check_old_demands(seed, folder):
    """The number of verdicts that were put to the test."""
    choose = random.Random(seed)
    old, new = edited(choose, starting_model(choose, seed), seed)
    tested = 0
    for name in passed(old, new, folder):
        settings = Settings(hazards=[name], only=["probability"])
        before, after = (
            {
                v.measure
                for v in analyse(loaded(model, folder), settings).hazards[0].targets
                if v.met
            }
            for model in (old, held_to(old, new))
        )
        assert before <= after, (seed, name)
        tested += len(before)
    return tested


@pytest.mark.parametrize("check", [check_any_values, check_old_demands])
def test_a_pass_keeps_its_promise(check, tmp_path):
    assert sum(check(seed, tmp_path) for seed in range(2 * len(EDITS))) > 20
