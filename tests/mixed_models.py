"""Seeded random models that mix every kind of event with modes, phases, groups, tables,
distributions, standby and order. They are the plain data of a YAML file, which a test can change.
"""

import random

import yaml

from hiphops_nc import load

MISSION_TIME = 1000
TABLE = "table"
NOT_IN_A_CHAIN = {"weibull", "frequency", "test_duration"}


def mixed_model(seed):
    """Up to four components and a dozen events, and three hazards with standards and targets.

    The key `table` holds the text of a table of failure data, which `loaded` writes beside it.
    """
    choose = random.Random(seed)
    model = {"parameters": {"stress": 1, "base": _rate(choose), "wide": _distribution(choose)}}
    if choose.random() < 0.3:
        model["phases"] = {
            "first": {"duration": 100, "set": {"stress": choose.choice([0.5, 5])}},
            "last": {"duration": MISSION_TIME - 100},
        }
    else:
        model["mission_time"] = MISSION_TIME
    model["components"] = {f"C{n}": _component(choose) for n in range(choose.randint(2, 4))}
    events = events_of(model)
    if choose.random() < 0.4:
        data = _rated(choose)
        members = choose.sample(list(model["components"]), min(3, len(model["components"])))
        for name in members:
            model["components"][name]["malfunctions"]["twin"] = dict(data)
        members = [f"{name}.twin" for name in members]
        model["common_causes"] = {"shared": {"members": members[:2], "beta": 0.1}}
        if choose.random() < 0.5:
            model["common_causes"]["all"] = {"members": members, "beta": 0.02}
    if choose.random() < 0.3:
        plain = [event for event, data in events.items() if data.keys() == {"rate"}]
        model[TABLE] = "event,rate\n" + "".join(f"{e},{_rate(choose)}\n" for e in plain[:1])
    model["hazards"] = {f"H{n}": _hazard(choose, model) for n in range(3)}
    if "phases" not in model and seed % 3 == 1:
        _add_standby_and_order(choose, model)
    return model


def events_of(model):
    """The data of each malfunction, by its path. Changing them changes the model."""
    return {
        f"{component}.{name}": data
        for component, keys in model["components"].items()
        for name, data in keys["malfunctions"].items()
    }


def is_dynamic(model):
    logic = " ".join(hazard["logic"] for hazard in model["hazards"].values())
    waits = any("active" in data for data in events_of(model).values())
    return waits or "PAND(" in logic or "POR(" in logic


def written(model, folder, name="model"):
    """The path of the model's file."""
    keys = {key: value for key, value in model.items() if key != TABLE}
    if model.get(TABLE, "").count("\n") > 1:
        (folder / f"{name}.csv").write_text(model[TABLE], "utf-8")
        keys["data"] = [f"{name}.csv"]
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(keys, sort_keys=False), "utf-8")
    return path


def loaded(model, folder, name="model"):
    return load(written(model, folder, name))


def _rate(choose):
    return float(f"{10 ** choose.uniform(-8, -3):.3g}")


def _distribution(choose):
    mean = _rate(choose)
    lognormal = {"lognormal": {"mean": mean, "error_factor": choose.choice([1.5, 5])}}
    return choose.choice([lognormal, {"uniform": {"low": 0, "high": 2 * mean}}])


def _rated(choose, may_bypass=True):
    rate = choose.choice([_rate(choose), _rate(choose), "base * stress", "wide", "wide * stress"])
    mending = choose.choice([{}, {}, {"mttr": 10}, {"test_interval": choose.choice([250, 2000])}])
    if may_bypass and "test_interval" in mending and choose.random() < 0.4:
        mending |= {"test_duration": 2, "first_test": choose.choice([100, 200])}
    return {"rate": rate, **mending}


def _initiating(choose):
    return {"frequency": choose.choice([_rate(choose), "base * stress"])}


def _malfunction(choose):
    chance = choose.choice([1e-4, 0.01, 0.3])
    others = [
        {"probability": chance},
        _initiating(choose),
        {"probability": chance, "failure": False},
        {"frequency": _rate(choose), "failure": False},
        {"rate": _rate(choose), "mttr": 5, "failure": False},
        {"weibull": {"shape": 2, "scale": 20_000}},
    ]
    return _rated(choose) if choose.random() < 0.65 else choose.choice(others)


def _component(choose):
    if choose.random() < 0.25:
        rival = _rated(choose, may_bypass=False) if choose.random() < 0.7 else _initiating(choose)
        modes = {"open": _rated(choose), "closed": rival}
        return {"malfunctions": modes, "exclusive": list(modes)}
    return {"malfunctions": {f"m{n}": _malfunction(choose) for n in range(choose.randint(1, 2))}}


def _hazard(choose, model):
    events, may_negate = list(events_of(model)), choose.random() < 0.3
    terms = []
    for _ in range(choose.randint(1, 3)):
        factors = choose.sample(events, min(len(events), choose.choice([1, 2, 2, 3])))
        if may_negate and len(factors) > 1 and choose.random() < 0.5:
            factors[-1] = f"NOT {factors[-1]}"
        if "phases" in model and choose.random() < 0.4:
            factors.append(f"DURING({choose.choice(list(model['phases']))})")
        terms.append(" AND ".join(factors))
    sil = {"sil": choose.randint(1, 4), "hardware_fault_tolerance": choose.randint(0, 1)}
    standard = choose.choice(
        [
            {"demand": "low", "target": sil},
            {"demand": "high", "target": sil},
            {"asil": "D", "target": {"spfm": 0.9, "lfm": 0.6, "pmhf": _rate(choose)}},
            {"target": {"unavailability": 1000 * _rate(choose), "min_order": 2}},
        ]
    )
    return {"logic": " OR ".join(terms), **standard}


def _add_standby_and_order(choose, model):
    """One event waits for another, and most hazards get a PAND or a POR."""
    events = events_of(model)
    barred = [e for e, data in events.items() if data.keys() & NOT_IN_A_CHAIN]
    for name, component in model["components"].items():
        modes = [f"{name}.{mode}" for mode in component.get("exclusive", ())]
        barred += modes * any(mode in barred for mode in modes)
    if any(event.endswith(".twin") for event in barred):
        barred += [event for event in events if event.endswith(".twin")]
    free = [event for event in events if event not in barred]
    rated = [event for event in free if "rate" in events[event] and not event.endswith(".twin")]
    if rated and len(free) > 1:
        spare = choose.choice(rated)
        duty = choose.choice([event for event in free if event != spare])
        (owner, own), waiter = duty.split("."), spare.split(".")[0]
        if owner != waiter:
            model["components"][owner] |= {"outputs": ["duty"], "deviations": {"O-duty": own}}
            model["components"][waiter]["inputs"] = ["call"]
            model["connections"] = [f"{owner}.duty -> {waiter}.call"]
        active = own if owner == waiter else "O-call"
        events[spare] |= {"active": active, "dormancy": choose.choice([0, 0.1, 0.5])}
    for hazard in model["hazards"].values():
        terms = hazard["logic"].split(" OR ")
        if len(free) > 1 and choose.random() < 0.7:
            gate = choose.choice(["PAND", "PAND", "POR"])
            terms[0] = f"{gate}({', '.join(choose.sample(free, 2))})"
        hazard["logic"] = " OR ".join(terms)
