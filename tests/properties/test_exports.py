"""An export read back gives the same results, samples included, under any --set and --time."""

import random
from dataclasses import replace

import pytest

from hiphops_nc import Hazard, ModelError, Settings, analyse, export, load
from hiphops_nc.formats.export import export_notices
from tests.mixed_models import events_of, mixed_model, written

SEEDS = 0, 1, 2, 3, 4, 7, 48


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


def sampled(model):
    """With no standards only Q is sampled, which is quick and has every draw in it."""
    hazards = {name: Hazard(logic=hazard.logic) for name, hazard in model.hazards.items()}
    settings = Settings(samples=16, seed=1, only=["probability"])
    return analyse(replace(model, hazards=hazards), settings)


def results(model):
    return analyse(model).hazards, sampled(model).hazards


def exported(path, to):
    (file := path.with_name(to)).write_text(export(load(path), to), "utf-8")
    return file


@pytest.mark.parametrize("seed", SEEDS)
def test_yaml_and_tables(seed, tmp_path):
    path, others = subject(seed, tmp_path)
    wanted = results(load(path, **others))
    for model in (
        load(exported(path, "yaml"), **others),
        load(path, data=exported(path, "table"), **others),
    ):
        assert len(model.notes) <= len(load(path).notes)
        assert results(model) == wanted


@pytest.mark.parametrize("seed", SEEDS)
def test_open_psa(seed, tmp_path):
    for each in range(100 * seed, 100 * seed + 100):
        path, others = subject(each, tmp_path)
        try:
            file = exported(path, "open-psa")
            break
        except ModelError as error:
            assert error.errors[0].code in ("unsupported", "not-for-dynamics")
    with pytest.raises(ModelError, match="no parameter"):
        load(file, parameters=others.pop("parameters"))
    old, new = load(path, **others), load(file, **others)
    notices = [notice.code for notice in export_notices(load(path), "open-psa")]
    for one, two in zip(analyse(old).hazards, analyse(new).hazards, strict=True):
        assert two.implicants.by_order == one.implicants.by_order
        for figure in ("unavailability", "mean_unavailability", "expected_failures", "pfh", "sil"):
            found, wanted = two.value_of(figure), one.value_of(figure)
            assert found == wanted or found == pytest.approx(wanted, rel=1e-6, abs=0)
        verdicts = {each.measure: each.met for each in one.targets}
        for each in two.targets:
            if each.met != verdicts[each.measure]:  # a common cause has become an ordinary event
                assert (each.measure, each.met) == ("hardware_fault_tolerance", False)
                assert "left-out" in notices
    # The distributions become their means, and both the export and the samples say so.
    if any(each.uncertainty and each.uncertainty.parameters for each in sampled(old).hazards):
        assert "frozen-data" in notices
        assert "no-distribution" in [notice.code for notice in sampled(new).warnings]
