"""Moving the mean of a distribution by one part in a million moves its samples no further."""

import random
from copy import deepcopy
from dataclasses import astuple, fields

import pytest

from hiphops_nc import ModelError, Settings, analyse
from hiphops_nc.studies.analyse.sampled_results import Spread
from tests.mixed_models import TABLE, events_of, loaded, mixed_model

MEAN = 2e-4
SAMPLES = Settings(only=["probability"], samples=40, seed=1)


def with_equal_means(seed):
    """Each rate is one of three with the same mean, and a phase exchanges two of them."""
    model, choose = mixed_model(seed), random.Random(seed)
    model.pop(TABLE, None)
    model["parameters"] |= {
        "base": MEAN,
        "wide": {"lognormal": {"mean": MEAN, "error_factor": 10}},
        "narrow": {"lognormal": {"mean": MEAN, "error_factor": 1.2}},
    }
    for phase in list(model.get("phases", {}).values())[1:]:
        phase["set"] = {choose.choice(["base", "narrow"]): "wide"}
    for data in events_of(model).values():
        for key in data.keys() & {"rate", "frequency"}:
            data[key] = choose.choice(["base", "wide", "narrow"])
    for component in model["components"].values():
        for mode in component.get("exclusive", ()):
            component["malfunctions"][mode]["share"] = 0.4
    for group in model.get("common_causes", {}).values():
        group |= {"like": group["members"][0]} if seed % 4 else {}
    return model


def spreads(model, folder):
    try:
        hazards = analyse(loaded(model, folder), SAMPLES).hazards
    except ModelError as refused:
        return {error.code: None for error in refused.errors}
    return {
        (hazard.name, field.name): astuple(spread)
        for hazard in hazards
        for field in fields(hazard.uncertainty)
        if isinstance(spread := getattr(hazard.uncertainty, field.name), Spread)
    }


@pytest.mark.parametrize("seed", range(16))
def test_samples_follow_their_means(seed, tmp_path):
    model = with_equal_means(seed)
    moved = deepcopy(model)
    moved["parameters"]["wide"]["lognormal"]["mean"] *= 1 + 1e-6
    before, after = spreads(model, tmp_path), spreads(moved, tmp_path)
    assert before.keys() == after.keys()
    for figure, was in before.items():
        # A cut set multiplies up to three rates, and NOT makes differences of them.
        assert after[figure] == (was and pytest.approx(was, rel=2e-5, abs=1e-12 * was[0])), figure
