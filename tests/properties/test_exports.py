"""An export read back gives the same results, samples included, under any --set and --time."""

import random

import pytest

from hiphops_nc import ModelError, Settings, analyse, export, load
from tests.mixed_models import events_of, mixed_model, written

SEEDS = range(6)
SAMPLED = Settings(samples=16, seed=1, only=["probability"])


def with_local_draws(model, choose):
    """One distribution under aliases: in a type that nothing uses, and in some components."""
    shared = {"gamma": {"shape": 2, "scale": 0.5}}
    model["types"] = {"Spare": {"parameters": {"spread": shared}}}
    for component in model["components"].values():
        if choose.random() < 0.7:
            component["parameters"] = {"spread": shared}
    for event, data in events_of(model).items():
        owner, name = event.split(".")
        if "rate" in data and "parameters" in model["components"][owner] and name != "twin":
            data["rate"] = f"{data['rate']} * spread"
    return model


def subject(seed, folder):
    """The file of a random model, and other values for it."""
    choose = random.Random(seed)
    model = with_local_draws(mixed_model(seed), choose)
    if "mission_time" in model and choose.random() < 0.3:
        del model["mission_time"]
    others = {"parameters": choose.choice([{"stress": 3}, {"base": "2e-4"}, {"wide": "900 FIT"}])}
    if "phases" not in model and choose.random() < 0.7:
        others["mission_time"] = choose.choice(["300 h", "0.5 year"])
    return written(model, folder), others


def exported(path, to):
    (file := path.with_name(to)).write_text(export(load(path), to), "utf-8")
    return file


@pytest.mark.parametrize("seed", SEEDS)
def test_yaml_and_tables(seed, tmp_path):
    path, others = subject(seed, tmp_path)
    wanted = analyse(load(path, **others), SAMPLED)
    for model in (
        load(exported(path, "yaml"), **others),
        load(path, data=exported(path, "table"), **others),
    ):
        assert model.notes == () or model.notes == load(path, **others).notes
        assert analyse(model, SAMPLED).hazards == wanted.hazards


@pytest.mark.parametrize("seed", SEEDS)
def test_open_psa(seed, tmp_path):
    for each in range(100 * seed, 100 * seed + 100):
        path, others = subject(each, tmp_path)
        try:
            file = exported(path, "open-psa")
            break
        except ModelError as error:
            assert error.errors[0].code == "unsupported"
    with pytest.raises(ModelError, match="no parameter"):
        load(file, parameters=others.pop("parameters"))
    old, new = (
        analyse(load(each, **others), Settings(samples=16, seed=1)) for each in (path, file)
    )
    for one, two in zip(old.hazards, new.hazards, strict=True):
        assert two.implicants.by_order == one.implicants.by_order
        for figure in ("unavailability", "mean_unavailability", "expected_failures", "pfh", "sil"):
            assert two.value_of(figure) == pytest.approx(one.value_of(figure), rel=1e-6, abs=0)
        verdicts = {each.measure: each.met for each in one.targets}
        assert all(each.met == verdicts[each.measure] for each in two.targets)
        spreads = [vars(each.uncertainty.unavailability) for each in (one, two)]
        assert spreads[1] == pytest.approx(spreads[0], rel=1e-9, abs=0)
